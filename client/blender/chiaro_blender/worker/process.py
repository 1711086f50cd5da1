"""Starts the worker and exchanges messages with it, without a thread and without waiting."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from . import ipc


def _interpreter() -> str:
    """A Blender on the system's Python takes `sys.executable` from the PATH, where another Python,
    such as pyenv's, may come first."""
    own = Path(sys.base_prefix, "bin", "python{}.{}".format(*sys.version_info))
    return str(own) if own.exists() else sys.executable or "python3"


class Process:
    """Its methods raise OSError when the worker has ended or the folder cannot be used."""

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="chiaro-worker-"))
        self._commands = ipc.Outbox(self._folder, ipc.COMMANDS)
        self._reports = ipc.Inbox(self._folder, ipc.REPORTS)
        self._commands_read = 0
        script, addon = Path(__file__).with_name("__main__.py"), __name__.rsplit(".", 2)[0]
        search_path = json.dumps([str(folder) for folder in sys.path])
        try:
            self._child = subprocess.Popen(
                [_interpreter(), "-I", str(script), addon, search_path, self._folder],
                stdin=subprocess.PIPE, bufsize=0, start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0))
        except OSError:
            self._folder.rmdir()
            raise
        assert self._child.stdin is not None
        self._wakeup_pipe = self._child.stdin
        # Windows has this only from Python 3.12.
        with suppress(AttributeError):
            os.set_blocking(self._wakeup_pipe.fileno(), False)

    @property
    def has_caught_up(self) -> bool:
        """Whether the worker's last report came after it had read every command."""
        return self._commands_read == self._commands.count

    def send(self, *command: Any) -> None:
        self._commands.send(command)
        self._wake()

    def receive(self) -> tuple[dict[int, ipc.LinkState], dict[int, Any]] | None:
        """The links' states and the streams' new pictures, if there is news."""
        if self._child.poll() is not None:
            raise OSError(f"it ended with status {self._child.returncode}; see Blender's console")
        states = None
        pictures: dict[int, Any] = {}
        for report in self._reports.messages():
            states, self._commands_read = report.links, report.commands_read
            pictures |= {key: ipc.take_picture(self._folder, key) for key in report.pictures}
        if states is None:
            return None
        self._wake()
        return states, pictures

    def end(self, seconds: float) -> None:
        """Waits so long for the worker to store the last edits. It finishes alone if need be."""
        self._wakeup_pipe.close()
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(seconds)
            shutil.rmtree(self._folder, ignore_errors=True)

    def _wake(self) -> None:
        # A full pipe will wake the worker anyway, and `receive` notices a broken one.
        with suppress(OSError):
            self._wakeup_pipe.write(b".")
