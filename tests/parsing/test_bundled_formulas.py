"""Every formula that a bundled paper prints reads back from its own LaTeX and text."""

import pytest
import sympy as sp

from symlib.checking.domain import declare
from symlib.claims.sources import installed_papers, load_paper
from symlib.expressions.inputs import by_name, to_expr
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.parsing import parse
from symlib.expressions.printing import symbol_names, to_latex, to_text


def printed_formulas(paper):
    """The printed sides that are formulas as they stand, with no derivation to run."""
    for claim in paper.claims:
        printed = claim.printed
        if isinstance(printed, str):
            declared = declare(by_name(paper.where) | by_name(claim.where), claim.at)
            printed = parse(printed, declared, strict=False)
        if (
            isinstance(printed, sp.Expr)
            and not printed.is_Number
            and not printed.has(NumericalNode)
        ):
            yield to_expr(printed)


def by_names_alone(expr):
    """`expr` without the assumptions and the identity of its bound variables."""
    return expr.xreplace({z: sp.Symbol(name) for z, name in symbol_names(expr).items()})


@pytest.mark.parametrize("name", installed_papers())
def test_printed_formulas_read_back(name):
    formulas = set(printed_formulas(load_paper(name)))
    assert formulas
    for expr in formulas:
        for write in (to_latex, to_text):
            read = parse(write(expr), expr.free_symbols)
            if read != expr:
                read, plain = by_names_alone(read), by_names_alone(expr)
                assert read == plain or read.expand() == plain.expand(), write(expr)
