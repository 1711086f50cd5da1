"""Makes a PropertyGroup of each message in the schema.

These names are what .blend files and keyframes hold, so they never change:

    a value         the field's name; it counts as present once it is set or animated
    a choice        the same, with the schema's numbers
    a message       the field's name, with a switch `use_NAME`
    a oneof         the oneof's name, with the numbers of its fields, or 0 for none
    an image        the field's name for a Blender image, or else `NAME_builtin`
    a pair          `NAME_kind`, and `NAME_KIND_0` and `NAME_KIND_1` for each kind
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import bpy
from bpy import props

from .. import schema

# A pair's kinds, each with its count of numbers. Files hold their indices, so the order is fixed.
PAIR_KINDS = {"number": 1, "vector2": 2, "vector3": 3, "color": 4}

# So that an animator can key a material that is linked from another file.
_LINKED: dict[str, Any] = {"override": {"LIBRARY_OVERRIDABLE"}}
_UNIT_LABELS = {"degrees": "°", "px": "px"}

Search = Callable[[Any, Any, str], Iterable[str]]


def label(name: str) -> str:
    return name.replace("_", " ").title().replace("Uv", "UV").replace("Bspline", "B-Spline")


def description(field: Any) -> str:
    param = schema.param(field)
    text = param.doc.replace("`", "'").removesuffix(".")
    return f"{text} ({param.unit})" if param.unit else str(text)


def field_label(field: Any) -> str:
    unit = _UNIT_LABELS.get(schema.param(field).unit)
    return f"{label(field.name)} ({unit})" if unit else label(field.name)


def _limits(param: Any) -> dict[str, Any]:
    low = param.min if param.HasField("min") else -1e12
    high = param.max if param.HasField("max") else 1e12
    soft_low, soft_high = param.usual or (low, high)
    span = soft_high - soft_low
    return {
        "min": low, "max": high, "soft_min": soft_low, "soft_max": soft_high,
        "step": 100 if 50 <= span < 1e6 else 1 if span <= 2 else 10,
        "precision": 1 if 50 <= span < 1e6 else 3,
    }


def _color(default: Iterable[float], **common: Any) -> Any:
    # As sRGB, like the schema's colours, so that a style file's come back as they were typed.
    return props.FloatVectorProperty(
        size=4, subtype="COLOR_GAMMA", min=0, max=48, soft_max=1, default=tuple(default), **common)


class Groups:
    """`update(field)` gives a property's callback, and `search(field)` a string's suggestions."""

    def __init__(
        self, update: Callable[[Any], Any], search: Callable[[Any], Search | None],
        extras: dict[str, dict[str, Any]],
    ) -> None:
        # In the order of registration: each class comes after the classes of its members.
        self.classes: dict[str, Any] = {}
        self._update = update
        self._search = search
        self._extras = extras

    def group(self, message_type: Any, only: Iterable[str] | None = None) -> Any:
        name = message_type.full_name.removeprefix("chiaro.v1.").replace(".", "")
        if name not in self.classes:
            members = dict(self._extras.get(name, {}))
            for field in message_type.fields:
                if only is None or field.name in only:
                    members |= self._members(field)
            for oneof in message_type.oneofs:
                members[oneof.name] = self._oneof(oneof)
            self.classes[name] = type(
                f"Chiaro{name}", (bpy.types.PropertyGroup,), {"__annotations__": members})
        return self.classes[name]

    def _oneof(self, oneof: Any) -> Any:
        items = [(one.name, label(one.name), description(one), one.number) for one in oneof.fields]
        if oneof.containing_type.name == "Layer":
            items.insert(0, ("none", "Fill", "A flat colour", 0))
        return props.EnumProperty(
            name=label(oneof.name), items=items, default=items[0][0], options=set(),
            update=self._update(oneof))

    def _members(self, field: Any) -> dict[str, Any]:
        name, param = field.name, schema.param(field)
        about = {"name": field_label(field), "description": description(field), **_LINKED}
        common = about | {"update": self._update(field)}
        # What a track cannot change takes no keyframes.
        fixed: dict[str, Any] = common | {"options": set()}
        match schema.kind(field):
            case "number":
                bounded = param.usual or param.HasField("max") and param.max <= 360
                return {name: props.FloatProperty(
                    default=field.default_value, subtype="FACTOR" if bounded else "NONE",
                    **_limits(param), **common)}
            case "vector":
                return {name: props.FloatVectorProperty(
                    size=param.size, default=tuple(param.initial) or (0,) * param.size,
                    **_limits(param), **common)}
            case "integer":
                return {name: props.IntProperty(
                    default=field.default_value, min=int(param.min), max=int(param.max), **fixed)}
            case "flag":
                return {name: props.BoolProperty(default=field.default_value, **common)}
            case "color":
                return {name: _color(param.initial or (1, 1, 1, 1), **common)}
            case "choice":
                items = [(word, label(word), "", n) for word, n in schema.choices(field).items()]
                return {name: props.EnumProperty(
                    items=items, default=field.default_value, **common)}
            case "message":
                if not field.message_type.fields:
                    return {}
                inner = {name: props.PointerProperty(type=self.group(field.message_type), **about)}
                has_switch = field.containing_oneof is None and not param.needed
                return inner | {f"use_{name}": props.BoolProperty(**fixed)} if has_switch else inner
            case "list":
                entry = self.group(field.message_type)
                return {name: props.CollectionProperty(type=entry, **about)}
            case "pair":
                return self._pair(field)
        search = self._search(field)
        text = fixed | {"search": search} if search else fixed
        if schema.is_image(field):
            return {
                name: props.PointerProperty(type=bpy.types.Image, **common),
                f"{name}_builtin": props.StringProperty(**text | {"name": "Built-in"}),
            }
        return {name: props.StringProperty(default=field.default_value or "", **text)}

    def _pair(self, field: Any) -> dict[str, Any]:
        common = {"description": description(field), "update": self._update(field), **_LINKED}
        items = [(kind, label(kind), "", place) for place, kind in enumerate(PAIR_KINDS)]
        members = {f"{field.name}_kind": props.EnumProperty(items=items, options=set(), **common)}
        for end in (0, 1):
            common["name"] = f"{label(field.name)} {('Start', 'End')[end]}"
            members |= {
                f"{field.name}_number_{end}": props.FloatProperty(default=end, step=1, **common),
                f"{field.name}_color_{end}": _color((end, end, end, 1), **common),
            }
            for size in (2, 3):
                members[f"{field.name}_vector{size}_{end}"] = props.FloatVectorProperty(
                    size=size, default=(end,) * size, step=1, **common)
        return members
