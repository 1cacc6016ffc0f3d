"""Products with a variable number of factors, written out before they are evaluated."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import acb

from symlib.expressions.arrays import Array, Floats
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.symbols import sorted_symbols
from symlib.numerics.balls import compile_balls
from symlib.numerics.floats import compile_floats
from symlib.numerics.program import outermost_limit


class Unrolled(NumericalNode):
    """The value of `body`, whose sums and products have limits in the whole number `count`.

    Numerical inversion reads a transform's delays and singularities from its expression, and
    cannot see them inside a product of unknown length.
    """

    def ball(self, values: Mapping[sp.Symbol, acb]) -> acb:
        """The body for this count, in balls."""
        body, count = self.args
        symbols = sorted_symbols(body.free_symbols - {count})
        written_out = _written_out(body, count, int(values[count].unique_fmpz()))
        return compile_balls(written_out, symbols)(*(values[each] for each in symbols))

    def floats(self, values: Mapping[sp.Symbol, Array]) -> Floats:
        """The body for each count in turn, in floats."""
        body, count = self.args
        symbols = sorted_symbols(body.free_symbols - {count})
        counts, *columns = np.broadcast_arrays(*(values[each] for each in (count, *symbols)))
        found, errors = np.empty(counts.shape), np.empty(counts.shape)
        for number in np.unique(counts):
            compiled = compile_floats(_written_out(body, count, int(number)), symbols)
            rows = counts == number
            found[rows], errors[rows] = compiled(*(column[rows] for column in columns))
        return found, errors

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        slope = self.args[0].diff(symbol)
        return slope if slope == 0 else self.func(slope, self.args[1])

    def _sympystr(self, printer: sp.StrPrinter) -> str:
        return printer._print(self.args[0])

    _latex = _sympystr


@lru_cache(maxsize=1024)
def _written_out(body: sp.Expr, count: sp.Symbol, number: int) -> sp.Expr:
    def expanded(part: sp.Expr) -> sp.Expr:
        if not isinstance(part, sp.Sum | sp.Product):
            return part.func(*map(expanded, part.args)) if part.has(sp.Sum, sp.Product) else part
        term, index, first, last = outermost_limit(part)
        terms = (expanded(term.subs(index, k)) for k in range(first, last + 1))
        return sp.Add(*terms) if isinstance(part, sp.Sum) else sp.Mul(*terms)

    return expanded(body.subs(count, number))
