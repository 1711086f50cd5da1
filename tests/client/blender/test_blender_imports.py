"""The add-on's modules and folders depend on each other in one direction only."""

import ast
import graphlib

import pytest
from support import ROOT

ADDON = ROOT / "client/blender/chiaro_blender"


def imports_in(root):
    """Each module's path as a tuple, with those that it imports, at its top or in a function."""
    files = {file.relative_to(root).with_suffix("").parts: file for file in root.rglob("*.py")}
    graph = {module: set() for module in files}
    for module, file in files.items():
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = module[:-node.level] + tuple(node.module.split(".") if node.module else ())
                graph[module] |= {base, *((*base, one.name) for one in node.names)} & files.keys()
    return graph


def check_order(graph, depth):
    """Raises `CycleError` for a circle among the paths' first `depth` parts."""
    sorter = graphlib.TopologicalSorter()
    for module, imported in graph.items():
        sorter.add(module[:depth], *{one[:depth] for one in imported} - {module[:depth]})
    sorter.prepare()


@pytest.mark.parametrize("depth", [1, None], ids=["folders", "modules"])
def test_there_is_no_import_circle(depth):
    graph = imports_in(ADDON)
    assert ("bridge",) in graph["loader",] and ("sync", "link") in graph["worker", "service"]
    check_order(graph, depth)


def test_a_circle_through_a_folder_is_found(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "top.py").write_text("def late():\n    from .folder import low\n")
    (tmp_path / "folder/low.py").write_text("")
    (tmp_path / "folder/high.py").write_text("from ..top import late\n")
    check_order(imports_in(tmp_path), None)
    with pytest.raises(graphlib.CycleError):
        check_order(imports_in(tmp_path), 1)
