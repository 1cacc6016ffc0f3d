"""The outcome of a check, and how it is shown."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import mpmath
import sympy as sp

from symlib.expressions.printing import to_latex, to_text
from symlib.expressions.symbols import describe_point

_LONGEST_SHOWN = 1500


class Status(StrEnum):
    """What a check established. Each status equals its name as a plain string."""

    PROVED = "proved"
    CONFIRMED = "confirmed"
    REFUTED = "refuted"
    INCONCLUSIVE = "inconclusive"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class Counterexample:
    """A point where |printed − true| = gap, with `error` a bound on the error of `true`.

    The point holds exact SymPy numbers by name, and the values are mpmath numbers.
    """

    point: dict[str, sp.Expr]
    printed: Any
    true: Any
    error: Any
    gap: Any

    def values(self, digits: int = 10) -> tuple[str, str]:
        """The printed and the true value, to enough digits to tell them apart, if 60 will do."""
        if mpmath.isfinite(self.gap) and self.true and self.gap:
            shared = int(mpmath.log10(abs(self.true) / self.gap))
            digits = max(digits, shared + 4) if shared < 56 else digits
        known = (
            int(mpmath.log10(abs(self.true) / self.error)) if self.error and self.true else digits
        )
        return mpmath.nstr(self.printed, digits), mpmath.nstr(self.true, max(2, min(digits, known)))

    def true_with_error(self) -> str:
        """The true value as text, with the bound on its error."""
        error = (
            f" (error below 1e{int(mpmath.floor(mpmath.log10(self.error))) + 1})"
            if self.error
            else ""
        )
        return self.values()[1] + error

    def __str__(self) -> str:
        printed, true = self.values()
        text = f"printed {printed}, true {self.true_with_error()}"
        if printed == true:
            text += f", a gap of {mpmath.nstr(self.gap, 3)}"
        return f"at {describe_point(self.point)}: {text}" if self.point else text


@dataclass(frozen=True, repr=False)
class Verdict:
    """The evidence on the claim "derived `relation` printed". It is true if the claim holds.

    Attributes:
        status: proved, confirmed, refuted or inconclusive.
        reason: the evidence in a sentence.
        printed: the printed formula, as it was read.
        derived: the right formula.
        relation: "==", or the inequality in which the derived quantity stands on the left.
        domain: the ranges of the symbols, as text.
        points, digits: at how many points the claim held, and to how many digits at the least.
        route: the name of the second route, if it backed the derived formula.
        counterexample: for a refuted claim, a point where it fails.
        holds_at: for a refuted claim that is partly true, a point near which it holds.
        repair, edits: the printed formula after the fewest edits that make it true, and those
            edits in words.
        seed: the seed of the points.
        number: the printed number with all its digits, if a bare number was printed.
        certified: whether every number behind the verdict has a rigorous bound.
        estimates: the methods behind it whose errors are only estimated, if it is not certified.
    """

    status: Status
    reason: str
    printed: sp.Expr | None = None
    derived: sp.Expr | None = None
    relation: str = "=="
    domain: str = ""
    points: int = 0
    digits: int = 0
    route: str = ""
    counterexample: Counterexample | None = None
    holds_at: dict[str, sp.Expr] | None = None
    repair: sp.Expr | None = None
    edits: tuple[str, ...] = ()
    seed: int = 0
    number: str = ""
    certified: bool = False
    estimates: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.status in (Status.PROVED, Status.CONFIRMED)

    def undone(self, reason: str) -> "Verdict":
        """The inconclusive verdict that this one becomes, with nothing left of its findings."""
        claim = self.printed, self.derived, self.relation, self.domain
        return Verdict(Status.INCONCLUSIVE, reason, *claim, seed=self.seed, number=self.number)

    def __repr__(self) -> str:
        lines = [f"{self.status}: {self.reason}"]
        for label, words, expr in self.details():
            lines.append(f"  {label:<15} {words}{'' if expr is None else shortened(expr)}")
        return "\n".join(lines)

    def _repr_markdown_(self) -> str:
        lines = [f"**{self.status}**: {_escape(self.reason)}\n"]
        for label, words, expr in self.details():
            formula = "" if expr is None else f"$\\displaystyle {to_latex(expr)}$"
            if expr is not None and len(formula) > 2 * _LONGEST_SHOWN:
                formula = "too long to show"
            lines.append(f"- *{label}:* {_escape(words)}{formula}")
        return "\n".join(lines)

    def details(self) -> Iterator[tuple[str, str, sp.Expr | None]]:
        """The lines of a display: a label, some words, and the formula that follows them."""
        if self.printed is not None:
            words = f"quantity {self.relation.replace('==', '=')} {self.number}"
            yield "read as", words, None if self.number else self.printed
        if self.domain:
            yield "domain", self.domain, None
        if self.counterexample is not None:
            yield "counterexample", str(self.counterexample), None
        if self.estimates:
            yield "not certified", f"errors are estimated for {' and '.join(self.estimates)}", None
        if self.holds_at is not None:
            yield "but true near", describe_point(self.holds_at), None
        if self.repair is not None:
            yield "edit" if len(self.edits) == 1 else "edits", "; ".join(self.edits), None
            if not self.number:
                yield "repaired", "", self.repair
        if self.status is Status.REFUTED and self.printed is not None:
            yield "derived", "", self.derived


def counted(count: int, noun: str) -> str:
    """The count with its noun: "1 point", "2 points"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def shortened(expr: sp.Expr) -> str:
    """The text of an expression, cut short if it would fill the screen."""
    text = to_text(expr)
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + " ..."


def _escape(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&$|~]", lambda match: f"&#{ord(match[0])};", text)
