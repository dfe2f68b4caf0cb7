"""Imports run one way, and the examples in docstrings run."""

import ast
import doctest
import importlib

import pytest
from headless import PROJECT

# Each may import only what comes after it.
LAYERS = [
    "plugin",
    "ui",
    "processing_provider",
    *(f"geostat.{name}" for name in ("reports", "applications", "estimation", "structure", "data")),
]
SOURCES = sorted(
    path.relative_to(PROJECT)
    for top in ("plugin", "ui", "processing_provider", "geostat")
    for path in (PROJECT / top).rglob("*.py")
)


def rank(module):
    return next((index for index, layer in enumerate(LAYERS) if f"{module}.".startswith(f"{layer}.")), len(LAYERS))


def imports(path):
    """Absolute imports, and relative ones as dotted names from the project's root."""
    for node in ast.walk(ast.parse((PROJECT / path).read_text(encoding="utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            yield from ((False, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = list(path.parts[: -node.level]) if node.level else []
            yield from (
                (node.level > 0, ".".join([*base, *filter(None, [node.module]), alias.name])) for alias in node.names
            )


def test_imports_run_one_way():
    faults = []
    for path in SOURCES:
        module = ".".join(path.with_suffix("").parts)
        banned = {"sitekrige", "PyQt5", "PyQt6", "multiprocessing"} | (
            {"qgis", "osgeo"} if path.parts[0] == "geostat" else {"pyproj"}
        )
        for is_own, name in imports(path):
            backward = is_own and rank(name) < rank(module) and module != "geostat.__init__"
            if backward or (not is_own and (name.split(".")[0] in banned or "pyplot" in name)):
                faults.append(f"{module} imports {name}")
    assert len(SOURCES) > 50 and not faults


@pytest.mark.parametrize(
    "path", [path for path in SOURCES if ">>>" in (PROJECT / path).read_text(encoding="utf-8")], ids=str
)
def test_docstring_examples(path):
    result = doctest.testmod(importlib.import_module(".".join(["sitekrige", *path.with_suffix("").parts])))
    assert result.attempted and not result.failed
