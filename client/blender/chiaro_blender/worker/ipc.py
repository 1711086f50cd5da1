"""Messages between Blender and the worker, as numbered files in a private folder.

Unlike a pipe, a file takes a large mesh or picture at once, whatever the other side is doing.
"""

from __future__ import annotations

import itertools
import os
import pickle
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from google.protobuf import symbol_database
from google.protobuf.message import Message
from numpy.typing import NDArray

from ..client import chiaro
from ..entries import Blob, Pose

COMMANDS, REPORTS = "command", "report"


@dataclass(frozen=True)
class StreamState:
    problem: str = ""
    warnings: tuple[str, ...] = ()
    is_current: bool = False


@dataclass(frozen=True)
class LinkState:
    is_idle: bool = False
    address: str = ""
    status: chiaro.Status | None = None
    published: bool = False
    problem: str = ""
    streams: dict[int, StreamState] = field(default_factory=dict)


@dataclass(frozen=True)
class Report:
    commands_read: int = 0
    links: dict[int, LinkState] = field(default_factory=dict)
    # The streams that have a new picture waiting.
    pictures: tuple[int, ...] = ()


class Outbox:
    """Writes each blob or pose once; later messages refer to it for as long as it lives."""

    def __init__(self, folder: Path, kind: str) -> None:
        self.count = 0
        self._folder, self._kind = folder, kind
        self._serials = itertools.count()
        self._written: dict[int, int] = {}
        self._released: list[int] = []

    def has_unread(self) -> bool:
        return (self._folder / f"{self._kind}-{self.count - 1}").exists()

    def send(self, message: Any) -> None:
        refer = self._refer

        class Pickler(pickle.Pickler):
            def persistent_id(self, value: Any) -> Any:
                return refer(value)

        released = [self._released.pop() for _ in range(len(self._released))]
        partial = self._folder / f"{self._kind}.partial"
        with partial.open("wb") as file:
            Pickler(file, pickle.HIGHEST_PROTOCOL).dump((message, released))
        partial.rename(self._folder / f"{self._kind}-{self.count}")
        self.count += 1

    def _refer(self, value: Any) -> Any:
        if isinstance(value, Message):
            return (value.DESCRIPTOR.full_name, value.SerializeToString())
        if not isinstance(value, (Blob, Pose)):
            return None
        if id(value) in self._written:
            return (self._written[id(value)],)
        serial = self._written[id(value)] = next(self._serials)
        weakref.finalize(value, self._forget, id(value))
        return (serial, type(value), vars(value))

    def _forget(self, identity: int) -> None:
        self._released.append(self._written.pop(identity))


class Inbox:
    def __init__(self, folder: Path, kind: str) -> None:
        self.count = 0
        self._folder, self._kind = folder, kind
        self._shared: dict[int, Any] = {}

    def messages(self) -> Iterator[Any]:
        """The messages that have arrived. Each file is deleted once it has been handled."""
        while (path := self._folder / f"{self._kind}-{self.count}").exists():
            message, released = self._read(path)
            for serial in released:
                del self._shared[serial]
            self.count += 1
            yield message
            path.unlink()

    def _read(self, path: Path) -> Any:
        resolve = self._resolve

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, reference: Any) -> Any:
                return resolve(*reference)

        with path.open("rb") as file:
            return Unpickler(file).load()

    def _resolve(self, key: Any, *content: Any) -> Any:
        if isinstance(key, str):
            return symbol_database.Default().GetSymbol(key).FromString(content[0])
        if content:
            self._shared[key] = object.__new__(content[0])
            vars(self._shared[key]).update(content[1])
        return self._shared[key]


def put_picture(folder: Path, stream: int, picture: NDArray[np.float32]) -> None:
    np.save(folder / f"picture-{stream}.npy", picture)


def take_picture(folder: Path, stream: int) -> NDArray[np.float32]:
    """Mapped rather than copied, except on Windows, which cannot delete a mapped file."""
    path = folder / f"picture-{stream}.npy"
    picture: NDArray[np.float32] = np.load(path, mmap_mode=None if os.name == "nt" else "r")
    path.unlink()
    return picture
