"""The levels that a process holds with a probability of their own."""

from collections import defaultdict

import sympy as sp

from symlib.errors import DomainError
from symlib.processes.clocks import depends_on_time
from symlib.processes.sources import Impulse, Phase, Source

Atoms = dict[sp.Expr, sp.Expr]
_MAX_ATOMS = 5000


def is_diffuse(phase: Phase) -> bool:
    """Whether endless small jumps, or a Gaussian part, leave the level without atoms."""
    origins = (source.origin for source in phase.sources)
    return any(origin._activity() is sp.oo or origin._diffusion() != 0 for origin in origins)


def random_atoms(phase: Phase, up_to: sp.Expr) -> Atoms:
    """P(J(t) = a) in t, where J is the level less its drift. A lattice is listed to `up_to`."""
    atoms: Atoms = {} if is_diffuse(phase) else {sp.S.Zero: sp.S.One}
    for source in phase.sources:
        if isinstance(source, Impulse):
            atoms = _convolve(atoms, _of_impulse(source), up_to)
        elif atoms:
            atoms = _with_arrivals(atoms, source, up_to)
    return atoms


def _of_impulse(source: Impulse) -> Atoms:
    gain = source.sign * source.total(sp.S.One, 1)
    atoms = {gain * size: mass for size, mass in source.origin._jump_atoms().items()}
    return {sp.S.Zero: 1 - source.origin._activity(), **atoms}


def _with_arrivals(atoms: Atoms, source: Source, up_to: sp.Expr) -> Atoms:
    """Condition on no jump of a continuous size, and count the jumps of each fixed size."""
    quiet = sp.exp(-source.total(source.origin._activity(), 0))
    atoms = {level: mass * quiet for level, mass in atoms.items()}
    for size, rate in source.origin._jump_atoms().items():
        if source.growth or depends_on_time(size):
            continue  # its time of arrival spreads such a jump into a density
        most = up_to / size
        if not (most.is_number and most < _MAX_ATOMS and source.sign > 0):
            raise DomainError(f"cannot list the atoms: there is one for each multiple of {size}")
        mean = source.total(rate, 0)
        counts = {k * size: mean**k / sp.factorial(k) for k in range(int(most) + 1)}
        atoms = _convolve(atoms, counts, up_to)
    return atoms


def _convolve(first: Atoms, second: Atoms, up_to: sp.Expr) -> Atoms:
    terms = defaultdict(list)
    for a, p in first.items():
        for b, q in second.items():
            if q != 0 and not (a + b - up_to).is_positive:
                terms[a + b].append(p * q)
    return {level: sp.Add(*masses) for level, masses in terms.items()}
