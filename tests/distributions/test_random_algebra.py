"""Random laws, three operations deep, against a simulation that uses nothing of symlib."""

import random

import numpy as np
import pytest
import sympy as sp

import symlib as sl

DRAWS = 40_000
LEAVES = [
    (sl.Exponential(2), lambda n, rng: rng.exponential(0.5, n)),
    (sl.Gamma(2, 1), lambda n, rng: rng.gamma(2, 1, n)),
    (sl.Uniform(0, 2), lambda n, rng: rng.uniform(0, 2, n)),
    (sl.Weibull(2, 1), lambda n, rng: rng.weibull(2, n)),
    (sl.Normal(1, 1), lambda n, rng: rng.normal(1, 1, n)),
    (sl.Binomial(2, 0.5), lambda n, rng: rng.binomial(2, 0.5, n)),
    (sl.Law(hazard="1 + 2*x"), lambda n, rng: np.sqrt(0.25 + rng.exponential(1, n)) - 0.5),
]


def given(draw, condition):
    def kept(n, rng):
        draws = draw(40 * n, rng)
        return rng.choice(draws[condition(draws)], n)

    return kept


def operations(first, second, third):
    """Each operation on the first law, as a way to make it and a way to draw it."""
    (a, f), (b, g), (c, h) = first, second, third
    return [
        (lambda: a + b, lambda *n: f(*n) + g(*n)),
        (lambda: a - b, lambda *n: f(*n) - g(*n)),
        (lambda: a * sl.Uniform(1, 2), lambda n, rng: f(n, rng) * rng.uniform(1, 2, n)),
        (lambda: 2 * a + 1, lambda *n: 2 * f(*n) + 1),
        (lambda: 3 - a, lambda *n: 3 - f(*n)),
        (lambda: sl.minimum(a, b), lambda *n: np.minimum(f(*n), g(*n))),
        (lambda: sl.maximum(a, b), lambda *n: np.maximum(f(*n), g(*n))),
        (lambda: sl.k_out_of_n(2, [a, b, c]), lambda *n: np.median([f(*n), g(*n), h(*n)], 0)),
        (lambda: sl.order_statistic(a, r=2, n=3), lambda *n: np.median([f(*n) for _ in "123"], 0)),
        (lambda: sl.truncate(a, -sp.oo, 2), given(f, lambda y: y <= 2)),
        (lambda: a.residual(0.5), lambda *n: given(f, lambda y: y > 0.5)(*n) - 0.5),
        (lambda: a.map("Max(x - 1/2, 0)"), lambda *n: np.maximum(f(*n) - 0.5, 0)),
        (lambda: a.map("x**2"), lambda *n: f(*n) ** 2),
        (
            lambda: sl.mix(sp.Symbol("z", positive=True) * a, z=sl.Mixture([0.5, 0.5], [1, 2])),
            lambda n, rng: rng.integers(1, 3, n) * f(n, rng),
        ),
        (
            lambda: sl.compound(sl.Binomial(2, 0.5), a),
            lambda n, rng: sum(rng.integers(0, 2, n) * f(n, rng) for _ in "12"),
        ),
    ]


def composed(seed):
    chooser = random.Random(seed)
    law = chooser.choice(LEAVES)
    for _ in range(3):
        make, draw = chooser.choice(operations(law, *chooser.choices(LEAVES, k=2)))
        law = make(), draw
    return law


@pytest.mark.parametrize("seed", range(8, 22))
def test_three_operations_deep(seed):
    law, draw = composed(seed)
    draws = draw(DRAWS, np.random.default_rng(seed))
    place = round(float(np.quantile(draws, 0.6)), 2) + 0.003
    share, reach = np.mean(draws > place), 6 / np.sqrt(DRAWS)
    assert float(law.sf(place)) == pytest.approx(share, abs=reach / 2)
    assert float(law.mean()) == pytest.approx(draws.mean(), abs=reach * draws.std())
    assert np.mean(law.rvs(DRAWS, rng=seed) > place) == pytest.approx(share, abs=reach)
