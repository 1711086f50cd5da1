"""Gives the objects of a stored scene the names that Blender has for them now.

Paint and other additions belong to an object's identity, which the scene's record keeps.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Container, Mapping
from typing import Any

from .. import schema
from ..entries import IDENTITIES, INSTANCE_MARK, Entries
from .record import Record, read_record, write_record

# Of an object that keeps being replaced by another of its name, as when a script builds the scene.
_MOST_IDENTITIES = 4

Identities = dict[str, tuple[str, ...]]


def _first_object(text: str, known: Container[str]) -> str:
    """The object's name that `text` starts with. A name may itself contain the instance mark."""
    name = text
    while name not in known and INSTANCE_MARK in name:
        name = name.rpartition(INSTANCE_MARK)[0]
    return name


def objects_in(name: str, known: Container[str]) -> list[str]:
    """The Blender objects in a stored object's name: itself, or an instancer and its source."""
    owner = _first_object(name, known)
    # What follows the last mark is the number of an instance or of a published form.
    rest = name[len(owner) + 1:].rpartition(INSTANCE_MARK)[0]
    return [owner, _first_object(rest, known)] if rest else [owner]


def _without_library(name: str) -> str:
    return re.sub(r" \[.*\]$", "", name)


def _lookalikes(stored: Any, entries: Entries, name: str) -> list[str]:
    """For scenes stored without identities: new objects that have the mesh of a lost one."""
    old = {one.name: one for one in stored.objects}
    lost = old.get(name)
    same_mesh = [
        entry.message for (section, new_name), entry in entries.items()
        if section == "objects" and lost and new_name not in old
        and entry.message.model == lost.model
    ]
    in_place = [one for one in same_mesh if lost and one.translation == lost.translation]
    # A hidden one may have been deleted long ago, so its successor must stand in its place too.
    return [one.name for one in in_place or (same_mesh if lost and lost.visible else [])]


def _match(
    stored: Any, entries: Entries, record: Record, recorded: Identities, painted: set[str],
) -> tuple[dict[str, str], Identities]:
    """The new name of each recorded object that has one, and the identities by those names."""
    present: Mapping[str, str] = entries[IDENTITIES].message
    name_of = {identity: name for name, identity in present.items()}
    guests = {one.name for one in stored.objects if not record.owns("objects", one.name)}
    new_names: dict[str, str] = {}
    identities: Identities = {}

    def claim(name: str, new_name: str, owners: tuple[str, ...]) -> None:
        # A hidden object must not displace one that someone else added.
        is_blocked = new_name in guests and ("objects", new_name) not in entries
        if name not in new_names and new_name not in identities and not is_blocked:
            new_names[name], identities[new_name] = new_name, owners

    def follow_identity(name: str) -> None:
        owners = recorded[name]
        for count, identity in enumerate(owners, 1):
            if identity in name_of:
                return claim(name, name_of[identity], owners[:count])

    def pass_on(name: str, successors: list[str]) -> None:
        """The first owner stays on record, and gets its paint back if undo restores it."""
        for successor in successors:
            if successor in present and not name_of.keys() & recorded[name]:
                owners = (*recorded[name][:_MOST_IDENTITIES - 1], present[successor])
                claim(name, successor, owners)

    with_paint = [name for name in recorded if name in painted]
    for name in with_paint:
        follow_identity(name)
    for name in with_paint:
        pass_on(name, [name])
    for name in [name for name in with_paint if name not in new_names]:
        pass_on(name, [one for one in present if _without_library(one) == _without_library(name)])
        if not record.identities:
            pass_on(name, _lookalikes(stored, entries, name))
    for name in recorded:
        follow_identity(name)
    for name in recorded:
        if name not in painted:
            claim(name, name, (present[name],) if name in present else recorded[name])
        spares = (f"{name} (deleted {number})" for number in itertools.count(1))
        spare = name
        while name in painted and name not in new_names:
            if spare not in present and (spare == name or spare not in recorded):
                claim(name, spare, recorded[name])
            spare = next(spares)
    return new_names, identities


def _rename(document: Any, record: Record, new_names: Mapping[str, str | None]) -> None:
    """Also where others' tracks and lights name the objects. A new name of None removes one."""
    paths = {schema.child_path("objects", old): new for old, new in new_names.items()}
    for index in reversed(range(len(document.tracks))):
        track = document.tracks[index]
        if record.owns("tracks", track.target):
            continue
        for path in [path for path in paths if schema.is_under(track.target, path)]:
            if (name := paths[path]) is None:
                del document.tracks[index]
            else:
                track.target = schema.child_path("objects", name) + track.target[len(path):]
    for light in document.lights:
        light.objects[:] = [new_names.get(name) or name for name in light.objects]
    taken = set(new_names.values())
    for index in reversed(range(len(document.objects))):
        source = document.objects[index]
        name = new_names.get(source.name, None if source.name in taken else source.name)
        if name is None:
            del document.objects[index]
        else:
            source.name = name


def follow_renames(stored: Any, entries: Entries) -> Any:
    """The scene, or a copy of it in which the objects and the record have today's names."""
    record = read_record(stored)
    if IDENTITIES not in entries:
        return stored
    present = entries[IDENTITIES].message
    if record.identities and all(
            owners == (present.get(name),) for name, owners in record.identities.items()):
        return stored
    known = record.identities or {*present, *present.values()}
    parts = {
        one.name: objects_in(one.name, known)
        for one in stored.objects if record.owns("objects", one.name)
    }
    # Where none is recorded, the name is the identity, as it is in a file that was saved with none.
    recorded = {
        name: record.identities.get(name, (name,)) for names in parts.values() for name in names}
    painted = {name for one in stored.objects if one.paint for name in parts.get(one.name, ())}
    renamed, identities = _match(stored, entries, record, recorded, painted)

    new_names: dict[str, str | None] = {}
    record.names["objects"] = set()
    for name, objects in parts.items():
        if not all(one in renamed for one in objects):
            new_names[name] = None
            continue
        numbers = name[len(INSTANCE_MARK.join(objects)):]
        new_name = INSTANCE_MARK.join(renamed[one] for one in objects) + numbers
        record.add("objects", new_name)
        if new_name != name:
            new_names[name] = new_name
    document = schema.copy(stored)
    _rename(document, record, new_names)
    record.identities = identities
    write_record(document, record)
    return document


def identities_of(document: Any, entries: Entries, before: Record, record: Record) -> Identities:
    """What to record for a merged scene. `before` is the record that `follow_renames` left."""
    present = entries[IDENTITIES].message if IDENTITIES in entries else {}
    known = {name: (identity,) for name, identity in present.items()} | before.identities
    return {
        name: known[name] for one in document.objects if record.owns("objects", one.name)
        for name in objects_in(one.name, known) if name in known
    }
