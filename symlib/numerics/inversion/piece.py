"""The original of one kernel at times from 0 on, by the method that was asked for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import acb, arb, ctx

from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.expressions.estimates import note_estimate
from symlib.expressions.precision import BITS_PER_DIGIT, UNDEFINED, widen, working_precision
from symlib.numerics.inversion import classical
from symlib.numerics.inversion.compiled import take
from symlib.numerics.inversion.initial import initial_value
from symlib.numerics.inversion.kernel import Kernel
from symlib.numerics.inversion.quadrature import Method, original_ball, original_floats, point_batch
from symlib.numerics.inversion.rational import RationalOriginal

METHODS = ("auto", "independent", *classical.METHODS)


@dataclass(frozen=True)
class Piece:
    """A kernel, with the shortcut that it has if it is rational."""

    kernel: Kernel
    rational: RationalOriginal | None = None

    def ball(self, values: Sequence[acb], time: acb, method: Method) -> acb:
        """The original at a time that is positive, or exactly 0 for the limit from the right."""
        if method.name in classical.METHODS and not time.is_zero():
            note_estimate(method.name)
            return self._by_name(values, time, method)
        if self.rational is not None:
            if not method.is_independent or time.is_zero():
                found = self.rational.ball(values, time)
            else:
                found = self.rational.by_residues(values, time)
            if found.is_finite():
                return found
            method = method._replace(name="auto")
        note_estimate("numerical inversion")
        if time.is_zero():
            return initial_value(lambda s: self.kernel.ball(s, *values), self.kernel.is_slow)
        return original_ball(self.kernel, values, time, method)

    def floats(
        self, values: Sequence[Array], time: Array, time_error: Array, method: Method
    ) -> Floats:
        """The original and its error, for columns of values and of times that are 0 or more."""
        size = max(len(column) for column in (time, *values))
        found, errors = np.zeros(size), np.zeros(size)
        needs_balls = np.broadcast_to((time[:, 0] == 0) | (method.name in classical.METHODS), size)
        if (rows := np.flatnonzero(~needs_balls)).size:
            if rows.size < size:
                columns = [take(column, rows) for column in (*values, time, time_error)]
            else:
                columns = [*values, time, time_error]
            value, errors[rows] = original_floats(
                self.kernel, columns[:-2], columns[-2], columns[-1], method
            )
            found = found.astype(value.dtype, copy=False)
            found[rows] = value
        for row in np.flatnonzero(needs_balls):
            *balls, moment = (acb(take(c, [row]).item()) for c in (*values, time))
            with working_precision(64):
                ball = self.ball([_as_rounded(each) for each in balls], moment, method)
            if not ball.imag.contains(0):
                found = found.astype(complex, copy=False)
            found[row] = complex(ball) if np.iscomplexobj(found) else float(ball.real)
            errors[row] = float(ball.rad()) + EPSILON * abs(found[row])
        return found, errors

    def _by_name(self, values: Sequence[acb], time: acb, method: Method) -> acb:
        """The value of a classical method, with its distance from the controlled one as radius."""
        reference = self.ball(values, time, Method(budget=method.budget))
        batch = point_batch(self.kernel, values, time)
        if batch is None or not reference.is_finite():
            return UNDEFINED
        abscissa = batch.singularities.abscissa.item()
        shift = arb(abscissa if abscissa > -np.inf else 0)
        digits = int(ctx.prec / BITS_PER_DIGIT)
        with working_precision(int(classical.WORKING_DIGITS * ctx.prec) + 32):
            moment = time.real.mid()
            shifted = classical.METHODS[method.name](
                lambda s: self.kernel.ball(s + shift, *batch.balls), moment, digits
            )
            value = (shifted * (shift * moment).exp()).mid()
        value = acb(value.real) if reference.imag.is_zero() else value
        return widen(value, value - reference)


def _as_rounded(value: acb) -> acb:
    """A float as the ball of the numbers that round to it. A whole number is exact."""
    return value if value.contains_integer() else widen(value, value * (EPSILON / 2))
