"""Reads the schema's options, and spells messages as edits take them."""

from __future__ import annotations

import functools
import json
import re
from collections.abc import Iterator
from typing import Any

from .client import options_pb2, reflection


@functools.cache
def param(field: Any) -> Any:
    return reflection.param_of(field)


def traits(field: Any) -> Any:
    return field.GetOptions().Extensions[options_pb2.traits]


@functools.cache
def start_values(field: Any) -> dict[str, Any]:
    """The least that a layer of this kind needs to show something, as a scene file has it."""
    return dict(json.loads(traits(field).start or "{}"))


@functools.cache
def essentials(field: Any) -> list[Any]:
    """The fields of a layer kind of which one must be set: its start's, or their alternatives."""
    # Other messages, such as signals, are complete without their starting values.
    is_kind = field.containing_oneof is not None and field.containing_type.name == "Layer"
    start = start_values(field) if is_kind else {}
    return [
        one for one in field.message_type.fields
        if one.name in start or param(one).excludes in start
    ]


def key_field(message_type: Any) -> str:
    """The field by which paths address such a message in a list, or ""."""
    return str(reflection.shape_of(message_type).key)


@functools.cache
def kind(field: Any) -> str:
    many = reflection.is_repeated(field)
    if field.type == field.TYPE_MESSAGE:
        if field.message_type.name == "Color":
            return "color"
        if field.message_type.name == "Value":
            return "pair" if many else "value"
        return "list" if many else "message"
    if field.type == field.TYPE_STRING:
        return "texts" if many else "text"
    if field.type == field.TYPE_DOUBLE:
        return "vector" if many else "number"
    return {field.TYPE_BOOL: "flag", field.TYPE_ENUM: "choice"}.get(field.type, "integer")


def is_image(field: Any) -> bool:
    return bool(param(field).asset == options_pb2.Param.ASSET_IMAGE)


def choices(field: Any) -> dict[str, int]:
    numbers = field.enum_type.values_by_number
    return {reflection.choice_name(field, number): number for number in sorted(numbers)}


def child_path(path: str, name: str) -> str:
    """Quoted exactly as the daemon does it, so that paths can be compared as text."""
    if not name or re.search(r'[.\[\]"=\\ \t\r\n]', name):
        name = '"' + re.sub(r'(["\\])', r"\\\1", name) + '"'
    return f"{path}.{name}" if path else name


def entry_path(path: str, entry: Any, index: int) -> str:
    key = key_field(entry.DESCRIPTOR)
    return child_path(path, getattr(entry, key)) if key else f"{path}[{index}]"


def is_under(path: str, prefix: str) -> bool:
    return path == prefix or path.startswith((prefix + ".", prefix + "["))


def plain_field(field: Any, value: Any) -> Any:
    """As a scene file has it."""
    if kind(field) in ("list", "pair"):
        return [reflection.message_value(entry) for entry in value]
    if field.message_type is not None:
        return reflection.message_value(value)
    if kind(field) == "choice":
        return reflection.choice_name(field, value)
    return list(value) if kind(field) in ("vector", "texts") else value


def has(message: Any, field: Any) -> bool:
    if reflection.is_repeated(field):
        return len(getattr(message, field.name)) > 0
    return bool(message.HasField(field.name))


def messages_in(message: Any) -> Iterator[Any]:
    """The message, and all that it holds."""
    yield message
    for field, value in message.ListFields():
        if kind(field) in ("message", "list"):
            for child in value if kind(field) == "list" else [value]:
                yield from messages_in(child)


def images_in(message: Any) -> Iterator[tuple[Any, Any, str]]:
    """Each image's message, field and name."""
    for holder in messages_in(message):
        yield from ((holder, one, name) for one, name in holder.ListFields() if is_image(one))


def copy(message: Any) -> Any:
    twin = type(message)()
    twin.CopyFrom(message)
    return twin


def color(channels: Any, linear: bool) -> dict[str, Any]:
    """The fields of a `Color`, from RGB or RGBA, spelled as the daemon stores them."""
    limit = 10000 if linear else 48
    fields: dict[str, Any] = {
        name: min(max(value, 0), limit) for name, value in zip("rgb", channels)
    }
    if len(channels) > 3 and channels[3] < 1:
        fields["a"] = max(channels[3], 0)
    return fields | {"linear": True} if linear else fields
