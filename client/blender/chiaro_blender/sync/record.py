"""What Blender has put in a stored scene, so that it changes and removes nothing else.

The record is in the scene's notes, where any Blender finds it after any crash.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ..entries import INSTANCE_MARK

_PREFIX, _PUBLISHED, _IDENTITIES = "blender-", "blender-published", "blender-identities"
# "paint" has digests of the paint that Blender has copied from one object to another.
_SECTIONS = ("lights", "roles", "objects", "styles", "tracks", "paint")


def _root(section: str, name: str) -> str:
    """An instancer stands for all its instances."""
    return name.partition(INSTANCE_MARK)[0] if section in ("objects", "lights") else name


@dataclass
class Record:
    names: dict[str, set[str]] = field(default_factory=lambda: {one: set() for one in _SECTIONS})
    # A published shot is left alone until it is published again.
    published: bool = False
    # By a Blender object's name: its identity, after those of deleted objects whose paint it wears.
    identities: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def add(self, section: str, name: str) -> None:
        self.names[section].add(_root(section, name))

    def owns(self, section: str, name: str) -> bool:
        return _root(section, name) in self.names[section]


def is_record(note: Any) -> bool:
    return bool(note.name.startswith(_PREFIX))


def _read_identities(lines: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Each line is a JSON list of a name and its identities. Anyone may have edited it."""
    identities = {}
    for line in lines:
        with suppress(ValueError, RecursionError):
            words = json.loads(line)
            if isinstance(words, list) and len(words) > 1:
                identities[str(words[0])] = tuple(map(str, words[1:]))
    return identities


def read_record(document: Any) -> Record:
    notes = {note.name: note.lines for note in document.notes}
    names = {section: set(notes.get(_PREFIX + section, ())) for section in _SECTIONS}
    return Record(names, _PUBLISHED in notes, _read_identities(notes.get(_IDENTITIES, ())))


def write_record(document: Any, record: Record) -> None:
    own = {_PREFIX + section: sorted(names) for section, names in record.names.items()}
    own[_IDENTITIES] = [
        json.dumps([name, *identities], ensure_ascii=False)
        for name, identities in sorted(record.identities.items())
    ]
    own[_PUBLISHED] = ["Blender leaves this shot alone."] if record.published else []
    for index in reversed(range(len(document.notes))):
        if is_record(document.notes[index]):
            del document.notes[index]
    for name, lines in own.items():
        if lines:
            document.notes.add(name=name, lines=lines)
