"""Trying the rules on a transform, and keeping the trace of those that fired."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import sympy as sp

from symlib.expressions.steps import Step
from symlib.transforms.algebra import factored
from symlib.transforms.ratios import TooLarge
from symlib.transforms.terms import NoClosedForm, Term, linear_terms
from symlib.transforms.tidying import size

Rule: TypeAlias = Callable[[Term, "Search"], sp.Expr | None]
"""Gives the original of a term for t > 0, or None if the term is not of its kind.

The first line of a rule's docstring is what the trace says of it.
"""

MAX_TERMS = 400
_MAX_DEPTH = 24  # of rules within rules, which keeps a search inside Python's stack
_MAX_QUOTED_SIZE = 60


def summary(rule: Callable[..., object]) -> str:
    """What the trace says of a rule."""
    return (rule.__doc__ or rule.__name__).splitlines()[0]


class Search:
    """One inversion in progress.

    Originals are found for t > 0 only, in the sense of generalised functions. There, multiplying
    by s is plain differentiation, and a sum may be split even if its terms do not decay, as in
    √(s + a) − √s. What happens at t = 0 is read off the whole transform afterwards.
    """

    def __init__(self, rules: Sequence[Rule]) -> None:
        self.rules = rules
        self.steps: list[Step] = []
        self.conditions: list[sp.Basic] = []
        self._terms_left = MAX_TERMS
        self._depth = 0
        self._failed: set[sp.Expr] = set()

    def spend(self) -> None:
        """Count one piece of work, so that every search ends soon."""
        self._terms_left -= 1
        if self._terms_left < 0:
            raise NoClosedForm

    def require_nonnegative(self, value: sp.Expr) -> None:
        """Note a sign without which the input is no transform, and the result is undefined."""
        if value.is_nonnegative is False:
            raise NoClosedForm
        rising = (e for e in value.atoms(sp.exp) if e.exp.is_positive)
        above_one = {exponential: 1 + sp.Dummy(positive=True) for exponential in rising}
        if not (value.is_nonnegative or factored(value.xreplace(above_one)).is_nonnegative):
            self.conditions.append(value >= 0)

    def original(self, transform: sp.Expr) -> sp.Expr:
        """The original for t > 0 of a transform in normal form that holds no delay."""
        if self._depth == _MAX_DEPTH:
            raise NoClosedForm
        terms = linear_terms(transform).items()
        self._depth += 1
        try:
            return sp.Add(*(coefficient * self._by_rules(piece) for piece, coefficient in terms))
        finally:
            self._depth -= 1

    def _by_rules(self, piece: sp.Expr) -> sp.Expr:
        self.spend()
        term = Term.of(piece)
        for rule in () if piece in self._failed else self.rules:
            steps, conditions = len(self.steps), len(self.conditions)
            try:
                result = rule(term, self)
            except (NoClosedForm, TooLarge, ZeroDivisionError):
                result = None
            if result is not None:
                subject = piece if size(piece) < _MAX_QUOTED_SIZE else None
                self.steps.append(Step(summary(rule), result, subject))
                return result
            del self.steps[steps:], self.conditions[conditions:]
        self._failed.add(piece)
        raise NoClosedForm
