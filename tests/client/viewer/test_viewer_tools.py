"""The tools in the picture change the daemon's scene and the pixels on the screen."""

import math

import numpy as np
import pytest

from viewer_scenes import EXTENT, LAYER, LIT, RADIUS, SHADE
from viewer_window import BACKDROP, changed_share, share_of


def color_at(viewer, x, y):
    return viewer.screen.grab().getpixel(viewer.at(x, y))[:3]


def ring(degrees):
    """How far from the ball's middle its normal leans by this much."""
    return RADIUS * math.sin(math.radians(degrees))


def test_navigation_leaves_the_scene_alone_until_the_camera_is_set(viewer, ball):
    viewer.assert_shows(ball)
    revision, front = ball.revision(), viewer.picture()
    viewer.drag(viewer.at(0, 0), viewer.at(0.25, 0))
    # The ball turns with the hand, and takes the lit spot along.
    assert color_at(viewer, 0, 0) == SHADE and color_at(viewer, 0.32, 0) == LIT
    viewer.drag(viewer.at(0, 0), viewer.at(-0.3, 0), button=3)
    assert color_at(viewer, 0.02, 0) == LIT and color_at(viewer, 0.2, 0) == BACKDROP
    near = share_of(viewer.picture(), BACKDROP)
    for _ in range(3):
        viewer.click(viewer.at(0, 0), button=5)
    assert share_of(viewer.picture(), BACKDROP) > near + 0.1
    viewer.press("f")
    columns = np.flatnonzero((viewer.picture() != BACKDROP).any(axis=(0, 2)))
    assert columns.mean() == pytest.approx(viewer.box("picture")[2] / 2, abs=2)
    assert ball.revision() == revision

    viewer.click("scene camera")
    assert np.array_equal(viewer.picture(), front)
    viewer.drag(viewer.at(0, 0), viewer.at(-0.2, 0.1))
    turned = viewer.picture()
    viewer.click("set camera")
    x, y, _ = ball.get("camera.position")
    assert x > 1 and y > 1
    assert changed_share(turned, viewer.picture()) < 0.001
    viewer.assert_shows(ball)


def test_a_click_selects_an_object_and_its_style(viewer, ball):
    ball.set({"objects.other": {"model": "builtin:sphere", "style": "gooch", "scale": 0.3}})
    ball.set({"objects.other.translation": [1.45, 0, 0]})
    viewer.wait("shown revision", str(ball.revision()))
    viewer.click(viewer.at(0.58, 0))
    assert viewer.has("layer/" + ball.get("styles.gooch.layers[0].name"))
    assert not viewer.has("layer/lit")
    viewer.click(viewer.at(0, 0))
    assert viewer.has("layer/lit")


def test_dragging_the_light_is_one_undo_step(viewer, ball):
    viewer.click("tool/Light")
    viewer.drag(viewer.at(-0.2, 0.1), viewer.at(0.24, -0.2))
    assert ball.get("lights.key.direction") == pytest.approx([0.6, 0.5, 0.6245], abs=0.02)
    assert color_at(viewer, 0.12, -0.2) == LIT and color_at(viewer, -0.1, 0.05) == SHADE
    viewer.press("ctrl+z")
    assert ball.get("lights.key.direction") == [0, 0, 1]
    assert color_at(viewer, -0.1, 0.05) == LIT
    viewer.press("ctrl+shift+z")
    assert color_at(viewer, -0.1, 0.05) == SHADE

    viewer.drag("light handle", viewer.at(-0.44, 0))
    x, _, z = ball.get("lights.key.direction")
    assert x < 0 and z < -0.5

    viewer.click("light", "light/layer")
    viewer.drag(viewer.at(0, 0.1), viewer.at(0, 0.25))
    assert ball.get("lights.key.direction")[0] == x
    assert color_at(viewer, 0.1, 0.25) == LIT and color_at(viewer, 0, -0.1) == SHADE


def test_a_straight_light_turns_by_its_line(viewer, ball):
    viewer.click("tool/Light", "light kind/Straight")
    viewer.drag("light handle", viewer.at(0.1, 0.1))
    assert ball.get("lights.key.position")[:2] == pytest.approx([0.25, -0.25], abs=0.01)
    ball.set({"lights.key.position": [0, 0, 2]})
    viewer.wait("shown revision", str(ball.revision()))
    before = viewer.rest().picture()
    viewer.drag("light end", viewer.at(0.3, 0))
    assert ball.get("lights.key.straight.axis") == pytest.approx([1, 0, 0], abs=0.01)
    assert changed_share(before, viewer.picture()) > 0.02


def test_isolines_lie_at_their_angles_and_drag_them(viewer, ball):
    ball.set({LAYER + ".primitive": {"extent": 20, "falloff": 15, "cutoff": 40}})
    viewer.wait("shown revision", str(ball.revision()))
    viewer.click("tool/Shape")
    height = viewer.box("picture")[3]
    for name, degrees in [("extent", 20), ("falloff", 35), ("cutoff", 60)]:
        offset = np.subtract(viewer.point("isoline/" + name), viewer.at(0, 0))
        assert np.hypot(*offset) == pytest.approx(ring(degrees) * height, abs=2)

    before = viewer.picture()
    viewer.drag(viewer.at(-ring(60), 0), viewer.at(-ring(50), 0))
    viewer.drag("isoline/falloff", viewer.at(0, -ring(30)))
    viewer.drag(viewer.at(ring(20), 0), viewer.at(ring(10), 0))
    wanted = {"extent": 10, "falloff": 10, "cutoff": 30}
    assert ball.get(LAYER + ".primitive") == pytest.approx(wanted, abs=1.5)
    assert changed_share(before, viewer.picture()) > 0.05


def test_isolines_ignore_drivers_of_colour(viewer, ball):
    drivers = [
        {"target": "opacity", "signal": "facing", "to": [0.2, 0.6]},
        {"target": "primitive.extent", "mode": "add", "signal": "facing", "to": [10, 10]},
        {"target": "primitive.ramp[0].color", "signal": "facing", "to": ["#f00", "#00f"]},
        {"target": "color[1]", "signal": "facing", "to": [0, 0.5]},
    ]
    ball.set({LAYER + ".primitive": {"extent": 20, "cutoff": 30, "ramp": ["#fff", "#888"]}})
    ball.set({LAYER + ".drivers": drivers})
    viewer.wait("shown revision", str(ball.revision()))
    viewer.click("tool/Shape")
    offset = np.subtract(viewer.point("isoline/extent"), viewer.at(0, 0))
    assert np.hypot(*offset) == pytest.approx(ring(30) * viewer.box("picture")[3], abs=2)


def test_the_extent_line_follows_a_hard_edge_through_bends_and_drivers(viewer, ball):
    lean = {"target": "offset", "mode": "add", "signal": "wave", "to": [0, 0.1]}
    ball.set({"objects.ball.model": "builtin:torus", LAYER + ".drivers": [lean]})
    ball.set({LAYER + ".primitive.enhancement": 25, LAYER + ".turn": [20, 10]})
    viewer.wait("shown revision", str(ball.revision()))
    plain = viewer.rest().picture().astype(int)
    viewer.click("tool/Shape")
    line = (viewer.picture() > 225).all(axis=2)
    left, top, _, _ = viewer.box("picture")
    for name in ("extent", "cutoff"):
        x, y, width, height = viewer.box("isoline/" + name)
        line[y - top - 1:y - top + height + 1, x - left - 1:x - left + width + 1] = False
    points = np.argwhere(line)
    assert len(points) > 300
    spreads = [np.ptp(plain[y - 2:y + 3, x - 2:x + 3, 0]) for y, x in points]
    assert np.mean(np.array(spreads) > 100) > 0.99


def test_brushes_paint_shade_and_light(viewer, ball):
    viewer.click("tool/Paint")
    viewer.enter("brush radius", 54)
    bare = viewer.look_away().picture()
    viewer.hover(viewer.at(0.3, 0))
    viewer.rest()
    assert viewer.box("brush cursor")[2] == pytest.approx(viewer.box("picture")[3] / 10, abs=1)
    assert changed_share(bare, viewer.picture()) > 0.0005

    viewer.drag(viewer.at(-0.25, 0), viewer.at(0.05, 0))
    viewer.click("brush mode/Light")
    viewer.drag(viewer.at(0, -0.15), viewer.at(0, -0.3))
    viewer.look_away()
    assert [entry["layer"] for entry in ball.get("objects.ball.paint")] == ["lit"]
    assert color_at(viewer, -0.1, 0) == SHADE and color_at(viewer, 0, -0.28) == LIT
    viewer.assert_shows(ball)
    viewer.press("ctrl+z")
    assert color_at(viewer, -0.1, 0) == SHADE and color_at(viewer, 0, -0.28) == SHADE
    viewer.press("ctrl+z")
    assert not ball.get("objects.ball.paint")
    assert np.array_equal(viewer.picture(), bare)


def test_the_model_follows_the_painted_ball(viewer, ball):
    ball.set({"lights.key.direction": [-0.5, 0.6, 0.62], EXTENT: 5})
    viewer.click("tool/Sphere", "add ball")
    image = "styles.two.layers.lit-sphere.lit_sphere.image"
    bare, bare_ball = viewer.look_away().picture(), viewer.pixels("ball")
    # The reference ball is lit as the model is.
    size = len(bare_ball)
    for x, y in [(0.25, 0.3), (0.5, 0.5), (0.75, 0.7)]:
        on_model = color_at(viewer, (2 * x - 1) * RADIUS, (2 * y - 1) * RADIUS)
        assert bare_ball[int(y * size), int(x * size)] == pytest.approx(on_model, abs=12)

    viewer.drag(viewer.point("ball", 0.55, 0.7), viewer.point("ball", 0.75, 0.7))
    assert ball.get(image).startswith("sha256:")
    assert color_at(viewer, 0.3 * RADIUS, 0.4 * RADIUS) == pytest.approx((51, 204, 179), abs=2)
    assert 0.01 < changed_share(bare, viewer.picture()) < 0.08
    viewer.look_away()
    viewer.press("ctrl+z")
    assert ball.get(image) == "builtin:gouache-sphere"
    assert np.array_equal(viewer.pixels("ball"), bare_ball)
