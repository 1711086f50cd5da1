"""The immutable data that passes from Blender to the code that talks to the daemon."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .client import chiaro

# For materials that have no style of their own.
DEFAULT_STYLE = "toon"
# The roles that lights take in turn when they have chosen none.
ROLES = ("key", "fill", "rim")
# Between an instancer's name and those of its instances.
INSTANCE_MARK = ">"


class Blob:
    def __init__(self, data: bytes, needs: tuple[Blob, ...] = ()) -> None:
        self.data = data
        self.needs = needs
        self.digest = chiaro.digest(data)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Blob) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)


@dataclass(frozen=True, eq=False)
class Pose:
    """Vertices for a mesh."""

    positions: NDArray[np.float32]
    normals: NDArray[np.float32]

    @cached_property
    def blob(self) -> Blob:
        return Blob(chiaro.vertices_blob(self.positions, self.normals))

    def equals(self, other: Pose) -> bool:
        # Blender sums normals on several threads, so their last digits vary from run to run.
        return np.array_equal(self.positions, other.positions) and bool(
            np.abs(self.normals - other.normals).max() < 1e-5)


@dataclass(frozen=True)
class Entry:
    """An object, light, role or style, the camera or the background, with the blobs it names."""

    message: Any
    blobs: tuple[Blob, ...] = ()
    # For an object: its model's own vertices, and those that replace them, if any.
    rest: Pose | None = None
    pose: Pose | None = None


@dataclass(frozen=True)
class Framing:
    """What one viewport wants to see."""

    size: tuple[int, int]
    samples: int
    camera: Any
    # Objects that this viewport alone leaves out.
    hidden: frozenset[str]


# A field of the scene, and the entry's name there; "" for the camera and the background.
Key = tuple[str, str]
Entries = dict[Key, Entry]
# In place of a message it has a dict: the identity of every object in the file, by its name.
IDENTITIES: Key = ("identities", "")
# None stands for a removal.
Changes = dict[Key, "Entry | None"]
