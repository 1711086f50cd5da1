"""Vectors, colours and images. Angles are degrees; the last axis holds the components."""

import numpy as np

from support.meshes import unit


def dot(a, b):
    return np.einsum("...i,...i", a, b)[..., None]


def mix(a, b, share):
    return a + (b - a) * share


def between(low, high, x):
    return np.clip((x - low) / (high - low), 0, 1)


def smoothstep(low, high, x):
    y = between(low, high, x)
    return y * y * (3 - 2 * y)


def sin(angle):
    return np.sin(np.radians(angle))


def cos(angle):
    return np.cos(np.radians(angle))


def acos(x):
    return np.degrees(np.arccos(np.clip(x, -1, 1)))


def reflect(vector, about):
    return 2 * dot(vector, about) * about - vector


def across(vector, normal):
    """The direction of the part of `vector` that is perpendicular to `normal`."""
    return unit(vector - dot(vector, normal) * normal)


def rotate(vector, axis, angle):
    along = dot(vector, axis) * axis
    return along + (vector - along) * cos(angle) + np.cross(axis, vector) * sin(angle)


def rotation_matrix(rotation):
    """From angles about x, then y, then z, or from a quaternion."""
    columns = np.eye(3)
    if len(rotation) == 4:
        quaternion = unit(rotation)
        return rotate(columns, unit(quaternion[:3]), 2 * acos(quaternion[3])).T
    for axis, angle in zip(np.eye(3), rotation):
        columns = rotate(columns, axis, angle)
    return columns.T


def to_linear(x):
    return np.where(x <= 0.04045, x / 12.92, ((np.abs(x) + 0.055) / 1.055) ** 2.4)


def to_srgb(x):
    return np.where(x <= 0.0031308, x * 12.92, 1.055 * np.abs(x) ** (1 / 2.4) - 0.055)


def luma(signal):
    return dot(signal, [0.2126, 0.7152, 0.0722]) if signal.shape[-1] == 3 else signal


def rgba(rgb, alpha):
    shape = np.broadcast_shapes(np.shape(rgb)[:-1], np.shape(alpha)[:-1])
    return np.concatenate(
        [np.broadcast_to(rgb, (*shape, 3)), np.broadcast_to(alpha, (*shape, 1))], -1
    )


def from_srgb(color, space):
    return rgba(to_linear(color[..., :3]), color[..., 3:]) if space == "linear" else color


def parse_color(text, space):
    if text.startswith("color(srgb-linear"):
        rgb = np.array([float(word) for word in text[:-1].split()[1:]])
        return rgba(rgb if space == "linear" else to_srgb(rgb), 1.0)
    return from_srgb(np.array(list(bytes.fromhex(text[1:].ljust(8, "f")))) / 255, space)


def sample(image, right, down):
    """Bilinear, with the image spanning 0 to 1 and held at its border."""
    height, width, _ = image.shape
    x = np.clip(np.nan_to_num(right) * width - 0.5, 0, width - 1)
    y = np.clip(np.nan_to_num(down) * height - 0.5, 0, height - 1)
    column = np.minimum(x.astype(int), width - 2)
    row = np.minimum(y.astype(int), height - 2)

    def line(at):
        left, right = (image[at[..., 0], column[..., 0] + i] / 255 for i in (0, 1))
        return mix(left, right, x - column)

    return mix(line(row), line(row + 1), y - row)
