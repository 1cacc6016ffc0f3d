"""What is refused, why, and where."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symlib.errors import ParseError
from symlib.expressions.parsing import parse


def refusal(text, symbols=None):
    with pytest.raises(ParseError) as caught:
        parse(text, symbols)
    error = caught.value
    assert 0 <= error.position <= len(text)
    assert "\n" not in str(error)
    return error


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("1/2x", "1/(2 x)", "(1/2) x"),
        (r"a/bc + \pi", "a/(b c)", "(a/b) c"),
        (r"\lambda/\mu e^{-t}", r"\lambda/(\mu e^{-t})", r"(\lambda/\mu) e^{-t}"),
        ("f(x + y)", "a function f", "f*(x + y)"),
        (r"\lambda(t)", "a function lambda", r"\lambda*(t)"),
        ("I_0(x) + I_0", "besseli", "I_0*(x)"),
        (r"\delta(t - a)", "DiracDelta", r"\delta*(t - a)"),
        (r"E_\nu(x)", "expint", "MittagLeffler"),
        (r"\lambda^23", "^{23}", "^{2} 3"),
        ("e^-λt", "e^(-λ t)", "(e^-λ) t"),
        ("e⁻ˣ²", "x^2", "x_2"),
        (r"0\cdot25", "0.25", "0*25"),
        ("(λ + μ)−1", "superscript lost", "a subtraction"),
        ("p(1 − p)n−1", "superscript lost", "a subtraction"),
        ("1·96σ", "1.96", "1*96"),
        ("a + 1.2 × 10−3 t", "10^-3", "10 - 3"),
        ("1.2 × 103", "10^3", "103"),
        ("x + O(x^2)", "terms of that order", "O*(x^2)"),
        (r"\left[-e^{-x}\right]_0^t", "between limits", "rising factorial"),
        ("[x^2]_a^b", "between limits", "rising factorial"),
        ("e^2x", "e^(2 x)", "(e^2) x"),
        ("1 − e−λt", "superscript lost", "the number e"),
        ("I_0(1 - p)", "besseli", "I_0*(1 - p)"),
        (r"\sin\sqrt{a} t", r"\sin(\sqrt{a} t)", r"\sin(\sqrt{a}) t"),
        ("√2π", "√(2π)", "(√2)π"),
        (r"\sin x/2", r"\sin(x /2)", r"\sin(x) /2"),
        (r"\ln x (1 + x)", r"\ln(x (1 + x))", r"\ln(x) (1 + x)"),
        (r"\ln^{-1} x", "inverse", "reciprocal"),
        (r"2\frac{1}{2}", r"2 + \frac{1}{2}", r"2 * \frac{1}{2}"),
        (r"\frac{2e-1}{x}", r"2 \times 10^{-1}", "2 e - 1"),
        (r"\frac12 mu^2", r"\mu", "m u"),
        ("y^{(n)}", "a power", "a derivative"),
        ("(a + b) (12)", "a factor", "the equation's number"),
        (r"\prod_{k=1}^n k e^{-t}", "repeats e^{-t}", "times e^{-t}"),
    ],
)
def test_ambiguity_is_refused_with_both_readings(text, first, second):
    message = refusal(text).message
    assert first in message
    assert second in message


@pytest.mark.parametrize(
    ("text", "position", "cause"),
    [
        ("", 0, "empty"),
        ("x ( x + 1", 2, "never closed"),
        ("x + 1)", 5, "closes nothing"),
        (r"\left( a \right]", 15, "closed by ]"),
        ("a + * b", 4, "unexpected *"),
        ("λ² +", 4, "ends too soon"),
        ("λ² ? 1", 3, "no meaning"),
        ("y = x + 1", 2, "one side"),
        (r"x, \quad x > 0", 1, "without its conditions"),
        ("0,5", 1, "decimals with a point"),
        ("2 3", 2, "operator is missing"),
        ("(a + b)2", 7, "operator is missing"),
        ("hello world", 6, "operator is missing"),
        ("5 % 2", 2, "unexpected %"),
        (r"a \pm b", 2, "two formulas"),
        (r"(1 + \left[{n \atop k}\right])", 14, "not in the vocabulary"),
        (r"a \lg x", 2, "base 10 or 2"),
        (r"\underbrace{a}_{\text{wear}} + * b", 31, "unexpected *"),
        (r"\begin{pmatrix} a & b \\ c & d \end{pmatrix}", 0, "not in the vocabulary"),
        (r"\left[\genfrac{}{}{0pt}{}{n}{k}\right]", 6, "not in the vocabulary"),
        (r"1 + x + \cdots", 8, "ellipsis"),
        (r"a \\ b", 2, "new line"),
        (r"\lamda + 1", 0, r"did you mean \lambda?"),
        ("besseil(0, x)", 0, "did you mean bessel"),
        ("HeldPower(2*x, 10**9)", 0, "not in the vocabulary"),
        ("λ\nλ + μ", 1, "fraction that lost its bar"),
        ("exp(1, 2)", 0, "arguments"),
        ("sin + 1", 0, "needs an argument"),
        ("a + 1/0", 6, "divides by zero"),
        ("nan", 0, "not a number"),
        ("(a, b)", 0, "list"),
        ("1 + (x > 1)", 4, "condition"),
        (r"\int_0^1 x", 0, "no differential"),
        (r"\int x\,dx", 0, "limits"),
        (r"\int_0^t e^{-u} dF(u)", 16, "density"),
        (r"\int_0^t u\,dG(t - u)", 12, "density"),
        (r"\sum_k k", 0, "range"),
        (r"\sum_{k=1}^n x_k", 13, "changes with its subscript"),
        (r"\frac{dy}{dx}", 0, "not a function"),
        (r"\mathbb{E}[X]", 0, "expectation"),
        ("\frac{a}{b}", 0, "control character"),
        ("a + \theta", 4, "control character"),
        ("__import__('os')", 0, "unexpected"),
        ("x.real", 1, "unexpected"),
        ("eval(x + 1)", 0, "not in the vocabulary"),
        ("lambda x: x", 8, "unexpected"),
    ],
)
def test_a_fault_is_named_and_placed(text, position, cause):
    error = refusal(text)
    assert cause in error.message
    assert error.position == position


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("lamda*x", "lambda?"),
        ("x + m", "M?"),
        (r"\vartheta", "theta?"),
        ("2*Mx", "M*x?"),
        ("I*x", "sqrt(-1)"),
    ],
)
def test_an_undeclared_symbol_suggests_the_nearest(text, hint):
    assert refusal(text, ["lambda", "x", "M", "theta"]).message.endswith(hint)


def test_an_abbreviation_takes_no_arguments():
    t = sp.Symbol("t", positive=True)
    assert "takes no arguments" in refusal("R(t)", {"R": sp.exp(-t), "t": t}).message


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9**9",
        "0.5**100000",
        "factorial(10**9)",
        "(10**9)!",
        "1e999999999",
        "1e-999999999",
        "9" * 5000,
        "(" * 10_000,
        "(" * 500 + "x" + ")" * 500,
        "x" + "^x" * 5000,
        r"\sqrt" * 5000 + " x",
        "sin " * 5000 + "x",
        "x+" * 60_000 + "x",
        "9**4000*" * 5000 + "1",
        "(2*x)**(10**9)",
        "((x**9999)**9999)",
        "(2**(10**9*x))**(1/x)",
        "exp(10**9*log(2))",
        "exp(exp(exp(exp(10))))",
        "root(2, 1e-9)",
        "binomial(10**9, 10**8)",
        "gamma(10**9)",
        "legendre(10**6, x)",
        "zeta(10**6)",
        "sqrt(10**3999 + 1)",
        "binomial(pi, 10**4)",
        "Derivative(tan(x), x, 10**6)",
        "Subs(x!, x, 10**9)",
        r"\sum_{k=1}^{1000000} x_k",
    ],
    ids=lambda text: text[:24],
)
def test_enormous_input_meets_a_limit(text):
    assert "limit" in refusal(text).message


@pytest.mark.parametrize(
    "text",
    [
        "+".join(f"{n}*x**{n}" for n in range(1, 1500)),
        "(" * 64 + "x" + ")" * 64,
        r"\cfrac{1}{1+" * 60 + "x" + "}" * 60,
        "1000!*a + 2**10000*b + 1e-300*c + 0.99**1000*x + binomial(10**6, 3)",
        "exp(10**6)*erfc(1000)",
    ],
    ids=lambda text: text[:24],
)
def test_large_real_formulas_fit(text):
    assert parse(text).is_positive is not False


PIECES = r"""
    a x e d i I f 1 23 0 0.5 + - * / ^ _ ( ) [ ] { } | ! , ; . = < ' & % \\ \frac \sqrt \sum
    \int \prod \lim \left \right \left. \right| \sin \log \Gamma \bar \mathrm \text \infty \to
    \in \over \substack \partial \begin{cases} \end{cases} \mathbf{1} dx _0 ^1 _{k=0} {}_1F_1
    exp Sum Piecewise RootSum Lambda hyper diff Max ² ₁ √ λ \, \{ \}
"""


@settings(max_examples=600, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*PIECES.split(), " "]), max_size=9))
def test_any_text_is_read_or_refused(pieces):
    try:
        assert isinstance(parse(" ".join(pieces)), sp.Expr)
    except ParseError as error:
        assert error.position is not None
