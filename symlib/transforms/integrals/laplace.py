"""The exact Laplace transform of an expression."""

from collections import defaultdict

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.binding import put, renamed_apart, unliftable
from symlib.expressions.powers import replaced
from symlib.expressions.sizes import EXPONENT
from symlib.expressions.special import GammaP, GammaQ
from symlib.expressions.steps import Derived, Step
from symlib.numerics.program import outermost_limit
from symlib.transforms.algebra import factored
from symlib.transforms.asymptotics import leading_term
from symlib.transforms.delays import Impulse
from symlib.transforms.finite_sums import convergent_sum
from symlib.transforms.integrals.pairs import RULES, Image, P, mellin, of_exponential
from symlib.transforms.integrals.shapes import Product, by_window, multiplied_out, read_product
from symlib.transforms.inverse import by_cases
from symlib.transforms.normal_form import normal_form
from symlib.transforms.orders import with_high_orders_hidden, with_long_fractions_hidden
from symlib.transforms.partial_fractions import SumOverRoots
from symlib.transforms.ratios import TooLarge
from symlib.transforms.search import summary
from symlib.transforms.terms import NoClosedForm, S, T, is_rational, linear_terms, polynomial
from symlib.transforms.tidying import size, tidy

MAX_DEPTH = 6
_EASILY_INVERTED = (sp.exp, sp.log, sp.asinh, sp.acosh, sp.erfc, sp.expint, sp.besselk)


def transform_exactly(
    original: sp.Expr, t: sp.Symbol, s: sp.Symbol, *, to_invert: bool = True
) -> Derived | None:
    """∫₀^∞ exp(−st)·original dt in closed form, for s far enough to the right, or None.

    A DiracDelta at 0 counts in full. Where convergence at 0 depends on the parameters, the result
    is a Piecewise that is undefined elsewhere.

    A transform that is wanted `to_invert` does without the forms that numerical inversion takes
    worse than the integral itself, such as sums of series that cancel.
    """
    if isinstance(original, sp.Piecewise) and not any(case.cond.has(t) for case in original.args):
        return by_cases(original, lambda piece: transform_exactly(piece, t, s, to_invert=to_invert))
    if any(p.exp.is_Rational and abs(p.exp) > EXPONENT for p in original.atoms(sp.Pow)):
        return None
    original, fractions = with_long_fractions_hidden(original, t)
    original, wholes = with_high_orders_hidden(original)
    original = renamed_apart(original, [t, s, *original.free_symbols])
    impulses = {
        delta: Impulse(delta.args[0].xreplace({t: T}), (*delta.args, 0)[1])
        for delta in original.atoms(sp.DiracDelta)
        if delta.has(t)
    }
    work = _Transformer(to_invert)
    try:
        image = work.transform(original.xreplace({**impulses, t: T}))
        expr = min(tidy(image), factored(image), key=size) if is_rational(image, P) else tidy(image)
    except (NoClosedForm, TooLarge, ZeroDivisionError, DomainError):
        return None
    escaped = sp.Tuple(image, *work.conditions).free_symbols - original.free_symbols - {P}
    if escaped or image.has(sp.nan, sp.zoo):
        return None
    expr = expr.xreplace({P: s})
    if work.conditions:
        expr = sp.Piecewise((expr, sp.And(*work.conditions)))
    if (expr := replaced(expr, fractions | wholes)).has(sp.nan, sp.zoo):
        return None
    return Derived(expr, (*map(Step, dict.fromkeys(work.rules)), Step("Collect the terms", expr)))


class _Transformer:
    """One forward transform in progress. Its results are functions of `P`."""

    def __init__(self, to_invert: bool) -> None:
        self._to_invert = to_invert
        self.rules: list[str] = []
        self.conditions: list[sp.Basic] = []
        self._depth = 0

    def transform(self, original: sp.Expr) -> sp.Expr:
        if self._depth >= MAX_DEPTH:
            raise NoClosedForm
        self._depth += 1
        try:
            original = _with_periods_counted(original)
            if loops := [each for each in sp.preorder_traversal(original) if _is_linear(each)]:
                return self._termwise(original, loops[0])
            windows = by_window(original).items()
            return sp.Add(*(self._windowed(part, low, high) for (low, high), part in windows))
        finally:
            self._depth -= 1

    def _termwise(self, original: sp.Expr, loop: sp.Expr) -> sp.Expr:
        """The transform of an original that is linear in `loop`, a sum or an integral."""
        marker, (body, index, low, high) = sp.Dummy(), outermost_limit(loop)
        line = polynomial(original.xreplace({loop: marker}), marker)
        if not line or max(line) != 1 or index in line[1].free_symbols:
            raise NoClosedForm
        self.rules.append("Transform under the sign of the sum or integral")
        if high is sp.oo:
            n = sp.Dummy("n", integer=True, nonnegative=True)
            image = convergent_sum(self.transform(line[1] * put(body, {index: low + n})), n)
        else:
            image = loop.func(unliftable(self.transform(line[1] * body), index), (index, low, high))
        return image + self.transform(line.get(0, sp.S.Zero))

    def _windowed(self, original: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        if original.has(Impulse):
            return self._with_impulses(original, low, high)
        if (low, high) != (0, sp.oo):
            self.rules.append("f(t − d), switched on at t = d, has the transform exp(−ds)·F(s)")
        if high is sp.oo:
            return self._from(original, low)
        try:
            return self._from(original, low) - self._from(original, high)
        except NoClosedForm:
            return sp.exp(-low * P) * _beta_window(original.xreplace({T: T + low}), high - low)

    def _with_impulses(self, original: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        total, ordinary = sp.S.Zero, sp.S.Zero
        for term in multiplied_out(original):
            impulse = next((f for f in sp.Mul.make_args(term) if isinstance(f, Impulse)), None)
            if impulse is None:
                ordinary += term
                continue
            line, order = polynomial(impulse.args[0], T) or {}, impulse.args[1]
            if (
                max(line, default=0) != 1
                or (low, high) != (0, sp.oo)
                or (term / impulse).has(Impulse)
            ):
                raise NoClosedForm
            place = factored(-line.get(0, 0) / line[1])
            weight = (term / impulse * sp.exp(-P * T)).diff(T, order).xreplace({T: place})
            weight /= abs(line[1]) * (-line[1]) ** order
            total += sp.Piecewise((weight, place >= 0), (0, True))
            self.rules.append("δ(t − d) has the transform exp(−ds)")
        if ordinary.has(Impulse) and not ordinary.has(sp.Sum):
            raise NoClosedForm
        return total + (
            self._from(ordinary, low) if high is sp.oo else self._windowed(ordinary, low, high)
        )

    def _from(self, original: sp.Expr, start: sp.Expr) -> sp.Expr:
        """The transform of the original, switched on at `start`."""
        moved = original.xreplace({T: T + start})
        total, plain = sp.S.Zero, []
        for term in (
            multiplied_out(moved) if moved.has(sp.Sum, sp.RootSum) else sp.Add.make_args(moved)
        ):
            if any(part.has(T) for part in term.atoms(sp.floor, sp.RootSum)):
                total += self._summed(term)
            else:
                plain += multiplied_out(term)
        return sp.exp(-start * P) * (total + self._plain(plain))

    def _plain(self, terms: list[sp.Expr]) -> sp.Expr:
        total, doubtful = sp.S.Zero, defaultdict(list)
        for piece, coefficient in linear_terms(sp.Add(*terms), T).items():
            try:
                constant, rate, product = read_product(piece)
                image = self._by_rules(product)
            except NoClosedForm:
                if self._to_invert:
                    raise
                constant, rate, image = sp.S.One, sp.S.Zero, of_exponential(piece)
                self.rules.append(summary(of_exponential))
            total += coefficient * constant * _shifted(image.expr, rate)
            if not image.order.is_positive:
                doubtful[image.order.as_coeff_Add()[1]].append((image.order, coefficient * piece))
        for group in doubtful.values():
            orders, pieces = zip(*group, strict=True)
            order = orders[0] if len(group) == 1 else _order_at_zero(sp.Add(*pieces))
            if order.is_extended_real is False:
                order = sp.re(order)
            if order.is_nonpositive:
                raise NoClosedForm
            if not order.is_extended_positive:
                self.conditions.append(order > 0)
        return total

    def _by_rules(self, product: Product) -> Image:
        for rule in RULES:
            rules, conditions = len(self.rules), len(self.conditions)
            try:
                image = rule(product, self.transform)
            except NoClosedForm:
                image = None
            if image is not None and not (self._to_invert and _inverts_badly(rule, image)):
                self.rules.append(summary(rule))
                return image
            del self.rules[rules:], self.conditions[conditions:]
        raise NoClosedForm

    def _summed(self, term: sp.Expr) -> sp.Expr:
        """A term that sums over roots, or over the periods that have begun."""
        sums = [
            f for f in sp.Mul.make_args(term) if isinstance(f, sp.Sum | sp.RootSum) and f.has(T)
        ]
        if len(sums) == 1 and isinstance(sums[0], sp.RootSum) and not sums[0].poly.has(T):
            (root,), body = sums[0].fun.args
            image = self.transform(term / sums[0] * body)
            return SumOverRoots.of(sums[0].poly.as_expr(root), root, image)
        n = sp.Dummy("n", integer=True, nonnegative=True)
        if len(sums) == 1 and isinstance(sums[0], sp.Sum):
            summand, index, first, last = outermost_limit(sums[0])
            lag, count = _period(last)
            if not (count - first).is_Integer or count > first or (term / sums[0]).has(sp.floor):
                raise NoClosedForm
            delay = (n + first - count) * lag
            body = term / sums[0] * summand.xreplace({index: n + first})
            piece = self.transform(body.xreplace({T: T + delay}))
        elif not sums and len(floors := [f for f in term.atoms(sp.floor) if f.has(T)]) == 1:
            if (phased := self._out_of_phase(term, floors[0])) is not None:
                return phased
            lag, count = _period(floors[0])
            delay = n * lag
            body = term.xreplace({floors[0]: n + count, T: T + delay})
            piece = self._windowed(body, sp.S.Zero, lag) if count.is_integer else sp.nan
        else:
            raise NoClosedForm
        self.rules.append("Add the transforms of the periods, which form a series in exp(−ds)")
        return _cancelled(convergent_sum(piece * sp.exp(-delay * P), n), lag)

    def _out_of_phase(self, term: sp.Expr, floor: sp.floor) -> sp.Expr | None:
        """The transform if the floor falls, or first steps within a period; else None."""
        line = polynomial(floor.args[0], T) or {}
        if max(line, default=0) != 1:
            return None
        if line[1].is_negative:
            return self.transform(term.xreplace({floor: -sp.floor(-floor.args[0]) - 1}))
        phase = line.get(0, sp.S.Zero)
        if phase.is_integer or not (line[1].is_positive and phase.is_real):
            return None
        count = sp.floor(phase)
        first = (count + 1 - phase) / line[1]
        later = term.xreplace({floor: sp.floor(line[1] * T) + count + 1, T: T + first})
        before = self._windowed(term.xreplace({floor: count}), sp.S.Zero, first)
        return before + sp.exp(-first * P) * self.transform(later)


def _inverts_badly(rule: object, image: Image) -> bool:
    functions = (f for f in image.expr.atoms(sp.Function) if f.has(P))
    return rule is mellin and not all(isinstance(f, _EASILY_INVERTED) for f in functions)


def _is_linear(part: sp.Basic) -> bool:
    """Whether `part` is a sum or an integral, with t in its body alone, that can be taken outside.

    Its range is finite, or else each term of the sum starts a fixed time after the last.
    """
    if not isinstance(part, sp.Sum | sp.Integral) or len(part.limits[-1]) != 3:
        return False
    body, index, low, high = outermost_limit(part)
    if not body.has(T) or sp.Tuple(low, high).has(T) or low.is_infinite:
        return False
    starts = (f.args[0] for f in sp.Mul.make_args(body) if isinstance(f, sp.Heaviside | Impulse))
    is_train = any(
        u.diff(T).is_positive and (polynomial(u, index) or {}).get(1, T).is_negative for u in starts
    )
    return not high.is_infinite or (high is sp.oo and isinstance(part, sp.Sum) and is_train)


def _cancelled(image: sp.Expr, lag: sp.Expr) -> sp.Expr:
    """The image as one fraction in z = exp(−ds)."""
    z = sp.Dummy("z")
    periods = {e: factored(-e.exp / (lag * P)) for e in image.atoms(sp.exp)}
    in_z = image.xreplace({e: z**n for e, n in periods.items() if n.is_Integer})
    return factored(in_z).xreplace({z: sp.exp(-lag * P)})


def _order_at_zero(original: sp.Expr) -> sp.Expr:
    """The ν with original ~ t^(ν−1), for terms that may cancel, as in (1 − cos t)/t²."""
    return 1 - leading_term(normal_form(original.xreplace({T: 1 / S})))[0]


def _period(count: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """(d, k) with count = floor(t/d) + k."""
    whole, floor = count.as_independent(T, as_Add=True)
    line = (polynomial(floor.args[0], T) or {}) if isinstance(floor, sp.floor) else {}
    if (
        max(line, default=0) != 1
        or not line[1].is_positive
        or not line.get(0, sp.S.Zero).is_integer
    ):
        raise NoClosedForm
    return 1 / line[1], whole + line.get(0, 0)


def _with_periods_counted(original: sp.Expr) -> sp.Expr:
    """The original with all that is periodic written with floor, apart from single points."""

    def rewritten(part: sp.Expr) -> sp.Expr:
        first, last = part.args[0], part.args[-1]
        if isinstance(part, sp.Abs) and isinstance(first, sp.sin):
            return (-1) ** sp.floor(first.args[0] / sp.pi) * first
        if isinstance(part, sp.Abs) and isinstance(first, sp.cos):
            return (-1) ** sp.floor(first.args[0] / sp.pi + sp.S.Half) * first
        if isinstance(part, sp.sign) and isinstance(first, sp.sin):
            return (-1) ** sp.floor(first.args[0] / sp.pi)
        if isinstance(part, sp.Mod | sp.frac):
            modulus = last if isinstance(part, sp.Mod) else 1
            return first - modulus * sp.floor(first / modulus)
        if isinstance(part, GammaP | GammaQ) and first.has(sp.floor) and first.is_integer:
            k = sp.Dummy("k", integer=True, nonnegative=True)
            poisson = sp.exp(-last) * sp.Sum(last**k / sp.factorial(k), (k, 0, first - 1))
            return poisson if isinstance(part, GammaQ) else 1 - poisson
        return sp.floor(first) + 1 if isinstance(part, sp.ceiling) else part

    return original.replace(lambda part: isinstance(part, sp.Function) and part.has(T), rewritten)


def _shifted(image: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """The image at P + rate. Powers and logarithms of P + a + iω are put in polar form."""
    wave = sp.expand(rate).coeff(sp.I)
    moved = P + factored(rate - sp.I * wave)
    polar = {}
    if wave != 0:
        wave, sign = (-wave, -1) if wave.could_extract_minus_sign() else (wave, 1)
        norm, angle, unit = moved**2 + wave**2, sp.atan(wave / moved), sign * sp.I
        is_elementary = all(f.func is sp.log for f in image.atoms(sp.Function) if f.has(P))
        polar[sp.log(P)] = sp.log(norm) / 2 + unit * angle
        for part in (part for part in image.atoms(sp.Pow) if part.base == P):
            n = part.exp
            if n.is_Integer and n < 0:
                polar[part] = (moved - unit * wave) ** -n * norm**n
            elif not n.is_Integer and is_elementary:
                polar[part] = norm ** (n / 2) * (sp.cos(n * angle) + unit * sp.sin(n * angle))
    return image.xreplace({P: P + rate, **polar})


def _beta_window(original: sp.Expr, length: sp.Expr) -> sp.Expr:
    """The transform of terms t^(ν−1)·(length − t)^(μ−1)·exp(−at) over 0 < t < length."""
    total = sp.S.Zero
    for term in multiplied_out(original):
        constant, rate, product = read_product(term)
        base, power = next(iter(product.powers.items()), (length - T, sp.S.Zero))
        scale, nu, mu = factored(base / (length - T)), product.order, power + 1
        if product.exponent or len(product.powers) > 1 or scale.has(T):
            raise NoClosedForm
        if not (nu.is_positive and mu.is_positive):
            raise NoClosedForm
        area = sp.gamma(nu) * sp.gamma(mu) / sp.gamma(nu + mu) * length ** (nu + mu - 1)
        total += constant * scale**power * area * sp.hyper([nu], [nu + mu], -length * (P + rate))
    return total
