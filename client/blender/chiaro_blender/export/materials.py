"""A Blender material as a slot, a model's material and a style."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .. import compat, schema
from ..client import asset_pb2
from ..entries import DEFAULT_STYLE, Blob, Entry
from ..images import Images
from ..settings import messages
from . import nodes, space
from .meshes import RestMesh, VertexData
from .objects import name_of

_WRAPS = {"REPEAT": "WRAP_REPEAT", "MIRROR": "WRAP_MIRROR"}


@dataclass(frozen=True)
class SlotMaterial:
    """What a material gives the objects that use it."""

    # The `Material` in a model. Its colour goes in the slot, so that a new one needs no upload.
    material: Any
    color: dict[str, Any] | None
    style_name: str = DEFAULT_STYLE
    needs: VertexData = VertexData()
    images: tuple[Blob, ...] = ()
    # For each of the material's maps, by field: the name of its UV map.
    uv_names: tuple[tuple[str, str], ...] = ()


NO_MATERIAL = SlotMaterial(
    asset_pb2.Material(name="(no material)"), schema.color((0.8, 0.8, 0.8), linear=True))


def style_name(material: Any) -> str:
    name = name_of(material)
    return f"({name})" if name == DEFAULT_STYLE else name


def _style_vertex_data(style: Any) -> VertexData:
    parts = list(schema.messages_in(style))
    names = {part.name for part in parts if part.DESCRIPTOR.name == "Attribute"}
    tinted = any(getattr(part, "vertex_color", 0) for part in parts)
    return VertexData("" if tinted or "color" in names else None, frozenset(names - {"color"}))


def read_material(material: Any, images: Images) -> tuple[SlotMaterial, Entry | None]:
    """An evaluated material as a slot's, and its style if it has one."""
    settings, style, needs = material.chiaro, None, VertexData()
    if len(settings.layers):
        message, blobs = messages.style_message(material, images.blob)
        message.name = style_name(material)
        style, needs = Entry(message, blobs), _style_vertex_data(message)

    surface = nodes.surface_of(material)
    if style is not None and not settings.use_material_color:
        surface.color, color = nodes.ColorSource(), None
    else:
        color = schema.color((*surface.color.factor, surface.alpha), linear=True)
    if surface.color.attribute is not None:
        needs = VertexData(surface.color.attribute, needs.attributes)

    inner = asset_pb2.Material(
        name=name_of(material), cull_back_faces=material.use_backface_culling)
    if surface.alpha < 1 or surface.alpha_from_texture:
        mode, inner.alpha_cutoff = compat.alpha_mode(material)
        inner.alpha_mode = asset_pb2.Material.AlphaMode.Value(f"ALPHA_MODE_{mode.upper()}")
    maps, uv_names = [], []
    textures = {"base_color_map": surface.color.texture, "normal_map": surface.normal_texture}
    for field, texture in textures.items():
        blob = images.blob(texture.image) if texture and texture.image else None
        if blob is None:
            continue
        uv_name, transform = nodes.coordinates_of(texture)
        wrap = _WRAPS.get(texture.extension, "WRAP_CLAMP")
        getattr(inner, field).CopyFrom(asset_pb2.Material.Map(
            image=blob.digest, transform=transform, wrap_u=wrap, wrap_v=wrap,
            nearest=texture.interpolation == "Closest"))
        maps.append(blob)
        uv_names.append((field, uv_name))
    if inner.HasField("normal_map"):
        inner.normal_scale = surface.normal_strength
    name = DEFAULT_STYLE if style is None else style.message.name
    return SlotMaterial(inner, color, name, needs, tuple(maps), tuple(uv_names)), style


def vertex_data_of(slots: Sequence[SlotMaterial]) -> VertexData:
    colors = [slot.needs.colors for slot in slots if slot.needs.colors is not None]
    attributes = frozenset(name for slot in slots for name in slot.needs.attributes)
    return VertexData(colors[0] if colors else None, attributes)


def build_model(rest: RestMesh, slots: Sequence[SlotMaterial]) -> tuple[Blob, dict[str, Any]]:
    """The model of a mesh with these materials, and the fields of an `Object` that shows it."""
    by_section = [slots[min(index, len(slots) - 1)] for index in rest.sections]
    used = {slot.material.name: slot for slot in by_section}
    model = asset_pb2.Model(meshes=[rest.blob.digest])
    indices = [list(used).index(slot.material.name) for slot in by_section]
    model.nodes.add(name=space.NODE, mesh=0, materials=indices)
    for slot in used.values():
        model.materials.append(slot.material)
        for field, name in slot.uv_names:
            if name in rest.uv_names:
                getattr(model.materials[-1], field).uv_set = rest.uv_names.index(name)
    images = [image for slot in used.values() for image in slot.images]
    blob = Blob(asset_pb2.Asset(model=model).SerializeToString(), (rest.blob, *images))
    style = by_section[0].style_name
    fields = [
        {"name": name, "base_color": slot.color,
         "style": None if slot.style_name == style else slot.style_name}
        for name, slot in used.items()
    ]
    return blob, {"model": blob.digest, "style": style, "slots": fields}
