"""How slowly the survival function can fall, which decides the moments that are infinite."""

import sympy as sp

from symlib.expressions.symbols import t
from symlib.processes.clocks import limit_in_time
from symlib.processes.sources import Impulse, Source


def tail_index(sources: tuple[Source, ...]) -> sp.Expr:
    """A number κ such that E Tⁿ is infinite for n ≥ κ, or ∞ if none is found.

    It holds when the drift alone never passes the threshold. Survival is then at least as likely
    as no more jumps, which has a probability of order t^−κ if jumps come at the rate κ/t.
    """
    return sp.Add(*map(_index, sources))


def _index(source: Source) -> sp.Expr:
    activity = source.origin._activity()
    if isinstance(source, Impulse):
        return sp.oo if source.growth and activity == 1 else sp.S.Zero
    if activity is not sp.oo:
        limit = limit_in_time(t * source.rate(activity))
        return sp.oo if limit is None else limit
    # Endless small jumps leave a chance of survival only if their total stays bounded.
    bound = limit_in_time(t * sp.log(t) ** 2 * source.rate(source.origin._exponent(sp.S.One)))
    return sp.S.Zero if bound == 0 and not source.growth else sp.oo
