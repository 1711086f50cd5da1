"""Questions about Blender's objects and instances."""

from __future__ import annotations

import zlib
from typing import Any

import numpy as np

from ..entries import INSTANCE_MARK
from . import meshes

# For objects of these types, the depsgraph has the evaluated mesh as an instance of the object.
_MESH_MAKERS = {"CURVE", "FONT", "META", "SURFACE"}
_DEFORMERS = {
    "ARMATURE", "CAST", "CLOTH", "CURVE", "DISPLACE", "HOOK", "LAPLACIANDEFORM", "LATTICE",
    "MESH_CACHE", "MESH_DEFORM", "MESH_SEQUENCE_CACHE", "SHRINKWRAP", "SIMPLE_DEFORM", "SOFT_BODY",
    "SURFACE_DEFORM", "WARP", "WAVE",
}
_INSTANCERS = {"NODES", "PARTICLE_SYSTEM"}
_NO_ID = 2**31 - 1


def name_of(block: Any) -> str:
    """The original's name, since an evaluated data-block's own can be out of date."""
    return str(block.original.name_full)


def entry_name(instance: Any) -> str:
    own = name_of(instance.object)
    if not instance.is_instance:
        return own
    parent = instance.parent
    if parent.type in _MESH_MAKERS and name_of(parent) == own and (
            instance.persistent_id[:2] == (0, _NO_ID)):
        return own
    place = "-".join(str(part) for part in instance.persistent_id if part != _NO_ID)
    return INSTANCE_MARK.join((name_of(parent), own, place))


def address(block: Any) -> int:
    return int(block.original.as_pointer())


def addresses(depsgraph: Any) -> dict[str, int]:
    return {name_of(source): address(source) for source in depsgraph.objects}


def is_rigid(source: Any) -> bool:
    """Whether no keyframe or modifier can change the object's mesh."""
    return source.type == "MESH" and not source.modifiers and not (
        source.data.shape_keys or source.data.animation_data)


def checksum(mesh: Any) -> int:
    return zlib.crc32(meshes.read(mesh.vertices, "co", np.float32, 3).data)


def may_instance(source: Any) -> bool:
    """Whether a change to its geometry can add or remove instances."""
    return source.type != "MESH" or any(one.type in _INSTANCERS for one in source.modifiers)


def is_deformable(original: Any) -> bool:
    """Whether new vertices are a pose of the same mesh, rather than a new mesh."""
    return (
        original.mode == "EDIT" or getattr(original.data, "shape_keys", None) is not None
        or any(modifier.type in _DEFORMERS for modifier in original.modifiers))
