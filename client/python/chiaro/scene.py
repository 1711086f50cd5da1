"""A scene that is stored on the daemon."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .channel import Channel
from .edits import Batch, EditResult, edit_result, set_messages, viewpoint
from .errors import Error
from .frame import Frame, can_decode_lossy
from .paint import Pick, Stroke
from .rendering import render_frame
from .settings import render_settings
from .storage import Freed, freed_space
from .subscription import Event, Subscription
from .v1 import service_pb2
from .values import read_value
from .view import Reply, View
from .view_log import ViewLog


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
            return edit_result(stub.EditScene(request))

    def put(
        self, document: Mapping[str, Any], *, expected_revision: int | None = None
    ) -> EditResult:
        """Creates or replaces the scene from a dict that is shaped like a scene file.

        With an `expected_revision` of 0 it only creates.
        """
        return self.edit(Batch().replace(document), expected_revision=expected_revision)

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
        return self.edit(Batch().paint(stroke, size, time, overrides=overrides))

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

    def document(self) -> tuple[Any, int]:
        """The whole scene as a `chiaro.v1.Scene` message, and its revision."""
        with self._channel.calling() as stub:
            reply = stub.GetScene(service_pb2.GetSceneRequest(scene=self.name))
        return reply.document, reply.revision

    def revision(self) -> int:
        request = service_pb2.GetValueRequest(scene=self.name, path="version")
        with self._channel.calling() as stub:
            return int(stub.GetValue(request).revision)

    def exists(self) -> bool:
        try:
            return self.revision() > 0
        except Error as error:
            if error.code != "NOT_FOUND":
                raise
            return False

    def undo(self, *, skip: bool = False) -> EditResult:
        """Reverts this user's last step. `skip` drops a step that someone else's change blocks."""
        with self._channel.calling() as stub:
            return edit_result(stub.Undo(self._history_request(skip)))

    def redo(self, *, skip: bool = False) -> EditResult:
        with self._channel.calling() as stub:
            return edit_result(stub.Redo(self._history_request(skip)))

    def copy(self, new_name: str) -> Scene:
        with self._channel.calling() as stub:
            stub.CopyScene(service_pb2.CopySceneRequest(scene=self.name, new_name=new_name))
        return Scene(self._channel, new_name)

    def delete(self) -> None:
        """Moves the scene and its history to the trash."""
        with self._channel.calling() as stub:
            stub.DeleteScene(service_pb2.DeleteSceneRequest(scene=self.name))

    def delete_for_good(self) -> Freed:
        """Removes the scene, and all that the trash holds under its name."""
        request = service_pb2.DeleteSceneRequest(scene=self.name, for_good=True)
        with self._channel.calling() as stub:
            return freed_space(stub.DeleteScene(request).freed)

    def restore(self, revision: int | None = None, *, new_name: str | None = None) -> Scene:
        """Brings back the trash's newest entry of this name, or the one at `revision`."""
        request = service_pb2.RestoreSceneRequest(
            scene=self.name, revision=revision, new_name=new_name
        )
        with self._channel.calling() as stub:
            stub.RestoreScene(request)
        return Scene(self._channel, new_name or self.name)

    def trim(self, keep: int = 0) -> Freed:
        """Drops all but each user's `keep` newest undo steps, and as many replaced versions."""
        request = service_pb2.TrimHistoryRequest(scene=self.name, keep=keep)
        with self._channel.calling() as stub:
            return freed_space(stub.TrimHistory(request))

    def render(
        self,
        size: tuple[int, int] | None = None,
        samples: int | None = None,
        time: float = 0.0,
        *,
        overrides: Mapping[str, Any] | None = None,
        show: str | Mapping[str, Any] | None = None,
        encoding: str | None = None,
        passes: Sequence[str | Mapping[str, Any]] = (),
        on_progress: Callable[[float], object] | None = None,
        cancel: Callable[[], object] | None = None,
        document: Any = None,
    ) -> Frame:
        """Renders one frame.

        `overrides` hold for this frame only. `show` draws a signal in place of the styles. `passes`
        names passes and signals for `Frame.channels`. With an `encoding` of "png", "png16", "jpeg"
        or "exr" the frame is a file rather than pixels.

        `on_progress` gets the share that is done. `cancel` is asked twenty times a second, and a
        true answer stops the work and raises "CANCELLED". Both run on the caller's thread.

        A `document`, as the call of that name gives it, is drawn in place of the stored scene.
        """
        encoding = encoding or ("channels" if passes else self._channel.pixel_encoding)
        request = service_pb2.RenderRequest(
            scene=self.name,
            settings=render_settings(size, samples, time, encoding, show, passes),
            overrides=Batch().set(overrides or {}).edits,
        )
        if document is not None:
            request.document.SetInParent()
            request.document.MergeFrom(document)
        return render_frame(self._channel, request, on_progress, cancel)

    def view(
        self,
        size: tuple[int, int] | None = None,
        samples: int | None = None,
        time: float = 0.0,
        *,
        show: str | Mapping[str, Any] | None = None,
        overrides: Mapping[str, Any] | None = None,
        lossy: bool = False,
        on_frame: Callable[[Frame], object] | None = None,
        on_reply: Callable[[Reply], object] | None = None,
        on_link: Callable[[str, Error | None], object] | None = None,
    ) -> View:
        """Opens a live view, which gets a new frame whenever the scene or the view changes.

        It returns at once. The handlers run on the view's own thread. With `lossy`, which needs
        Pillow, quick frames are JPEG-coded and may be smaller while the link is too slow for them.
        """
        if lossy and not can_decode_lossy():
            raise Error("lossy frames need Pillow; install python3-pil, or `pip install pillow`")
        settings = render_settings(size, samples, time, self._channel.pixel_encoding, show)
        log = ViewLog(self.name, settings, set_messages(overrides), lossless=not lossy)
        return View(self._channel, log, on_frame, on_reply, on_link)

    def subscribe(
        self,
        *,
        after_revision: int | None = None,
        on_event: Callable[[Event], object] | None = None,
        on_link: Callable[[str, Error | None], object] | None = None,
    ) -> Subscription:
        """Follows the scene's stored changes, starting with the whole document or after a revision.

        It returns at once. The handlers run on the subscription's own thread.
        """
        return Subscription(self._channel, self.name, after_revision, on_event, on_link)

    def _history_request(self, skip: bool) -> Any:
        return service_pb2.HistoryRequest(scene=self.name, request_id=uuid.uuid4().hex, skip=skip)
