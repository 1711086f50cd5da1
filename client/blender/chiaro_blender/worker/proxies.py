"""What Blender sees of the worker's links and streams. A worker that fails is replaced."""

from __future__ import annotations

import itertools
import time
from typing import Any

from ..access import Access
from ..entries import Changes, Framing
from .ipc import LinkState, StreamState
from .process import Process

_RETRY_SECONDS = 2.0
_keys = itertools.count()


class Stream:
    def __init__(self) -> None:
        self.key = next(_keys)
        self.framing: Framing | None = None
        self.state = StreamState()
        self.picture: Any = None


class Link:
    """Stands for a `sync.link.Link`."""

    def __init__(
        self, access: Access, name: str, former_names: tuple[str, ...], moves: bool,
    ) -> None:
        self.key = next(_keys)
        self.access, self.name = access, name
        self.state = LinkState()
        self.streams: tuple[Stream, ...] = ()
        self._origin = (former_names, moves)
        self._entries: Changes = {}
        self._seconds: float | None = None
        worker.add(self)

    def send_state(self) -> None:
        """Sends a new worker process the link's whole state."""
        worker.send(self.key, "open", self.access, self.name, *self._origin)
        self.show(self.streams)
        if self._seconds is not None:
            worker.send(self.key, "push", self._entries, self._seconds, False)

    def show(self, streams: tuple[Stream, ...]) -> None:
        """Sends the set of streams, with the framing of each."""
        self.streams = streams
        worker.send(self.key, "show", {stream.key: stream.framing for stream in streams})

    def push(self, changes: Changes, seconds: float, is_edit: bool) -> None:
        for key, entry in changes.items():
            if entry is None:
                self._entries.pop(key, None)
            else:
                self._entries[key] = entry
        self._seconds = seconds
        worker.send(self.key, "push", changes, seconds, is_edit)

    def unpublish(self) -> None:
        worker.send(self.key, "unpublish")

    def close(self, discard: bool) -> None:
        del worker.links[self.key]
        worker.send(self.key, "close", discard)


class Worker:
    def __init__(self) -> None:
        self.links: dict[int, Link] = {}
        self.process: Process | None = None
        self._retry_at = 0.0

    def add(self, link: Link) -> None:
        self.links[link.key] = link
        if self.process is None:
            self.poll()
        else:
            link.send_state()

    def send(self, *command: Any) -> None:
        """With no process the command is dropped, since a new process gets the whole state."""
        try:
            if self.process is not None:
                self.process.send(*command)
        except OSError as error:
            self._fail(error)

    def poll(self) -> None:
        """Starts the process if links need one, and reads its reports."""
        try:
            if self.process is not None:
                self._apply_report(*self.process.receive() or ({}, {}))
            elif self.links and time.monotonic() >= self._retry_at:
                self.process = Process()
                for link in self.links.values():
                    link.send_state()
        except OSError as error:
            self._fail(error)

    def stop(self, seconds: float) -> None:
        process, self.process = self.process, None
        if process is not None:
            process.end(seconds)

    def _apply_report(self, states: dict[int, LinkState], pictures: dict[int, Any]) -> None:
        for key in states.keys() & self.links.keys():
            link = self.links[key]
            link.state = states[key]
            for stream in link.streams:
                stream.state = link.state.streams.get(stream.key, StreamState())
                stream.picture = pictures.get(stream.key, stream.picture)

    def _fail(self, error: OSError) -> None:
        self.stop(0)
        self._retry_at = time.monotonic() + _RETRY_SECONDS
        for link in self.links.values():
            link.state = LinkState(problem=f"The add-on's process failed: {error}. Trying again.")


worker = Worker()
