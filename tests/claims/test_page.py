import json
import os
import re
import shutil
import subprocess

import pytest

import symlib as sl
from symlib.claims.page import write_page

PROBE = """<script>
const box = (selector) => document.querySelector(selector).getBoundingClientRect();
document.body.textContent = JSON.stringify({
  title: document.title,
  stacked: box("mfrac > :first-child").bottom <= box("mfrac > :last-child").top,
  sideBySide: box(".side").right < box(".side + .side").left,
  edits: [...document.querySelectorAll(".edit")].map((each) => each.textContent),
  curves: [box("svg .true").width, box("svg .printed").width],
});
</script>"""


@pytest.fixture(scope="module")
def page(draft, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    sl.verify(draft, html=path, seed=7, progress=False)
    return path


def test_the_page_is_self_contained_and_text_stays_text(page):
    text = page.read_text(encoding="utf-8")
    assert not re.search(r"<script|<link|<img|<b>one|src=|href=|url\(", text)
    for part in ("&lt;script&gt;", "<math", "<svg", "Counterexample", "steps", "--seed 7", "sympy"):
        assert part in text


def test_a_failed_write_keeps_the_old_page(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "report.html").write_text("old")
    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(sl.DomainError, match="No space left"):
        write_page(sl.claims.Report(()), path)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [
        ("report.html", "old")
    ]


def test_the_page_never_replaces_a_claim_file(draft):
    with pytest.raises(sl.DomainError, match="claim file"):
        sl.verify(draft, html=draft)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_a_browser_lays_out_the_mathematics_and_the_plot(page, tmp_path):
    # The page forbids scripts, so the copy that is measured drops that rule.
    text = re.sub(r"<meta http-equiv[^>]*>", "", page.read_text(encoding="utf-8"))
    (copy := tmp_path / "probe.html").write_text(text + PROBE, encoding="utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom window-size=1250,900"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    options = [f"--{flag}" for flag in flags.split()] + [f"--user-data-dir={tmp_path / 'profile'}"]
    run = subprocess.run(["chromium", *options, copy.as_uri()], capture_output=True, timeout=300)
    seen = json.loads(re.search(rb"<body>(.*)</body>", run.stdout, re.DOTALL)[1])
    assert seen["title"].startswith("Verdicts")
    assert seen["stacked"]
    assert seen["sideBySide"]
    assert seen["edits"] == ["3", "2"]
    assert min(seen["curves"]) > 300
