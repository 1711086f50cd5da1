"""Lays Blender's entries over a stored scene, and keeps whatever else is in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from .. import schema
from ..client import chiaro, scene_pb2
from ..entries import INSTANCE_MARK, Entries
from .record import Record, is_record, read_record, write_record
from .renames import follow_renames, identities_of

NAMED_SECTIONS = ("lights", "roles", "objects", "styles")
# Fields that Blender never sets, so their stored values are kept.
_KEPT_FIELDS = {"objects": ("paint", "roles"), "lights": ("objects",)}


def overlaid(section: str, stored: Any, sent: Any) -> Any:
    kept = [name for name in _KEPT_FIELDS.get(section, ()) if getattr(stored, name, None)]
    if not kept:
        return sent
    message = schema.copy(sent)
    for name in kept:
        getattr(message, name).extend(getattr(stored, name))
    return message


def slot_styles(source: Any) -> list[str]:
    """An object's style in each of its slots."""
    return [slot.style or source.style for slot in source.slots] or [source.style]


def _erase(entries: Any, matches: Callable[[Any], bool]) -> None:
    for index in reversed(range(len(entries))):
        if matches(entries[index]):
            del entries[index]


def _renamed_layer(old: Any, new: Any, name: str) -> str:
    if old is None or new is None or len(old.layers) != len(new.layers):
        return name
    changes = {a.name: b.name for a, b in zip(old.layers, new.layers) if a.name != b.name}
    return str(changes.get(name, name)) if len(changes) == 1 else name


def _follow_paint(old: Any, new: Any, old_styles: dict[str, Any], styles: dict[str, Any]) -> None:
    """Paint stays on its layer when a material gets a style or a name, or a layer a name."""
    used = slot_styles(new)
    successors = dict(zip(slot_styles(old), used))
    for paint in new.paint:
        before = old_styles.get(paint.style)
        if paint.style not in used and paint.style in successors:
            paint.style = successors[paint.style]
        paint.layer = _renamed_layer(before, styles.get(paint.style), paint.layer)
    # Where materials shared a style and one has left it, both styles need the paint.
    for before, style in zip(slot_styles(old), used):
        if style in slot_styles(old) or any(paint.style == style for paint in new.paint):
            continue
        layers = {layer.name for layer in styles[style].layers} if style in styles else ()
        for paint in [one for one in new.paint if one.style == before and one.layer in layers]:
            new.paint.append(paint)
            new.paint[-1].style = style


def _gone_paths(stored: Any, document: Any) -> list[str]:
    def paths(scene: Any) -> set[str]:
        return {
            schema.child_path(section, entry.name)
            for section in NAMED_SECTIONS for entry in getattr(scene, section)
        } | {
            schema.child_path(schema.child_path("styles", style.name) + ".layers", layer.name)
            for style in scene.styles for layer in style.layers
        }

    return list(paths(stored) - paths(document))


def _drop_dangling_references(stored: Any, document: Any) -> None:
    lights = {light.name for light in document.lights}
    for roles in (document.roles, *(source.roles for source in document.objects)):
        _erase(roles, lambda role: role.light not in lights)
    if document.tracks:
        gone = _gone_paths(stored, document)
        _erase(document.tracks, lambda track: any(schema.is_under(track.target, p) for p in gone))


def merge(stored: Any, entries: Entries) -> Any:
    """The scene as Blender has it now: without its published tracks, and with others' additions.

    An object that Blender no longer shows is only hidden if it has paint, as it may come back.
    """
    stored = follow_renames(stored, entries)
    record = read_record(stored)
    document = scene_pb2.Scene(version=stored.version, notes=stored.notes)
    old = {one: {entry.name: entry for entry in getattr(stored, one)} for one in NAMED_SECTIONS}
    sent: dict[str, dict[str, Any]] = {section: {} for section in NAMED_SECTIONS}
    for (section, name), entry in entries.items():
        if name:
            sent[section][name] = entry.message
    for name in ("camera", "background"):
        if (name, "") in entries:
            getattr(document, name).CopyFrom(entries[name, ""].message)
        elif stored.HasField(name):
            getattr(document, name).CopyFrom(getattr(stored, name))

    used: set[str] = set()
    for section in NAMED_SECTIONS:
        merged = getattr(document, section)
        merged.extend(
            overlaid(section, old[section].get(name), one) for name, one in sent[section].items())
        for name, before in old[section].items():
            if name in sent[section]:
                continue
            if not record.owns(section, name) or section == "styles" and name in used:
                merged.append(before)
            elif section == "objects" and before.paint:
                merged.append(before)
                merged[-1].visible = False
        if section == "objects":
            used = {style for source in merged for style in (source.style, *slot_styles(source))}
    for source in document.objects:
        if source.paint and source.name in sent["objects"]:
            _follow_paint(old["objects"][source.name], source, old["styles"], sent["styles"])
    document.tracks.extend(one for one in stored.tracks if not record.owns("tracks", one.target))
    _drop_dangling_references(stored, document)
    return document


def posed(stored: Any, entries: Entries) -> Any:
    """`merge`, with the objects' vertices as blobs."""
    document = merge(stored, entries)
    for source in document.objects:
        entry = entries.get(("objects", source.name))
        if entry is not None and entry.pose is not None:
            source.vertices = entry.pose.blob.digest
    return document


def _share_paint(document: Any, entries: Entries, before: Record, record: Record) -> None:
    """Gives the forms of a published object its paint, if only their materials differ."""
    def mark(source: Any) -> str:
        return chiaro.digest(b"".join(paint.SerializeToString() for paint in source.paint))

    sources = {one.name: one for one in document.objects if ("objects", one.name) in entries}
    for name, form in sources.items():
        first = sources.get(name.rpartition(INSTANCE_MARK)[0])
        if first is None or form.paint and not before.owns("paint", mark(form)):
            continue
        rest, own_rest = entries["objects", first.name].rest, entries["objects", name].rest
        if rest and own_rest and rest.equals(own_rest):
            del form.paint[:]
            form.paint.extend(first.paint)
            if form.paint:
                record.add("paint", mark(form))


def to_store(stored: Any, entries: Entries, tracks: Iterable[Any] | None = None) -> Any:
    """`posed`, with the record of it. With `tracks` it is a published shot."""
    document = posed(stored, entries)
    before = read_record(document)
    record = Record(published=tracks is not None)
    for section in NAMED_SECTIONS:
        for entry in getattr(document, section):
            if (section, entry.name) in entries or before.owns(section, entry.name):
                record.add(section, entry.name)
    record.identities = identities_of(document, entries, before, record)
    if tracks is not None:
        _share_paint(document, entries, before, record)
    own = list(tracks or ())
    for track in own:
        record.add("tracks", track.target)
    _erase(document.tracks, lambda track: record.owns("tracks", track.target))
    document.tracks.extend(own)
    write_record(document, record)
    return document


def has_additions(stored: Any) -> bool:
    """Whether a stored scene holds anything that Blender could not send again."""
    record = read_record(stored)
    has_notes = any(not is_record(note) for note in stored.notes)
    return record.published or has_notes or bool(stored.tracks) or any(
        not record.owns(section, entry.name) or getattr(entry, "paint", None)
        for section in ("lights", "roles", "objects") for entry in getattr(stored, section)
    )
