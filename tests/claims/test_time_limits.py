import concurrent.futures
import functools
import importlib
import multiprocessing
import os
import subprocess
import sys
import threading
import time
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest

import symlib as sl
from symlib.checking.stoppable import launching
from symlib.expressions.precision import working_precision

pytestmark = pytest.mark.usefixtures("leaves_no_process")
needs_fork = pytest.mark.skipif(not launching.FORKS, reason="relies on what a fork inherits")
AMPLE = 120


def endless(*_, **__):
    time.sleep(3600)


def endless_in_flint():
    with working_precision(10**7):
        flint.acb(0.5, 1000).zeta()


@pytest.mark.parametrize(
    ("printed", "options"),
    [("t e^{-at}", {}), ("2 t e^{-at}", {}), ("2 t e^{-at}", {"repair": False, "seed": 3})],
)
def test_a_limit_that_is_not_reached_changes_nothing(printed, options):
    density = sl.invert("1/(s + a)**2", "s", "t")
    assert sl.check(printed, density, timeout=AMPLE, **options) == sl.check(
        printed, density, **options
    )


@pytest.mark.parametrize("stall", [endless, endless_in_flint])
def test_a_check_that_reaches_its_limit_is_inconclusive(stall):
    verdict = sl.check("x", stall, relation="<=", seed=4, timeout=0.3)
    assert (verdict.status, verdict.relation, verdict.seed) == ("inconclusive", "<=", 4)
    assert verdict.reason == "the time limit of 0.3 s was reached"


@needs_fork
def test_the_limit_covers_parsing_in_any_thread(monkeypatch):
    monkeypatch.setattr("symlib.verification.parse", endless)
    with concurrent.futures.ThreadPoolExecutor(2) as threads:
        stuck = threads.submit(sl.check, "x", "x", timeout=0.3)
        quick = threads.submit(sl.check, "x", sl.x, timeout=AMPLE)
        assert (stuck.result().status, quick.result().status) == ("inconclusive", "proved")


@needs_fork
def test_a_refutation_outlasts_the_search_for_its_repair(monkeypatch):
    expected = sl.check("2*x", "x", repair=False)
    monkeypatch.setattr("symlib.checking.comparison.find_repair", endless)
    verdict = sl.check("2*x", "x", timeout=4)
    assert (verdict.status, verdict.counterexample) == ("refuted", expected.counterexample)
    assert "repair was cut short: the time limit of 4 s" in verdict.reason


def test_a_crash_is_inconclusive():
    assert "exit code 3" in sl.check("x", lambda: os._exit(3), timeout=AMPLE).reason


@pytest.mark.parametrize(
    "timeout", [0, -1, float("nan"), float("inf"), "5", True, 1j, [1], 10**400]
)
def test_bad_limits_are_refused(timeout, draft):
    for call in (functools.partial(sl.check, "x", "x"), functools.partial(sl.verify, draft)):
        with pytest.raises(sl.DomainError, match="timeout must be a positive number of seconds"):
            call(timeout=timeout)


@pytest.mark.parametrize("timeout", [np.float32(100), Fraction(201, 2), 1e300])
def test_any_kind_of_number_is_a_limit(timeout):
    assert sl.check("x", "x", timeout=timeout)


def test_errors_reach_the_caller():
    with pytest.raises(sl.ParseError) as expected:
        sl.check("x +", "x")
    with pytest.raises(sl.ParseError) as raised:
        sl.check("x +", "x", timeout=AMPLE)
    assert (str(raised.value), raised.value.position) == (str(expected.value), 3)
    with pytest.raises(TimeoutError, match="of its own"):
        sl.check("x", functools.partial(fail, TimeoutError("of its own")), timeout=AMPLE)
    with pytest.raises(sl.DomainError):
        sl.check("x", lambda t: t, timeout=AMPLE)


def fail(error):
    raise error


@needs_fork
def test_an_error_that_cannot_be_pickled_keeps_its_class_and_message():
    class Awkward(Exception):
        def __init__(self, part, whole):
            super().__init__(f"{part} of {whole}")
            self.lock = threading.Lock()

    with pytest.raises(Awkward, match="1 of 2"):
        sl.check("x", lambda: fail(Awkward(1, 2)), timeout=AMPLE)


def test_a_quantity_may_hold_a_lambda():
    original = sl.invert(lambda s: 1 / (s + 1), "s", "t")
    assert sl.check("0.3679", original, at={"t": 1}, timeout=AMPLE).status == "confirmed"


def test_a_limit_holds_without_fork(monkeypatch):
    monkeypatch.setattr(launching, "FORKS", False)
    assert sl.check("2*x", lambda: sl.Formula("x"), timeout=AMPLE).repair == sl.x
    assert "time limit" in sl.check("x", lambda: time.sleep(3600), timeout=0.3).reason


@needs_fork
def test_a_limit_holds_in_a_pool_of_daemons():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(sl.check, ("x", "x"), {"timeout": AMPLE}).status == "proved"


@needs_fork
def test_a_worker_in_a_long_call_dies_with_its_parent():
    psutil = pytest.importorskip("psutil")
    code = (
        "import os, flint, symlib as sl\n"
        "def stall():\n    print(os.getpid())\n"
        "    flint.ctx.prec = 10**7\n    flint.acb(0.5, 1000).zeta()\n"
        "sl.check('x', stall, timeout=3600)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
        try:
            parent.communicate(timeout=AMPLE)  # the pipe closes when the worker is gone
        except subprocess.TimeoutExpired:
            worker.kill()
            raise


@pytest.fixture
def pause():
    """`pause.start(f)` runs f in a thread, as far as its call of `pause.here`."""

    class Pause:
        def start(self, function):
            self.thread = threading.Thread(target=function)
            self.thread.start()
            assert reached.wait(AMPLE)

        def here(self):
            if os.getpid() == pid:
                reached.set()
                released.wait()

    reached, released, pid = threading.Event(), threading.Event(), os.getpid()
    yield (pause := Pause())
    released.set()
    pause.thread.join()


def verdict_in_a_worker(printed, quantity):
    paper = sl.Paper("mine", "", [sl.Claim("1", printed, quantity)])
    return sl.verify(paper, timeout=30, progress=False)["1"][0]


@needs_fork
def test_a_worker_inherits_neither_the_precision_nor_its_lock(pause):
    def evaluate():
        with working_precision(5000), working_precision(7000), mpmath.workprec(9000):
            pause.here()

    precisions = 1000 * flint.ctx.prec + mpmath.mp.prec
    pause.start(evaluate)
    verdict = verdict_in_a_worker(str(precisions), lambda: 1000 * flint.ctx.prec + mpmath.mp.prec)
    assert verdict.status == "proved"


@needs_fork
def test_a_worker_inherits_no_lock_of_a_cached_property(pause):
    class Slow:
        @functools.cached_property
        def value(self):
            pause.here()
            return sl.x

    pause.start(lambda: Slow().value)
    assert verdict_in_a_worker("x", lambda: Slow().value).status == "proved"


@needs_fork
def test_a_worker_inherits_no_half_imported_module(pause, tmp_path, monkeypatch):
    (tmp_path / "slow_to_import.py").write_text("import time\ntime.pause()\nvalue = 'x'\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(time, "pause", pause.here, raising=False)
    load = functools.partial(importlib.import_module, "slow_to_import")
    pause.start(load)
    assert verdict_in_a_worker("x", lambda: load().value).status == "proved"


@needs_fork
@pytest.mark.parametrize(
    ("arguments", "stalled"),
    [
        (["derive", "Gamma(k, r).mean()"], "symlib.claims.quantities.read_quantity"),
        (["invert", "1/(s + 1)"], "symlib.operations.invert"),
    ],
)
def test_the_commands_take_a_limit(symlib, monkeypatch, arguments, stalled):
    assert symlib(*arguments, "--timeout", AMPLE).stdout == symlib(*arguments).stdout != ""
    assert symlib(*arguments, "--timeout", "-1").returncode == 2
    assert symlib(arguments[0], "1 +", "--timeout", AMPLE).returncode == 2
    monkeypatch.setattr(stalled, endless)
    run = symlib(*arguments, "--timeout", "0.3")
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (1, "", 1)
    assert "time limit of 0.3 s" in run.stderr


@needs_fork
def test_a_formula_is_printed_though_its_value_takes_too_long(symlib, monkeypatch):
    formula = symlib("invert", "1/(s + 1)").stdout
    monkeypatch.setattr(sl.Formula, "evalf", endless)
    run = symlib("invert", "1/(s + 1)", "--at", "t=1", "--timeout", "3")
    assert (run.returncode, run.stdout) == (1, formula)
    assert "before the value" in run.stderr
