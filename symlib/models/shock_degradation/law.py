"""The random hazard as expressions, and its compilation for the solvers."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, ctx

from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array
from symlib.expressions.inputs import to_expr
from symlib.expressions.powers import replaced
from symlib.expressions.precision import accuracy_bits, to_ball, working_precision
from symlib.models.shock_degradation.arithmetic import BALLS, FLOATS, Arithmetic, real_ball
from symlib.models.shock_degradation.hazard import RandomHazard
from symlib.models.shock_degradation.wiener import Quadratic, failure_transform
from symlib.numerics.balls import compile_balls
from symlib.numerics.floats import compile_floats
from symlib.numerics.program import symbols_of

_LARGEST_BESSEL_ARGUMENT = 300
_M, _V, _C, _Q = _WIENER_SYMBOLS = sp.symbols("m v c q", cls=sp.Dummy)


class HazardLaw(NamedTuple):
    """The hazard initial·exp(X(t)), with E exp(zX(t)) = exp(t·exponent) for low < Re z < high."""

    exponent: sp.Expr
    z: sp.Symbol
    initial: sp.Expr
    low: sp.Expr
    high: sp.Expr

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols that need values."""
        return tuple(each for each in symbols_of(sp.Tuple(*self)) if each != self.z)

    def in_floats(self, values: tuple[float, ...] = ()) -> RandomHazard:
        """The hazard for these values of the `parameters`."""
        with working_precision(80):
            constants = sp.Tuple(self.initial, self.low, self.high)
            exact = dict(zip(self.parameters, map(to_expr, values), strict=True))
            balls = compile_balls(replaced(constants, exact), ())()
            initial, low, high = (float(ball.real) for ball in balls)
        if not 1e-250 < initial < 1e250:
            raise AccuracyError("the initial hazard is beyond the range of the solver")
        exponent = partial(self._exponent_in_floats, values)
        return RandomHazard(FLOATS, exponent, initial, exponent, math.log(initial), low, high)

    def precisely(
        self, values: tuple[acb, ...], rough: RandomHazard, arithmetic: Arithmetic
    ) -> RandomHazard:
        """The hazard in a finer arithmetic, by way of balls, given its version in floats."""
        compiled = compile_balls(self.exponent, (*self.parameters, self.z))
        initial = compile_balls(self.initial, self.parameters)(*values)
        closed_form = None
        if arithmetic is BALLS and (quadratic := Quadratic.of(self.exponent, self.z)):
            drift, variance = compile_balls(sp.Tuple(*quadratic), self.parameters)(*values)
            if 8 * initial.real < _LARGEST_BESSEL_ARGUMENT**2 * variance.real:
                closed_form = partial(_wiener_transform, drift, variance, initial)

        def exponent(points: Array) -> Array:
            balls = (acb(real_ball(z), real_ball(-1j * z)) for z in points)
            return np.array([arithmetic.from_ball(compiled(*values, z)) for z in balls])

        planning = rough.exponent, rough.log_initial, rough.low, rough.high
        return RandomHazard(
            arithmetic, exponent, arithmetic.from_ball(initial), *planning, closed_form
        )

    def _exponent_in_floats(self, values: tuple[float, ...], z: Array) -> Array:
        """ψ(z), with the points at which floats lose digits done again in balls."""
        symbols = (*self.parameters, self.z)
        found, errors = compile_floats(self.exponent, symbols)(*values, z)
        found = np.array(found, dtype=complex)
        with np.errstate(all="ignore"):
            doubtful = np.flatnonzero(~(errors <= 1e-13 * np.abs(found)))
        if doubtful.size:
            with working_precision(128):
                exact = [to_ball(to_expr(value)) for value in values]
                function = partial(compile_balls(self.exponent, symbols), *exact)
                found[doubtful] = [complex(function(acb(point))) for point in z[doubtful]]
        return found


_FAILURE = failure_transform(Quadratic(_M, _V), _C, _Q).expr


def _wiener_transform(drift: acb, variance: acb, initial: acb, q: acb, of_failure: bool) -> acb:
    """The transform of u − 1 or of u, with the digits that its two terms cancel made good."""
    function = compile_balls((int(not of_failure) - _FAILURE) / _Q, _WIENER_SYMBOLS)
    arguments, bits = [acb(each).mid() for each in (drift, variance, initial, q)], ctx.prec
    for extra in (64, 256, 1024, 4096):
        with working_precision(bits + extra):
            value = function(*arguments)
        if accuracy_bits(value) >= bits:
            return value
    raise AccuracyError("the Bessel form of the transform cancels too far here")
