"""The errata of the bundled papers form sound findings, and docs/findings.md lists just those."""

import re
from collections import Counter
from pathlib import Path

import pytest

import symlib as sl
from derivations.dshalalow_white import printed
from symlib.claims.sources import installed_papers, load_paper

PAGE = (Path(__file__).parents[1] / "docs" / "findings.md").read_text(encoding="utf-8")


def errata_of(name):
    return [claim for claim in load_paper(name).claims if claim.erratum]


@pytest.mark.parametrize("name", installed_papers())
def test_each_mistake_has_one_cause(name):
    errata = errata_of(name)
    assert all(claim.mistake and claim.note for claim in errata)
    causes = Counter(claim.mistake for claim in errata if not claim.consequence)
    assert causes == dict.fromkeys((claim.mistake for claim in errata), 1)
    assert not any(claim.misprint for claim in errata if claim.consequence)


@pytest.mark.parametrize("name", installed_papers())
def test_nothing_is_both_claimed_and_left_out(name):
    paper = load_paper(name)
    assert not {claim.ref for claim in paper.claims} & set(paper.omitted)


@pytest.mark.parametrize("name", installed_papers())
def test_the_page_lists_each_mistake_once_and_counts_them(name):
    errata = errata_of(name)
    causes = [claim for claim in errata if not claim.consequence]
    serious, misprints = PAGE.split("\n## Misprints\n")
    for claim in causes:
        assert PAGE.count(f": {claim.mistake}") == 1
        assert claim.mistake in (misprints if claim.misprint else serious)
    slips = sum(claim.misprint for claim in causes)
    counts = [len(load_paper(name).claims), len(causes) - slips, slips, len(errata) - len(causes)]
    row = re.search(rf"^\| `{name}`.*", PAGE, re.MULTILINE)[0]
    assert [int(cell) for cell in row.split("|")[2:6]] == counts


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"mistake": "A sign"}, "must be an erratum"),
        ({"misprint": True}, "must be an erratum"),
        ({"erratum": True, "consequence": True}, "must name its mistake"),
    ],
)
def test_a_mistake_is_described_only_on_an_erratum(fields, words):
    with pytest.raises(sl.DomainError, match=words):
        sl.Claim("1", "x", "x", **fields)


def test_simulation_agrees_that_proposition_1_exchanges_its_rates():
    point = {"a": 1, "lambda": 2, "mu": 1, "M": 1, "alpha": 0, "beta": 0, "vartheta": 0, "theta": 0}
    by_wear = sl.Formula(printed.PHI_D)(point)

    def simulated(gap_rate, shock_rate):
        model = sl.RenewalDamage(sl.Exponential(gap_rate), sl.Exponential(shock_rate), 1, 1)
        return model.simulate(40_000, rng=0).by_degradation.mean()

    assert simulated(point["mu"], point["lambda"]) == pytest.approx(by_wear, abs=0.012)
    assert simulated(point["lambda"], point["mu"]) < by_wear - 0.25
