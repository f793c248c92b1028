"""Imports follow the flow of data. All count, also those inside a function or only for types."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "dodpy"

# Each package or top-level module may import those of earlier lines, and none of its own line.
LAYERS = [
    {"_methods", "_notes"},
    {"_options"},
    {"_spelling"},
    {"_utils"},
    {"_core", "io", "datasets"},
    {"_prepare", "_result"},
    {"_checks"},
    {"_analysis", "pl"},
    {"_detect", "_report"},
    {"_scores", "_estimator", "tl", "_compare"},
    {"_r"},
    {"bench"},
    {"_cli"},
    {"__main__"},
]
RANKS = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}
# `Result.report` and `Result.__reduce__` import these when they are called.
BACKWARDS = {("dodpy._result.result", "dodpy._report")}
LATE = BACKWARDS | {("dodpy._result.result", "dodpy._result.store")}


def module_name(path):
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in PACKAGE.rglob("*.py")}


def imported_by(path):
    package = ".".join(path.relative_to(PACKAGE.parent).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                if source == "dodpy" and f"dodpy.{alias.name}" not in MODULES:
                    yield from home_of(alias.name)
                else:
                    yield name if (name := f"{source}.{alias.name}") in MODULES else source


def home_of(name):
    """Where a name of the top level comes from; the version comes from nowhere."""
    from dodpy import _HOMES

    return [f"dodpy.{_HOMES[name]}"] if name in _HOMES else []


IMPORTS = {name: set(imported_by(path)) for name, path in MODULES.items()}
# The top level only hands out names, each on first use.
EDGES = {
    (name, target)
    for name, targets in IMPORTS.items()
    for target in targets & MODULES.keys()
    if "dodpy" not in (name, target)
}


def layer_of(module):
    return module.split(".")[1]


def test_every_package_and_top_level_module_has_a_layer():
    assert {layer_of(name) for name in MODULES if name != "dodpy"} == RANKS.keys()


def test_imports_go_to_earlier_layers_only():
    backwards = {
        (name, target)
        for name, target in EDGES
        if layer_of(name) != layer_of(target) and RANKS[layer_of(target)] >= RANKS[layer_of(name)]
    }
    assert backwards == BACKWARDS


def test_there_is_no_circle():
    sorter = TopologicalSorter()
    for name, target in EDGES - LATE:
        sorter.add(name, target)
    assert len(list(sorter.static_order())) > len(RANKS)  # a CycleError names the circle


def test_only_the_commands_that_measure_import_bench():
    users = {name for name, target in EDGES if layer_of(target) == "bench" != layer_of(name)}
    assert users <= {"dodpy._cli.bench", "dodpy._cli.reproduce"}


@pytest.mark.parametrize("library", ["pandas", "anndata"])
def test_the_core_knows_no_tables(library):
    reached = {name for name in MODULES if name.startswith("dodpy._core")}
    while more := {target for name, target in EDGES if name in reached} - reached:
        reached |= more
    assert not {name for name in reached for used in IMPORTS[name] if used.split(".")[0] == library}
