"""Checks that Blender's Python has the libraries that the add-on needs."""

from __future__ import annotations

import importlib
import sys

import bpy

_MODULES = {"grpcio": "grpc", "protobuf": "google.protobuf.internal.builder", "numpy": "numpy"}

# What the last `check` found missing, and what the user can do about it.
problem = ""


def check() -> bool:
    global problem
    importlib.invalidate_caches()
    for package, module in _MODULES.items():
        try:
            importlib.import_module(module)
        except ImportError:
            problem = f"Blender's Python lacks {package}. {_remedy()}"
            return False
    problem = ""
    return True


def _remedy() -> str:
    if sys.prefix == "/usr":
        return "Install the packages python3-grpcio, python3-protobuf and python3-numpy."
    folder = bpy.utils.user_resource("SCRIPTS", path="addons/modules")
    packages = "grpcio protobuf pillow pyyaml"
    return f'Run: "{sys.executable}" -m pip install --target "{folder}" {packages}'
