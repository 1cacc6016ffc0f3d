"""The values that the total wear takes with a probability of their own."""

from collections import defaultdict

import sympy as sp

from symlib.distributions import Distribution
from symlib.errors import DomainError

_MAX_ATOMS = 2000


def total_wear_atoms(
    wear: Distribution, ratio: sp.Expr, count: sp.Expr, limit: sp.Expr
) -> dict[sp.Expr, sp.Expr]:
    """P(X = x) for each atom x < limit of X = W₁ + ratio·W₂ + …, with Poisson(count) terms."""
    harmless = wear._masses.get(sp.S.Zero, sp.S.Zero)
    sizes = {size: chance for size, chance in wear._masses.items() if size != 0}
    if sizes and not all(value.is_number for value in (*sizes, ratio, limit)):
        raise DomainError("the atoms of the lifetime need numbers for the wear and the resource")
    if (
        sizes
        and ratio != 1
        and (harmless != 0 or (ratio < 1 and min(sizes) <= limit * (1 - ratio)))
    ):
        raise DomainError("the atoms cannot be listed: any number of these shocks may be survived")
    terms: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    totals, shocks = {sp.S.Zero: sp.S.One}, 0  # the law of X after that many harmful shocks
    while totals:
        following: dict[sp.Expr, sp.Expr] = defaultdict(int)
        for total, chance in totals.items():
            terms[total].append(chance * count**shocks / sp.factorial(shocks))
            for size, share in sizes.items():
                if (reached := total + ratio**shocks * size) < limit:
                    following[reached] += chance * share
        if len(terms) > _MAX_ATOMS:
            raise DomainError(f"the lifetime has more than {_MAX_ATOMS} atoms")
        totals, shocks = following, shocks + 1
    return {total: sp.exp(-count * (1 - harmless)) * sp.Add(*each) for total, each in terms.items()}
