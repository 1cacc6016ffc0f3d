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


def listed(block):
    return [text.strip() for line in block.strip().splitlines() for text in line.split(";")]
