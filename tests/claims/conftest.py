import subprocess
import sys
import threading

import pytest

DRAFT = r"""
title = "Draft <b>one</b> [red]"

[symbols]
a = "(0, 5]"
t = "(0, oo)"

[[claims]]
ref = "1"
quantity = "invert(1/(s + a)**2, s, t)"
printed = 't e^{-at}'

[[claims]]
ref = "2"
quantity = "invert(1/(s + a)**3, s, t)"
printed = '\frac{t^2}{3} e^{-at}'
erratum = true
note = "<script>document.title = 'run'</script> \u001b[2J"

[[claims]]
ref = "Table 1"
quantity = "invert(1/(s + a)**2, s, t)"
at = { a = 1, t = 1 }
printed = "0.3679"
"""


@pytest.fixture(scope="session")
def draft(tmp_path_factory):
    path = tmp_path_factory.mktemp("claims") / "draft.toml"
    path.write_text(DRAFT)
    return path


@pytest.fixture(scope="session")
def command():
    return [sys.executable, "-c", "from symlib.cli import main; main()"]


@pytest.fixture
def symlib(monkeypatch, capsys):
    """Run the command line in this process."""
    from symlib import cli

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["symlib", *map(str, arguments)])
        monkeypatch.setattr(cli.signal, "signal", lambda *_: None)
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return subprocess.CompletedProcess(arguments, stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def leaves_no_process():
    def children():
        found = psutil.Process().children()
        return {each.pid for each in found if each.status() == "zombie" or not is_tracker(each)}

    def is_tracker(process):
        return "resource_tracker" in " ".join(process.cmdline())

    psutil = pytest.importorskip("psutil")
    before = children(), set(threading.enumerate())
    yield
    assert children() <= before[0]
    assert set(threading.enumerate()) <= before[1]
