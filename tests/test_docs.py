"""The examples in the README and the manual run, and print what they show."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import symlib as sl

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|pycon|console|toml)\n(.*?)^```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([\w./-]+\.(?:md|png|ipynb)|(?=#))#?([\w-]*)\)")
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_session(block, namespace, page):
    test = doctest.DocTestParser().get_doctest(block, namespace, page.name, str(page), 0)
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
    namespace.update(test.globs)


def run_commands(block):
    for example in block.removeprefix("$ ").split("\n$ "):
        command, _, shown = example.partition("\n")
        program, *arguments = shlex.split(command)
        assert program == "symlib"
        run = [str(Path(sys.executable).with_name(program)), *arguments]
        printed = subprocess.run(run, capture_output=True, encoding="utf-8", check=False).stdout
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), printed


def run_claims(block, path):
    path.write_text(block, encoding="utf-8")
    assert sl.verify(path, jobs=1, progress=False)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in LINK.findall(page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(block, str(page), "exec"), namespace)
        elif language == "pycon":
            run_session(block, namespace, page)
        elif language == "toml":
            run_claims(block, tmp_path / "draft.toml")
        else:
            run_commands(block)
