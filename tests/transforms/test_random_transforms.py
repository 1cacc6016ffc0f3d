"""Random transforms, built from the rules' own shapes, inverted exactly and numerically."""

import random

import pytest
import sympy as sp

from symlib.numerics.evaluate import evaluate_precisely
from symlib.numerics.inversion import InverseLaplace
from symlib.transforms import invert_exactly, transform_exactly

s, t = sp.Symbol("s"), sp.Symbol("t", positive=True)


class Builder:
    """Draws parameters as numbers, or as symbols that know more or less about their values."""

    def __init__(self, seed):
        self.random, self.point = random.Random(seed), {}

    def positive(self, top=3):
        value = sp.Rational(self.random.randint(1, int(12 * top) - 1), 12)
        return self._symbol(value, positive=True) if self.random.random() < 0.5 else value

    def real(self):
        value = sp.Rational(self.random.randint(-20, 30), 11)
        assumptions = self.random.choice([None, {"real": True}, {}])
        return self.positive() if assumptions is None else self._symbol(value, **assumptions)

    def _symbol(self, value, **assumptions):
        name = f"p{len(self.point)}"
        self.point[name] = value
        return sp.Symbol(name, **assumptions)

    def pole(self):
        return (s + self.real()) ** -self.random.randint(1, 2)

    def poles(self):
        quadratic = 1 / (s**2 + self.real() * s + self.positive())
        return self.random.choice([1, 1 / s, self.pole(), quadratic, self.pole() / s])

    def rational(self):
        return self.pole() * self.poles() * self.poles()

    def mobius(self):
        return sp.exp(self.real() / s) * s ** -self.positive() * self.poles()

    def power(self):
        return (s + self.real()) ** -self.random.choice([sp.S.Half, self.positive()]) * self.poles()

    def two_powers(self):
        return (s + self.real()) ** -self.positive() * (self.positive() * s + 1) ** -self.positive()

    def bessel(self):
        return (s**2 + self.real() * s + self.real()) ** -self.positive()

    def square_root(self):
        return sp.exp(-self.positive() * sp.sqrt(s)) / (sp.sqrt(s) + self.real()) * self.poles()

    def quadratic_root(self):
        root = self.random.choice([sp.sqrt(s**2 + self.real()), sp.sqrt(s * (s + self.real()))])
        power = self.random.choice([1, self.pole()])
        return sp.exp(-self.positive(1) * root) * power / root

    def busy_period(self):
        root = sp.sqrt(s**2 + self.real())
        return (s + root) ** -self.positive() * self.random.choice([1, 1 / root, self.pole()])

    def mittag_leffler(self):
        return s ** -self.positive() / (s ** self.positive(2) + self.real()) ** self.positive()

    def stable(self):
        return sp.exp(-self.positive() * s ** self.positive(0.9)) * s ** -self.positive()

    def logarithm(self):
        options = [sp.log(1 + self.real() / s), sp.atan(self.real() / (s + self.positive()))]
        return self.random.choice(options) * self.poles()

    def lattice(self):
        step = self.real() * sp.exp(-(self.positive(1) + sp.S.Half) * s)
        options = [1 / (1 - step), sp.exp(step), 1 / (s + step), (1 + step) ** -self.positive()]
        return self.random.choice(options) * self.pole()

    def disguised(self, transform):
        """The transform after a shift, a change of scale and a delay, each taken or not."""
        for variable in (s + self.real(), self.positive() * s):
            if self.random.random() < 0.4:
                transform = transform.subs(s, variable)
        return transform * self.random.choice([1, 1, sp.exp(-self.positive(1) * s)])


KINDS = [
    *(Builder.rational, Builder.mobius, Builder.power, Builder.two_powers, Builder.bessel),
    *(Builder.square_root, Builder.quadratic_root, Builder.busy_period, Builder.mittag_leffler),
    *(Builder.stable, Builder.logarithm, Builder.lattice),
]


def draw(kind, seed):
    builder = Builder(f"{kind.__name__} {seed}")
    transform = builder.disguised(kind(builder))
    return transform, {**builder.point, "t": sp.Rational(builder.random.randint(300, 400), 101)}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_exact_inversion_agrees_with_numerical(kind, seed):
    transform, point = draw(kind, seed)
    exact = evaluate_precisely(invert_exactly(transform, s, t).expr, point, 12)
    numerical = evaluate_precisely(InverseLaplace(transform, s, t), point, 10)
    assert abs(exact - numerical) <= 1e-9 * abs(numerical)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "kind", [Builder.rational, Builder.power, Builder.two_powers, Builder.mittag_leffler]
)
def test_forward_transform_undoes_inversion(kind, seed):
    transform, point = draw(kind, seed)
    again = transform_exactly(invert_exactly(transform, s, t).expr, t, s).expr
    point["s"] = 60 + 7 * sp.I
    expected = evaluate_precisely(transform, point, 15)
    assert abs(evaluate_precisely(again, point, 15) / expected - 1) < 1e-13
