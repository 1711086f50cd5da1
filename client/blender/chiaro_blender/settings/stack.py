"""Changes to a material's lists that keyframes and drivers must follow."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .. import schema
from ..client import style_pb2
from . import keyframes, messages
from .parsing import parse_fields


def layer_around(group: Any) -> Any:
    """The layer that a group is, or lies in."""
    path = group.path_from_id()
    return group.id_data.path_resolve(path[:path.index("]") + 1])


def _follow(material: Any, path: str, places: dict[int, int]) -> None:
    for index, layer in enumerate(material.chiaro.layers):
        keyframes.pin_layer(material, layer.name, index)
    keyframes.follow_entries(material, path, places)
    layer_path, _, inside = path.partition("].")
    if not inside or inside == "drivers":
        return
    drivers = material.path_resolve(layer_path + "]").drivers
    for index in reversed(range(len(drivers))):
        target = keyframes.moved_path(drivers[index].target, inside, places)
        if target is None:
            remove(material, f"{layer_path}].drivers", index)
        elif target != drivers[index].target:
            drivers[index].target = target


def move(material: Any, path: str, index: int, to: int) -> None:
    """`path` is a list's, such as "chiaro.layers"."""
    entries = material.path_resolve(path)
    order = list(range(len(entries)))
    order.insert(to, order.pop(index))
    _follow(material, path, {old: new for new, old in enumerate(order)})
    entries.move(index, to)
    material.update_tag()


def remove(material: Any, path: str, index: int) -> None:
    entries = material.path_resolve(path)
    order = [old for old in range(len(entries)) if old != index]
    _follow(material, path, {old: new for new, old in enumerate(order)})
    entries.remove(index)
    material.update_tag()


def clear(material: Any) -> None:
    load(material, style_pb2.Style(), lambda digest: None)


def load(material: Any, style: Any, image_named: Callable[[str], Any]) -> None:
    """Replaces the style. Keyframes stay on layers whose names the new one has too."""
    settings = material.chiaro
    names = [layer.name for layer in style.layers]
    places = {
        index: names.index(layer.name)
        for index, layer in enumerate(settings.layers) if layer.name in names
    }
    _follow(material, "chiaro.layers", places)
    settings.layers.clear()
    for name in messages.STYLE_FIELDS:
        settings.property_unset(name)
    unnamed = style_pb2.Style()
    unnamed.CopyFrom(style)
    unnamed.ClearField("name")
    messages.fill_group(settings, unnamed, image_named)
    settings.active_layer = 0
    material.update_tag()


def on_name_changed(layer: Any) -> None:
    """Makes a layer's new name unique."""
    layers = layer.id_data.chiaro.layers
    taken = {other.name for other in layers if other != layer}
    stem = layer.name or "layer"
    name = next(
        name for name in (stem, *(f"{stem} {number}" for number in range(2, len(layers) + 2)))
        if name not in taken
    )
    if layer.known_name and layer.known_name != name:
        keyframes.pin_layer(layer.id_data, layer.known_name, layers.values().index(layer))
    layer.known_name = name
    if layer.name != name:
        layer.name = name


def on_kind_changed(layer: Any) -> None:
    """Gives a layer of a new kind enough to show something."""
    field = style_pb2.Layer.DESCRIPTOR.fields_by_name.get(layer.kind)
    if field is None or not schema.start_values(field):
        return
    group = getattr(layer, field.name)
    if not any(messages.has_value(group, one) for one in schema.essentials(field)):
        start = parse_fields(field.message_type, schema.start_values(field), field.name)
        message = getattr(style_pb2.Layer(**{field.name: start}), field.name)
        messages.fill_group(group, message, lambda name: None)


def on_target_changed(driver: Any) -> None:
    kinds = dict(messages.drivable(layer_around(driver), style_pb2.Layer.DESCRIPTOR))
    # Any other target is a component.
    driver.to_kind = kinds.get(driver.target, "number")
