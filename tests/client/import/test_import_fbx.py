"""FBX and Collada, against where Blender had things and against FBX's own transform formula."""

import numpy as np
import pytest

from fbx_text import POINTS, fbx_text
from imported import Imported, gap, refusal, rotation_matrix

EXPORTS = ["y_up.fbx", "z_up.fbx", "scene.dae", "scene.glb"]


@pytest.mark.parametrize("name", EXPORTS)
def test_poses_match_the_exporter(exported, truth, name):
    imported = Imported(exported / name)
    for time, points in truth["unmorphed" if name.endswith(".dae") else "points"].items():
        assert gap(imported.world_points(float(time)), points) < 2e-3, time


@pytest.mark.parametrize("name", EXPORTS)
def test_camera_matches_the_exporter(exported, truth, name):
    scene = Imported(exported / name).scene
    assert scene.camera.fov == pytest.approx(truth["fov"], abs=0.01)
    (track,) = [track for track in scene.tracks if track.target == "camera.position"]
    times = [key.time for key in track.keys]
    columns = np.transpose([key.value.numbers for key in track.keys])
    for time, pose in truth["cameras"].items():
        position = [np.interp(float(time), times, column) for column in columns]
        assert position == pytest.approx(pose["position"], abs=1e-3)
        _, up, backward = rotation_matrix(scene.camera.rotation).T
        assert [*up, *-backward] == pytest.approx(pose["up"] + pose["forward"], abs=1e-4)


@pytest.mark.parametrize("name", EXPORTS)
def test_lights_match_the_exporter(exported, truth, name):
    lights = {light.name.lower(): light for light in Imported(exported / name).scene.lights}
    assert lights["spot"].position == pytest.approx(truth["spot"]["position"], abs=1e-4)
    assert lights["spot"].aim == pytest.approx(truth["spot"]["forward"], abs=1e-4)
    assert lights["spot"].spot.angle == pytest.approx(25, abs=1e-3)
    assert -np.array(lights["sun"].direction) == pytest.approx(truth["sun"]["forward"], abs=1e-4)


@pytest.mark.parametrize("name", EXPORTS)
def test_materials_are_sections_of_one_mesh(exported, name):
    imported = Imported(exported / name)
    resting = ["not read: blend shapes' weights at rest"] if name.endswith(".fbx") else []
    assert imported.warnings == resting
    arm = imported.nodes["arm"]
    assert imported.meshes[arm.mesh].sections == [80, 48]
    sleeve, skin = (imported.model.materials[index] for index in arm.materials)
    assert (sleeve.name, skin.name) == ("sleeve", "skin")
    assert sleeve.base_color == pytest.approx([0.8, 0.1, 0.1, 1])
    (unpainted,) = imported.nodes["box"].materials
    assert not imported.model.materials[unpainted].base_color


def moved(offset):
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return matrix


def turned(degrees):
    matrix = np.eye(4)
    for axis, angle in zip(np.eye(3), np.radians(degrees)):
        turn = rotation_matrix([*axis * np.sin(angle / 2), np.cos(angle / 2)])
        matrix[:3, :3] = turn @ matrix[:3, :3]
    return matrix


def fbx_points(values):
    def of(name):
        return np.array(values.get(name, [0, 0, 0]))

    matrix = (
        moved(of("Lcl Translation") + of("RotationOffset") + of("RotationPivot"))
        @ turned(of("PreRotation")) @ turned(of("Lcl Rotation")) @ turned(of("PostRotation")).T
        @ moved(of("ScalingPivot") - of("RotationPivot"))
        @ np.diag([*values.get("Lcl Scaling", [1, 1, 1]), 1])
        @ moved(of("GeometricTranslation") - of("ScalingPivot"))
    )
    return np.array(POINTS) @ matrix[:3, :3].T + matrix[:3, 3]


PLACED = {"Lcl Translation": [1, 2, 3], "Lcl Rotation": [10, 20, 30], "Lcl Scaling": [2, 1, 1]}
CURVES = {
    "Lcl Translation": [[1, 2, 3], [4, 0, 1], [0, 0, 0]],
    "Lcl Rotation": [[10, 20, 30], [50, 20, 0], [0, 70, 10]],
    "Lcl Scaling": [[2, 1, 1], [1, 3, 1], [1, 1, 1]],
}


@pytest.mark.parametrize("pivots", [
    {},
    {"PreRotation": [0, 0, 40]},
    {"PreRotation": [30, 0, 0], "PostRotation": [0, 25, 0]},
    {"RotationPivot": [1, 1, 0], "ScalingPivot": [0, 1, 0], "RotationOffset": [0, 0, 2]},
    {"GeometricTranslation": [0, 0, 5]},
    {"GeometricTranslation": [0, 0, 5], "PreRotation": [0, 0, 40]},
    {"RotationPivot": [1, 1, 0], "PreRotation": [30, 0, 0], "PostRotation": [0, 25, 0]},
], ids=lambda pivots: "-".join(pivots))
@pytest.mark.parametrize("rest", [PLACED, {}], ids=["placed", "at_origin"])
@pytest.mark.parametrize("animated", [["Lcl Rotation"], list(CURVES)], ids=["turning", "moving"])
def test_pivots_hold_at_rest_and_in_motion(write, pivots, rest, animated):
    curves = {name: CURVES[name] for name in animated}
    imported = Imported(write("pivots.fbx", fbx_text(rest | pivots, curves)))
    assert gap(imported.world_points(), fbx_points(rest | pivots)) < 1e-4
    for second in range(3):
        keyed = {name: keys[second] for name, keys in curves.items()}
        assert gap(imported.world_points(second), fbx_points(rest | pivots | keyed)) < 1e-4


def test_units_become_metres(write):
    imported = Imported(write("inches.fbx", fbx_text(unit=2.54)))
    assert imported.world_points().max(0) == pytest.approx([0.0254, 0.0508, 0])
    assert "flèche" in imported.nodes


def test_bad_index_is_refused(write):
    assert "out of range" in refusal(write("bad.fbx", fbx_text(indices=(0, 7, -3))))
