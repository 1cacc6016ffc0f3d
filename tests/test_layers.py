"""Each part of symlib imports only from the parts before it, and none imports a paper."""

import ast
from pathlib import Path

import symlib

LAYERS = [
    *("errors", "expressions", "numerics", "transforms", "checking", "export", "plotting"),
    *("formula", "operations", "verification", "component", "distributions", "processes"),
    *("models", "maintenance", "fitting", "claims", "cli", "__main__"),
]
ROOT = Path(symlib.__file__).parent


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_go_one_way():
    wrong = []
    for path in set(ROOT.rglob("*.py")) - {ROOT / "__init__.py"}:
        rank = LAYERS.index(path.relative_to(ROOT).parts[0].removesuffix(".py"))
        for module in imported_modules(path):
            package, _, rest = module.partition(".")
            # The bare package is the public interface, which claim files may call.
            is_interface = module == "symlib" and "claims" in path.parts
            allowed = (
                package != "symlib" or is_interface or rest.split(".")[0] in LAYERS[: rank + 1]
            )
            if package == "derivations" or not allowed:
                wrong.append(f"{path.relative_to(ROOT)} imports {module}")
    assert not wrong


def test_every_public_name_is_documented():
    public = {name: getattr(symlib, name) for name in symlib.__all__}
    missing = [name for name, value in public.items() if not value.__doc__]
    for name, value in public.items():
        members = vars(value).items() if isinstance(value, type) else ()
        missing += [
            f"{name}.{member}"
            for member, method in members
            if not member.startswith("_") and callable(method) and not method.__doc__
        ]
    assert not missing
