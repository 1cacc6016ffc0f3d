"""Transforms of each kind that exact inversion covers, most of them from the classical tables."""

import sympy as sp

from symlib.expressions.parsing import parse

a, b, c, t = sp.symbols("a b c t", positive=True)
s, z = sp.symbols("s z")
POINT = dict(zip("abct", map(sp.Rational, ("3/2", "3/4", "2/5", "187/100")), strict=True))


def read(text):
    return parse(text, (a, b, c, s, t, z))


KINDS = {
    "rational": """
        1/(s**2*(s + a)**3); 1/(s**3 + a*s**2 + b*s + c); (s + a + c)/((s + a)*(b*s + c + 1) - a)
        s**2/(s**2 + a**2)**2; 1/(s**2 + a*s + b)**3; 1/(s**4 + a**4); s/(s**3 + a)**2
        5/(s*(s**2 + 62*s + 40)); 1/(s**2 + 2*sqrt(2)*s + 2); s/((s + exp(-a))*(s + sqrt(b)))
        1/((s - sqrt(b))*(s**2 - b)); 1/(s**2 + 2*sqrt(a)*s + a); (a/(s + a))**40/s
    """,
    "mobius": """
        exp(a/(s + b))/(s + b); exp(-a*s/(s + b)) - exp(-a); exp(-a*s/(s + b))/s
        (1 - exp(-a*s/(s + b)))/s; exp(-a/s)/s**c; exp(a/s)/sqrt(s); exp(-a/s)/s**(3/2)
        exp(-a*s/(s + b))/s**2; exp(-a*s/(s + b))*(b/(s + b))**c/s; exp(a/(s + b))/(s + c)
        exp(-a/(s + b))/(s + 2); exp(-a/(s + b))/((s + 2)**2*(s + b)**c); exp((a - b)/s)/s**c
        exp(-a*s/(s + b))/(s + b)**3; exp(a/s)/(s**2 + b); cos(a/s)/sqrt(s); sinh(a/s)/s**c
        exp((a*s + c)/(2*s + b))/s; exp(-a*s/(s + b))*s/(s + c); exp(a/s**2)/s
    """,
    "powers": """
        (b/(s + b))**a/s; (1 - (1 + s/b)**(-a))/s; (s + a)**(-c)*(s + b)**(-a); 1/((s - a)*sqrt(s))
        1/((s + a)*sqrt(s)); sqrt(s)/(s - a); 1/((s + a)*sqrt(s + b)); (s + b)**(-a)/s**3
        sqrt(s + a) - sqrt(s + b); sqrt(s + a)/s; s/(s + a)**(3/2); 1/(sqrt(s)*(s**2 + a))
        1/sqrt((s + a)*(s + b)); ((s + a)*(s + b))**(-c); sqrt((s + a)/s) - 1
        1/(sqrt(s + a)*(s + b)**(3/2)); ((s + a)/(s + b))**c; (s**2 + a**2)**(-c)
        s/(s**2 - a**2)**(3/2); s**2/(s**2 + a*s + b)**(5/2); 1/(s*sqrt(s**2 + a**2))
        s**(-c)*(s**2 - a**2)**(-b); (s + a)**(1/3)/(s + b)**2; (s + b)**(-a)/(s**3 + s + 1)
        sqrt(s**2 + a**2) - s; (s - a)**3/s**(7/2); (sqrt(s + a) - sqrt(s + b))/s
    """,
    "square roots": """
        exp(-a*sqrt(s))/s; exp(-a*sqrt(s)); exp(-a*sqrt(s))/sqrt(s); exp(-a*sqrt(s))/s**2
        exp(-a*(sqrt(s + b) - sqrt(b)))/s; (1 - exp(-a*c*(sqrt(1 + 2*s/c) - 1)))/s
        1/(sqrt(s) + a); 1/(sqrt(s)*(sqrt(s) + a)); exp(-c*sqrt(s))/(s*(sqrt(s) + a))
        1/((s - a**2)*(sqrt(s) + b)); exp(-a*sqrt(s))/(s + b); exp(-a*sqrt(s + b))/(s + c)
        1/(s + a*sqrt(s) + b); 1/(sqrt(s) + a)**3; sqrt(s)*exp(-a*sqrt(s)); 1/(s**(3/2) + a)
        2/(s*(c*s + a*(sqrt(1 + 2*s/b) - 1))**2); exp(-a*sqrt(s))/s**c
    """,
    "quadratic roots": """
        1/sqrt(s**2 + a**2); exp(-c*sqrt(s + a)*sqrt(s + b))/(sqrt(s + a)*sqrt(s + b))
        exp(-c*sqrt(s**2 + a**2))/sqrt(s**2 + a**2); exp(-c*sqrt(s**2 - a**2)) - exp(-c*s)
        exp(-c*(sqrt(s**2 + a**2) - s))/sqrt(s**2 + a**2); exp(-c*sqrt(s*(s + a)))
        (sqrt(s**2 + a**2) - s)**b/sqrt(s**2 + a**2); (s - sqrt(s**2 - a**2))**c
        (sqrt(s**2 + a**2) - s)**3; (sqrt(s + a) + sqrt(s + b))**(-2*c)
        (sqrt(s + a) - sqrt(s))/(sqrt(s + a) + sqrt(s)); 1/(sqrt(s + a) + sqrt(s + b))
        (s + a + b - sqrt((s + a + b)**2 - 4*a*b))/(2*a); 1/(s*sqrt((s + a)*(s + b)))
        (s + a + b - sqrt((s + a + b)**2 - 4*a*b))/(2*a*s); exp(-c*sqrt((s + a)*(s + b)))/s
        exp(-c*sqrt(s**2 + a**2))/(sqrt(s**2 + a**2)*(s + sqrt(s**2 + a**2))**b)
        sqrt((sqrt(s**2 + a**2) + s)/(s**2 + a**2)); 1/(sqrt(s**2 + a**2) + b)
    """,
    "fractional powers": """
        1/(s**b + a); s**(b - 1)/(s**b + a); 1/(s*(s**b + a)); s**(b*c - a)/(s**b + a)**c
        1/(s**(2*b) + a*s**b + c); 1/(s*(s**b + a*s)); 1/((s + b)**c + a); 1/(s**a + c)**2
        exp(-a*s**b); exp(-a*s**b)/s; (1 - exp(-a*s**(1/3)))/s; exp(-a*s**c)/s**b
        exp(-a*((s + b)**c - b**c)); exp(-a/s**c)/s; 1/((s + a)*(s**(1/3) + b)); 2/(s*s**(2*c))
        s**b/(s**b + a); 1/(s**b + s**c); 1/(1 + (a*s)**b)**c; 1/((s**b + a)*(s**b + c))
    """,
    "logarithms": """
        log(1 + a/s); log((s + a)/(s + b)); log(1 + a**2/s**2); log(1 - a**2/s**2); log(s)/s
        log(s)/s**c; log(s)**2/s; log(s)/(s - a); log(s)/(s**2 + 1); log(1 + a*s)/s
        log(s**2 + a**2)/s; atan(a/s); atan(a/s)/s; atan(a/(s + b)); s*log(1 + a/s) - a
        log(s + a)/(s + b)**2; atanh(a/s); acot(s/a)/s**2; log(1 + a/s)/s; asinh(a/s)
        log(1 + s/b)*(1 + s/b)**(-a)/s; asinh(s/a)/sqrt(s**2 + a**2); pi/2 - atan(s/a)
        log((s**2 + a*s + 3)/(s**2 + b)); atan(2*a*s/(s**2 - a**2 + b**2)); s*atan(a/s)
    """,
    "delays": """
        exp(-a*s)/(s*(s + b)); (1 - exp(-a*s))**3/s**4; exp(-a*s)/s**c; exp(-c*s - a*sqrt(s))/s
        1/(s*(1 - exp(-a*s))); tanh(c*s)/s; tanh(c*s)/s**2; 1/(s*sinh(c*s)); 1/(s*cosh(c*s))
        1/(s*(exp(c*s) - 2)); coth(pi*s/2)/(s**2 + 1); 1/(s + a*exp(-b*s)); 1/(s*(1 - exp(-b*s))**3)
        exp(-a*(1 - exp(-b*s)))/s; (1 - exp(-a*(1 - exp(-b*s))))/s; 1/((s + a)*(1 - exp(-b*s)))
        exp(-a + a*(1 - exp(-b*s))/(b*s))/s; exp(-a + a*(exp(-b*s) - exp(-2*s))/((2 - b)*s))/s
        1/(s*(c*s + a*(1 - exp(-b*s)))); 2/(s*(1 - (1 - exp(-b*s))/(b*s))**2)
        (1 - exp(-c*s - a*s/(s + b)))/s; exp(-a*(1 - exp(-b*s)*c/(s + c)))/s
        (1 - exp(-b*s)/2)**(-a)/s; 1/(s*(3 - exp(-a*s) - exp(-b*s))); s/(s + a*exp(-b*s))
        (1 - exp(-b*(s + a)))/((s + a)*(1 - exp(-a*s))); sinh(c*s)/(s*cosh(3*c*s))
    """,
    "special functions": """
        besselk(0, a*sqrt(s)); besselk(1, a*sqrt(s))/sqrt(s); besselk(0, a*sqrt(s + b))
        s**(c/2)*besselk(c, a*sqrt(s)); besselk(0, a*sqrt(s))/s; besselk(c, a*sqrt(s))/sqrt(s)
        besselk(0, c*s); besselk(1, b*s)/s; exp(a*s)*besselk(c, a*s)/s**c; besselk(0, b*s)/s
        exp(a*s)*besselk(c, a*s); exp(a*s)*besselk(c, a*s)/s; exp(a/s)*besselk(0, a/s)/sqrt(s)
        exp(-a*s)*besseli(0, a*s); exp(a*s)*expint(1, a*s); 1 - a*s*exp(a*s)*expint(1, a*s)
        expint(c, b*s); exp(a*s)*expint(c, a*s)/s; exp(a*s)*expint(1, a*s)/s
        exp(a*s)*uppergamma(c, a*s); a*(b*s)**a*uppergamma(-a, b*s); exp(a*s)*erfc(sqrt(a*s))
        erfc(sqrt(a*s))/sqrt(s); erf(sqrt(2*a*s))/sqrt(s); exp(a*s)*erfc(sqrt(a*s))/s
        exp(a*s)*erfc(sqrt(a*s))/s**(3/2); exp(a**2*s**2)*erfc(a*s); exp(s**2)*erfc(s)/s
        exp(a/s)*erfc(sqrt(a/s))/sqrt(s); exp(a/s)*erfc(sqrt(a/s))/s**(3/2); erf(a/sqrt(s))
        erfc(a/sqrt(s)); erf(a/sqrt(s))/s; exp(a/s)*erf(sqrt(a/s))/sqrt(s); polygamma(1, a*s + b)
        polygamma(0, s + a) - polygamma(0, s + b); gamma(s + a)/gamma(s + a + b)
        besselj(0, a/s)/s; exp(-a/s)*besseli(c, a/s)/sqrt(s); exp(-a*s)*besseli(1, a*s)
        besselk(0, c*sqrt(s**2 + a))
        polygamma(0, a*s)/s; zeta(3, s + a); hyper([a], [b], -c/s**2)/s**b
    """,
}

CATALOGUE = [
    text.strip()
    for block in KINDS.values()
    for line in block.strip().splitlines()
    for text in line.split(";")
]
