"""The `primitive` layer."""

import numpy as np
import pytest

from oracle.kinds import lobe
from oracle.maths import acos, dot, unit
from stage import (
    BASE, BLACK, FRONT, KEY, PERSPECTIVE, assert_close, ball, random_color, surface_of, wall,
)
from support import meshes

HEAD_ON = {"direction": [0, 0, 1]}
# Every field is present, so that all the tests of plain values share one shader.
DEFAULTS = {"specularity": 0, "extent": 0, "falloff": 90, "cutoff": 90, "anisotropy": 0}


def lit(color="#ffffff", offset=0, **values):
    return {"name": "lit", "color": color, "offset": offset, "primitive": DEFAULTS | values}


def random_values(random):
    return {
        "specularity": random.choice([0, 1, random.uniform(), random.uniform()]),
        "extent": random.uniform(-15, 50),
        "falloff": random.uniform(8, 130),
        "cutoff": random.choice([0, 180, *random.uniform(20, 180, 6)]),
        "anisotropy": random.uniform(-0.85, 0.85),
    }


def random_light(random):
    return {"direction": random.normal(size=3) + [0, 0, 0.8]}


def n_dot_l(document):
    surface = surface_of(document)
    inside = surface.hit & (surface.n[..., 2] > 0.25)
    return dot(surface.n, unit(document["lights"]["key"]["direction"]))[..., 0], inside


@pytest.mark.parametrize("seed", range(40))
def test_random_primitives(stage, seed):
    random = np.random.default_rng(seed)
    layer = lit(random_color(random), random.uniform(-0.2, 0.2), **random_values(random))
    camera = PERSPECTIVE if seed % 2 else FRONT
    stage.check(ball(BLACK, layer, key=random_light(random), camera=camera))


@pytest.mark.parametrize("seed", range(10))
def test_random_enhancement(stage, seed):
    random = np.random.default_rng(100 + seed)
    values = random_values(random) | {
        "enhancement": random.uniform(-40, 40), "transition": random.uniform(30, 500),
    }
    document = ball(BLACK, lit(**values), key=random_light(random))
    # Curvature comes from neighbouring pixels, and soars toward the silhouette.
    stage.check(document, (192, 192), facing=0.5)


@pytest.mark.parametrize("seed", range(5))
def test_random_stacks_of_seven(stage, seed):
    random = np.random.default_rng(200 + seed)
    layers = [
        lit(random_color(random, alpha=True), **random_values(random))
        | {"name": f"lobe{index}", "turn": random.uniform(-60, 60, 2)}
        for index in range(7)
    ]
    stage.check(ball(*layers, key=random_light(random), camera=PERSPECTIVE))


@pytest.mark.parametrize("falloff, cutoff, answer", [
    pytest.param(90, 90, lambda x: np.maximum(x, 0), id="Lambert"),
    pytest.param(90, 180, lambda x: (1 + x) / 2, id="half-Lambert"),
    pytest.param(60, 60, lambda x: np.maximum(2 * x - 1, 0), id="exponent 1 where f = c"),
    pytest.param(170, 60, lambda x: np.maximum(2 * x - 1, 0), id="f above c acts as c"),
    pytest.param(60, 180, lambda x: ((1 + x) / 2) ** 2, id="exponent 1 / (1 - cos f)"),
    pytest.param(180, 180, lambda x: ((1 + x) / 2) ** 0.5, id="f = c = 180"),
])
def test_known_lobes(stage, falloff, cutoff, answer):
    document = ball(BLACK, lit(falloff=falloff, cutoff=cutoff))
    cosine, inside = n_dot_l(document)
    assert_close(stage.render(document)[..., 0], 255 * answer(cosine), inside & (cosine > -0.98), 1)


def test_defaults_are_lambert(stage):
    document = ball(BLACK, {"primitive": {}})
    cosine, inside = n_dot_l(document)
    assert_close(stage.render(document)[..., 0], 255 * np.maximum(cosine, 0), inside, 1)


@pytest.mark.parametrize("cutoff", [0, 90, 180])
@pytest.mark.parametrize("direction", [[-1, 1, 1], [0, 0, -1]])
def test_full_extent_is_ambient(stage, cutoff, direction):
    layer = lit("#c86432", extent=180, cutoff=cutoff)
    pixels = stage.render(ball(BLACK, layer, key={"direction": direction}), (97, 97))
    assert np.unique(pixels[pixels[..., 3] > 0], axis=0).tolist() == [[200, 100, 50, 255]]


@pytest.mark.parametrize("extent", [5, 40, 100])
@pytest.mark.parametrize("falloff, cutoff", [(90, 0), (0, 0), (0, 90), (0, 180), (0.001, 90)])
def test_flat_core_with_a_hard_edge(stage, extent, falloff, cutoff):
    document = ball(BLACK, lit(extent=extent, falloff=falloff, cutoff=cutoff))
    cosine, inside = n_dot_l(document)
    angle = acos(cosine)
    clear = inside & (np.abs(angle - extent) > 0.1)
    assert_close(stage.render(document)[..., 0], 255 * (angle < extent), clear, 0)


@pytest.mark.parametrize("falloff, cutoff", [(20, 50), (50, 50), (100, 110)])
def test_nothing_past_the_cutoff(stage, falloff, cutoff):
    document = ball(BLACK, lit(falloff=falloff, cutoff=cutoff))
    cosine, inside = n_dot_l(document)
    pixels = stage.render(document)[..., 0]
    assert_close(pixels, 0, inside & (acos(cosine) > cutoff + 0.1), 0)
    assert pixels[inside & (acos(cosine) < 0.8 * cutoff)].min() > 0


@pytest.mark.parametrize("falloff, cutoff", [(15, 40), (30, 90), (40, 60), (45, 180)])
def test_steepest_at_the_falloff(stage, falloff, cutoff):
    document = ball(BLACK, lit(falloff=falloff, cutoff=cutoff), key=HEAD_ON)
    surface = surface_of(document, (192, 192))
    past = acos(surface.n[..., 2]) - falloff
    near = surface.hit & (np.abs(past) < 0.4 * min(falloff, 50))
    curve = np.polynomial.Polynomial.fit(past[near], stage.grey(document, (192, 192))[near], 5)
    assert np.abs(curve.deriv(2).roots()).min() < 0.5


@pytest.mark.parametrize("falloff, cutoff", [(0.5, 1), (1, 180), (2, 90), (3, 4)])
def test_narrow_highlights_keep_their_precision(stage, falloff, cutoff):
    camera = FRONT | {"ortho_height": np.radians(6 * falloff)}
    document = ball(BLACK, lit(falloff=falloff, cutoff=cutoff), key=HEAD_ON, camera=camera)
    expected = 255 * lobe(acos(surface_of(document).n[..., 2]), falloff, cutoff)
    assert_close(stage.render(document)[..., 0], expected)


def test_anisotropy_leaves_matte_shading_alone(stage):
    plain = stage.render(ball(BLACK, lit()))
    for anisotropy in (-1, -0.5, 0.9, 1):
        assert_close(stage.render(ball(BLACK, lit(anisotropy=anisotropy))), plain, tolerance=1)


@pytest.mark.parametrize("anisotropy", [-1, 1])
def test_full_anisotropy_is_the_limit(stage, anisotropy):
    stage.check(ball(BLACK, lit(specularity=1, anisotropy=anisotropy, falloff=40)))


@pytest.mark.parametrize("specularity", [0, 0.3, 0.5, 1])
@pytest.mark.parametrize("direction", [[0, 0, -1], [0, 0, 1], [0, 1, 0]])
def test_lights_along_the_view_or_the_pole(stage, specularity, direction):
    layer = lit(specularity=specularity, anisotropy=0.6, cutoff=180, falloff=100)
    # An odd size puts a pixel where n = v.
    stage.check(ball(BLACK, layer, key={"direction": direction}), (97, 97))


@pytest.mark.parametrize("specularity", [0, 0.4, 1])
def test_geometric_term(stage, specularity):
    layer = lit(specularity=specularity, extent=30, cutoff=150, geometric_term=True)
    stage.check(ball(BLACK, layer, key={"direction": [1, 0.3, 0.1]}))


@pytest.mark.parametrize("shape", [ball, wall])
@pytest.mark.parametrize("tangent", ["mesh", "meridian"])
@pytest.mark.parametrize("turn", [0, 35, -120])
def test_tangents(stage, shape, tangent, turn):
    layer = lit(specularity=1, anisotropy=0.7, falloff=20, tangent=tangent, tangent_turn=turn)
    placed = {"rotation": [10, 15, 25]}
    stage.check(
        shape(BLACK, layer, camera=PERSPECTIVE, key={"direction": [0.1, -0.3, 1]}, placed=placed)
    )


@pytest.mark.parametrize("given, turn", [("tangents", 90), ("uvs", 0), (None, 90)])
def test_tangent_is_the_meshes_then_u_then_the_meridian(stage, given, turn):
    mesh = meshes.height_field(lambda x, y: 0, 2)
    if given == "tangents":
        mesh["tangents"] = np.tile([0, 1, 0, 1], (9, 1))
    if given is None:
        del mesh["uvs"]
    values = {"specularity": 1, "anisotropy": 0.7, "falloff": 15, "tangent": "mesh"}
    options = {"camera": PERSPECTIVE, "key": {"direction": [-0.3, -0.2, 1]}}
    layer = lit(**values, tangent_turn=0)
    pixels = stage.render(ball(BLACK, layer, model=stage.mesh(mesh), **options))
    stage.check(wall(BLACK, lit(**values, tangent_turn=turn), **options), pixels=pixels)


@pytest.mark.parametrize("space", ["srgb", "linear"])
@pytest.mark.parametrize("seed", range(4))
def test_ramps(stage, space, seed):
    random = np.random.default_rng(300 + seed)
    places = np.cumsum(random.uniform(0.05, 0.2, 4))
    ramp = [{"color": random_color(random, alpha=True), "at": at} for at in places]
    layer = lit("#f0e0ff", ramp=ramp, extent=random.uniform(0, 20), cutoff=180, falloff=150)
    stage.check(ball(BASE, layer, key=random_light(random), style={"blend_space": space}))


def test_ramp_stops_spread_evenly(stage):
    stage.check(ball(BASE, lit(ramp=["#ff0000", "#00ff00", "#0000ff"], cutoff=180, falloff=150)))


@pytest.mark.parametrize("sign", [1, -1], ids=["hollow", "ridge"])
@pytest.mark.parametrize("transition", [300, 1500])
def test_hollows_take_the_concave_ramp_and_lose_extent(stage, sign, transition):
    # At its centre it bends like a ball whose radius is one frame height.
    dish = stage.mesh(meshes.height_field(lambda x, y: sign * (x * x + y * y) / 4))
    bend = np.tanh(-sign * transition / 1080)
    ramps = {"ramp": ["#ff0000"] * 2, "concave_ramp": ["#0000ff"] * 2}
    layer = lit(extent=180, transition=transition, **ramps)
    share = max(-bend, 0)
    centre = stage.render(ball(BLACK, layer, model=dish), (97, 97))[48, 48]
    assert_close(centre, 255 * np.array([1 - share, 0, share, 1]))

    layer = lit(enhancement=30, transition=transition)
    centre = stage.render(ball(BLACK, layer, model=dish), (97, 97))[48, 48]
    angle = acos(unit(KEY["direction"])[2]) - 30 * bend
    assert_close(centre[0], 255 * np.cos(np.radians(angle)))
