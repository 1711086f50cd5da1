"""One viewport's live view. Whatever differs from the stored scene is an override there."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import schema
from ..client import can_decode_lossy, chiaro, reflection
from ..entries import DEFAULT_STYLE, Changes, Entries, Framing, Pose
from .differences import Values, message_changes, scene_changes
from .document import NAMED_SECTIONS, merge, overlaid, slot_styles

_HIDDEN_PLACEHOLDER = {"model": "builtin:plane", "style": DEFAULT_STYLE, "visible": False}
_ENCODED = np.arange(256) / 255
_LINEAR = np.where(
    _ENCODED <= 0.04045, _ENCODED / 12.92, ((_ENCODED + 0.055) / 1.055) ** 2.4).astype(np.float32)


def _linear(frame: chiaro.Frame) -> NDArray[np.float32]:
    encoded = frame.pixels[::-1]
    pixels: NDArray[np.float32] = _LINEAR[encoded]
    alpha = encoded[..., 3]
    pixels[..., 3] = 1
    partial = np.nonzero(alpha != 255)
    pixels[partial] *= alpha[partial][:, None] / np.float32(255)
    return pixels


def _is_local_change(section: str, old: Any, new: Any) -> bool:
    """Whether nothing else in the scene has to follow the change."""
    if section == "styles":
        return [one.name for one in old.layers] == [one.name for one in new.layers]
    return section != "objects" or old.visible and slot_styles(old) == slot_styles(new)


class Stream:
    """Its owner sets `framing`, and reads the results on `notify`. A link does the rest."""

    def __init__(self, notify: Callable[[], None], is_remote: bool) -> None:
        self._notify = notify
        # The daemon sends lossy frames only while the link is too slow for lossless ones.
        self._lossy = is_remote and can_decode_lossy()
        self.framing: Framing | None = None
        # Linear and premultiplied, bottom row first.
        self.picture: NDArray[np.float32] | None = None
        self.problem = ""
        self.warnings: tuple[str, ...] = ()
        self.newest_revision = 0
        self.failure: chiaro.Error | None = None
        # The view has refused something, so what it shows is unknown.
        self.refused = False
        self._view: chiaro.View | None = None
        self._sent: tuple[Framing, float] | None = None
        self._generation = 0
        self._content: object = None
        self._document: Any = None
        self._parts: dict[tuple[str, str], Any] = {}
        self._poses: dict[str, tuple[str, Pose] | None] = {}
        self._sequence = self._failed_sequence = self._refined_sequence = 0

    @property
    def is_current(self) -> bool:
        """Whether the picture is the finished one for all that has been sent."""
        sent = self._sent
        if sent is None or sent[0] != self.framing:
            return False
        return self._refined_sequence >= self._sequence

    def close(self) -> None:
        self._generation += 1
        if self._view is not None:
            self._view.close(wait=False)
        self._view = self._sent = self.failure = None
        self.newest_revision = self._failed_sequence = self._refined_sequence = 0

    def show(
        self, scene: chiaro.Scene, stored: Any, entries: Entries, changes: Changes | None,
        time: float, wake: Callable[[], None],
    ) -> None:
        """Sends the `changes`, or with None sets every override anew."""
        framing = self.framing
        if framing is None:
            return
        before = self._sent[0] if self._sent else None
        if before is None or self.refused and changes:
            changes = None
        if changes is None:
            self._document, self._poses, self.refused = stored, {}, False
        values = None
        if changes is not None and before is not None and before.hidden == framing.hidden:
            values = self._local_overrides(changes)
        names = [name for section, name in changes or () if section == "objects"]
        if values is None:
            values = self._all_overrides(stored, entries, framing.hidden)
            names = [name for section, name in entries if section == "objects"]
        if changes is None or before is None or before.camera != framing.camera:
            values["camera"] = reflection.message_value(framing.camera)
        vertices = self._vertices(entries, [name for name in names if name not in framing.hidden])
        if changes is not None and not values and not vertices and self._sent == (framing, time):
            return
        if self._view is None:
            self._view = self._open(scene, framing, time, values["camera"], wake)
        self._sequence = self._view.update(
            size=framing.size, samples=framing.samples, time=time,
            clear=[""] if changes is None else [], overrides=values, vertices=vertices)
        self._sent = (framing, time)

    def _local_overrides(self, changes: Changes) -> Values | None:
        """The overrides for changes that stay within their entries, or else None."""
        pairs = []
        for (section, name), entry in changes.items():
            part = self._parts.get((section, name))
            if section == "camera":
                continue
            if entry is None or part is None or not _is_local_change(section, part, entry.message):
                return None
            path = schema.child_path(section, name) if name else section
            pairs.append((part, overlaid(section, part, entry.message), path))
        values: Values = {}
        for part, message, path in pairs:
            values |= message_changes(part, message, path)
            part.CopyFrom(message)
        return values

    def _all_overrides(self, stored: Any, entries: Entries, hidden: frozenset[str]) -> Values:
        document = merge(stored, entries)
        document.camera.CopyFrom(self._document.camera)
        for source in document.objects if hidden else ():
            if source.name in hidden:
                source.visible = False
        values, gone = scene_changes(self._document, document)
        values = {path: one for path, one in values.items() if not schema.is_under(path, "notes")}
        # An override cannot remove an object, so a hidden placeholder replaces it. Setting the
        # whole object also drops the earlier overrides of its values.
        values |= {path: _HIDDEN_PLACEHOLDER for path in gone if path.startswith("objects.")}
        self._document = document
        self._parts = {("background", ""): document.background} | {
            (section, part.name): part
            for section in NAMED_SECTIONS for part in getattr(document, section)
        }
        for name in self._poses:
            if ("objects", name) not in entries:
                self._poses[name] = None
        return values

    def _vertices(self, entries: Entries, names: list[str]) -> dict[str, Any]:
        vertices = {}
        for name in names:
            entry = entries.get(("objects", name))
            # A mesh that was posed may be stored in that pose, so its rest pose must be sent too.
            pose = entry and (entry.pose or (entry.rest if name in self._poses else None))
            if entry and pose and self._poses.get(name) != (entry.message.model, pose):
                self._poses[name] = (entry.message.model, pose)
                vertices[name] = (pose.positions, pose.normals)
        return vertices

    def _open(
        self, scene: chiaro.Scene, framing: Framing, time: float, camera: Any,
        wake: Callable[[], None],
    ) -> chiaro.View:
        # A closed view can still call back; its generation is then out of date.
        generation = self._generation

        def on_frame(frame: chiaro.Frame) -> None:
            if generation != self._generation:
                return
            if frame.revision > self.newest_revision:
                self.newest_revision = frame.revision
                wake()
            self._receive(frame)
            self._notify()

        def on_reply(reply: chiaro.Reply) -> None:
            if reply.error is not None and generation == self._generation:
                self.problem, self._failed_sequence = reply.error.message, reply.sequence
                self.refused = True
                wake()

        def on_link(state: str, error: chiaro.Error | None) -> None:
            if error is not None and generation == self._generation:
                self.failure = error
                wake()

        return scene.view(
            framing.size, framing.samples, time, overrides={"camera": camera}, lossy=self._lossy,
            on_frame=on_frame, on_reply=on_reply, on_link=on_link)

    def _receive(self, frame: chiaro.Frame) -> None:
        if frame.sequence > self._failed_sequence and not self.refused:
            self.problem = ""
        # Sequence 1 shows the stored scene without Blender's overrides. Storing what is already
        # shown draws it again, and that quick frame would flicker.
        if frame.sequence < 2 or self.is_current and not frame.refined:
            return
        # Overrides are dropped whenever Blender removes something, which is nothing to warn of.
        if not frame.info.dropped_overrides:
            self.warnings = tuple(frame.warnings)
        content = (frame.size, frame.info.region, frame.info.fill, frame.data)
        if content != self._content:
            self.picture, self._content = _linear(frame), content
        self._refined_sequence = frame.sequence if frame.refined else 0
