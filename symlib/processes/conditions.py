"""Conditions on a parameter that changes with time, which must hold at every time."""

from collections.abc import Iterable, Iterator

import sympy as sp

from symlib.expressions.powers import replaced
from symlib.expressions.requirements import Requirement
from symlib.expressions.symbols import t
from symlib.numerics.breaches import throughout
from symlib.processes.clocks import depends_on_time, in_time


def at_all_times(
    requirements: Iterable[Requirement], until: sp.Expr = sp.oo
) -> Iterator[Requirement]:
    """The requirements, with each one that depends on time imposed for all 0 < t < `until`."""
    for each in requirements:
        if not depends_on_time(each.value):
            yield each
            continue
        value = in_time(each.value, each.name)
        if each.is_proved_for(value):  # this only keeps the conditions on its symbols
            yield Requirement(f"{each.name} at t = 1", replaced(value, {t: sp.S.One}), each.allowed)
        else:
            yield throughout(Requirement(each.name, value, each.allowed), t, until)
