import concurrent.futures
import contextlib
import time

import pytest

import symlib as sl

distributed = pytest.importorskip("distributed")

STALLING = """
import pathlib, time
from symlib import Claim
def stall():
    (marker := pathlib.Path({marker!r})).touch()
    while marker.exists():
        time.sleep(0.1)
claims = [Claim("done", "x", "x"), Claim("running", "x", stall), Claim("waiting", "x", "x")]
"""


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def test_a_cluster_reaches_the_same_verdicts_and_is_sent_helpers(draft, tmp_path):
    (folder := tmp_path / "derivations").mkdir()
    (folder / "helper.py").write_text("double = '2*x'")
    (mine := folder / "mine.py").write_text(
        "from derivations.helper import double\nfrom symlib import Claim\n"
        "claims = [Claim('1', double, 'x + x')]"
    )
    expected = sl.verify(draft, mine, progress=False).to_json()
    with local_cluster(1) as cluster:
        report = sl.verify(draft, mine, scheduler=cluster.scheduler_address, progress=False)
    assert report
    assert report.to_json() == expected


def test_a_cluster_with_no_workers_is_refused(draft):
    with local_cluster(0) as cluster, pytest.raises(sl.DomainError, match="no workers for 1 s"):
        sl.verify(draft, scheduler=cluster.scheduler_address, timeout=1, progress=False)


@pytest.mark.parametrize("lost", ["workers", "scheduler"])
def test_a_lost_cluster_costs_only_the_unfinished_claims(lost, tmp_path, monkeypatch):
    monkeypatch.setattr("symlib.claims.cluster._MOST_SECONDS_WITHOUT_WORKERS", 1)
    monkeypatch.setattr("symlib.claims.cluster._SECONDS_TO_ANSWER", 5)
    marker, heard = tmp_path / "marker", []
    (path := tmp_path / "mine.py").write_text(STALLING.format(marker=str(marker)))
    monkeypatch.setattr(
        "symlib.claims.runner.progress_on_stderr", lambda *_: contextlib.nullcontext(heard.append)
    )
    with concurrent.futures.ThreadPoolExecutor(1) as thread, local_cluster(1) as cluster:
        run = thread.submit(sl.verify, path, scheduler=cluster.scheduler_address, timeout=3600)
        while not (marker.exists() and heard):
            assert not run.done()
            time.sleep(0.05)
        if lost == "workers":
            cluster.scale(0)
        else:
            cluster.sync(cluster.scheduler.close)
        report = run.result(timeout=300)
        marker.unlink()
        # Closing the cluster would first try for half a minute to reach its scheduler.
        cluster.scheduler_comm.timeout = 1
    assert [result.verdict.status for result in report] == ["proved", *["inconclusive"] * 2]
    assert "the cluster failed" in report["waiting"][0].reason
