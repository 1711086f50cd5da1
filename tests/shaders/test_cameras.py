"""Cameras, and where objects stand."""

import numpy as np
import pytest

from stage import BASE, FRONT, PERSPECTIVE, WIDE, assert_close, ball, probe, wall

NORMALS = probe("normal", -1, 1)
SHINE = {"primitive": {"specularity": 0.7, "falloff": 40}}


@pytest.mark.parametrize("size", [(128, 72), (61, 97)])
@pytest.mark.parametrize("camera", [
    WIDE,
    WIDE | {"position": [3, 2, -4], "target": [0.5, 0.2, 0]},
    WIDE | {"shift": [0.2, -0.1]},
    WIDE | {"zoom": 1.7},
    PERSPECTIVE,
    PERSPECTIVE | {"position": [0, 0.3, 1.6], "fov": 110},
    PERSPECTIVE | {"position": [0, 0, 300], "fov": 0.5},
    PERSPECTIVE | {"up": [1, 0.2, 0]},
    PERSPECTIVE | {"shift": [-0.15, 0.2]},
    PERSPECTIVE | {"zoom": 0.6},
    PERSPECTIVE | {"orbit": [50, 20]},
    {"position": [0, 0, 5], "target": [0, 0, 0]},
    {"position": [2, 2, 4], "rotation": [-22, 28, 10], "fov": 40},
], ids=str)
def test_camera(stage, camera, size):
    stage.check(ball(BASE, SHINE, camera=camera), size)


@pytest.mark.parametrize("shape", [ball, wall])
@pytest.mark.parametrize("placed", [
    {"translation": [0.4, -0.3, 0.5]},
    {"scale": [1.3, 0.6, 0.9], "rotation": [20, 35, 50]},
    {"scale": [-1, 0.7, 1], "rotation": [0, 0, 30]},
    {"scale": [0.5, 1, 1], "rotation": [0.1, 0.3, 0.2, 0.9], "translation": [0.3, 0, 0]},
    {"scale": -0.8},
    {"rotation": [0, 170, 0]},
], ids=str)
def test_placing(stage, shape, placed):
    stage.check(shape(NORMALS, camera=PERSPECTIVE, placed=placed))


def test_normals_flip_on_back_faces(stage):
    inside = {"position": [0, 0, 0], "target": [0, 0, -1], "fov": 20}
    pixels = stage.render(ball(probe("facing"), camera=inside))
    assert_close(pixels, 255)


@pytest.mark.parametrize("camera", [WIDE, {"position": [0, 0, 5], "target": [0, 0, 0], "fov": 40}])
def test_near_and_far_clip(stage, camera):
    document = wall(probe("depth", 4, 6), camera=camera, placed={"rotation": [50, 0, 0]})
    whole = stage.render(document)
    clipped = stage.again(overrides={"camera.near": 4.6, "camera.far": 5.4})
    depth = 4 + 2 * whole[..., 0] / 255
    clear = (whole[..., 3] > 0) & (np.abs(np.abs(depth - 5) - 0.4) > 0.01)
    assert_close(clipped[..., 3], 255 * (np.abs(depth - 5) < 0.4), clear, 0)
    assert 0 < clipped[..., 3].sum() < 0.7 * whole[..., 3].sum()


@pytest.mark.parametrize("size", [(128, 72), (72, 128)])
@pytest.mark.parametrize("scale, place", [(1, 0), (1e-6, 0), (1e6, 0), (1, 1e5), (1e-3, 100)])
def test_without_a_camera_the_model_is_framed(stage, size, scale, place):
    document = ball(NORMALS)
    del document["camera"]
    expected = stage.render(document, size)
    covered = expected[..., 3] > 0
    assert not covered[[0, -1]].any() and not covered[:, [0, -1]].any()
    assert covered.sum(0).max() > min(size) / 2

    document["objects"]["it"] |= {"scale": scale, "translation": [place, -place, place]}
    differs = np.abs(stage.render(document, size) - expected).max(-1) > 2
    assert differs.sum() <= 4


def test_a_camera_may_look_straight_down(stage):
    pixels = stage.render(ball(probe("facing"), camera=FRONT | {"position": [0, 5, 0]}))
    stage.check(ball(probe("facing")), pixels=pixels)
