"""Loads the part of the add-on that needs grpcio and protobuf, as soon as they are there."""

from __future__ import annotations

from typing import Any

import bpy

from . import compat, dependencies

_RETRY_SECONDS = 2.0

# The module `bridge`, once it has loaded.
bridge: Any = None


def load() -> None:
    global bridge
    if bridge is None and dependencies.check():
        from . import bridge as loaded
        loaded.register()
        bridge = loaded


def _retry() -> float | None:
    bpy.utils.refresh_script_paths()
    load()
    if bridge is None:
        return _RETRY_SECONDS
    compat.redraw("VIEW_3D", "PROPERTIES", "PREFERENCES")
    return None


def register() -> None:
    load()
    if bridge is None:
        bpy.app.timers.register(_retry, first_interval=_RETRY_SECONDS, persistent=True)


def unregister() -> None:
    global bridge
    if bpy.app.timers.is_registered(_retry):
        bpy.app.timers.unregister(_retry)
    if bridge is not None:
        bridge.unregister()
    bridge = None
