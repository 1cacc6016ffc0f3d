"""The words of a repair, followed one after another, give the repaired formula.

The reader here knows only the words. It tries every place that they fit, and all must agree.
"""

import random
import re

import pytest
import sympy as sp

import symlib as sl
from symlib.expressions.printing import to_text

a, b, c, t = SYMBOLS = sp.symbols("a b c t", positive=True)
POINT = dict(zip(SYMBOLS, map(sp.Rational, ("0.37", "1.21", "0.83", "0.59")), strict=True))


def value(expr):
    return f"{complex(expr.xreplace(POINT).evalf(30)):.12g}"


def places(expr, parent=None, rebuild=lambda new: new):
    """Each part, its parent, and the function that gives the formula with another part there."""
    yield expr, parent, rebuild
    for i, part in enumerate(expr.args):

        def put(new, i=i):
            return rebuild(expr.func(*expr.args[:i], new, *expr.args[i + 1 :]))

        yield from places(part, expr, put)


def at(expr, place, change):
    """The formulas that come of changing "part", "part in parent", or either "(everywhere)"."""
    text, _, around = place.removesuffix(" (everywhere)").partition(" in ")
    if text == "the whole formula":
        return [change(expr)]
    fits = [
        (part, parent, put)
        for part, parent, put in places(expr)
        if to_text(part) == text and (not around or (parent and to_text(parent) == around))
    ]
    if place.endswith("(everywhere)"):
        part, parent, _ = fits[0]
        if around:
            changed = (change(each) if each == part else each for each in parent.args)
            return [expr.xreplace({parent: parent.func(*changed)})]
        return [expr.xreplace({part: change(part)})]
    return [put(change(part)) for part, _, put in fits]


def in_power(base, old, new):
    def change(part):
        factor = sl.parse(base) ** (sl.parse(new) - sl.parse(old))
        if part.is_Mul or part == sl.parse(base) ** sl.parse(old):
            return part * factor
        return part.func(
            *(each * factor if each.has(sl.parse(base)) else each for each in part.args)
        )

    return change


def with_coefficient(old, new):
    def change(part):
        assert sl.parse(old) in (part.as_coeff_Mul()[0], -part.as_coeff_Mul()[0])
        return part * sl.parse(new) / sl.parse(old)

    return change


def one_factor(old, new):
    def change(part):
        (power,) = (each for each in part.atoms(sp.Pow) if each.base == sl.parse(old))
        return part.xreplace({power: power * (sl.parse(new) / power.base) ** sp.sign(power.exp)})

    return change


def renamed(*names):
    pairs = dict(zip(map(sl.parse, names[::2]), map(sl.parse, names[1::2]), strict=True))
    return lambda part: part.xreplace(pairs)


READINGS = {
    r".*, so that (.*) becomes (.*)": lambda old, new: (old, lambda _: sl.parse(new)),
    r"change the sign of (.*)": lambda place: (place, lambda part: -part),
    r"change the coefficient of (.*) from (.*) to (.*)": lambda p, *n: (p, with_coefficient(*n)),
    r"change the power of (.*) from (.*) to (.*) in (.*)": lambda *n: (n[3], in_power(*n[:3])),
    r"remove the factor (.*) from (.*)": lambda old, place: (place, in_power(old, "1", "0")),
    r"remove the term (.*)": lambda place: (place, lambda _: 0),
    r"replace one factor (.*) by (.*) in (.*)": lambda *n: (n[2], one_factor(*n[:2])),
    r"replace (.*) by (.*) in (.*)": lambda old, new, place: (place, renamed(old, new)),
    r"replace (.*) by (.*) everywhere": lambda *n: ("the whole formula", renamed(*n)),
    r"swap (.*) and (.*) in (.*)": lambda x, y, place: (place, renamed(x, y, y, x)),
    r"multiply (.*) by (.*)": lambda place, by: (place, lambda part: part * sl.parse(by)),
    r"divide (.*) by (.*)": lambda place, by: (place, lambda part: part / sl.parse(by)),
    r"move a bracket: (.*) becomes (.*)": lambda old, new: (old, lambda _: sl.parse(new)),
    r"change (.*) to (.*?)( in .*|)": lambda old, new, where: (
        old + where,
        lambda _: sl.parse(new),
    ),
}


def follow(expr, words):
    match, read = next((m, r) for form, r in READINGS.items() if (m := re.fullmatch(form, words)))
    results = at(expr, *read(*match.groups()))
    assert len(set(map(value, results))) == 1, f"{words!r} fits {expr} in {len(results)} ways"
    return results[0]


def assert_edits_give_the_repair(printed, true):
    verdict = sl.check(printed, true, where=dict.fromkeys(SYMBOLS, "(0.1, 3)"))
    expr = verdict.printed
    for words in verdict.edits:
        expr = follow(expr, words)
    assert not verdict.edits or value(expr) == value(verdict.repair) == value(verdict.derived)
    return len(verdict.edits)


@pytest.mark.parametrize(
    ("printed", "true"),
    [
        ("3*a^2*exp(-t) + b", "5*a^3*exp(-t) + b"),
        ("2*a*exp(-t) + b", "3*a*exp(t) + b"),
        ("2*t*(a + b) + 1", "3*t*(a - b) + 1"),
        ("a^2*b + c", "a^3*b/c + c"),
        ("a^3*t + b", "a^2*b*t + b"),
        ("a*exp(-a*t) + b", "b*exp(-a*t) + b"),
        ("a + a*b + c", "c + a*b + t"),
        ("exp(-t) + a*exp(-t)", "exp(-t) + a*exp(t)"),
        ("a*b + 1/(a*b + c)", "a*b + 1/(c - a*b)"),
    ],
)
def test_edits_that_meet_or_repeat_are_told_apart(printed, true):
    assert assert_edits_give_the_repair(printed, true) > 0


def test_edits_for_random_slips_give_the_repair():
    draw, counts = random.Random(12), []

    def product():
        return draw.choice([1, 2, -3]) * draw.choice(SYMBOLS) ** draw.choice([1, 1, 2, -1])

    for _ in range(20):
        true = product() * sp.exp(-draw.choice([t, a * t])) + product() / (a + b) + product() * c
        printed = true
        for _ in range(2):
            part, _, put = draw.choice([each for each in places(printed) if each[0].free_symbols])
            printed = put(part * draw.choice([-1, 2, a, 1 / b, c / a]))
        counts.append(assert_edits_give_the_repair(printed, true))
    assert counts.count(2) >= 7
