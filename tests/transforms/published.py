"""Originals of the kinds in the tables of DLMF, Erdélyi, and Abramowitz and Stegun.

The lists are model-transcribed, and hold no results: the tests get those by quadrature.
"""

ORIGINALS = """
    t**(c - 1); t**c/(t + a); (t + a)**(-c); 1/(sqrt(t)*(t + a)); t**(c - 1)*(t + a)**(-b)
    (t**2 + 2*a*t)**(c - 1/2); 1/sqrt(t**2 + a**2); t/(t**2 + a**2); sqrt(t**2 + a**2)
    Heaviside(t - a)*(t**2 - a**2)**c; Heaviside(a - t)*(a*t - t**2)**c; sqrt(t)/sqrt(t + a)
    (t + a)/sqrt(t**2 + 2*a*t); Heaviside(t - a)/t; (t**2 + a**2)**(-c); 1/(1 + sqrt(t))
    (exp(-a*t) - exp(-b*t))/t; t**(c - 1)*exp(-a/t); exp(-a*t**2); t**(c - 1)*exp(-a*t**2)
    sqrt(t)*exp(-t**2/4); t**3*exp(-a*t**2); t**(c - 1)*exp(-a*sqrt(t)); 1/(1 + exp(-t))
    exp(-a*exp(-t)); exp(-a*exp(t)); t**c/(1 - exp(-t)); (1 - exp(-t/a))**c; exp(-t**3)
    log(t); t**(c - 1)*log(t); log(t)**2; log(1 + a*t); log(t**2 + a**2); log(t)/sqrt(t)
    sin(a*t)**2/t; sin(a*t)*sin(b*t)/t; t**(c - 1)*sin(a*t); sin(a*t**2); cos(a*t**2)
    sin(a*sqrt(t)); sin(a*sqrt(t))/t; t**(c - 1)*cos(a*sqrt(t)); atan(t/a); acot(t/a)
    tanh(a*t); 1/cosh(a*t); 1/cosh(t)**2; sinh(t/4)**c; sinh(t)/t; asinh(t); cosh(a*sqrt(t))/sqrt(t)
    laguerre(3, t); t**c*assoc_laguerre(b, c, t); hermite(4, t); legendre(3, cos(t))
    erf(a*t); erf(a*sqrt(t)); erfc(a/sqrt(t)); t**(c - 1)*erfc(a*t); exp(t**2)*erfc(t)
    t**(c - 1)*erfc(a*sqrt(t)); t**(c - 1)*uppergamma(b, a*t); uppergamma(c, a/t)
    expint(1, a*t); expint(2, a*t); expint(3, t); expint(c, a*t); t**(c - 1)*expint(1, a*t)
    expint(1, a/t); Ei(-a*t)/sqrt(t); Si(a*t); Ci(a*t); t*Ci(a*t); Si(t)/t; Si(t**2)
    fresnels(a*t); fresnelc(a*t); fresnels(a*sqrt(t)); fresnelc(a*sqrt(t)); t*fresnelc(t)
    besselj(c, a*t); besselj(c, a*t)/t; t**c*besselj(c, a*t); t**(b - 1)*besselj(c, a*t)
    besselj(0, a*sqrt(t)); t**(c/2)*besselj(c, a*sqrt(t)); besselj(c, a*sqrt(t))/sqrt(t)
    besseli(c, t/2); besseli(c, a*sqrt(t))/sqrt(t); besselj(0, t**2)
    bessely(0, a*t); bessely(c, a*t); t*bessely(1, a*t); t*bessely(0, a*t); t**c*bessely(c, a*t)
    t**(b - 1)*bessely(c, a*t); bessely(0, a*sqrt(t))/sqrt(t); bessely(0, a*sqrt(t))
    besselk(0, a*t); besselk(c, a*t); t*besselk(1, a*t); t**c*besselk(c, a*t); t*besselk(0, a*t)
    t**(b - 1)*besselk(c, a*t); besselk(0, a*sqrt(t)); besselk(c, a*sqrt(t))/sqrt(t)
    t**(c/2)*besselk(c, a*sqrt(t)); besselk(0, a*t)/sqrt(t); exp(-a/t)*besselk(c, a/t)/t
    besselj(0, a*t)**2; besselj(1, a*t)**2; besselj(0, a*t)*besselj(1, a*t); besselj(c, a*t)**2
    besselj(0, a*t)*besselj(0, b*t); besselj(c, a*t)*besselj(c, b*t); besseli(0, t/4)**2
    besselj(c, a*sqrt(t))**2; besselj(c, a*sqrt(t))*besselj(c, b*sqrt(t)); sin(a*t)*besselj(0, a*t)
    besseli(c, a*sqrt(t))*besseli(c, b*sqrt(t)); besselj(c, a*sqrt(t))*besseli(c, b*sqrt(t))
    besselk(c, a*sqrt(t))*besseli(c, a*sqrt(t)); besselj(0, a*t)*bessely(0, a*t)
    airyai(t); airyai(-t); t**(c - 1)*hyper([a], [b], -t); t**(c - 1)*hyper([a, b], [c], -t)
"""

HELD_OUT = """
    sqrt(t)/(t + a); (t + a)**(-3/2); t**2/(t + a)**c; 1/sqrt(t*(t + a)); t/sqrt(t**2 + a**2)
    (t**2 + a**2)**(-3/2); Heaviside(t - a)/sqrt(t**2 - a**2); Heaviside(t - a)*sqrt(t - a)/t
    (t + sqrt(t**2 + 1))**c; t**(c - 1)/(1 + t**2); Heaviside(1 - t)/sqrt(1 - t**2); 1/(t + a)**3
    t**2*exp(-t**2/(4*a)); exp(-t**2/(8*a))/sqrt(t); t**c*exp(-(t - b)**2); exp(-a/t)/t**(3/2)
    sqrt(t)*exp(-2*sqrt(a*t)); t**c*exp(-a/t**2); t/(1 + exp(t)); (1 + a*exp(-t))**(-c)
    (1 - exp(-t))**b*(1 + a*exp(-t))**(-c); (1 - exp(-t))**c*exp(a*exp(-t)); (1 - exp(-a*t))**2/t**2
    t**2*log(t); log(t + a); log(1 + t**2)/t; log(1 + a*t)/t; log(1 - exp(-t)); sqrt(t)*log(1 + t)
    cos(a*t)**3; Abs(cos(a*t)); t*sin(a*t**2); sin(a*t)**3/t**2; cos(a/t)/sqrt(t); sin(a*exp(-t))
    sqrt(t)*cos(a*sqrt(t)); sin(a*sqrt(t))*sin(b*sqrt(t))/sqrt(t); t*atan(t); log(t)*cos(a*t)
    t/sinh(a*t); (cosh(t/4) - 1)**c; sinh(a*sqrt(t)); sinh(t/2)**2/t; t*asinh(t); tanh(t)/cosh(t)
    t**a*assoc_laguerre(2, a, t); legendre(2, 1 - t); hermite(3, sqrt(t)); chebyshevt(3, exp(-t))
    erfc(a*t); t*erf(a*t); exp(-t)*erfi(sqrt(t)); erf(a/sqrt(t)); erfc(sqrt(t))/sqrt(t)
    lowergamma(c, a*t); exp(t)*uppergamma(c, t); t**c*uppergamma(-c, a/t); exp(-t**2)*erfi(t)
    expint(4, a*t); t*expint(2, t); sqrt(t)*expint(c, t); exp(t)*expint(1, t); expint(1, t**2)
    t*Si(a*t); cos(t)*Si(t); sin(t)*Ci(t); Shi(t/2); Si(a*sqrt(t)); Ci(a*sqrt(t))
    t*fresnels(a*t); fresnelc(sqrt(t))/sqrt(t); fresnels(sqrt(2*t/pi))/t; exp(-t)*fresnelc(t)
    t**2*besselj(2, a*t); t**(c + 1)*besselj(c, a*t); sqrt(t)*besselj(1/4, t**2)
    besselj(1, a*sqrt(t))
    besselj(0, a*sqrt(t**2 + 2*b*t)); t**(-c/2)*besselj(c, 2*sqrt(a*t)); besselj(c, a/t)/t
    besselj(c, a*exp(-t)); t**c*besseli(c, t/2); exp(-t**2)*besseli(0, t**2); log(t)*besselj(0, t)
    t**2*bessely(2, a*t); bessely(1/3, t); sqrt(t)*bessely(0, t); bessely(c, a*sqrt(t))/sqrt(t)
    exp(-b*t)*bessely(0, a*t); cos(t)*bessely(0, t); t**(c + 1)*bessely(c, a*t)
    t**2*besselk(2, a*t); besselk(1/3, t); sqrt(t)*besselk(1, a*sqrt(t)); t**b*besselk(c, a*sqrt(t))
    besselk(c, a/t)/t; sinh(t)*besselk(0, t); t**2*besselk(0, a*t); besselk(1, a*sqrt(t))
    t*besselj(0, a*t)*besselj(1, a*t); besselj(1, a*t)**2/t; besselj(1, t)**2/t**2
    t*besselj(0, t)**2
    besselj(1, a*t)*besselj(1, b*t); besselj(c, t)*besselj(-c, t); besseli(0, t/4)*besseli(1, t/4)
    besselj(0, a*sqrt(t))*besselj(0, b*sqrt(t)); t**c*besselj(a, sqrt(t))*besselj(b, sqrt(t))
    besselk(0, a*sqrt(t))**2; besselj(c, sqrt(t))*besselk(c, sqrt(t)); besseli(0, t)*besselk(0, t)
    besselj(c, a*sqrt(t))*bessely(c, a*sqrt(t)); besselk(0, t)**2; t*airyai(a*t)
    t**(b - 1)*hyper([], [b], a*t); t**c*hyper([a], [b, c], -t**2/4); elliptic_k(-t)
"""
"""A second list, drawn up after the table was written."""

FRESH = """
    t**(3/2)/(t + a); 1/(t + a)**(1/3); sqrt(t**2 + 2*a*t); (t**2 + 4*t)**(-1/4); t**2/(t**2 + a**2)
    Heaviside(t - b)*(t - b)**c/t; Heaviside(t - 1)*t/sqrt(t**2 - 1); Heaviside(t - a)/sqrt(t)
    t**(5/2)*exp(-a*t**2); t*exp(-t**2/(4*a)); t**(-1/3)*exp(-t**2); sqrt(t)*exp(-a/t)
    exp(-a*sqrt(t))/t**(3/4); 1/(exp(a*t) + 1); t**2/(exp(t) - 1); (exp(t/2) - 1)**c
    sqrt(t)*log(t); log(1 + t**2/a**2); log(t)*exp(-t**2); log(1 + exp(-t)); t*log(1 + t)
    cos(t**2)/sqrt(t); sin(t**2)/t; cos(a*sqrt(t))**2/sqrt(t); t**c*sin(a*sqrt(t)); t*tanh(t)
    t**2*erfc(t); erfc(a*t)/sqrt(t); t*erf(sqrt(t)); exp(a*t/2)*erfc(sqrt(a*t/2))/sqrt(t)
    sqrt(t)*erfc(a/sqrt(t)); expint(5, t); t**2*expint(3, a*t); expint(1/2, t); expint(2, t)/sqrt(t)
    exp(-t)*expint(2, a*t); sin(t)*Si(t); Ci(t)/sqrt(t); Chi(t/2); fresnels(t)/t; fresnelc(2*t)
    t*fresnels(sqrt(t)); fresnels(a*sqrt(t))/sqrt(t); t**3*besselj(1, a*t); besselj(3, t)/t**2
    t*besselj(2, a*sqrt(t)); besselj(3/2, t); t*besseli(1, t/2); t**2*bessely(0, t); bessely(1/2, t)
    t**2*bessely(1, a*t); bessely(1/4, a*t)/sqrt(t); t**(c/2)*bessely(c, a*sqrt(t))
    besselk(1/4, a*t)
    t**3*besselk(1, t); t*besselk(c, a*t); sqrt(t)*besselk(1/2, t); exp(t)*besselk(0, t)
    besselk(0, 2*sqrt(a*t))/sqrt(t); t*besselk(2, sqrt(t)); besselk(0, a/t)/t; besselj(2, t)**2
    t*besselj(1, a*t)**2; besselj(1, t)*besselj(2, t); t**(2*c)*besselj(c, t)**2; besseli(1, t/2)**2
    besselj(0, t)*besselj(0, 2*t)*t; besseli(0, sqrt(t))**2; besselj(1, sqrt(t))**2/t
    besselj(0, sqrt(t))*besseli(0, sqrt(t)); besseli(0, t/2)*besselj(0, t); sqrt(t)*airyai(t)
"""
"""A third, drawn up last. No rule was changed for its sake."""

UNCLOSED = """
    1/(1 + sqrt(t)); exp(t**2)*erfc(t); bessely(0, a*sqrt(t)); airyai(-t); (t + sqrt(t**2 + 1))**c
    Heaviside(1 - t)/sqrt(1 - t**2); log(1 + t**2)/t; log(1 + a*t)/t; sqrt(t)*log(1 + t)
    (cosh(t/4) - 1)**c; exp(-t**2)*erfi(t); Ci(a*sqrt(t)); fresnels(sqrt(2*t/pi))/t
    log(t)*besselj(0, t); besselj(1, a*t)**2/t; besselj(1, t)**2/t**2; besselj(c, t)*besselj(-c, t)
    besselk(0, a*sqrt(t))**2; besselj(c, sqrt(t))*besselk(c, sqrt(t)); besselk(0, t)**2
    elliptic_k(-t); exp(-a/t)*besselk(c, a/t)/t; t**c*uppergamma(-c, a/t)
    log(t)*exp(-t**2); sqrt(t)*erfc(a/sqrt(t)); Ci(t)/sqrt(t); fresnels(t)/t; besselk(0, a/t)/t
    besselj(1, t)*besselj(2, t); besseli(0, t/2)*besselj(0, t)
"""
"""Those of the three lists that are left to quadrature."""

DECAYING = """
    t**(c - 1)*exp(-a*t**2); exp(-t**3); t**c*exp(-t**4); besselk(0, a*t); besselk(c, a*t)
    t*besselk(1, a*t); t**(b - 1)*besselk(c, a*t); besselk(0, a*t)/sqrt(t); sin(t)*besselk(0, a*t)
    expint(3, a*t); expint(c, a*t); Ei(-a*t)/sqrt(t); sin(t)*Ei(-a*t)/sqrt(t); expint(1, t**2)
    t**(c - 1)*erfc(a*t); erfc(a*sqrt(t))/sqrt(t); t**(c - 1)*uppergamma(b, a*t); airyai(t)
    besselk(c, t**2)*t; exp(-t**(3/2)); exp(-a*exp(t)); 1/cosh(a*t); t**b*exp(-a*t - c/t)
"""
"""Originals whose transforms converge left of s = 0, where a form may be on the wrong branch."""


def listed(block):
    return [text.strip() for line in block.splitlines() if line for text in line.split(";")]
