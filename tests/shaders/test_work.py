"""A frame pays only for what it reads and for what has changed."""

import numpy as np
import pytest

from stage import BASE, BLACK, PERSPECTIVE, ball, painted, probe

COUNTERS = ["shaders_compiled", "geometry_passes", "feature_passes"]
FEATURES = {
    "enhancement": {"primitive": {"enhancement": 20}},
    "relief": probe("relief"),
    "exaggerated": probe({"exaggerated": {"relief": "convex"}}),
    "edge": probe("edge"),
    "lines": {"lines": {}},
}


def work(stage, action):
    """Shaders compiled, geometry passes and feature passes."""
    before = stage.server.status().counters
    action()
    after = stage.server.status().counters
    return [after[name] - before[name] for name in COUNTERS]


def from_afar(stage, *layers, distance):
    """A camera of its own keeps a frame from reusing another's passes."""
    document = ball(*layers, camera=PERSPECTIVE | {"position": [0.123, 1, distance]})
    return work(stage, lambda: stage.render(document))


def test_plain_styles_run_no_feature_pass(stage):
    tones = {"tones": {"controls": ["#000000", "#ffffff80"]}}
    layers = [BASE, {"primitive": {"specularity": 1, "anisotropy": 0.5}}, tones]
    assert from_afar(stage, *layers, distance=4)[1:] == [1, 0]


@pytest.mark.parametrize("index, name", list(enumerate(FEATURES)))
def test_a_feature_pass_runs_only_when_it_is_read(stage, index, name):
    layer = FEATURES[name]
    assert from_afar(stage, BASE, layer, distance=5 + index)[2] > 0
    assert from_afar(stage, BASE, layer | {"visible": False}, distance=5.3 + index)[2] == 0
    unused = ball(BASE, camera=PERSPECTIVE | {"position": [0.123, 1, 5.6 + index]})
    unused["styles"]["unused"] = {"layers": [layer]}
    assert work(stage, lambda: stage.render(unused))[2] == 0


def test_layers_share_a_feature_pass(stage):
    layer = FEATURES["enhancement"]
    one = from_afar(stage, layer, distance=11)[2]
    assert from_afar(stage, layer, layer, layer, distance=12)[2] == one


@pytest.mark.parametrize("name", ["enhancement", "relief", "lines"])
def test_light_and_colour_edits_reuse_every_pass(stage, name):
    first = stage.render(ball(BLACK, {"primitive": {}}, FEATURES[name] | {"opacity": 0.5}))
    for values in [
        {"lights.key.direction": [1, 0, 1]},
        {"styles.look.layers.base.color": "#ff0000"},
    ]:
        stage.scene.set(values)
        assert work(stage, stage.again) == [0, 0, 0]
        assert np.abs(stage.again() - first).max() > 50
    stage.scene.set({"camera.position": [0.7, 0.3, 5]})
    compiled, geometry, features = work(stage, stage.again)
    assert compiled == 0 and geometry == 1 and features > 0


def test_a_new_structure_compiles_a_shader(stage):
    layers = [{"blend": blend} for blend in ["screen", "overlay", "screen", "add", "overlay"]]
    assert work(stage, lambda: stage.render(ball(*layers)))[0] > 0


def test_values_compile_no_shader(stage):
    def image(level):
        return stage.image(painted(lambda x, y: [level] * 3, 4))

    def scene(x):
        """Every number is `x` or a multiple, so that 0 and 1 are met."""
        color = "#" + bytes([int(255 * x)] * 4).hex()
        common = {"color": color, "opacity": x, "offset": x, "turn": [x, x], "tint": x, "shadow": x}
        primitive = {
            "specularity": x, "extent": 180 * x, "falloff": 90 * x, "cutoff": 180 * x,
            "anisotropy": x, "enhancement": 20 * x, "transition": 30 * x, "curvature_scale": 8 * x,
        }
        tones = {
            "signal": {"relief": {"scale": 9 * x, "gain": 10 * x, "emphasis": x}},
            "invert": x, "softness": x, "range": [0, x],
            "controls": [color, {"color": color, "at": x}],
        }
        driver = {"target": "offset", "signal": {"edge": {"thickness": 50 * x}}, "to": [0, x]}
        layers = [
            {"primitive": primitive} | common,
            {"tones": tones, "drivers": [driver]},
            {"lit_sphere": {"image": image(x), "rotate": 90 * x, "translate": [x, 0]}},
            {"lines": {"width": 30 * x}},
        ]
        return ball(*layers, key={"direction": [x, 1, 1], "intensity": x}, background=color)

    stage.render(scene(0.5))
    for x in (0, 0.25, 1):
        assert work(stage, lambda: stage.render(scene(x)))[0] == 0, x


def test_playing_a_track_compiles_no_shader(stage):
    stage.scene.put(ball(BLACK, {"name": "lit", "primitive": {}}))
    stage.scene.key("styles.look.layers.lit.primitive.specularity", 0, time=0)
    stage.scene.key("styles.look.layers.lit.primitive.specularity", 1, time=1)
    first = stage.again()
    for time in (0.5, 1, 2):
        assert work(stage, lambda: stage.again(time=time)) == [0, 0, 0]
        assert np.abs(stage.again(time=time) - first).max() > 20
