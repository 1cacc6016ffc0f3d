"""All the roots of a polynomial, with error bounds, for sums over roots."""

import math
from itertools import combinations

import numpy as np
from flint import acb, acb_poly, arb, ctx

from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.expressions.precision import UNDEFINED


def ball_roots(coefficients: list[acb]) -> list[acb]:
    """The roots, from the coefficients in falling order; undefined unless they are all simple."""
    if coefficients[0].contains(0) or not all(each.is_finite() for each in coefficients):
        return [UNDEFINED]
    polynomial = acb_poly([acb(each) for each in reversed(coefficients)])
    try:
        isolated = polynomial.roots(maxprec=2 * ctx.prec)
    except ValueError:
        return _clustered_roots(polynomial)
    slope = polynomial.derivative()
    if any(slope(root).contains(0) for root in isolated):
        return _clustered_roots(polynomial)
    return [_refine(root, polynomial, slope) for root in isolated]


def _clustered_roots(polynomial: acb_poly) -> list[acb]:
    """Durand–Kerner iteration, for the many steps that it needs where roots nearly meet.

    Disjoint discs of degree·|correction| about the estimates hold one root each.
    """
    degree = polynomial.degree()
    found = [(polynomial.root_bound() * acb(0.4, 0.9) ** n).mid() for n in range(degree)]
    for _ in range(2 * ctx.prec):
        corrections = [
            polynomial(z)
            / math.prod((z - w for w in found if w is not z), start=polynomial[degree])
            for z in found
        ]
        if all(step.contains(0) or not step.is_finite() for step in corrections):
            break
        found = [(z - step).mid() for z, step in zip(found, corrections, strict=True)]
    radii = (arb(0, degree * step.abs_upper()) for step in corrections)
    discs = [z + acb(radius, radius) for z, radius in zip(found, radii, strict=True)]
    return [UNDEFINED] if any(a.overlaps(b) for a, b in combinations(discs, 2)) else discs


def _refine(root: acb, polynomial: acb_poly, slope: acb_poly) -> acb:
    """Interval Newton steps, for as long as they shrink the ball."""
    for _ in range(64):
        better = root.mid() - polynomial(root.mid()) / slope(root)
        if not better.rad() < root.rad() / 2:
            break
        root = better
    return root


def float_roots(coefficients: Array, errors: Array) -> Floats:
    """The roots of each row of coefficients (in falling order), and bounds on their errors."""
    rows, degree = len(coefficients), coefficients.shape[1] - 1
    monic = coefficients[:, 1:] / coefficients[:, :1]
    usable = np.isfinite(monic).all(axis=1, keepdims=True)
    companion = np.zeros((rows, degree, degree), dtype=monic.dtype)
    companion[:, 0] = np.where(usable, -monic, 0)
    companion[:, 1:, :-1] = np.eye(degree - 1)
    found = np.linalg.eigvals(companion).astype(complex)
    slopes = coefficients[:, :-1] * np.arange(degree, 0, -1)
    found -= _horner(coefficients, found) / _horner(slopes, found)
    residual = np.abs(_horner(coefficients, found))
    residual += _horner(errors + degree * EPSILON * np.abs(coefficients), np.abs(found))
    bounds = 2 * residual / np.abs(_horner(slopes, found))
    # The linear bound holds only for roots that are far apart beside their errors.
    gaps = np.abs(found[:, :, None] - found[:, None, :]) + np.diag(np.full(degree, np.inf))
    return found, np.where(usable & (100 * bounds < gaps.min(axis=2)), bounds, np.inf)


def _horner(coefficients: Array, points: Array) -> Array:
    total = np.zeros_like(points)
    for column in coefficients.T:
        total = total * points + column[:, None]
    return total
