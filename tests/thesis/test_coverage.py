"""No numbered equation, table or example of the thesis is passed over in silence."""

import re

from derivations.riascos_ochoa import paper

LAST_EQUATION = {3: 20, 4: 76, 5: 95, 6: 28, 7: 27, 9: 7}
LAST_TABLE = {4: 4, 5: 4, 6: 2, 7: 2, 9: 2}
CLAIMED = {claim.ref for claim in paper.claims}


def labels(last):
    """Every "chapter.n", from the last n of each chapter."""
    return {f"{chapter}.{n}" for chapter, count in last.items() for n in range(1, count + 1)}


def test_each_equation_is_either_claimed_or_omitted():
    numbered = {ref for ref in CLAIMED | set(paper.omitted) if re.fullmatch(r"\d\.\d+", ref)}
    assert numbered == labels(LAST_EQUATION)


def test_each_table_and_example_has_claims():
    tables = {f"Table {label}" for label in labels(LAST_TABLE)}
    sections = {f"Section {label}" for label in ("5.5.5", "5.7", "6.4", "7.4")}
    assert tables | sections <= CLAIMED
