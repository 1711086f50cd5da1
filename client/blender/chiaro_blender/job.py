"""A final render's use of the daemon: it can be cancelled, and outlasts a restart."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from . import preferences
from .access import Access
from .client import chiaro
from .sync import connection

_POLL_SECONDS, _RETRY_SECONDS, _RESTART_SECONDS = 0.05, 0.5, 60
# A connection that lasted this long did some work, since a dead one is noticed sooner.
_WORKING_SECONDS = 15

Result = TypeVar("Result")

# The daemons that have answered before. If one of them is unreachable, it may be restarting.
_reached: set[Access] = set()


class Job:
    def __init__(self, engine: Any) -> None:
        self.progress = 0.0
        self.uploaded: set[str] = set()
        self._engine = engine
        self._access = preferences.access()
        self._server: chiaro.Server | None = None
        self._waiting = ""
        self._over = threading.Event()

    def __enter__(self) -> Job:
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._disconnect()

    def call(self, status: str, work: Callable[[chiaro.Server], Result]) -> Result:
        """Runs `work` on another thread, perhaps repeatedly, so `work` must not touch bpy."""
        future: Future[Result] = Future()

        def run() -> None:
            try:
                future.set_result(self._retry(work))
            except Exception as error:
                future.set_exception(error)
            if self._over.is_set():
                self._disconnect()

        threading.Thread(target=run, name="chiaro job", daemon=True).start()
        shown = None
        while not self._engine.test_break():
            if shown != (self._waiting or status):
                shown = self._waiting or status
                self._engine.update_stats("", shown)
            self._engine.update_progress(self.progress)
            if wait([future], _POLL_SECONDS).done:
                return future.result()
        raise chiaro.Error("the render was cancelled", "CANCELLED")

    def _disconnect(self) -> None:
        server, self._server = self._server, None
        if server is not None:
            server.close()

    def _retry(self, work: Callable[[chiaro.Server], Result]) -> Result:
        deadline = None
        while True:
            connected_at = math.inf
            try:
                server = self._server = self._server or connection.connect(self._access)
                _reached.add(self._access)
                self._waiting, connected_at = "", time.monotonic()
                return work(server)
            except chiaro.Error as error:
                # A long upload may be cut several times, and each outage gets the whole wait.
                if deadline is None or time.monotonic() > connected_at + _WORKING_SECONDS:
                    deadline = time.monotonic() + _RESTART_SECONDS
                if error.code != "UNAVAILABLE" or self._access not in _reached:
                    raise
                if time.monotonic() > deadline:
                    _reached.discard(self._access)
                    raise
                self._waiting = f"Waiting: {error.message}"
                self._disconnect()
                self.uploaded.clear()
                if self._over.wait(_RETRY_SECONDS):
                    raise
