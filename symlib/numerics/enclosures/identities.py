"""Functions that are bounded by way of others."""

from collections.abc import Callable

import sympy as sp

from symlib.expressions.special.held_power import HeldPower

_MAX_WRITTEN_TERMS = 24

_IDENTITIES: dict[type, Callable[..., sp.Expr | None]] = {
    sp.sinh: lambda z: (sp.exp(z) - sp.exp(-z)) / 2,
    sp.cosh: lambda z: (sp.exp(z) + sp.exp(-z)) / 2,
    sp.tanh: lambda z: 1 - 2 / (sp.exp(2 * z) + 1),
    sp.tan: lambda z: sp.sin(z) / sp.cos(z),
    sp.sinc: lambda z: sp.sin(z) / z,
    sp.asinh: lambda z: sp.log(z + sp.sqrt(z**2 + 1)),
    sp.acosh: lambda z: sp.log(z + sp.sqrt(z + 1) * sp.sqrt(z - 1)),
    sp.atanh: lambda z: (sp.log(1 + z) - sp.log(1 - z)) / 2,
    sp.arg: lambda z: sp.im(sp.log(z), evaluate=False),
    sp.ceiling: lambda z: -sp.floor(-z, evaluate=False),
    sp.erf: lambda z: 1 - sp.erfc(z),
    sp.expint: lambda n, z: z ** (n - 1) * sp.uppergamma(1 - n, z, evaluate=False),
    sp.binomial: lambda n, k: sp.gamma(n + 1) / (sp.gamma(k + 1) * sp.gamma(n - k + 1)),
    sp.RisingFactorial: lambda z, n: sp.gamma(z + n) / sp.gamma(z),
    sp.catalan: lambda n: sp.gamma(2 * n + 1) / (sp.gamma(n + 1) * sp.gamma(n + 2)),
    sp.harmonic: lambda n, m=1: sp.polygamma(0, n + 1) + sp.EulerGamma if m == 1 else None,
    HeldPower: lambda base, exponent: base**exponent,
}


def in_bounded_terms(part: sp.Basic) -> sp.Expr | None:
    """An equal expression in functions that have bounds, if `part` needs one and there is one."""
    if type(part) in _IDENTITIES:
        return _IDENTITIES[type(part)](*part.args)
    if isinstance(part, sp.Ei) and part.args[0].is_negative:
        return -sp.uppergamma(0, -part.args[0], evaluate=False)
    if isinstance(part, sp.Sum | sp.Product) and len(part.limits) == 1:
        index, first, last = part.limits[0]
        if first.is_Integer and last.is_Integer and last - first < _MAX_WRITTEN_TERMS:
            terms = [part.function.xreplace({index: k}) for k in sp.Range(first, last + 1)]
            return sp.Add(*terms) if isinstance(part, sp.Sum) else sp.Mul(*terms)
    return None
