"""Finding papers: installed ones by name, claim files, and Python modules of claims."""

import contextlib
import importlib.util
import os
import sys
from collections.abc import Callable
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, TypeAlias

from symlib.claims.claim import Paper
from symlib.claims.files import read_claim_file
from symlib.errors import DomainError, SymlibError, did_you_mean

GROUP = "symlib.derivations"

Source: TypeAlias = str | os.PathLike[str] | Paper
"""The name of an installed paper, the path of a .toml or .py file, or a Paper."""


def installed_papers() -> list[str]:
    """The names that packages have registered under the entry-point group symlib.derivations."""
    return sorted(entry_points(group=GROUP).names)


def file_of(source: Source) -> Path | None:
    """The file that a source names, if it is not an installed paper."""
    if isinstance(source, Paper) or (isinstance(source, str) and source in installed_papers()):
        return None
    if not isinstance(source, str | os.PathLike):
        raise DomainError(f"a paper is a name, a path or a Paper, not {type(source).__name__}")
    return Path(source)


def load_paper(source: Source) -> Paper:
    """The paper that a source names. Reading a .py file runs its code."""
    if isinstance(source, Paper):
        return source
    path = file_of(source)
    if path is None:
        paper = _from_module(str(source), entry_points(group=GROUP)[str(source)].load)
    elif os.path.isdir(path):
        raise DomainError(f"{path} is a directory, not a claim file")
    elif not os.path.exists(path):
        raise DomainError(_not_found(path))
    elif path.suffix == ".py":
        paper = _from_module(path.stem, lambda: _run(path))
    else:
        paper = read_claim_file(path)
    if not paper.claims:
        raise DomainError(f"{source} holds no claims")
    return paper


def describe_error(error: BaseException) -> str:
    """An error in one line, with its type unless it is one of symlib's own."""
    message = " ".join(str(error).split())[:600]
    return message if isinstance(error, SymlibError) else f"{type(error).__name__}: {message}"


def _from_module(name: str, load: Callable[[], Any]) -> Paper:
    try:
        with contextlib.redirect_stdout(sys.stderr):  # standard output may be carrying JSON
            module = load()
    except (Exception, SystemExit) as error:
        raise DomainError(f"{name} could not be loaded: {describe_error(error)}") from error
    paper = getattr(module, "paper", module)
    if isinstance(paper, Paper):
        return paper
    claims = getattr(module, "claims", None)
    if isinstance(claims, list | tuple):
        return Paper(name, name, claims)
    raise DomainError(f"{name} defines neither `paper = Paper(...)` nor a list of `claims`")


def _run(path: Path) -> Any:
    spec = importlib.util.spec_from_file_location(f"symlib_claims_{path.stem}", path)
    assert spec is not None and spec.loader is not None, "a .py file always has a loader"
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.insert(0, folder := str(path.resolve().parent))  # as when Python runs a script
    try:
        spec.loader.exec_module(module)
    finally:
        sys.path.remove(folder)
    return module


def _not_found(path: Path) -> str:
    if path.suffix or len(path.parts) > 1:
        return f"there is no file {path}"
    names = installed_papers()
    hint = did_you_mean(str(path), names) or f"; the installed papers are {', '.join(names)}"
    return f"there is no paper or file named {path}{hint}"
