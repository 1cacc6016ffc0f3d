"""The stated closed forms for Wiener strength are used only once they are proved."""

import pytest
import sympy as sp

import symlib as sl
from symlib.models.shock_degradation import wiener

MODEL = sl.ShockDegradation(sl.Wiener("mu", 1), 1, sl.Frechet("c", 1))


@pytest.fixture(autouse=True)
def fresh_proofs():
    for proof in (wiener._prove_failure_transform, wiener._prove_cure_rate):
        proof.cache_clear()


def bessel(sign, a, b, w):
    """A solution of the homogeneous equation."""
    return w ** ((a + b) / 2) * sp.besseli(sign * (a - b), 2 * sp.sqrt(w))


def test_the_steps_say_what_was_done():
    for formula in (MODEL.lifetime.laplace(), MODEL.lifetime.cure_rate()):
        assert any("stated, and verified exactly" in step.text for step in formula.steps)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda f, a, b, w: f.replace(sp.hyper, lambda p, q, z: sp.hyper([2], q, z)), "rec"),
        (lambda f, a, b, w: f.replace(sp.hyper, lambda p, q, z: sp.hyper(p, q, -z)), "arg"),
        (lambda f, a, b, w: 2 * f, "first terms"),
        (lambda f, a, b, w: f + 1, "outside the series"),
        (lambda f, a, b, w: f + bessel(1, a, b, w), "growth"),
        (lambda f, a, b, w: f + bessel(1, a, b, w) - bessel(-1, a, b, w), "at c = 0"),
    ],
)
def test_a_wrong_transform_is_refused(monkeypatch, fault, words):
    stated = wiener._stated_failure_transform
    monkeypatch.setattr(wiener, "_stated_failure_transform", lambda *at: fault(stated(*at), *at))
    with pytest.raises(sl.SymlibError, match=words):
        wiener.failure_transform(wiener.Quadratic(sp.S.One, sp.S.One), sp.S.One, sl.s)


def test_a_wrong_cure_rate_is_refused(monkeypatch):
    stated = wiener._stated_cure_rate
    monkeypatch.setattr(wiener, "_stated_cure_rate", lambda shape, w: stated(shape, w) / 2)
    with pytest.raises(sl.SymlibError, match="at c = 0"):
        wiener.never_failing(wiener.Quadratic(-sp.S.One, sp.S.One), sp.S.One)
