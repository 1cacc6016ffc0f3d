"""The law of the lifetime under terminating shocks.

Thinning splits the shocks into two independent Poisson processes: fatal ones, of which P(t) are
expected by time t, and wearing ones, of which Q(t) are. With X the sum of their wear,

    P(T > t) = exp(−P)·G(t, Q),    G(t, Q) = P(t + X < R).

For an exponential resource of rate z, G = exp(−zt)·E exp(−zX). `resources` does the rest.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import sympy as sp

from symlib.checking.premises import Identity, Premise
from symlib.checking.routes import ExpressionRoute, SimulationRoute
from symlib.distributions import Degenerate
from symlib.distributions.tails import limit_at_end
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.impulses import ordinary_derivative
from symlib.expressions.opaque import opaquely
from symlib.expressions.powers import replaced
from symlib.expressions.steps import Step
from symlib.expressions.symbols import s, t
from symlib.formula import Formula
from symlib.models.lifetime import Lifetime
from symlib.models.terminating.lattice import total_wear_atoms
from symlib.models.terminating.resources import Z, average, has_simple_residues
from symlib.models.terminating.simulation import density_terms, hazard_terms
from symlib.models.terminating.unrolled import Unrolled
from symlib.numerics.inversion import InverseLaplace
from symlib.numerics.known_at_zero import KnownAtZero
from symlib.processes.clocks import limit_in_time
from symlib.transforms import tidy
from symlib.transforms.integrals.primitives import integrate

_P, _Q, _U = sp.symbols("P Q u", positive=True, cls=sp.Dummy)
_N, _I = sp.symbols("n i", integer=True, nonnegative=True, cls=sp.Dummy)
_MAX_COUNTED = 200


class TerminatingLifetime(Lifetime):
    """The lifetime of a `TerminatingShocks` model."""

    def _premises_of_derivation(self) -> Iterator[Premise]:
        rates = self.model.intensity, self.model.kill_probability
        intensity, chance = (rate.xreplace({t: _U}) for rate in rates)
        for count, share in ((_P, chance), (_Q, 1 - chance)):
            rate = intensity * share
            defined = sp.Integral(rate, (_U, 0, t)) if rate.has(_U) else rate * t
            method = "quadrature of the intensity"
            yield Identity("the count of shocks", self._with_counts(count), method, defined)

    def _survival(self) -> Formula:
        return self._in_time(lambda g: sp.exp(-_P) * g, self._spared, afterwards=0)

    def _failure(self) -> Formula:
        def failed(worn_out: sp.Expr) -> sp.Expr:
            return 1 - sp.exp(-_P) + sp.exp(-_P) * worn_out

        if self.model._longest_life is sp.oo and self._spared.is_closed_form:
            return 1 - self.sf()
        found = self._in_time(failed, self._chance(spent=True), afterwards=1)
        resource = self.model._resource_law
        return _starting_from(resource._masses.get(sp.S.Zero, 0) if resource else 0, found)

    def _density(self) -> Formula:
        def density(g: sp.Expr) -> sp.Expr:
            return sp.exp(-_P) * opaquely(
                sp.factor_terms, self._fatal_rate * g + self._wearing_out(g)
            )

        found = self._in_time(density, self._spared, "Differentiate in t", afterwards=0)
        return _starting_from(self._rate_at_zero(found), self._or_simulated(found, density_terms))

    def _hazard(self) -> Formula:
        def hazard(g: sp.Expr) -> sp.Expr:
            return self._fatal_rate + opaquely(sp.factor_terms, self._wearing_out(g)) / g

        found = self._in_time(hazard, self._spared, "Take −d/dt of log P(T > t)")
        return _starting_from(self._rate_at_zero(found), self._or_simulated(found, hazard_terms))

    def _rate_at_zero(self, rate: Formula) -> sp.Expr | None:
        """The density and the hazard at 0 where shocks start from a rate of 0: those of R alone."""
        resource = self.model._resource_law
        if rate.is_closed_form or not (
            resource and replaced(self.model.intensity, {t: sp.S.Zero}) == 0
        ):
            return None
        if resource._masses or resource.free_symbols:
            return None
        low = resource.support[0]
        return sp.S.Zero if low.is_positive else limit_at_end(resource._pdf(_U), _U, 0)

    def _moment(self, n: int) -> Formula:
        if self._diverges(n):
            return Formula(sp.oo, steps=[Step(f"t^{n}·P(T > t) does not tend to 0")])
        if not self._is_stationary:
            return super()._moment(n)
        return self._from_constant_hazard(sp.factorial(n) / self._constant_hazard**n)

    def _laplace(self) -> Formula:
        self.model._reserve(s)
        if not self._is_stationary:
            return super()._laplace()
        return 1 - s * self._from_constant_hazard(1 / (s + self._constant_hazard))

    def _latest(self) -> sp.Expr:
        return self.model._longest_life

    def _atoms(self) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """The unit fails by age alone at r − x, for atoms r of the resource and x of X."""
        resource = self.model._resource_law
        masses: dict[sp.Expr, sp.Expr] = {}
        for size, chance in resource._masses.items() if resource else ():
            lattice = {sp.S.Zero: sp.S.One}
            if self._wears and size != 0:
                lattice = total_wear_atoms(self.model._wear_law, self.model._ratio, _Q, size)
            for worn, share in lattice.items():
                mass = replaced(self._with_counts(chance * sp.exp(-_P) * share), {t: size - worn})
                masses[size - worn] = masses.get(size - worn, 0) + _one_exponential(mass)
        is_numeric = all(time.is_number for time in masses)
        yield from sorted(masses.items()) if is_numeric else masses.items()

    @property
    def _fatal_rate(self) -> sp.Expr:
        return self.model.intensity * self.model.kill_probability

    @property
    def _wearing_rate(self) -> sp.Expr:
        return self.model.intensity * (1 - self.model.kill_probability)

    @property
    def _wears(self) -> bool:
        is_limited = self.model._resource_law is not None
        return is_limited and self._wearing_rate != 0 and self.model._wear_law.transform(Z) != 1

    @cached_property
    def _spared(self) -> Formula:
        return self._chance(spent=False)

    def _chance(self, *, spent: bool) -> Formula:
        """G(t, Q), or 1 − G if `spent`, for as long as some resource can be left."""
        resource, wear, ratio = self.model._resource_law, self.model._wear_law, self.model._ratio
        if resource is None or (not self._wears and isinstance(resource, Degenerate)):
            return Formula(int(not spent))

        def at_age(age: sp.Expr) -> sp.Expr:
            inside = resource._cdf(age) if spent else resource._sf(age)
            return resource._on_support(age, int(not spent), inside, int(spent))

        def averaged(transform: sp.Expr, text: str) -> Formula:
            found = average(1 - transform if spent else transform, resource, t, int(spent))
            return found.after(Step(text, transform))

        if not self._wears:
            return Formula(at_age(t))
        if isinstance(wear, Degenerate) and not (resource._masses or has_simple_residues(resource)):
            # An integral over the resource would meet a jump for each number of shocks.
            multiple = _N if ratio == 1 else sp.Sum(ratio**_I, (_I, 0, _N - 1))
            return _over_counts(Formula(at_age(t + multiple * wear.value)))
        if ratio == 1:
            transform = sp.exp(-_Q * (1 - wear.transform(Z)))
            return averaged(transform, "The wear X is compound Poisson, so E exp(−zX) is")
        transform = sp.Product(wear.transform(ratio**_I * Z), (_I, 0, _N - 1))
        given_count = averaged(transform, "After n wearing shocks, E exp(−zX) is")
        return _over_counts(given_count, sp.oo if spent else self._most_survived)

    @property
    def _most_survived(self) -> sp.Expr:
        """The most wearing shocks that leave some resource, if numbers show it to be few, or ∞."""
        left, least = self._latest(), self.model._wear_law.support[0]
        for count in range(_MAX_COUNTED):
            left -= least * self.model._ratio**count
            if left.is_nonpositive:
                return sp.Integer(count)
            if left is sp.oo or not left.is_number:
                break
        return sp.oo

    def _wearing_out(self, spared: sp.Expr) -> sp.Expr:
        """−dG/dt: the resource runs out with age, or at a shock."""
        bodies = sp.Tuple(*(integral.function for integral in spared.atoms(sp.Integral)))
        if any(step.has(t) for step in bodies.atoms(sp.Piecewise, sp.Heaviside)):
            raise DomainError("the resource's density is in pieces: give it as a Mixture of them")
        return -ordinary_derivative(spared) - self._wearing_rate * spared.diff(_Q)

    def _in_time(
        self,
        quantity: Callable[[sp.Expr], sp.Expr],
        chance: Formula,
        text: str = "Allow for the fatal shocks",
        *,
        afterwards: int | None = None,
    ) -> Formula:
        """quantity(chance) with P(t) and Q(t) put in, and its value once no resource is left."""

        def completed(g: sp.Expr) -> sp.Expr:
            expr = _one_exponential(self._with_counts(quantity(g)))
            if afterwards is None:
                return expr
            return sp.Piecewise((expr, t < self._latest()), (afterwards, True))

        expr, route = completed(chance.expr), None
        if isinstance(chance.route, ExpressionRoute):
            route = ExpressionRoute(chance.route.name, completed(chance.route.expr))
        steps = [
            Step("Fatal shocks are Poisson, with mean count P", self._with_counts(_P)),
            Step("So are wearing shocks, independently, with mean count Q", self._with_counts(_Q)),
            *chance.steps,
            Step(text, expr),
        ]
        return Formula(expr, steps=steps, route=route)

    def _with_counts(self, expr: sp.Expr) -> sp.Expr:
        return replaced(expr, self._counts)

    @cached_property
    def _counts(self) -> dict[sp.Expr, sp.Expr]:
        rates = {_P: self._fatal_rate, _Q: self._wearing_rate}
        return {count: integrate(rate.xreplace({t: _U}), _U, t) for count, rate in rates.items()}

    def _or_simulated(self, formula: Formula, terms: Callable[..., Samples]) -> Formula:
        """The formula, with simulation as its route if it has none and R has a density."""
        resource = self.model._resource_law
        if formula.route is not None or (resource is not None and resource._masses and self._wears):
            return formula
        return formula.replace(route=SimulationRoute(partial(terms, self.model)))

    @property
    def _is_stationary(self) -> bool:
        is_steady = not self._wears or (not self._wearing_rate.has(t) and self.model._ratio == 1)
        return is_steady and not self._fatal_rate.has(t)

    @property
    def _constant_hazard(self) -> sp.Expr:
        """The hazard under constant rates and an exponential resource of rate Z."""
        wearing = self._wearing_rate * (1 - self.model._wear_law.transform(Z)) if self._wears else 0
        return Z + self._fatal_rate + wearing

    def _from_constant_hazard(self, quantity: sp.Expr) -> Formula:
        step = Step(
            "With an exponential resource of rate z, T is exponential, which gives", quantity
        )
        if (resource := self.model._resource_law) is None:
            return Formula(quantity.xreplace({Z: 0}), steps=[step])
        found = average(quantity, resource, sp.S.Zero).after(step)
        return found.replace(expr=tidy(found.expr)) if found.is_closed_form else found

    def _diverges(self, n: int) -> bool:
        """Whether E Tⁿ is known to be infinite. It is finite if E Rⁿ is, since T ≤ R."""
        resource = self.model._resource_law
        if resource is not None and resource._power_mean(n) is not sp.oo:
            return False
        # At least this often, no shock does any harm.
        harmful = self._with_counts(_P + _Q if self._wears else _P)
        if self._is_stationary and self._wears and self._fatal_rate == 0:
            return self.model._wear_law._power_mean(1) is not sp.oo  # T grows in proportion to R
        floor = sp.exp(-harmful) * (1 if resource is None else resource._sf(t))
        limit = limit_in_time(t**n * floor)
        return limit is not None and bool(limit.is_extended_positive)


def _starting_from(value: sp.Expr | int | None, formula: Formula) -> Formula:
    """The formula with its value at t = 0, if it holds an integral or a series."""
    if value is None or formula.is_closed_form or not formula.expr.has(sp.Integral, sp.Sum):
        return formula
    return formula.replace(expr=KnownAtZero(formula.expr, t, value))


def _over_counts(given_count: Formula, most: sp.Expr = sp.oo) -> Formula:
    """The mean over a Poisson number of wearing shocks."""
    term = given_count.expr.replace(
        lambda part: isinstance(part, InverseLaplace), lambda part: Unrolled(part, _N)
    )
    series = sp.Sum(sp.exp(-_Q) * _Q**_N / sp.factorial(_N) * term, (_N, 0, most))
    return Formula(series, steps=[*given_count.steps, Step("Sum over their number", series)])


def _one_exponential(product: sp.Expr) -> sp.Expr:
    """The product with its exponential factors merged. `powsimp` is slow on a long formula."""
    exponentials, others = sp.sift(
        sp.Mul.make_args(product), lambda factor: isinstance(factor, sp.exp), binary=True
    )
    return sp.Mul(*others) * sp.exp(sp.Add(*(factor.exp for factor in exponentials)))
