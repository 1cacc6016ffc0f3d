"""The examples in the README and the manual run, and print what they show."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    links = re.findall(r"\]\(([\w./-]+\.(?:md|png|ipynb))[)#]", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    namespace = {"__name__": "__main__"}
    for language, block in BLOCK.findall(text):
        if language == "python":
            exec(compile(block, str(page), "exec"), namespace)
        elif language == "pycon":
            run_session(block, namespace, page)
        else:
            run_commands(block)
