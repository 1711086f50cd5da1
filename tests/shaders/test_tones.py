"""The `tones` layer."""

import numpy as np
import pytest

from stage import BASE, KEY, assert_close, ball, painted, random_color, wall

BASES = ["step", "linear", "bezier", "bspline"]
ACROSS = {"position": {"axis": "x"}}
STRIP = (256, 256)
COLORED_LIGHTS = {
    "key": KEY | {"color": "#ff8020"},
    "fill": {"direction": [1, -0.2, 0.6], "color": "#2060ff"},
}


def tones(basis, controls, signal="diffuse", offset=0, **values):
    plain = {"signal": signal, "range": [-1, 1], "invert": 0}
    return {"offset": offset, "tones": plain | {"basis": basis, "controls": controls} | values}


def strip(stage, basis, controls, **values):
    """The colours from x = 0 to 1."""
    return stage.render(wall(tones(basis, controls, ACROSS, **values)), STRIP)[0]


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("space", ["srgb", "linear"])
@pytest.mark.parametrize("seed", range(4))
def test_random_tones(stage, basis, space, seed):
    random = np.random.default_rng(seed)
    places = [0, *np.cumsum(random.uniform(0.1, 0.24, 4))]
    controls = [{"color": random_color(random, alpha=True), "at": at} for at in places]
    layer = tones(
        basis, controls, offset=random.uniform(-0.3, 0.3), invert=[0, 1, 0.2, 0][seed],
        range=[random.uniform(-1, -0.3), random.uniform(0.6, 1)][::-1 if seed == 3 else 1],
    )
    stage.check(ball(BASE, layer, style={"blend_space": space}))


@pytest.mark.parametrize("basis, count", [(b, n) for b in BASES for n in (1, 2, 3)] + [
    ("bezier", 32), ("bspline", 32),
])
def test_controls_spread_evenly(stage, basis, count):
    random = np.random.default_rng(count)
    controls = [random_color(random) for _ in range(count)]
    stage.check(wall(tones(basis, controls, ACROSS)))


@pytest.mark.parametrize("degree", [1, 3, 7])
def test_bspline_degrees(stage, degree):
    random = np.random.default_rng(degree)
    controls = [random_color(random) for _ in range(6)]
    stage.check(wall(tones("bspline", controls, ACROSS, degree=degree)))


@pytest.mark.parametrize("softness", [0, 0.05, 0.3])
def test_soft_steps(stage, softness):
    controls = ["#200040", "#e04020", "#ffff80"]
    stage.check(wall(tones("step", controls, ACROSS, softness=softness)), STRIP)


@pytest.mark.parametrize("basis, values", [(basis, {}) for basis in BASES] + [
    ("step", {"softness": 1}),
], ids=str)
def test_weights_are_positive_and_sum_to_one(stage, basis, values):
    # A weight is what one grey control adds to black ones; grey leaves room to see an excess.
    weights = [
        strip(stage, basis, ["#c8c8c8" if i == lit else "#141414" for i in range(5)], **values)
        for lit in range(5)
    ]
    weights = (np.array(weights)[..., 0] - 20) / 180
    assert weights.min() >= 0 and weights.max(1).min() > 0.1
    assert np.abs(weights.sum(0) - 1).max() <= 2.5 / 180
    same = strip(stage, basis, ["#c86432"] * 5, **values)
    assert_close(same, [200, 100, 50, 255], tolerance=0)


@pytest.mark.parametrize("basis", BASES)
def test_the_ends_are_the_first_and_last_control(stage, basis):
    controls = ["#102030", "#ff0000", "#00ff00", "#0000ff", "#d0e0f0"]
    colors = strip(stage, basis, controls, range=[-0.5, 0.5])
    assert_close(colors[:64], [16, 32, 48, 255], tolerance=0)
    assert_close(colors[192:], [208, 224, 240, 255], tolerance=0)


@pytest.mark.parametrize("basis", ["step", "linear"])
def test_controls_at_one_place_make_a_hard_edge(stage, basis):
    places = zip(["#000000", "#000000", "#ff0000", "#ffffff", "#ffffff"], [0, 0.5, 0.5, 0.5, 1])
    colors = strip(stage, basis, [{"color": color, "at": at} for color, at in places])
    assert_close(colors[:, :3], 255 * (np.arange(256) >= 128)[:, None], tolerance=0)


def test_an_empty_range_is_a_threshold(stage):
    colors = strip(stage, "linear", ["#400000", "#ffffff"], range=[0.5, 0.5])
    assert_close(colors[:192], [64, 0, 0, 255], tolerance=0)
    assert_close(colors[192:], 255, tolerance=0)


@pytest.mark.parametrize("basis", BASES)
def test_coloured_light_picks_per_channel(stage, basis):
    # The shadow is bluer than the light.
    controls = ["#2030c0", "#a06090", "#f0e040"]
    layer = tones(basis, controls, "illumination", range=[0, 1])
    pixels = stage.check(ball(layer, lights=COLORED_LIGHTS))
    colors = pixels[pixels[..., 3] > 0][:, :3]
    assert (colors >= [0x20, 0x30, 0x40]).all() and (colors <= [0xf0, 0xe0, 0xc0]).all()


def test_coloured_light_covers_per_channel(stage):
    layer = tones("linear", ["#ffe0c000", "#ffe0c0"], "illumination", range=[0, 1])
    stage.check(ball(BASE, layer, lights=COLORED_LIGHTS))


@pytest.mark.parametrize("basis", BASES)
def test_images_as_controls(stage, basis):
    images = [
        painted(lambda x, y: (0.3 + 0.2 * np.sin(4 * x), 0.2, 0.4 + 0.3 * y, 0.8 + 0.2 * x)),
        painted(lambda x, y: (0.9, 0.7 + 0.2 * np.cos(3 * y), 0.5 - 0.4 * x * y)),
    ]
    dark, light = ({"source": stage.image(image), "wrap": "clamp"} for image in images)
    controls = [{"image": dark}, "#808080", {"image": light, "color": "#ffffc0"}]
    layer = tones(basis, controls, range=[0.3, 1])
    stage.check(wall(BASE, layer, key={"position": [0.3, 0.2, 0.6]}))


@pytest.mark.parametrize("second", [{}, {"signal": "depth", "range": [5, 4]}], ids=str)
@pytest.mark.parametrize("space", ["srgb", "linear"])
def test_xtoon_map(stage, second, space):
    image = stage.image(painted(lambda x, y: (0.5 + x / 2, 0.5 + y / 2, 0.5, 0.8 + x * y / 5)))
    layer = {"tones": {"range": [-0.5, 0.9], "map": {"image": image} | second}}
    stage.check(ball(BASE, layer, style={"blend_space": space}))
