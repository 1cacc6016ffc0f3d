"""The record of how an expression was derived."""

import html
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symlib.expressions.printing import to_latex, to_text


@dataclass(frozen=True)
class Step:
    """One line of a derivation: what was done, the expression that it gave, and to what."""

    text: str
    expr: sp.Basic | None = None
    subject: sp.Basic | None = None

    def __str__(self) -> str:
        return self.written(latex=False)

    def written(self, *, latex: bool) -> str:
        """The text, and under it the mathematics, in plain text or in LaTeX."""
        return self.text if self.expr is None else f"{self.text}\n     {self._mathematics(latex)}"

    def _mathematics(self, latex: bool) -> str:
        write, arrow = (to_latex, r" \quad\mapsto\quad ") if latex else (to_text, "  ->  ")
        return arrow.join(write(each) for each in (self.subject, self.expr) if each is not None)

    def _repr_markdown_(self) -> str:
        text = html.escape(self.text, quote=False).replace("*", r"\*").replace("$", r"\$")
        if self.expr is None:
            return text
        return f"{text}\n\n   $\\displaystyle {self._mathematics(latex=True)}$"


class Steps(tuple[Step, ...]):
    """A derivation: a tuple of steps that displays as a numbered list."""

    def __repr__(self) -> str:
        return "\n".join(f"{number}. {step}" for number, step in enumerate(self, 1))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_markdown_(self) -> str:
        return "\n\n".join(f"1. {step._repr_markdown_()}" for step in self)


@dataclass(frozen=True)
class Derived:
    """An expression with the steps that led to it."""

    expr: sp.Expr
    steps: tuple[Step, ...] = ()
