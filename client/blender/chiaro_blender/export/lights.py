"""Blender's lights, and the roles that they play."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from .. import schema
from ..client import scene_pb2
from ..entries import ROLES
from ..settings import messages
from . import space

# Settings that mean nothing for a sun.
POSITIONED_FIELDS = ("range", "straight")
# The lamp of Blender's start-up file has an intensity of 1.
_WATTS_PER_INTENSITY = 1000


def read_light(name: str, data: Any, matrix: Any) -> Any:
    light = messages.light_message(data)
    light.name = name
    light.color.CopyFrom(type(light.color)(**schema.color(data.color, linear=True)))
    light.shadows = data.use_shadow
    power = data.energy if data.type == "SUN" else data.energy / _WATTS_PER_INTENSITY
    light.intensity = min(max(power, 0), 1e6)
    back = matrix.col[2].xyz.normalized()
    if back.length == 0:
        back.z = 1
    if data.type == "SUN":
        light.direction[:] = space.vector(back)
        for field in POSITIONED_FIELDS:
            light.ClearField(field)
        return light
    light.position[:] = space.vector(matrix.translation)
    if data.type != "POINT" or light.HasField("straight"):
        light.aim[:] = space.vector(-back)
    if data.type == "SPOT":
        light.spot.angle, light.spot.softness = math.degrees(data.spot_size) / 2, data.spot_blend
    elif data.type == "AREA":
        light.spot.angle, light.spot.softness = 90, 0
    if light.HasField("straight"):
        # The line runs along an axis of the lamp's own, so that it turns with it.
        axis = matrix.to_quaternion() @ type(back)(data.chiaro.straight.axis)
        light.straight.axis[:] = space.vector(axis if axis.length else back)
    return light


def assign_roles(chosen: Mapping[str, str]) -> dict[str, Any]:
    """From each light's chosen role, in the scene's order, to a `Role` by its name.

    Lights that have chosen none, and are not named after one, take `key`, `fill` and `rim` in turn.
    """
    cast: dict[str, str] = {}
    for light, role in chosen.items():
        if role:
            cast.setdefault(role, light)
    for light, role in chosen.items():
        if not role and light.lower() in ROLES:
            cast.setdefault(light.lower(), light)
    free = [light for light, role in chosen.items() if not role and light not in cast.values()]
    cast.update(zip([role for role in ROLES if role not in cast], free))
    if chosen:
        cast.setdefault("key", next(iter(chosen)))
    return {role: scene_pb2.Role(name=role, light=light) for role, light in cast.items()}
