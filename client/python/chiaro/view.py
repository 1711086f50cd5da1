"""A live view: changes go up one stream, and the newest frame comes down."""

from __future__ import annotations

import threading
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from .assets import vertices_message
from .channel import Channel
from .edits import Batch, EditResult, edit_result, set_messages
from .errors import Error, from_reply
from .frame import Frame, frames_in
from .link import Link, LinkHandler, call_handler
from .settings import signal_message
from .v1 import frame_pb2, service_pb2
from .view_log import ViewLog

_ERRORS_KEPT = 100


@dataclass(frozen=True)
class Reply:
    """A stored edit's `result`, or the `error` of a refused change or of a frame that failed."""

    sequence: int
    result: EditResult | None
    error: Error | None


class View:
    """Made by `Scene.view`. Any thread may call it.

    Changes return at once with their sequence number, whatever the network does. Only `frame`,
    `flush` and `close` wait. After a lost connection the view restores its settings and overrides,
    and sends again each edit that had no reply, which is still stored only once.
    """

    def __init__(
        self,
        channel: Channel,
        log: ViewLog,
        on_frame: Callable[[Frame], object] | None,
        on_reply: Callable[[Reply], object] | None,
        on_link: LinkHandler | None,
    ) -> None:
        self._channel = channel
        self._on_frame = on_frame
        self._on_reply = on_reply
        self._log = log
        self._errors: deque[Error] = deque(maxlen=_ERRORS_KEPT)
        self._refused_edit: Error | None = None
        self._latest: Frame | None = None
        self._frames_received = 0
        self._to_acknowledge: int | None = None
        self._link = Link(channel, self._converse, on_link)
        self._changed = self._link.changed
        self._link.start()

    def __enter__(self) -> View:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def latest(self) -> Frame | None:
        """The last frame that has arrived."""
        return self._latest

    @property
    def frames_received(self) -> int:
        return self._frames_received

    @property
    def link(self) -> str:
        """One of "connecting", "connected", "reconnecting" and, for good, "closed"."""
        return self._link.state

    @property
    def link_error(self) -> Error | None:
        """Why it is reconnecting or closed."""
        return self._link.error

    def update(
        self,
        *,
        size: tuple[int, int] | None = None,
        samples: int | None = None,
        time: float | None = None,
        show: str | Mapping[str, Any] | None = None,
        clear: Iterable[str] = (),
        overrides: Mapping[str, Any] | None = None,
        vertices: Mapping[str, tuple[ArrayLike, ArrayLike | None]] | None = None,
    ) -> int:
        """Makes several changes, in this order, so that no frame shows only some of them.

        `show=""` returns to the styles. `vertices` has each object's positions and normals.
        """
        request = service_pb2.ViewRequest(
            drop_overrides=[clear] if isinstance(clear, str) else clear,
            overrides=set_messages(overrides),
        )
        for name, (positions, normals) in (vertices or {}).items():
            request.vertices.add(object=name, vertices=vertices_message(positions, normals))
        with self._changed:
            if any(setting is not None for setting in (size, samples, time, show)):
                request.settings.CopyFrom(self._log.newest_settings())
            if size is not None:
                request.settings.width, request.settings.height = size
            if samples is not None:
                request.settings.samples = samples
            if time is not None:
                request.settings.time = time
            if show:
                request.settings.show.CopyFrom(signal_message(show))
            elif show is not None:
                request.settings.ClearField("show")
            return self._send(request)

    def configure(
        self,
        size: tuple[int, int] | None = None,
        samples: int | None = None,
        time: float | None = None,
    ) -> int:
        """Changes the settings that are given."""
        return self.update(size=size, samples=samples, time=time)

    def override(self, values: Mapping[str, Any]) -> int:
        """Sets values for this view only, without storing them."""
        return self.update(overrides=values)

    def override_vertices(
        self, name: str, positions: ArrayLike, normals: ArrayLike | None = None
    ) -> int:
        """Replaces an object's vertices for this view only."""
        return self.update(vertices={name: (positions, normals)})

    def clear(self, path: str = "") -> int:
        """Drops the overrides at and under a path; by default all of them."""
        return self.update(clear=[path])

    def edit(self, batch: Batch, *, gesture: str = "", clear: Iterable[str] = ()) -> int:
        """Stores a batch in the scene. The overrides under `clear` go in the same instant."""
        edit = {"edits": batch.edits, "gesture": gesture, "request_id": uuid.uuid4().hex}
        drops = [clear] if isinstance(clear, str) else clear
        return self._send(service_pb2.ViewRequest(edit=edit, drop_overrides=drops))

    def commit(self, *, gesture: str = "") -> int:
        """Stores the overrides as one undo step."""
        edit = {"gesture": gesture, "request_id": uuid.uuid4().hex}
        return self._send(service_pb2.ViewRequest(edit=edit, commit=True))

    def frame(
        self, *, refined: bool = False, revision: int = 0, timeout: float | None = None
    ) -> Frame:
        """The newest frame, once it shows every change sent so far and at least `revision`.

        A `refined` frame has the pixels that `Scene.render` gives. Without `on_reply`, a change
        that was refused is raised here, once; the view stays open after that.
        """
        def is_ready() -> bool:
            frame = self._latest
            if frame is None or frame.revision < revision or refined and not frame.refined:
                return False
            # The last changes may have been refused.
            settled = self._log.confirmed_sequence if self._log.is_empty() else sent
            return frame.sequence >= min(sent, settled)

        with self._changed:
            sent = self._log.sequence
            if not self._errors:
                self._link.check_open()
            self._link.wait(lambda: self._errors or is_ready(), self._timeout(timeout))
            if self._errors:
                error = self._errors.popleft()
                self._refused_edit = None if error is self._refused_edit else self._refused_edit
                raise error
            assert self._latest is not None
            return self._latest

    def flush(self, *, timeout: float | None = None) -> None:
        """Waits for the stored edits on their way, and raises if one of them does not land."""
        with self._changed:
            self._link.wait(lambda: not self._log.has_unanswered_edits(), self._timeout(timeout))
            error, self._refused_edit = self._refused_edit, None
            if error and error in self._errors:
                self._errors.remove(error)
            if error:
                raise error

    def close(self, *, wait: bool = True) -> None:
        """Flushes first. With `wait=False` it returns at once, and unanswered edits may be lost."""
        try:
            if wait and not self._link.is_own_thread():
                self.flush()
        finally:
            self._link.close(Error("the view is closed", "CANCELLED"), wait)
            with self._changed:
                self._log.abandon()

    def _timeout(self, timeout: float | None) -> float | None:
        return self._channel.timeout if timeout is None else timeout

    def _send(self, request: Any) -> int:
        with self._changed:
            self._link.check_open()
            self._changed.notify_all()
            return self._log.add(request)

    def _converse(self) -> None:
        over = threading.Event()
        with self._changed:
            self._log.rewind()
            self._to_acknowledge = None
        try:
            call = self._link.open(self._channel.stub.View(self._requests(over), timeout=None))
            for frame in frames_in(self._chunks(call)):
                self._take_frame(frame)
        finally:
            with self._changed:
                over.set()
                self._changed.notify_all()

    def _requests(self, over: threading.Event) -> Iterator[Any]:
        """gRPC asks for the next only once the last has left, so those behind it can merge."""
        while True:
            with self._changed:
                self._changed.wait_for(
                    lambda: over.is_set() or self._log.has_unsent() or self._to_acknowledge
                )
                if over.is_set():
                    return
                if self._to_acknowledge:
                    request = service_pb2.ViewRequest(received_frame=self._to_acknowledge)
                    self._to_acknowledge = None
                else:
                    request = self._log.take_unsent()
            yield request

    def _chunks(self, call: Any) -> Iterator[Any]:
        for response in call:
            if response.HasField("reply"):
                self._take_reply(response.reply)
            else:
                self._link.connected()
                yield response.frame

    def _take_frame(self, frame: Frame) -> None:
        with self._changed:
            self._log.note_frame(frame.sequence, frame.info.dropped_overrides)
            self._to_acknowledge = frame.info.number
            self._latest = frame
            self._frames_received += 1
            if frame.lossy:
                self._ask_for_zlib()
            self._changed.notify_all()
        call_handler(self._on_frame, frame)

    def _ask_for_zlib(self) -> None:
        """A local address that proves slow is a tunnel, where runs make refined frames huge."""
        if self._log.newest_settings().encoding == frame_pb2.ENCODING_RUNS:
            request = service_pb2.ViewRequest(settings=self._log.newest_settings())
            request.settings.encoding = frame_pb2.ENCODING_ZLIB
            self._log.add(request)

    def _take_reply(self, reply: Any) -> None:
        error = from_reply(reply) if reply.code != 0 else None
        must_reopen = False
        with self._changed:
            if reply.frame_failed:
                self._log.note_frame(reply.sequence)
            elif error and self._log.is_opening(reply.sequence):
                # A view that once fitted may fit again later.
                if error.code == "RESOURCE_EXHAUSTED" and self._latest is None:
                    self._link.close(error, wait=False)
                if not self._log.drop_at_fault(error):
                    raise error
                must_reopen = True
            elif self._log.note_reply(reply.sequence, error is not None) and not self._on_reply:
                self._refused_edit = self._refused_edit or error
            if error and not self._on_reply:
                self._errors.append(error)
            self._changed.notify_all()
        result = None if error else edit_result(reply.result)
        call_handler(self._on_reply, Reply(reply.sequence, result, error))
        if must_reopen:
            raise Error(f"an override no longer fits the scene: {error}", "ABORTED")
        self._link.connected()
