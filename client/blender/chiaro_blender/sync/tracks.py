"""Turns the entries of a run of frames into one scene with tracks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from .. import schema
from ..client import chiaro, scene_pb2
from ..entries import IDENTITIES, INSTANCE_MARK, Entries, Entry, Key, Pose
from .document import worn_styles

_VALUE = type(scene_pb2.Track.Key().value)
_NO_TURN = (0, 0, 0, 1)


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
class _History:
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
        self._histories: dict[Key, _History] = {}
        self._variants: dict[str, dict[tuple[str, ...], str]] = {}
        self._identities: Entries = {}
        # The vertices that the last frame added, which tracks will name.
        self.new_poses: list[Pose] = []

    def _variant(self, name: str, message: Any) -> str:
        """An object's vertices and slots must fit its model, so each model is an object."""
        variants = self._variants.setdefault(name, {})
        fresh = f"{name}{INSTANCE_MARK}{len(variants) + 1}" if variants else name
        return variants.setdefault((message.model, *worn_styles(message)), fresh)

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
            history = self._histories.get((section, name))
            if history is None:
                path = schema.child_path(section, name) if name else section
                history = self._histories[section, name] = _History(entry, path)
                if frame > self._first_frame:
                    self._note_absence(self._first_frame, section, history)
            if entry is not history.last:
                self._note(frame, section, history, entry)
        for key in self._histories.keys() - present:
            self._note_absence(frame, key[0], self._histories[key])

    @staticmethod
    def _note_absence(frame: int, section: str, history: _History) -> None:
        history.last = None
        if section == "objects":
            history.note(frame, f"{history.path}.visible", _VALUE(flag=False))
        elif section == "lights":
            history.note(frame, f"{history.path}.intensity", _VALUE(numbers=[0]))

    def _note(self, frame: int, section: str, history: _History, entry: Entry) -> None:
        leaves = dict(_leaves(entry.message, history.path))
        if section == "objects":
            leaves[f"{history.path}.visible"] = _VALUE(flag=True)
            self._note_pose(frame, history, entry)
            self._note_shear(history, entry, leaves)
        # Tracks on two values that exclude each other would undo each other.
        either = {"camera": "fov", "lights": "position"}.get(section)
        had = history.steps.keys() - {f"{history.path}.intensity"}
        if either and had and f"{history.path}.{either}" in had ^ leaves.keys():
            raise chiaro.Error(
                f"{history.path} changes its type at frame {frame}; publish the frames on each "
                "side as shots of their own")
        for path, value in leaves.items():
            history.note(frame, path, value)
        history.last = entry

    def _note_pose(self, frame: int, history: _History, entry: Entry) -> None:
        path = f"{history.path}.vertices"
        poses = [(frame, entry.pose or entry.rest)]
        if path not in history.steps:
            if entry.pose is history.first.pose:
                return
            poses.insert(0, (self._first_frame, history.first.pose or history.first.rest))
        for at, pose in poses:
            assert pose is not None
            self.new_poses.append(pose)
            history.note(at, path, _VALUE(text=pose.blob.digest))

    def _note_shear(self, history: _History, entry: Entry, leaves: dict[str, Any]) -> None:
        """A node's turn is there only while the object is sheared."""
        if entry.message.nodes and not history.first.message.nodes:
            first = schema.copy(history.first.message)
            first.nodes.add(name=entry.message.nodes[0].name, rotation=_NO_TURN)
            history.first = replace(history.first, message=first)
            path = f"{history.path}.nodes.{first.nodes[0].name}.rotation"
            history.note(self._first_frame, path, _VALUE(numbers=_NO_TURN))
        for node in history.first.message.nodes:
            path = f"{history.path}.nodes.{node.name}.rotation"
            leaves.setdefault(path, _VALUE(numbers=_NO_TURN))

    def entries(self) -> Entries:
        """Each as it first appears."""
        entries = dict(self._identities)
        for (section, name), history in self._histories.items():
            message = schema.copy(history.first.message)
            if name:
                message.name = name
            entries[section, name] = replace(history.first, message=message)
        return entries

    def tracks(self) -> list[Any]:
        return [
            self._track(path, steps)
            for history in self._histories.values()
            for path, steps in history.steps.items() if len(steps) > 1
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
