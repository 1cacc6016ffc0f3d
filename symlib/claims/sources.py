"""Finding papers: installed ones by name, claim files, and Python modules of claims."""

import contextlib
import os
import sys
from collections.abc import Callable
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, TypeAlias

from symlib.claims.claim import Paper
from symlib.claims.files import read_claim_file
from symlib.claims.neighbours import PACKAGE, import_bundled, run_claim_file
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
        paper = _from_module(str(source), lambda: _load(entry_points(group=GROUP)[str(source)]))
    elif os.path.isdir(path):
        raise DomainError(f"{path} is a directory, not a claim file: name the files in it")
    elif not os.path.exists(path):
        raise DomainError(_not_found(path))
    elif path.suffix == ".py":
        paper = _from_module(path.stem, lambda: run_claim_file(path))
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


def _load(entry: EntryPoint) -> Any:
    package, _, name = entry.module.partition(".")
    if package == PACKAGE and entry.dist is not None and entry.dist.name == "symlib-workbench":
        return import_bundled(name)
    return entry.load()


def _not_found(path: Path) -> str:
    if path.suffix or len(path.parts) > 1:
        return f"there is no file {path}"
    names = installed_papers()
    hint = did_you_mean(str(path), names) or f"; the installed papers are {', '.join(names)}"
    return f"there is no paper or file named {path}{hint}"
