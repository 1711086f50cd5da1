"""Meshes with known shapes, as keyword arguments for `chiaro.mesh_blob`."""

import numpy as np


def unit(vectors):
    """Zero vectors stay zero."""
    vectors = np.asarray(vectors, float)
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(length > 0, length, 1)


def grid(surface, columns, rows):
    """Samples surface(u, v) -> (x, y, z) over the unit square, with its exact normals.

    The front is the side from which u runs right and v up.
    """
    u, v = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))

    def point(u, v):
        return np.stack(np.broadcast_arrays(*surface(u, v)), -1).reshape(-1, 3)

    step = 1e-6
    along_u = point(u + step, v) - point(u - step, v)
    along_v = point(u, v + step) - point(u, v - step)
    first = (np.arange(rows)[:, None] * (columns + 1) + np.arange(columns)).reshape(-1, 1)
    corners = np.array([0, 1, columns + 2, 0, columns + 2, columns + 1])
    return {
        "positions": point(u, v),
        "triangles": (first + corners).reshape(-1, 3),
        "normals": unit(np.cross(along_u, along_v)),
        "uvs": np.stack([u, 1 - v], -1).reshape(-1, 2),
    }


def height_field(height, cells=64):
    """z = height(x, y) over ±1, facing +z."""
    return grid(lambda u, v: (2 * u - 1, 2 * v - 1, height(2 * u - 1, 2 * v - 1)), cells, cells)


def bumpy_torus(triangles, phase=0.0):
    """About that many triangles within ±1.2, around the z axis."""
    def surface(u, v):
        around, across = 2 * np.pi * u, 2 * np.pi * v
        tube = 0.35 + 0.04 * np.sin(14 * around + phase) * np.sin(6 * across)
        ring = 0.8 + tube * np.cos(across)
        return ring * np.cos(around), ring * np.sin(around), tube * np.sin(across)

    rows = round((triangles / 4) ** 0.5)
    return grid(surface, round(triangles / 2 / rows), rows)


def cube():
    """Spans ±1, with a normal for each face."""
    faces = []
    for axis in range(3):
        for sign in (1, -1):
            def surface(u, v, axis=axis, sign=sign):
                return np.roll(np.stack([0 * u + sign, sign * (2 * u - 1), 2 * v - 1]), axis, 0)
            faces.append(grid(surface, 1, 1))
    return joined(*faces)


def joined(*meshes):
    starts = np.cumsum([0] + [len(mesh["positions"]) for mesh in meshes])
    whole = {name: np.concatenate([mesh[name] for mesh in meshes]) for name in meshes[0]}
    whole["triangles"] = np.concatenate(
        [np.asarray(mesh["triangles"]) + start for mesh, start in zip(meshes, starts)]
    )
    return whole


def split(mesh):
    """The same surface with no vertex shared between triangles."""
    order = mesh["triangles"].reshape(-1)
    apart = {name: values[order] for name, values in mesh.items() if name != "triangles"}
    return apart | {"triangles": np.arange(len(order)).reshape(-1, 3)}
