"""The daemon's channels as Blender's render passes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from . import compat
from .client import asset_pb2
from .entries import DEFAULT_STYLE, Entries
from .settings import style_files
from .settings.groups import label

Plane = NDArray[np.float32]

_LONGEST_NAME = 63


@dataclass(frozen=True)
class Pass:
    name: str
    # What to ask the daemon for, and the channels that it then gives.
    request: str
    channels: tuple[str, ...]
    letters: str
    # Whether it holds data, such as depth or ids, that must not be filtered.
    is_data: bool = False

    @property
    def socket(self) -> str:
        return {"XYZ": "VECTOR", "RGB": "COLOR"}.get(self.letters, "VALUE")


COMBINED = Pass("Combined", "", tuple("RGBA"), "RGBA")


def chosen_passes(view_layer: Any) -> list[Pass]:
    own = view_layer.chiaro
    offered = [
        (view_layer.use_pass_z, Pass("Depth", "depth", ("depth.Z",), "Z", True)),
        (view_layer.use_pass_normal,
         Pass("Normal", "normal", ("normal.X", "normal.Z", "normal.Y"), "XYZ", True)),
        (view_layer.use_pass_object_index,
         Pass(compat.OBJECT_INDEX_PASS, "object", ("object_id.X",), "X", True)),
        (view_layer.use_pass_material_index,
         Pass(compat.MATERIAL_INDEX_PASS, "material", ("material_id.X",), "X", True)),
        (own.use_pass_lines, Pass("Lines", "lines", ("lines.A",), "X")),
        (own.use_pass_shadow, Pass("Key Shadow", "shadow", ("shadow.A",), "X")),
    ]
    passes = [one for is_on, one in offered if is_on]
    for signal in sorted(own.signal_passes):
        passes.append(Pass(label(signal), signal, tuple(f"{signal}.{c}" for c in "RGB"), "RGB"))
    if own.use_pass_layers:
        layers = {one.name for material in bpy.data.materials for one in material.chiaro.layers}
        for layer in sorted(layers.union(style_files.builtin_layer_names(DEFAULT_STYLE))):
            # In an EXR file a dot would end the name.
            name = f"Layer {layer}".replace(".", "_").encode()[:_LONGEST_NAME]
            passes.append(Pass(name.decode(errors="ignore"), "layers", (f"layer_{layer}.A",), "X"))
    return passes


def pass_indices(document: Any, entries: Entries, owners: Mapping[str, str]) -> dict[str, Plane]:
    """For the passes of ids: Blender's Pass Index for each of the daemon's numbers."""
    of_object = {one.name_full: one.pass_index for one in bpy.data.objects}
    of_material = {one.name_full: one.pass_index for one in bpy.data.materials}
    objects = [of_object.get(owners.get(one.name, ""), 0) for one in document.objects]
    # The daemon counts materials in the order of the objects, which has others' after Blender's.
    materials = dict.fromkeys(
        material.name for one in document.objects
        if one.visible and (entry := entries.get(("objects", one.name)))
        for material in asset_pb2.Asset.FromString(entry.blobs[0].data).model.materials)
    return {
        "object": np.array([0, *objects, 0], np.float32),
        "material": np.array([0, *(of_material.get(one, 0) for one in materials), 0], np.float32),
    }


def _resampled(plane: Plane, size: int, axis: int, is_data: bool) -> Plane:
    """From square pixels to fewer, longer ones."""
    count = plane.shape[axis]
    if count == size:
        return plane
    edges = np.linspace(0, count, size + 1)
    if is_data:
        return plane.take(((edges[:-1] + edges[1:]) / 2).astype(int), axis)
    rows = np.moveaxis(plane, axis, 0)
    sums = np.concatenate([np.zeros_like(rows[:1]), rows.cumsum(0, np.float64)])
    whole = np.minimum(edges.astype(int), count - 1)
    upto = sums[whole] + (edges - whole)[:, None, None] * rows[whole]
    means: Plane = np.moveaxis(np.diff(upto, axis=0) * size / count, 0, axis).astype(np.float32)
    return means


def plane_of(
    one: Pass, channels: Mapping[str, Plane], size: tuple[int, int], indices: Mapping[str, Plane]
) -> Plane:
    """Height x width x channels, bottom row first."""
    nothing = np.zeros_like(channels["A"])
    plane = np.stack([channels.get(name, nothing)[::-1] for name in one.channels], axis=-1)
    if one.request == "normal":
        plane[..., 1] *= -1
    if one.request in indices:
        plane = indices[one.request].take(plane.astype(int), mode="clip")
    return _resampled(_resampled(plane, size[1], 0, one.is_data), size[0], 1, one.is_data)
