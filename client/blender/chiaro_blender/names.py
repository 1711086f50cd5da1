"""What a Blender scene is called on the daemon."""

from __future__ import annotations

import re
import secrets
from pathlib import Path
from typing import Any

import bpy

_UNTITLED = "untitled"
_LONGEST_NAME = 255
_NAMES_KEPT = 8

# The random suffix for scenes that have none yet. It is written to them only on saving, since undo
# could take an earlier write back.
_tag = secrets.token_hex(3)
# The name under which a scene was last opened or stored. The key is both the scene's address,
# which survives renaming, and its Blender name, which survives undo.
_used: dict[int | str, str] = {}
_unsaved: set[str] = set()


def name_of(scene: Any) -> str:
    settings = scene.chiaro
    if chosen := settings.scene_name.strip():
        return str(chosen)
    # Every new file starts with the tag of the start-up file.
    tag = (settings.tag if bpy.data.filepath else "") or _tag
    words = f"{Path(bpy.data.filepath).stem or _UNTITLED}-{scene.name}"
    fitted = re.sub(r"[^\w.-]", "_", words).encode()[:_LONGEST_NAME - 1 - len(tag)]
    return f"{fitted.decode(errors='ignore')}-{tag}"


def _last_used(scene: Any) -> str:
    return _used.get(scene.original.as_pointer(), "") or _used.get(scene.name, "")


def former_names_of(scene: Any) -> tuple[str, ...]:
    """Newest first. Not all of them need have been stored."""
    saved = scene.chiaro.synced_as.splitlines() if bpy.data.filepath else []
    return tuple(dict.fromkeys(one for one in (_last_used(scene), *saved) if one))[:_NAMES_KEPT]


def scene_with_same_name(scene: Any) -> Any:
    """Another of the file's scenes with the same stored scene, as a full copy has."""
    others = (one for one in bpy.data.scenes if one.name_full != scene.name_full)
    return next((one for one in others if name_of(one) == name_of(scene)), None)


def is_unsaved(name: str) -> bool:
    """Whether it is the name that a scene had before it had a file."""
    return name in _unsaved


def note_use(scene: Any, name: str) -> None:
    _used[scene.original.as_pointer()] = _used[scene.name] = name
    if not bpy.data.filepath and not scene.chiaro.scene_name.strip():
        _unsaved.add(name)


def before_saving() -> None:
    for scene in bpy.data.scenes:
        if scene.library is None and (scene.render.engine == "CHIARO" or _last_used(scene)):
            settings = scene.chiaro
            settings.synced_as = "\n".join(former_names_of(scene))
            if not settings.tag or not bpy.data.filepath:
                settings.tag = _tag


def after_loading() -> None:
    for scene in bpy.data.scenes if bpy.data.filepath else ():
        if scene.chiaro.tag:
            note_use(scene, name_of(scene))


def before_loading() -> None:
    global _tag
    _tag = secrets.token_hex(3)
    _used.clear()
    _unsaved.clear()
