import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import bchseries as bch

ROOT = Path(bch.__file__).parent


def imports_of(path):
    package = ".".join(path.parent.relative_to(ROOT.parent).parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (module, *(f"{module}.{alias.name}" for alias in node.names))


def test_imports_form_no_cycle():
    graph = {
        ".".join(path.relative_to(ROOT.parent).with_suffix("").parts): set(imports_of(path))
        for path in ROOT.rglob("*.py")
    }
    order = list(TopologicalSorter(graph).static_order())  # raises on a cycle
    assert order.index("bchseries.lie.series") < order.index("bchseries.runs.compute")


def test_type_checkers_see_what_is_exported():
    tree = ast.parse((ROOT / "__init__.py").read_text("utf-8"))
    relative = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.level)
    assert sorted(alias.name for node in relative for alias in node.names) == bch.__all__
