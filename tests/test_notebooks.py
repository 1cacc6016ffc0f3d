"""Each notebook runs from top to bottom in a fresh kernel, and is stored with its outputs."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook(path, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(path, as_version=4)
    assert outputs(notebook) and path.stat().st_size < 500_000
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    warnings = [each.text for each in outputs(notebook) if "Warning" in each.get("text", "")]
    assert not warnings
