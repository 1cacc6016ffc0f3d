import os
import sys
import time

import pytest

import symlib as sl
from symlib.checking.stoppable import launching, worker

needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="lambdas reach workers by fork")


@needs_fork
@pytest.mark.usefixtures("leaves_no_process")
def test_one_bad_claim_costs_no_other():
    claims = [
        sl.Claim("first", "x", "x"),
        sl.Claim("dies", "x", lambda: os._exit(3)),
        sl.Claim("raises", "x", lambda: 1 / 0),
        sl.Claim("unread", "x +", "x"),
        sl.Claim("last", "2*x", "x"),
    ]
    report = sl.verify(sl.Paper("mine", "", claims), jobs=1, progress=False)
    statuses = [result.verdict.status for result in report]
    assert statuses == ["proved", "inconclusive", "inconclusive", "inconclusive", "refuted"]
    assert "exit code 3" in report["dies"][0].reason
    assert "ZeroDivisionError" in report["raises"][0].reason
    assert [result.ref for result in report if result.bad_input] == ["unread"]
    assert report["last"][0].repair == sl.x
    assert not report


@needs_fork
def test_a_slow_claim_is_inconclusive_and_a_slow_repair_keeps_its_verdict(monkeypatch):
    monkeypatch.setattr("symlib.checking.comparison.find_repair", lambda *_: time.sleep(600))
    claims = [sl.Claim("slow", "x", lambda: time.sleep(600)), sl.Claim("wrong", "2*x", "x")]
    report = sl.verify(sl.Paper("mine", "", claims), jobs=2, timeout=5, progress=False)
    assert "time limit" in report["slow"][0].reason
    assert report["wrong"][0].status == "refuted"
    assert "repair was cut short" in report["wrong"][0].reason


@needs_fork
def test_neighbours_share_a_worker():
    claims = [sl.Claim(str(n), "0", os.getpid) for n in range(12)]
    report = sl.verify(sl.Paper("mine", "", claims), jobs=2, progress=False)
    pids = [result.verdict.derived for result in report]
    assert len(set(pids)) == 2
    assert pids[0] == pids[1] != pids[6]


def test_spawned_workers_reach_the_same_verdicts(draft, monkeypatch):
    expected = sl.verify(draft, progress=False).to_json()
    monkeypatch.setattr(launching, "FORKS", False)
    report = sl.verify(draft, jobs=1, progress=False)
    assert report
    assert report.to_json() == expected


def test_a_worker_that_cannot_start_costs_only_its_claim(draft, monkeypatch):
    launches = iter([lambda _: launching.launch(lambda _: os._exit(4))])
    monkeypatch.setattr(worker, "launch", lambda main: next(launches, launching.launch)(main))
    report = sl.verify(draft, jobs=1, progress=False)
    assert [result.passed for result in report] == [False, True, True]
    assert "exit code 4" in report["1"][0].reason


def test_a_module_that_is_no_paper_is_refused(tmp_path):
    (path := tmp_path / "mine.py").write_text("x = 1")
    with pytest.raises(sl.DomainError, match="defines neither"):
        sl.verify(path)
    path.write_text("import no_such_module")
    with pytest.raises(sl.DomainError, match="could not be loaded: ModuleNotFoundError"):
        sl.verify(path)


def test_a_report_displays_as_a_table_of_escaped_text(draft):
    table = sl.verify(draft, progress=False)._repr_html_()
    assert table.count("<tr>") == 4
    assert "&lt;script&gt;" in table
    assert "<script>" not in table
