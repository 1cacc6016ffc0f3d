"""What formulas mean. The expected side is Python, so it does not pass through the parser."""

import pytest
import sympy as sp
from sympy import Integral, Rational, Sum, erfc, exp, gamma, log, oo, pi, sin, sqrt

from symlib.expressions.parsing import parse
from symlib.expressions.special import MarcumQ, MittagLeffler

a, b, c, d, k, n, p, s, t, u, x, y, M = sp.symbols("a b c d k n p s t u x y M", positive=True)
lam, mu, alpha, eta, sigma = sp.symbols("lambda mu alpha eta sigma", positive=True)
k0 = sp.Symbol("k", integer=True, nonnegative=True)
k1 = sp.Symbol("k", integer=True, positive=True)
real_u = sp.Symbol("u", real=True)
half = Rational(1, 2)


def S(name):
    return sp.Symbol(name, positive=True)


def cases(*rows):
    return sp.Piecewise(*rows[:-1], (rows[-1], True))


PLAIN = {
    "a + b*c - d/2": a + b * c - d / 2,
    "-x^2 + 2**-x": -(x**2) + 2**-x,
    "a^b^c": a ** (b**c),
    "a/b/c*d": a * d / (b * c),
    "a*-b - -c": c - a * b,
    "0.1 + 1e-3 + .5 + 2.*x + 1.e2": Rational(100601, 1000) + 2 * x,
    "x^23": x**23,
    "29.5%": Rational(59, 200),
    "2x + 3(x + y) + (a + b)(c + d)": 5 * x + 3 * y + (a + b) * (c + d),
    "x^2y": x**2 * y,
    "p^k(1-p)^(n-k)": p**k * (1 - p) ** (n - k),
    "lambda*lam": lam * S("lam"),
    "lambda(a + b)": lam * (a + b),
    "gamma*gamma(a + b)": S("gamma") * gamma(a + b),
    "beta(a, b) + beta(a + b)": sp.beta(a, b) + S("beta") * (a + b),
    "E*I + S*N + Q + i": S("E") * S("I") + S("S") * S("N") + S("Q") + S("i"),
    "ab + rate_max + x1": S("ab") + S("rate_max") + S("x1"),
    "e^(-x) + 1/e + pi": exp(-x) + exp(-1) + pi,
    "c*s**2 + d*s + e": c * s**2 + d * s + S("e"),
    "n!/(k!*(n-k)!)": sp.factorial(n) / (sp.factorial(k) * sp.factorial(n - k)),
    "|x - 1| + ||a - 1| - b|": abs(x - 1) + abs(abs(a - 1) - b),
    "ln(x) + log(x, 2) + log10(y) + sin x": log(x) + log(x, 2) + log(y, 10) + sin(x),
    "sin(x)^2 + cos^2(x)": sin(x) ** 2 + sp.cos(x) ** 2,
    "exp(-x)*I_0(x)": exp(-x) * sp.besseli(0, x),
    "Gamma(a) + Gamma(a, x)": gamma(a) + sp.uppergamma(a, x),
    "hyper([a], [b, c], x) + hyper((), (b,), x)": sp.hyper([a], [b, c], x) + sp.hyper([], [b], x),
    "hyp2f1(a, b, c, x)": sp.hyper([a, b], [c], x),
    "Sum(x**k/k!, (k, 0, oo))": Sum(x**k0 / sp.factorial(k0), (k0, 0, oo)),
    "integrate(abs(u), (u, -1, x))": Integral(abs(real_u), (real_u, -1, x)),
    "Piecewise((a, (x > 1) & (x <= 2)), (b, True))": cases((a, (x > 1) & (x <= 2)), b),
    "Piecewise((a, (x > 2) | (x < 1)), (b, True))": cases((a, (x > 2) | (x < 1)), b),
    "Derivative(x**3, x, 2) + diff(sin(t), t)": 6 * x + sp.cos(t),
    "MarcumQ(1, a, b) + MittagLeffler(a, x)": MarcumQ(1, a, b) + MittagLeffler(a, x),
    "exp(-lambda*t)*x^{2}": exp(-lam * t) * x**2,
    "e^{-at}": exp(-a * t),
    "a*b    (12)": a * b,
}

UNICODE = {
    "2λμM/(aλ + μ)³": 2 * lam * mu * M / (a * lam + mu) ** 3,
    "λ·e^(−λt)": lam * exp(-lam * t),
    "1 – e⁻ᵃᵗ": 1 - exp(-a * t),
    "𝑎𝑏² + 𝜆𝑡": a * b**2 + lam * t,
    "𝑒𝑥𝑝(−𝑥)": exp(-x),
    "√(2π)σ + √x + ∛y": sqrt(2 * pi) * sigma + sqrt(x) + sp.cbrt(y),
    "ρ₁ − ρ₂²": S("rho_1") - S("rho_2") ** 2,
    "x⁻¹ × 10⁻³": 1 / (1000 * x),
    "x²³": x**23,
    "½x + a\u00a0÷\u2009b": x / 2 + a / b,
    "\ufb02oor(x)": sp.floor(x),
    "µ + ϑ − θ": mu + S("vartheta") - S("theta"),
    "φ − ϕ": S("varphi") - S("phi"),
    "Γ(α)I₀(2√(λt))": gamma(alpha) * sp.besseli(0, 2 * sqrt(lam * t)),
    "exp(−at)": exp(-a * t),
    "∫₀^∞ e^(−x) dx": Integral(exp(-x), (x, 0, oo)),
    "⌊t/a⌋ + x̄": sp.floor(t / a) + S("x_bar"),
    "₁F₁(a; b; x)": sp.hyper([a], [b], x),
    "\ufeffa\u200b + b": a + b,
}

LATEX = {
    r"\frac{\lambda M}{D} + \frac{\mu}{D^2}\left(1 - e^{-DM/a}\right)": (
        lam * M / S("D") + mu / S("D") ** 2 * (1 - exp(-S("D") * M / a))
    ),
    r"\frac{\rho_1-\rho_2}{\rho_1+\rho_2} {g}_{k}": (
        (S("rho_1") - S("rho_2")) / (S("rho_1") + S("rho_2")) * S("g_k")
    ),
    r"\eta \left(\sqrt{2-\eta^2} + \eta \right)": eta * (sqrt(2 - eta**2) + eta),
    r"2 \pi x": 2 * pi * x,
    r"\frac12 + \dfrac1x + \tfrac\lambda\mu + {a \over b + c}": half
    + 1 / x
    + lam / mu
    + a / (b + c),
    r"\mathrm{e}^{-x}{\rm e}^{-y}\mathrm e^a": exp(-x) * exp(-y) * exp(a),
    r"\bigl[a + b\bigr]\Bigl\{c + d\Bigr\}\,\;\!x": (a + b) * (c + d) * x,
    r"ab^2c \cdot x_1^2 y^2_1": a * b**2 * c * S("x_1") ** 2 * S("y_1") ** 2,
    r"e^xy + \lambda^nt": exp(x) * y + lam**n * t,
    r"T_{\max} + T_\text{eff} + \Phi_\nu + x_{i,j}": S("T_max")
    + S("T_eff")
    + S("Phi_nu")
    + S("x_i_j"),
    r"\hat\lambda_1 + \bar{x} + t^* + a'": S("lambda_hat_1")
    + S("x_bar")
    + S("t_star")
    + S("a_prime"),
    r"\vartheta - \theta + \varepsilon": S("vartheta") - S("theta") + S("varepsilon"),
    r"\sin^2 x + \cos 2\pi t \sin y": sin(x) ** 2 + sp.cos(2 * pi * t) * sin(y),
    r"\tan^{-1} x + \frac{\sin x}{x} + \ln 2/\lambda": sp.atan(x) + sin(x) / x + log(2) / lam,
    r"\ln\frac{a}{b} + \log_2 x + \ln|x-1| + \ln\ln y": log(a / b)
    + log(x, 2)
    + log(abs(x - 1))
    + log(log(y)),
    r"\sin x\, e^{-x}": sin(x) * exp(-x),
    r"\exp\left\{-\left(\frac{t}{\eta}\right)^{k}\right\}": exp(-((t / eta) ** k)),
    r"e^{-x^2/2\sigma^2}": exp(-(x**2) / (2 * sigma**2)),
    r"\frac{k}{\lambda}(x/\lambda)^{k-1} \lambda(\lambda t)^n": k
    * (x / lam) ** (k - 1)
    * (lam * t) ** n,
    r"\sqrt[3]{x} + \sqrt2 + \sqrt[3]{-8}": sp.cbrt(x) + sqrt(2) - 2,
    r"\binom{n}{k} + {n \choose 2} + (a)_n": sp.binomial(n, k) + sp.binomial(n, 2) + sp.rf(a, n),
    r"\frac{\gamma(a, x)}{\Gamma(a)} + \Gamma\left(a, x\right)": sp.lowergamma(a, x) / gamma(a)
    + sp.uppergamma(a, x),
    r"\gamma(a + b)": S("gamma") * (a + b),
    r"I_0(x) + K_{n+1}(x) + J_1^2(x)": sp.besseli(0, x)
    + sp.besselk(n + 1, x)
    + sp.besselj(1, x) ** 2,
    r"I_0 e^{-x}": S("I_0") * exp(-x),
    r"\operatorname{erfc}(x) + \mathrm{erf}\left(y\right) + \text{erfc}\,a": erfc(x)
    + sp.erf(y)
    + erfc(a),
    r"\Phi(x) + \phi(x)": erfc(-x / sqrt(2)) / 2 + exp(-(x**2) / 2) / sqrt(2 * pi),
    r"E_1(x) + E_\alpha(-x) + E_{a,b}(x)": sp.expint(1, x)
    + MittagLeffler(alpha, -x)
    + MittagLeffler(a, b, x),
    r"Q_1(a, b) + B(a, b) + \mathrm{Li}_2(x)": MarcumQ(1, a, b) + sp.beta(a, b) + sp.polylog(2, x),
    r"\psi(x) + \psi'(x) + \psi^{(2)}(x)": sum(sp.polygamma(j, x) for j in range(3)),
    r"x\,{}_2F_1(a, b; c; -x) + {}_0F_1(;b;x)": x * sp.hyper([a, b], [c], -x)
    + sp.hyper([], [b], x),
    r"x\,_1F_1(a; b; x)": x * sp.hyper([a], [b], x),
    r"e^{i t} + \mathrm{i}": exp(sp.I * t) + sp.I,
    r"e^{-\delta(t-s)}": exp(-S("delta") * (t - s)),
    r"\sum_{k=0}^\infty \frac{(\lambda t)^k}{k!} e^{-\lambda t} + 1": (
        Sum((lam * t) ** k0 / sp.factorial(k0) * exp(-lam * t), (k0, 0, oo)) + 1
    ),
    r"\sum\limits^n_{k=1} k / \sum_{k \ge 1} x^k": Sum(k1, (k1, 1, n)) / Sum(x**k1, (k1, 1, oo)),
    r"\sum_{0 \le k < n} k": Sum(k0, (k0, 0, n - 1)),
    r"\sum_{i=1}^2 \prod_{j=1, j \ne i}^2 \frac{a_j}{a_j - a_i}": (
        S("a_2") / (S("a_2") - S("a_1")) + S("a_1") / (S("a_1") - S("a_2"))
    ),
    r"\prod_{k=1}^n (k + a) \prod_{k=1}^n k": sp.Product(k1 + a, (k1, 1, n))
    * sp.Product(k1, (k1, 1, n)),
    r"\int_0^t e^{-u}\,du + a": Integral(exp(-u), (u, 0, t)) + a,
    r"\int_0^\infty e^{-d x} dx": Integral(exp(-d * x), (x, 0, oo)),
    r"\int_a^b x + 1 \,\mathrm{d}x": Integral(x + 1, (x, a, b)),
    r"\int_1^t \frac{dx}{x} + \int_1^t du\, u + a": Integral(1 / x, (x, 1, t))
    + Integral(u, (u, 1, t))
    + a,
    r"\int_0^1 \int_0^y xy \,dx\,dy": Integral(x * y, (x, 0, y), (y, 0, 1)),
    r"\int_{-\infty}^{+\infty} |u| \operatorname{d}\!u": Integral(abs(real_u), (real_u, -oo, oo)),
    r"\int_{0^+}^1 {x\,{d}x} {}+ \int_0^t u \dd u": Integral(x, (x, 0, 1)) + Integral(u, (u, 0, t)),
    r"\frac12\frac13 a \times \\ \times b + 4\,2^n": a * b / 6 + 4 * 2**n,
    r"\int_0^t (t-u) du": Integral(t - u, (u, 0, t)),
    r"\frac{d}{dt} t^2 e^{-t} + \frac{\partial^2}{\partial x^2} x^3": (t**2 * exp(-t)).diff(t)
    + 6 * x,
    r"\left.\frac{d}{ds} \frac{a}{a+s} + s\right|_{s=0}": -1 / a,
    r"\frac{d}{ds} e^{-as} \Big|_{s=0}": -a,
    r"\lim_{t \to \infty} e^{-t}": sp.Limit(
        exp(-sp.Symbol("t", real=True)), sp.Symbol("t", real=True), oo
    ),
    r"\begin{cases} a, & \text{if } 1 < t \le M, \\ 0 & \text{otherwise}. \end{cases}": cases(
        (a, (t > 1) & (t <= M)), 0
    ),
    r"\left\{\begin{array}{ll} a & t \in [1, 2) \\[2pt]"
    r"b & \mbox{for $t \geq 2$}\end{array}\right.": (
        sp.Piecewise((a, (t >= 1) & (t < 2)), (b, t >= 2))
    ),
    r"a\mathbf{1}_{\{t < M\}} + \mathbb{1}(t > b) + 1_{[a, b]}(t)": (
        a * cases((1, t < M), 0) + cases((1, t > b), 0) + cases((1, (t >= a) & (t <= b)), 0)
    ),
    r"(t - a)^+ + (t - b)_+^2 + \min\{a, b\}": sp.Max(t - a, 0)
    + sp.Max(t - b, 0) ** 2
    + sp.Min(a, b),
    r"\left| a - b \right| \lvert x - 1 \rvert \left\lfloor x \right\rfloor": abs(a - b)
    * abs(x - 1)
    * sp.floor(x),
    r"1.5 \times 10^{-3} + 10\,000 + 1{,}000": 11000 + Rational(3, 2000),
    r"\begin{equation}\label{eq:a} a + b. \tag{3.1}\end{equation}": a + b,
    r"$$a + b,$$": a + b,
    r"\[ \displaystyle \frac{a}{b} \,. \qquad (12) \]": a / b,
    "\\begin{aligned} &= a\\left(b + c \\right. \\nonumber \\\\ % note\n"
    "&\\quad \\left. - d\\right) \\\\ &\\times x \\end{aligned}": a * (b + c - d) * x,
    r"{{{\lambda ^2}} \over {{{\left( {a + b} \right)}^2}}}"
    r"{I_0}\left( x \right){\sin ^2}y": lam**2 / (a + b) ** 2 * sp.besseli(0, x) * sin(y) ** 2,
}


SLASH = r"\mathord{\left/ {\vphantom {a {b + c}}} \right. \kern-\nulldelimiterspace}"
LAYOUT = {
    r"a \textcolor{red}{+ b} {\color{blue} - c} \mathbf{- d}": a + b - c - d,
    r"x - \textcolor{red}{a + b} c - {\bf d + y}": x - a + b * c - d + y,
    r"x / \textcolor{red}{a + b} + \textcolor{red}{-c} d": x / a + b - c * d,
    r"\frac{\color{red} a + b}{\mathbf{c + d}} e^{\color{red} x + y}": (a + b)
    / (c + d)
    * exp(x + y),
    r"\exp{\color{red} -x} + {\color{red} a + b \over c} y": exp(-x) + (a + b) / c * y,
    r"{-}x^{n{-}1} \alpha {\text{ + }} b {{ - }} c {- d}": -(x ** (n - 1)) * alpha + b - c - d,
    r"\frac{a}{-b} \sqrt[3]{-8} \cdot {-c} \boxed{x + y}": -2 * a * c * (x + y) / b,
    r"\underbrace{a + b}_{\text{wear, } t > 0} - \overbrace{c d}^\text{shocks}": a + b - c * d,
    r"\underbrace{x}_D \underbrace{(a + b)}^2": x * (a + b) ** 2,
    rf"x {{a {SLASH} {{b + c}}}}": x * a / (b + c),
    rf"{{\raise0.7ex\hbox{{$a$}} \!{SLASH}\!\lower0.7ex\hbox{{${{b + c}}$}}}}": a / (b + c),
    **{
        rf"{binomial} p^k": sp.binomial(n + 1, k) * p**k
        for binomial in (
            r"\begin{pmatrix} n + 1 \\ k \end{pmatrix}",
            r"\left(\begin{array}{c} n + 1 \\ k \end{array}\right)",
            r"\left( {\begin{array}{*{20}c} {n + 1} \\ k \\ \end{array} } \right)",
            r"\left(\genfrac{}{}{0pt}{}{n + 1}{k}\right)",
            r"\genfrac(){0.0pt}{}{n + 1}{k}",
            r"\left({n + 1 \atop k}\right)",
        )
    },
    r"{}_1F_1\left(\begin{matrix} a \\ b \end{matrix}; x\right)": sp.hyper([a], [b], x),
}


@pytest.mark.parametrize(("text", "expected"), {**PLAIN, **UNICODE, **LATEX, **LAYOUT}.items())
def test_a_formula_has_its_natural_reading(text, expected):
    assert parse(text) == expected


@pytest.mark.parametrize(
    ("text", "names", "expected"),
    [
        ("f(x + y)", "f x y", S("f") * (x + y)),
        ("I_0(x + y)", "I_0 x y", S("I_0") * (x + y)),
        ("I_0(x + y)", "x y", sp.besseli(0, x + y)),
        (r"\Gamma(a + b)", "Gamma a b", S("Gamma") * (a + b)),
        (r"\gamma\gamma(a, x)", "gamma a x", S("gamma") * sp.lowergamma(a, x)),
        ("2ab + lambdat", "a b lambda t", 2 * a * b + lam * t),
        (r"\frac{ab}{rate}", "ab rate", S("ab") / S("rate")),
        (r"\frac12 mu^2", "m u", S("m") * u**2 / 2),
        (r"e^2 + \mathrm{e}^x + \pi", "e x pi", S("e") ** 2 + exp(x) + S("pi")),
        (r"e^{i t}", "i t", exp(S("i") * t)),
        (r"\mu_1 + \varepsilon", "mu1 epsilon", S("mu1") + S("epsilon")),
        (r"\delta(t - a)", "t a", sp.DiracDelta(t - a)),
        (r"\int_0^1 d x\, dx", "d", Integral(d * x, (x, 0, 1))),
    ],
)
def test_declared_symbols_settle_the_reading(text, names, expected):
    assert parse(text, names.split()) == expected


def test_declared_symbols_keep_their_assumptions_and_others_may_stay_free():
    z = sp.Symbol("λ", real=True)
    assert parse(r"|\lambda| + a", [z], strict=False) == abs(z) + a


def test_an_abbreviation_is_captured_by_the_variable_that_it_names():
    assert parse(r"\sum_{k=0}^n D", {"D": a * k, "n": n}) == Sum(a * k0, (k0, 0, n))


def test_a_declared_function_is_called():
    f = sp.Function("f")
    assert parse("f(x + y)", [f, x, y]) == f(x + y)


def test_an_atom_at_zero_is_not_dropped():
    assert parse(r"\delta(t) + 1").has(sp.DiracDelta)


def test_a_sum_over_roots():
    total = parse("RootSum(z**3 + a*z + 1, Lambda(z, exp(z*t)))", [a, t])
    assert total.free_symbols == {a, t}
    assert total.poly.all_coeffs() == [1, 0, a, 1]


def test_a_superscript_on_exp_is_its_argument_unless_it_is_a_number():
    assert parse(r"\lambda\exp^{-\lambda t} t") == lam * t * exp(-lam * t)
    assert parse(r"\exp^{2}(x)") == exp(2 * x)
