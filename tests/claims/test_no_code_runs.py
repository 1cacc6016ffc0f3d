"""No text that a user gives is run as Python, wherever it is put.

The canary is harmless arithmetic. It is caught at the places where SymPy turns text into code.
"""

import builtins
import inspect
from contextlib import suppress
from functools import cache

import pytest
import sympy as sp
from sympy.parsing import sympy_parser

import symlib as sl
from symlib.claims import calls
from symlib.claims.files import read_claim_file
from symlib.claims.quantities import ATTRIBUTES, CALLABLES, read_quantity, read_value

CANARY = "len('canary')"
LAW, PROCESS = "Exponential(2)", "GammaProcess(1, 2)"
RENEWAL = f"RenewalDamage({LAW}, {LAW}, 1, 1)"
SHOCKS = "ShockDegradation(Wiener(-1, 1), 1, Frechet(1, 1))"
OWNERS = [
    "Exponential(a).mean()*x",
    LAW,
    PROCESS,
    f"{PROCESS}.at(1)",
    RENEWAL,
    *(f"{RENEWAL}.{part}" for part in ("lifetime", "failure_damage", "shock_count")),
    f"FirstPassage({PROCESS}, 1)",
    f"FirstPassage({PROCESS}, 1).lifetime",
    f"TerminatingShocks(1, 1/2, 0, {LAW}).lifetime",
    SHOCKS,
    f"{SHOCKS}.lifetime",
    "ShockDegradation(Drift(-1), 1, Frechet(1, 1)).lifetime",
    "age_replacement(Weibull(2, 1), 1, 10)",
]
# Good values of the parameters that 1 does not suit, so that the canary is what a call meets.
GOOD = {
    **dict.fromkeys(("gaps", "shocks", "size", "resource", "lifetime"), LAW),
    **dict.fromkeys(("process", "driver"), PROCESS),
    **dict.fromkeys(("first", "second"), "'lifetime'"),
    **dict.fromkeys(("weights", "initial"), "[1]"),
    **dict.fromkeys(("high", "upper", "corrective"), "2"),
    "components": f"[{LAW}]",
    "generator": "[[-1]]",
    "symbol": "x",
    "cause": "'shock'",
}


@pytest.fixture(autouse=True)
def no_canary_becomes_code(monkeypatch):
    caught = []

    def watched(function):
        def watch(source, *arguments, **options):
            if isinstance(source, str) and "canary" in source:
                caught.append(source)
            return function(source, *arguments, **options)

        return watch

    monkeypatch.setattr(sympy_parser, "parse_expr", watched(sympy_parser.parse_expr))
    monkeypatch.setattr(builtins, "compile", watched(compile))
    yield caught
    assert caught == []


def test_the_canary_is_caught_where_sympy_reads_text(no_canary_becomes_code):
    sl.x.diff(sl.x, "1 + 0*len('canary')")
    assert no_canary_becomes_code.pop() == "1 + 0*len('canary')"


@cache
def built(text):
    return read_value(text, {}, strict=False)


def reachable():
    """Each function that text can call, with its name and what it is a method of."""
    for name in CALLABLES:
        yield name, None, getattr(sl, name)
    for owner in map(built, OWNERS):
        for name in (
            name for name in ATTRIBUTES if inspect.isfunction(getattr(type(owner), name, 0))
        ):
            yield name, owner, getattr(owner, name)


def calls_with(function, bad):
    """The arguments of calls in which each parameter in turn gets `bad`."""
    parameters = inspect.signature(function).parameters.values()
    needed = [p for p in parameters if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    good = {p.name: GOOD.get(p.name, "1") for p in needed}
    for p in parameters:
        if p.kind is p.POSITIONAL_ONLY:
            yield from (([bad], good), ([bad, "1"], good), (["x", bad], good))
        else:
            yield [], {**good, "x" if p.kind is p.VAR_KEYWORD else p.name: bad}


def test_the_walk_meets_every_method_that_text_can_call():
    walked = {name for name, _, _ in reachable()}
    owners = [*map(built, OWNERS), built(f"{SHOCKS}.taylor_bounds(1)")]
    values = {name for name in ATTRIBUTES for each in owners if name in dir(each)}
    assert set(ATTRIBUTES) - walked - values == set()


@pytest.mark.parametrize("shape", ['"{}"', '[("{}")]', '[[1, "{}"]]'])
def test_no_parameter_takes_code_from_text(shape):
    tried = 0
    for name, owner, function in reachable():
        for positional, named in calls_with(function, shape.format(CANARY)):
            arguments = ", ".join([*positional, *(f"{k}={v}" for k, v in named.items())])
            text = f"{'owner.' * (owner is not None)}{name}({arguments})"
            with pytest.raises(sl.SymlibError):
                read_value(text, {"owner": owner} if owner else {}, strict=False)
            tried += 1
    assert tried > 120


@pytest.mark.parametrize("bad", [CANARY, [CANARY], [[CANARY]]], ids=str)
def test_no_parameter_takes_code_from_python(bad):
    def value(text):
        return bad if text is bad else text.strip("'") if text[0] == "'" else built(text)

    for _, _, function in reachable():
        for positional, named in calls_with(function, bad):
            with suppress(sl.SymlibError, TypeError, ValueError, AttributeError):
                function(*map(value, positional), **{k: value(v) for k, v in named.items()})


def test_only_an_option_passes_the_gate_as_a_string():
    def receiver(value, side, **named):
        return value, side, named

    def quoted(text):
        return calls.Quoted(text, lambda: sl.parse(text))

    nested = ((quoted("x"), quoted("1 + 1")),)
    found = calls.invoke("receiver", receiver, [nested, quoted("left")], {"cause": quoted("t")})
    assert found == (((sl.x, 2),), "left", {"cause": sl.t})


@pytest.mark.parametrize("order", ["1 + 1", CANARY, -1, 1.5, sl.t, [1]], ids=str)
def test_the_order_of_a_derivative_is_a_whole_number(order):
    with pytest.raises(sl.DomainError, match="order"):
        sl.Formula("x").diff("x", order)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x.diff(x, '1 + 1')", "order must be a whole number"),
        ("invert('1/(p + a)')", "has a, p but no s"),
        ("invert(1/s, method='a')", "method must be one of"),
        (f"{SHOCKS}.q_moment(1, central='no')", "central must be True or False"),
        ("invert(Exponential(1).laplace)", "laplace must be called"),
    ],
)
def test_misplaced_text_is_named(text, cause):
    with pytest.raises(sl.SymlibError, match=cause):
        read_quantity(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(x**3).diff('x', '2')", "6*x"),
        ("(x**2*y).diff(x, y)", "2*x"),
        ("(a*lambda).subs('λ', 'b + 1')", "a*(b + 1)"),
        ("Exponential('2*a').sf('1/2')", "exp(-a)"),
        ("Mixture(('1/4', '3/4'), [Exponential(1), Exponential('3')]).mean()", "1/2"),
        ("invert('1/(p + a)', 'p', 'M')", "exp(-a*M)"),
        ("invert('1/(p + a)', s='p')", "exp(-a*t)"),
        ("laplace('u', 'u', 'p').subs(p=2)", "1/4"),
        ("Drift(1).time_changed('t**2').mean()", "t**2"),
    ],
)
def test_a_name_or_a_formula_in_quotes_is_read_by_the_parser(text, expected):
    assert read_quantity(text).expr == sl.parse(expected)


@pytest.mark.parametrize(
    "lines",
    [
        'title = "{0}"\n[[claims]]\nref = "{0}"\nnote = "{0}"\nquantity = "x"\nprinted = "2*x"',
        '[symbols]\n"{0}" = "(0, 1)"\n[[claims]]\nquantity = "x"\nprinted = "2*x"',
        *(f'[symbols]\na = "{each}"' for each in ("{0}", "(0, {0})", "1..{0}", "{{{0}}}")),
        '[let]\nf = "{0}"\n"{0}" = "1"\n[[claims]]\nquantity = "f"\nprinted = "f"',
        '[[claims]]\nquantity = "{0}"\nprinted = "x"',
        '[[claims]]\nquantity = "x"\nprinted = "{0}"',
        *(
            f'[[claims]]\nquantity = "x"\nprinted = "2*x"\n{line}'
            for line in (
                'relation = "{0}"',
                'at = {{ x = "{0}" }}',
                'at = {{ x = ["{0}"] }}',
                'at = {{ "{0}" = 1 }}',
                'where = {{ x = ["{0}", "{0}"] }}',
                'where = {{ "{0}" = "(0, 1)" }}',
            )
        ),
    ],
)
def test_no_place_in_a_claim_file_runs_code(lines, tmp_path):
    path = tmp_path / "claims.toml"
    path.write_text(lines.format(CANARY))
    with suppress(sl.SymlibError):
        paper = read_claim_file(path)
        assert not any(claim.check(paper.where) for claim in paper.claims)


@pytest.mark.parametrize(
    "flags", [("--at", f"t={CANARY}"), ("--at", f"{CANARY}=1"), ("--method", CANARY)]
)
def test_no_flag_runs_code(flags, symlib):
    assert symlib("invert", "1/s**2", *flags).returncode == 2


def test_no_name_is_code_where_sympy_prints_it():
    (symbol,) = sl.parse("x_{{}=abs(1)}").free_symbols
    assert symbol.name == "x_{=abs(1)}"


@pytest.mark.parametrize("language", ["numpy", "mpmath"])
def test_a_name_is_no_code_in_exported_source(language):
    source = sl.Formula(2 * sp.Symbol('a="""+len("name")+"""')).to_source(language)
    module = {}
    exec(source, module)
    assert module["formula"](3) == 6
    assert module["formula"].__defaults__ is None
