"""The package's own shape: imports run downward and never in a circle, and an install holds everything."""

import ast
import configparser
import subprocess
import sys

import networkx as nx

from tests.conftest import ROOT

LAYERS = [
    "cli",
    "commands",
    "report run study",
    "maintenance network lifetime",
    "operations",
    "weather solver",
    "inputs numerics",
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer.split()}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "smdp").glob("*/**/*.py")
}


def imports():
    """Every import of one module of the package by another, also those inside functions."""
    for name, path in MODULES.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((name, alias.name) for alias in node.names if alias.name in MODULES)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{name} has a relative import"
                for alias in node.names:
                    target = f"{node.module}.{alias.name}"
                    if (target := target if target in MODULES else node.module) in MODULES:
                        yield name, target


def test_imports_run_downward():
    edges = set(imports())
    assert ("smdp.maintenance.array.model", "smdp.solver.deterioration") in edges
    assert [edge for edge in edges if DEPTH[edge[0].split(".")[1]] > DEPTH[edge[1].split(".")[1]]] == []


def test_neither_modules_nor_parts_import_each_other_in_a_circle():
    modules = nx.DiGraph(imports())
    parts = nx.DiGraph({(a.split(".")[1], b.split(".")[1]) for a, b in modules.edges})
    parts.remove_edges_from(nx.selfloop_edges(parts))
    assert [cycle for graph in (modules, parts) for cycle in nx.simple_cycles(graph)] == []


def test_no_two_commands_import_each_other():
    pairs = [
        [name.split(".")[2:3] for name in edge]
        for edge in imports()
        if all(n.startswith("smdp.commands.") for n in edge)
    ]
    commands = nx.DiGraph((a, b) for [a], [b] in pairs if a != b)
    assert ("advise", "plan") in commands.edges
    assert list(nx.simple_cycles(commands)) == []


def test_no_command_loads_matplotlib_before_it_draws():
    commands = ", ".join(name for name in MODULES if name.startswith("smdp.commands."))
    code = f"import sys, {commands}; print(sorted({{'matplotlib', 'jinja2'}} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_every_package_is_installed():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    packages = {name for name, path in MODULES.items() if path.name == "__init__.py"}
    assert set(setup["options"]["packages"].split()) == packages | {
        "smdp",
        "smdp.bundled_runs",
        "smdp.bundled_policies",
    }


def test_optimizing_an_array_starts_without_scipys_slow_parts():
    code = (
        "import sys, smdp; smdp.optimize; print(sorted({'scipy.sparse', 'scipy.special'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
