"""Run as a script, with the add-on's name in Blender, Blender's `sys.path` and the ipc folder."""

from __future__ import annotations

import importlib
import importlib.util
import json
import sys
import types
from pathlib import Path


def _load_addon(name: str) -> None:
    """Under the same name as in Blender, since pickles name their classes by it."""
    parent = name
    while parent := parent.rpartition(".")[0]:
        sys.modules[parent] = types.ModuleType(parent)
    spec = importlib.util.spec_from_file_location(name, Path(__file__).parents[1] / "__init__.py")
    assert spec is not None
    sys.modules[name] = importlib.util.module_from_spec(spec)


if __name__ == "__main__":
    addon, search_path, folder = sys.argv[1:]
    sys.path[:] = json.loads(search_path)
    _load_addon(addon)
    importlib.import_module(f"{addon}.worker.service").serve(Path(folder))
