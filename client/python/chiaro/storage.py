"""What the daemon says of its disk. Times are seconds since 1970, and sizes are bytes."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, TypeVar

_Record = TypeVar("_Record")


@dataclass(frozen=True)
class DiskUse:
    """A blob that scenes share counts for each. `history_bytes` is the part that trimming frees."""

    disk_bytes: int
    history_bytes: int


@dataclass(frozen=True)
class TrashEntry:
    """A deleted or replaced scene, which can be restored until it `expires`."""

    name: str
    revision: int
    replaced: bool
    user: str
    time: int
    expires: int
    disk_bytes: int


@dataclass(frozen=True)
class Freed:
    """`warnings` say why blobs could not be removed yet."""

    bytes: int
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Damage:
    """`blob` is empty for damage in the database, and `trash_revision` 0 outside the trash."""

    scene: str
    trash_revision: int
    blob: str
    history_only: bool
    description: str


def record_of(kind: type[_Record], message: Any) -> _Record:
    """One of the above from the message with the same fields."""
    declared: Any = kind
    return kind(**{field.name: getattr(message, field.name) for field in fields(declared)})


def freed_space(message: Any) -> Freed:
    return Freed(message.bytes, tuple(message.warnings))
