"""Expressions as plain text and as LaTeX, both of which `parse` reads back."""

from symlib.expressions.printing.latex import to_latex
from symlib.expressions.printing.preparation import inert, symbol_names
from symlib.expressions.printing.text import to_text

__all__ = ["inert", "symbol_names", "to_latex", "to_text"]
