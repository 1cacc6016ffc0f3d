"""A transform made ready for quadrature, in floats and in balls."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import acb

from symlib.expressions.arrays import Array, Floats
from symlib.numerics.balls import compile_balls
from symlib.numerics.inversion.ball_arrays import BallIntegrand
from symlib.numerics.inversion.compiled import Compiled
from symlib.numerics.inversion.faint_powers import with_faint_powers
from symlib.numerics.inversion.growth import separate, summands
from symlib.numerics.inversion.remembered import remembering
from symlib.numerics.inversion.singularities import Survey


class Factored(NamedTuple):
    """F(s) = amplitude·exp(Σ weightⱼ·shapeⱼ), where no weight depends on s.

    The exponent is kept apart because F may be far outside the range of floats where
    exp(s·t)·F(s) is not. When points differ in their weights alone, as the times of a Lévy
    process do, the exponent for all points and nodes is one matrix product.
    """

    amplitude: Floats
    weights: Sequence[Floats] = ()
    shapes: Sequence[Floats] = ()


class Kernel:
    """What the quadrature rules need to know of an expression in s and `parameters`."""

    def __init__(
        self,
        expr: sp.Expr,
        s: sp.Symbol,
        parameters: Sequence[sp.Symbol],
        delays: Sequence[sp.Expr] | None = None,
    ) -> None:
        """`delays` lists those known to be in `expr`; None says that it is free of delays."""
        self.expr, self.s, self.parameters = expr, s, tuple(parameters)
        survey = Survey(expr, s, parameters)
        self.locate = survey.locate
        self.allows_contour = delays is None and survey.continues_left and not survey.unlocated
        """Whether F may be integrated along a contour that bends to the left."""
        self.continues_left, self.unlocated = survey.continues_left, survey.unlocated
        self.has_straight_cuts = survey.has_straight_cuts
        self.is_opaque, self.is_slow = survey.is_opaque, survey.is_slow
        self.frequencies: Callable[..., list[Floats]] | None = None
        """The heights on a vertical line at which the delays that were left in make F peak."""
        if delays:
            self.frequencies = Compiled([2 * sp.pi / delay for delay in delays], parameters)

    @cached_property
    def ball(self) -> Any:
        """F in balls, as a function of s and the parameters."""
        return compile_balls(self.expr, (self.s, *self.parameters))

    @cached_property
    def integrand(self) -> Callable[[Array, Any, Sequence[acb]], Array]:
        """exp(s·t)·F(s) in balls, as a function of an array of s, of t and of the parameters."""
        integrand = BallIntegrand(self._remembering, self.s, self.parameters)
        return integrand if self.is_opaque else integrand.sharpened

    @cached_property
    def exponentials(self) -> list["Kernel"]:
        """The kernels of those exponentials, other than delays, that are terms of a sum in F."""
        sums = (factor for factor in sp.Mul.make_args(self.expr) if factor.is_Add)
        factors = (sp.Mul.make_args(term) for each in sums for term in each.args)
        parts = {sp.Mul(*(f for f in term if isinstance(f, sp.exp))) for term in factors}
        curved = [part for part in parts if part.has_free(self.s) and _is_curved(part, self.s)]
        return [Kernel(part, self.s, self.parameters) for part in curved]

    def factored(self, s: Array, values: Sequence[Array]) -> Factored:
        """F in floats, with a row for each point and a column for each s."""
        weights, varying = self._parts
        amplitude, *shapes = (part for group in varying for part in group(s, *values))
        return Factored(amplitude, weights(*values), shapes)

    def is_real(self, values: Sequence[Array]) -> bool:
        """Whether F(s̄) is the conjugate of F(s), so that the original is real."""
        constants = [*values, *(value for value, _ in self._doubtful_constants(*values))]
        return not any(np.iscomplexobj(each) and each.imag.any() for each in constants)

    @cached_property
    def _remembering(self) -> sp.Expr:
        return remembering(self.expr, self.s)

    @cached_property
    def _parts(self) -> tuple[Compiled, list[Compiled]]:
        """The weights, and the amplitude and shapes, in runs that depend on the same symbols."""
        amplitude, exponent = [], []
        for factor in sp.Mul.make_args(with_faint_powers(self._remembering)):
            if (logarithm := self._logarithm(factor)) is None:
                amplitude.append(factor)
            else:
                exponent += summands(logarithm, self.s)
        shapes: dict[sp.Expr, sp.Expr] = {}
        for term in exponent:
            weight, shape = separate(term, self.s)
            number, weight = weight.as_coeff_Mul()
            shapes[weight] = shapes.get(weight, 0) + number * shape
        runs = itertools.groupby([sp.Mul(*amplitude), *shapes.values()], lambda e: e.free_symbols)
        varying = [Compiled(list(run), (self.s, *self.parameters)) for _, run in runs]
        return Compiled(list(shapes), self.parameters), varying

    def _logarithm(self, factor: sp.Expr) -> sp.Expr | None:
        """The logarithm of a factor that could leave the range of floats."""
        if isinstance(factor, sp.exp):
            return factor.args[0]
        if factor.is_Rational and factor > 0 and not 1e-50 < factor < 1e50:
            return sp.log(factor, evaluate=False)
        base, power = factor.as_base_exp()
        if isinstance(base, sp.gamma) and base.args[0].is_positive:
            return power * sp.loggamma(base.args[0], evaluate=False)
        if not factor.is_Pow or (factor.exp.is_Number and abs(factor.exp) <= 8):
            return None
        if factor.base.has_free(self.s) or factor.base.is_positive:
            return factor.exp * sp.log(factor.base)
        return None

    @cached_property
    def _doubtful_constants(self) -> Compiled:
        """The parts free of s that real parameters need not make real."""
        known = set(self.parameters)

        def constants(expr: sp.Basic) -> Iterator[sp.Expr]:
            if isinstance(expr, sp.Expr) and expr.free_symbols <= known and expr.is_commutative:
                if not (expr.is_Symbol or isinstance(expr, sp.Lambda) or expr.is_extended_real):
                    yield expr
            else:
                for arg in expr.args:
                    yield from constants(arg)

        return Compiled(list(set(constants(self.expr))), self.parameters)


def _is_curved(exponentials: sp.Expr, s: sp.Symbol) -> bool:
    return not all(each.args[0].is_polynomial(s) for each in sp.Mul.make_args(exponentials))
