"""Rendered silhouettes of animated models, against Blender's import of the same files."""

import json

import numpy as np
import pytest
from PIL import Image, ImageDraw

from gltf_writer import SQUARE
from imported import Imported, rotation_matrix

SIZE = 256
FINER = 8
SAMPLES = {
    "gltf/AnimatedMorphCube/glTF-Binary/AnimatedMorphCube.glb": [0.5, 2, 3.25],
    "gltf/CesiumMan/glTF-Binary/CesiumMan.glb": [0.25, 0.8, 1.5],
    "gltf/Fox/glTF-Binary/Fox.glb": [0.25, 1.2, 2.5],
    "gltf/RiggedSimple/glTF-Binary/RiggedSimple.glb": [0.25, 1, 1.6],
    "gltf/SimpleMorph/glTF-Embedded/SimpleMorph.gltf": [0.5, 1.7, 3],
}
EXPORTS = {name: [0, 0.3, 0.5, 0.9] for name in ("y_up.fbx", "z_up.fbx", "scene.glb")}
# From the front right and above, so that no axis is hidden.
VIEW = [-0.12, 0.37, 0.05, 0.92]


def blender_poses(blender, folder, models, scratch):
    jobs = [[str(folder / name), times] for name, times in models.items()]
    (scratch / "jobs.json").write_text(json.dumps(jobs))
    blender("blender_triangles.py", scratch / "jobs.json", scratch / "poses.npz")
    return np.load(scratch / "poses.npz")


@pytest.fixture(scope="module")
def sample_poses(blender, assets, tmp_path_factory):
    return blender_poses(blender, assets, SAMPLES, tmp_path_factory.mktemp("samples"))


@pytest.fixture(scope="module")
def export_poses(blender, exported, tmp_path_factory):
    return blender_poses(blender, exported, EXPORTS, tmp_path_factory.mktemp("exports"))


def overlap(draw, model, time, triangles, view=VIEW, **settings):
    """Intersection over union of the model's rendered silhouette and that of the triangles."""
    axes = rotation_matrix(view)
    seen = triangles @ axes
    low, high = seen.min((0, 1)), seen.max((0, 1))
    centre, height = (low + high) / 2, 1.2 * (high - low)[:2].max()
    picture = Image.new("L", (SIZE * FINER,) * 2)
    for corners in ((seen - centre)[..., :2] * [1, -1] / height + 0.5) * SIZE * FINER:
        ImageDraw.Draw(picture).polygon(corners.ravel().tolist(), fill=255)
    expected = np.array(picture.reduce(FINER)) > 127
    eye = axes @ (centre + [0, 0, 3 * np.linalg.norm(high - low)])
    camera = {"position": eye.tolist(), "rotation": view, "ortho_height": float(height)}
    rendered = draw(model, size=SIZE, time=time, camera=camera, **settings)[..., 3] > 127
    return (rendered & expected).sum() / (rendered | expected).sum()


def check_silhouettes(draw, model, times, poses):
    for time in times:
        assert overlap(draw, model, time, poses[f"{model.name} {time}"]) >= 0.97, time
    # The measure must be able to tell two poses apart.
    assert overlap(draw, model, times[0], poses[f"{model.name} {times[1]}"]) < 0.97


@pytest.mark.parametrize("name", SAMPLES)
def test_sample_models_move_as_in_blender(draw, assets, sample_poses, name):
    check_silhouettes(draw, assets / name, SAMPLES[name], sample_poses)


@pytest.mark.parametrize("name", EXPORTS)
def test_exported_models_move_as_in_blender(draw, exported, export_poses, name):
    check_silhouettes(draw, exported / name, EXPORTS[name], export_poses)


def by_the_specification(channel, time):
    keys = np.reshape(channel.values, (len(channel.times), -1))
    at = np.searchsorted(channel.times, time, side="right") - 1
    span = channel.times[at + 1] - channel.times[at]
    t = (time - channel.times[at]) / span
    if channel.interpolation == channel.INTERPOLATION_STEP:
        return keys[at]
    if channel.interpolation == channel.INTERPOLATION_CUBIC:
        (_, start, leaving), (arriving, end, _) = keys[at:at + 2].reshape(2, 3, -1)
        return ((2 * t**3 - 3 * t**2 + 1) * start + (t**3 - 2 * t**2 + t) * span * leaving
                + (3 * t**2 - 2 * t**3) * end + (t**3 - t**2) * span * arriving)
    start, end = keys[at:at + 2]
    if channel.property != channel.PROPERTY_ROTATION:
        return (1 - t) * start + t * end
    angle = np.arccos(abs(start @ end))
    return np.sin((1 - t) * angle) * start + np.sin(t * angle) * np.copysign(1, start @ end) * end


@pytest.mark.parametrize("index", range(9))
def test_each_interpolation_by_name(draw, assets, index):
    model = assets / "gltf/InterpolationTest/glTF-Binary/InterpolationTest.glb"
    imported = Imported(model)
    animation = imported.model.animations[index]
    (channel,) = animation.channels
    node = imported.model.nodes[channel.node]
    others = {other.name: {"visible": False} for other in imported.model.nodes
              if other.HasField("mesh") and other.name != node.name}
    for time in (0.1, 0.95):
        getattr(node, ["translation", "rotation", "scale"][channel.property])[:] = (
            by_the_specification(channel, time))
        triangles = imported.node_points(node)[imported.meshes[node.mesh].triangles]
        assert overlap(draw, model, time, triangles, animation=animation.name, nodes=others) >= 0.97


def test_cubic_tangents_count(draw, gltf, write):
    still = [0, 0, 0]
    node = gltf.show(gltf.square())
    gltf.animate(node, "translation", [0, 2], [still, still, [4, 0, 0], [0, 4, 0], still, still],
                 "CUBICSPLINE")
    halfway = np.add(SQUARE, [1, -1, 0])[[[0, 1, 2], [0, 2, 3]],]
    assert overlap(draw, write("cubic.glb", gltf.binary()), 1, halfway) >= 0.97
