"""The law of a process's level at one time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Self

import numpy as np
import sympy as sp

from symlib.checking.premises import ARGUMENT, Premise
from symlib.checking.routes import ExpressionRoute, Route
from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.moments import HIGHEST_DERIVED, moment_from_cumulants
from symlib.distributions.originals import original
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.impulses import ordinary_part
from symlib.expressions.inputs import BySymbol, Parameter
from symlib.expressions.powers import power, product, replaced
from symlib.expressions.requirements import Requirement, nonnegative
from symlib.expressions.steps import Step
from symlib.expressions.symbols import s, substitute, t, x
from symlib.formula import Formula
from symlib.operations import invert
from symlib.processes import premises
from symlib.processes.atoms import is_diffuse, random_atoms
from symlib.processes.definition import Cumulant, Exponent, Measure, Weighing
from symlib.processes.sources import Phase, Source, phases

if TYPE_CHECKING:
    from symlib.processes.base import Process

Z = sp.Dummy("z")
"""The variable of transforms in the level."""

_MAX_TERMS = 1500  # beyond which numerical inversion is quicker than a closed form
_BESSEL_COST = 10  # in plain terms: sums of Bessel functions cancel, and need many digits
_REAL_X = sp.Symbol(x.name, real=True)
_LEVEL = sp.Dummy("level", real=True)
_OMEGA = sp.Dummy("omega", positive=True)


def by_phase(
    sources: tuple[Source, ...], derive: Callable[[Phase], Formula], time: sp.Expr = t
) -> Formula:
    """One Formula, from one for each stretch of time between the starts of the sources."""
    conditions, cases = [], []
    for phase in phases(sources):
        if (condition := replaced(phase.condition, {t: time})) != sp.false:
            conditions.append(condition)
            cases.append(derive(phase))
        if condition == sp.true:
            break
    if len(cases) == 1:
        return cases[0]
    return Formula.combine(lambda *each: sp.Piecewise(*zip(each, conditions, strict=True)), *cases)


def invert_in_level(transform: sp.Expr, room: sp.Expr, beyond: int, side: str = "right") -> Formula:
    """The original of a transform in Z at `room`, without its atoms, and `beyond` if room < 0."""
    outside = room <= 0 if side == "left" else room < 0
    if outside == sp.true:
        return Formula(beyond)
    found = original(transform, Z, room, side)
    if _terms(found.expr) > _MAX_TERMS:
        found = invert(transform, Z, room, side=side, method="numerical")

    def guarded(inside: sp.Expr) -> sp.Expr:
        ordinary = ordinary_part(inside)
        emptied = {each: sp.S.Zero for each in ordinary.atoms(sp.Sum) if each.function == 0}
        return sp.Piecewise((beyond, outside), (ordinary.xreplace(emptied), True))

    return Formula.combine(guarded, found)


def _terms(expr: sp.Expr) -> int:
    """The most plain terms that `expr` costs at any time, as far as numbers tell."""
    most = _BESSEL_COST if expr.has(sp.besseli, sp.besselj, sp.hyper) else 1
    for each in expr.atoms(sp.Sum):
        count = _terms(each.function)
        for _, _, last in each.limits:
            first_values = {v: sp.S.Zero for v in last.free_symbols if v == t or v.is_Dummy}
            last = replaced(last, first_values)
            count *= int(last) + 1 if last.is_Integer else 1
        most = max(most, count)
    return most


@dataclass(frozen=True, repr=False)
class Level(Distribution):
    """The law of X(time), as `process.at(time)` gives it."""

    process: "Process"
    time: sp.Expr
    _highest_moment = HIGHEST_DERIVED

    def __post_init__(self) -> None:
        self._store(time=self.time)

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative("time", self.time)

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        """The symbols of the time, and those of the process other than t."""
        return (self.process.free_symbols - {t}) | self.time.free_symbols

    def subs(self, values: BySymbol | None = None, /, **named: Parameter) -> Self:
        """A copy with symbols replaced. A value for t sets the time, and leaves the process."""
        point = self._point(values, named)
        process = self.process.subs({k: v for k, v in point.items() if k != t.name})
        return type(self)(process, substitute(self.time, point))

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """An interval that holds X(time)."""
        if self._may_fall:
            return -sp.oo, sp.oo
        return self._now(self.process._sum(lambda source: source.drift())), sp.oo

    @property
    def atoms(self) -> dict[sp.Expr, sp.Expr]:
        """P(X(time) = a) for each atom a. A lattice, which has no end, is refused."""
        for phase in phases(self.process.sources):
            if (condition := self._now(phase.condition)) == sp.true:
                atoms = random_atoms(phase, sp.oo).items()
                found = {self._now(phase.drift() + a): self._now(mass) for a, mass in atoms}
                return {a: mass for a, mass in found.items() if mass != 0}
            if condition != sp.false:
                break
        raise DomainError("the atoms depend on which parts have started: give the time a value")

    def density(self, y: sp.Expr) -> sp.Expr:
        """The density at y."""
        return substitute(self.pdf().expr, {x.name: y})

    def transform(self, z: sp.Expr) -> sp.Expr:
        """E exp(−z·X(time)), for a level that cannot be negative."""
        if self._may_fall:
            raise DomainError("this level can be negative: use the process's laplace_exponent()")
        return self._transform(z)

    def _two_sided(self, z: sp.Expr) -> sp.Expr:
        return self._transform(z)

    def _transform(self, z: sp.Expr) -> sp.Expr:
        def of(phase: Phase) -> Formula:
            return Formula(self._now(sp.exp(-Z * phase.drift()) * phase.random_transform(Z)))

        return by_phase(self.process.sources, of, self.time).expr.xreplace({Z: z})

    def _curve(self, kind: str) -> Formula:
        names = {"pdf": "density of X(t)", "cdf": "P(X(t) ≤ x)", "sf": "P(X(t) > x)"}
        return self._law(kind, names[kind]) if kind in names else super()._curve(kind)

    def _pdf(self, y: sp.Expr) -> sp.Expr:
        return self.density(y)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return substitute(self.cdf().expr, {x.name: y})

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return substitute(self.sf().expr, {x.name: y})

    def _moment(self, n: int) -> sp.Expr:
        return self._now(self.process._moment_of_level(n))

    def _expectation_route(self, function: Callable[[sp.Expr], sp.Expr]) -> Route:
        """From how the process was built, for a function that is exponential or a polynomial."""

        def total(measure: Measure) -> sp.Expr:
            return self.process._by_definition(measure, Weighing(self.time))

        body = function(_LEVEL)
        if isinstance(body, sp.exp):
            found = sp.exp(-total(Exponent(-body.exp.diff(_LEVEL))))
        else:
            found = body.xreplace({_LEVEL: 0})
            cumulants: list[sp.Expr] = []
            while (body := body.diff(_LEVEL) / (len(cumulants) + 1)) != 0:
                cumulants.insert(0, total(Cumulant(len(cumulants) + 1)))
                if (weight := body.xreplace({_LEVEL: 0})) != 0:
                    found += weight * moment_from_cumulants(*cumulants)
        return ExpressionRoute(premises.BY_MEASURE, found)

    def _mean_of(
        self, name: str, value: sp.Expr, function: Callable[[sp.Expr], sp.Expr]
    ) -> Formula:
        route = self._expectation_route(function)
        formula = self._recorded(name, value, None).replace(route=route)
        return self._grounded(formula, order=0 if value.has(s) else 2)

    def _premises(self, order: int) -> Iterable[Premise]:
        yield premises.of_transform(self.process, self._transform(ARGUMENT), self.time)
        for n in range(1, order + 1):
            yield from premises.of_moment(self.process, self._moment(n), n, self.time)

    def _premises_of_values(self) -> Iterable[Premise]:
        """None: it has no density but the one that its transform gives."""
        return ()

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        self._require_numbers("sampling")
        return self.process.sample_paths([float(self.time)], n, rng)[:, 0]

    @property
    def _may_fall(self) -> bool:
        return any(
            source.sign < 0 or source.origin._diffusion() != 0 or source.drift().is_negative
            for source in self.process.sources
        )

    def _now(self, expr: sp.Expr) -> sp.Expr:
        return replaced(expr, {t: self.time})

    def _law(self, kind: str, name: str) -> Formula:
        self._reserve(x)
        found = by_phase(self.process.sources, partial(self._law_in_phase, kind), self.time)
        return self._function(kind, found.replace(name=name, requires=self.requires))

    def _law_in_phase(self, kind: str, phase: Phase) -> Formula:
        room = (_REAL_X if self._may_fall else x) - self._now(phase.drift())
        random = [each for each in phase.sources if each.origin._exponent(Z) != 0]
        signs = {0 if each.origin._diffusion() != 0 else each.sign for each in random}
        transform = self._now(phase.random_transform(Z))
        if signs <= {1}:
            found = _rising(kind, transform, room, "right")
        elif signs == {-1}:
            mirrored = {"pdf": "pdf", "cdf": "sf", "sf": "cdf"}[kind]
            found = _rising(mirrored, transform.xreplace({Z: -Z}), -room, "left")
        elif not is_diffuse(phase):
            raise DomainError("the law is not derived for shocks in both directions alone")
        else:
            found = _two_sided(kind, transform, room)
            if signs == {0}:
                variance = self._now(sp.Add(*(each.cumulant(2) for each in random)))
                route = ExpressionRoute("Fourier inversion", found.expr)
                found = Formula(_normal(kind, room, variance), route=route)
        return found.after(Step("The transform of the level, less its drift", transform))

    def __repr__(self) -> str:
        return f"({self.process!r}).at({self.time})"


def _rising(kind: str, transform: sp.Expr, room: sp.Expr, side: str) -> Formula:
    if kind == "pdf":
        return invert_in_level(transform, room, 0)
    if kind == "cdf":
        return invert_in_level(transform / Z, room, 0, side)
    return invert_in_level((1 - transform) / Z, room, 1, side)


def _two_sided(kind: str, transform: sp.Expr, room: sp.Expr) -> Formula:
    """Gil-Pelaez's integral of the characteristic function."""
    wave = sp.exp(-sp.I * _OMEGA * room) * transform.xreplace({Z: -sp.I * _OMEGA})
    mirrored = wave.xreplace({_OMEGA: -_OMEGA})
    integrand = wave + mirrored if kind == "pdf" else (wave - mirrored) / (sp.I * _OMEGA)
    integral = sp.Integral(integrand, (_OMEGA, 0, sp.oo)) / (2 * sp.pi)
    found = {"pdf": integral, "cdf": sp.S.Half - integral, "sf": sp.S.Half + integral}[kind]
    return Formula(found, steps=[Step("Invert the characteristic function", found)])


def _normal(kind: str, room: sp.Expr, variance: sp.Expr) -> sp.Expr:
    precision = power(2 * variance, -sp.S.Half)
    scaled = product(room, precision)
    if kind == "pdf":
        return product(sp.exp(-power(scaled, sp.Integer(2))), precision, 1 / sp.sqrt(sp.pi))
    return sp.erfc(scaled if kind == "sf" else -scaled) / 2
