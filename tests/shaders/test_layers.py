"""What every layer has: colour, opacity, blend and turn; and which style a face gets."""

import numpy as np
import pytest

from oracle.picture import BLENDS
from stage import (
    BASE, BLACK, PERSPECTIVE, WIDE, assert_close, ball, painted, random_color, surface_of, wall,
)
from support import meshes

SPACES = ["srgb", "linear"]


def colors_in(pixels):
    return {"#" + bytes(color).hex() for color in map(tuple, pixels.reshape(-1, 4).tolist())}


def flat(color):
    return {"layers": [{"name": "fill", "color": color}]}


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("samples", [1, 8])
def test_a_flat_colour_is_the_colour_typed(stage, space, samples):
    stage.render(wall(BLACK, style={"blend_space": space}))
    for level in range(0, 256, 3):
        color = "#" + bytes(min(level + step, 255) for step in range(3)).hex()
        overrides = {"styles.look.layers.base.color": color}
        assert colors_in(stage.again((4, 4), samples, overrides=overrides)) == {color + "ff"}


@pytest.mark.parametrize("space", SPACES)
def test_linear_colours(stage, space):
    layer = {"name": "base", "color": "color(srgb-linear 0.5 0.2 0.01)"}
    assert colors_in(stage.render(wall(layer, style={"blend_space": space}))) == {"#bc7c19ff"}


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("blend", BLENDS)
def test_blends(stage, space, blend):
    random = np.random.default_rng(1)
    for backdrop_alpha in ("ff", "ff", "80", "00"):
        def lobe(turn, alpha=""):
            primitive = {"cutoff": 150, "extent": 20}
            return {"color": random_color(random) + alpha, "turn": turn, "primitive": primitive}

        base = {"color": random_color(random) + backdrop_alpha}
        top = lobe([70, -20], "e0") | {"blend": blend, "opacity": random.uniform(0.5, 1)}
        stage.check(ball(base, lobe([0, 0], backdrop_alpha), top, style={"blend_space": space}))


def test_sums_are_clamped_only_at_the_end(stage):
    layers = [
        {"color": "#cccccc"},
        {"color": "#cc6600", "blend": "add"},
        {"color": "#808080", "blend": "multiply"},
    ]
    assert_close(stage.render(wall(*layers)), [205, 154, 102, 255], tolerance=1)


@pytest.mark.parametrize("background", ["#00000000", "#ffffff", "#2060c080"])
def test_translucent_styles_over_a_background(stage, background):
    stage.check(ball({"color": "#ff8020", "primitive": {}}, background=background))


def test_hidden_layers_draw_nothing(stage):
    hidden = {"name": "hidden", "color": "#ff0000", "visible": False}
    assert colors_in(stage.render(wall(BASE, hidden))) == {BASE["color"] + "ff"}
    pixels = stage.again(overrides={"styles.look.layers.hidden.visible": True})
    assert colors_in(pixels) == {"#ff0000ff"}


@pytest.mark.parametrize("turn", [[40, 0], [0, 40], [-70, -25], [165, 20], [400, 100]])
@pytest.mark.parametrize("key", [{"direction": [-0.3, 0.2, 1]}, {"position": [-1, 0.5, 2]}])
def test_turn(stage, turn, key):
    camera = PERSPECTIVE | {"up": [0.4, 1, 0]}
    stage.check(ball(BLACK, {"turn": turn, "primitive": {"cutoff": 180}}, camera=camera, key=key))


@pytest.mark.parametrize("turn, side", [([90, 0], [1, 0]), ([0, 90], [0, 1])])
def test_turn_goes_right_and_up(stage, turn, side):
    layer = {"turn": turn, "primitive": {"cutoff": 180}}
    document = ball(BLACK, layer, key={"direction": [0, 0, 1]})
    surface = surface_of(document)
    expected = 255 * (1 + surface.n[..., :2] @ side) / 2
    assert_close(stage.render(document)[..., 0], expected, surface.n[..., 2] > 0.25)


def test_a_light_straight_above_can_be_turned(stage):
    layer = {"turn": [30, -60], "primitive": {"cutoff": 180}}
    grey = stage.grey(ball(BLACK, layer, key={"direction": [0, 1, 0]}))
    # Which way it leans is open, but it is one direction, 30 degrees above the horizon.
    surface = surface_of(ball())
    inside = surface.n[..., 2] > 0.25
    direction = np.linalg.lstsq(surface.n[inside], 2 * grey[inside] - 1, rcond=None)[0]
    assert [np.linalg.norm(direction), direction[1]] == pytest.approx([1, 0.5], abs=0.01)


@pytest.mark.parametrize("space", SPACES)
def test_an_image_multiplies_the_colour(stage, space):
    image = stage.image(painted(lambda x, y: (0.5 + x / 2, 0.5 + y / 2, 0.7, 0.8 - x * y / 5)))
    layer = {"color": "#ffc0e0", "image": {"source": image, "wrap": "clamp"}}
    stage.check(wall(BASE, layer, style={"blend_space": space}))


@pytest.mark.parametrize("amount", [0, 0.5, 1])
def test_the_base_colour_multiplies_the_colour(stage, amount):
    model = stage.mesh(meshes.height_field(lambda x, y: 0, 1))
    layer = {"color": "#c8c8c8", "base_color": amount}
    dimmed = 200 * (1 - amount * 127 / 255)
    document = ball(layer, model=model, style={"base_color": "#80ffff"})
    assert_close(stage.render(document), [dimmed, 200, 200, 255], tolerance=1)
    pixels = stage.again(overrides={"objects.it.slots.0.base_color": "#ffff80"})
    assert_close(pixels, [200, 200, dimmed, 255], tolerance=1)


@pytest.mark.parametrize("amount", [0, 0.5, 1])
@pytest.mark.parametrize("field", ["vertex_color", "base_color"])
def test_vertex_colours_multiply_the_colour_and_are_part_of_the_material(stage, field, amount):
    # Linear 0.2159 is sRGB 128.
    mesh = meshes.height_field(lambda x, y: 0, 1) | {"colors": np.tile([1, 0.2159, 1, 1], (4, 1))}
    layer = {"color": "#c8c8c8", field: amount}
    document = ball(layer, model=stage.mesh(mesh), style={"base_color": "#80ffff"})
    dimmed = 200 * (1 - amount * 127 / 255)
    assert_close(stage.render(document), [200, dimmed, 200, 255], tolerance=1)


def test_objects_hide_each_other_and_keep_their_styles(stage):
    document = ball(BASE, {"primitive": {}}, camera=PERSPECTIVE)
    document["styles"] |= {"red": flat("#ff0000"), "green": flat("#00ff00")}
    document["objects"] |= {
        "wall": {"model": "builtin:plane", "style": "red", "scale": 1.3},
        "moon": {
            "model": "builtin:sphere", "style": "green", "scale": 0.3, "translation": [0.8, 0, 0.8],
        },
        "ghost": {"model": "builtin:sphere", "style": "green", "scale": 2, "visible": False},
    }
    assert {"#ff0000ff", "#00ff00ff"} < colors_in(stage.check(document))


def test_each_slot_has_its_own_style(stage):
    mesh = meshes.height_field(lambda x, y: 0, 4) | {"sections": [8, 8, 8, 8]}
    slots = {"0": "red", "2": {"visible": False}, "3": {"style": "green"}}
    document = ball(BASE, model=stage.mesh(mesh), placed={"slots": slots})
    document["styles"] |= {"red": flat("#ff0000"), "green": flat("#00ff00")}
    bands = [colors_in(band) for band in np.split(stage.render(document)[::-1], 4)]
    assert bands == [{"#ff0000ff"}, {BASE["color"] + "ff"}, {"#00000000"}, {"#00ff00ff"}]


def test_hundreds_of_objects_each_with_a_style(stage):
    document = {"camera": WIDE | {"ortho_height": 36}, "objects": {}, "styles": {}}
    expected = np.full((18, 18, 4), 255)
    for row, column in np.ndindex(18, 18):
        name = f"tile-{row}-{column}"
        expected[row, column, :3] = [14 * row, 14 * column, 99]
        document["styles"][name] = flat("#" + bytes(expected[row, column].tolist()).hex())
        translation = [2 * column - 17, 17 - 2 * row, 0]
        document["objects"][name] = {
            "model": "builtin:plane", "style": name, "translation": translation,
        }
    assert_close(stage.render(document, (18, 18)), expected, tolerance=0)
