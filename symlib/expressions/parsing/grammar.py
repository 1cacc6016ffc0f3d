"""Tokens to a tree, by recursive descent. From the loosest binding to the tightest:

item        comparisons joined by "and" and "or"
sum         terms joined by + and -
term        runs joined by * and /
run         factors side by side, after any signs
factor      a primary with its powers and factorials
primary     a number, name, call, bracket or LaTeX construction
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

import sympy as sp

from symlib.expressions.parsing import braces, calculus, calls, constructions, juxtaposition, limits
from symlib.expressions.parsing.cursor import Cursor
from symlib.expressions.parsing.scope import Scope
from symlib.expressions.parsing.tokens import RELATIONS, Kind, Source, Token, outermost
from symlib.expressions.parsing.tree import (
    Apply,
    Attribute,
    Call,
    Group,
    Keyword,
    Literal,
    Name,
    Node,
    Number,
    Text,
    negative,
    product,
    reciprocal,
    unbracketed,
)

_PRIMARIES: dict[str, Callable[["Grammar"], Node]] = {**constructions.READERS, **calculus.READERS}
_COMPARISONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "=": sp.Eq, "!=": sp.Ne}


class Grammar(Cursor):
    """Reads one formula."""

    def __init__(self, tokens: Sequence[Token], source: Source, scope: Scope) -> None:
        super().__init__(tokens, source)
        self.scope = scope
        self.plain_symbols = calls.plain_symbols(self.tokens)
        self.depth = 0
        self.exponents = 0  # how many exponents enclose this place
        self.in_bars = False
        self.integrals: list[list[str]] = []  # for each open integral, its variable once known

    def formula(self) -> Node:
        """All of the tokens, as one expression."""
        for token in outermost(self.tokens):
            if token.is_sign(",", "if", "where"):
                break
            if token.is_sign(*RELATIONS):
                message = f"{self.shown(token)} makes a statement; give only one side of it"
                raise self.source.error(message, token.start)
        node = constructions.over(self, self.item())
        if self.peek().kind is not Kind.END:
            raise self.unexpected()
        return node

    @contextmanager
    def reading(self, tokens: Sequence[Token]) -> Iterator[None]:
        """Read all of `tokens`, such as a subscript, and then go on from here."""
        saved = self.tokens, self.index, self.in_bars
        end = Token(Kind.END, "", tokens[-1].end, tokens[-1].end)
        self.tokens, self.index, self.in_bars = [*tokens, end], 0, False
        yield
        if self.peek().kind is not Kind.END:
            raise self.unexpected()
        self.tokens, self.index, self.in_bars = saved

    def items(self, *, keywords: bool = False) -> list[Node]:
        """Items between commas or semicolons. With `keywords`, each may read `name=item`."""

        def item() -> Node:
            if keywords and self.peek().is_name() and self.peek(1).is_sign("="):
                name, _ = self.take(), self.take()
                return Keyword(name.start, name.text, self.item())
            return self.item()

        items = [item()]
        while self.accept(",", ";") and not self.peek().is_sign(")", "]"):
            items.append(item())
        return items

    def item(self) -> Node:
        """An expression or a condition."""
        alternatives: list[list[Node]] = [[]]
        while True:
            alternatives[-1].append(self._comparison(self.sum()))
            joint = self.accept("and", "or")
            if joint is None and not (self._follows_condition() and (joint := self.accept("|"))):
                return constructions.joined(self, alternatives)
            if joint.text != "and":
                alternatives.append([])

    def _follows_condition(self) -> bool:
        return self.peek().is_sign("|") and not self.in_bars

    def _comparison(self, first: Node) -> Node:
        if self.accept(r"\in"):
            return constructions.membership(first, *constructions.interval(self))
        sides, relations = [first], []
        while relation := self.accept(*RELATIONS):
            relations.append(_COMPARISONS[relation.text])
            sides.append(self.sum())
        if not relations:
            return first
        links = zip(relations, pairwise(sides), strict=True)
        return Apply(first.position, sp.And, tuple(Apply(first.position, *link) for link in links))

    def sum(self, until: Callable[[], object] = bool) -> Node:
        """Terms with their signs, up to where they end or `until` says so."""
        terms = [self.term()]
        while self.peek().is_sign("+", "-") and not until():
            terms.append(self.term())
        return terms[0] if len(terms) == 1 else Apply(terms[0].position, limits.add, tuple(terms))

    def term(self) -> Node:
        """A product or a quotient."""
        return calculus.evaluated_at(self, product(self.factors()))

    def factors(self, first: Node | None = None, *, operand: bool = False) -> list[Node]:
        """The factors of a term. As the `operand` of a sum, it ends before "/" and another sum."""
        factors = [first] if first else self._run()
        while self.peek().is_sign("*", "/"):
            if operand and self.peek().is_sign("/") and self.peek(1).is_sign(*calculus.OPERATORS):
                break
            if self.take().text == "/":
                factors.append(reciprocal(product(juxtaposition.divisor(self, factors))))
            elif self.peek().kind is not Kind.DIFFERENTIAL:
                factors += self._run()
        return factors

    def signs(self) -> list[Node]:
        """The factor -1, if the signs that come next make one."""
        start, minus = self.peek().start, False
        braces.open_up(self, after_factor=False)
        while sign := self.accept("+", "-"):
            minus ^= sign.text == "-"
            braces.open_up(self, after_factor=False)
        return [Literal(start, sp.S.NegativeOne)] if minus else []

    def _run(self) -> list[Node]:
        run = [*self.signs(), self.factor()]
        while self.has_next_factor():
            if self.peek().is_sign("|") and constructions.is_condition(run[-1]):
                break
            run.append(juxtaposition.next_factor(self, run[-1]))
        return run

    def has_next_factor(self) -> bool:
        """Whether the factor just read is followed by another, with no operator."""
        braces.open_up(self, after_factor=True)
        return self.starts_factor()

    def starts_factor(self, ahead: int = 0) -> bool:
        """Whether a factor starts here."""
        token = self.peek(ahead)
        if token.is_sign("|"):
            return not self.in_bars and not self.peek(ahead + 1).is_sign("_", "^")
        return token.kind in (Kind.NUMBER, Kind.NAME, Kind.FUNCTION) or token.is_sign(*_PRIMARIES)

    def factor(self) -> Node:
        """A primary with whatever is attached to its right."""
        outer = self.depth
        node = self.primary()
        while self.peek().is_sign("^", "**", "!", "_", "%", ".", "("):
            attached = self._attachment(node)
            if attached is None:
                break
            node = attached
            self._deepen()
        self.depth = outer
        return node

    def _attachment(self, node: Node) -> Node | None:
        start, mark = node.position, self.peek()
        if self.accept("^", "**"):
            return self._power(node, mark)
        if self.accept("!"):
            function = sp.factorial2 if self.accept("!") else sp.factorial
            if self.peek().is_sign("!"):
                raise self.unexpected()
            return Apply(start, function, (node,), "the factorial")
        if mark.is_sign("_") and isinstance(node, Group):
            self.take()
            if self._accept_plus():
                return Apply(start, sp.Max, (node, Literal(start, sp.S.Zero)))
            return self._rising_factorial(node)
        if mark.is_sign("%") and isinstance(node, Number) and not self.starts_factor(1):
            return product([node, Literal(self.take().start, sp.Rational(1, 100))])
        if self.scope.objects and mark.is_sign(".") and self.peek(1).is_name():
            _, name = self.take(), self.take()
            return Attribute(name.start, node, name.text)
        if self.scope.objects and mark.is_sign("(") and isinstance(node, Attribute | Call):
            return Call(start, node, self.group(keywords=True).items)
        return None

    def _rising_factorial(self, base: Group) -> Node:
        """`(a)_n`, which must not be taken for `[F(x)]_a^b`."""
        count = self.script()
        first = unbracketed(count)
        from_zero = isinstance(first, Number) and first.text == "0"
        if self.peek().is_sign("^") and (from_zero or base.bracket in ("[", r"\{")):
            readings = "a difference between limits", "a power of a rising factorial"
            advice = "write the difference out, or use rf(a, n)"
            raise self.source.ambiguity(base.position, self.peek(-1).end, *readings, advice)
        return Apply(base.position, sp.rf, (base, count), "the rising factorial")

    def _accept_plus(self) -> bool:
        """Read the script `+` that marks a positive part."""
        braced = [token.text for token in self.tokens[self.index : self.index + 3]] == list("{+}")
        bare = self.peek().is_sign("+") and (self.source.is_latex or not self.starts_factor(1))
        self.index += 3 if braced else bare
        return braced or bare

    def _power(self, base: Node, mark: Token) -> Node:
        start = base.position
        if isinstance(base, Group) and self._accept_plus():
            return Apply(start, sp.Max, (base, Literal(start, sp.S.Zero)))
        first = self.peek()
        like_tex = mark.text == "^" and (first.is_sign("{") or self.source.is_latex)
        self.exponents += 1
        self._deepen()
        if like_tex and not first.is_sign("+", "-"):
            exponent = self.script()
        else:
            exponent = product([*self.signs(), self.factor()])
        self.depth -= 1
        self.exponents -= 1
        if like_tex and self.peek().is_sign("^"):
            raise self.source.error("a double superscript needs braces", self.peek().start)
        juxtaposition.check_exponent(self, base, mark, first, exponent)
        return Apply(start, limits.power, (base, exponent), "the power")

    def script(self) -> Node:
        """What follows `^` or `_`: a group, or by TeX's rule a single token."""
        token = self.peek()
        if self.source.is_latex and len(token.text) > 1 and token.text.isdigit():
            mark = self.peek(-1).text
            readings = f"{mark}{{{token.text}}}", f"{mark}{{{token.text[0]}}} {token.text[1:]}"
            raise self.source.ambiguity(self.peek(-1).start, token.end, *readings)
        if self.accept("-"):
            return negative(self.argument(whole_number=True))
        return self.argument(whole_number=True)

    def argument(self, *, whole_number: bool = False) -> Node:
        r"""An argument of a command such as \frac."""
        if not whole_number:
            self.split_digit()
        if self.peek().is_name():
            return Name(self.peek().start, self.take())
        return self.primary()

    def primary(self) -> Node:
        """The smallest whole expression that starts here."""
        token = self.peek()
        self._deepen()
        if token.kind is Kind.NUMBER and not (token.text == "1" and self.peek(1).is_sign("_")):
            node: Node = Number(self.take().start, token.text)
        elif token.kind is Kind.TEXT:
            node = Text(self.take().start, token.text)
        elif token.kind is Kind.NUMBER:
            node = constructions.indicator(self)
        elif token.kind in (Kind.NAME, Kind.FUNCTION):
            juxtaposition.check_flattened_exponential(self)
            node = calls.name_or_call(self)
        elif token.is_sign(*_PRIMARIES):
            node = _PRIMARIES[token.text](self)
        else:
            raise self.unexpected()
        self.depth -= 1
        return node

    def group(self, *, keywords: bool = False) -> Group:
        """A bracket with the items in it."""
        opener, outer = self.take(), self.in_bars
        self.in_bars = opener.text == "|"
        items = [] if self.peek().is_sign(")", "]") else self.items(keywords=keywords)
        is_list = len(items) != 1 or self.peek(-1).is_sign(",")
        if opener.text == "{" and not is_list:
            items = [constructions.over(self, items[0])]
        self.close(opener)
        self.in_bars = outer
        return Group(opener.start, tuple(items), opener.text, is_list)

    def _deepen(self) -> None:
        self.depth += 1
        if self.depth > 2 * limits.NESTING + 1:  # a braced exponent counts twice
            raise self.source.error(limits.TOO_DEEP, self.peek().start)
