import pytest

from benchmarks.typos import plant_typos
from derivations.dshalalow_white import paper

KINDS = ("sign", "coefficient", "exponent")


@pytest.mark.parametrize(
    "claim", [claim for claim in paper.claims if not claim.erratum], ids=lambda claim: claim.ref
)
def test_each_error_that_changes_the_value_is_refuted(claim):
    verdict, planted = plant_typos(paper, claim, KINDS, repair=False)
    assert verdict
    assert planted or verdict.printed == 0
    assert [typo.text for typo in planted if typo.verdict.status != "refuted"] == []
