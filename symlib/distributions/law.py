"""The law that one formula defines."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, wraps
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from symlib import transforms
from symlib.checking.generic import vanishes
from symlib.checking.premises import Grounds, Premise
from symlib.distributions import lawfulness
from symlib.distributions.arguments import as_function, whole
from symlib.distributions.base import Valuation
from symlib.distributions.closing import closed
from symlib.distributions.definition import QUADRATURES, Definition, Function, Unlisted, Z, place
from symlib.distributions.kinks import has_kinks
from symlib.distributions.moments import HIGHEST_DERIVED, moment_from_transform
from symlib.distributions.named.uniform import Uniform
from symlib.distributions.operations.composite import Composite, Way
from symlib.distributions.operations.mapping import ARGUMENT, Increasing, Mapped
from symlib.distributions.premises import BY_QUADRATURE, of_mass
from symlib.distributions.routes import DEEPEST
from symlib.distributions.sampling import sample_by_table
from symlib.distributions.tails import limit_at_end, limit_from
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.binding import put
from symlib.expressions.impulses import ordinary_derivative, ordinary_part
from symlib.expressions.inputs import Parameter, as_sequence, to_expr
from symlib.expressions.powers import rebuilt
from symlib.expressions.requirements import Requirement, nonnegative, positive
from symlib.formula import Formula
from symlib.numerics.program import is_closed_form

_POINT, _REAL = place("<point>"), place("<point>", real=True)
_VARIABLES = {"laplace": "s", "ppf": "q"}


@dataclass(frozen=True, repr=False, init=False)
class Law(Composite):
    """The law with this `pdf`, `cdf`, `sf`, `hazard` or `pmf` in x, `laplace` in s or `ppf` in q.

    The formula holds on the `support`, which is [0, ∞) unless it is given. One that is no law is
    refused with its total or with a point. Where that depends on a symbol, it becomes a condition.
    """

    body: sp.Expr
    ends: tuple[sp.Expr, sp.Expr]
    _kind: ClassVar[str]

    def __init__(
        self,
        *,
        pdf: Parameter = None,
        cdf: Parameter = None,
        sf: Parameter = None,
        hazard: Parameter = None,
        pmf: Parameter = None,
        laplace: Parameter = None,
        ppf: Parameter = None,
        support: Sequence[Parameter] | None = None,
    ) -> None:
        given = [each for each in (pdf, cdf, sf, hazard, pmf, laplace, ppf) if each is not None]
        if len(given) != 1:
            raise DomainError("Law takes just one of pdf, cdf, sf, hazard, pmf, laplace and ppf")
        ends = [0, sp.oo] if support is None else as_sequence(support, "support")
        if len(ends) != 2:
            raise DomainError(f"support must be [low, high], but is {support}")
        low, high = (to_expr(end, "an end of the support") for end in ends)
        is_signed = not low.is_extended_nonnegative or pmf is not None or laplace is not None
        variable = _VARIABLES.get(self._kind, "x")
        function = as_function(given[0], self._kind, variable, is_signed=is_signed)
        self._store(body=function(_POINT if laplace is not None else _REAL), ends=(low, high))

    @wraps(__init__, assigned=())  # type: ignore[misc]
    def __new__(cls, *arguments: Any, **named: Any) -> Any:
        """An instance of the subclass for the kind of formula that is given."""
        given = (each for each in _KINDS if named.get(each._kind) is not None)
        return object.__new__(next(given, cls))

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return super().free_symbols - {_POINT, _REAL}

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        return self.ends

    def _formula_at(self, y: sp.Expr) -> sp.Expr:
        return put(self.body, {_POINT: y, _REAL: y})

    def _requirements(self) -> Iterator[Requirement]:
        return iter(self._conditions)

    @cached_property
    def _conditions(self) -> tuple[Requirement, ...]:
        found = []
        if self.ends[0] is not -sp.oo and self.ends[1] is not sp.oo:
            is_apart = nonnegative if self._on_integers else positive
            found.append(is_apart("the length of the support", self.ends[1] - self.ends[0]))
        for condition in self._conditions_to_be_a_law(found):
            found.append(condition)  # each narrows the trials of the next
        return tuple(found)

    def _conditions_to_be_a_law(self, known: Sequence[Requirement]) -> Iterator[Requirement]:
        raise NotImplementedError

    @property
    def _on_integers(self) -> bool:
        return False

    @property
    def _has_density(self) -> bool:
        return not self._on_integers

    @property
    def _nesting(self) -> int:
        return 1

    def _grounds_as_operand(self) -> Iterator[Grounds]:
        yield self._grounds(partial(of_mass, self))

    def _premises_of_mean(self, name: str, value: sp.Expr, function: Function) -> Iterator[Premise]:
        return self._premises_of_density()

    def _draw_by_table(self, n: int, rng: np.random.Generator) -> Samples:
        """For a survival function that is too slow to invert for each draw."""
        self._require_numbers("sampling")
        y, (low, high) = self._place(), map(float, self.ends)
        return sample_by_table(self._inside("sf", y), y, low, high, n, rng)

    def _sampling_bias(self) -> float:
        return 1e-3

    def __repr__(self) -> str:
        variable = sp.Symbol(_VARIABLES.get(self._kind, "x"))
        support = "" if self.ends == (0, sp.oo) else f", support=[{self.ends[0]}, {self.ends[1]}]"
        shown = self.body.xreplace({_POINT: variable, _REAL: variable})
        return f"Law({self._kind}={shown}{support})"

    def _latex(self, printer: Any = None) -> str:
        variable = sp.Symbol(_VARIABLES.get(self._kind, "x"))
        shown = sp.latex(self.body.xreplace({_POINT: variable, _REAL: variable}))
        return rf"\operatorname{{Law}}\left(\text{{{self._kind}}} = {shown}\right)"

    @property
    def _label(self) -> str:
        return repr(self)


class _FromDensity(Law):
    _kind = "pdf"
    _draw, _sampling_bias = Definition._draw, Definition._sampling_bias

    def _conditions_to_be_a_law(self, known: Sequence[Requirement]) -> Iterator[Requirement]:
        y = self._place()
        yield from lawfulness.never_negative(
            "the density", self._formula_at(y), y, self.ends, known
        )
        total = self._looped(sp.Integral, self._formula_at, *self.ends)
        yield from lawfulness.totals_one("the total of the density", total, known)

    def density(self, y: sp.Expr) -> sp.Expr:
        return self._formula_at(y)

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        if kind == "pdf":
            yield Way("By its definition", self.density(y))
            return
        defined = self._sf_by_quadrature(y) if kind == "sf" else self._cdf_by_quadrature(y)
        yield Way("Integrate the density", defined, BY_QUADRATURE)
        if not self._is_signed and not self.transform(Z).has(*QUADRATURES):
            yield from self._ways_by_transform(kind, y)

    def _transform_of_parts(self) -> sp.Expr:
        return self._derived_transform.expr

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        yield Way("Integrate against the density", self._expectation(lambda y: y**r), BY_QUADRATURE)
        if r.is_Integer and r > 0 and not self._is_signed:
            yield Way("From the transform, or the tail", Definition._moment(self, int(r)))


class _FromMasses(Law):
    _kind = "pmf"
    _draw = Definition._draw

    def _store(self, **converted: Any) -> None:
        ends = (
            e if e.is_infinite else whole(e, "an end of the support") for e in converted["ends"]
        )
        super()._store(body=converted["body"], ends=tuple(ends))

    @property
    def _on_integers(self) -> bool:
        return True

    def _conditions_to_be_a_law(self, known: Sequence[Requirement]) -> Iterator[Requirement]:
        y = self._place()
        mass = self._formula_at(sp.floor(y))
        span = self.ends[0], self.ends[1] + 1
        yield from lawfulness.never_negative("the pmf", mass, y, span, known)
        total = self._looped(sp.Sum, self._formula_at, *self.ends)
        yield from lawfulness.totals_one("the total of the pmf", total, known)

    def _mass(self, k: sp.Expr) -> sp.Expr:
        return self._formula_at(k)

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        if kind == "pmf":
            yield Way("By its definition", self._mass(y))
            return
        above, below = self._sf_by_quadrature(y), self._cdf_by_quadrature(y)
        for chance in (above, 1 - below) if kind == "sf" else (1 - above, below):
            yield Way("Add up the masses", chance, "summation")

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        yield Way("Sum against the masses", self._expectation(lambda k: k**r), "summation")


class _FromTail(Law):
    """A law whose survival function is given, or all but given."""

    def _survival(self, y: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    def _failure(self, y: sp.Expr) -> sp.Expr:
        return 1 - self._survival(y)

    def _slope(self, y: sp.Symbol) -> sp.Expr:
        return ordinary_derivative(self._failure(y), y)

    def _conditions_to_be_a_law(self, known: Sequence[Requirement]) -> Iterator[Requirement]:
        y, (low, high) = self._place(), self.ends
        if self.body.has(sp.floor, sp.ceiling):
            raise DomainError(f"the {self._kind} has steps: give a law on the integers by its pmf")
        name = "the slope of the cdf" if self._kind == "cdf" else "the fall of the sf"
        yield from lawfulness.never_negative(name, self._slope(y), y, self.ends, known)
        first, last = (self._at_end(*end) for end in ((low, 1), (high, -1)))
        if first is not None and low is not -sp.oo:
            yield Requirement("the cdf at the start of the support", first, sp.Interval.Ropen(0, 1))
        rise = self._looped(sp.Integral, self._slope, low, high)
        if last is not None:
            yield from lawfulness.totals_one("the cdf at the end of the support", last, known)
        if first is None or last is None or has_kinks(self.body, _REAL):
            total = rise + (first if first is not None and low is not -sp.oo else 0)
            yield from lawfulness.totals_one(
                "the rise of the cdf, apart from any jumps,", total, known
            )
        elif low is -sp.oo:
            yield from lawfulness.totals_one("the sf at the start of the support", 1 - first, known)

    def _at_end(self, end: sp.Expr, side: int) -> sp.Expr | None:
        y = self._place()
        return limit_from(self._failure(y), y, end, side)

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        """What the cdf has at the start of the support."""
        low = self.ends[0]
        first = None if low is -sp.oo else self._at_end(low, 1)
        return {} if first is None or vanishes(first) else {low: first}

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        if kind == "pdf":
            yield Way("Differentiate", self._slope(y))
        else:
            yield Way("By its definition", self._survival(y) if kind == "sf" else self._failure(y))

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        if not self._is_signed and r.is_positive:
            yield self._moment_from_survival(r)
        yield Way("Integrate against the density", self._expectation(lambda y: y**r), BY_QUADRATURE)
        if (
            r.is_Integer
            and r > 0
            and not self._is_signed
            and is_closed_form(self.density(self._place()))
        ):
            yield Way("From the transform, or the tail", Definition._moment(self, int(r)))

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        if is_closed_form(self._inside("sf", self._place())):
            return self._draw_by_inversion(n, rng, value)
        return self._draw_by_table(n, rng)

    @property
    def _draws_vary(self) -> bool:
        return is_closed_form(self._inside("sf", self._place()))


class _FromCdf(_FromTail):
    _kind = "cdf"

    def _survival(self, y: sp.Expr) -> sp.Expr:
        return 1 - self._formula_at(y)

    def _failure(self, y: sp.Expr) -> sp.Expr:
        return self._formula_at(y)


class _FromSf(_FromTail):
    _kind = "sf"

    def _survival(self, y: sp.Expr) -> sp.Expr:
        return self._formula_at(y)


class _FromHazard(_FromTail):
    _kind = "hazard"

    @cached_property
    def _cumulative(self) -> sp.Expr:
        return closed(self._looped(sp.Integral, self._formula_at, self.ends[0], self._place()))

    def _survival(self, y: sp.Expr) -> sp.Expr:
        return put(rebuilt(sp.exp(_REAL), -sp.expand_mul(self._cumulative)), {self._place(): y})

    def _slope(self, y: sp.Symbol) -> sp.Expr:
        return self._formula_at(y) * self._survival(y)

    def _conditions_to_be_a_law(self, known: Sequence[Requirement]) -> Iterator[Requirement]:
        y = self._place()
        yield from lawfulness.never_negative("the hazard", self._formula_at(y), y, self.ends, known)
        if self._cumulative.is_infinite:
            raise DomainError(f"the hazard of {self!r} cannot be integrated from {self.ends[0]}")
        last = self._at_end(self.ends[1], -1) if is_closed_form(self._cumulative) else None
        if (
            last is None
            and self.ends[1] is sp.oo
            and lawfulness.is_long_tailed(self._formula_at(y), y, known)
        ):
            return
        if last is None:  # a divergent integral has no value, and so raises no objection
            last = 1 - sp.exp(-self._looped(sp.Integral, self._formula_at, *self.ends))
        yield from lawfulness.totals_one("the total probability that the hazard gives", last, known)

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        return {}

    def _ratio_of_curves(self) -> Formula:
        ratio, y = super()._ratio_of_curves(), self._variable
        return ratio.replace(expr=self._formula_at(y)) if self.ends == (0, sp.oo) else ratio


class _FromTransform(Law):
    _kind = "laplace"

    def _conditions_to_be_a_law(self, known: Sequence[Requirement]) -> Iterator[Requirement]:
        if self._is_signed:
            raise DomainError("a law that is given by its Laplace transform must not be negative")
        z, y = place("<z>", positive=True), self._place()
        total = limit_from(self._formula_at(z), z, sp.S.Zero, 1)
        total = sp.Limit(self._formula_at(z), z, 0, "+") if total is None else total
        yield from lawfulness.totals_one("the transform at 0", total, known)
        for order in range(4):
            name = f"derivative {order} of the transform, times (-1)^{order},"
            slope = (-1) ** order * self._formula_at(z).diff(z, order)
            yield from lawfulness.never_negative(name, slope, z, (sp.S.Zero, sp.oo), known, "s")
        if self._original_measure is not None:
            density = ordinary_part(self._original_measure)
            yield from lawfulness.never_negative("the density", density, y, self.ends, known)

    @cached_property
    def _original_measure(self) -> sp.Expr | None:
        found = transforms.invert_exactly(self._formula_at(Z), Z, self._place())
        return None if found is None else found.expr

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        """That at 0. With delays in the transform there may be others, which are not listed."""
        delays = (each.exp for each in self._formula_at(Z).atoms(sp.exp) if each.has(Z))
        if any(each.is_polynomial(Z) for each in delays):
            measure = self._original_measure
            if measure is None or measure.has(sp.DiracDelta):
                return Unlisted(self)
        z = place("<z>", positive=True)
        if (at_zero := limit_at_end(self._formula_at(z), z, sp.oo)) is None:
            return Unlisted(self)
        return {sp.S.Zero: at_zero} if at_zero != 0 else {}

    def _over_atoms(self, function: Function) -> sp.Expr:
        if isinstance(self._masses, Unlisted):
            raise DomainError(f"the atoms of {self!r} are not derived")
        return super()._over_atoms(function)

    @property
    def _nesting(self) -> int:
        return 1 if self._original_measure is not None and not self._masses else DEEPEST + 1

    def _transform_of_parts(self) -> sp.Expr:
        return self._formula_at(Z)

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        return self._ways_by_transform(kind, y)

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        if r.is_Integer and r > 0:
            z = place("<z>", positive=True)
            moment = moment_from_transform(self._formula_at(Z), Z, int(r))
            if moment is None and r <= HIGHEST_DERIVED:
                moment = limit_from((-1) ** r * self._formula_at(z).diff(z, r), z, sp.S.Zero, 1)
            if moment is not None:
                yield Way("Differentiate the transform at 0", moment)
        yield from super()._ways_to_moment(r)

    def _grounds_as_operand(self) -> Iterator[Grounds]:
        yield from ()

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return self._draw_by_table(n, rng)

    @property
    def _draws_vary(self) -> bool:
        return False


class _FromQuantiles(Law):
    """The law of Q(U), for a uniform U."""

    _kind = "ppf"

    def _conditions_to_be_a_law(self, known: Sequence[Requirement]) -> Iterator[Requirement]:
        if self.ends != (0, sp.oo):
            raise DomainError("a ppf gives the support itself: leave that out")
        q, name = place("<q>", positive=True), "the slope of the ppf"
        slope = ordinary_derivative(self._formula_at(q), q)
        yield from lawfulness.never_negative(name, slope, q, (sp.S.Zero, sp.S.One), known, "q")

    @cached_property
    def _image(self) -> Mapped:
        return Increasing(Uniform(0, 1), self._formula_at(ARGUMENT), self._conditions)

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        return self._image.support

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        return self._image.atoms

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        return self._image._ways(kind, y)

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        yield Way("Integrate over the levels", self._expectation(lambda y: y**r))

    def _expectation(self, function: Function) -> sp.Expr:
        return self._image._expectation(function)

    def _quantile(self, q: sp.Expr) -> sp.Expr:
        return self._formula_at(q)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return self._image._draw(n, rng, value)


_KINDS = (_FromDensity, _FromCdf, _FromSf, _FromHazard, _FromMasses, _FromTransform, _FromQuantiles)
