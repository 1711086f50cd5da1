"""All of the add-on that needs the `chiaro` package, and its hooks into Blender."""

from __future__ import annotations

import atexit
from typing import Any

import bpy
from bpy.app import handlers

from . import final, identities, names, publish, viewport
from .worker.proxies import worker
from .final import register_passes, render
from .settings import properties
from .sync import connection
from .ui import operators, panels
from .viewport import viewport_of

__all__ = ["register", "register_passes", "render", "unregister", "viewport_of"]

_FINAL_STORE_SECONDS = 2
_poller = viewport.Poller()


def _poll() -> float:
    return _poller()


def _before_loading(*_: Any) -> None:
    viewport.close_all()
    names.before_loading()


def _after_loading(*_: Any) -> None:
    names.after_loading()
    identities.after_loading()


def _before_saving(*_: Any) -> None:
    names.before_saving()
    # A file that never used Chiaro is saved without a trace of it.
    if any(scene.chiaro.tag for scene in bpy.data.scenes):
        identities.before_saving()


def _after_update(scene: Any, depsgraph: Any) -> None:
    identities.note_names(depsgraph)


def _before_undo(*_: Any) -> None:
    identities.before_undo()


def _after_undo(*_: Any) -> None:
    identities.after_undo()
    viewport.mark_stale()


def _after_render(*_: Any) -> None:
    final.end_of_job()
    publish.request(False)


def _at_exit() -> None:
    viewport.close_all()
    worker.stop(_FINAL_STORE_SECONDS)
    connection.stop_local_daemon()


_HANDLERS = [
    (handlers.load_pre, _before_loading),
    (handlers.load_post, _after_loading),
    (handlers.save_pre, _before_saving),
    (handlers.depsgraph_update_post, _after_update),
    (handlers.undo_pre, _before_undo),
    (handlers.redo_pre, _before_undo),
    (handlers.undo_post, _after_undo),
    (handlers.redo_post, _after_undo),
    (handlers.render_complete, _after_render),
    (handlers.render_cancel, _after_render),
]


def register() -> None:
    properties.register()
    operators.register()
    panels.register()
    for hooks, function in _HANDLERS:
        hooks.append(handlers.persistent(function))
    bpy.app.timers.register(_poll, persistent=True)
    atexit.register(_at_exit)


def unregister() -> None:
    atexit.unregister(_at_exit)
    _at_exit()
    if bpy.app.timers.is_registered(_poll):
        bpy.app.timers.unregister(_poll)
    for hooks, function in _HANDLERS:
        hooks.remove(function)
    panels.unregister()
    operators.unregister()
    properties.unregister()
