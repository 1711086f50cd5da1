"""The worker's side: carries out Blender's commands, and reports what the links have done."""

from __future__ import annotations

import os
import shutil
import threading
import time
from pathlib import Path
from typing import Any

from ..entries import Framing
from ..sync import connection
from ..sync.link import Link
from ..sync.stream import Stream
from . import ipc

_FINAL_STORE_SECONDS = 10


class _Service:
    def __init__(self, folder: Path) -> None:
        self.wakeup = threading.Event()
        self._folder = folder
        self._commands = ipc.Inbox(folder, ipc.COMMANDS)
        self._reports = ipc.Outbox(folder, ipc.REPORTS)
        self._links: dict[int, Link] = {}
        self._closing: list[Link] = []
        self._streams: dict[int, dict[int, Stream]] = {}
        self._pictures: dict[int, Any] = {}
        self._reported = ipc.Report()

    def run_commands(self) -> None:
        for key, verb, *details in self._commands.messages():
            if verb == "open":
                access, name, former_names, moves = details
                self._links[key] = Link(access, name, former_names, moves, self.wakeup.set)
                self._streams[key] = {}
            elif verb == "show":
                self._show(key, *details)
            elif verb == "push":
                self._links[key].push(*details)
            elif verb == "unpublish":
                self._links[key].unpublish()
            else:
                self._close(key, *details)

    def _show(self, key: int, framings: dict[int, Framing | None]) -> None:
        old, is_remote = self._streams[key], bool(self._links[key].access.address)
        streams = self._streams[key] = {
            one: old.get(one) or Stream(self.wakeup.set, is_remote) for one in framings}
        for one, framing in framings.items():
            streams[one].framing = framing
        self._links[key].streams = tuple(streams.values())
        self._links[key].wake()

    def _close(self, key: int, discard: bool) -> None:
        del self._streams[key]
        self._closing = [*(one for one in self._closing if one.is_running), self._links.pop(key)]
        self._closing[-1].close(discard)

    def report(self) -> None:
        """Sends a report only once the last was read, so that pictures do not pile up."""
        if self._reports.has_unread():
            return
        # States first: a stream is current only once it has its picture.
        states = {key: self._state_of(key) for key in self._links}
        pictures = {
            key: stream.picture for streams in self._streams.values()
            for key, stream in streams.items() if stream.picture is not None
        }
        new = tuple(key for key, one in pictures.items() if one is not self._pictures.get(key))
        for key in new:
            ipc.put_picture(self._folder, key, pictures[key])
        if new or ipc.Report(self._commands.count, states) != self._reported:
            self._reports.send(ipc.Report(self._commands.count, states, new))
        self._pictures, self._reported = pictures, ipc.Report(self._commands.count, states)

    def _state_of(self, key: int) -> ipc.LinkState:
        link = self._links[key]
        return ipc.LinkState(
            link.is_idle, link.address, link.status, link.published, link.problem, {
                one: ipc.StreamState(stream.problem, stream.warnings, stream.is_current)
                for one, stream in self._streams[key].items()
            })

    def finish(self) -> None:
        """Stores the last edits, also of a Blender that has crashed."""
        for key in list(self._links):
            self._close(key, discard=False)
        deadline = time.monotonic() + _FINAL_STORE_SECONDS
        for link in self._closing:
            link.join(deadline - time.monotonic())


def serve(folder: Path) -> None:
    """Runs until standard input ends. A byte there means that Blender sent or read a message."""
    service, ended = _Service(folder), threading.Event()

    def listen() -> None:
        while os.read(0, 4096):
            service.wakeup.set()
        ended.set()
        service.wakeup.set()

    threading.Thread(target=listen, daemon=True).start()
    try:
        while not ended.is_set():
            service.wakeup.wait()
            service.wakeup.clear()
            service.run_commands()
            service.report()
        service.run_commands()
    finally:
        service.finish()
        connection.stop_local_daemon()
        shutil.rmtree(folder, ignore_errors=True)
