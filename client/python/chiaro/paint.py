"""Strokes of light and shade, and what a picture shows at a point."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from chiaro.v1 import edit_pb2


@dataclass(frozen=True)
class Stroke:
    """Points are (x, y) or (x, y, pressure), from (0, 0) at the picture's top left to (1, 1).

    `brush` is "boundary", "intensity", "smooth" or "erase"; `mode` is "light" or "dark"; and the
    stroke's key `follows` "time" or "light". docs/paint.md explains the rest.
    """

    layer: str
    points: Iterable[Sequence[float]]
    radius: float
    brush: str = "boundary"
    mode: str = "light"
    margin: float | None = None
    strength: float | None = None
    threshold: float | None = None
    object: str = ""
    follows: str = "time"
    node: str = ""

    def message(self) -> Any:
        _check("brush", self.brush, "boundary", "intensity", "smooth", "erase")
        _check("mode", self.mode, "light", "dark")
        _check("follows", self.follows, "time", "light")
        stroke = edit_pb2.Edit.Stroke(
            layer=self.layer,
            radius=self.radius,
            brush=f"BRUSH_{self.brush.upper()}",
            mode=f"MODE_{self.mode.upper()}",
            margin=self.margin,
            strength=self.strength,
            threshold=self.threshold,
            object=self.object,
            follow_light=self.follows == "light",
            node=self.node,
        )
        for point in self.points:
            if len(point) not in (2, 3):
                raise ValueError(f"a point is (x, y) or (x, y, pressure), not {point}")
            stroke.points.add(**dict(zip(("x", "y", "pressure"), map(float, point))))
        return stroke


@dataclass(frozen=True)
class Pick:
    """The position and the shading normal are in the world."""

    object: str
    node: str
    slot: str
    style: str
    position: tuple[float, ...]
    normal: tuple[float, ...]


def _check(name: str, value: str, *choices: str) -> None:
    if value not in choices:
        raise ValueError(f"{name} is one of {', '.join(choices)}, not {value!r}")
