"""Where a transform is singular.

Its expression shows which functions of s must not vanish: denominators, and the arguments of
roots, logarithms and special functions. The zeros of the rational ones are all found. For the
others only the rightmost is located, so the transform is then used in a half-plane alone.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, arb

from symlib.expressions.nodes import Array, Floats
from symlib.expressions.precision import to_ball, working_precision
from symlib.numerics.balls import compile_balls
from symlib.numerics.inversion.compiled import Compiled, side_by_side, take
from symlib.numerics.inversion.growth import degree, is_tame, separate
from symlib.numerics.inversion.scaled_expint import ScaledExpint
from symlib.numerics.inversion.zeros import rightmost_zero
from symlib.numerics.program import COMPOUND

MAX_DEGREE = 16
"""Above this degree the roots of an expanded polynomial cannot be trusted in floats."""

_ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf, sp.erfc, sp.erfi, sp.Si, sp.Shi)

# Each function is analytic except where one of these expressions is negative or zero.
_CUTS: dict[type, Callable[..., list[sp.Expr]]] = {
    sp.log: lambda z: [z],
    sp.polylog: lambda _, z: [1 - z],
    sp.LambertW: lambda z, *_: [z + 1 / sp.E],
    sp.acosh: lambda z: [z - 1],
    sp.atanh: lambda z: [1 - z, 1 + z],
    sp.acoth: lambda z: [1 - 1 / z, 1 + 1 / z],
    sp.acot: lambda z: [1 + 1 / z**2],
    sp.hyper: lambda above, below, z: [1 - z] if len(above) > len(below) else [],
    ScaledExpint: lambda _, z: [z],
    sp.Ei: lambda z: [z, -z],
    **dict.fromkeys((sp.atan, sp.asinh), lambda z: [1 + z**2]),
    **dict.fromkeys((sp.besseli, sp.besselj), lambda n, z: [] if n.is_integer else [z]),
    **dict.fromkeys(
        (sp.besselk, sp.bessely, sp.expint, sp.uppergamma, sp.lowergamma, sp.polygamma),
        lambda _, z: [z],
    ),
}


class Singularities(NamedTuple):
    """What is known of the singularities at each point (row)."""

    abscissa: Array
    """A column of bounds on their real parts; −∞ for an entire function."""
    points: Array
    """Those that were located, padded with NaN."""

    def take(self, rows: Array | slice) -> "Singularities":
        return Singularities(take(self.abscissa, rows), take(self.points, rows))


class Survey:
    """The expressions whose zeros are the singularities of a transform, and their location."""

    def __init__(self, expr: sp.Expr, s: sp.Symbol, parameters: Sequence[sp.Symbol]) -> None:
        self._expr, self._s, self._parameters = expr, s, tuple(parameters)
        self._polynomials: dict[sp.Expr, Compiled] = {}
        self._others: dict[sp.Expr, Compiled] = {}
        self._seen: set[sp.Basic] = set()
        self._branches_at_zero = False
        self.is_opaque = False
        """Whether a part is known only in a right half-plane."""
        self.is_slow = False
        self.has_straight_cuts = True
        """Whether every cut is a ray to the left, so that no contour can cross one."""
        self._visit(expr)

    @property
    def is_complete(self) -> bool:
        """Whether every singularity in the whole plane gets located."""
        return not (self.is_opaque or self._others)

    def locate(self, values: Sequence[Array], time: Array, is_real: bool) -> Singularities:
        """The singularities at these values of the parameters, as finely as `time` can tell."""
        roots = [_roots([c for c, _ in each(*values)]) for each in self._located]
        points = side_by_side([np.full((1, 1), np.nan + 0j), *roots])
        abscissa = np.fmax.reduce(points.real, axis=1, keepdims=True, initial=-np.inf)
        for expr, function in self._others.items():
            abscissa = self._past_zeros(expr, function, abscissa, values, time, is_real)
        return Singularities(abscissa, points)

    def _visit(self, expr: sp.Basic) -> None:
        s = self._s
        if expr in self._seen or expr == s or not expr.has_free(s):
            return
        self._seen.add(expr)
        if isinstance(expr, COMPOUND):
            self._visit_compound(expr)
            return
        for arg in expr.args:
            self._visit(arg)
        if expr.is_Add or expr.is_Mul or isinstance(expr, _ENTIRE):
            return
        if expr.is_Pow and expr.exp.is_integer:
            if not expr.exp.is_nonnegative:
                self._add_zeros(expr.base)
        elif expr.is_Pow:
            self._add_cut(expr.base)
        elif type(expr) in _CUTS and not any(arg.has_free(s) for arg in expr.args[:-1]):
            for cut in _CUTS[type(expr)](*expr.args):
                self._add_cut(cut)
        else:
            self.is_opaque = True
            self.is_slow |= not getattr(expr, "is_quick", False)
            for arg in expr.args:
                if isinstance(arg, sp.Expr):
                    self._add_cut(arg - 1 if isinstance(expr, sp.zeta) else arg)

    def _visit_compound(self, compound: sp.Basic) -> None:
        """An integral or the like is taken to be analytic in Re s > 0, where its parts are."""
        self.is_opaque = self.is_slow = True
        self._add_cut(self._s)
        known = {self._s, *self._parameters}
        parts = sp.preorder_traversal(compound)
        for part in parts:
            is_plain = isinstance(part, sp.Expr) and not part.has(*COMPOUND, sp.Lambda, sp.Poly)
            if is_plain and part.free_symbols <= known:
                self._visit(part)
                parts.skip()

    def _add_cut(self, expr: sp.Expr) -> None:
        s = self._s
        if expr.has_free(s):
            self._visit(expr)
            self._add_zeros(expr)
            self.has_straight_cuts &= bool(expr.is_polynomial(s)) and degree(expr, s) == 1
            self._branches_at_zero |= expr.xreplace({s: sp.S.Zero}) in (0, sp.zoo, sp.nan)

    def _add_zeros(self, expr: sp.Expr) -> None:
        s = self._s
        for factor in sp.Mul.make_args(separate(expr, s)[1]):
            if isinstance(factor, sp.exp) or not factor.has_free(s):
                continue
            top = factor.as_numer_denom()[0] if factor.is_Add else factor
            if factor.is_Pow:
                self._add_zeros(factor.base)
            elif top.is_polynomial(s) and degree(top, s) <= MAX_DEGREE:
                self._add_polynomial(top)
            elif factor not in self._others:
                self._others[factor] = Compiled([factor], (s, *self._parameters))

    def _add_polynomial(self, expr: sp.Expr) -> None:
        coefficients = sp.Poly(expr, self._s).all_coeffs()
        while len(coefficients) > 1 and coefficients[-1] == 0:
            coefficients.pop()
            self._polynomials[self._s] = Compiled([sp.S.One, sp.S.Zero], ())
        if len(coefficients) > 1:
            self._polynomials[sp.Tuple(*coefficients)] = Compiled(coefficients, self._parameters)

    @cached_property
    def _located(self) -> list[Compiled]:
        """The polynomials, without s itself if the singularity at 0 is removable."""
        polynomials = dict(self._polynomials)
        if self._s in polynomials and not self._branches_at_zero and self._is_regular_at_zero():
            del polynomials[self._s]
        return list(polynomials.values())

    def _is_regular_at_zero(self) -> bool:
        """Whether F takes one finite value on both sides of 0, for parameters with no pattern."""
        if self.is_opaque:
            return False
        function = compile_balls(self._expr, (self._s, *self._parameters))
        values = [
            to_ball(2 + i if symbol.is_integer else sp.Rational(37 + 13 * i, 61 + 7 * i * i))
            for i, symbol in enumerate(self._parameters)
        ]
        tiny = acb(arb(2) ** -300)
        with working_precision(64):
            left, right = function(-tiny, *values), function(tiny * tiny, *values)
        if abs(left - right) > abs(right) / 2:
            return False
        with working_precision(4000):
            left, right = function(-tiny, *values), function(tiny * tiny, *values)
            return bool(abs(left - right) < (1 + abs(right)) * arb(2) ** -200)

    def _past_zeros(
        self,
        expr: sp.Expr,
        function: Compiled,
        abscissa: Array,
        values: Sequence[Array],
        time: Array,
        is_real: bool,
    ) -> Array:
        """The abscissa, moved to the right of the zeros of one more function."""

        def evaluate(rows: Array, s: Array) -> Floats:
            return function(s, *(take(value, rows) for value in values))[0]

        has_delays = not is_tame(expr, self._s)
        size = max([len(abscissa), *(len(values[i - 1]) for i in function.places if i)])
        edge = np.where(np.isfinite(abscissa), abscissa, 0.0)
        edge = np.maximum(edge, 0.0) if has_delays else edge
        resolution = 0.25 / (time.max() if size == 1 else time)
        edge, resolution = (np.broadcast_to(a, (size, 1))[:, 0] for a in (edge, resolution))
        resolution = np.maximum(resolution, 1e-14 * np.abs(edge))
        return rightmost_zero(evaluate, edge, resolution, is_real, has_delays)[:, None]


def _roots(coefficients: list[Array]) -> Array:
    """The roots of each row's polynomial. A vanishing leading coefficient leaves a NaN."""
    leading, *others = coefficients
    monic = side_by_side(others) / leading
    is_lower = ~np.isfinite(monic).all(axis=1, keepdims=True)
    if len(others) == 1:
        return np.where(is_lower, np.nan, -monic)
    companion = np.zeros((len(monic), len(others), len(others)), dtype=monic.dtype)
    companion[:, 0] = np.where(is_lower, 0, -monic)
    companion[:, 1:, :-1] = np.eye(len(others) - 1)
    found = np.linalg.eigvals(companion)
    if is_lower.any():
        lower = side_by_side([_roots(others), np.full((1, 1), np.nan)])
        return np.where(is_lower, lower, found)
    return found
