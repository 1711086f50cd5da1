"""Batches of edits, and the paths that they address."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from chiaro.paint import Stroke
from chiaro.v1 import edit_pb2
from chiaro.values import write_value

_NAMED_LISTS = ("lights", "roles", "objects", "styles")


def path(*parts: str | int) -> str:
    """Joins names and list indices, quoting where needed: path("objects", "Cube.001", "style")."""
    text = ""
    for part in parts:
        if isinstance(part, int):
            text += f"[{part}]"
            continue
        if not re.fullmatch(r"[\w-]+", part):
            part = '"' + part.replace("\\", "\\\\").replace('"', '\\"') + '"'
        text += f".{part}" if text else part
    return text


@dataclass(frozen=True)
class EditResult:
    revision: int
    warnings: tuple[str, ...]


class Batch:
    """Edits that the daemon applies in order, all of them or none. Every method chains."""

    def __init__(self) -> None:
        self.edits: list[Any] = []

    def set(self, values: Mapping[str, Any]) -> Batch:
        for target, value in values.items():
            self._add("set", path=target)
            write_value(self.edits[-1].set.value, value)
        return self

    def insert(self, path: str, value: Any, index: int | None = None) -> Batch:
        write_value(self._add("insert", path=path, index=index).value, value)
        return self

    def move(self, path: str, index: int | None = None, name: str | None = None) -> Batch:
        """Reorders or renames a list's entry."""
        self._add("move", path=path, index=index, name=name)
        return self

    def remove(self, path: str) -> Batch:
        """Removes an entry, or returns a value to its default."""
        self._add("remove", path=path)
        return self

    def key(self, path: str, value: Any, time: float) -> Batch:
        write_value(self._add("key", path=path, time=time).value, value)
        return self

    def paint(
        self,
        stroke: Stroke,
        size: tuple[int, int] | None = None,
        time: float | None = None,
        overrides: Mapping[str, Any] | None = None,
    ) -> Batch:
        """Paints on the picture of this size and time. A view fills in its own."""
        self.edits.append(edit_pb2.Edit(stroke=stroke.message()))
        self.edits[-1].stroke.viewpoint.CopyFrom(viewpoint(size, time, overrides))
        return self

    def replace(self, document: Mapping[str, Any]) -> Batch:
        """Replaces the whole scene with a dict that is shaped like a scene file."""
        self._add("replace")
        # Tracks go last, or setting the values under them would be warned about.
        for field in sorted(document, key=lambda name: name == "tracks"):
            value = document[field]
            if field in _NAMED_LISTS and isinstance(value, Mapping):
                # One by one, since a map loses its order on the way.
                self.set({path(field, str(name)): entry for name, entry in value.items()})
            else:
                self.set({path(field): value})
        return self

    def _add(self, kind: str, **fields: Any) -> Any:
        self.edits.append(edit_pb2.Edit(**{kind: fields}))
        edit = getattr(self.edits[-1], kind)
        edit.SetInParent()
        return edit


def viewpoint(
    size: tuple[int, int] | None, time: float | None, overrides: Mapping[str, Any] | None
) -> Any:
    width, height = size or (0, 0)
    sets = [edit.set for edit in Batch().set(overrides or {}).edits]
    return edit_pb2.Viewpoint(width=width, height=height, time=time, overrides=sets)
