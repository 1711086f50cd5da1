"""Runs `chiaro-import` and unpacks its answer."""

import hashlib
import subprocess

import numpy as np

from support import TIMEOUT
from support.programs import program

from chiaro.v1 import asset_pb2, import_pb2


def answer(path, **options):
    done = subprocess.run(
        [program("chiaro-import"), path], capture_output=True, timeout=TIMEOUT, **options
    )
    assert (done.returncode, done.stderr) == (0, b"")
    return import_pb2.ImportResult.FromString(done.stdout)


def refusal(path):
    """Asserts that the file is refused in one line that names it, and gives the rest."""
    result = answer(path)
    assert result.error.startswith(f"{path}:"), result.error or "the file was accepted"
    assert "\n" not in result.error
    assert not result.blobs and not result.HasField("scene")
    return result.error.removeprefix(f"{path}:").strip()


def floats(data, width):
    return np.frombuffer(data, "<f4").reshape(-1, width)


class Mesh:
    def __init__(self, message):
        self.message = message
        self.positions = floats(message.positions, 3)
        self.normals = floats(message.normals, 3)
        self.colors = floats(message.colors, 4)
        self.uvs = [floats(uvs, 2) for uvs in message.uvs]
        self.triangles = np.frombuffer(message.indices, "<u4").reshape(-1, 3)
        self.sections = [section.triangle_count for section in message.sections]
        self.attributes = {one.name: floats(one.values, 1)[:, 0] for one in message.attributes}

    def at(self, position):
        """The one vertex there."""
        (index,) = np.flatnonzero(np.isclose(self.positions, position, atol=1e-5).all(1))
        return index

    def area_vectors(self):
        a, b, c = self.positions[self.triangles].astype(float).transpose(1, 0, 2)
        return np.cross(b - a, c - a) / 2

    def split_points(self):
        """The positions that have more than one normal."""
        shaded = np.unique(np.hstack([self.positions, self.normals]) + 0.0, axis=0)
        points, counts = np.unique(shaded[:, :3], axis=0, return_counts=True)
        return points[counts > 1]


def rotation_matrix(quaternion):
    x, y, z, w = np.array(quaternion) / np.linalg.norm(quaternion)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * w * cross + 2 * cross @ cross


class Imported:
    def __init__(self, path):
        self.result = answer(path)
        assert not self.result.error, self.result.error
        self.scene = self.result.scene
        self.warnings = [line.removeprefix(f"{path}: ") for line in self.result.warnings]
        self.blobs = {
            "sha256:" + hashlib.sha256(blob).hexdigest(): blob for blob in self.result.blobs
        }
        self.model = self.asset(self.scene.objects[0].model).model
        self.meshes = [Mesh(self.asset(digest).mesh) for digest in self.model.meshes]
        self.nodes = {node.name: node for node in self.model.nodes}
        self.materials = {material.name: material for material in self.model.materials}

    def asset(self, digest):
        return asset_pb2.Asset.FromString(self.blobs[digest])

    @property
    def mesh(self):
        (only,) = self.meshes
        return only

    def value(self, node, field, time):
        """A node's property at rest, or blended linearly between the first animation's keys."""
        fields = {"translation": [0, 0, 0], "rotation": [0, 0, 0, 1], "scale": [1, 1, 1]}
        kind = [*fields, "morph_weights"].index(field)
        for channel in self.model.animations[0].channels if time is not None else []:
            if self.model.nodes[channel.node].name == node.name and channel.property == kind:
                keys = np.reshape(channel.values, (len(channel.times), -1))
                return [np.interp(time, channel.times, column) for column in keys.T]
        return list(getattr(node, field)) or fields.get(field, [])

    def world_matrix(self, node, time=None):
        matrix = np.eye(4)
        matrix[:3, :3] = rotation_matrix(self.value(node, "rotation", time))
        matrix[:3, :3] *= self.value(node, "scale", time)
        matrix[:3, 3] = self.value(node, "translation", time)
        if node.HasField("parent"):
            return self.world_matrix(self.model.nodes[node.parent], time) @ matrix
        return matrix

    def node_points(self, node, time=None):
        """Its vertices in the world, morphed and skinned as glTF says."""
        mesh = self.meshes[node.mesh].message
        points = floats(mesh.positions, 3).astype(float)
        for target, weight in zip(mesh.morph_targets, self.value(node, "morph_weights", time)):
            points += weight * floats(target.positions, 3) if target.positions else 0
        matrices = self.world_matrix(node, time)
        if node.HasField("skin"):
            skin = self.model.skins[node.skin]
            bind = np.reshape(skin.inverse_bind_matrices, (-1, 4, 4)).transpose(0, 2, 1)
            bones = [self.world_matrix(self.model.nodes[i], time) for i in skin.joints] @ bind
            joints = np.frombuffer(mesh.joints, "<u2").reshape(len(points), -1)
            weights = floats(mesh.weights, joints.shape[1])
            matrices = (bones[joints] * weights[..., None, None]).sum(1)
        return (matrices[..., :3, :3] @ points[..., None])[..., 0] + matrices[..., :3, 3]

    def world_points(self, time=None):
        shown = [node for node in self.model.nodes if node.HasField("mesh")]
        return np.concatenate([self.node_points(node, time) for node in shown])


def gap(points, others):
    """How far the farthest point of either set is from the other set."""
    distances = np.linalg.norm(np.array(points)[:, None] - np.array(others), axis=-1)
    return max(distances.min(0).max(), distances.min(1).max())
