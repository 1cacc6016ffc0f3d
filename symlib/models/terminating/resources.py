"""From an exponential resource to any other.

Let g(r) be a quantity of a unit whose resource is r, and K(z) the same quantity when the resource
is exponential with rate z. Then K(z) = ∫ z·exp(−zr)·g(r) dr, so K(z)/z is the transform of g.
A fixed resource needs one inversion, a rational one needs residues, and any other an integral.
"""

from collections import defaultdict
from collections.abc import Iterator

import sympy as sp

from symlib.distributions import Degenerate, Distribution, Mixture
from symlib.distributions.originals import original
from symlib.expressions.powers import replaced
from symlib.expressions.steps import Step
from symlib.formula import Formula
from symlib.transforms.integrals.primitives import multiplied_out

Z = sp.Dummy("z")
"""The rate of the exponential resource."""

_LEFT = sp.Dummy("y", positive=True)
_ROOT = sp.Dummy("r")
_HIGHEST_ORDER = 10


def average(quantity: sp.Expr, resource: Distribution, age: sp.Expr, spent: int = 0) -> Formula:
    """E g(R − age), where `quantity` is K(Z), and g is `spent` once no resource is left.

    The age must be less than the greatest resource.
    """
    if isinstance(resource, Mixture):
        return _mixed(quantity, resource, age, spent)
    if isinstance(resource, Degenerate):
        return _fixed(quantity, resource.value - age)
    if has_simple_residues(resource):
        return _rational(quantity, resource, age, spent)
    return _general(quantity, resource, age, spent)


def has_simple_residues(resource: Distribution) -> bool:
    """Whether the transform is rational, with no pole of an order that makes formulas huge."""
    transform = resource.transform(Z)
    if not transform.is_rational_function(Z):
        return False
    return all(
        abs(power.exp) <= _HIGHEST_ORDER for power in transform.atoms(sp.Pow) if power.has(Z)
    )


def _fixed(quantity: sp.Expr, left: sp.Expr) -> Formula:
    # Reaching the resource is failure, so a jump of g is approached from the left.
    found = original(quantity / Z, Z, _LEFT, side="left")
    return Formula.combine(lambda g: replaced(g, {_LEFT: left}), found)


def _mixed(quantity: sp.Expr, resource: Mixture, age: sp.Expr, spent: int) -> Formula:
    def part(law: Distribution) -> Formula:
        end = law.support[1]
        if end == 0:
            return Formula(spent)
        found = average(quantity, law, age, spent)
        if end in (sp.oo, resource.support[1]):
            return found
        return Formula.combine(lambda g: sp.Piecewise((g, age < end), (spent, True)), found)

    weights, laws = zip(*resource._present(), strict=True)
    parts = [part(law) for law in laws]
    total = Formula.combine(lambda *values: sp.Add(*map(sp.Mul, weights, values)), *parts)
    is_checked = all(each.route or each.expr.is_Integer for each in parts)
    return total if is_checked else total.replace(route=None)


def _rational(quantity: sp.Expr, resource: Distribution, age: sp.Expr, spent: int) -> Formula:
    """By Parseval's formula, the sum of the residues of K(z)·exp(−z·age)·(ρ(−z) − 1)/z.

    Here ρ is the transform of the resource. A pole of order k + 1 takes the kth derivative of K.
    """
    numerator, denominator = sp.fraction(sp.cancel((1 - resource.transform(-Z)) / Z))
    delayed = (quantity - spent) * sp.exp(-Z * age)
    expr = spent + sp.Add(*_residues(numerator, denominator, delayed))
    return Formula(expr, steps=[Step("Sum the residues at the rates of the resource", expr)])


def _residues(numerator: sp.Expr, denominator: sp.Expr, regular: sp.Expr) -> Iterator[sp.Expr]:
    """Those of regular·numerator/denominator, one term for each irreducible factor."""
    for factor, order in sp.factor_list(denominator)[1]:
        if not factor.has(Z):
            continue
        cofactor = sp.cancel(denominator / factor**order)
        deflated = sp.quo(factor - factor.xreplace({Z: _ROOT}), Z - _ROOT, Z)
        weights, slopes = [numerator / (cofactor * deflated**order)], [regular]
        for k in range(1, order):  # Taylor coefficients, for Leibniz's rule
            weights.append(weights[-1].diff(Z) / k)
            slopes.append(_derivative(slopes[-1] / k))
        residue = sp.Add(*map(sp.Mul, reversed(weights), slopes)).xreplace({Z: _ROOT})
        polynomial = sp.PurePoly(factor.xreplace({Z: _ROOT}), _ROOT)
        if polynomial.degree() == 1:
            rate = -polynomial.nth(0) / polynomial.nth(1)
            at_rate = replaced(residue, {_ROOT: rate})
            yield at_rate if order == 1 else _by_exponential(at_rate)
        else:
            yield sp.RootSum(polynomial, sp.Lambda(_ROOT, residue), auto=False)


def _derivative(expr: sp.Expr) -> sp.Expr:
    """d/dZ with products multiplied out, so that like terms merge and high orders stay small."""
    return sp.Add(*multiplied_out(expr.diff(Z)))


def _by_exponential(expr: sp.Expr) -> sp.Expr:
    """The sum with each exponential taken out once."""
    groups = defaultdict(list)
    for term in multiplied_out(expr):
        coefficient, exponential = term.as_independent(sp.exp, as_Add=False)
        groups[exponential].append(coefficient)
    return sp.Add(*(exponential * sp.Add(*terms) for exponential, terms in groups.items()))


def _general(quantity: sp.Expr, resource: Distribution, age: sp.Expr, spent: int) -> Formula:
    low, high = resource.support
    fixed = _fixed(quantity, _LEFT)
    span = (_LEFT, sp.Max(low - age, 0), high - age)
    expr = sp.Integral(resource.density(age + _LEFT) * fixed.expr, span)
    for value, mass in resource._masses.items():
        with_atom = replaced(fixed.expr, {_LEFT: value - age})
        expr += mass * sp.Piecewise((with_atom, age < value), (0, True))
    if spent:
        expr += sp.Piecewise((0, age < low), (spent * resource._cdf(age), True))
    return Formula(expr, steps=[*fixed.steps, Step("Average over the resource", expr)])
