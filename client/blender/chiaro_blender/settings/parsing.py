"""Turns values, as a scene file has them, into the keyword arguments of the schema's messages."""

from __future__ import annotations

import re
from typing import Any

from .. import schema
from ..client import chiaro, reflection


def _color(text: str) -> dict[str, Any]:
    text = text.strip().lower()
    if re.fullmatch(r"#([0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})", text):
        digits = text[1:] if len(text) > 5 else re.sub("(.)", r"\1\1", text[1:])
        return schema.color([byte / 255 for byte in bytes.fromhex(digits)], linear=False)
    words = re.split(r"[\s,/]+", text.removeprefix("color(").removesuffix(")").strip())
    if words[0] not in ("srgb", "srgb-linear") or len(words) not in (4, 5):
        raise ValueError(f'expected a colour such as "#ff8800", found "{text}"')
    return schema.color([float(word) for word in words[1:]], linear=words[0] != "srgb")


def _end(value: Any) -> dict[str, Any]:
    if isinstance(value, str):
        return {"color": _color(value)}
    numbers = value if isinstance(value, list) else [value]
    if not 1 <= len(numbers) <= 3:
        raise ValueError(f"expected a number, a vector or a colour, found {value}")
    return {"numbers": numbers}


def _check_numbers(field: Any, numbers: list[float]) -> None:
    param = schema.param(field)
    if param.size and len(numbers) != param.size:
        raise ValueError(f"expected {param.size} numbers, found {len(numbers)}")
    low = param.min if param.HasField("min") else -1e12
    high = param.max if param.HasField("max") else 1e12
    for number in numbers:
        if not low <= number <= high:
            raise ValueError(f"{number:g} is outside the range {low:g} to {high:g}")


def _field(field: Any, value: Any, path: str) -> Any:
    match schema.kind(field):
        case "message":
            return parse_fields(field.message_type, value, path)
        case "list":
            return [
                parse_fields(field.message_type, one, f"{path}[{index}]")
                for index, one in enumerate(value)
            ]
        case "color":
            return _color(value)
        case "pair":
            if len(value) != 2 or isinstance(value[0], str) != isinstance(value[1], str):
                raise ValueError("expected two values of one kind")
            return [_end(end) for end in value]
        case "choice":
            if value not in schema.choices(field):
                raise ValueError(f'"{value}" is none of {", ".join(schema.choices(field))}')
            return schema.choices(field)[value]
        case "number" | "integer" | "vector":
            _check_numbers(field, value if isinstance(value, list) else [value])
    if schema.is_image(field) and value.startswith("sha256:"):
        raise ValueError("this image is a blob on a daemon; name its file instead")
    return value


def parse_fields(message_type: Any, values: Any, path: str) -> dict[str, Any]:
    """Checks the values too, since Blender would clamp them without a word."""
    if isinstance(values, str):
        shorthand = reflection.shape_of(message_type).shorthand
        values = {shorthand: values} if shorthand else {values: {}}
    fields = {}
    for name, value in values.items():
        inner = schema.child_path(path, name)
        try:
            fields[name] = _field(message_type.fields_by_name[name], value, inner)
        except ValueError as error:
            raise chiaro.Error(f"{inner}: {error}") from None
    return fields
