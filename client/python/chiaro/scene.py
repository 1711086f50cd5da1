"""A scene that is stored on the daemon."""

from __future__ import annotations

import uuid
from collections.abc import Mapping, Sequence
from typing import Any

from chiaro.channel import Channel
from chiaro.edits import Batch, EditResult, viewpoint
from chiaro.errors import Error
from chiaro.frame import Frame, frames_in, render_settings
from chiaro.paint import Pick, Stroke
from chiaro.v1 import service_pb2
from chiaro.values import read_value
from chiaro.view import View


def _result(reply: Any) -> EditResult:
    return EditResult(reply.revision, tuple(reply.warnings))


class Scene:
    """Made by `Server.scene`. It holds nothing but the name."""

    def __init__(self, channel: Channel, name: str) -> None:
        self._channel = channel
        self.name = name

    def edit(
        self,
        batch: Batch,
        *,
        expected_revision: int | None = None,
        request_id: str | None = None,
        gesture: str = "",
    ) -> EditResult:
        """Applies a batch, all of it or none.

        It is refused if the scene is not at `expected_revision`. Repeating a `request_id` changes
        nothing. Consecutive batches with the same `gesture` are one undo step.
        """
        request = service_pb2.EditSceneRequest(
            scene=self.name,
            edits=batch.edits,
            expected_revision=expected_revision,
            request_id=request_id or uuid.uuid4().hex,
            gesture=gesture,
        )
        with self._channel.calling() as stub:
            return _result(stub.EditScene(request))

    def put(self, document: Mapping[str, Any]) -> EditResult:
        """Creates or replaces the scene from a dict that is shaped like a scene file."""
        return self.edit(Batch().replace(document))

    def set(self, values: Mapping[str, Any], *, gesture: str = "") -> EditResult:
        return self.edit(Batch().set(values), gesture=gesture)

    def insert(self, path: str, value: Any, index: int | None = None) -> EditResult:
        return self.edit(Batch().insert(path, value, index))

    def move(self, path: str, index: int | None = None, name: str | None = None) -> EditResult:
        return self.edit(Batch().move(path, index, name))

    def remove(self, path: str) -> EditResult:
        return self.edit(Batch().remove(path))

    def key(self, path: str, value: Any, time: float) -> EditResult:
        return self.edit(Batch().key(path, value, time))

    def paint(
        self,
        stroke: Stroke,
        size: tuple[int, int] | None = None,
        time: float = 0.0,
        *,
        overrides: Mapping[str, Any] | None = None,
    ) -> EditResult:
        """Paints on what `render` shows with the same arguments."""
        return self.edit(Batch().paint(stroke, size, time, overrides))

    def pick(
        self,
        point: tuple[float, float],
        size: tuple[int, int] | None = None,
        time: float = 0.0,
        *,
        overrides: Mapping[str, Any] | None = None,
    ) -> Pick | None:
        """The surface at a point of the picture, from (0, 0) at its top left to (1, 1)."""
        request = service_pb2.PickRequest(
            scene=self.name, x=point[0], y=point[1], viewpoint=viewpoint(size, time, overrides)
        )
        with self._channel.calling() as stub:
            seen = stub.Pick(request)
        if not seen.object:
            return None
        position, normal = tuple(seen.position), tuple(seen.normal)
        return Pick(seen.object, seen.node, seen.slot, seen.style, position, normal)

    def get(self, path: str = "", time: float | None = None) -> Any:
        """The value or its default. With a `time`, tracks are applied first."""
        request = service_pb2.GetValueRequest(scene=self.name, path=path, time=time)
        with self._channel.calling() as stub:
            return read_value(stub.GetValue(request).value)

    def revision(self) -> int:
        request = service_pb2.GetValueRequest(scene=self.name, path="version")
        with self._channel.calling() as stub:
            return int(stub.GetValue(request).revision)

    def undo(self, *, skip: bool = False) -> EditResult:
        """Reverts this user's last step. `skip` drops a step that someone else's change blocks."""
        with self._channel.calling() as stub:
            return _result(stub.Undo(self._history_request(skip)))

    def redo(self, *, skip: bool = False) -> EditResult:
        with self._channel.calling() as stub:
            return _result(stub.Redo(self._history_request(skip)))

    def copy(self, new_name: str) -> Scene:
        with self._channel.calling() as stub:
            stub.CopyScene(service_pb2.CopySceneRequest(scene=self.name, new_name=new_name))
        return Scene(self._channel, new_name)

    def delete(self) -> None:
        with self._channel.calling() as stub:
            stub.DeleteScene(service_pb2.DeleteSceneRequest(scene=self.name))

    def render(
        self,
        size: tuple[int, int] | None = None,
        samples: int | None = None,
        time: float = 0.0,
        *,
        overrides: Mapping[str, Any] | None = None,
        show: str | Mapping[str, Any] | None = None,
        encoding: str | None = None,
        passes: Sequence[str] = (),
    ) -> Frame:
        """Renders one frame.

        `overrides` hold for this frame only. `show` draws a signal in place of the styles. With an
        `encoding` of "png", "png16", "jpeg" or "exr" the frame is a file rather than pixels, and
        `passes` are an EXR file's further channels.
        """
        encoding = encoding or self._channel.pixel_encoding
        request = service_pb2.RenderRequest(
            scene=self.name,
            settings=render_settings(size, samples, time, encoding, show, passes),
            overrides=Batch().set(overrides or {}).edits,
        )
        with self._channel.calling() as stub:
            call = stub.Render(request)
            try:
                frames = list(frames_in(call))
            finally:
                # Ctrl-C stops the daemon's work too.
                call.cancel()
        if not frames:
            raise Error("the daemon sent no whole frame", "DATA_LOSS")
        return frames[0]

    def view(
        self, size: tuple[int, int] | None = None, samples: int | None = None, time: float = 0.0
    ) -> View:
        """Opens a live view, which gets a new frame whenever the scene or the view changes."""
        settings = render_settings(size, samples, time, self._channel.pixel_encoding)
        return View(self._channel, self.name, settings)

    def _history_request(self, skip: bool) -> Any:
        return service_pb2.HistoryRequest(scene=self.name, request_id=uuid.uuid4().hex, skip=skip)
