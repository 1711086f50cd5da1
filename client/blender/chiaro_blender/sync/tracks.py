"""Turns the entries of a run of frames into one scene with tracks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from .. import schema
from ..client import chiaro, scene_pb2
from ..entries import IDENTITIES, INSTANCE_MARK, Entries, Entry, Key, Pose
from .document import slot_styles

_VALUE = type(scene_pb2.Track.Key().value)
_NO_ROTATION = (0, 0, 0, 1)


def _value(field: Any, value: Any) -> Any:
    match schema.kind(field):
        case "number" | "integer":
            return _VALUE(numbers=[value])
        case "vector":
            return _VALUE(numbers=value)
        case "color":
            return _VALUE(color=value)
        case "flag":
            return _VALUE(flag=value)
    return _VALUE(text=str(schema.plain_field(field, value)))


def _leaves(message: Any, path: str) -> Iterator[tuple[str, Any]]:
    """Each value that is present, by its path."""
    if message.DESCRIPTOR.name == "Color":
        yield path, _VALUE(color=message)
        return
    for one, value in message.ListFields():
        inner, kind = f"{path}.{one.name}", schema.kind(one)
        if kind == "message":
            yield from _leaves(value, inner)
        elif kind == "list":
            for index, entry in enumerate(value):
                yield from _leaves(entry, schema.entry_path(inner, entry, index))
        elif kind == "pair":
            yield from ((f"{inner}[{end}]", schema.copy(value[end])) for end in (0, 1))
        elif one.name != "name":
            yield inner, _value(one, value)


@dataclass
class _Timeline:
    """One entry over the frames."""

    first: Entry
    path: str
    last: Entry | None = None
    # By path: each frame at which the value changes, with the new value.
    steps: dict[str, list[tuple[int, Any]]] = field(default_factory=dict)

    def note(self, frame: int, path: str, value: Any) -> None:
        steps = self.steps.setdefault(path, [])
        if not steps or steps[-1][1] != value:
            steps.append((frame, value))


class Shot:
    def __init__(self, first_frame: int, rate: float) -> None:
        self._first_frame, self._rate = first_frame, rate
        self._timelines: dict[Key, _Timeline] = {}
        self._variants: dict[str, dict[tuple[str, ...], str]] = {}
        self._identities: Entries = {}
        # The vertices that the last frame added, which tracks will name.
        self.new_poses: list[Pose] = []

    def _variant(self, name: str, message: Any) -> str:
        """An object's vertices and slots must fit its model, so each model is an object."""
        variants = self._variants.setdefault(name, {})
        fresh = f"{name}{INSTANCE_MARK}{len(variants) + 1}" if variants else name
        return variants.setdefault((message.model, *slot_styles(message)), fresh)

    def add(self, frame: int, entries: Entries) -> None:
        """Takes the frames in order."""
        self.new_poses = []
        present = set()
        for (section, name), entry in entries.items():
            if (section, name) == IDENTITIES:
                self._identities = {IDENTITIES: entry}
                continue
            if section == "objects":
                name = self._variant(name, entry.message)
            present.add((section, name))
            timeline = self._timelines.get((section, name))
            if timeline is None:
                path = schema.child_path(section, name) if name else section
                timeline = self._timelines[section, name] = _Timeline(entry, path)
                if frame > self._first_frame:
                    self._note_absence(self._first_frame, section, timeline)
            if entry is not timeline.last:
                self._note(frame, section, timeline, entry)
        for key in self._timelines.keys() - present:
            self._note_absence(frame, key[0], self._timelines[key])

    @staticmethod
    def _note_absence(frame: int, section: str, timeline: _Timeline) -> None:
        timeline.last = None
        if section == "objects":
            timeline.note(frame, f"{timeline.path}.visible", _VALUE(flag=False))
        elif section == "lights":
            timeline.note(frame, f"{timeline.path}.intensity", _VALUE(numbers=[0]))

    def _note(self, frame: int, section: str, timeline: _Timeline, entry: Entry) -> None:
        leaves = dict(_leaves(entry.message, timeline.path))
        if section == "objects":
            leaves[f"{timeline.path}.visible"] = _VALUE(flag=True)
            self._note_pose(frame, timeline, entry)
            self._note_shear(timeline, entry, leaves)
        # Tracks on two values that exclude each other would undo each other.
        either = {"camera": "fov", "lights": "position"}.get(section)
        had = timeline.steps.keys() - {f"{timeline.path}.intensity"}
        if either and had and f"{timeline.path}.{either}" in had ^ leaves.keys():
            raise chiaro.Error(
                f"{timeline.path} changes its type at frame {frame}; publish the frames on each "
                "side as shots of their own")
        for path, value in leaves.items():
            timeline.note(frame, path, value)
        timeline.last = entry

    def _note_pose(self, frame: int, timeline: _Timeline, entry: Entry) -> None:
        path = f"{timeline.path}.vertices"
        poses = [(frame, entry.pose or entry.rest)]
        if path not in timeline.steps:
            if entry.pose is timeline.first.pose:
                return
            poses.insert(0, (self._first_frame, timeline.first.pose or timeline.first.rest))
        for at, pose in poses:
            assert pose is not None
            self.new_poses.append(pose)
            timeline.note(at, path, _VALUE(text=pose.blob.digest))

    def _note_shear(self, timeline: _Timeline, entry: Entry, leaves: dict[str, Any]) -> None:
        """Keys the node's rotation, which entries have only while the object is sheared."""
        if entry.message.nodes and not timeline.first.message.nodes:
            first = schema.copy(timeline.first.message)
            first.nodes.add(name=entry.message.nodes[0].name, rotation=_NO_ROTATION)
            timeline.first = replace(timeline.first, message=first)
            path = f"{timeline.path}.nodes.{first.nodes[0].name}.rotation"
            timeline.note(self._first_frame, path, _VALUE(numbers=_NO_ROTATION))
        for node in timeline.first.message.nodes:
            path = f"{timeline.path}.nodes.{node.name}.rotation"
            leaves.setdefault(path, _VALUE(numbers=_NO_ROTATION))

    def entries(self) -> Entries:
        """Each entry as it was in the first frame that had it."""
        entries = dict(self._identities)
        for (section, name), timeline in self._timelines.items():
            message = schema.copy(timeline.first.message)
            if name:
                message.name = name
            entries[section, name] = replace(timeline.first, message=message)
        return entries

    def tracks(self) -> list[Any]:
        return [
            self._track(path, steps)
            for timeline in self._timelines.values()
            for path, steps in timeline.steps.items() if len(steps) > 1
        ]

    def _track(self, path: str, steps: list[tuple[int, Any]]) -> Any:
        track = scene_pb2.Track(target=path)
        blends = bool(steps[0][1].numbers) or steps[0][1].HasField("color")
        if not blends and not path.endswith(".vertices"):
            # Half a frame early, so that a rounded frame rate cannot make a switch late.
            for frame, value in steps:
                track.keys.add(time=(frame - 0.5) / self._rate, value=value)
            return track
        for index, (frame, value) in enumerate(steps):
            if index and steps[index - 1][0] < frame - 1:
                track.keys.add(time=(frame - 1) / self._rate, value=steps[index - 1][1])
            track.keys.add(time=frame / self._rate, value=value)
        return track
