import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symlib.checking.proof import are_identical

a, b = sp.symbols("a b", positive=True)
u, v = sp.symbols("u v", real=True)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (sp.sqrt(u * v), sp.sqrt(u) * sp.sqrt(v)),
        (sp.sqrt(a**2 - 2 * a * b + b**2), a - b),
        (sp.log(u * v), sp.log(u) + sp.log(v)),
        (sp.sqrt(sp.exp(sp.I * u)), sp.exp(sp.I * u / 2)),
        (sp.sqrt(1 / u), 1 / sp.sqrt(u)),
        (sp.sqrt(sp.erf(a)), sp.erf(a)),
        (sp.exp(a / 2), sp.exp(a / 3)),
        ((a**2 - 1) / (a - 1) + sp.exp(-(10**6) * a), a + 1),
        (sp.oo * a, sp.oo * u),
    ],
)
def test_what_is_false_somewhere_is_not_proved(one, other):
    assert not are_identical(one, other)


def test_the_effort_is_bounded():
    assert not are_identical((a + b + u + v + 1) ** 300, (a + b + u + v + 2) ** 300)


_exprs = st.recursive(
    st.sampled_from([a, b, a + 1, sp.exp(-a * b), sp.sqrt(a + b), b**a, sp.Rational(2, 3)]),
    lambda inner: st.builds(
        lambda one, other, join: join(one, other),
        inner,
        inner,
        st.sampled_from([sp.Add, sp.Mul, lambda p, q: p / q, lambda p, q: p * q**2 + q]),
    ),
    max_leaves=6,
)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(_exprs)
def test_rearrangements_are_proved_and_changes_are_not(expr):
    rearranged = sp.expand(sp.together(expr))
    assert are_identical(expr, rearranged)
    assert not are_identical(expr, rearranged * (1 + a / 10**30))
