import multiprocessing
import os
import sys
import time

import pytest

import symlib as sl
from symlib.claims import workers

needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="lambdas reach workers by fork")


@needs_fork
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
    assert not multiprocessing.active_children()


@needs_fork
def test_a_slow_claim_is_inconclusive_and_a_slow_repair_keeps_its_verdict(monkeypatch):
    monkeypatch.setattr("symlib.checking.comparison.find_repair", lambda *_: time.sleep(600))
    claims = [sl.Claim("slow", "x", lambda: time.sleep(600)), sl.Claim("wrong", "2*x", "x")]
    report = sl.verify(sl.Paper("mine", "", claims), jobs=2, timeout=5, progress=False)
    assert "time limit" in report["slow"][0].reason
    assert report["wrong"][0].status == "refuted"


@needs_fork
def test_neighbours_share_a_worker():
    claims = [sl.Claim(str(n), "0", os.getpid) for n in range(12)]
    report = sl.verify(sl.Paper("mine", "", claims), jobs=2, progress=False)
    pids = [result.verdict.derived for result in report]
    assert len(set(pids)) == 2
    assert pids[0] == pids[1] != pids[6]


def test_spawned_workers_reach_the_same_verdicts(draft, monkeypatch):
    expected = sl.verify(draft, progress=False).to_json()
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    report = sl.verify(draft, jobs=1, progress=False)
    assert report
    assert report.to_json() == expected


def test_a_cluster_reaches_the_same_verdicts(draft):
    distributed = pytest.importorskip("distributed")
    expected = sl.verify(draft, progress=False).to_json()
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        report = sl.verify(draft, scheduler=cluster.scheduler_address, progress=False)
    assert report
    assert report.to_json() == expected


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
