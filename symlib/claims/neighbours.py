"""Imports for papers in Python: each gets its own neighbours, whatever else bears their names.

Users call their folders `derivations` too, and two claim files may each have a `helper.py`.
"""

import contextlib
import importlib
import importlib.util
import sys
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

PACKAGE = "derivations"

# Both a wheel and a checkout have the bundled papers next to symlib.
_BUNDLED = Path(__file__).parents[2] / PACKAGE
_BUNDLED_ALIAS = "symlib_derivations"

_modules_by_file: dict[Path, dict[str, ModuleType]] = {}


def import_bundled(name: str) -> ModuleType:
    """A bundled paper, imported under a name that no package of the user's has."""
    if _BUNDLED_ALIAS not in sys.modules:
        spec = ModuleSpec(_BUNDLED_ALIAS, None)
        spec.submodule_search_locations = [str(_BUNDLED)]
        sys.modules[_BUNDLED_ALIAS] = importlib.util.module_from_spec(spec)
    return importlib.import_module(f"{_BUNDLED_ALIAS}.{name}")


def run_claim_file(path: Path) -> ModuleType:
    """Run a Python file afresh. Inside a folder `derivations`, it is a module of that package."""
    path = path.resolve()
    packages = path.parent.relative_to(root_of(path)).parts
    name = ".".join([*packages, f"symlib_claims_{path.stem.replace('.', '_')}"])
    spec = importlib.util.spec_from_file_location(name, path, submodule_search_locations=None)
    assert spec is not None and spec.loader is not None, "a .py file always has a loader"
    module = importlib.util.module_from_spec(spec)
    _modules_by_file[path] = {name: module}
    importlib.invalidate_caches()
    with imports_beside(path):
        spec.loader.exec_module(module)
    return module


def root_of(path: Path) -> Path:
    """The folder that holds the `derivations` in which a file lies, or else the file's own."""
    folder = next((each for each in path.parents if each.name == PACKAGE), None)
    if folder is None or any("." in part for part in path.parent.relative_to(folder).parts):
        return path.parent
    return folder.parent


def files_imported_by(path: Path) -> set[Path]:
    """The files of the neighbours that a claim file has imported so far."""
    modules = _modules_by_file.get(path.resolve(), {}).values()
    files = {Path(file) for module in modules if (file := getattr(module, "__file__", None))}
    return {file for file in files if not file.is_relative_to(_BUNDLED)}


@contextlib.contextmanager
def imports_beside(path: Path | None) -> Iterator[None]:
    """Let a block import the neighbours of a Python file that has been run, and then hide them."""
    if path is None or (own := _modules_by_file.get(path := path.resolve())) is None:
        yield
        return
    finder = _PackageFinder([path.parent, root_of(path), Path.cwd()])
    has_package = finder.find_spec(PACKAGE) is not None

    def is_in_package(name: str) -> bool:
        return has_package and name.partition(".")[0] == PACKAGE

    names = [name for name in list(sys.modules) if name in own or is_in_package(name)]
    hidden = {name: sys.modules.pop(name) for name in names}
    before = set(sys.modules)
    sys.modules.update(own)
    sys.meta_path.insert(0, finder)
    sys.path.insert(0, folder := str(path.parent))  # as when Python runs a script
    try:
        yield
    finally:
        added = sys.modules.keys() - before
        beside = {name for name in added if "." not in name and _lies_in(name, path.parent)}
        for name in added:
            if name in own or is_in_package(name) or name.partition(".")[0] in beside:
                own[name] = sys.modules.pop(name)
        sys.modules.update(hidden)
        sys.meta_path.remove(finder)
        with contextlib.suppress(ValueError):
            sys.path.remove(folder)


def _lies_in(name: str, folder: Path) -> bool:
    """Whether a top-level module or package was imported from this folder."""
    spec = getattr(sys.modules[name], "__spec__", None)
    places = (spec.submodule_search_locations or [spec.origin]) if spec else ()
    return name != PACKAGE and any(place and Path(place).parent == folder for place in places)


class _PackageFinder:
    """Finds the user's `derivations` in some folders, and lets it reach the bundled papers too."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self._places = [folder / PACKAGE for folder in dict.fromkeys(folders)]

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        for place in self._places if name == PACKAGE else ():
            if place.resolve() == _BUNDLED.resolve():
                break
            if (spec := PathFinder.find_spec(name, [str(place.parent)])) is not None:
                own = [] if spec.submodule_search_locations is None else [str(place)]
                spec.submodule_search_locations = [*own, str(_BUNDLED)]
                return spec
        return None
