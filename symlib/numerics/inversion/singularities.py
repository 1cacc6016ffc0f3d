"""Where a transform is singular.

Its expression shows which functions of s must not vanish: denominators, and the arguments of
roots, logarithms and special functions. The zeros of the rational ones are all found. For the
others only the rightmost is located, so unless all their zeros are surely real, the transform is
used in a half-plane alone.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, arb

from symlib.expressions.arrays import Array, Floats
from symlib.expressions.precision import to_ball, working_precision
from symlib.expressions.special.base import SpecialFunction
from symlib.numerics.balls import compile_balls
from symlib.numerics.inversion.compiled import Compiled, side_by_side, take
from symlib.numerics.inversion.gaussian_transform import GaussianTransform
from symlib.numerics.inversion.growth import is_tame, separate
from symlib.numerics.inversion.law_transform import LawTransform, with_stand_ins
from symlib.numerics.inversion.polynomials import Polynomial, as_fraction
from symlib.numerics.inversion.scaled_expint import ScaledExpint
from symlib.numerics.inversion.zeros import last_peak, real_zero, rightmost_zero
from symlib.numerics.program import COMPOUND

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

    def take(self, rows: Array) -> "Singularities":
        """Those of the chosen points."""
        return Singularities(take(self.abscissa, rows), take(self.points, rows))


class Survey:
    """The expressions whose zeros are the singularities of a transform, and their location."""

    def __init__(self, expr: sp.Expr, s: sp.Symbol, parameters: Sequence[sp.Symbol]) -> None:
        self._expr, self._s, self._parameters = expr, s, tuple(parameters)
        self._polynomials: dict[sp.Expr, Compiled] = {}
        self._others: dict[sp.Expr, Compiled] = {}
        self._laws: dict[LawTransform, Compiled] = {}
        self._seen: set[sp.Basic] = set()
        self._whole = Compiled([expr], (s, *parameters))
        self._branches_at_zero = self._is_guessed = self._has_unknowns = False
        self.is_opaque = False
        """Whether a part is a function of which little is known."""
        self.is_slow = False
        self.continues_left = True
        """Whether every function in it is known in the left half-plane too."""
        self.unlocated: list[Compiled] = []
        """The functions of s whose zeros off the real axis are not located."""
        self.has_straight_cuts = True
        """Whether every cut is a ray to the left, so that no contour can cross one."""
        self._visit(expr)

    def locate(self, values: Sequence[Array], time: Array, is_real: bool) -> Singularities:
        """The singularities at these values of the parameters, as finely as `time` can tell."""
        roots = [_roots(_without_noise(each(*values))) for each in self._located]
        points = side_by_side([np.full((1, 1), np.nan + 0j), *roots])
        abscissa = np.fmax.reduce(points.real, axis=1, keepdims=True, initial=-np.inf)
        named = dict(zip(self._parameters, values, strict=True))
        for law, line in self._laws.items():
            (slope, _), (offset, _) = line(*values)
            abscissa = np.maximum(abscissa, (law.abscissa(named) - offset.real) / slope.real)
        for expr, function in self._others.items():
            has_delays, is_monotone = _kind(expr, self._s)
            abscissa = np.maximum(abscissa, 0.0) if has_delays else abscissa
            if is_real and expr.has(LawTransform, GaussianTransform):
                # The real zero comes first, to spare the search all those further left.
                abscissa = _searched(real_zero, function, abscissa, values, time)
            search: Callable[..., Array]
            search = partial(rightmost_zero, is_real=is_real, has_delays=has_delays)
            search = real_zero if is_monotone and is_real else search
            abscissa = _searched(search, function, abscissa, values, time)
        if self._is_guessed:
            abscissa = _searched(last_peak, self._whole, abscissa, values, time)
        return Singularities(abscissa, points)

    def _visit(self, expr: sp.Basic) -> None:
        s = self._s
        if expr in self._seen or expr == s or not expr.has_free(s):
            return
        self._seen.add(expr)
        if isinstance(expr, LawTransform) and self._add_law(expr):
            return
        if isinstance(expr, COMPOUND):
            self._visit_compound(expr)
            return
        for arg in expr.args:
            self._visit(arg)
        if expr.is_Add or expr.is_Mul or isinstance(expr, _ENTIRE):
            return
        if isinstance(expr, GaussianTransform):
            self.is_opaque = True  # it is entire, but a narrow law makes it act like a delay
        elif expr.is_Pow and expr.exp.is_integer:
            if not expr.exp.is_nonnegative:
                self._add_zeros(expr.base)
        elif expr.is_Pow:
            self._add_cut(expr.base)
        elif type(expr) in _CUTS and not any(arg.has_free(s) for arg in expr.args[:-1]):
            for cut in _CUTS[type(expr)](*expr.args):
                self._add_cut(cut)
        else:
            self.is_opaque = self._has_unknowns = True
            facts = expr if isinstance(expr, SpecialFunction) else SpecialFunction
            self._is_guessed |= not facts.is_transform
            self.continues_left &= facts.continues_left
            self.is_slow |= not facts.is_quick
            for arg in expr.args:
                if isinstance(arg, sp.Expr):
                    self._add_cut(arg - 1 if isinstance(expr, sp.zeta) else arg)

    def _add_law(self, law: LawTransform) -> bool:
        """Note a transform whose argument rises in a line with s, and say whether this is one."""
        slope = law.argument.diff(self._s)
        if law.law.has_free(self._s) or slope.has_free(self._s) or not slope.is_positive:
            return False
        offset = law.argument.xreplace({self._s: sp.S.Zero})
        self._laws[law] = Compiled([slope, offset], self._parameters)
        self.is_opaque = self.is_slow = True
        self.continues_left = False
        return True

    def _visit_compound(self, compound: sp.Basic) -> None:
        """An integral or the like is taken to be analytic in Re s > 0, where its parts are."""
        self.is_opaque = self.is_slow = self._is_guessed = self._has_unknowns = True
        self.continues_left = False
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
            self.has_straight_cuts &= _is_straight(expr, s)
            self._branches_at_zero |= expr.xreplace({s: sp.S.Zero}) in (0, sp.zoo, sp.nan)

    def _add_zeros(self, expr: sp.Expr) -> None:
        s = self._s
        for factor in sp.Mul.make_args(separate(expr, s)[1]):
            if isinstance(factor, sp.exp) or not factor.has_free(s):
                continue
            if factor.is_Pow:
                self._add_zeros(factor.base)
            elif (fraction := as_fraction(factor, s)) is not None:
                self._add_polynomial(fraction[0])
            elif factor not in self._others:
                self._others[factor] = Compiled([factor], (s, *self._parameters))
                if _half_plane(factor, s) == 0:
                    self.unlocated.append(self._others[factor])

    def _add_polynomial(self, polynomial: Polynomial) -> None:
        coefficients = list(reversed(polynomial))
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

    @cached_property
    def is_entire(self) -> bool:
        """Whether the only pole or cut that F shows, at 0 and to its left, cancels in the whole."""
        is_simple = not (self.is_opaque or self._others) and self.has_straight_cuts
        if not (is_simple and set(self._polynomials) <= {self._s} and self._is_regular_at_zero()):
            return False
        function, values = self._sample
        with working_precision(1500):
            gap = arb(2) ** -1300
            sides = (
                [function(acb(x, y), *values) for y in (gap, -gap)] for x in (-0.0371, -1.2345)
            )
            return all(abs(above - below) < abs(above) * gap * 2**100 for above, below in sides)

    @cached_property
    def _sample(self) -> tuple[Callable[..., acb], list[acb]]:
        """F in balls, and values with no pattern for its parameters."""
        values = [
            to_ball(2 + i if symbol.is_integer else sp.Rational(37 + 13 * i, 61 + 7 * i * i))
            for i, symbol in enumerate(self._parameters)
        ]
        return compile_balls(with_stand_ins(self._expr), (self._s, *self._parameters)), values

    def _is_regular_at_zero(self) -> bool:
        """Whether F takes one finite value all round 0, for parameters with no pattern."""
        if self._has_unknowns:
            return False
        function, values = self._sample
        tiny = acb(arb(2) ** -300)
        with working_precision(64):
            left, right = function(-tiny, *values), function(tiny * tiny, *values)
            if abs(right) > 2**100 * abs(left):  # the usual case of a pole, decided cheaply
                return False
        with working_precision(4000):
            middle = function(tiny * tiny, *values)
            margin = (abs(middle) + abs(function(acb(2.0**-20), *values))) * arb(2) ** -200
            around = (function(tiny * z, *values) for z in (-1, acb(1, 2), acb(-3, 2), acb(1, 7)))
            return all(abs(value - middle) < margin for value in around)


def _searched(
    search: Callable[..., Array],
    function: Compiled,
    abscissa: Array,
    values: Sequence[Array],
    time: Array,
) -> Array:
    """The abscissa, moved to the right of what `search` finds in one more function of s."""

    def evaluate(rows: Array, s: Array) -> Floats:
        value, error = function(s, *(take(each, rows) for each in values))[0]
        return np.broadcast_to(value, s.shape), np.broadcast_to(error, s.shape)

    size = max([len(abscissa), *(len(values[i - 1]) for i in function.places if i)])
    edge = np.where(np.isfinite(abscissa), abscissa, 0.0)
    resolution = np.maximum(0.25 / (time.max() if size == 1 else time), 1e-14 * np.abs(edge))
    return search(evaluate, *(np.broadcast_to(a, (size, 1))[:, 0] for a in (edge, resolution)))[
        :, None
    ]


@lru_cache(maxsize=1024)
def _kind(expr: sp.Expr, s: sp.Symbol) -> tuple[bool, bool]:
    """Whether a function has delays, and whether it is monotone with real zeros alone."""
    return not is_tame(expr, s), _half_plane(expr, s) != 0


def _is_straight(expr: sp.Expr, s: sp.Symbol) -> bool:
    """Whether the set on which `expr` is negative is horizontal."""
    fraction = as_fraction(expr, s)
    is_linear = fraction is not None and [len(part) for part in fraction] == [2, 1]
    return is_linear or _half_plane(expr, s) != 0


def _half_plane(expr: sp.Expr, s: sp.Symbol) -> int:
    """+1 or −1 if Im expr surely has that sign wherever Im s > 0, and otherwise 0.

    Such a function is real on the real axis alone. Most Laplace exponents are of this kind.
    """
    constant, rest = separate(expr, s)
    if constant != 1:
        sign = 1 if constant.is_nonnegative else -1 if constant.is_nonpositive else 0
        return sign * _half_plane(rest, s)
    if expr.is_Add:
        varying, fixed = sp.sift(expr.args, lambda term: term.has_free(s), binary=True)
        signs = {_half_plane(term, s) for term in varying}
        return signs.pop() if len(signs) == 1 and all(term.is_real for term in fixed) else 0
    if expr.is_Pow and expr.exp.is_Rational and abs(expr.exp) <= 1:
        return int(sp.sign(expr.exp)) * _half_plane(expr.base, s)
    return _half_plane(expr.args[0], s) if isinstance(expr, sp.log) else int(expr == s)


def _without_noise(coefficients: list[Floats]) -> list[Array]:
    return [np.where(np.abs(value) <= error, 0.0, value) for value, error in coefficients]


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
