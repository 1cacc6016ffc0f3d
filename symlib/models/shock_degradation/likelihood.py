"""The premise of a log likelihood: the same sum, from the law of the level and from quadrature."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import sympy as sp

from symlib.checking.premises import Identity, Premise
from symlib.expressions.powers import power
from symlib.expressions.symbols import substitute, t, x
from symlib.models.shock_degradation.pinned import bridge_of
from symlib.processes.definition import Exponent, Weighing

if TYPE_CHECKING:
    from symlib.models.shock_degradation.model import ShockDegradation

_U = sp.Dummy("u", positive=True)


def of_likelihood(
    model: "ShockDegradation",
    derived: sp.Expr,
    readings: list[tuple[sp.Expr, sp.Expr]],
    failed_at: sp.Expr | None,
) -> Iterator[Premise]:
    """That `derived` is the log likelihood of these (time, strength) readings and a failure."""
    process, beta, terms = model.process, model.shocks.shape, []
    hazards = [power(model.shocks.scale / strength, beta) for _, strength in readings]
    if len(readings) > 1:
        yield from (bridge := bridge_of(process)).premises(process)
        parts = sp.Tuple(process.at().pdf().expr, bridge.mean_otherwise(beta, x))
        for hazard, ((start, before), (end, after)) in zip(
            hazards, pairwise(readings), strict=False
        ):
            # log(after/before), in a form that SymPy does not turn into a power of that ratio.
            change = sp.Integral(1 / _U, (_U, before, after))
            density, exposure = substitute(parts, {t.name: end - start, x.name: change})
            terms.append(sp.log(density) - hazard * exposure)
    if failed_at is not None:
        growth = -process._by_definition(Exponent(beta), Weighing(_U))
        wait = failed_at - readings[-1][0]
        exposure = sp.Integral(sp.exp(growth), (_U, 0, wait))
        terms.append(sp.log(hazards[-1]) + growth.xreplace({_U: wait}) - hazards[-1] * exposure)
    yield Identity("the log likelihood", derived, "quadrature of the hazard", sp.Add(*terms))
