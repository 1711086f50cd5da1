"""A look holds at any resolution, at any scale of the scene, and in slow motion."""

import numpy as np
import pytest

from stage import BASE, PERSPECTIVE, assert_close, ball, painted, probe, shrunk
from support import meshes

WHITE = {"name": "base", "color": "#ffffff"}
CAMERA = PERSPECTIVE | {"position": [1, 1.5, 4.2]}


def hatching(stage, mapping, size):
    strokes = stage.image(painted(lambda x, y: [0.5 + 2 * np.sin(4 * np.pi * (x + y))] * 3))
    image = {"source": strokes, "mapping": mapping, "scale": 6 * size}
    return [{"tones": {"basis": "linear", "controls": [{"image": image}, "#ffffff"]}}]


# Each gives a look's layers, with its measure in px multiplied by `size`.
LOOKS = {
    "enhancement": lambda stage, size: [
        BASE,
        {"primitive": {"extent": 30, "cutoff": 30, "enhancement": 60, "transition": 30 * size}},
    ],
    "curvature": lambda stage, size: [probe({"curvature": {"scale": 8 * size}}, -0.02, 0.02)],
    "relief": lambda stage, size: [probe({"relief": {"map": "signed", "gain": 20 * size}}, -1, 1)],
    "coarse relief": lambda stage, size: [probe({"relief": {"scale": 10 * size, "gain": 40}})],
    "exaggerated": lambda stage, size: [probe({"exaggerated": {"sharpness": 4 * size}})],
    "edge": lambda stage, size: [probe({"edge": {"thickness": 20 * size}})],
    "lines": lambda stage, size: [WHITE, {"lines": {"width": 4 * size}}],
    "triplanar hatching": lambda stage, size: hatching(stage, "triplanar", size),
    "screen hatching": lambda stage, size: hatching(stage, "screen", size),
}


def torus(stage, look, size=1, scale=1, baked=False):
    """`baked` scales the mesh's own coordinates, as a model in other units has them."""
    mesh = meshes.bumpy_torus(40_000)
    mesh["positions"] *= scale if baked else 1
    return ball(
        *LOOKS[look](stage, size),
        model=stage.mesh(mesh),
        placed={"scale": 1 if baked else scale},
        camera=CAMERA | {"position": np.multiply(CAMERA["position"], scale)},
        key={"position": np.multiply([-2, 3, 3], scale)},
    )


@pytest.mark.parametrize("look", LOOKS)
def test_540_and_2160_lines_look_the_same(stage, look):
    # An upright strip, since px go by the frame's height.
    high = shrunk(stage.render(torus(stage, look), (720, 2160)), 8)
    low = shrunk(stage.again((180, 540), 8), 2)
    other = shrunk(stage.render(torus(stage, look, 2), (180, 540), 8), 2)
    difference = np.abs(low - high).mean()
    assert difference < 2
    # A measure that went by pixels would be off by a factor of 4; this is a factor of 2.
    assert difference < 0.3 * np.abs(other - high).mean()


@pytest.mark.parametrize("look", LOOKS)
@pytest.mark.parametrize("baked", [False, True], ids=["placed", "baked"])
def test_scenes_scaled_by_a_thousand_look_the_same(stage, look, baked):
    expected = stage.render(torus(stage, look), (135, 270))
    for scale in (0.001, 1000):
        pixels = stage.render(torus(stage, look, scale=scale, baked=baked), (135, 270))
        assert np.mean(np.abs(pixels - expected).max(-1) > 2) < 0.002, scale


def test_a_scene_far_from_the_origin_looks_the_same(stage):
    document = torus(stage, "enhancement")
    expected = stage.render(document, (135, 270))
    far = np.array([3e4, -2e4, 1e4])
    document["objects"]["it"]["translation"] = far
    document["camera"] |= {"position": CAMERA["position"] + far, "target": far}
    document["lights"]["key"] = {"position": document["lights"]["key"]["position"] + far}
    assert np.mean(np.abs(stage.render(document, (135, 270)) - expected).max(-1) > 2) < 0.002


def turntable(stage, size, samples):
    """Twelve frames in which nothing moves by more than a fifth of a pixel at 540 lines."""
    return np.array([
        stage.again(size, samples, overrides={"camera.orbit": [0.04 * step, 0]})
        for step in range(12)
    ])


@pytest.mark.parametrize("look", ["relief", "exaggerated", "edge", "lines", "triplanar hatching"])
def test_no_flicker_in_a_slow_turntable(stage, look):
    stage.scene.put(torus(stage, look) | {"background": "#ffffff"})
    frames = np.array([shrunk(frame, 4)[..., 0] for frame in turntable(stage, (120, 540), None)])
    # Steady motion has no second difference; a patch that pops does.
    jerks = np.abs(np.diff(frames, 2, axis=0))
    assert np.abs(frames[-1] - frames[0]).max() > 10
    assert jerks.mean() < 0.5 and np.mean(jerks > 24) < 0.001


@pytest.mark.parametrize("samples, swing", [(1, 0.04), (None, 0.015)])
def test_a_turning_cube_keeps_its_ink(stage, samples, swing):
    cube = stage.mesh(meshes.cube())
    stage.scene.put(ball({"lines": {}}, model=cube, camera=CAMERA, placed={"scale": 0.35}))
    ink = turntable(stage, (270, 540), samples)[..., 3].sum((1, 2))
    assert_close(ink / ink.mean(), 1, tolerance=swing)
