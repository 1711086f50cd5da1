"""A live view: changes go up one stream, and the newest frame comes down."""

from __future__ import annotations

import queue
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import grpc
from numpy.typing import ArrayLike

from chiaro.assets import vertices_message
from chiaro.channel import Channel
from chiaro.edits import Batch
from chiaro.errors import Error, from_call, from_reply
from chiaro.frame import Frame, frames_in
from chiaro.v1 import service_pb2


class View:
    """Made by `Scene.view`.

    Changes return at once with their sequence number. `frame` waits for their picture, and raises
    if one of them was refused; the view stays open after that.
    """

    def __init__(self, channel: Channel, scene: str, settings: Any) -> None:
        self._channel = channel
        self._settings = settings
        self._requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._changed = threading.Condition()
        self._sequence = 0
        self._refused: set[int] = set()
        self._unanswered: set[int] = set()
        self._errors: list[Error] = []
        self._ended: Error | None = None
        self._frame: Frame | None = None
        self.frames_received = 0
        self._send(scene=scene, settings=settings, lossless=True)
        self._call = channel.stub.View(iter(self._requests.get, None), timeout=None)
        self._reader = threading.Thread(target=self._read, name="chiaro view", daemon=True)
        self._reader.start()

    def __enter__(self) -> View:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Waits for the stored edits on their way, and raises if one of them does not land."""
        try:
            with self._changed:
                if self._unanswered:
                    self._wait(lambda: not self._unanswered, None)
        finally:
            with self._changed:
                self._unanswered.clear()
            self._call.cancel()
            self._reader.join()

    def configure(
        self,
        size: tuple[int, int] | None = None,
        samples: int | None = None,
        time: float | None = None,
    ) -> int:
        """Changes the settings that are given."""
        with self._changed:
            if size is not None:
                self._settings.width, self._settings.height = size
            if samples is not None:
                self._settings.samples = samples
            if time is not None:
                self._settings.time = time
            return self._send(settings=self._settings)

    def override(self, values: Mapping[str, Any]) -> int:
        """Sets values for this view only, without storing them."""
        return self._send(overrides=[edit.set for edit in Batch().set(values).edits])

    def override_vertices(
        self, name: str, positions: ArrayLike, normals: ArrayLike | None = None
    ) -> int:
        """Replaces an object's vertices for this view only."""
        vertices = vertices_message(positions, normals)
        return self._send(vertices=[{"object": name, "vertices": vertices}])

    def clear(self, path: str = "") -> int:
        """Drops the overrides at and under a path; by default all of them."""
        return self._send(drop_overrides=[path])

    def edit(self, batch: Batch, *, gesture: str = "") -> int:
        """Stores a batch in the scene."""
        edit = {"edits": batch.edits, "gesture": gesture, "request_id": uuid.uuid4().hex}
        return self._send(edit=edit)

    def commit(self) -> int:
        """Stores the overrides as one undo step."""
        return self._send(commit=True)

    def frame(
        self, *, refined: bool = False, revision: int = 0, timeout: float | None = None
    ) -> Frame:
        """The newest frame, once it shows every change sent so far and at least `revision`.

        A `refined` frame has the pixels that `Scene.render` gives.
        """
        def is_ready() -> bool:
            if self._frame is None or self._frame.revision < revision:
                return False
            info = self._frame.info
            pending = range(info.sequence + 1, sent + 1)
            return (info.refined or not refined) and all(n in self._refused for n in pending)

        with self._changed:
            sent = self._sequence
            self._wait(is_ready, timeout)
            assert self._frame is not None
            return self._frame

    def _wait(self, is_ready: Callable[[], bool], timeout: float | None) -> None:
        timeout = self._channel.timeout if timeout is None else timeout
        if not self._changed.wait_for(lambda: self._errors or self._ended or is_ready(), timeout):
            raise Error(f"the view got no answer within {timeout} s", "DEADLINE_EXCEEDED")
        if self._errors:
            raise self._errors.pop(0)
        if self._ended:
            raise self._ended

    def _send(self, **fields: Any) -> int:
        with self._changed:
            if self._ended:
                raise self._ended
            request = service_pb2.ViewRequest(sequence=self._sequence + 1, **fields)
            self._sequence += 1
            if request.commit or request.HasField("edit"):
                self._unanswered.add(self._sequence)
            self._requests.put(request)
            return self._sequence

    def _read(self) -> None:
        ended = Error("the view is closed", "CANCELLED")
        try:
            for frame in frames_in(self._chunks()):
                self._take_frame(frame)
        except grpc.RpcError as failure:
            if not self._call.cancelled():
                ended = from_call(failure, self._channel.address)
        finally:
            self._requests.put(None)
            with self._changed:
                self._ended = ended
                self._changed.notify_all()

    def _chunks(self) -> Iterator[Any]:
        for response in self._call:
            if response.HasField("reply"):
                self._take_reply(response.reply)
            else:
                yield response.frame

    def _take_frame(self, frame: Frame) -> None:
        with self._changed:
            self._frame = frame
            self.frames_received += 1
            self._changed.notify_all()

    def _take_reply(self, reply: Any) -> None:
        with self._changed:
            if not reply.frame_failed:
                self._unanswered.discard(reply.sequence)
            if reply.code != 0:
                self._errors.append(from_reply(reply))
                if not reply.frame_failed:
                    self._refused.add(reply.sequence)
            self._changed.notify_all()
