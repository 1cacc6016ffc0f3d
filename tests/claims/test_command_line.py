import json
import os
import signal
import subprocess
import sys
import time

import pytest


def test_help_does_not_import_sympy():
    code = (
        "import atexit, sys; atexit.register(lambda: print('sympy' in sys.modules));"
        "from symlib.cli import main; main()"
    )
    run = subprocess.run([sys.executable, "-c", code, "--help"], capture_output=True, text=True)
    assert "verify" in run.stdout
    assert run.stdout.endswith("False\n")


def test_the_table_shows_the_counterexample_and_the_right_formula(symlib, draft):
    run = symlib("verify", draft)
    assert run.returncode == 0
    for text in ("proved", "refuted (erratum)", "counterexample", "t**2*exp(-a*t)/2", "[red]"):
        assert text in run.stdout
    assert "\x1b" not in run.stdout
    assert "checked 3 of 3" in run.stderr


def test_json_has_format_1(symlib, draft):
    document = json.loads(symlib("verify", draft, "--json").stdout)
    assert document["format"] == 1
    assert [(c["paper"], c["ref"], c["status"]) for c in document["claims"]] == [
        ("draft", "1", "proved"),
        ("draft", "2", "refuted"),
        ("draft", "Table 1", "confirmed"),
    ]
    example = document["claims"][1]["counterexample"]
    assert float(example["true"]) == pytest.approx(1.5 * float(example["printed"]))


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [("erratum = true", "", 1), ("{3}", "{2}", 1), ("t e^{-at}", "t e^{-bt}", 2)],
)
def test_exit_codes(symlib, draft, tmp_path, old, new, code):
    (path := tmp_path / "changed.toml").write_text(draft.read_text().replace(old, new))
    run = symlib("verify", path, "--json")
    assert run.returncode == code
    assert json.loads(run.stdout)["claims"][2]["status"] == "confirmed"


def test_ref_selects_claims(symlib, draft):
    document = json.loads(symlib("verify", draft, "--ref", "Table 1", "--json").stdout)
    assert [claim["ref"] for claim in document["claims"]] == ["Table 1"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["verify", "dshalalow"], "did you mean dshalalow_white"),
        (["verify", "missing.toml"], "no file missing.toml"),
        (["verify", "."], "directory"),
        (["verify", "dshalalow_white", "--ref", "999"], "label 999"),
        (["verify", "dshalalow_white", "--jobs", "0"], "jobs"),
        (["verify", "dshalalow_white", "--html", "no/such/folder.html"], "folder"),
        (["derive", "Exponential(-1).mean()"], "rate"),
        (["derive", "__import__('os').getcwd()"], "position"),
        (["invert", "1/(s + a", "--at", "t=1"], "position"),
        (["invert", "1/(s + a)", "--at", "t=1"], "no value was given for a"),
        (["invert", "1/(s + a)", "--at", "t"], "--at"),
        (["invert", "1/(p*(p + 1))"], "write it in s"),
    ],
)
def test_bad_input_gets_one_line(symlib, arguments, message):
    run = symlib(*arguments)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1)
    assert message in run.stderr


def test_invert_prints_the_formula_and_its_value(symlib):
    run = symlib("invert", "exp(-a*sqrt(s))/s", "--at", "a=2,t=1", "--digits", "30")
    formula, value = run.stdout.splitlines()
    assert "erfc" in formula
    assert value == "0.157299207050285130658779364917"
    assert symlib("invert", "-1/s^2").stdout == "-t\n"


def test_derive_prints_text_latex_and_steps(symlib):
    assert symlib("derive", "Gamma(k, r).mean()").stdout == "k/r\n"
    assert symlib("derive", "Gamma(k, r).mean()", "--latex").stdout == "\\frac{k}{r}\n"
    assert symlib("derive", "invert(1/(s + a)^2, s, t)", "--steps").stdout.startswith("1. ")


def test_new_writes_a_file_that_verifies_and_never_overwrites(symlib, tmp_path):
    path = tmp_path / "mine.toml"
    assert symlib("new", path).returncode == 0
    assert symlib("verify", path).returncode == 0
    path.write_text("mine")
    assert symlib("new", path).returncode == 2
    assert path.read_text() == "mine"


@pytest.mark.skipif(os.name != "posix", reason="sends a signal to a process group")
def test_ctrl_c_prints_what_was_finished_and_leaves_no_worker(command, tmp_path):
    (tmp_path / "slow.py").write_text(
        "import os, pathlib, time\nfrom symlib import Claim\n"
        "def wait():\n    time.sleep(1)\n    pathlib.Path('draft').write_text(str(os.getpid()))\n"
        "    os.rename('draft', 'pid')\n    time.sleep(600)\n"
        "claims = [Claim('quick', 'x', 'x'), Claim('slow', 'x', wait)]\n"
    )
    with subprocess.Popen(
        [*command, "verify", "slow.py", "--jobs", "1", "--json"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (tmp_path / "pid").exists():
            assert process.poll() is None
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        document = json.loads(process.communicate(timeout=120)[0])
    assert process.returncode == 130
    assert [claim["ref"] for claim in document["claims"]] == ["quick"]
    assert (document["unfinished"], document["passed"]) == (1, False)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_values_may_be_given_in_several_options(symlib):
    run = symlib("invert", "1/(s + a)", "--at", "a=1", "--at", "t=2", "--digits", "5")
    assert run.stdout.split() == ["exp(-a*t)", "0.13534"]
