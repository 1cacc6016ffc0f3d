"""The moments of Q(t) = ∫₀ᵗ exp(−βW)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symlib.checking.premises import Identity, Premise
from symlib.checking.routes import ExpressionRoute
from symlib.errors import DomainError
from symlib.expressions.requirements import Requirement
from symlib.expressions.steps import Derived, Step
from symlib.expressions.symbols import s, t
from symlib.formula import Formula
from symlib.numerics.evaluate import enclose
from symlib.numerics.inversion import InverseLaplace
from symlib.processes import Process
from symlib.processes.definition import Exponent, Weighing
from symlib.processes.premises import BY_MEASURE

Polynomial = Callable[[sp.Expr, sp.Expr], sp.Expr]
"""A polynomial in Q, given Q and its mean."""

_Q, _MEAN = sp.symbols("Q m", cls=sp.Dummy)


@dataclass(frozen=True)
class QMoments:
    """The moments for W = `process`. E Qⁿ is finite just when κₙ = κ(−nβ) is."""

    process: Process
    beta: sp.Expr
    requires: tuple[Requirement, ...]

    def kappa(self, n: int) -> sp.Expr:
        """κₙ, where it is finite."""
        return -self.process.exponent(n * self.beta, sp.S.One) if n else sp.S.Zero

    def growth_rate(self, n: int) -> Formula:
        """κₙ, or ∞."""
        value = self._where_finite(n, lambda: self.kappa(n))
        return Formula(value, name=f"κ_{n}", steps=self._warnings(n), requires=self.requires)

    def formula(self, name: str, function: Callable[..., sp.Expr], n: int) -> Formula:
        """function(E Q, …, E Qⁿ), or ∞ where the last of them is."""
        if self._condition(n) == sp.false:
            return Formula(sp.oo, name=name, steps=self._warnings(n), requires=self.requires)
        kappas = tuple(self.kappa(k) for k in range(1, n + 1))
        raw = [raw_moment(kappas[:k]) for k in range(1, n + 1)]
        inverses = [InverseLaplace(moment_transform(kappas[:k], s), s, t) for k in range(1, n + 1)]
        value = self._where_finite(n, lambda: function(*(each.expr for each in raw)))
        second = self._where_finite(n, lambda: function(*inverses))
        steps = [*self._warnings(n), *(raw[-1].steps if raw else ())]
        if not steps or steps[-1].expr != value:
            steps.append(Step(f"Form the result: {name}", value))
        route = ExpressionRoute("numerical inversion", second)
        return Formula(value, name=name, steps=steps, requires=self.requires, route=route)

    def finite_formula(self, name: str, function: Callable[..., sp.Expr], n: int) -> Formula:
        """function(E Q, …, E Qⁿ), for a quantity that has no meaning unless these are finite."""
        requires = self.requirements(n, name)
        return self.formula(name, function, n).replace(requires=requires)

    def requirements(self, n: int, purpose: str) -> tuple[Requirement, ...]:
        """The model's requirements, with those for a finite E Qⁿ."""
        if self._condition(n) == sp.false:
            raise DomainError(f"the {purpose} needs E Q^{n}, which is infinite: {self._reason(n)}")
        name = f"for a finite E Q^{n}, the room left in the strip of κ"
        return (*self.requires, *(Requirement(name, *each) for each in self._room(n)))

    def of_kappa(self, derived: sp.Expr, n: int) -> Iterator[Premise]:
        """That `derived` is κₙ, where that is finite."""
        if n and self._condition(n) != sp.false:
            total = self.process._by_definition(Exponent(n * self.beta), Weighing(sp.S.One))
            yield Identity(f"κ_{n}", derived, BY_MEASURE, self._where_finite(n, lambda: -total))

    def premises(self, derived: sp.Expr, n: int, polynomial: Polynomial) -> Iterator[Premise]:
        """That `derived` is the mean of a polynomial of degree n in Q."""
        if not n or self._condition(n) == sp.false:
            return
        kappas = tuple(self.kappa(k) for k in range(1, n + 1))
        for k, kappa in enumerate(kappas, 1):
            yield from self.of_kappa(self._where_finite(k, lambda kappa=kappa: kappa), k)  # type: ignore[misc]
        body, total = polynomial(_Q, _MEAN), sp.S.Zero
        for k in range(n + 1):
            total += body.xreplace({_Q: 0}) * (raw_moment(kappas[:k]).expr if k else 1)
            body = body.diff(_Q) / (k + 1)
        mean = self._where_finite(n, lambda: total.xreplace({_MEAN: raw_moment(kappas[:1]).expr}))
        yield Identity("the sum of moments", derived, "its polynomial in Q", mean)

    def _room(self, n: int) -> Iterator[tuple[sp.Expr, sp.Interval]]:
        """For each part of W that jumps down: the edge of its strip less nβ, and its range."""
        for part in (source.origin for source in self.process.sources if source.sign < 0):
            if n and (edge := part.strip[1]) is not sp.oo:
                is_open = edge == 0 or part.exponent(-edge, sp.S.One).has(
                    sp.zoo, sp.oo, -sp.oo, sp.nan
                )
                yield edge - n * self.beta, sp.Interval(0, sp.oo, is_open)

    def _condition(self, n: int) -> sp.Basic:
        return sp.And(*(room > 0 if ends.left_open else room >= 0 for room, ends in self._room(n)))

    def _where_finite(self, n: int, value: Callable[[], sp.Expr]) -> sp.Expr:
        condition = self._condition(n)
        return sp.oo if condition == sp.false else sp.Piecewise((value(), condition), (sp.oo, True))

    def _reason(self, n: int) -> str:
        edge = -self.process.strip[0]
        return f"κ(−u) is finite only up to u = {edge}, and κ_{n} needs u = {n * self.beta}"

    def _warnings(self, n: int) -> list[Step]:
        return [] if self._condition(n) == sp.true else [Step(self._reason(n))]


def moment_transform(kappas: Sequence[sp.Expr], q: sp.Symbol) -> sp.Expr:
    """The transform of mₙ = E Qⁿ, for κ₁, …, κₙ, by the recurrence mₙ′ = κₙmₙ + n·mₙ₋₁."""
    transform = 1 / q
    for n, kappa in enumerate(kappas, 1):
        transform *= n / (q - kappa)
    return transform


@lru_cache(maxsize=256)
def raw_moment(kappas: tuple[sp.Expr, ...]) -> Derived:
    """E Qⁿ for κ₁, …, κₙ, by partial fractions. Equal κ's make one pole of higher order."""
    poles = _multiplicities([sp.S.Zero, *kappas])
    terms = []
    for pole, order in poles.items():
        gaps = {_factored(pole - other): count for other, count in poles.items() if other != pole}
        terms.append(sp.factorial(len(kappas)) * _residue(order, gaps) * sp.exp(pole * t))
    moment = sp.Add(*terms)
    steps = (
        Step(
            "With κₙ = κ(−nβ), the moments solve mₙ′ = κₙ·mₙ + n·mₙ₋₁, so the transform of mₙ is",
            moment_transform(kappas, s),
        ),
        Step("Invert by partial fractions", moment),
    )
    return Derived(moment, steps)


def _residue(order: int, gaps: dict[sp.Expr, int]) -> sp.Expr:
    """The coefficient of q^(order − 1) in exp(qt)/∏(q + gap)^count, by way of its logarithm."""
    slopes = [
        t * int(k == 1) + sp.Add(*(count * (-1) ** k / gap**k for gap, count in gaps.items()))
        for k in range(1, order)
    ]
    series = [sp.S.One]
    for n in range(1, order):
        series.append(sp.Add(*(slopes[k] * series[-1 - k] for k in range(n))) / n)
    return sp.Mul(series[-1], *(gap**-count for gap, count in gaps.items()))


def _multiplicities(values: Sequence[sp.Expr]) -> dict[sp.Expr, int]:
    counts: dict[sp.Expr, int] = {}
    for value in values:
        same = next((each for each in counts if _is_zero(each - value)), value)
        counts[same] = counts.get(same, 0) + 1
    return counts


@lru_cache(maxsize=4096)
def _is_zero(difference: sp.Expr) -> bool:
    """Whether two κ's are one. Those that meet only at special values are left to the evaluator."""
    if difference.free_symbols:
        return bool(_factored(difference) == 0)
    return bool(enclose(difference, {}, 3).contains(0))


@lru_cache(maxsize=4096)
def _factored(expr: sp.Expr) -> sp.Expr:
    return sp.factor(expr) if expr.free_symbols and expr.is_rational_function() else expr
