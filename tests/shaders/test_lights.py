"""Kinds of light, and the roles that they fill."""

import numpy as np
import pytest

from oracle.maths import acos, dot, unit
from stage import BASE, BLACK, PERSPECTIVE, assert_close, ball, probe, surface_of, wall

DIFFUSE = probe("diffuse", -1, 1)
SPOT = {"position": [0.5, 1, 3], "aim": [-0.1, -0.3, -1], "spot": {"angle": 12, "softness": 0}}
LIGHTS = {
    "key": {"direction": [-1, 1, 1]},
    "sun": {"direction": [1, 0.2, 0.5]},
    "lamp": {"position": [0, -2, 2]},
}


@pytest.mark.parametrize("shape", [ball, wall])
@pytest.mark.parametrize("key", [
    {"direction": [300, -100, 200]},
    {"direction": [1, 0.5, 0.3], "space": "camera"},
    {"position": [-0.7, 0.8, 1.4]},
    {"position": [1, 1, -2], "space": "camera"},
    {"position": [0, 0.5, 2], "range": 2.1},
    {"position": [0, 0.5, 2], "range": 1.3},
    SPOT,
    SPOT | {"position": [0, 0, -1], "aim": [0.1, 0, -1], "space": "camera"},
], ids=str)
def test_light(stage, shape, key):
    stage.check(shape(DIFFUSE, camera=PERSPECTIVE, key=key))


def test_a_spot_aims_at_the_scene_by_default(stage):
    key = {"position": [3, 1, 3], "spot": {"angle": 8, "softness": 0}}
    placed = {"translation": [0.3, 0, 0]}
    pixels = stage.render(ball(DIFFUSE, key=key, placed=placed))
    stage.check(ball(DIFFUSE, key=key | {"aim": [-2.7, -1, -3]}, placed=placed), pixels=pixels)


def test_a_soft_spot_fades_inside_its_cone(stage):
    key = {"position": [0, 0, 1], "aim": [0, 0, -1], "spot": {"angle": 40, "softness": 0.5}}
    document = wall(probe("shadow"), key=key)
    angle = acos(unit([0, 0, 1] - surface_of(document).position)[..., 2])
    shadow = stage.render(document)[..., 0]
    assert_close(shadow, 0, angle < 20, 0)
    assert_close(shadow, 255, angle > 40, 0)
    assert_close(shadow, 128, np.abs(angle - 30) < 0.5, 40)
    assert np.diff(shadow[48, 48:]).min() >= 0


@pytest.mark.parametrize("shadow", [0, 0.3, 1])
@pytest.mark.parametrize("offset", [0, 0.6])
def test_shadow_pulls_the_term_down_before_the_offset(stage, shadow, offset):
    values = {"shadow": shadow, "offset": offset}
    stage.check(ball(BLACK, {"primitive": {"cutoff": 180}} | values, key=SPOT))
    stage.check(ball(DIFFUSE | values, key=SPOT))


def test_without_lights_the_key_is_at_the_upper_left(stage):
    stage.check(ball(DIFFUSE, camera=PERSPECTIVE, lights={}))


@pytest.mark.parametrize("light, roles, own_roles", [
    ("sun", {}, {}),
    ("fill", {}, {}),
    ("fill", {"fill": "lamp"}, {}),
    ("fill", {"key": "sun"}, {}),
    ("key", {"key": "sun"}, {}),
    ("key", {"key": "sun"}, {"key": "lamp"}),
    ("rim", {"rim": "sun"}, {"key": "lamp"}),
    ("camera", {}, {}),
], ids=str)
def test_roles(stage, light, roles, own_roles):
    document = ball(
        DIFFUSE | {"light": light}, camera=PERSPECTIVE, lights=LIGHTS, roles=roles,
        placed={"roles": own_roles, "scale": 0.6, "translation": [-0.5, 0, 0]},
    )
    # It shares the style, but not the first object's roles.
    document["objects"]["twin"] = {
        "model": "builtin:sphere", "style": "look", "scale": 0.5, "translation": [0.6, 0, 0],
    }
    stage.check(document)


def test_light_colour_reaches_only_tinted_layers(stage):
    layer = {"color": "#c0c0c0", "tint": 0, "primitive": {}}
    white = stage.render(ball(BASE, layer))
    key = LIGHTS["key"] | {"color": "#ff8040", "intensity": 3}
    assert_close(stage.render(ball(BASE, layer, key=key)), white, tolerance=0)


@pytest.mark.parametrize("tint", [0.4, 1])
@pytest.mark.parametrize("space, intensity", [("srgb", 1), ("linear", 1.6)])
def test_tint(stage, tint, space, intensity):
    key = LIGHTS["key"] | {"color": "#ff8040", "intensity": intensity}
    layer = {"color": "#c0c0c0", "tint": tint, "primitive": {}}
    stage.check(ball(BASE, layer, key=key, style={"blend_space": space}))


@pytest.mark.parametrize("shape", [ball, wall])
@pytest.mark.parametrize("amount", [0, 0.6, 1])
@pytest.mark.parametrize("axis", [[0, 1, 0], [2, 1, 0.5]])
def test_straight_light(stage, shape, amount, axis):
    key = {"position": [0.4, 0.2, 1.6], "straight": {"amount": amount, "axis": axis}}
    stage.check(shape(DIFFUSE, key=key))


@pytest.mark.parametrize("axis", [[0, 1, 0], [1, 0, 0], [1, 1, 0]])
def test_straight_bands_are_straight(stage, axis):
    bands = {"tones": {"controls": ["#000000", {"color": "#ffffff", "at": 0.8}]}}
    document = wall(bands, key={"position": [0.1, -0.2, 0.5], "straight": {"axis": axis}})
    side = unit(np.cross(axis, [0, 0, 1]))
    distance = np.abs(dot(surface_of(document).position - [0.1, -0.2, 0], side))[..., 0]
    # n·l is 0.8 where the distance from the line is three quarters of its height.
    assert_close(
        stage.render(document)[..., 0], 255 * (distance < 0.375), np.abs(distance - 0.375) > 1e-3, 0
    )


@pytest.mark.parametrize("bending", [[0.2, 0.6], [0, 0.3], [0.5, 0.9]])
def test_straight_light_follows_the_surface(stage, bending):
    straight = {"axis": [0.3, 1, 0], "follow_surface": {"range": bending}}
    key = {"position": [0.3, 0.5, 2.5], "aim": [0, 0, -1], "straight": straight}
    stage.check(ball(DIFFUSE, key=key))
    # On a plane that faces the light the bent axis vanishes, and the plain one stays.
    stage.check(wall(DIFFUSE, key=key))


def test_straight_key_is_a_slanted_line_beside_the_scene(stage):
    key = np.array([-1, 0.5, 1]) / 1.5
    derived = stage.render(wall(probe("diffuse") | {"light": "straight_key"},
                                key={"direction": key}))
    line = {"position": key * 2**0.5, "straight": {"axis": [1, 4, 0]}}
    assert np.ptp(derived[..., 0]) > 80
    assert_close(derived, stage.check(wall(probe("diffuse"), key=line)), tolerance=1)
