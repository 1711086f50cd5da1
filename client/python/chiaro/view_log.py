"""What it takes to set a view up again on a new stream.

tests/vectors/view_logs.json holds this and its C++ twin to one behaviour.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .errors import Error
from .paths import Segments, is_at_or_under, segments
from .v1 import service_pb2

# How far back a new request looks for ones that it makes pointless.
_REACH = 256


def _vertices_path(vertices: Any) -> Segments:
    return ("objects", vertices.object, "vertices")


@dataclass
class _Pending:
    request: Any
    # What it overrides or sets, if that is all that it does.
    targets: frozenset[object] | None

    @property
    def stores(self) -> bool:
        return bool(self.request.commit or self.request.HasField("edit"))


class ViewLog:
    """The state that the daemon has confirmed, and the requests since then."""

    def __init__(
        self, scene: str, settings: Any, overrides: list[Any], lossless: bool = True
    ) -> None:
        self._lossless = lossless
        self.sequence = self.confirmed_sequence = 1
        self._scene = scene
        self._settings = settings
        self._overrides: dict[Segments, Any] = {}
        self._vertices: dict[Segments, Any] = {}
        self._sent: deque[_Pending] = deque()
        self._unsent: deque[_Pending] = deque()
        self._opening_sent = self._opening_answered = False
        self._override(overrides)

    def is_empty(self) -> bool:
        return not self._sent and not self._unsent

    def has_unanswered_edits(self) -> bool:
        return any(entry.stores for entry in (*self._sent, *self._unsent))

    def newest_settings(self) -> Any:
        for entries in (self._unsent, self._sent):
            for entry in reversed(entries):
                if entry.request.HasField("settings"):
                    return entry.request.settings
        return self._settings

    def add(self, request: Any) -> int:
        request.sequence = self.sequence = self.sequence + 1
        entry = _Pending(request, None)
        if not entry.stores and not request.drop_overrides:
            entry.targets = frozenset([
                *(override.path for override in request.overrides),
                *((vertices.object,) for vertices in request.vertices),
                *((None, name) for name in ("settings", "lossless") if request.HasField(name)),
            ])
            self._drop_superseded(entry.targets)
        self._unsent.append(entry)
        return self.sequence

    def _drop_superseded(self, targets: frozenset[object]) -> None:
        while self._unsent and (last := self._unsent[-1].targets) is not None and last <= targets:
            self._unsent.pop()
        # Behind other requests the first of a kind stays, since they may need what it made.
        alike = []
        for index in range(-1, -1 - min(len(self._unsent), _REACH), -1):
            earlier = self._unsent[index]
            if earlier.targets is None:
                break
            if earlier.targets == targets:
                alike.append(index)
        for index in reversed(alike[:-1]):
            del self._unsent[index]

    def abandon(self) -> None:
        self._sent.clear()
        self._unsent.clear()

    def rewind(self) -> None:
        """Begins a new stream."""
        self._unsent.extendleft(reversed(self._sent))
        self._sent.clear()
        self._opening_sent = self._opening_answered = False

    def has_unsent(self) -> bool:
        if not self._opening_sent:
            return True
        # Were the restored overrides refused, a commit or a stroke would go through without them.
        in_doubt = not self._opening_answered and bool(self._overrides or self._vertices)
        return bool(self._unsent) and not (in_doubt and self._unsent[0].stores)

    def take_unsent(self) -> Any:
        if self._opening_sent:
            self._sent.append(self._unsent.popleft())
            return self._sent[-1].request
        self._opening_sent = True
        return service_pb2.ViewRequest(
            scene=self._scene,
            sequence=self.confirmed_sequence,
            settings=self._settings,
            overrides=self._overrides.values(),
            vertices=self._vertices.values(),
            received_frame=0,
            lossless=self._lossless,
        )

    def note_frame(self, sequence: int, dropped_overrides: Iterable[str] = ()) -> None:
        self._opening_answered = True
        # A stored edit waits for its reply, which the caller must get even if this stream breaks.
        while self._sent and self._sent[0].request.sequence <= sequence:
            if self._sent[0].stores:
                break
            self._confirm(self._sent.popleft().request)
        # What the daemon has dropped must not come back on the next stream.
        for path in dropped_overrides:
            self._overrides.pop(segments(path), None)
            self._vertices.pop(segments(path), None)

    def is_opening(self, sequence: int) -> bool:
        return not self._opening_answered and sequence == self.confirmed_sequence

    def note_reply(self, sequence: int, refused: bool) -> bool:
        """True if it answers a stored edit."""
        self._opening_answered = True
        stores = False
        while self._sent and self._sent[0].request.sequence <= sequence:
            entry = self._sent.popleft()
            stores = entry.stores
            if entry.request.sequence < sequence or not refused:
                self._confirm(entry.request)
        return stores

    def drop_at_fault(self, error: Error) -> bool:
        """Drops the overrides nearest to a refused opening's path. False if none is to blame."""
        if error.code == "RESOURCE_EXHAUSTED":
            return False
        fault = segments(error.path)
        for length in range(len(fault), -1, -1):
            if self._drop(fault[:length]):
                return True
        return False

    def _drop(self, path: Segments) -> bool:
        found = False
        for table in (self._overrides, self._vertices):
            for key in [key for key in table if is_at_or_under(key, path)]:
                del table[key]
                found = True
        return found

    def _override(self, overrides: Iterable[Any]) -> None:
        """Each takes the place of the earlier ones at and under its path."""
        entries = [*self._overrides.items()]
        entries += [(segments(override.path), _copy(override)) for override in overrides]
        kept: dict[Segments, Any] = {}
        for path, override in reversed(entries):
            if not any(path[:length] in kept for length in range(1, len(path) + 1)):
                kept[path] = override
        self._overrides = dict(reversed(kept.items()))

    def _confirm(self, request: Any) -> None:
        self.confirmed_sequence = request.sequence
        if request.HasField("settings"):
            self._settings = _copy(request.settings)
        for path in request.drop_overrides:
            self._drop(segments(path))
        if request.overrides:
            self._override(request.overrides)
        for vertices in request.vertices:
            self._vertices.pop(_vertices_path(vertices), None)
            if vertices.HasField("vertices"):
                self._vertices[_vertices_path(vertices)] = _copy(vertices)
        if request.commit:
            self._drop(())


def _copy(part: Any) -> Any:
    """A part would keep the whole of its request in memory."""
    copy = type(part)()
    copy.CopyFrom(part)
    return copy
