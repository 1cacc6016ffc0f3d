"""The search for a repair: one edit if one will do, and otherwise two."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np
import sympy as sp

from symlib.checking.effort import NESTED, STANDARD, effort_for
from symlib.checking.evidence import Question
from symlib.checking.repair.brackets import bracketings
from symlib.checking.repair.narration import Edit, narrate
from symlib.checking.repair.rewrites import Rewrite, rewrites
from symlib.checking.repair.scalings import Kind, Scaling, borrowed_factors, scalings
from symlib.checking.repair.screen import Screen, Target, float_value
from symlib.checking.repair.tree import Site, bound_at, find_sites, scaled
from symlib.checking.trials import Outcome, Trial, agreed_digits, measure
from symlib.errors import SymlibError
from symlib.expressions.arrays import Array
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.symbols import sorted_symbols

_MAX_SITES = 400
_MAX_VERIFIED = 12
_STARTS = (1.0, 0.6, 1.7, 0.2, 5.0, -1.0)
_MAX_WORK = 2_500_000  # rows × sites


@dataclass(frozen=True)
class Repair:
    """The printed formula after some edits, and those edits in words."""

    expr: sp.Expr
    edits: tuple[str, ...]


_Candidate: TypeAlias = tuple[sp.Expr, Sequence[Edit]]
"""A formula that may be true, and the edits that give it."""


def find_repair(question: Question, is_true: Callable[[sp.Expr], bool]) -> Repair | None:
    """The first of the fewest edits that meet the true values in floats, and then `is_true`."""
    tried: set[sp.Expr] = set()
    for expr, edits in _candidates(question):
        if expr not in tried and is_true(expr):
            return Repair(expr, narrate(question.printed.expr, edits, expr))
        tried.add(expr)
        if len(tried) == _MAX_VERIFIED:
            break
    return None


def _candidates(question: Question) -> Iterator[_Candidate]:
    evidence, printed = question.evidence, question.printed.expr
    failures = sorted(evidence.failures, key=lambda trial: not trial.sample.ordinary)
    # The trials themselves show a wrong sign, even where floats cannot follow the formula.
    if all(agreed_digits(-trial.printed, trial.true) > 1 for trial in failures[:4]):
        yield -printed, [Scaling(Site(printed, None, ((),)), Kind.SIGN, ((-sp.S.One, sp.S.One),))]
    held = [trial for trial in evidence.having(Outcome.HOLDS) if trial.sample.ordinary]
    if trials := [trial for trial in failures if _fits_floats(trial)][:4]:
        trials += [trial for trial in held if _fits_floats(trial)][:1]
        yield from _Search(question, trials).candidates()


class _Search:
    def __init__(self, question: Question, trials: list[Trial]) -> None:
        self.expr, self.targets = question.printed.expr, [Target.of(trial) for trial in trials]
        effort = effort_for(self.expr)
        self.sites = find_sites(self.expr)[:_MAX_SITES]
        self.index = {site: index for index, site in enumerate(self.sites)}
        self.screen = Screen(self.expr, self.sites, trials[0])
        self.is_cheap = effort is STANDARD and self.screen.in_floats
        is_slow = effort is NESTED or self.expr.has(NumericalNode) or not self.screen.in_floats
        self.budget = 400 if self.is_cheap else 40 if is_slow and effort is not STANDARD else 150
        self.is_complex = self.expr.has(sp.I) or question.derived.has(sp.I)
        self.free = self.expr.free_symbols | question.derived.free_symbols
        by_name = {z.name: z for z in (*question.derived.free_symbols, *self.expr.free_symbols)}
        self.symbols = sorted_symbols(by_name.values())
        self.base_value = functools.cache(self._base_value)
        borrowed = borrowed_factors(self.expr, question.derived)
        self.edits: list[Scaling] = []
        self.bound_edits: list[Scaling] = []
        for site in self.sites:
            bound = bound_at(self.expr, site.paths[0])
            for edit in scalings(site, self.symbols, bound, borrowed):
                is_free = not bound or all(b.free_symbols <= self.free for b, _ in edit.powers)
                (self.edits if is_free else self.bound_edits).append(edit)
        self.edits.sort(key=lambda edit: (edit.kind, not edit.usual))
        self.bound_edits.sort(key=lambda edit: (not edit.usual, edit.kind))

    def candidates(self) -> Iterator[_Candidate]:
        """Repairs that pass the screen, with the likeliest first."""
        for kind, group in itertools.groupby(self.edits, key=lambda edit: edit.kind):
            rows = [(edit,) for edit in group if edit.usual or self.is_cheap]
            yield from self._screened(rows if self.is_cheap else rows[: 6 * self.budget])
            if kind is Kind.COEFFICIENT and self.is_cheap:
                for start in _STARTS:
                    yield from self._screened(self._solved([()], start, rounds=14))
        yield from self._one_by_one(itertools.islice(self._brackets(), 40))
        yield from self._one_by_one(self.bound_edits[: self.budget])
        yield from self._one_by_one(
            itertools.islice(rewrites(self.expr, self.symbols), self.budget)
        )
        if not self.is_cheap:
            rarer = [(edit,) for edit in self.edits if not edit.usual]
            yield from self._screened(rarer[: 4 * self.budget])
            yield from self._screened(self._solved([()], 1.0, rounds=4))
        elif len(self.targets) > 2:
            firsts = [(edit,) for edit in self.edits if edit.usual]
            pairs = self._solved(firsts[: _MAX_WORK // max(1, len(self.sites)) ** 2], 1.0, rounds=7)
            yield from self._screened(sorted(pairs, key=lambda pair: sum(e.kind for e in pair)))

    def _screened(self, rows: Sequence[tuple[Scaling, ...]]) -> Iterator[_Candidate]:
        """The rows of edits that meet the targets. Rounding errors may spoil one of several."""
        spare = int(len(self.targets) > 3 and self.is_cheap)
        misses = np.zeros(len(rows), dtype=int)
        for number, target in enumerate(self.targets):
            if alive := np.flatnonzero(misses <= spare).tolist():
                sites, multipliers = self._arrays([rows[row] for row in alive], number)
                misses[alive] += ~target.is_met(self.screen.values(target, sites, multipliers))
        for row in sorted(np.flatnonzero(misses <= spare).tolist(), key=misses.__getitem__):
            expr = scaled(self.expr, [(edit.site, edit.multiplier) for edit in rows[row]])
            yield expr, rows[row]

    def _solved(
        self, firsts: Sequence[tuple[Scaling, ...]], start: float, rounds: int
    ) -> list[tuple[Scaling, ...]]:
        """Each of `firsts` with a last edit, found by solving for the multiplier of each site."""
        count = len(self.sites)
        if not (count and firsts):
            return []
        first_sites, multipliers = self._arrays(firsts, 0)
        last = np.tile(np.arange(count), len(firsts))
        sites = np.column_stack([np.repeat(first_sites, count, axis=0), last])
        needed = self.screen.solve(
            self.targets[0], sites, multipliers.repeat(count, 0), start, rounds
        )
        constant = np.isfinite(needed)
        if len(self.targets) > 1:
            columns = np.column_stack([self._arrays(firsts, 1)[1].repeat(count, 0), needed])
            constant = self.targets[1].is_met(self.screen.values(self.targets[1], sites, columns))
        rows = [
            (*firsts[row // count], edit)
            for row in np.flatnonzero(constant)[:200]
            if (edit := self._coefficient(last[row], needed[row])) is not None
        ]
        for edit in self.edits if firsts[0] else ():
            if edit.usual and edit.kind is not Kind.COEFFICIENT and len(rows) < 20_000:
                wanted = needed[self.index[edit.site] :: count]
                matches = np.abs(wanted - self._multiplier(edit, 0)) < 1e-7 * (1 + np.abs(wanted))
                rows += [(*firsts[first], edit) for first in np.flatnonzero(matches).tolist()]
        return rows

    def _coefficient(self, index: int, multiplier: float) -> Scaling | None:
        """The edit by the simple fraction that a multiplier in floats stands for."""
        site = self.sites[index]
        old = site.node.as_coeff_Mul(rational=True)[0]
        # At a single point, some long fraction will always fit.
        denominators = (12, 1000, 10**5) if len(self.targets) > 1 else (12,)
        for most, scale in itertools.product(denominators, (old, sp.S.One)):
            new = multiplier * float(scale)
            simple = Fraction(new).limit_denominator(most)
            if simple and abs(simple - new) < abs(new) * 1e-5 / most:
                return Scaling(site, Kind.COEFFICIENT, ((sp.Rational(simple) / scale, sp.S.One),))
        return None

    def _brackets(self) -> Iterator[Rewrite]:
        """The brackets that, once put back, meet the first target.

        A bracket is recognised by giving its site the multiplier that the site needs. Where that
        could not be solved for, the formula is evaluated for each bracket, within a budget.
        """
        target, count = self.targets[0], len(self.sites)
        if not (count and self.screen.in_floats):
            return
        budget = _MAX_WORK // count if self.is_cheap else 10 * self.budget
        every, nothing = np.arange(count)[:, None], np.empty((count, 0))
        starts = _STARTS if self.is_cheap and not self.is_complex else ()
        needed = np.array(
            [self.screen.solve(target, every, nothing, start, 14) for start in starts]
        )
        free = (site for site in self.sites if not bound_at(self.expr, site.paths[0]))
        for family in bracketings(free, self.symbols, functools.partial(self.base_value, number=0)):
            index, multipliers = self.index[family.site], family.multipliers[:, None]
            if starts and np.isfinite(needed[:, index]).any():
                met = np.isclose(multipliers, needed[:, index], rtol=1e-6, atol=0).any(axis=1)
            elif len(multipliers) <= budget:
                budget -= max(len(multipliers), 100)
                sites = np.full(multipliers.shape, index)
                met = target.is_met(self.screen.values(target, sites, multipliers))
            else:
                continue
            yield from map(family.rewrite, np.flatnonzero(met)[:3])

    def _one_by_one(self, edits: Iterable[Edit]) -> Iterator[_Candidate]:
        """The edits that meet the targets, when each is compiled by itself."""
        for edit in edits:
            try:
                expr = edit.apply(self.expr)
            except (SymlibError, ValueError, TypeError):  # the edit gives no formula
                continue
            if expr.free_symbols <= self.free and all(
                self._meets(expr, t) for t in self.targets[:2]
            ):
                yield expr, [edit]

    def _meets(self, expr: sp.Expr, target: Target) -> bool:
        if expr.has(sp.nan, sp.zoo):
            return False
        if self.screen.in_floats:
            return bool(target.is_met(float_value(expr, target.point)))
        return bool(target.is_met(np.asarray(complex(measure(expr, target.point, 10)))))

    def _arrays(self, rows: Sequence[tuple[Scaling, ...]], number: int) -> tuple[Array, Array]:
        """The site and the multiplier of each edit, at the target with that number."""
        sites = np.array([[self.index[edit.site] for edit in row] for row in rows], dtype=int)
        values = np.array([[self._multiplier(edit, number) for edit in row] for row in rows])
        if np.iscomplexobj(values) and not self.is_complex:
            values = np.where(values.imag == 0, values.real, np.nan)
        return sites, values

    def _multiplier(self, edit: Scaling, number: int) -> complex:
        product = 1.0
        try:
            for base, power in edit.powers:
                product *= self.base_value(base, number) ** (power.p / power.q)
        except (OverflowError, ZeroDivisionError):
            return np.nan
        return product

    def _base_value(self, base: sp.Expr, number: int) -> complex:
        if base.is_Rational:
            return base.p / base.q
        ball = measure(base, self.targets[number].point, 13)
        return float(ball.real) if ball.imag.contains(0) else complex(ball)


def _fits_floats(trial: Trial) -> bool:
    return trial.true.is_finite() and (trial.true.contains(0) or 1e-200 < abs(trial.true) < 1e200)
