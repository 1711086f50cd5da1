"""Drivers: a signal sets a layer's value at each pixel."""

import numpy as np
import pytest

from oracle.layer import CURVES, MODES
from stage import BASE, BLACK, PERSPECTIVE, assert_close, ball, painted, wall

ACROSS = {"signal": {"position": {"axis": "x"}}, "from": [-1, 1]}
UPWARD = {"signal": "position", "from": [-1, 1]}
CEL = {"controls": ["#402a4a", {"color": "#c0705a", "at": 0.3}, {"color": "#ffd9a8", "at": 0.8}]}
SHINE = {
    "specularity": 0.6, "extent": 10, "falloff": 40, "cutoff": 100, "anisotropy": 0.2,
    "ramp": ["#ffe0c0", "#ff4020", "#2040ff"],
}


def driver(target, to, source=ACROSS, **more):
    return {"target": target, "to": to} | source | more


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("ends", [[-0.8, 0.6], [0.7, -0.5]])
def test_curves(stage, curve, ends):
    layer = {"drivers": [driver("opacity", [0.1, 0.9], curve=curve) | {"from": ends}]}
    stage.check(wall(BLACK, layer))


@pytest.mark.parametrize("curve, y", [("linear", 0.25), ("smooth", 0.15625), ("circular", 0.0318)])
def test_curves_a_quarter_of_the_way(stage, curve, y):
    layer = {"drivers": [driver("opacity", [0, 1], curve=curve) | {"from": [-1, 3]}]}
    assert_close(stage.render(wall(BLACK, layer), (1, 1))[..., 0], 255 * y, tolerance=1)


@pytest.mark.parametrize("first, second", [(a, b) for a in MODES for b in MODES if b != "replace"])
def test_modes_apply_in_order(stage, first, second):
    drivers = [
        driver("opacity", [0.1, 0.4], mode=first),
        driver("opacity", [0.05, 0.3], UPWARD, mode=second),
    ]
    stage.check(wall(BLACK, {"opacity": 0.3, "drivers": drivers}))


@pytest.mark.parametrize("target, to", [
    ("color", ["#ff000080", "#00ffff"]),
    ("offset", [-0.4, 0.4]),
    ("turn", [[-30, 10], [40, -20]]),
    ("turn[1]", [-40, 20]),
    ("primitive.specularity", [0, 1]),
    ("primitive.extent", [-20, 60]),
    ("primitive.falloff", [15, 150]),
    ("primitive.cutoff", [20, 180]),
    ("primitive.anisotropy", [-0.8, 0.8]),
    ("primitive.tangent_turn", [0, 90]),
    ("primitive.ramp[1].at", [0.1, 0.6]),
    ("primitive.ramp[0].color", ["#00ff00", "#ffffff40"]),
])
def test_targets_in_a_primitive(stage, target, to):
    stage.check(ball(BASE, {"primitive": SHINE, "drivers": [driver(target, to)]}))


@pytest.mark.parametrize("target, to", [
    ("tones.controls[1].at", [0.1, 0.7]),
    ("tones.controls[2].color", ["#ffffff", "#00a0ff"]),
    ("tones.invert", [0, 1]),
    ("tones.range[0]", [-1, 0.3]),
    ("tones.softness", [0.05, 0.4]),
])
def test_targets_in_tones(stage, target, to):
    stage.check(ball({"tones": CEL, "drivers": [driver(target, to)]}))


@pytest.mark.parametrize("target, to", [
    ("lit_sphere.rotate", [-40, 40]),
    ("lit_sphere.translate", [[-0.2, 0], [0.1, 0.2]]),
    ("offset", [-0.5, 0.5]),
])
def test_targets_in_a_lit_sphere(stage, target, to):
    image = stage.image(painted(lambda x, y: (0.5 + x / 2, 0.5 + y / 2, 0.3)))
    stage.check(ball({"lit_sphere": {"image": image}, "drivers": [driver(target, to)]}))


@pytest.mark.parametrize("space", ["srgb", "linear"])
def test_aerial_perspective_mixes_in_the_blend_space(stage, space):
    haze = {"target": "color", "signal": "depth", "from": [3, 4], "to": ["#802010", "#aaccff"]}
    layer = {"primitive": {"extent": 40}, "drivers": [haze]}
    stage.check(ball(BASE, layer, camera=PERSPECTIVE, style={"blend_space": space}))


@pytest.mark.parametrize("yaw", [0, 70, 180])
def test_orientation(stage, yaw):
    by_side = driver("primitive.extent", [0, 70], {"signal": "orientation", "from": [-1, 1]})
    layer = {"primitive": {"cutoff": 20}, "drivers": [by_side]}
    stage.check(ball(BASE, layer, placed={"rotation": [0, yaw, 0]}))


def test_rim_light_and_waves_add_up(stage):
    drivers = [
        driver("offset", [0, 0.8], {"signal": "view_angle", "from": [40, 90]}, curve="smooth"),
        driver("offset", [-0.15, 0.15], {"signal": {"wave": {"frequency": 9}}, "from": [-1, 1]}),
    ]
    drivers = [entry | {"mode": "add"} for entry in drivers]
    stage.check(ball({"offset": -0.1, "tones": CEL | {"basis": "linear"}, "drivers": drivers}))


def test_a_coloured_signal_drives_by_its_luma(stage):
    strokes = stage.image(painted(lambda x, y: (0.5 + x / 2, 0.5 + y / 2, 0.5 - x * y / 2)))
    source = {"signal": {"image": {"source": strokes, "wrap": "clamp"}}}
    stage.check(wall(BLACK, {"drivers": [driver("opacity", [0, 1], source)]}))


def test_equal_ends_switch_at_that_value(stage):
    layer = {"drivers": [driver("opacity", [0.2, 1], curve="linear") | {"from": [0, 0]}]}
    pixels = stage.render(wall(BLACK, layer))[..., 0]
    assert_close(pixels, np.where(np.arange(96) < 48, 51, 255), tolerance=0)


def test_driven_values_stay_in_their_range(stage):
    layer = {"color": "#c08040", "drivers": [driver("opacity", [-4, 2], mode="add")]}
    pixels = stage.render(wall(BASE, layer))
    assert_close(pixels[:, :40], [0x30, 0x28, 0x4a, 255], tolerance=0)
    assert_close(pixels[:, 70:], [0xc0, 0x80, 0x40, 255], tolerance=0)
