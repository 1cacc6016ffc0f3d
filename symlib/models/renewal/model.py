"""RenewalDamage: the model, its joint transform and its moments."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, lru_cache, partial
from typing import Any

import sympy as sp

from symlib.checking.routes import ExpressionRoute
from symlib.component import Component
from symlib.distributions.base import Distribution
from symlib.distributions.moments import as_order, where_finite
from symlib.distributions.named.degenerate import as_law
from symlib.distributions.originals import original
from symlib.errors import DomainError
from symlib.expressions.inputs import Parameter, Seed, as_generator, one_of, to_expr, whole_number
from symlib.expressions.offering import offered
from symlib.expressions.requirements import Requirement, nonnegative, positive
from symlib.expressions.steps import Step
from symlib.expressions.symbols import names_of, substitute, t
from symlib.formula import Formula
from symlib.models.renewal import functional, premises, simulation
from symlib.models.renewal.functional import CAUSES, Arguments, X
from symlib.models.renewal.lattice import on_the_lattice
from symlib.models.renewal.lifetime import RenewalLifetime
from symlib.models.renewal.margins import Margin
from symlib.models.renewal.marks import INFINITY, IndependentMarks, JointMarks, Marks, P, Q, Sampler
from symlib.models.renewal.quantities import ShockCount
from symlib.numerics.inversion import InverseLaplace
from symlib.transforms import tidy

_WEIGHTS = {name: sp.Dummy(name) for name in Arguments._fields}


@dataclass(frozen=True, repr=False)
class RenewalDamage(Component):
    """Damage A(t) = drift·t + X₁ + … + X_N(t), which fails on reaching `threshold`.

    The gaps δ between shocks and the sizes X are independent draws from `gaps` and `shocks`.
    `delay` and `initial_damage` are the time t₀ and size X₀ of a zeroth shock, as numbers or laws.
    For a size that depends on its gap, use `from_joint_transform`.
    """

    gaps: Distribution | Parameter
    shocks: Distribution | Parameter
    drift: Parameter
    threshold: Parameter
    _: KW_ONLY
    delay: Distribution | Parameter = None
    initial_damage: Distribution | Parameter = None
    _joint: JointMarks | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        laws = {name: getattr(self, name) for name in ("gaps", "shocks", "delay", "initial_damage")}
        needed = ("gaps", "shocks") if self._joint is None else ()
        self._store(
            **{n: as_law(law, n) for n, law in laws.items() if law is not None or n in needed},
            drift=to_expr(self.drift, "drift"),
            threshold=to_expr(self.threshold, "threshold"),
        )

    @classmethod
    def from_joint_transform(
        cls,
        gamma: Callable[[sp.Expr, sp.Expr], sp.Expr] | Parameter,
        drift: Parameter,
        threshold: Parameter,
        *,
        sampler: Sampler | None = None,
        delay: Any = None,
        initial_damage: Any = None,
    ) -> "RenewalDamage":
        """The model with γ(α, θ) = E exp(−α(X + drift·δ) − θδ), which includes the drift.

        `gamma` is a function of two arguments, or an expression in `alpha` and `theta`. To
        simulate, give `sampler(n, rng)`, which returns n gaps and their n shocks.
        """
        alpha, theta = P, Q - to_expr(drift, "drift") * P
        if callable(gamma) and not isinstance(gamma, sp.Expr | Formula):
            transform = to_expr(gamma(alpha, theta), "gamma")
        else:
            transform = substitute(to_expr(gamma, "gamma"), {"alpha": alpha, "theta": theta})
        joint = JointMarks(tidy(transform), sampler)
        start = {"delay": delay, "initial_damage": initial_damage}
        return cls(None, None, drift, threshold, **start, _joint=joint)

    def _requirements(self) -> Iterator[Requirement]:
        self._reserve(t)
        if self._joint is None and self.gaps.support[1] == 0:
            raise DomainError("the gaps between shocks must not all be 0")
        if self._joint is None and self.shocks.support[1] == 0 == self.drift:
            raise DomainError("with no drift and shocks of size 0, the system never fails")
        yield nonnegative("drift", self.drift)
        yield positive("threshold", self.threshold)

    @cached_property
    @offered
    def lifetime(self) -> RenewalLifetime:
        """τ_ν, the failure time."""
        return RenewalLifetime(self)

    @property
    @offered
    def failure_damage(self) -> Margin:
        """S_ν, the damage at failure: the threshold itself if wear caused it, and else more."""
        return Margin(self, "failure_damage")

    @property
    @offered
    def pre_failure_time(self) -> Margin:
        """t_{ν−1}, the time of the last shock that the system survived, or 0."""
        return Margin(self, "pre_failure_time")

    @property
    @offered
    def pre_failure_damage(self) -> Margin:
        """A_{ν−1}, the damage just after the last shock that the system survived, or 0."""
        return Margin(self, "pre_failure_damage")

    @property
    @offered
    def shock_count(self) -> ShockCount:
        """ν, the number of the first shock that comes at or after the failure."""
        return ShockCount(self, "shock_count")

    @offered
    def joint_transform(
        self,
        alpha: Parameter = None,
        beta: Parameter = None,
        vartheta: Parameter = None,
        theta: Parameter = None,
        *,
        xi: Parameter = 1,
        cause: str | None = None,
    ) -> Formula:
        """Φ_ν = E ξ^ν·exp(−α·A_{ν−1} − β·S_ν − ϑ·t_{ν−1} − θ·τ_ν).

        An argument that is left out is the symbol of its name. With a `cause`, "degradation" or
        "shock", the expectation is over the failures of that cause alone.
        """
        given = {"alpha": alpha, "beta": beta, "vartheta": vartheta, "theta": theta}
        for name in (name for name, value in given.items() if value is None):
            given[name] = sp.Symbol(name, positive=True)
            if name in names_of(sp.Tuple(*self.free_symbols)):
                raise DomainError(f"the model has a parameter {name}: pass another symbol for it")
        weights = [to_expr(value, name) for name, value in given.items()]
        eta = -sp.log(to_expr(xi, "xi"), evaluate=xi == 1)
        return self._transform(Arguments._make([*weights, eta]), cause, "Φ")

    @offered
    def probability(self, cause: str) -> Formula:
        """The probability that the failure is by "degradation", or by a "shock"."""
        return self._transform(Arguments(), one_of(cause, CAUSES, "cause"), f"P({cause} failure)")

    def moment(self, cause: str | None = None, **orders: Any) -> Formula:
        """A mixed moment: `moment(lifetime=1, failure_damage=2)` is E τ_ν·S_ν².

        With a `cause`, the expectation is over the failures of that cause alone.
        """
        powers = {_name(name): as_order(n, f"the order of {name}") for name, n in orders.items()}
        as_order(sum(powers.values()), "the order of a moment", most=functional.HIGHEST_MOMENT)
        if powers.keys() == {"lifetime"} and cause is None:
            return self.lifetime.moment(powers["lifetime"])
        weights = Arguments(**{name: _WEIGHTS[name] for name in powers})
        transform = functional.joint(self.drift, weights, cause)
        derivative = functional.at_zero(transform, {_WEIGHTS[k]: n for k, n in powers.items()})
        name = "E " + " · ".join(
            k.replace("_", " ") + f"^{n}" * (n != 1) for k, n in powers.items()
        )
        text = f"{name}: differentiate the joint transform of Theorem 3 at 0"
        found = self._invert(derivative, text).replace(name=name)
        own = partial(premises.of_moment, self, found.expr, powers, cause)
        return self._grounded(found, own, sum(powers.values()))

    @offered
    def covariance(self, first: Any, second: Any) -> Formula:
        """The covariance of two quantities, such as `model.lifetime`, or of their names."""
        names = [_name(first), _name(second)]

        def centred(product: sp.Expr, *means: sp.Expr) -> sp.Expr:
            return where_finite(lambda both, one, other: both - one * other, product, *means)

        product = self.moment(None, **{name: names.count(name) for name in names})
        means = [self.moment(None, **{name: 1}) for name in names]
        found = Formula.combine(centred, product, *means)
        expr = tidy(found.expr) if found.is_closed_form else found.expr
        words = [name.replace("_", " ") for name in dict.fromkeys(names)]
        name = f"Var {words[0]}" if len(words) == 1 else f"Cov({', '.join(words)})"
        steps = (*found.steps, Step("Subtract the product of the means", expr))
        own = partial(premises.of_covariance, self, expr, names, [m.expr for m in means])
        return self._grounded(found.replace(expr=expr, name=name, steps=steps), own, 2)

    def simulate(self, n: int, rng: Seed = None) -> simulation.Failures:
        """n independent failures. `rng` is a seed or a NumPy generator."""
        self._require_numbers("simulation")
        first = None if self.delay is None and self.initial_damage is None else self._first
        numbers = float(self.drift), float(self.threshold), whole_number(n, "the number of paths")
        return simulation.simulate(self._marks, first, *numbers, as_generator(rng))

    @property
    def _marks(self) -> Marks:
        return self._joint or IndependentMarks(self.gaps, self.shocks)

    @property
    def _first(self) -> IndependentMarks:
        laws = (self.delay, self.initial_damage)
        return IndependentMarks(*(as_law(0, "") if law is None else law for law in laws))

    def _with_laws(self, expr: sp.Expr) -> sp.Expr:
        return functional.with_laws(expr, self._marks, self._first)

    def _transform(self, weights: Arguments, cause: str | None, name: str) -> Formula:
        transform = functional.joint(self.drift, weights, cause)
        found = self._invert(transform, "Theorem 3 gives the transform in M").replace(name=name)
        return self._grounded(
            found, partial(premises.of_transform, self, found.expr, weights, cause)
        )

    def _invert(self, transform: sp.Expr, text: str) -> Formula:
        """The original at the threshold of a transform in `X` that holds placeholders."""
        moments = functional.moments_in(transform, self._marks, self._first)
        concrete = self._with_laws(transform)
        # A moment that exists for some parameters only is a Piecewise, which ends in ∞.
        cases = [case for case in concrete.atoms(sp.Piecewise) if case.args[-1].expr == INFINITY]
        concrete = concrete.xreplace({case: case.args[0].expr for case in cases})
        found = _original(concrete, self.threshold).after(Step(text, concrete))
        if found.expr.has(INFINITY):
            found = self._with_infinite_moment(found)
        elif cases:
            found = Formula.combine(lambda f: where_finite(lambda _: f, sp.Add(*moments)), found)
        return found.replace(requires=self.requires)

    def _with_infinite_moment(self, found: Formula) -> Formula:
        """∞, unless the infinite moment has no weight, as when every shock comes too late."""
        if (
            found.symbols == (INFINITY,)
            and Formula(found.expr.diff(INFINITY).subs(INFINITY, 1))() == 0
        ):
            return found.subs({INFINITY: 1})
        return Formula(sp.oo, steps=[Step("It needs a moment that is infinite", sp.oo)])


@lru_cache(maxsize=256)
def _original(transform: sp.Expr, threshold: sp.Expr) -> Formula:
    """Failure is on reaching M, so each quantity is continuous from the left in M."""
    lattice = on_the_lattice(transform, X, threshold)
    if lattice is None:
        return original(transform, X, threshold, side="left")
    route = ExpressionRoute(
        "numerical inversion", InverseLaplace(transform, X, threshold, side="left")
    )
    step = Step("Damage is a whole number, so apply the D-operator of Theorem 1", lattice)
    return Formula(lattice, steps=[step], route=route)


def _name(quantity: Any) -> str:
    if isinstance(quantity, RenewalLifetime):
        return "lifetime"
    return one_of(getattr(quantity, "name", quantity), Arguments._fields, "a quantity")
