"""What reports show, and that no part of one can cost another."""

import dataclasses
import json
import math
import os
import re
import subprocess
import sys
import time

import pytest
import sympy as sp

import symlib as sl
from symlib.checking.stoppable import launching
from symlib.claims import Report, Result
from symlib.claims.chart import lay_out
from symlib.claims.curves import Curves
from symlib.claims.display import plain
from symlib.claims.page import render_page
from symlib.claims.terminal import print_report

LARGEST = sys.float_info.max


def report_of(*verdicts, title="", curves=None):
    results = [Result("p", f"c{n}", "", False, v, curves=curves) for n, v in enumerate(verdicts)]
    return Report(((sl.Paper("p", title, []), tuple(results)),))


@pytest.fixture(scope="module")
def refuted():
    return sl.check("2*x", "x")


def test_each_report_says_what_is_certified(refuted, capsys):
    report = report_of(
        dataclasses.replace(refuted, certified=True, estimates=()),
        dataclasses.replace(refuted, certified=False, estimates=("Talbot's <rule>",)),
        sl.Verdict(refuted.status.INCONCLUSIVE, "no value"),
    )
    claims = json.loads(report.to_json())["claims"]
    assert [(claim["certified"], claim["estimates"]) for claim in claims] == [
        (True, []),
        (False, ["Talbot's <rule>"]),
        (False, []),
    ]
    print_report(report)
    rows = re.findall(r"^ +c\d +\w+ +(\w+)", capsys.readouterr().out, re.MULTILINE)
    assert rows == ["certified", "estimated", "undecided"]
    page = render_page(report)
    assert re.findall(r'class="rigour \w*">(\w*)', page) == ["certified", "estimated", ""]
    assert page.count("Not certified") == 1
    assert "&lt;rule&gt;" in page
    assert "&lt;rule&gt;" in report._repr_html_()


@pytest.mark.parametrize("grid", [(0, 1), (-LARGEST, LARGEST), (0, 1e-322)])
@pytest.mark.parametrize("heights", [(-LARGEST, LARGEST), (1e308, LARGEST), (0, 5e-324), (1, 4)])
def test_any_floats_are_plotted_inside_the_frame(grid, heights):
    plot = lay_out(Curves("x", "", grid[0], grid, heights, heights[::-1]))
    frame = plot["frame"]
    across, up = zip(*re.findall(r"[ML]([\d.]+) ([\d.]+)", plot["true"]), strict=True)
    assert [float(x) for x in across] == [frame["left"], frame["right"]]
    assert frame["top"] < float(up[0]) < float(up[1]) < frame["bottom"]
    assert len(plot["y_ticks"]) >= 2
    assert all(math.isfinite(float(label)) for _, label in plot["x_ticks"] + plot["y_ticks"])


def test_values_near_the_largest_float_get_their_page(tmp_path):
    claim = sl.Claim("1", "-17*10^307*x", "17*10^307*x", where={"x": "(0, 1]"})
    sl.verify(sl.Paper("p", "", [claim]), html=tmp_path / "page.html", progress=False)
    assert "<svg" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_formula_or_plot_that_cannot_be_shown_costs_only_itself(refuted, capsys, monkeypatch):
    class Unprintable(sp.Function):
        def _sympystr(self, printer):
            raise RecursionError

    monkeypatch.setattr("symlib.claims.page.to_latex", lambda _: 1 / 0)
    broken = dataclasses.replace(refuted, printed=Unprintable(sl.x), derived=Unprintable(sl.x))
    curves = Curves("x", "", math.nan, (0, 1), (1, 2), (3, 4))
    report = report_of(broken, refuted, curves=curves)
    claims = json.loads(report.to_json())["claims"]
    assert [(claim["status"], claim["derived"]) for claim in claims] == [
        ("refuted", None),
        ("refuted", "x"),
    ]
    print_report(report)
    for text in (capsys.readouterr().out, render_page(report)):
        assert "could not be shown" in text
        assert refuted.edits[0] in text


@pytest.mark.skipif(not launching.FORKS, reason="relies on what a fork inherits")
@pytest.mark.parametrize("fault", [lambda: 1 / 0, lambda: os._exit(3), lambda: time.sleep(3600)])
def test_a_plot_that_fails_keeps_the_verdict_and_its_repair(refuted, tmp_path, monkeypatch, fault):
    monkeypatch.setattr("symlib.claims.workers.trace_curves", lambda *_: fault())
    paper = sl.Paper("p", "", [sl.Claim("1", "2*x", "x"), sl.Claim("2", "x", "x")])
    report = sl.verify(paper, html=tmp_path / "page.html", jobs=1, timeout=4, progress=False)
    assert report["1"] == [refuted]
    assert report["2"][0].status == "proved"


def test_a_page_that_cannot_be_saved_keeps_the_verdicts(symlib, draft, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", fail)
    run = symlib("verify", draft, "--json", "--html", tmp_path / "page.html")
    assert (run.returncode, len(json.loads(run.stdout)["claims"])) == (2, 3)
    assert "No space left" in run.stderr


@pytest.mark.parametrize(
    "character", "\xa0\u2009\u202f\u3000\xad\u200b\u200c\u200d\u200f\U0001fae8"
)
def test_spaces_and_joiners_print_as_themselves(character):
    assert plain(f"a{character}b") == f"a{character}b"


@pytest.mark.parametrize("character", "\x1b\r\x08\x7f\x9b\u2028\u202e\u2066\ud800", ids=ascii)
def test_what_a_terminal_would_act_on_is_spelt_out(character):
    assert plain(character) == ascii(character)[1:-1]


@pytest.mark.parametrize(
    ("encoding", "shown"), [("utf-8", "Table\xa01 of λ"), ("ascii", r"Table 1 of \u03bb")]
)
def test_a_title_keeps_its_spaces_in_any_encoding(command, tmp_path, encoding, shown):
    text = 'title = "Table\xa01 of λ"\n[[claims]]\nquantity = "x"\nprinted = "x"'
    (path := tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    run = subprocess.run([*command, "verify", path], capture_output=True, env=environment)
    assert shown in run.stdout.decode(encoding)
