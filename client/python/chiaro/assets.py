"""Blobs made from arrays, ready for `Server.upload`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chiaro.v1 import asset_pb2


def _rows(name: str, values: ArrayLike | None, width: int, dtype: str = "<f4") -> bytes:
    if values is None:
        return b""
    array = np.asarray(values)
    if array.ndim > 1 and array.shape[-1] != width or array.size % width != 0:
        raise ValueError(f"{name} needs {width} numbers to a row, but its shape is {array.shape}")
    return array.astype(dtype).tobytes()


def mesh_blob(
    positions: ArrayLike,
    triangles: ArrayLike,
    *,
    normals: ArrayLike | None = None,
    tangents: ArrayLike | None = None,
    uvs: ArrayLike | None = None,
    colors: ArrayLike | None = None,
    attributes: Mapping[str, ArrayLike] | None = None,
    sections: Sequence[int] = (),
) -> bytes:
    """A mesh that can stand as an object's `model`.

    Triangles are counter-clockwise from the front, and colours are linear RGBA. `sections` counts
    the triangles of each material slot; the slots are named "0", "1" and so on.
    """
    mesh = asset_pb2.Mesh(
        positions=_rows("positions", positions, 3),
        indices=_rows("triangles", triangles, 3, "<u4"),
        normals=_rows("normals", normals, 3),
        tangents=_rows("tangents", tangents, 4),
        uvs=[] if uvs is None else [_rows("uvs", uvs, 2)],
        colors=_rows("colors", colors, 4),
        sections=[{"triangle_count": count} for count in sections],
        attributes=[
            {"name": name, "values": _rows(name, values, 1)}
            for name, values in (attributes or {}).items()
        ],
    )
    return bytes(asset_pb2.Asset(mesh=mesh).SerializeToString())


def vertices_message(positions: ArrayLike, normals: ArrayLike | None) -> Any:
    return asset_pb2.Vertices(
        positions=_rows("positions", positions, 3), normals=_rows("normals", normals, 3)
    )


def vertices_blob(positions: ArrayLike, normals: ArrayLike | None = None) -> bytes:
    """New vertices for an object's `vertices`."""
    return bytes(asset_pb2.Asset(vertices=vertices_message(positions, normals)).SerializeToString())


def image_blob(pixels: ArrayLike) -> bytes:
    """An image from sRGB bytes, top row first: height x width, alone or x RGB or x RGBA."""
    array = np.asarray(pixels)
    if array.ndim == 2:
        array = np.stack([array] * 3, axis=-1)
    if array.dtype != np.uint8 or array.ndim != 3 or array.shape[2] not in (3, 4):
        raise ValueError(
            f"an image is uint8 and grey, RGB or RGBA, not {array.dtype} of shape {array.shape}"
        )
    height, width, channels = array.shape
    rgba = np.full((height, width, 4), 255, np.uint8)
    rgba[..., :channels] = array
    image = asset_pb2.RawImage(width=width, height=height, pixels=rgba.tobytes())
    return bytes(asset_pb2.Asset(image=image).SerializeToString())
