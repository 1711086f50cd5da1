"""Adds `chiaro` to materials, lights, objects, view layers and scenes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import bpy
from bpy import props

from .. import schema
from ..client import options_pb2, scene_pb2, style_pb2
from ..entries import ROLES
from . import messages, stack
from .groups import Groups, Search, description, label

# The version of the settings in .blend files. A release that has to store anything differently
# raises it, and converts the older forms when a file is opened.
VERSION = 1

BUILTIN_IMAGES = (
    "brush", "checker", "chrome-sphere", "dots", "gouache-sphere", "grain", "hatch", "paper",
    "relief-map", "toon-map", "wash",
)
SIGNALS = style_pb2.Driver.DESCRIPTOR.fields_by_name["signal"].message_type.fields
# Passes of these names have switches of their own.
_OWN_PASSES = ("depth", "normal", "shadow")
# A pass has no parameters, so a signal that needs one is left out. Its bit is its field's number.
_SIGNAL_PASSES = [
    (one.name, label(one.name), description(one), 1 << one.number)
    for one in SIGNALS if one.name not in _OWN_PASSES and one.number < 31
    and not any(schema.param(inner).needed for inner in one.message_type.fields)
]
_ON_CHANGE: dict[str, Callable[[Any], None]] = {
    "chiaro.v1.Layer.name": stack.on_name_changed,
    "chiaro.v1.Layer.kind": stack.on_kind_changed,
    "chiaro.v1.Driver.target": stack.on_target_changed,
}


def _tag(group: Any, context: Any) -> None:
    group.id_data.update_tag()


def _update(field: Any) -> Any:
    on_change = _ON_CHANGE.get(field.full_name)

    def update(group: Any, context: Any) -> None:
        if on_change is not None:
            on_change(group)
        owner = group.id_data
        if owner.chiaro.version < VERSION:
            owner.chiaro.version = VERSION
        owner.update_tag()

    return update


def _roles_and_lights(group: Any, context: Any, text: str) -> list[str]:
    lights = [one for one in context.scene.objects if one.type == "LIGHT"]
    roles = [one.chiaro.role for one in lights if one.chiaro.role]
    names = [one.name_full for one in lights]
    return list(dict.fromkeys([*ROLES, *roles, "camera", "straight_key", *names]))


def _targets(driver: Any, context: Any, text: str) -> list[str]:
    return list(dict(messages.drivable(stack.layer_around(driver), style_pb2.Layer.DESCRIPTOR)))


def _search(field: Any) -> Search | None:
    if schema.param(field).names == options_pb2.Param.NAMES_ROLE_OR_LIGHT:
        return _roles_and_lights
    if schema.is_image(field):
        return lambda group, context, text: BUILTIN_IMAGES
    return _targets if field.full_name == "chiaro.v1.Driver.target" else None


def _hidden(make: Any, **options: Any) -> Any:
    return make(options={"HIDDEN"}, **options)


class ChiaroObject(bpy.types.PropertyGroup):
    __annotations__ = {
        "role": props.StringProperty(
            name="Role", update=_tag, search=lambda group, context, text: ROLES,
            description="The role that the light plays in styles. Lights without one take key, "
                        "fill and rim in turn"),
        "receive_shadows": props.BoolProperty(
            name="Receive Shadows", default=True, update=_tag,
            description="Whether cast shadows fall on it"),
        # See identities.py.
        "identity": _hidden(props.StringProperty, override={"LIBRARY_OVERRIDABLE"}),
        "saved_name": _hidden(props.StringProperty, override={"LIBRARY_OVERRIDABLE"}),
    }


def _update_passes(group: Any, context: Any) -> None:
    for layer in group.id_data.view_layers:
        layer.update_render_passes()


def _pass_switch(name: str, text: str) -> Any:
    return props.BoolProperty(name=name, description=text, options=set(), update=_update_passes)


class ChiaroViewLayer(bpy.types.PropertyGroup):
    __annotations__ = {
        "use_pass_lines": _pass_switch("Lines", "The coverage of all line layers"),
        "use_pass_shadow": _pass_switch("Shadow", "1 where the key light does not reach"),
        "use_pass_layers": _pass_switch("Layers", "The coverage of each layer, by its name"),
        "signal_passes": props.EnumProperty(
            name="Signals", items=_SIGNAL_PASSES, options={"ENUM_FLAG"}, update=_update_passes),
    }


def _samples(name: str, default: int) -> Any:
    return props.IntProperty(
        name=name, default=default, min=1, max=256, soft_max=64, options=set(), update=_tag,
        description="Samples for each pixel. 1 shades its centre, unfiltered")


class ChiaroScene(bpy.types.PropertyGroup):
    __annotations__ = {
        "samples": _samples("Render", 8),
        "viewport_samples": _samples("Viewport", 4),
        "match_render": props.BoolProperty(
            name="Match Render in Camera View", default=True, options=set(), update=_tag,
            description="Draws only the camera's frame, so that lines and patterns have the size "
                        "that they have in the render"),
        "scene_name": props.StringProperty(
            name="Scene Name", update=_tag,
            description="The scene's name on the daemon. By default it is made from the file's"),
        "show_advanced": props.BoolProperty(
            name="Advanced", options=set(),
            description="Shows the rarely needed values too, rather than only those that are set"),
        # Tells files of the same name apart.
        "tag": _hidden(props.StringProperty),
        # The name that it had last, from which paint is taken along to a new one.
        "synced_as": _hidden(props.StringProperty),
    }


def _generate() -> Groups:
    version = {"version": _hidden(props.IntProperty)}
    groups = Groups(_update, _search, {
        "Light": version,
        "Layer": {"known_name": _hidden(props.StringProperty)},
        "Style": version | {
            "active_layer": props.IntProperty(name="Layer", min=0, options=set()),
            "use_material_color": props.BoolProperty(
                name="Material's Colour", default=True, options=set(), update=_tag,
                description="Takes the base colour and its texture from the material's surface, "
                            "rather than from the style"),
        },
    })
    groups.group(style_pb2.Style.DESCRIPTOR, messages.STYLE_FIELDS)
    groups.group(scene_pb2.Light.DESCRIPTOR, messages.LIGHT_FIELDS)
    return groups


_GENERATED = _generate().classes
_CLASSES = [*_GENERATED.values(), ChiaroObject, ChiaroViewLayer, ChiaroScene]
_OWNERS = {
    bpy.types.Material: _GENERATED["Style"],
    bpy.types.Light: _GENERATED["Light"],
    bpy.types.Object: ChiaroObject,
    bpy.types.ViewLayer: ChiaroViewLayer,
    bpy.types.Scene: ChiaroScene,
}


def register() -> None:
    for group in _CLASSES:
        bpy.utils.register_class(group)
    for owner, group in _OWNERS.items():
        owner.chiaro = props.PointerProperty(
            type=group, name="Chiaro", override={"LIBRARY_OVERRIDABLE"})


def unregister() -> None:
    for owner in _OWNERS:
        del owner.chiaro
    for group in reversed(_CLASSES):
        bpy.utils.unregister_class(group)
