"""The record of how an expression was derived."""

import html
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symlib.expressions.printing import to_latex, to_text


@dataclass(frozen=True)
class Step:
    """One line of a derivation: what was done, and the expression that it gave."""

    text: str
    expr: sp.Basic | None = None

    def __str__(self) -> str:
        if self.expr is None:
            return self.text
        return f"{self.text}\n     {to_text(self.expr)}"

    def _repr_markdown_(self) -> str:
        text = html.escape(self.text, quote=False).replace("*", r"\*").replace("$", r"\$")
        return text if self.expr is None else f"{text}\n\n   $\\displaystyle {to_latex(self.expr)}$"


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
