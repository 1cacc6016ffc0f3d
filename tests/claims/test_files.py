"""Claim files, as editors save them and as people get them wrong."""

import pickle

import pytest
import sympy as sp

import symlib as sl
from symlib.claims.files import read_claim_file, write_starter
from symlib.errors import SymlibError

HEAD = """title = "Étude"
[symbols]
mu = "(0, oo)"
a = "(-1, 1)"
[let]
twice = "2*m"
m = "law.mean()"
law = "Exponential(mu)"
loop = "loop + 1"
"""
GOOD = """[[claims]]
ref = 5.70
quantity = "law.moment(2)"
printed = '2/µ²'
"""
mu = sp.Symbol("mu", positive=True)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "draft.toml"
        path.write_bytes(text.encode(encoding))
        return read_claim_file(path)

    return read


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_the_way_a_file_is_saved_changes_nothing(read, encoding, newline):
    paper = read((HEAD + GOOD).replace("\n", newline), encoding)
    assert (paper.name, paper.title, paper.claims[0].ref) == ("draft", "Étude", "5.70")
    assert paper.claims[0].printed().expr == 2 / mu**2


def test_a_stray_byte_does_not_turn_unicode_into_a_code_page(tmp_path):
    path = tmp_path / "draft.toml"
    path.write_bytes((HEAD + GOOD).encode().replace(b"loop +", b"\xe9 +"))
    with pytest.raises(SymlibError, match="stray byte in line 9"):
        read_claim_file(path)


def test_the_greek_code_page(read):
    paper = read('[[claims]]\nquantity = "β*μ"\nprinted = "μβ"', "cp1253")
    assert paper.claims[0].printed().expr == mu * sp.Symbol("beta", positive=True)


def test_abbreviations_stand_in_any_order_and_symbols_take_their_sign_from_their_range(read):
    (claim,) = read(HEAD + '[[claims]]\nquantity = "twice*abs(a)"\nprinted = "2m|a|"').claims
    expected = 2 * abs(sp.Symbol("a", real=True)) / mu
    assert claim.quantity().expr == claim.printed().expr == expected


def test_an_unquoted_number_keeps_its_last_zero(read):
    (claim,) = read('[[claims]]\nquantity = "1/3"\nprinted = 0.330').claims
    assert claim.check().status == "refuted"


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('quantity = "m"\nprintd = "1"', "unknown key printd; did you mean printed"),
        ('quantity = "m"', "has no printed"),
        ('quantity = "m"\nprinted = "1"\nerratum = "yes"', "true or false"),
        ('quantity = "m"\nprinted = "\\frac{1}{2}"', r"\\frac .*control character.*single quotes"),
        ('quantity = "m"\nprinted = "1 + \\tau"', r"\\tau .*control character"),
        ('quantity = "m"\nprinted = "1/mu1"', "in printed, the symbol mu1 .* did you mean mu"),
        ('quantity = "Exponential(nu).mean()"\nprinted = "1/mu"', "in quantity, the symbol nu"),
        ('quantity = "loop"\nprinted = "1"', r"in \[let\] loop, loop is defined through itself"),
        ('quantity = "m"\nprinted = "law"', "law must be a number"),
        ('quantity = "m"\nprinted = "1"\nat = { m = 1 }', "takes no value"),
    ],
)
def test_a_bad_claim_names_its_fault_and_costs_no_other(read, lines, cause):
    paper = read(f"{HEAD}[[claims]]\n{lines}\n{GOOD}")
    bad, good = paper.claims
    with pytest.raises(SymlibError, match=cause):
        bad.check(paper.where)
    assert good.check(paper.where)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[[claim]]\nref = "1"', "did you mean claims"),
        ('[claims]\nref = "1"', r"\[\[claims\]\] above each"),
        ('[[claims]]\nprinted = "\\lambda"', "line 2.*single quotes"),
        ("[[claims]]\nprinted = a + b", "needs quotes"),
        ('[symbols]\nλ = "(0, 1)"', "such as λ needs quotes"),
        ("title = “Draft”", "straight quotes"),
        ('[symbols]\na = "0 to 1"', "range of a"),
        ('[symbols]\na = "(0, 1)"\n[let]\na = "2"', "both"),
    ],
)
def test_a_bad_file_names_its_fault(read, text, cause):
    with pytest.raises(SymlibError, match=cause):
        read(text)


def test_a_paper_can_be_sent_to_another_process(read):
    paper = pickle.loads(pickle.dumps(read(HEAD + GOOD)))
    assert paper.claims[0].quantity().expr == 2 / mu**2


def test_the_starter_holds_and_overwrites_nothing(tmp_path):
    path = tmp_path / "new.toml"
    write_starter(path)
    paper = read_claim_file(path)
    assert [bool(claim.check(paper.where)) for claim in paper.claims] == [True] * 4
    path.write_text("mine")
    with pytest.raises(SymlibError, match="already exists"):
        write_starter(path)
    assert path.read_text() == "mine"


def test_an_erratum_may_describe_its_mistake(tmp_path):
    claim = '[[claims]]\nquantity = "2*x"\nprinted = "x"\nmistake = "A lost 2"\nmisprint = true\n'
    (path := tmp_path / "claims.toml").write_text(f"{claim}erratum = true\n{claim}")
    described, unmarked = sl.verify(path, jobs=1)
    assert described.passed
    assert "must be an erratum" in unmarked.verdict.reason
