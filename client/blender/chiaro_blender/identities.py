"""Gives each Blender object an identity that outlives renaming, hiding, undo and reopening.

While a file is open, identities are kept here. They are written to the objects only on saving,
because a duplicate copies an object's properties, undo takes them back, and a linked object cannot
keep any. An object that was saved without one goes by the name it has when the file is opened.
"""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import bpy

from . import compat


@dataclass
class _Known:
    identity: str
    name: str
    address: int
    # Keeps `compat.session_key` unique. Never read: Blender may have freed the object.
    reference: Any


# A final render reads the scene on a thread of Blender's own.
_lock = threading.Lock()
# By `compat.session_key`; None until the file's objects have been read for the first time.
_known: dict[Hashable, _Known] | None = None
# The last name of each deleted object, by its identity, for when undo brings one back.
_deleted: dict[str, str] = {}


def _saved(source: Any) -> str:
    identity = str(source.chiaro.identity or source.name)
    return f"{identity} [{source.library.name}]" if source.library else identity


def _precedence(source: Any) -> tuple[bool, bool]:
    """A Blender without this add-on saves a duplicate with the original's identity and name."""
    return not source.chiaro.identity, source.chiaro.saved_name != source.name


def _update(candidates: Callable[[Any], Iterable[str | None]]) -> dict[Hashable, _Known]:
    """Each new object takes the first of its `candidates` that is free, or a random identity."""
    global _known
    before = _known or {}
    sources = {compat.session_key(source): source for source in bpy.data.objects}
    identities = {key: before[key].identity for key in sources.keys() & before.keys()}
    taken = set(identities.values())
    new = [key for key in sources if key not in before]
    for key in sorted(new, key=lambda key: _precedence(sources[key])):
        free = (one for one in candidates(sources[key]) if one and one not in taken)
        identities[key] = next(free, "") or secrets.token_hex(8)
        taken.add(identities[key])
        _deleted.pop(identities[key], None)
    _deleted.update(
        (one.identity, one.name) for one in before.values() if one.identity not in taken)
    _known = {
        key: _Known(identities[key], source.name_full, source.as_pointer(), source)
        for key, source in sources.items()
    }
    return _known


def _current() -> dict[Hashable, _Known]:
    if _known is None:
        return _update(lambda source: (_saved(source), f"{_saved(source)} {source.name}"))
    return _update(lambda source: (_saved(source),) if source.library else ())


def by_name() -> dict[str, str]:
    """The identity of every object in the file."""
    with _lock:
        return {one.name: one.identity for one in _current().values()}


def note_names(depsgraph: Any) -> None:
    """Keeps up with renames while nothing else looks, since undo restores an object by its name."""
    for update in depsgraph.updates:
        if isinstance(update.id, bpy.types.Object) and _known is not None:
            source = update.id.original
            if known := _known.get(compat.session_key(source)):
                known.name = source.name_full


def before_undo() -> None:
    with _lock:
        _current()


def after_undo() -> None:
    """Undo rebuilds a changed object at its old address, and a deleted one at a new address."""
    with _lock:
        at_address = {one.address: one.identity for one in (_known or {}).values()}
        last_named = {name: identity for identity, name in _deleted.items()}
        _update(lambda source: (
            at_address.get(source.as_pointer()), last_named.get(source.name_full),
            _saved(source) if source.library else source.chiaro.identity))


def before_saving() -> None:
    identities = by_name()
    for source in bpy.data.objects:
        if source.library is None:
            source.chiaro.identity = identities[source.name_full]
            source.chiaro.saved_name = source.name


def after_loading() -> None:
    global _known
    with _lock:
        _known = None
        _deleted.clear()
        _current()
