"""Each part of the package imports only the parts below it."""

import ast
from pathlib import Path

import pytest

import wmnest

PACKAGE = Path(wmnest.__file__).parent
MAY_IMPORT = {
    "circuit": set(),
    "analysis": set(),
    "models": {"circuit"},
    "engine": {"circuit", "shipped"},
    "runs": {"circuit", "engine", "shipped"},
}


def imported(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path, f"{node.module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_a_part_imports_only_what_it_may(part):
    names = (name.split(".") for _, name in imported(PACKAGE / part))
    assert {name[1] for name in names if name[0] == "wmnest"} - {part} <= MAY_IMPORT[part]


def test_only_the_engines_kernel_imports_nest():
    importers = {path for path, name in imported(PACKAGE) if name.split(".")[0] == "nest"}
    assert importers == {PACKAGE / "engine" / "kernel.py"}
