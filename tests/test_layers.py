"""The shape of the package: imports go one way, and every public name is explained."""

import ast
import graphlib
import importlib
from pathlib import Path

import symlib

LAYERS = [
    *("errors", "expressions", "numerics", "transforms", "checking", "export", "plotting"),
    *("formula", "operations", "verification", "component", "distributions", "processes"),
    *("models", "maintenance", "fitting", "claims", "cli"),
]
ROOT = Path(symlib.__file__).parent
TREES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): (
        ast.parse(path.read_text(encoding="utf-8"))
    )
    for path in sorted(ROOT.rglob("*.py"))
}


def imported_modules(statements):
    for node in statements:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in TREES else node.module


def rank(module):
    return LAYERS.index(module.split(".")[1])


def test_no_part_imports_a_later_one_or_a_paper():
    wrong = []
    for name, tree in TREES.items():
        for module in imported_modules(ast.walk(tree)):
            # The bare package is the public interface, which claim files may call.
            if module == "symlib" and name == "symlib.claims.quantities":
                continue
            if module.startswith("derivations") or (module in TREES and rank(module) > rank(name)):
                wrong.append(f"{name} imports {module}")
    assert not wrong


def test_no_modules_import_each_other():
    graph = {name: set(imported_modules(tree.body)) & TREES.keys() for name, tree in TREES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(TREES)


def test_only_the_command_line_puts_off_an_import():
    late = {
        name
        for name, tree in TREES.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef)
        and TREES.keys() & set(imported_modules(ast.walk(function)))
    }
    assert late == {"symlib.cli"}


def test_every_public_name_has_a_docstring():
    missing = []
    for name, tree in TREES.items():
        module = importlib.import_module(name)
        for node in public(tree):
            missing += [] if ast.get_docstring(node) else [f"{name}.{node.name}"]
            for method in public(node) if isinstance(node, ast.ClassDef) else ():
                # A method may leave the explanation to the one that it overrides.
                owners = getattr(module, node.name).__mro__
                versions = (vars(each)[method.name] for each in owners if method.name in vars(each))
                if not any(each.__doc__ for each in versions):
                    missing.append(f"{name}.{node.name}.{method.name}")
    assert not missing


def public(parent):
    kinds = ast.FunctionDef | ast.ClassDef
    return [each for each in parent.body if isinstance(each, kinds) and each.name[0] != "_"]
