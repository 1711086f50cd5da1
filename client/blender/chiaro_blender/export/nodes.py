"""Finds the colour, the alpha and the normal map in a tree of shader nodes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import compat

_COLOR_INPUTS = ("Base Color", "Color")


@dataclass
class ColorSource:
    """A factor, times an Image Texture node, times a colour attribute."""

    factor: tuple[float, ...] = (1, 1, 1)
    texture: Any = None
    attribute: str | None = None


@dataclass
class Surface:
    color: ColorSource = field(default_factory=ColorSource)
    alpha: float = 1.0
    alpha_from_texture: bool = False
    normal_texture: Any = None
    normal_strength: float = 1.0


def source_of(socket: Any) -> Any:
    """The node that feeds an input, past any reroutes and muted nodes."""
    while socket is not None and socket.is_linked:
        link = socket.links[0]
        node = link.from_node
        if link.is_muted or not link.is_valid:
            return None
        if node.type == "REROUTE":
            socket = node.inputs[0]
        elif node.mute:
            ways = [way for way in node.internal_links if way.to_socket == link.from_socket]
            socket = ways[0].from_socket if ways else None
        else:
            return node
    return None


def _color_input(node: Any) -> Any:
    sockets = (node.inputs[name] for name in _COLOR_INPUTS if name in node.inputs)
    return next((socket for socket in sockets if socket.type == "RGBA"), None)


def _shader(socket: Any) -> Any:
    """The first shader with a colour, looking through mixes of shaders."""
    node = source_of(socket)
    if node is None or node.type == "BSDF_TRANSPARENT":
        return None
    if _color_input(node) is not None:
        return node
    shaders = (_shader(one) for one in node.inputs if one.type == "SHADER")
    return next(filter(None, shaders), None)


def _surface_input(owner: Any) -> Any:
    tree = compat.node_tree(owner)
    output = tree and (tree.get_output_node("EEVEE") or tree.get_output_node("CYCLES"))
    return output.inputs["Surface"] if output else None


def _surface_shader(owner: Any) -> Any:
    return _shader(_surface_input(owner))


def _direct_color(owner: Any) -> ColorSource | None:
    """A colour that is wired straight to the output, with no shader between."""
    socket = _surface_input(owner)
    node = source_of(socket)
    if node is None or any(output.type == "SHADER" for output in node.outputs):
        return None
    return _color_source(socket)


def _own_color(socket: Any) -> ColorSource:
    return ColorSource(socket.default_value[:3]) if socket.type == "RGBA" else ColorSource()


def color_socket(material: Any) -> Any:
    """Where a material has its colour, unless that is its `diffuse_color`."""
    shader = _surface_shader(material)
    return shader and _color_input(shader)


def _color_source(socket: Any) -> ColorSource:
    node = source_of(socket)
    if node is None:
        return _own_color(socket)
    if node.type == "RGB":
        return ColorSource(node.outputs[0].default_value[:3])
    if node.type == "TEX_IMAGE":
        return ColorSource(texture=node)
    if node.type == "VERTEX_COLOR":
        return ColorSource(attribute=node.layer_name)
    if node.type == "ATTRIBUTE":
        return ColorSource(attribute=node.attribute_name)
    inputs = [one for one in node.inputs if one.type == "RGBA" and one.enabled]
    if getattr(node, "blend_type", "") == "MULTIPLY" and len(inputs) == 2:
        first, second = map(_color_source, inputs)
        share = node.inputs[0].default_value
        if share > 0:
            factor = (a * (1 - share + share * b) for a, b in zip(first.factor, second.factor))
            attribute = second.attribute if first.attribute is None else first.attribute
            return ColorSource(tuple(factor), first.texture or second.texture, attribute)
        return first
    # Of any other node, the colour that goes in stands for the one that comes out.
    linked = [one for one in inputs if one.is_linked]
    return _color_source(linked[0]) if linked else _own_color(socket)


def surface_of(material: Any) -> Surface:
    if (color := _direct_color(material)) is not None:
        return Surface(color)
    shader = _surface_shader(material)
    if shader is None:
        return Surface(ColorSource(material.diffuse_color[:3]), material.diffuse_color[3])
    surface = Surface(_color_source(_color_input(shader)))
    if (alpha := shader.inputs.get("Alpha")) is not None:
        surface.alpha_from_texture = source_of(alpha) is not None
        surface.alpha = 1 if surface.alpha_from_texture else alpha.default_value
    bump = source_of(shader.inputs.get("Normal"))
    if bump is not None and bump.type == "NORMAL_MAP" and bump.space == "TANGENT":
        surface.normal_texture = _color_source(bump.inputs["Color"]).texture
        surface.normal_strength = bump.inputs["Strength"].default_value
    return surface


def world_color(world: Any) -> tuple[float, ...]:
    if world is None:
        return (0, 0, 0)
    if (direct := _direct_color(world)) is not None and not direct.texture:
        return direct.factor
    shader = _surface_shader(world)
    if shader is None:
        return tuple(world.color)
    socket = _color_input(shader)
    source = _color_source(socket)
    color = socket.default_value[:3] if source.texture else source.factor
    strength = shader.inputs["Strength"].default_value if "Strength" in shader.inputs else 1
    return tuple(channel * strength for channel in color)


def coordinates_of(texture: Any) -> tuple[str, list[float]]:
    """An Image Texture's UV map ("" for the default), and its `Material.Map.transform`."""
    matrix = np.eye(3)
    node = source_of(texture.inputs["Vector"])
    while node is not None and node.type == "MAPPING":
        x, y, _ = node.inputs["Location"].default_value if "Location" in node.inputs else (0, 0, 0)
        angle = node.inputs["Rotation"].default_value[2]
        cos, sin = math.cos(angle), math.sin(angle)
        scale = np.diag([*node.inputs["Scale"].default_value[:2], 1])
        step = np.array([[cos, -sin, x], [sin, cos, y], [0, 0, 1]]) @ scale
        matrix = matrix @ (np.linalg.pinv(step) if node.vector_type == "TEXTURE" else step)
        node = source_of(node.inputs["Vector"])
    name = node.uv_map if node is not None and node.type == "UVMAP" else ""
    if np.array_equal(matrix, np.eye(3)):
        return name, []
    # Blender's v runs upward and Chiaro's downward.
    flip = np.array([[1, 0, 0], [0, -1, 1], [0, 0, 1]])
    return name, (flip @ matrix @ flip)[:2].ravel().tolist()
