"""The main job: each bundled paper verifies, and just its recorded errata are refuted."""

from importlib.metadata import entry_points

import pytest

import symlib as sl

PAPERS = sorted(entry.name for entry in entry_points(group="symlib.derivations"))


def test_five_papers_are_installed():
    assert len(PAPERS) == 5


@pytest.mark.parametrize("name", PAPERS)
def test_paper(name):
    report = sl.verify(name, jobs=1, timeout=600, progress=False)
    assert [(result.ref, result.verdict.reason) for result in report if not result.passed] == []
    statuses = {str(result.verdict.status) for result in report}
    assert "proved" in statuses and "inconclusive" not in statuses
