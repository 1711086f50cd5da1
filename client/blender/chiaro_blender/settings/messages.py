"""Between generated property groups and the schema's messages."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from .. import schema
from ..client import scene_pb2, style_pb2
from ..entries import Blob
from . import keyframes
from .groups import PAIR_KINDS

# What export/lights.py takes from Blender's own settings, or leaves to the daemon's other clients.
_NATIVE_LIGHT_FIELDS = (
    "name", "direction", "position", "space", "aim", "spot", "color", "intensity", "shadows",
    "objects",
)
LIGHT_FIELDS = tuple(
    one.name for one in scene_pb2.Light.DESCRIPTOR.fields if one.name not in _NATIVE_LIGHT_FIELDS)
STYLE_FIELDS = tuple(one.name for one in style_pb2.Style.DESCRIPTOR.fields if one.name != "name")


def _shortest_decimal(value: float) -> float:
    """Blender keeps floats. This gives back the 0.53 that was typed, rather than 0.5299999."""
    short = float(f"{value:.6g}")
    return short if struct.pack("f", short) == struct.pack("f", value) else value


def _color(channels: Iterable[float]) -> dict[str, Any]:
    def exact(value: float) -> float:
        byte = round(value * 255)
        return byte / 255 if abs(value * 255 - byte) < 1e-4 else _shortest_decimal(value)

    return schema.color([exact(value) for value in channels], linear=False)


def srgb_channels(color: Any) -> list[float]:
    def encoded(value: float) -> float:
        return value * 12.92 if value <= 0.0031308 else 1.055 * math.pow(value, 1 / 2.4) - 0.055

    channels = [color.r, color.g, color.b]
    return [*(map(encoded, channels) if color.linear else channels), color.a]


def is_chosen(group: Any, field: Any) -> bool:
    """Whether a field that holds a message is present."""
    if field.containing_oneof is not None:
        return bool(getattr(group, field.containing_oneof.name) == field.name)
    return bool(schema.param(field).needed or getattr(group, f"use_{field.name}"))


def has_value(group: Any, field: Any) -> bool:
    """Whether the user has given a field anything."""
    if schema.kind(field) == "message":
        return is_chosen(group, field)
    if schema.kind(field) == "list":
        return len(getattr(group, field.name)) > 0
    is_builtin = schema.is_image(field) and group.is_property_set(f"{field.name}_builtin")
    return bool(is_builtin or group.is_property_set(field.name))


def drivable(group: Any, message_type: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    """The paths in a layer that a driver can have as its target, each with its kind of pair."""
    for field in message_type.fields:
        kind, path = schema.kind(field), prefix + field.name
        if schema.param(field).per_frame or field.name == "drivers":
            continue
        if kind in ("number", "color"):
            yield path, kind
        elif kind == "vector":
            yield path, f"vector{schema.param(field).size}"
        elif kind == "message" and field.message_type.fields and is_chosen(group, field):
            yield from drivable(getattr(group, field.name), field.message_type, path + ".")
        elif kind == "list":
            for index, entry in enumerate(getattr(group, field.name)):
                yield from drivable(entry, field.message_type, f"{path}[{index}].")


class _Reader:
    """Leaves out whatever is half set up, such as a texture with no image yet."""

    def __init__(self, owner: Any, image_blob: Callable[[Any], Blob | None]) -> None:
        self.blobs: list[Blob] = []
        self._image_blob = image_blob
        # Playing a curve does not set a property while the value is its default.
        self._animated = keyframes.animated_paths(owner.original)

    def fields(
        self, group: Any, message_type: Any, path: str, only: Iterable[str] | None = None
    ) -> dict[str, Any] | None:
        found = {}
        for field in message_type.fields:
            if only is not None and field.name not in only:
                continue
            value = self._field(group, field, f"{path}.{field.name}")
            chosen = field.containing_oneof is not None and is_chosen(group, field)
            if value is not None:
                found[field.name] = value
            elif schema.param(field).needed or chosen:
                return None
        for field in message_type.fields:
            # The later of two that exclude each other has a switch or an image, and so wins.
            if field.name in found and schema.param(field).excludes in found:
                del found[field.name]
        return found

    def _field(self, group: Any, field: Any, path: str) -> Any:
        name, kind = field.name, schema.kind(field)
        if kind == "message":
            if not is_chosen(group, field):
                return None
            inner = self.fields(getattr(group, name, None), field.message_type, path)
            essentials = {one.name for one in schema.essentials(field)}
            return None if essentials and not essentials.intersection(inner or ()) else inner
        if kind == "list":
            entries = (
                self.fields(entry, field.message_type, f"{path}[{index}]")
                for index, entry in enumerate(getattr(group, name))
            )
            return [entry for entry in entries if entry is not None] or None
        if kind == "pair":
            return [self._end(group, name, end) for end in (0, 1)]
        if schema.is_image(field):
            return self._image(group, name)
        if not group.is_property_set(name) and path not in self._animated:
            return None
        return self._value(field, getattr(group, name))

    @staticmethod
    def _value(field: Any, value: Any) -> Any:
        match schema.kind(field):
            case "number":
                return _shortest_decimal(value)
            case "vector":
                is_zero = schema.param(field).direction and not any(value)
                return None if is_zero else [_shortest_decimal(number) for number in value]
            case "color":
                return _color(value)
            case "choice":
                return schema.choices(field)[value]
            case "text":
                return value or None
            case "texts":
                return [word.strip() for word in value.split(",") if word.strip()] or None
        return value

    @staticmethod
    def _end(group: Any, name: str, end: int) -> dict[str, Any]:
        kind = getattr(group, f"{name}_kind")
        value = getattr(group, f"{name}_{kind}_{end}")
        if kind == "color":
            return {"color": _color(value)}
        return {"numbers": list(map(_shortest_decimal, [value] if kind == "number" else value))}

    def _image(self, group: Any, name: str) -> str | None:
        image = getattr(group, name)
        if image is None:
            builtin = getattr(group, f"{name}_builtin").strip()
            return f"builtin:{builtin}" if builtin else None
        blob = self._image_blob(image)
        if blob is None:
            return None
        self.blobs.append(blob)
        return blob.digest


def _has_target(layer: Any, target: str) -> bool:
    """Whether the messages on the way to a driver's target are there."""
    at = layer
    for step in target.split(".")[:-1]:
        name, _, index = step.rstrip("]").partition("[")
        field = at.DESCRIPTOR.fields_by_name.get(name)
        if field is None or schema.kind(field) not in ("message", "list"):
            break
        if schema.kind(field) == "message":
            if not at.HasField(name):
                return False
            at = getattr(at, name)
        elif index.isdigit() and int(index) < len(getattr(at, name)):
            at = getattr(at, name)[int(index)]
        else:
            return False
    return True


def _make_ascending(holder: Any, controls: Any) -> None:
    """A control that is dragged past the next one pushes it along."""
    # A ramp has no basis and is linear. Curved bases do not use their controls' positions.
    basis = getattr(holder, "basis", style_pb2.Tones.BASIS_LINEAR)
    if basis not in (style_pb2.Tones.BASIS_STEP, style_pb2.Tones.BASIS_LINEAR):
        return
    spans = len(controls) - (basis == style_pb2.Tones.BASIS_LINEAR)
    before = 0.0
    for index, control in enumerate(controls):
        at = control.at if control.HasField("at") else index / max(spans, 1)
        if at < before:
            control.at = before
        before = max(at, before)


def style_message(
    material: Any, image_blob: Callable[[Any], Blob | None]
) -> tuple[Any, tuple[Blob, ...]]:
    """A material's `Style`, without a name, and the images in it."""
    reader = _Reader(material, image_blob)
    fields = reader.fields(material.chiaro, style_pb2.Style.DESCRIPTOR, "chiaro", STYLE_FIELDS)
    style = style_pb2.Style(**fields or {})
    for index, layer in enumerate(style.layers):
        layer.name = layer.name or f"layer {index + 1}"
        for place in reversed(range(len(layer.drivers))):
            if not _has_target(layer, layer.drivers[place].target):
                del layer.drivers[place]
        for holder in schema.messages_in(layer):
            for field, controls in holder.ListFields():
                if field.message_type == style_pb2.Control.DESCRIPTOR:
                    _make_ascending(holder, controls)
    return style, tuple(reader.blobs)


def light_message(light: Any) -> Any:
    reader = _Reader(light, lambda image: None)
    fields = reader.fields(light.chiaro, scene_pb2.Light.DESCRIPTOR, "chiaro", LIGHT_FIELDS)
    return scene_pb2.Light(**fields or {})


def fill_group(group: Any, message: Any, image_named: Callable[[str], Any]) -> None:
    """Sets the properties of a fresh group from the fields that are present."""
    for field, value in message.ListFields():
        name, kind = field.name, schema.kind(field)
        if kind == "message":
            if field.containing_oneof is not None:
                setattr(group, field.containing_oneof.name, name)
            elif not schema.param(field).needed:
                setattr(group, f"use_{name}", True)
            if field.message_type.fields:
                # Choosing a kind may have given it something to start from.
                group.property_unset(name)
            fill_group(getattr(group, name, None), value, image_named)
        elif kind == "list":
            for entry in value:
                fill_group(getattr(group, name).add(), entry, image_named)
        elif kind == "pair":
            _fill_pair(group, name, value)
        elif schema.is_image(field) and value.startswith("builtin:"):
            setattr(group, f"{name}_builtin", value.removeprefix("builtin:"))
        elif schema.is_image(field):
            setattr(group, name, image_named(value))
        elif kind == "color":
            setattr(group, name, srgb_channels(value))
        elif kind == "texts":
            setattr(group, name, ", ".join(value))
        else:
            setattr(group, name, schema.plain_field(field, value))


def _fill_pair(group: Any, name: str, ends: Any) -> None:
    size = max(4 if end.HasField("color") else len(end.numbers) for end in ends)
    kind = next(kind for kind, count in PAIR_KINDS.items() if count == size)
    setattr(group, f"{name}_kind", kind)
    for place, end in enumerate(ends):
        # One number may stand for all of a vector's.
        numbers = srgb_channels(end.color) if kind == "color" else (list(end.numbers) * size)[:size]
        setattr(group, f"{name}_{kind}_{place}", numbers[0] if kind == "number" else numbers)
