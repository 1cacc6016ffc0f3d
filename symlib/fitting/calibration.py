"""Choosing parameters, or the weights of a mixed process, so that given moments are met."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import sympy as sp
from scipy.optimize import linprog, root

from symlib.distributions import Distribution
from symlib.distributions.moments import central_moment, finite_branch, finite_when
from symlib.errors import DomainError
from symlib.expressions.inputs import Parameter, as_sequence, real_number, to_expr
from symlib.expressions.opaque import Veil
from symlib.expressions.requirements import nonnegative, positive
from symlib.expressions.symbols import Point, describe_point, names_of, substitute, t
from symlib.numerics.floats import compile_floats
from symlib.processes import MixedProcess, Process
from symlib.processes.base import require_process
from symlib.processes.clocks import fixed_time

Family = TypeVar("Family", bound=Distribution | Process)

_MOMENTS = ("mean", "variance", "third")


def match_moments(
    family: Family,
    *,
    mean: Parameter = None,
    variance: Parameter = None,
    third: Parameter = None,
    time: Parameter = None,
) -> Family:
    """The member of `family` with the given mean, variance and third central moment.

    `family` is a law or a process, with one symbol for each moment that is given. For a process
    the moments are those of X(time). Where the equations are algebraic the solution is exact, and
    the moments may be symbolic:

        match_moments(GammaProcess("lambda", "beta"), mean="A", variance="B", time=1)

    gives GammaProcess(A**2/B, A/B). Other equations are solved for positive parameters, to 12
    digits. If two members are found, neither is chosen: the error shows both.
    """
    given = zip(_MOMENTS, (mean, variance, third), strict=True)
    targets = {name: to_expr(value, name) for name, value in given if value is not None}
    if "variance" in targets:
        nonnegative("variance", targets["variance"])
    orders = [_MOMENTS.index(name) + 1 for name in targets]
    moments = [_moment(family, order, time, targets.get("mean")) for order in orders]
    if not moments:
        raise DomainError("give at least one of mean, variance and third")
    known = {t.name, *names_of(sp.Tuple(*targets.values(), to_expr(time or 0)))}
    names = sorted({each.name for each in family.free_symbols} - known)
    if len(names) != len(targets):
        raise DomainError(
            f"matching {' and '.join(targets)} needs one unknown parameter for each, "
            f"but {family!r} has {', '.join(names) or 'none'}"
        )
    condition, finite = finite_when(*moments), [finite_branch(each) for each in moments]
    members: list[Any] = []
    for point in _solutions(finite, list(targets.values()), names):
        is_real = all(value.is_real is not False for value in point.values())
        if is_real and (condition is None or substitute(condition, point) != sp.false):
            with suppress(DomainError):  # the point breaks a requirement of the family
                members.append(_valid_member(family, point))
    if len(members) > 1:
        raise DomainError(f"these moments fit both {members[0]!r} and {members[1]!r}")
    if not members:
        raise DomainError(f"no member of {family!r} was found with {describe_point(targets)}")
    return members[0]


@dataclass(frozen=True)
class Mix:
    """The mixed `process`, its `weights`, and its third central moment less the target's."""

    process: MixedProcess
    weights: tuple[float, ...]
    miss: float


def mix_by_moments(
    processes: Sequence[Process], *, mean: Parameter, variance: Parameter, third: Parameter
) -> Mix:
    """The weights α ≥ 0 that minimise |Σ αⱼ·κ₃ⱼ − third| with Σ αⱼ·κ₁ⱼ = mean, Σ αⱼ·κ₂ⱼ = variance.

    The κ are the cumulants of the Lévy `processes`, and all moments are per unit time. Where
    each process has the target's mean and variance already, the two constraints say Σ αⱼ = 1,
    which is programme (4.58) of Riascos-Ochoa's thesis. Of several best mixtures, one with at
    most three processes is returned.
    """
    components = as_sequence(processes, "processes")
    rates = np.array([_cumulant_rates(each) for each in components]).T
    given = zip(_MOMENTS, (mean, variance, third), strict=True)
    targets = np.array([real_number(value, name) for name, value in given])
    for name, value in zip(_MOMENTS[:2], targets, strict=False):
        positive(name, to_expr(value))
    # In these units the programme is the same at every scale of time and of damage.
    units = np.array([targets[0], targets[1], targets[1] ** 2 / targets[0]])
    sizes = np.maximum(np.abs(rates / units[:, None])[:2].max(axis=0), np.finfo(float).tiny)
    slacks = [[0, 0], [0, 0], [-1, 1]]  # the excess and the shortfall of the third moment
    solution = linprog(
        [0] * len(components) + [1, 1],
        A_eq=np.hstack([rates / units[:, None] / sizes, slacks]),
        b_eq=targets / units,
        method="highs-ds",
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    if not solution.success:
        raise DomainError(f"no mixture of these processes has mean {mean} and variance {variance}")
    weights = tuple(float(f"{each:.14g}") for each in np.maximum(solution.x[:-2], 0) / sizes)
    miss = float((solution.x[-2] - solution.x[-1]) * units[2])
    return Mix(MixedProcess(weights, components), weights, miss)


def _moment(family: Distribution | Process, order: int, time: Parameter, mean: Any) -> sp.Expr:
    """The mean, or a central moment. `mean` is the target's, or None."""
    if isinstance(family, Process):
        if time is None:
            raise DomainError("the moments of a process need a time")
        instant = positive("time", fixed_time(time)).value
        return substitute(family.cumulant(order).expr, {t.name: instant})
    if not isinstance(family, Distribution):
        raise DomainError(f"family must be a law or a process, not {family!r}")
    if time is not None:
        raise DomainError("the moments of a law take no time")
    first, *higher = (family.moment(k).expr for k in range(1, order + 1))
    return central_moment(first if mean is None else mean, *higher) if higher else first


def _solutions(moments: list[sp.Expr], targets: list[sp.Expr], names: list[str]) -> Iterator[Point]:
    """Exact solutions where the equations are algebraic, or have algebraic logarithms."""
    unknowns = {name: sp.Dummy(name, real=True) for name in names}
    equations = []
    for moment, target in zip(moments, targets, strict=True):
        constant, varying = substitute(moment, unknowns).as_independent(
            *unknowns.values(), as_Add=True
        )
        is_exponential = isinstance(varying, sp.exp)
        rest = target - constant
        equations.append(varying.exp - sp.log(rest) if is_exponential else varying - rest)
    if all(each.is_rational_function(*unknowns.values()) for each in equations):
        veil = Veil.over(*equations)
        hidden = [veil.hide(each) for each in equations]
        for found in sp.solve(hidden, list(unknowns.values()), dict=True, simplify=False):
            if len(found) == len(names):
                yield {name: veil.lift(sp.factor(found[z])) for name, z in unknowns.items()}
    elif set(names_of(sp.Tuple(*moments, *targets))) <= set(names):
        yield from _numerical_solutions(moments, np.array(targets, dtype=float), names)
    else:
        raise DomainError("these moment equations are not algebraic: give the moments as numbers")


def _numerical_solutions(moments: list[sp.Expr], targets: Any, names: list[str]) -> Iterator[Point]:
    """Positive solutions, to 12 digits, from a grid of starting values."""
    symbols = {name: sp.Dummy(name, positive=True) for name in names}
    exprs = substitute(sp.Tuple(*moments), symbols)
    function = compile_floats(exprs, tuple(symbols.values()), errors=False)
    sizes = np.where(targets == 0, 1, np.abs(targets))

    def misses(logs: Any) -> Any:
        with np.errstate(all="ignore"):
            values = np.real(function(*map(np.asarray, np.exp(logs))))
            return np.arcsinh((values - targets) / sizes)

    found: list[Any] = []
    for start in itertools.product((-6.1, -2.2, 0.3, 2.1, 6.2), repeat=len(names)):
        logs = root(misses, np.add(start, 0.01 * np.arange(len(names))), tol=1e-14).x
        is_new = not any(np.allclose(logs, other, rtol=0, atol=1e-6) for other in found)
        if is_new and np.abs(misses(logs)).max() < 1e-12:
            found.append(logs)
            yield {n: to_expr(f"{v:.12g}") for n, v in zip(names, np.exp(logs), strict=True)}


def _valid_member(family: Distribution | Process, point: Point) -> Distribution | Process:
    """The member at `point`. A square root in a real parameter is known not to be negative."""
    roots = {part for value in point.values() for part in value.atoms(sp.Pow) if 2 * part.exp == 1}
    signs = {part: sp.Dummy(positive=True) for part in roots}
    family.subs({name: value.xreplace(signs) for name, value in point.items()})
    member = family.subs(point)
    if (
        isinstance(family, Distribution)
        and isinstance(member, Distribution)
        and not family._is_signed
    ):
        nonnegative("the start of the support", member.support[0])
    return member


def _cumulant_rates(process: Process) -> list[float]:
    require_process(process, "each of processes")
    process._require_numbers("mixing", allow=[t])
    if not process.is_levy:
        raise DomainError(f"only Lévy processes can be mixed, and {process!r} is not one")
    rates = [float(process.cumulant(n)(t=1)) for n in (1, 2, 3)]
    if not np.isfinite(rates).all():
        raise DomainError(f"{process!r} has no third moment")
    return rates
