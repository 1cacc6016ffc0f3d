"""How each function is called in mpmath and in NumPy, as templates over its arguments."""


def _calls(module: str, same: str, **renamed: str) -> dict[str, str]:
    names = {name: name for name in same.split()} | renamed
    return {name: f"{module}.{other}({{all}})" for name, other in names.items()}


_CIRCULAR = "sin cos tan sinh cosh tanh"

MPMATH = {
    **_calls(
        "mpmath",
        f"exp log {_CIRCULAR} cot sec csc coth sech csch asin acos atan acot asec acsc asinh "
        "acosh atanh acoth asech acsch atan2 sinc sign floor frac re im arg factorial binomial "
        "gamma loggamma beta zeta polylog lerchphi erf erfc erfi erfinv fresnels fresnelc expint "
        "li besseli besselj besselk bessely airyai airybi legendre hermite",
        ceiling="ceil",
        conjugate="conj",
        factorial2="fac2",
        RisingFactorial="rf",
        FallingFactorial="ff",
        LambertW="lambertw",
        polygamma="psi",
        Ei="ei",
        Si="si",
        Ci="ci",
        Shi="shi",
        Chi="chi",
        elliptic_k="ellipk",
        elliptic_e="ellipe",
        elliptic_f="ellipf",
        chebyshevt="chebyt",
        chebyshevu="chebyu",
        assoc_laguerre="laguerre",
        hyper="hyper",
        meijerg="meijerg",
        betainc="betainc",
        uppergamma="gammainc",
        TricomiU="hyperu",
    ),
    "Abs": "abs({0})",
    "HeldNumber": "({0})",
    "HeldPower": "mpmath.power({all})",
    "Min": "min({all})",
    "Max": "max({all})",
    "Mod": "(({0}) % ({1}))",
    "Heaviside": "({1} if {0} == 0 else mpmath.mpf({0} > 0))",
    "DiracDelta": "(mpmath.inf if {0} == 0 else mpmath.mpf(0))",
    "KroneckerDelta": "mpmath.mpf({0} == {1})",
    "harmonic": "(lambda _n, _m: mpmath.harmonic(_n) if _m == 1 "
    "else mpmath.zeta(_m) - mpmath.zeta(_m, _n + 1))({all})",
    "catalan": "(mpmath.binomial(2 * ({0}), {0}) / ({0} + 1))",
    "lowergamma": "mpmath.gammainc({0}, 0, {1})",
    "betainc_regularized": "mpmath.betainc({all}, regularized=True)",
    "erfcinv": "mpmath.extraprec(1100)(lambda _p: mpmath.erfinv(1 - _p))({0})",
    "airyaiprime": "mpmath.airyai({0}, 1)",
    "airybiprime": "mpmath.airybi({0}, 1)",
    "laguerre": "mpmath.laguerre({0}, 0, {1})",
    "GammaP": "_mp_gamma_tail({all}, upper=False)",
    "GammaQ": "_mp_gamma_tail({all}, upper=True)",
    # Differentiate whichever tail is the small one.
    "GammaQSlope": "(lambda _a, _z: (1 if _z > _a else -1) * mpmath.diff("
    "lambda _b: _mp_gamma_tail(_b, _z, _z > _a), _a, direction=1))({all})",
    "MarcumP": "_mp_marcum({all}, upper=False)",
    "MarcumQ": "_mp_marcum({all}, upper=True)",
    "MittagLeffler": "_mp_mittag_leffler({all})",
    "Wright": "_mp_wright({all})",
    "StablePDF": "_mp_stable({all}, 'pdf')",
    "StableCDF": "_mp_stable({all}, 'cdf')",
    "StableSF": "_mp_stable({all}, 'sf')",
}

NUMPY = {
    **_calls(
        "np",
        f"exp log {_CIRCULAR} sign",
        Abs="abs",
        re="real",
        im="imag",
        arg="angle",
        conjugate="conj",
        atan="arctan",
        asinh="arcsinh",
    ),
    **_calls(
        "special", "gamma erf erfc erfi", besseli="iv", besselj="jv", besselk="kv", bessely="yv"
    ),
    **{
        name: f"(1 / np.{inverse}({{0}}))"
        for name, inverse in zip(
            ("csc", "sec", "cot", "csch", "sech", "coth"), _CIRCULAR.split(), strict=True
        )
    },
    **_calls("np.emath", "", asin="arcsin", acos="arccos", atanh="arctanh"),
    "factorial": "special.gamma({0} + 1)",
    "HeldNumber": "({0})",
    "HeldPower": "np.power({0}, {1})",
    "sinc": "np.sinc(({0}) / np.pi)",
}
"""NumPy and SciPy functions that take complex arguments."""

NUMPY_REAL = {
    **_calls("np", "floor", ceiling="ceil", Mod="mod", Heaviside="heaviside", atan2="arctan2"),
    **_calls(
        "special",
        "beta erfinv erfcinv",
        binomial="binom",
        RisingFactorial="poch",
        Ei="expi",
        polygamma="polygamma",
        GammaP="gammainc",
        GammaQ="gammaincc",
    ),
    "DiracDelta": "np.where({0} == 0, np.inf, 0.0)",
    "KroneckerDelta": "np.where({0} == {1}, 1.0, 0.0)",
    "Min": "np.min(np.broadcast_arrays({all}), axis=0)",
    "Max": "np.max(np.broadcast_arrays({all}), axis=0)",
}
"""Those that take only real arguments."""

NUMPY_POSITIVE = {
    "loggamma": "special.gammaln({0})",
    "lowergamma": "(special.gamma({0}) * special.gammainc({all}))",
    "uppergamma": "(special.gamma({0}) * special.gammaincc({all}))",
    "MarcumP": "stats.ncx2.cdf(({2}) ** 2, 2 * ({0}), ({1}) ** 2)",
    "MarcumQ": "stats.ncx2.sf(({2}) ** 2, 2 * ({0}), ({1}) ** 2)",
}
"""Those that also need their first argument to be positive."""
