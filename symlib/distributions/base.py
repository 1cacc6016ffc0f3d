"""The base class of every law: its members as Formulas, and its arithmetic."""

import inspect
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from symlib.checking.premises import Grounds, Premise
from symlib.checking.routes import ExpressionRoute, Route, with_grounds
from symlib.checking.simulated import Simulation
from symlib.component import Component, Drawn, unused_name
from symlib.distributions import premises, routes
from symlib.distributions.arguments import as_count, as_function
from symlib.distributions.definition import QUADRATURES, Definition, Function, Z
from symlib.distributions.density_transform import DensityTransform
from symlib.distributions.factors import neat, with_small_tails
from symlib.distributions.moments import HIGHEST_ORDER, as_order, standardised, variance_from
from symlib.distributions.quantiles import quantiles
from symlib.distributions.sampling import Valuation as Valuation
from symlib.distributions.solving import Crossing
from symlib.distributions.user_laws import conditions_of, make_exact
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.binding import put
from symlib.expressions.inputs import Parameter, Seed, as_generator, to_expr, whole_number
from symlib.expressions.offering import offered
from symlib.expressions.requirements import Requirement, nonnegative, positive, real
from symlib.expressions.steps import Step
from symlib.expressions.symbols import s, t, x
from symlib.formula import Formula
from symlib.numerics.inversion import InverseLaplace
from symlib.numerics.program import is_closed_form

OPERATIONS: dict[str, Callable[..., "Distribution"]] = {}
"""The operations that a law's own methods stand for. The package `operations` fills this in."""

_NAMES = {"sf": "P(X > {})", "cdf": "P(X ≤ {})", "pmf": "P(X = {})", "pdf": "density"}
_OPEN_UNIT = sp.Interval.open(0, 1)


@dataclass(frozen=True, repr=False)
class Distribution(Definition):
    """The law of a random variable X: a density on its support, atoms, or both.

    Laws combine by `+`, `-`, `*` and `/`, in which each operand is an independent copy.
    `Law(pdf=…)` makes one from a formula. A family with parameters of its own is a frozen dataclass
    that defines `density`, from which all else is derived:

        @dataclass(frozen=True)
        class Lindley(sl.Distribution):
            theta: sp.Expr

            def density(self, y):
                return self.theta**2 / (1 + self.theta) * (1 + y) * sp.exp(-self.theta * y)
    """

    _has_own_density = False
    _highest_moment = HIGHEST_ORDER

    def __init_subclass__(cls) -> None:
        for kind in ("sf", "cdf", "pdf", "hazard"):
            if inspect.isfunction(own := vars(cls).get(kind)) and own.__code__.co_argcount == 1:
                setattr(cls, kind, _taking_a_point(own, kind))
        if not cls.__module__.startswith("symlib."):
            make_exact(cls)
            cls._has_own_density |= "density" in vars(cls)
            for name in inspect.get_annotations(cls).keys() - vars(cls).keys():
                if name in vars(Distribution):  # a dataclass would take the method for a default
                    setattr(cls, name, field())

    def __post_init__(self) -> None:
        self._store(**{name: to_expr(value, name) for name, value in self._fields().items()})

    @cached_property
    def requires(self) -> tuple[Requirement, ...]:
        """The conditions on symbolic parameters. For a user's law, they are that it is a law."""
        if not (self._has_own_density and self.free_symbols):
            return super().requires
        y = self._place()
        own = conditions_of(self.density(y), y, self.support, self.atoms, self._label)
        return (*super().requires, *(each for each in own if each.value.free_symbols))

    @offered
    def sf(self, at: Parameter = None) -> Formula:
        """P(X > at). With no point it is in `t` if a lifetime went into the law, or else in `x`."""
        return self._curve("sf") if at is None else self._at("sf", at)

    @offered
    def cdf(self, at: Parameter = None) -> Formula:
        """P(X ≤ at)."""
        return self._curve("cdf") if at is None else self._at("cdf", at)

    @offered
    def pdf(self, at: Parameter = None) -> Formula:
        """The density. Atoms are left out."""
        return self._curve("pdf") if at is None else self._at("pdf", at)

    @offered
    def hazard(self, at: Parameter = None) -> Formula:
        """pdf / sf for as long as sf is positive. On the integers it is P(X = at) / P(X ≥ at)."""
        if self._is_count:
            mass = self.pmf(point := self._point_of_mass(at))
            ratio = (mass / (mass + self.sf(point))).replace(name="hazard")
            if not (ratio.is_closed_form and point.is_Symbol and self.support[1] is sp.oo):
                return ratio
            now, later = (self._inside(kind, point) for kind in ("pmf", "sf"))
            return ratio.replace(expr=self._on_support(point, 0, neat(now / (now + later)), 0))
        return self._curve("hazard") if at is None else self._at("hazard", at)

    @offered
    def pmf(self, at: Parameter = None) -> Formula:
        """P(X = at). For a law on the integers, a symbol in `at` stands for a whole number."""
        point = self._point_of_mass(at)
        shared = {z.name for z in self.free_symbols}
        whole = {z.name: z for z in point.free_symbols if z.is_integer and z.name in shared}
        law = self.subs(whole) if whole else self
        value, route = law._mass_at(point), law._route_to_mass(point)
        steps = law._steps_to("pmf", point) if self._on_integers else ()
        return law._expected(_NAMES["pmf"].format(point), value, routes.at(point), route, steps)

    @offered
    def laplace(self) -> Formula:
        """E exp(−sX), in `s`."""
        self._reserve(s)
        found = self._mean_of("E exp(-sX)", self.transform(s), lambda y: sp.exp(-s * y))
        return self._where_convergent(found, -s, sides=[-1])

    @offered
    def mgf(self, at: Parameter = None) -> Formula:
        """E exp(sX), for those real s at which it is known to be finite. `at` is a value of s."""
        if at is None:
            self._reserve(s)
        point = sp.Symbol(s.name, real=True) if at is None else to_expr(at, "the point")

        def growth(y: sp.Expr) -> sp.Expr:
            return sp.exp(point * y)

        value = self._two_sided(-point)
        if value.has(*QUADRATURES, sp.Sum):  # it raises where it diverges
            return self._expected("E exp(sX)", self._expect(growth), growth)
        found = self._expected("E exp(sX)", value, growth)
        return self._where_convergent(found, point, sides=[1, -1])

    @offered
    def moment(self, n: Parameter) -> Formula:
        """E Xⁿ, which is ∞ where it does not exist. The order may be a symbol, or not whole."""
        order = real("the order of a moment", to_expr(n, "the order of a moment")).value
        if order.is_Integer and order >= 0:
            return self._whole_moment(
                as_order(order, "the order of a moment", most=self._highest_moment)
            )
        if order.is_number:
            as_order(sp.ceiling(abs(order)), "the order of a moment")
        if self._is_signed and not (order := as_count(order)).is_integer:
            raise DomainError(f"{self!r} may be negative, so its moments must be of whole orders")
        value, steps = self._power_mean(order), self._steps_to("moment", order)
        return self._expected(f"E X^{order}", value, lambda y: y**order, steps=steps)

    @offered
    def mean(self) -> Formula:
        """E X."""
        return self.moment(1).replace(name="E X")

    @offered
    def var(self) -> Formula:
        """E (X − E X)², which is ∞ where E X² is."""
        mean = self._power_mean(1)
        value = variance_from(self._power_mean(2), mean)
        return self._mean_of("Var X", value, lambda y: (y - mean) ** 2)

    @offered
    def std(self) -> Formula:
        """The square root of the variance."""
        return (self.var() ** sp.S.Half).replace(name="SD X")

    @offered
    def skew(self) -> Formula:
        """E (X − E X)³ / SD³."""
        return self._standardised(3, "skewness")

    @offered
    def kurtosis(self) -> Formula:
        """The excess kurtosis, E (X − E X)⁴ / SD⁴ − 3."""
        return self._standardised(4, "excess kurtosis")

    @offered
    def entropy(self) -> Formula:
        """−E log f(X) for a density f, or −E log P(X = x) for a discrete law, in nats."""
        defined = self._entropy()
        value = neat(self._closed(defined))
        route = routes.unless_same(premises.BY_QUADRATURE, defined, value)
        if route is None and self._has_density:
            route = routes.by_simulation(self, lambda y: -sp.log(self._inside("pdf", y)))
        found = self._recorded("entropy", value, route, [Step("By its definition", defined)])
        return self._resting_on(found, self._premises_of_density)

    @offered
    def expect(self, g: Parameter) -> Formula:
        """E g(X), for a formula g in `x`."""
        function = as_function(g, "g", is_signed=self._is_signed)
        return self._expected("E g(X)", self._expect(function), function)

    @offered
    def ppf(self, q: Any) -> Any:
        """The least x with P(X ≤ x) ≥ q: numbers for numbers, a Formula for symbols."""
        if isinstance(q, str | sp.Expr | Formula) and not to_expr(q, "q").is_number:
            return self._quantile_formula(to_expr(q, "q"))
        if self.free_symbols and np.ndim(q) == 0:
            return self._quantile_formula(to_expr(q, "q"))
        self._require_numbers("a quantile")
        return self._quantiles(q)

    def rvs(self, n: int, rng: Seed = None) -> Samples:
        """n independent draws. `rng` is a seed or a NumPy generator."""
        self._require_numbers("sampling")
        count = whole_number(n, "the number of draws")
        return np.asarray(self._draw(count, as_generator(rng), float), dtype=float)

    @offered
    def map(self, g: Parameter) -> "Distribution":
        """The law of g(X), for a formula g in `x`."""
        return OPERATIONS["map"](self, as_function(g, "g", is_signed=self._is_signed))

    @offered
    def residual(self, age: Parameter) -> "Distribution":
        """The law of X − age, given that X > age."""
        return OPERATIONS["residual"](self, age)

    # With these, `symbol * law` and `np.float64(2) * law` are laws too.
    _op_priority = 30.0
    __array_ufunc__ = None

    def __add__(self, other: Parameter) -> "Distribution":
        return OPERATIONS["add"](self, other)

    def __radd__(self, other: Parameter) -> "Distribution":
        return self + other

    def __mul__(self, other: Parameter) -> "Distribution":
        return OPERATIONS["multiply"](self, other)

    def __rmul__(self, other: Parameter) -> "Distribution":
        return self * other

    def __neg__(self) -> "Distribution":
        return self * -1

    def __sub__(self, other: Parameter) -> "Distribution":
        return self + -(other if isinstance(other, Distribution) else to_expr(other))

    def __rsub__(self, other: Parameter) -> "Distribution":
        return -self + other

    def __truediv__(self, other: Parameter) -> "Distribution":
        return self * (other if isinstance(other, Distribution) else to_expr(other)) ** -1

    def __rtruediv__(self, other: Parameter) -> "Distribution":
        return self**-1 * other

    def __pow__(self, exponent: Parameter) -> "Distribution":
        return OPERATIONS["map"](self, lambda y: y ** to_expr(exponent, "the exponent"))

    # The functions as Formulas

    @property
    def _is_count(self) -> bool:
        """Whether the law is on the integers, and is not just made of constants."""
        return self._on_integers and self._nesting > 0

    @property
    def _variable(self) -> sp.Symbol:
        usual = t if self._is_lifetime else x
        return sp.Symbol(usual.name, real=True) if self._is_signed else usual

    def _curve(self, kind: str) -> Formula:
        """The "sf", "cdf", "pdf" or "hazard", in the law's own variable."""
        self._reserve(y := self._variable)
        if kind == "hazard":
            return self._function(kind, self._ratio_of_curves())
        if kind == "pdf" and self._is_count:
            raise DomainError(f"{self!r} is a law on the integers, with no density: use pmf")
        value = self._pdf(y) if kind == "pdf" else self._everywhere(kind, y)
        route, steps = self._route_to(kind, y), self._steps_to(kind, y)
        return self._function(kind, self._recorded(_NAMES[kind].format(y), value, route, steps))

    def _ratio_of_curves(self) -> Formula:
        y, ratio = self._variable, (self.pdf() / self.sf()).replace(name="hazard")
        if self.support[1] is sp.oo and ratio.is_closed_form:
            inside = neat(self._inside("pdf", y) / self._inside("sf", y))
            return ratio.replace(expr=self._on_support(y, 0, inside, 0))
        return ratio

    def _at(self, kind: str, at: Parameter) -> Formula:
        point, name = to_expr(at, "the point"), self._variable.name
        names = {each.name: each for each in self.free_symbols}
        if name in names:  # a parameter has the name of the variable, which is free to give way
            other = sp.Symbol(unused_name(name, names), **names[name].assumptions0)
            moved = self.subs({name: other})._at(kind, put(point, {names[name]: other}))
            return moved.subs({other.name: names[name]})
        if point.is_extended_real is False:
            raise DomainError(f"the point must be real, but is {point}")
        if (point.is_infinite and kind != "hazard") or (point.is_negative and not self._is_signed):
            return self._beyond(kind, point)
        found: Formula = getattr(self, kind)().subs({name: point})
        if self._is_signed and found.is_closed_form:
            found = found.replace(expr=with_small_tails(found.expr))
        if found.expr.has(sp.Integral) and is_closed_form(value := self._closed(found.expr)):
            route = ExpressionRoute("quadrature", found.expr)
            steps = (*found.steps, Step("Integrate", value := neat(value)))
            found = found.replace(
                expr=value, steps=steps, route=route.resting_on(routes.grounds(found))
            )
        return found.replace(requires=(*found.requires, *getattr(at, "requires", ())))

    def _beyond(self, kind: str, point: sp.Expr) -> Formula:
        """The function at ∞, or to the left of all the law."""
        value = self._everywhere("pdf" if kind == "hazard" else kind, point)
        if value in (0, 1):
            return self._recorded(f"{kind}({point})", value, None)
        simulated = routes.by_simulation(self, routes.at(sp.oo))
        never = self._expected("P(X = ∞)", self._never, routes.at(sp.oo), simulated)
        return never if kind == "sf" else 1 - never

    def _point_of_mass(self, at: Parameter) -> sp.Expr:
        if at is None:
            self._reserve(self._variable)
        point = (
            sp.Symbol(self._variable.name, real=True) if at is None else to_expr(at, "the point")
        )
        return as_count(point) if self._on_integers else point

    def _function(self, kind: str, formula: Formula) -> Formula:
        """The "sf", "cdf", "pdf" or "hazard", with its premises."""
        own = self._premises_of_curve(kind, formula)
        if formula.route and formula.route.name == premises.BY_QUADRATURE:  # and no transform
            grounds = self._grounds(partial(premises.of_mass, self)), self._grounds(own)
            return formula.replace(route=with_grounds(formula.route, grounds))
        return self._grounded(formula, own)

    def _premises_of_curve(self, kind: str, formula: Formula) -> Callable[[], Iterable[Premise]]:
        y, survival = self._variable, self._survival_function
        return partial(premises.of_function, kind, formula.expr, y, survival, self._simulation)

    def _route_to(self, kind: str, y: sp.Symbol) -> Route | None:
        """A second way to the "sf", "cdf" or "pdf"."""
        is_invertible = not (self._is_signed or self._on_integers)
        if kind == "pdf":
            if not is_invertible:
                return routes.SlopeRoute(self._everywhere("sf", y), y)
            return ExpressionRoute(routes.BY_INVERSION, InverseLaplace(self.transform(Z), Z, y))
        if not self._inside(kind, y).has(sp.Integral, sp.Sum):
            defined = self._sf_by_quadrature(y) if kind == "sf" else self._cdf_by_quadrature(y)
            everywhere = self._on_support(y, int(kind == "sf"), defined, int(kind == "cdf"))
            return ExpressionRoute(premises.BY_QUADRATURE, everywhere)
        if not is_invertible:
            return routes.by_simulation(self, routes.beside(y, above=kind == "sf"))
        transform = self.transform(Z) if kind == "cdf" else 1 - self.transform(Z)
        # The automatic method would give back the integral itself.
        method = "independent" if transform.has(DensityTransform) else "auto"
        return ExpressionRoute(routes.BY_INVERSION, InverseLaplace(transform / Z, Z, y, method))

    def _route_to_mass(self, point: sp.Expr) -> Route:
        return routes.by_simulation(self, routes.at(point))

    def _quantiles(self, q: Any) -> Any:
        low, high = map(float, self.support)
        places = [low]
        with suppress(DomainError):  # a lattice has no end
            places += map(float, self._masses)
        found = quantiles(q, self.cdf(), self.sf(), self._variable.name, places, high, low)
        return np.round(found) if self._on_integers else found

    def _quantile_formula(self, q: sp.Expr) -> Formula:
        level, y = Requirement("q", q, _OPEN_UNIT), self._place()
        cdf = self._everywhere("cdf", y)
        crossing = Crossing(cdf - q, y, *self.support)
        crossing = sp.floor(crossing + sp.S.Half) if self._on_integers else crossing
        exact = self._quantile(q)
        route: Route = ExpressionRoute("numerical solution", crossing)
        if exact is None:
            route = routes.QuantileRoute(self, q)
        steps = [Step("Solve for the least y at which this is q", put(cdf, {y: self._variable}))]
        found = self._recorded("quantile", crossing if exact is None else exact, route, steps)
        found = found.replace(requires=(*found.requires, level))
        return self._resting_on(found, self._premises_of_density)

    # Means as Formulas

    def _whole_moment(self, n: int) -> Formula:
        found = self._mean_of(f"E X^{n}", self._power_mean(n), lambda y: y**n)
        return found.after(*self._steps_to("moment", sp.Integer(n))) if n else found

    def _standardised(self, order: int, name: str) -> Formula:
        moments = [self.moment(n) for n in range(1, order + 1)]
        found = Formula.combine(standardised, *moments)
        value = neat(found.expr)
        return found.replace(
            expr=value, name=name, steps=(*found.steps, Step(f"The {name}", value))
        )

    def _two_sided(self, z: sp.Expr) -> sp.Expr:
        """E exp(−zX), also for a law whose `transform` is kept for what cannot be negative."""
        return self.transform(z)

    def _where_convergent(self, formula: Formula, u: sp.Expr, sides: Sequence[int]) -> Formula:
        """`formula`, for those u at which E exp(uX) is known to be finite."""
        if (sides == [-1] and not self._is_signed) or _is_entire(self._two_sided(Z)):
            return formula
        margins = []
        for side in sides:
            rate, name = self._decay(side), "the margin by which the transform converges"
            growth = side * (u if u.is_extended_real else sp.re(u))
            if rate is not sp.oo:
                margins.append((nonnegative if rate == 0 else positive)(name, rate - growth))
        return formula.replace(requires=(*formula.requires, *margins))

    def _mean_of(self, name: str, value: sp.Expr, function: Function) -> Formula:
        """`value` as E function(X), for a power or an exponential."""
        return self._expected(name, value, function)

    def _expected(
        self,
        name: str,
        value: sp.Expr,
        function: Function,
        route: Route | None = None,
        steps: Iterable[Step] = (),
    ) -> Formula:
        """`value` as E function(X). Its route starts from the definition, which draws check."""
        if value.has(sp.nan, sp.zoo):
            raise DomainError(f"{name} has no value for {self!r}")
        if route is None and self._nesting <= routes.DEEPEST:
            route = routes.unless_same(premises.BY_QUADRATURE, self._expectation(function), value)
        route = route or routes.by_simulation(self, function)
        found = self._recorded(name, value, route, steps)
        return self._resting_on(
            found, partial(self._premises_of_mean, name, value, routes.held(function))
        )

    def _recorded(
        self, name: str, expr: sp.Expr, route: Route | None, steps: Iterable[Step] = ()
    ) -> Formula:
        steps = [*steps, Step(f"{name} of {self!r}", expr)]
        return self._formula(expr, name=name, steps=steps, route=route)

    def _steps_to(self, kind: str, at: sp.Expr) -> Iterable[Step]:
        """How a function at a point, or a "moment" of an order, was derived."""
        return ()

    # Premises

    def _resting_on(self, formula: Formula, own: Callable[[], Iterable[Premise]]) -> Formula:
        """A result that uses no transform, with its premises."""
        return formula.replace(route=with_grounds(formula.route, [self._grounds(own)]))

    def _grounds_as_operand(self) -> Iterator[Grounds]:
        """What an operation takes from this law without deriving it again."""
        yield self._grounds(self._premises_of_operand)

    def _premises_of_operand(self) -> Iterator[Premise]:
        yield from premises.of_mass(self)
        yield from self._premises_of_values()

    def _premises(self, order: int) -> Iterable[Premise]:
        yield from premises.of_mass(self)
        yield premises.of_transform(self)
        yield from premises.of_moments(self, order)

    def _premises_of_mean(self, name: str, value: sp.Expr, function: Function) -> Iterator[Premise]:
        return self._premises_of_density()

    def _premises_of_density(self) -> Iterator[Premise]:
        yield from premises.of_mass(self)
        y = sp.Symbol("<y>", **self._variable.assumptions0)
        yield from premises.of_draws(self._everywhere("sf", y), y, self._simulation)

    def _premises_of_values(self) -> Iterable[Premise]:
        """That the mean and the tails, which callers take as they are, follow from the density."""
        yield from premises.of_moments(self, 1)
        yield from premises.of_tails(self)

    def _survival_function(self) -> sp.Expr:
        return self.sf().expr

    @property
    def _simulation(self) -> Simulation:
        return Simulation(self, Distribution.rvs, share=routes.share_of_paths(self))

    # As an argument of a law, a process or a model

    def _symbol_for_draws(self, name: str) -> sp.Symbol:
        """A symbol that SymPy knows to have the values of this law."""
        kind = self._kind_of_values(integer=self._on_integers)
        return sp.Symbol(name, **kind | ({"positive": True} if self.support[0].is_positive else {}))

    def _drawn_once(
        self, owner: type[Component], parameter: inspect.Parameter, taken: Container[str]
    ) -> Drawn | None:
        is_unbounded = parameter.name in owner._signed_parts and self.support[0] is -sp.oo
        if not (is_unbounded or parameter.annotation in (Any, sp.Expr, "Parameter", "sp.Expr")):
            return None
        symbol = self._symbol_for_draws(unused_name("z", taken))
        return Drawn(symbol, symbol, self)

    def _requirements_as(self, name: str, owner: Component) -> Iterator[Requirement]:
        if isinstance(owner, Definition) or name in owner._signed_parts or not self._is_signed:
            return
        if (low := self.support[0]).is_extended_negative:
            raise DomainError(
                f"{name} of {type(owner).__name__} must not be negative, but {self!r} reaches "
                f"down to {low}: use truncate(law, 0, oo)"
            )
        yield nonnegative(f"the least {name}", low)


def _is_entire(transform: sp.Expr) -> bool:
    """Whether it is made of sums, products and exponentials of Z, and so converges everywhere."""
    powers = (each.exp for each in transform.atoms(sp.Pow) if each.base.has(Z))
    functions = (each for each in transform.atoms(sp.Function) if each.has(Z))
    is_plain = all(e.is_integer and e.is_nonnegative for e in powers)
    is_plain = is_plain and all(isinstance(each, sp.exp) for each in functions)
    return is_plain and is_closed_form(transform)


def _taking_a_point(method: Callable[[Any], Formula], kind: str) -> Callable[..., Formula]:
    """An override such as `sf(self)`, which then also takes a point."""

    def at_a_point(self: Distribution, at: Parameter = None) -> Formula:
        return method(self) if at is None else self._at(kind, at)

    at_a_point.__name__, at_a_point.__doc__ = kind, method.__doc__
    return at_a_point
