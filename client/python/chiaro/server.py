"""A connection to a daemon."""

from __future__ import annotations

import getpass
import os
import re
import socket
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from . import assets
from .channel import Channel, is_local
from .errors import Error
from .files import decode_text, read_file
from .scene import Scene
from .schema import message_value
from .storage import Damage, DiskUse, Freed, TrashEntry, freed_space, record_of
from .style_file import read_style, with_images
from .upload import Upload
from .v1 import service_pb2

_DEFAULT_ADDRESS = "127.0.0.1:7411"
_RETRY_SECONDS = 30.0
_WORD = r"[\w-]+"


@dataclass(frozen=True)
class Status:
    version: str
    renderer: str
    gl_version: str
    software: bool
    read_only: bool
    limits: dict[str, int]
    counters: dict[str, int]
    user: str = ""
    is_operator: bool = False
    scene_patterns: tuple[str, ...] = ()


@dataclass(frozen=True)
class Job:
    """A view, a render, or another call that holds or waits for work memory."""

    id: str
    method: str
    user: str
    peer: str
    scene: str
    size: tuple[int, int]
    seconds: float
    progress: float
    memory_bytes: int
    waits_for: str
    blocked_by: tuple[str, ...]
    own: bool


class Server:
    """Made by `connect` or `private_daemon`. Its calls may come from several threads.

    `stub` has the gRPC methods of `chiaro.v1.Chiaro`, and sends the token and the user's name.
    `channel` is the bare `grpc.Channel`.
    """

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self.address = channel.address
        self.stub = channel.stub
        self.channel = channel.grpc
        self._on_close: Callable[[], object] = lambda: None

    def __enter__(self) -> Server:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends its views and subscriptions too."""
        self._channel.close()
        self._on_close()

    def status(self) -> Status:
        with self._channel.calling() as stub:
            reply = stub.GetStatus(service_pb2.GetStatusRequest())
        return Status(
            version=reply.version,
            renderer=reply.renderer,
            gl_version=reply.gl_version,
            software=reply.software,
            read_only=reply.read_only,
            limits={figure.name: figure.value for figure in reply.limits},
            counters={figure.name: figure.value for figure in reply.counters},
            user=reply.user,
            is_operator=reply.is_operator,
            scene_patterns=tuple(reply.scene_patterns),
        )

    def jobs(self) -> list[Job]:
        """Who holds views and renders, and what waits for what. The oldest comes first."""
        with self._channel.calling() as stub:
            reply = stub.ListJobs(service_pb2.ListJobsRequest())
        return [
            Job(
                id=job.id,
                method=job.method,
                user=job.user,
                peer=job.peer,
                scene=job.scene,
                size=(job.width, job.height),
                seconds=job.seconds,
                progress=job.progress,
                memory_bytes=job.memory_bytes,
                waits_for=job.waits_for,
                blocked_by=tuple(job.blocked_by),
                own=job.own,
            )
            for job in reply.jobs
        ]

    def cancel_job(self, job_id: str) -> None:
        """Ends one of your jobs, or anyone's with an operator's token."""
        with self._channel.calling() as stub:
            stub.CancelJob(service_pb2.CancelJobRequest(id=job_id))

    def styles(self) -> dict[str, str]:
        """The built-in styles' files, by name."""
        with self._channel.calling() as stub:
            reply = stub.ListStyles(service_pb2.ListStylesRequest())
        return {entry.style.name: entry.source for entry in reply.styles}

    def load_style(self, style: str | os.PathLike[str] | Mapping[str, Any]) -> dict[str, Any]:
        """A built-in's name, a style file or a style's dict, as a value for `styles.NAME`.

        Image files that it names are uploaded.
        """
        if isinstance(style, str) and (style.startswith("builtin:") or re.fullmatch(_WORD, style)):
            return self._builtin_style(style.removeprefix("builtin:"))
        document = dict(style) if isinstance(style, Mapping) else read_style(style)
        loaded: dict[str, Any] = with_images(document, lambda file: self.upload(read_file(file)))
        return loaded

    def _builtin_style(self, name: str) -> dict[str, Any]:
        with self._channel.calling() as stub:
            reply = stub.ListStyles(service_pb2.ListStylesRequest())
        styles = {entry.style.name: entry.style for entry in reply.styles}
        if name not in styles:
            message = f'there is no built-in style "{name}"; there are {", ".join(styles)}'
            raise Error(message, "NOT_FOUND")
        return dict(message_value(styles[name]))

    def scenes(self) -> dict[str, int]:
        """The stored scenes' revisions, by name."""
        with self._channel.calling() as stub:
            reply = stub.ListScenes(service_pb2.ListScenesRequest())
        return {entry.name: entry.revision for entry in reply.scenes}

    def disk_use(self) -> dict[str, DiskUse]:
        """Of each stored scene, by name."""
        with self._channel.calling() as stub:
            reply = stub.ListScenes(service_pb2.ListScenesRequest(with_disk_use=True))
        return {entry.name: record_of(DiskUse, entry) for entry in reply.scenes}

    def trash(self) -> list[TrashEntry]:
        """What `Scene.restore` can bring back: by name, and then the newest first."""
        request = service_pb2.ListScenesRequest(with_disk_use=True, with_trash=True)
        with self._channel.calling() as stub:
            return [record_of(TrashEntry, entry) for entry in stub.ListScenes(request).trash]

    def empty_trash(self, name: str | None = None) -> Freed:
        """Removes all of the trash for good, or one name's entries."""
        with self._channel.calling() as stub:
            return freed_space(stub.EmptyTrash(service_pb2.EmptyTrashRequest(scene=_one(name))))

    def check(self, name: str | None = None) -> list[Damage]:
        """Has the daemon read all scenes, or one, with their history and blobs from its disk."""
        with self._channel.calling() as stub:
            reply = stub.CheckScenes(service_pb2.CheckScenesRequest(scene=_one(name)))
        return [record_of(Damage, damage) for damage in reply.damage]

    def scene(self, name: str) -> Scene:
        """A handle on a stored scene. `Scene.put` makes one that does not exist yet."""
        return Scene(self._channel, name)

    def upload(self, blob: bytes, *, retry_seconds: float = _RETRY_SECONDS) -> str:
        """Sends a blob unless the daemon has it, and returns the name that scenes know it by.

        After a cut link it tries again until `retry_seconds` pass without progress. A large blob
        goes on from where it stopped, also in a later call.
        """
        return self.upload_all([blob], retry_seconds=retry_seconds)[0]

    def upload_all(
        self, blobs: Iterable[bytes], *, retry_seconds: float = _RETRY_SECONDS
    ) -> list[str]:
        """The same for several, with one question. A model comes after its meshes and images."""
        named = [(assets.digest(blob), blob) for blob in blobs]
        missing = set(self.missing(digest for digest, _ in named))
        retry_seconds = min(retry_seconds, self._channel.timeout or retry_seconds)
        for digest, blob in dict(named).items():
            if digest in missing:
                Upload(self._channel, digest, blob).run(retry_seconds)
        return [digest for digest, _ in named]

    def missing(self, digests: Iterable[str]) -> list[str]:
        """Those that the daemon lacks. It keeps the others for at least its grace period."""
        request = service_pb2.FindMissingBlobsRequest(digests=digests)
        with self._channel.calling() as stub:
            return list(stub.FindMissingBlobs(request).digests)

    def download(self, digest: str) -> bytes:
        with self._channel.calling() as stub:
            parts = stub.DownloadBlob(service_pb2.DownloadBlobRequest(digest=digest))
            return b"".join(part.data for part in parts)


def _one(name: str | None) -> str | None:
    """To the daemon an empty name means all scenes, which an unset variable must not."""
    if name == "":
        raise Error("a scene needs a name", "INVALID_ARGUMENT")
    return name


def _first_token(file: str | os.PathLike[str]) -> str:
    for line in decode_text(read_file(file)).splitlines():
        if line.strip() and not line.lstrip().startswith("#"):
            return line.split()[0]
    raise Error(f"{file} holds no token")


def _default_user() -> str:
    """As the command line has it, so that the two share an undo history."""
    try:
        import pwd
        login = pwd.getpwuid(os.getuid()).pw_name
    except ImportError:
        login = getpass.getuser()
    except KeyError:
        # Containers often run as a user without a name.
        login = str(os.getuid())
    return os.environ.get("CHIARO_USER") or f"{login}@{socket.gethostname()}"


def connect(
    address: str | None = None,
    *,
    token: str | None = None,
    token_file: str | os.PathLike[str] | None = None,
    tls: bool | None = None,
    ca_file: str | os.PathLike[str] | None = None,
    user: str | None = None,
    timeout: float | None = None,
) -> Server:
    """Connects to "HOST:PORT" or "unix:PATH". The first call finds out whether a daemon is there.

    TLS is on by default for other machines, and whenever `ca_file` names certificates to trust.
    `user` says whose undo history edits join. `timeout` is the seconds that a call may take.
    CHIARO_SERVER, CHIARO_TOKEN, CHIARO_TLS_CA and CHIARO_USER stand in for what is not given.
    """
    address = (address or os.environ.get("CHIARO_SERVER") or _DEFAULT_ADDRESS).strip()
    if token is None:
        token = _first_token(token_file) if token_file else os.environ.get("CHIARO_TOKEN", "")
    ca_file = ca_file or os.environ.get("CHIARO_TLS_CA") or None
    if tls is None:
        tls = ca_file is not None or not is_local(address)
    user = _default_user() if user is None else user
    return Server(Channel(address, token.strip(), user, tls, ca_file, timeout))
