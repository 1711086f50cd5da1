"""The layer stack, the controls, the style browser and the timeline."""

import re
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

from viewer_scenes import BALL, EXTENT, LAYER, LIT, SHADE
from viewer_window import changed_share, share_of, wait_for


def layers(scene):
    return [layer["name"] for layer in scene.get("styles.two.layers")]


def key_frames(scene):
    return [(round(key["time"] * 24), key["value"]) for key in scene.get("tracks[0].keys")]


def test_a_slider_drag_is_one_undo_step(viewer, ball):
    before = viewer.picture()
    viewer.slide(EXTENT, 20)
    assert 45 < ball.get(EXTENT) < 70
    assert share_of(viewer.picture(), LIT) > 1.5 * share_of(before, LIT)
    viewer.assert_shows(ball)
    viewer.click("undo")
    assert ball.get(EXTENT) == 30
    assert np.array_equal(viewer.picture(), before)

    viewer.enter(EXTENT, 12.5)
    assert ball.get(EXTENT) == 12.5
    viewer.enter(EXTENT, 999)
    assert ball.get(EXTENT) == 180
    viewer.press("ctrl+z")
    assert ball.get(EXTENT) == 12.5
    viewer.hover("label/" + EXTENT)
    viewer.wait("tooltip", "Radius of the flat core")
    viewer.wait("tooltip", "-180 to 180 degrees")
    viewer.click("label/" + EXTENT, button=3)
    viewer.click("reset")
    assert "extent" not in ball.get(LAYER + ".primitive")


def test_the_layer_stack(viewer, ball):
    viewer.click("add layer", "add layer/lines")
    viewer.click("duplicate layer")
    assert layers(ball) == ["shade", "lit", "lines", "lines-2"]
    viewer.enter("styles.two.layers.lines-2.name", "a.b %s##")
    viewer.drag("layer/a.b %s##", "layer/shade")
    assert layers(ball) == ["a.b %s##", "shade", "lit", "lines"]
    viewer.click("delete layer")
    viewer.click("layer/shade", "raise layer")
    assert layers(ball) == ["lit", "shade", "lines"]
    assert share_of(viewer.picture(), LIT) == 0

    revision = ball.revision()
    viewer.click("solo/lit")
    assert share_of(viewer.picture(), LIT) > 0.05 and share_of(viewer.picture(), SHADE) == 0
    viewer.click("solo/lit")
    assert share_of(viewer.picture(), LIT) == 0 and ball.revision() == revision
    viewer.click("hide/shade")
    assert ball.get("styles.two.layers.shade.visible") is False
    viewer.assert_shows(ball)


def test_every_new_layer_and_signal_is_drawn(viewer, ball):
    viewer.click("add layer")
    recipes = [name for name in viewer.state()["widgets"] if name.startswith("add layer/")]
    viewer.press("Escape")
    for recipe in recipes:
        viewer.click("add layer", recipe, busy=True)
    viewer.rest()
    assert len(layers(ball)) == 2 + len(recipes) >= 10
    viewer.assert_shows(ball)

    viewer.click("show")
    signals = [name for name in viewer.state()["widgets"] if name.startswith("show/")]
    viewer.press("Escape")
    assert len(signals) == 22
    for signal in signals[1:]:
        viewer.click("show", signal)
        assert viewer.state()["banner"] == "", signal
    viewer.click("show", "show/facing")
    assert min(viewer.screen.grab().getpixel(viewer.at(0, 0))) >= 254
    viewer.click("show", "show/picture")
    viewer.assert_shows(ball)


def test_colour_ramp_and_driver_editors(viewer, ball):
    viewer.click(LAYER + ".color")
    viewer.enter(viewer.point("picker", 0.5, 0.96), "#10c080ff")
    assert ball.get(LAYER + ".color") == "#10c080"
    viewer.press("Escape")
    assert share_of(viewer.picture(), (0x10, 0xC0, 0x80)) > 0.05

    viewer.click("add layer", "add layer/tones")
    tones = "styles.two.layers.tones"
    strip = tones + ".tones.controls"
    viewer.reveal(strip + "[1]")
    viewer.click(viewer.point(strip, 0.25))
    viewer.drag(strip + "[3]", viewer.point(strip, 0.95))
    places = [control["at"] for control in ball.get(strip)]
    assert places == pytest.approx([0, 0.25, 0.55, 0.95], abs=0.01)
    viewer.click(strip + "[1]", "remove/" + strip)
    assert len(ball.get(strip)) == 3

    before = viewer.picture()
    viewer.click(viewer.reveal("add driver"), "add driver/opacity")
    viewer.click(viewer.reveal(tones + ".drivers[0].signal"), tones + ".drivers[0].signal/wave")
    viewer.enter(viewer.reveal(tones + ".drivers[0].to[0]"), 0.1)
    [driver] = ball.get(tones + ".drivers")
    assert (driver["target"], driver["signal"], driver["to"]) == ("opacity", "wave", [0.1, 1])
    assert changed_share(before, viewer.picture()) > 0.1
    viewer.assert_shows(ball)


def test_tones_get_controls_back_when_their_map_is_switched_off(viewer, ball):
    viewer.click("add layer", "add layer/tones")
    tones = "styles.two.layers.tones.tones"
    ball.set({tones + ".map": {"image": "builtin:toon-map"}})
    viewer.wait("shown revision", str(ball.revision()))
    assert "controls" not in ball.get(tones)
    viewer.click(viewer.reveal(tones + ".map"))
    assert "map" not in ball.get(tones)
    assert len(ball.get(tones + ".controls")) == 2
    viewer.assert_shows(ball)


def test_the_image_menu_has_every_built_in_image(viewer, root):
    viewer.click("add layer", "add layer/lit-sphere")
    image = "styles.two.layers.lit-sphere.lit_sphere.image"
    viewer.click(image)
    offered = {name.split("/")[1] for name in viewer.state()["widgets"] if "/builtin:" in name}
    reference = (root / "docs/reference.md").read_text()
    listed = re.findall(r"^\| `(builtin:[\w-]+)`", reference.split("builtin:torus")[1], re.M)
    assert offered == set(listed)


def test_the_style_browser_shows_and_applies_styles(viewer, ball):
    viewer.click("tab/Styles")
    assert share_of(viewer.pixels("thumbnail/two"), SHADE) > 0.1
    assert changed_share(viewer.pixels("thumbnail/two"), viewer.pixels("thumbnail/cartoon")) > 0.2
    viewer.click("style/cartoon")
    assert ball.get("objects.ball.style") == "cartoon"
    viewer.assert_shows(ball)
    viewer.press("ctrl+z")
    assert ball.get("objects.ball.style") == "two" and viewer.has("layer/lit")


def test_keys_are_made_played_moved_and_deleted(viewer, ball):
    viewer.click("key/" + EXTENT)
    viewer.click(viewer.point("ruler", 0.5))
    viewer.enter(EXTENT, 70)
    assert key_frames(ball) == [(0, 30), (48, 70)]
    viewer.assert_shows(ball, time=2)
    viewer.drag(viewer.point("ruler", 0.5), viewer.point("ruler", 0.25))
    viewer.assert_shows(ball, time=1)
    viewer.click("key/" + EXTENT)
    assert key_frames(ball) == [(0, 30), (24, 50), (48, 70)]

    keys = f'tracks."{EXTENT}".keys'
    viewer.drag(keys + "[1]", viewer.point("ruler", 0.75))
    assert key_frames(ball) == [(0, 30), (48, 70), (72, 50)]
    viewer.press("Delete")
    assert key_frames(ball) == [(0, 30), (48, 70)]

    viewer.click("rewind")
    first = viewer.picture()
    viewer.screen.xdotool("key", "space")
    wait_for(lambda: changed_share(first, viewer.picture()) > 0.05, "playback")
    viewer.press("space")
    viewer.press("Home")
    assert np.array_equal(viewer.picture(), first)


def test_other_clients_edits_appear_and_then_it_sleeps(viewer, ball):
    ball.insert("styles.two.layers", {"name": "свет", "color": "#ff0000", "opacity": 0.5})
    viewer.wait("shown revision", str(ball.revision()))
    assert viewer.rest().has("layer/свет")
    viewer.assert_shows(ball)
    assert re.search(r"unix:.*GPU: \w+.*Frame \d+ ms.*Latency", viewer.state()["status"])

    # Without a glyph, each of these letters would be drawn as the same stand-in.
    row = viewer.pixels("layer/свет")
    ball.move("styles.two.layers.свет", name="тень")
    viewer.box("layer/тень")
    assert changed_share(row, viewer.rest().pixels("layer/тень")) > 0.005

    def wakes():
        status = Path(f"/proc/{viewer.process.pid}/status").read_text()
        return re.search(r"^voluntary_ctxt_switches:\s*(\d+)", status, re.M)[1]

    def sleeps_for_a_second():
        before = wakes()
        time.sleep(1)
        return wakes() == before

    wait_for(sleeps_for_a_second, "the window's thread to sleep")


def test_a_name_counts_when_its_field_is_left_for_another_layer(viewer, ball):
    viewer.click(LAYER + ".name")
    viewer.screen.xdotool("key", "ctrl+a", "type", "warm")
    viewer.rest().click("layer/shade")
    assert [layer["name"] for layer in ball.get("styles.two.layers")] == ["shade", "warm"]


def test_the_panels_follow_a_keyed_style(viewer, ball):
    ball.set({
        "styles.red": {"layers": [{"name": "red", "color": "#ff0000"}]},
        "tracks": [{"target": "objects.ball.style", "keys": [{"time": 0, "value": "red"}]}],
    })
    viewer.box("layer/red")


def test_a_keys_menu_stays_with_it_when_another_client_adds_one(viewer, ball, cli):
    keys = [{"time": 1, "value": 10}, {"time": 2, "value": 20}]
    ball.set({"tracks": [{"target": EXTENT, "keys": keys}]})
    viewer.click(f'tracks."{EXTENT}".keys[1]', button=3)
    cli("key", "--scene", ball.name, "--time", 0.5, EXTENT + "=5").ok()
    viewer.box(f'tracks."{EXTENT}".keys[2]')
    viewer.click("delete key")
    assert [key["time"] for key in ball.get("tracks[0].keys")] == [0.5, 1]


@pytest.mark.parametrize("rest", [[0, 0, 0], [0, 0, 0, 1]], ids=["angles", "quaternion"])
def test_the_view_becomes_a_camera_whose_rotation_has_keys(viewer, ball, rest):
    ball.set({"camera.rotation": rest,
              "tracks": [{"target": "camera.rotation", "keys": [{"time": 0, "value": rest}]}]})
    viewer.rest().drag(viewer.at(0, 0), viewer.at(0.2, 0.1))
    orbited = viewer.picture()
    viewer.press("shift+c")
    assert changed_share(orbited, viewer.picture()) < 0.001
    viewer.assert_shows(ball)


def test_a_refused_view_says_why(view, lone_cli, start_daemon):
    daemon = start_daemon()
    scene = daemon.connect().scene("shot")
    scene.put(BALL)
    with ExitStack() as others:
        for _ in range(64):
            others.enter_context(scene.view((8, 8))).frame()
        viewer = view(lone_cli, "--scene", "shot", "--server", daemon.address)
        viewer.wait("banner", "64")
    wait_for(lambda: viewer.state()["banner"] == "", "the picture")
    viewer.rest().assert_shows(scene)
