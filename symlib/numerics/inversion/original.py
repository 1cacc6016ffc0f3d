"""The original of a symbolic transform, as the sum of the delayed pieces that have begun."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache, partial

import numpy as np
import sympy as sp
from flint import acb, ctx

from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.expressions.precision import UNDEFINED, accuracy_bits, to_ball, working_precision
from symlib.numerics.balls import compile_balls
from symlib.numerics.inversion.compiled import Compiled, take
from symlib.numerics.inversion.continuation import continued
from symlib.numerics.inversion.delayed_series import DelayedSeries
from symlib.numerics.inversion.delays import split_delays
from symlib.numerics.inversion.growth import order
from symlib.numerics.inversion.kernel import Kernel
from symlib.numerics.inversion.piece import Piece
from symlib.numerics.inversion.quadrature import Method, as_column
from symlib.numerics.inversion.singularities import Survey
from symlib.numerics.program import symbols_of

FEW_TERMS, FEW_FLOAT_TERMS = 40, 200
"""With more terms than this the original is usually smooth, and the whole is tried first."""

MAX_TERMS = 20_000

NODES_PER_TERM = 100
"""About what a piece costs, which limits the effort that the whole is worth."""

TERMS_AT_ONCE = 2**15
GOOD_ENOUGH = 2e-11


class Original:
    """The original of `transform` at the time `at`, as a function of `parameters`."""

    def __init__(self, transform: sp.Expr, variable: sp.Symbol, at: sp.Expr) -> None:
        # The variable may have been declared positive, and here it leaves the real axis.
        s = self._s = sp.Dummy("s")
        self._transform = continued(transform, variable, s)
        _refuse_hopeless(self._transform, s)
        self._at = at
        self.parameters = tuple(p for p in symbols_of(sp.Tuple(self._transform, at)) if p != s)
        self._split = split_delays(self._transform, s)
        self._series = [DelayedSeries(each, s, at, self.parameters) for each in self._split or ()]
        self._is_plain = self._split is not None and len(self._split) <= 1
        self._is_plain &= not any(each.steps or each.delay != 0 for each in self._split or ())
        self._time = Compiled([at], self.parameters)

    @cached_property
    def _whole(self) -> Piece:
        """The transform with its delays left in."""
        exponents = (each.args[0].diff(self._s) for each in self._transform.atoms(sp.exp))
        known = set(self.parameters)
        delays = [each for each in exponents if each != 0 and each.free_symbols <= known]
        return Piece(Kernel(self._transform, self._s, self.parameters, delays))

    def _count(self, values: Sequence[Array]) -> Array:
        if self._split is None:
            return np.full(1, np.inf)
        return sum((each.count(values) for each in self._series), np.zeros(1))

    def floats(self, values: Sequence[Array], method: Method, side: str) -> Floats:
        """The original and its error, for a column of values for each parameter."""
        size = max((len(value) for value in values), default=1)
        found, errors = np.full(size, np.nan), np.full(size, np.inf)
        ((time, _),) = self._time(*values)
        is_valid = np.isfinite(time) & (time.imag == 0)
        for value in values:
            is_valid = is_valid & np.isfinite(value)
        is_valid = np.broadcast_to(is_valid[:, 0], size)
        count = np.broadcast_to(1.0 if self._is_plain else self._count(values), size)
        attempts = [(count <= FEW_FLOAT_TERMS, True)]
        if not self._is_plain:
            attempts += [
                (is_valid, False),
                ((count > FEW_FLOAT_TERMS) & (count <= MAX_TERMS), True),
            ]
        for is_suited, by_pieces in attempts:
            rows = np.flatnonzero(is_valid & is_suited & ~(errors <= GOOD_ENOUGH * np.abs(found)))
            load = np.cumsum(count[rows] if by_pieces else np.ones(len(rows))) // TERMS_AT_ONCE
            for some in np.split(rows, np.flatnonzero(np.diff(load)) + 1) if rows.size else ():
                chosen = [take(value, some) for value in values]
                if by_pieces:
                    value, error = self._pieces_floats(chosen, len(some), method, side)
                else:
                    limited = _limited(method, count[some].max(), 0.25)
                    value, error = self._whole_floats(chosen, len(some), limited, side)
                found = found.astype(np.result_type(found, value), copy=False)
                is_better = (error < errors[some]) | np.isnan(found[some])
                found[some] = np.where(is_better, value, found[some])
                errors[some] = np.where(is_better & (error >= 0), error, errors[some])
        return found, errors

    def _pieces_floats(
        self, values: Sequence[Array], size: int, method: Method, side: str
    ) -> Floats:
        total, error = np.zeros(size), np.zeros(size)
        for series in self._series:
            value, doubt = series.floats(values, size, method, side)
            total, error = total + value, error + doubt + EPSILON * np.abs(value)
        return total, error

    def _whole_floats(
        self, values: Sequence[Array], size: int, method: Method, side: str
    ) -> Floats:
        ((time, doubt),) = self._time(*values)
        time = np.broadcast_to(time.real, (size, 1)) if len(time) > 1 else time.real
        found, errors = np.zeros(size), np.zeros(size)
        has_begun = (time > 0) | ((time == 0) & (side == "right"))
        if (rows := np.flatnonzero(np.broadcast_to(has_begun[:, 0], size))).size:
            chosen = [take(value, rows) for value in values]
            value, error = self._whole.floats(chosen, take(time, rows), take(doubt, rows), method)
            found = found.astype(value.dtype)
            found[rows], errors[rows] = value, error
            errors[rows] = np.where(self._grows(chosen, take(time, rows)), np.inf, errors[rows])
        is_unsure = (doubt > 0) & (np.abs(time) <= doubt)
        return found, np.where(is_unsure[:, 0], np.inf, errors)

    def _grows(self, values: Sequence[Array], time: Array) -> Array:
        """Whether F may grow exponentially along the positive axis, as no transform does."""
        s = 2.0 ** np.array([[30, 40]]) / np.where(time > 0, time, 1.0) + 0j
        (amplitude, _), weights, shapes = self._whole.kernel.factored(s, values)
        exponent = sum((w * q for (w, _), (q, _) in zip(weights, shapes, strict=True)), 0 * s)
        near, far = (exponent.real + np.log(np.abs(amplitude))).T
        grows = (near > 1e3) & (far > 500 * near)
        for series in self._series:
            grows = grows | ~series.is_delayed(values)[:, 0]
        return grows

    def ball(self, values: Sequence[acb], method: Method, side: str) -> acb:
        """The original at one point, to nearly the working precision."""
        if not all(value.is_finite() for value in values):
            return UNDEFINED
        if self._is_plain:
            return self._pieces_ball(values, method, side)
        count = self._count([as_column(value) for value in values]).item()
        attempts = [partial(self._whole_ball, method=_limited(method, count))]
        if count <= MAX_TERMS:
            attempts.insert(int(count > FEW_TERMS), partial(self._pieces_ball, method=method))
        for attempt in attempts:
            if accuracy_bits(ball := attempt(values, side=side)) > -math.inf:
                break
        return ball

    def _pieces_ball(self, values: Sequence[acb], method: Method, side: str) -> acb:
        total = self._add_pieces(values, method, side)
        is_lost = total.is_finite() and total.contains(0) and not total.is_zero()
        if is_lost and self._has_ended(values):
            return acb(0)
        if is_lost and method.name == "auto" and all(each.is_rational for each in self._series):
            # Rational pieces are cheap enough to show that their sum is below the range of floats.
            with working_precision(ctx.prec + 1200):
                return self._add_pieces(values, method, side)
        return total

    def _has_ended(self, values: Sequence[acb]) -> bool:
        """Whether F is entire and its last delay is past, so that the original is exactly 0.

        The path of integration can then be closed to the left, and holds no singularity.
        """
        if not self._split or any(each.steps for each in self._split):
            return False
        lags = sp.Tuple(*(self._at - each.delay for each in self._split))
        is_past = all(lag.real > 0 for lag in compile_balls(lags, self.parameters)(*values))
        return is_past and self._survey.is_entire

    @cached_property
    def _survey(self) -> Survey:
        return Survey(self._transform, self._s, self.parameters)

    def _add_pieces(self, values: Sequence[acb], method: Method, side: str) -> acb:
        terms = []
        for series in self._series:
            for term in series.balls(values, method, side):
                if accuracy_bits(term) == -math.inf:
                    return UNDEFINED
                terms.append(term)
        if all(hasattr(term, "exact") for term in terms):
            return to_ball(sum(term.exact for term in terms))
        return terms[0] if len(terms) == 1 else sum(terms, acb(0))

    def _whole_ball(self, values: Sequence[acb], method: Method, side: str) -> acb:
        self._refuse_growth(values)
        time = compile_balls(self._at, self.parameters)(*values)
        if time.real < 0 or (time.is_zero() and side == "left"):
            return acb(0)
        is_placed = time.is_zero() or (time.real > 0 and time.imag.is_zero())
        return self._whole.ball(values, time, method) if is_placed else UNDEFINED

    def _refuse_growth(self, values: Sequence[acb]) -> None:
        if self._whole.kernel.is_slow and not self._transform.has(sp.gamma):
            return
        with working_precision(200):
            near, far = (
                abs(self._whole.kernel.ball(acb(2**power), *values)).log() for power in (40, 50)
            )
        if near > 1e3 and far > 500 * near:
            raise DomainError(
                "this is not the Laplace transform of a function on t ≥ 0: "
                "it grows exponentially as s → ∞"
            )


def _refuse_hopeless(transform: sp.Expr, s: sp.Symbol) -> None:
    """Refuse what would mislead every quadrature rule into agreeing on a wrong value."""
    if any(part.args[0].has_free(s) for part in transform.atoms(sp.zeta)):
        raise AccuracyError("ζ(s) is a sum of ever denser delays, which no rule can resolve")
    divisors = (power.base for power in transform.atoms(sp.Pow) if power.exp.is_negative)
    waves = [each for each in divisors if isinstance(each, sp.sin | sp.cos)]
    for wave in (*waves, *transform.atoms(sp.tan, sp.cot, sp.sec, sp.csc)):
        coefficient, power = order(wave.args[0], s)
        if power.is_positive and coefficient is not None and coefficient.is_extended_real:
            raise DomainError("this is not a Laplace transform: its poles run on to s = +∞")


def _limited(method: Method, terms: float, share: float = 1.0) -> Method:
    """The method for the whole transform, when its pieces would be this many."""
    budget = NODES_PER_TERM * max(share * terms, FEW_TERMS / 4) if terms <= MAX_TERMS else math.inf
    return method._replace(budget=budget)


@lru_cache(maxsize=1024)
def original_of(transform: sp.Expr, variable: sp.Symbol, at: sp.Expr) -> Original:
    """The compiled original, shared by all nodes that stand for it."""
    return Original(transform, variable, at)
