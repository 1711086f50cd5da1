"""Evaluated meshes as blobs, and as new vertices for a blob that was made before."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import compat
from ..client import asset_pb2
from ..entries import Blob, Pose
from . import space

_MAX_UV_SETS = 8


@dataclass(frozen=True)
class VertexData:
    """What materials read of a mesh. Unread colours are left out, since they would tint it."""

    # The colour attribute; "" is the mesh's default one.
    colors: str | None = None
    attributes: frozenset[str] = frozenset()


@dataclass(frozen=True, eq=False)
class RestMesh:
    """A mesh as it was uploaded. Later poses replace only its positions and normals."""

    blob: Blob
    pose: Pose
    # A hash of everything but positions and normals.
    signature: bytes
    # The material index of each submesh.
    sections: tuple[int, ...]
    uv_names: tuple[str, ...]
    # Blender keeps normals and UVs at faces' corners. A vertex here stands for those that agree.
    corner_of_vertex: NDArray[np.intp]
    vertex_of_corner: NDArray[np.intp]


@dataclass(frozen=True)
class Shape:
    rest: RestMesh
    pose: Pose | None


def read(collection: Any, name: str, dtype: Any, width: int = 1) -> NDArray[Any]:
    values = np.empty(len(collection) * width, dtype)
    collection.foreach_get(name, values)
    return values.reshape(-1, width) if width > 1 else values


def _finite(values: NDArray[np.float32]) -> NDArray[np.float32]:
    return values if np.isfinite(values).all() else np.nan_to_num(values, posinf=0, neginf=0)


class _Corners:
    """A mesh's data, at each corner of each face."""

    def __init__(self, mesh: Any, groups: Any, needs: VertexData) -> None:
        self.vertices = read(mesh.loops, "vertex_index", np.int32)
        self.face_sizes = read(mesh.polygons, "loop_total", np.int32)
        self.smooth = read(mesh.polygons, "use_smooth", bool)
        self.materials = read(mesh.polygons, "material_index", np.int32)
        layers = sorted(mesh.uv_layers, key=lambda layer: not layer.active_render)[:_MAX_UV_SETS]
        self.uvs = {layer.name: _finite(read(layer.data, "uv", np.float32, 2)) for layer in layers}
        self.colors = None if needs.colors is None else self._colors(mesh, needs.colors)
        numbers = {name: self._numbers(mesh, groups, name) for name in sorted(needs.attributes)}
        self.attributes = {name: values for name, values in numbers.items() if values is not None}
        self.points = space.vectors(_finite(read(mesh.vertices, "co", np.float32, 3)))
        self.normals = _finite(compat.corner_normals(mesh))

    def _per_corner(self, attribute: Any, values: NDArray[Any]) -> NDArray[Any] | None:
        if attribute.domain == "POINT":
            return _finite(values[self.vertices])
        if attribute.domain == "FACE":
            return _finite(np.repeat(values, self.face_sizes, axis=0))
        return _finite(values) if attribute.domain == "CORNER" else None

    def _colors(self, mesh: Any, name: str) -> NDArray[Any] | None:
        layers = mesh.color_attributes
        if not len(layers):
            return None
        layer = layers.get(name) or layers[min(max(layers.render_color_index, 0), len(layers) - 1)]
        return self._per_corner(layer, read(layer.data, "color", np.float32, 4))

    def _numbers(self, mesh: Any, groups: Any, name: str) -> NDArray[Any] | None:
        attribute = mesh.attributes.get(name)
        if attribute is not None and attribute.data_type == "FLOAT":
            return self._per_corner(attribute, read(attribute.data, "value", np.float32))
        index = groups.find(name)
        if index < 0:
            return None
        weights = [sum(g.weight for g in v.groups if g.group == index) for v in mesh.vertices]
        spread: NDArray[Any] = np.array(weights, np.float32)[self.vertices]
        return spread

    def values(self) -> list[NDArray[Any]]:
        colors = [] if self.colors is None else [self.colors]
        return [*self.uvs.values(), *colors, *self.attributes.values()]

    def signature(self) -> bytes:
        digest = hashlib.sha1(repr((list(self.uvs), list(self.attributes))).encode())
        for array in (self.vertices, self.face_sizes, self.smooth, self.materials, *self.values()):
            digest.update(array.data)
        return digest.digest()

    def pose(self, corners: NDArray[np.intp]) -> Pose:
        return Pose(self.points[self.vertices[corners]], space.vectors(self.normals[corners]))

    def merge(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Numbers the vertices by their first corners, which are the same in any pose."""
        faces = np.arange(1, len(self.smooth) + 1, dtype=np.uint64)
        # Flat faces stay apart even while they lie in one plane, as they may bend later.
        mixed = np.repeat(faces * ~self.smooth, self.face_sizes)
        for array in (self.vertices, self.normals, *self.values()):
            # Adding 0 makes -0.0 the same as 0.0.
            for column in (array + 0).view(np.uint32).reshape(len(mixed), -1).T:
                mixed *= np.uint64(0x9E3779B97F4A7C15)
                mixed ^= mixed >> np.uint64(29)
                mixed += column
        _, firsts, groups = np.unique(mixed, return_index=True, return_inverse=True)
        order = np.argsort(firsts)
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        return firsts[order], places[groups]


def _rest(mesh: Any, corners: _Corners, signature: bytes) -> RestMesh:
    firsts, vertex_of_corner = corners.merge()
    mesh.calc_loop_triangles()
    triangles = vertex_of_corner[read(mesh.loop_triangles, "loops", np.int32, 3)]
    materials = np.repeat(corners.materials, corners.face_sizes - 2)
    sections, counts = np.unique(materials, return_counts=True)
    pose = corners.pose(firsts)
    flip, lift = np.array([1, -1], "<f4"), np.array([0, 1], "<f4")
    message = asset_pb2.Mesh(
        positions=pose.positions.tobytes(),
        normals=pose.normals.tobytes(),
        indices=triangles[np.argsort(materials, kind="stable")].astype("<u4").tobytes(),
        uvs=[(uvs[firsts] * flip + lift).tobytes() for uvs in corners.uvs.values()],
        colors=b"" if corners.colors is None else corners.colors[firsts].tobytes(),
        sections=[{"triangle_count": count} for count in counts.tolist()],
        attributes=[
            {"name": name, "values": values[firsts].tobytes()}
            for name, values in corners.attributes.items()
        ],
    )
    blob = Blob(asset_pb2.Asset(mesh=message).SerializeToString())
    return RestMesh(
        blob, pose, signature, tuple(sections.tolist()), tuple(corners.uvs), firsts,
        vertex_of_corner)


def _reposed(before: Shape, corners: _Corners) -> Shape | None:
    """None if the mesh has creased where its vertices are shared."""
    rest = before.rest
    shared = corners.normals[rest.corner_of_vertex[rest.vertex_of_corner]]
    if np.abs(shared - corners.normals).max() > 0.01:
        return None
    pose = corners.pose(rest.corner_of_vertex)
    if pose.equals(rest.pose):
        return Shape(rest, None)
    return before if before.pose and pose.equals(before.pose) else Shape(rest, pose)


def read_shape(source: Any, needs: VertexData, before: Shape | None, deforms: bool) -> Shape | None:
    """An evaluated object's faces, if it has any.

    Where only the vertices differ from `before`, and it `deforms`, the result has the same rest.
    """
    mesh = source.to_mesh()
    try:
        if mesh is None or not len(mesh.polygons):
            return None
        corners = _Corners(mesh, source.vertex_groups, needs)
        signature = corners.signature()
        if before is not None and before.rest.signature == signature:
            shape = _reposed(before, corners)
            if shape is not None and (deforms or shape.pose is None):
                return shape
        return Shape(_rest(mesh, corners, signature), None)
    finally:
        source.to_mesh_clear()
