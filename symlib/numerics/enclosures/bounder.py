"""Compiling an expression in one variable to a function that encloses it on regions."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.arrays import Array
from symlib.numerics import ball_functions, float_functions
from symlib.numerics.enclosures import arithmetic, choices, sampled
from symlib.numerics.enclosures.constants import Constants
from symlib.numerics.enclosures.enclosure import Enclosure
from symlib.numerics.enclosures.identities import in_bounded_terms
from symlib.numerics.enclosures.nodes import Either, Mean, TowardZero
from symlib.numerics.enclosures.regions import Regions
from symlib.numerics.enclosures.rules import Rule, rule_for
from symlib.numerics.program import RELATIONS, Operation, Program, arguments_of, decide, symbols_of

_SCOPE = sp.Dummy("scope")
_MOST_SLOW_PARTS = 8

_PLAIN: dict[type, Callable[..., Enclosure]] = {
    sp.Pow: arithmetic.power,
    sp.exp: arithmetic.exp,
    sp.log: arithmetic.log,
    sp.sin: arithmetic.sin,
    sp.cos: arithmetic.cos,
    sp.conjugate: arithmetic.conjugate,
    sp.re: arithmetic.real_part,
    sp.im: lambda z: arithmetic.real_part(arithmetic.times(-1j, z)),
    Either: choices.best,
    TowardZero: choices.toward_zero,
    Mean: choices.convex_hull,
}


class _Scope(NamedTuple):
    regions: Regions
    constants: Constants
    points: Array
    is_rigorous: bool
    depth: float


class Bounder:
    """An expression in a positive variable, ready to be enclosed.

    Attributes:
        constants: its largest parts that are free of the variable, which the caller evaluates.
        gaps, floors: the expressions at whose zeros, or whole values, it may switch.
    """

    def __init__(self, expr: sp.Expr, variable: sp.Symbol) -> None:
        self._variable = variable
        self.constants: list[sp.Expr] = [sp.S.One]
        self.gaps: list[sp.Expr] = []
        self.floors: list[sp.Expr] = []
        self._slow_parts = 0
        self._program = Program(self._operands([expr]), [variable, _SCOPE], self._translate)

    @property
    def is_quick(self) -> bool:
        """Whether it is bounded without a call to FLINT for each region."""
        return not self._slow_parts

    def enclose(
        self,
        regions: Regions,
        constants: Constants,
        points: Array,
        is_rigorous: bool,
        depth: float = np.inf,
    ) -> Enclosure:
        """The enclosure, given the point of the parameters that each region belongs to.

        Unless it `is_rigorous`, SciPy's values of special functions stand in for FLINT's. The bound
        at the rim may be that of a function which differs on the segment by exp(−depth) times it.
        """
        scope = _Scope(regions, constants, points, is_rigorous, depth)
        return self._program.run([regions.variable(), scope])[0]

    def _varies(self, expr: sp.Basic) -> bool:
        return self._variable in symbols_of(expr)

    def _operands(self, exprs: Sequence[sp.Expr]) -> list[sp.Basic]:
        """A constant is wrapped, so that the program does not take it apart."""
        return [each if self._varies(each) else sp.Tuple(each) for each in exprs]

    def _operation(self, function: Callable[..., Any], *exprs: sp.Expr) -> Operation:
        return Operation(function, self._operands(exprs))

    def _translate(self, part: sp.Basic) -> Operation:
        if not self._varies(part):
            self.constants.append(part[0] if isinstance(part, sp.Tuple) else part)
            return Operation(partial(_constant, len(self.constants) - 1), [_SCOPE])
        if part.is_Add or part.is_Mul:
            return self._translate_arithmetic(part)
        if part.is_Pow and part.exp == 2 and part.base.has(sp.log):
            return self._operation(lambda z: arithmetic.growing(z, z), part.base)
        if (simpler := in_bounded_terms(part)) is not None:
            return self._operation(lambda same: same, simpler)
        if type(part) in _PLAIN:
            return self._operation(_PLAIN[type(part)], *part.args)
        if (switch := self._translate_switch(part)) is not None:
            return switch
        if (rule := rule_for(part)) is None:
            raise DomainError(f"{part.func} has no bound")
        return self._translate_special(part, rule)

    def _translate_arithmetic(self, part: sp.Expr) -> Operation:
        steady = part.func(*(each for each in part.args if not self._varies(each)))
        moving = [each for each in part.args if self._varies(each)]
        operands = self._operands([*moving, *([steady] * (steady is not part.identity))])
        if part.is_Mul:
            return Operation(arithmetic.multiply, operands)
        if len(moving) == 1 and moving[0].as_independent(self._variable)[1] == self._variable:
            return Operation(arithmetic.shifted, operands)
        if any(map(self._can_fade, moving)):
            return Operation(_sum_of_visible, [_SCOPE, *operands])
        return Operation(arithmetic.add, operands)

    def _can_fade(self, term: sp.Expr) -> bool:
        """Whether a term may fall faster than any power."""
        functions = (each for each in term.atoms(sp.Function) if not isinstance(each, sp.log))
        exponents = (each.exp for each in term.atoms(sp.Pow))
        return any(map(self._varies, (*functions, *exponents)))

    def _translate_switch(self, part: sp.Basic) -> Operation | None:
        if isinstance(part, sp.floor):
            self.floors.append(part.args[0])
            return self._operation(choices.floor, *part.args)
        if isinstance(part, sp.Abs):
            self.gaps.append(part.args[0])
            return self._operation(choices.modulus, *part.args)
        if isinstance(part, sp.Piecewise):
            return self._translate_cases(part.args)
        if isinstance(part, sp.Max | sp.Min):
            first, others = part.args[0], part.func(*part.args[1:], evaluate=False)
            order = sp.Ge if isinstance(part, sp.Max) else sp.Le
            return self._translate_cases([(first, order(first, others, evaluate=False)), (others,)])
        if isinstance(part, sp.Heaviside | sp.sign):
            gap = part.args[0]
            below, level = (0, part.args[1]) if isinstance(part, sp.Heaviside) else (-1, 0)
            signs = [relation(gap, 0, evaluate=False) for relation in (sp.Gt, sp.Lt)]
            return self._translate_cases([(1, signs[0]), (below, signs[1]), (level,)])
        if isinstance(part, sp.KroneckerDelta):
            return self._translate_cases([(1, sp.Eq(*part.args[:2], evaluate=False)), (0,)])
        return None

    def _translate_cases(self, pairs: Sequence[Sequence[Any]]) -> Operation:
        """Each pair is a value and its condition, which the last may leave out."""
        conditions = [each[1] if len(each) > 1 else sp.true for each in pairs]
        relations = list(sp.ordered(sp.Tuple(*conditions).atoms(sp.core.relational.Relational)))
        gaps = [_gap(each) for each in relations]
        self.gaps += filter(self._varies, gaps)

        def choose(*operands: Enclosure) -> Enclosure:
            truths = {
                relation: choices.truth_of(RELATIONS[relation.rel_op], gap)
                for relation, gap in zip(relations, operands, strict=False)
            }
            holds = [decide(condition, truths.__getitem__) for condition in conditions]
            return choices.cases(holds, operands[len(gaps) :])

        return self._operation(choose, *gaps, *(sp.S(each[0]) for each in pairs))

    def _translate_special(self, part: sp.Expr, rule: Rule) -> Operation:
        args, in_floats = arguments_of(part), float_functions.method_of(part)
        helpers, slopes = rule.helpers(*args), self._slope_of(part) if rule.has_slope else []
        self._slow_parts += not ((rule.inequality or slopes) and (rule.is_sharp or in_floats))
        if self._slow_parts > _MOST_SLOW_PARTS:
            raise DomainError("so many special functions would take too long to bound")
        methods = sampled.Methods(ball_functions.method_of(part), in_floats)

        def bound(scope: _Scope, *operands: Enclosure) -> Enclosure:
            given, known = operands[: len(args)], operands[: len(args) + len(helpers)]
            return sampled.tightened(
                None if rule.inequality is None else rule.inequality(*known),
                methods._replace(in_floats=None) if scope.is_rigorous else methods,
                rule,
                given,
                operands[-1] if slopes else None,
                scope.regions,
            )

        return Operation(bound, [_SCOPE, *self._operands([*args, *helpers, *slopes])])

    def _slope_of(self, part: sp.Expr) -> list[sp.Expr]:
        """The derivative, if it can be bounded."""
        if part.has(sp.Piecewise, sp.floor, sp.ceiling, sp.Heaviside, sp.sign, TowardZero):
            return []
        slope = part.diff(self._variable)
        is_simpler = not slope.has(sp.Derivative, sp.Subs, sp.meijerg, part.func)
        return [slope] if is_simpler and bounder_of(slope, self._variable) else []


def _constant(index: int, scope: _Scope) -> Enclosure:
    return scope.constants.enclosure(index, scope.points, scope.regions.finite)


def _sum_of_visible(scope: _Scope, *terms: Enclosure) -> Enclosure:
    return choices.sum_of_visible(scope.depth + choices.FAINT, *terms)


def _gap(relation: sp.Basic) -> sp.Expr:
    """An expression that has the sign of the left side less the right."""
    gap = relation.lhs - relation.rhs
    return sp.S.One if gap.has(sp.oo) else sp.S.NegativeOne if gap.has(-sp.oo) else gap


@lru_cache(maxsize=4096)
def bounder_of(expr: sp.Expr, variable: sp.Symbol) -> Bounder | None:
    """The compiled expression, or None if it has a part that cannot be bounded."""
    try:
        return Bounder(expr, variable)
    except DomainError:
        return None
