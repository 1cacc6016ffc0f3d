"""A user's own `derivations`, and other modules beside a claim file."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import symlib as sl
from symlib.checking.stoppable import launching

ROOT = Path(sl.__file__).parents[1]
CLAIMS = """
from symlib import Claim
{imports}
def later():
    from {late} import value
    return value
claims = [Claim("now", value, "{value}"), Claim("later", later, "{value}")]
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def project(folder, claim_file, package, value):
    """A claim file that imports one helper at once, and another when its claim is checked."""
    prefix = f"{package}." if package else ""
    text = CLAIMS.format(
        imports=f"from {prefix}routes import value", late=f"{prefix}late", value=value
    )
    helpers = {Path(package, name): f"value = {value!r}" for name in ("routes.py", "late.py")}
    write(folder, {claim_file: text, **helpers})
    return folder / claim_file


def python(folder, code):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", code]
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout


@pytest.mark.parametrize("own", ["derivations.py", "derivations/__init__.py"])
def test_the_users_own_does_not_hide_the_bundled_papers(tmp_path, own):
    write(tmp_path, {own: "mine = True"})
    code = (
        "import derivations, symlib as sl\n"
        "from symlib.claims.sources import load_paper\n"
        "ref = load_paper('cha_finkelstein').claims[0].ref\n"
        "print(sl.verify('cha_finkelstein', refs=ref, jobs=1).to_json())\n"
        "import derivations\nassert derivations.mine"
    )
    assert json.loads(python(tmp_path, code))["passed"]


def test_the_bundled_papers_do_not_hide_a_plain_folder(tmp_path):
    write(tmp_path, {"derivations/mine.py": "x = 1", "later/derivations/other.py": "y = 2"})
    code = (
        "import sys, derivations.cha_finkelstein\nfrom derivations.mine import x\n"
        "sys.path.append('later')\nfrom derivations.other import y\nprint(x + y)"
    )
    assert python(tmp_path, code) == "3\n"


@pytest.mark.parametrize("is_package", [False, True])
@pytest.mark.parametrize("claim_file", ["mine.py", "derivations/mine.py", "derivations/a/mine.py"])
def test_a_claim_file_imports_from_its_own_derivations(tmp_path, claim_file, is_package):
    import derivations

    path = project(tmp_path, claim_file, "derivations", "x")
    write(tmp_path, {"derivations/__init__.py": ""} if is_package else {})
    state = list(sys.path), list(sys.meta_path)
    assert sl.verify(path, jobs=1, progress=False)
    assert (sys.path, sys.meta_path) == state
    assert sys.modules["derivations"] is derivations
    assert "derivations.late" not in sys.modules


def test_a_claim_file_there_has_relative_imports_and_the_bundled_papers(tmp_path):
    imports = "from .helper import value\nfrom derivations.textbook import __doc__"
    text = CLAIMS.format(imports=imports, late=".helper", value="x")
    files = {"__init__.py": "", "helper.py": "value = 'x'", "mine.py": text}
    write(tmp_path / "derivations", files)
    assert sl.verify(tmp_path / "derivations/mine.py", jobs=1, progress=False)


@pytest.mark.parametrize(
    ("package", "forks"),
    [("", launching.FORKS), ("derivations", launching.FORKS), ("derivations", False)],
)
def test_two_claim_files_keep_their_own_helpers(tmp_path, monkeypatch, package, forks):
    monkeypatch.setattr(launching, "FORKS", forks)
    paths = [project(tmp_path / value, "mine.py", package, value) for value in ("x", "y")]
    report = sl.verify(*paths, jobs=1, progress=False)
    assert [result.verdict.status for result in report] == ["proved"] * 4


def test_a_verdict_may_hold_a_class_of_a_helper(tmp_path):
    helper = "import sympy\nclass Marked(sympy.Symbol): pass"
    claims = (
        "from helper import Marked\nfrom symlib import Claim\n"
        "z = Marked('z', positive=True)\nclaims = [Claim('1', 2*z, z + z)]"
    )
    write(tmp_path, {"helper.py": helper, "mine.py": claims})
    assert sl.verify(tmp_path / "mine.py", progress=False)["1"][0].status == "proved"
