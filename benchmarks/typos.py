"""Plant single typos in the true bundled formulas, and count those refuted and repaired.

    python -m benchmarks.typos [PAPER ...] [--typos N] [--every N] [--seed N] [--jobs N]

A typo is made in the formula's text, which is then read again, so the planting knows nothing of
how repairs are searched for. Whether it changed the value, and whether a repair restored it, is
decided by evaluation at points that the check did not use.
"""

import argparse
import dataclasses
import functools
import itertools
import os
import random
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import sympy as sp
from pebble import ProcessExpired, ProcessPool

from symlib.checking import Status, Verdict
from symlib.checking.effort import NUMERICAL
from symlib.checking.trials import has_value, measure, telling_samples
from symlib.claims import Claim, Paper
from symlib.claims.sources import installed_papers, load_paper
from symlib.errors import ParseError
from symlib.expressions.parsing import parse
from symlib.expressions.printing import to_text
from symlib.expressions.symbols import Point
from symlib.numerics.inversion import InverseLaplace

_TOKEN = re.compile(r"\*\*|\w+|\S")
_MAX_SECONDS_A_CLAIM = 120

_Tokens = list[str]


def _replaced(tokens: _Tokens, index: int, *new: str) -> _Tokens:
    return [*tokens[:index], *new, *tokens[index + 1 :]]


def _signs(tokens: _Tokens, names: list[str]) -> Iterator[_Tokens]:
    for index, token in enumerate(tokens):
        if token in ("+", "-"):
            yield _replaced(tokens, index, "+" if token == "-" else "-")
    if tokens[0] != "-":
        yield ["-", *tokens]


def _coefficients(tokens: _Tokens, names: list[str]) -> Iterator[_Tokens]:
    for index, (before, token) in enumerate(zip(["+", *tokens], tokens, strict=False)):
        if token.isdigit() and before != "**":
            yield _replaced(tokens, index, str(int(token) + 1))
        elif before in ("+", "-") and token not in ("-", "oo"):
            yield _replaced(tokens, index, "2", "*", token)


def _exponents(tokens: _Tokens, names: list[str]) -> Iterator[_Tokens]:
    for index, token in enumerate(tokens):
        if token.isdigit() and tokens[index - 1] == "**":
            yield from (_replaced(tokens, index, str(int(token) + step)) for step in (1, -1))
        elif token in names and tokens[index + 1 : index + 2] != ["**"]:
            yield _replaced(tokens, index, token, "**", "2")


def _symbols(tokens: _Tokens, names: list[str]) -> Iterator[_Tokens]:
    for index, token in enumerate(tokens):
        if token in names:
            yield from (_replaced(tokens, index, other) for other in names if other != token)


def _swaps(tokens: _Tokens, names: list[str]) -> Iterator[_Tokens]:
    for index, one in enumerate(names):
        for other in names[:index]:
            yield [{one: other, other: one}.get(token, token) for token in tokens]


def _factors(tokens: _Tokens, names: list[str]) -> Iterator[_Tokens]:
    for index, token in enumerate(tokens):
        before, after = tokens[max(index - 1, 0) : index], tokens[index + 1 : index + 2]
        if token in names and "**" not in before + after and "*" in before + after:
            yield _replaced(tokens, index, "1")


def _brackets(tokens: _Tokens, names: list[str]) -> Iterator[_Tokens]:
    opened: list[int] = []
    for index, token in enumerate(tokens):
        if token == "(":
            opened.append(index)
        elif token == ")":
            start = opened.pop()
            if start == 0 or tokens[start - 1] in ("*", "/", "+", "-", "**"):
                yield _replaced(_replaced(tokens, index), start)


KINDS: dict[str, Callable[[_Tokens, list[str]], Iterator[_Tokens]]] = {
    "sign": _signs,
    "coefficient": _coefficients,
    "exponent": _exponents,
    "symbol": _symbols,
    "swap": _swaps,
    "factor": _factors,
    "bracket": _brackets,
}
"""For each kind of typo: all its cases in a formula's tokens, given the names of its symbols."""


class Planted(NamedTuple):
    """A typo that changes the value, and what the check made of it."""

    kind: str
    text: str
    verdict: Verdict
    repaired: bool


def plant_typos(
    paper: Paper, claim: Claim, kinds: Sequence[str], seed: int = 0, repair: bool = True
) -> tuple[Verdict, list[Planted]]:
    """The verdict on a claim, and if it is a true formula, on one typo of each kind that fits."""
    claim = claim.resolved()
    verdict = claim.check(paper.where, repair=False)
    if not verdict or verdict.number or claim.relation != "==":
        return verdict, []
    true: sp.Expr = verdict.printed
    written, restore = _written_part(true)
    symbols = {symbol.name: symbol for symbol in written.free_symbols}
    domain = claim.domain(verdict, paper.where)
    points = [
        sample.point
        for sample in itertools.islice(telling_samples(true, domain, NUMERICAL, seed + 1000), 4)
    ]
    planted, tokens = [], _TOKEN.findall(to_text(written))
    for kind in kinds:
        typos = list(KINDS[kind](tokens, sorted(symbols)))
        random.Random(f"{seed} {kind} {claim.ref}").shuffle(typos)
        for text in map(" ".join, typos[:3]):
            try:
                wrong = restore(parse(text, symbols))
            except ParseError:
                continue
            if _differs(wrong, true, points):
                found = dataclasses.replace(claim, printed=wrong).check(paper.where, repair=repair)
                repaired = (
                    found.repair is not None and _differs(found.repair, true, points) is False
                )
                planted.append(Planted(kind, text, found, repaired))
                break
    return verdict, planted


def _written_part(expr: sp.Expr) -> tuple[sp.Expr, Callable[[sp.Expr], sp.Expr]]:
    """The part of a formula that has a text, and the way from a changed part to the whole.

    An inverse transform that is left unevaluated has none, so the typo goes in its transform.
    """
    node, stand_in = next(sp.ordered(expr.atoms(InverseLaplace)), None), sp.Symbol("s_0")
    if node is None:
        return expr, lambda new: new
    body, variable, *others = node.args

    def restore(new: sp.Expr) -> sp.Expr:
        changed = InverseLaplace(new.xreplace({stand_in: variable}), variable, *others)
        return expr.xreplace({node: changed})

    return body.xreplace({variable: stand_in}), restore


def _differs(one: sp.Expr, other: sp.Expr, points: list[Point]) -> bool | None:
    """Whether the values differ in 9 digits at any of the points; None if there are none."""
    pairs = [(measure(one, point, 11), measure(other, point, 11)) for point in points]
    gaps = [
        abs(a - b) > 1e-9 * abs(b) + 1000 * (a.rad() + b.rad())
        for a, b in pairs
        if has_value(a) and has_value(b)
    ]
    return any(gaps) if gaps else None


def _is_recorded_as_true(claim: Claim) -> bool:
    """Whether the claim is an equation, is no erratum, and prints more than a bare number."""
    is_number = isinstance(claim.printed, str | float) and not re.search(
        "[a-df-zA-Z]", str(claim.printed)
    )
    return claim.relation == "==" and not (claim.erratum or is_number)


_load_once = functools.cache(load_paper)


def _measure_claim(name: str, index: int, typos: int, seed: int) -> tuple[Counter, list[str]]:
    """Counts by (row, column) of the table, and a line for each typo that was not repaired."""
    paper, started = _load_once(name), time.process_time()
    claim = paper.claims[index]
    kinds = random.Random(f"{seed} {name} {index}").sample(list(KINDS), typos)
    verdict, planted = plant_typos(paper, claim, kinds, seed)
    counts = Counter({("true", "refuted"): verdict.status is Status.REFUTED})
    counts["true", "claims"], counts["true", "formulas"] = 1, bool(planted)
    misses = [] if verdict else [f"{name} {claim.ref}, unchanged: {verdict.reason}"]
    for typo in planted:
        counts[typo.kind, "planted"] += 1
        counts[typo.kind, "refuted"] += typo.verdict.status is Status.REFUTED
        counts[typo.kind, "repaired"] += typo.repaired
        if not typo.repaired:
            text = typo.text.replace(" ", "")
            misses.append(f"{name} {claim.ref}, {typo.kind}, {typo.verdict.status}: {text}")
    counts["all", "seconds"] = round(time.process_time() - started)
    return counts, misses


def _read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Plant typos in the bundled formulas.")
    parser.add_argument("papers", nargs="*", default=installed_papers())
    parser.add_argument(
        "--typos",
        type=int,
        default=len(KINDS),
        choices=range(1, len(KINDS) + 1),
        help="kinds of typo a formula",
    )
    parser.add_argument("--every", type=int, default=1, help="take only every Nth formula")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    return parser.parse_args()


def main() -> None:
    """Print each typo that was not repaired, and then the table of docs/checking.md."""
    options = _read_options()
    formulas = [
        (name, index, claim)
        for name in options.papers
        for index, claim in enumerate(_load_once(name).claims)
        if _is_recorded_as_true(claim)
    ]
    total: Counter = Counter()
    with ProcessPool(options.jobs) as pool:
        futures = {
            (name, index, claim.ref): pool.schedule(
                _measure_claim,
                (name, index, options.typos, options.seed),
                timeout=_MAX_SECONDS_A_CLAIM,
            )
            for name, index, claim in formulas[:: options.every]
        }
        for (name, _, ref), future in futures.items():
            try:
                counts, misses = future.result()
            except (TimeoutError, ProcessExpired):
                counts, misses = Counter({("true", "unfinished"): 1}), [f"{name} {ref}: unfinished"]
            total.update(counts)
            for miss in misses:
                print(miss, flush=True)
    _print_table(total)


def _print_table(total: Counter) -> None:
    print("\n| Typo | Planted | Refuted | Repaired |\n|---|---:|---:|---:|")
    for label, group in [*((kind, [kind]) for kind in KINDS), ("all", list(KINDS))]:
        planted, refuted, repaired = (
            sum(total[kind, column] for kind in group)
            for column in ("planted", "refuted", "repaired")
        )
        print(
            f"| {label} | {planted} | {refuted} | {repaired} ({repaired / max(planted, 1):.1%}) |"
        )
    print(
        f"\n{total['true', 'refuted']} of {total['true', 'claims']} true claims refuted; typos in "
        f"{total['true', 'formulas']} formulas; {total['true', 'unfinished']} claims unfinished; "
        f"{total['all', 'seconds']} CPU seconds."
    )


if __name__ == "__main__":
    main()
