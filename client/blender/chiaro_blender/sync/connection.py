"""Reaches the daemon that the preferences name, or starts one. Every call here may block."""

from __future__ import annotations

import atexit
import hashlib
import os
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..access import Access
from ..client import chiaro, scene_pb2
from ..entries import Blob, Entry

_LONGEST_SOCKET_PATH = 100
# Blender holds the other end of standard input, so the daemon stops however Blender ends.
_STOP_WITH_PARENT = 'exec 3<&0; (read -r _ <&3; kill 0) >/dev/null 2>&1 & exec "$@" </dev/null 3<&-'
_PREFERENCES = "in Preferences > Add-ons > Chiaro"
_ADVICE = {
    "UNAVAILABLE": f"Start chiarod, or change the address {_PREFERENCES}.",
    "UNAUTHENTICATED": f"Name a token file {_PREFERENCES}, or set CHIARO_TOKEN.",
    "PERMISSION_DENIED": f"Blender needs a token that can write; name it {_PREFERENCES}.",
}

_starting = threading.Lock()
_processes: list[subprocess.Popen[bytes]] = []


def explain(error: chiaro.Error) -> str:
    """What went wrong, and what to do about it."""
    text = error.message if error.message.endswith((".", "?")) else error.message + "."
    return f"{text} {_ADVICE.get(error.code, '')}".strip()


def local_address(folder: str) -> str:
    socket = os.path.join(folder, "socket")
    if len(os.fsencode(socket)) > _LONGEST_SOCKET_PATH:
        name = hashlib.sha1(os.fsencode(folder)).hexdigest()[:12]
        short = Path(tempfile.gettempdir(), f"chiaro-{name}")
        short.mkdir(mode=0o700, exist_ok=True)
        if short.lstat().st_uid != os.getuid():
            raise chiaro.Error(f"{short} belongs to another user", "FAILED_PRECONDITION")
        socket = str(short / "socket")
    return f"unix:{socket}"


def _start(program: str, address: str, folder: str) -> str:
    """Starts a daemon. Returns the cause of a failure, or an empty string."""
    log = Path(folder, "log")
    command = [program, "--listen", address, "--data", os.path.join(folder, "data")]
    with log.open("ab") as errors:
        process = subprocess.Popen(
            ["/bin/sh", "-c", _STOP_WITH_PARENT, "sh", *command, "--log-level", "error"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, start_new_session=True)
    assert process.stdout is not None
    if process.stdout.readline().startswith(b"listening on "):
        _processes.append(process)
        return ""
    process.communicate()
    return log.read_text(errors="replace").strip().rpartition("\n")[2] or "it gave no reason"


def stop_local_daemon() -> None:
    while _processes:
        try:
            _processes.pop().communicate(timeout=2)
        except subprocess.TimeoutExpired:
            pass


atexit.register(stop_local_daemon)


def _open(address: str, **options: Any) -> chiaro.Server:
    # A name of its own keeps Blender's edits out of what the same person undoes in the viewer.
    server = chiaro.connect(address, user="Blender", **options)
    try:
        server.status()
    except chiaro.Error:
        server.close()
        raise
    return server


def _open_local(access: Access) -> chiaro.Server:
    """One user's Blenders share it. When the one that started it quits, another takes over."""
    program = shutil.which(access.program or "chiarod")
    if program is None:
        what = f"{access.program} is not a program" if access.program else "chiarod is not found"
        raise chiaro.Error(
            f"No daemon's address is set, and {what}. Set either {_PREFERENCES}", "NOT_FOUND")
    os.makedirs(access.folder, mode=0o700, exist_ok=True)
    address = local_address(access.folder)
    try:
        return _open(address, token="", tls=False)
    except chiaro.Error:
        stop_local_daemon()
    failure = _start(program, address, access.folder)
    try:
        return _open(address, token="", tls=False)
    except chiaro.Error:
        if not failure:
            raise
        raise chiaro.Error(f"{program} did not start: {failure}", "UNAVAILABLE") from None


def connect(access: Access) -> chiaro.Server:
    try:
        if access.address:
            return _open(
                access.address, token_file=access.token_file, tls=access.tls,
                ca_file=access.ca_file)
        with _starting:
            return _open_local(access)
    except OSError as error:
        raise chiaro.Error(f"{error.filename}: {error.strerror}", "FAILED_PRECONDITION") from None


def upload(server: chiaro.Server, blobs: Iterable[Blob], known: set[str]) -> None:
    """Uploads the blobs that the daemon lacks, dependencies first. `known` caches what it has."""
    wanted = dict.fromkeys(
        one for blob in blobs if blob.digest not in known for one in (*blob.needs, blob))
    if not wanted:
        return
    missing = set(server.missing(blob.digest for blob in wanted))
    for blob in wanted:
        if blob.digest in missing:
            # Callers try again themselves, and meanwhile tell the user. The upload then resumes.
            server.upload(blob.data, retry_seconds=0)
        known.add(blob.digest)


def blobs_of(entries: Iterable[Entry], poses: bool) -> Iterable[Blob]:
    for entry in entries:
        yield from entry.blobs
        if poses and entry.pose is not None:
            yield entry.pose.blob


def fetch(server: chiaro.Server, name: str, former_names: tuple[str, ...]) -> tuple[Any, int]:
    """A stored scene and its revision.

    If there is none, the revision is 0, and the scene is the first of a former name, or empty.
    """
    for candidate in dict.fromkeys((name, *former_names)):
        try:
            document, revision = server.scene(candidate).document()
            return document, revision if candidate == name else 0
        except chiaro.Error as error:
            if error.code != "NOT_FOUND":
                raise
    return scene_pb2.Scene(), 0
