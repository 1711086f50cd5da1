"""The `lit_sphere` layer."""

import numpy as np
import pytest

from oracle.maths import cos, sin
from stage import BASE, FRONT, PERSPECTIVE, assert_close, ball, painted, surface_of

MODELS = ["diffuse", "phong", "blinn"]
PLAIN = {"translate": [0, 0], "rotate": 0, "scale": [1, 1]}


@pytest.fixture
def chart(stage):
    """Red rises to the right and green upward, so a colour says where it was read."""
    return stage.image(painted(lambda x, y: (0.5 + x / 2, 0.5 + y / 2, 0.3, 0.9 + x * y / 10)))


def painted_ball(image, offset=0, **values):
    return {"offset": offset, "lit_sphere": {"image": image} | PLAIN | values}


@pytest.mark.parametrize("camera", [FRONT, PERSPECTIVE | {"up": [1, 2, 0]}], ids=str)
@pytest.mark.parametrize("space", ["srgb", "linear"])
def test_view_space_is_a_matcap(stage, chart, camera, space):
    layer = {"lit_sphere": {"image": chart, "space": "view"}}
    stage.check(ball(BASE, layer, camera=camera, style={"blend_space": space}), facing=0.45)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(6))
def test_random_lights_and_transforms(stage, chart, model, seed):
    random = np.random.default_rng(seed)
    layer = painted_ball(
        chart, random.uniform(-0.5, 0.5), model=model, translate=random.uniform(-0.15, 0.15, 2),
        rotate=random.uniform(-180, 180), scale=random.uniform(0.9, 1.5, 2),
    )
    direction = random.normal(size=3) + [0, 0, 1]
    key = {"position": 3 * direction / np.linalg.norm(direction)}
    camera = PERSPECTIVE if seed % 2 else FRONT
    stage.check(
        ball(BASE, layer, camera=camera, key=key if seed % 3 == 0 else {"direction": direction}),
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("angle", [0, 60, 100, 135])
def test_lights_from_front_to_back(stage, chart, model, angle):
    key = {"direction": [0.8 * sin(angle), 0.6 * sin(angle), cos(angle)]}
    stage.check(ball(BASE, painted_ball(chart, model=model), key=key), (97, 97))


def test_the_centre_faces_the_light(stage):
    image = stage.image(painted(lambda x, y: [np.hypot(x, y)] * 3))
    document = ball(painted_ball(image), key={"direction": [1, 0, 0]})
    normal = surface_of(document).n
    expected = 255 * np.arccos(normal[..., 0]) / np.pi
    assert_close(stage.render(document)[..., 0], expected, normal[..., 2] > 0.25)


def test_full_offsets_read_the_centre_and_the_rim(stage):
    image = stage.image(painted(lambda x, y: [1.5 * np.hypot(x, y) - 0.2] * 3))
    for offset, level in [(1, 0), (-1, 255)]:
        pixels = stage.render(ball(painted_ball(image, offset)))
        assert_close(pixels[..., 0], level, surface_of(ball()).n[..., 2] > 0.25)


def test_a_matcap_follows_the_light(stage, chart):
    layer = painted_ball(chart, matcap=True)
    stage.check(ball(BASE, layer, key={"direction": [-0.5, 0.4, 1]}))
    # Lit from the eye, it is the plain matcap.
    pixels = stage.render(ball(BASE, layer, key={"direction": [0, 0, 1]}))
    plain = ball(BASE, {"lit_sphere": {"image": chart, "space": "view"}})
    stage.check(plain, facing=0.45, pixels=pixels)


def test_a_matcap_is_held_at_its_rim(stage):
    # The corners of a matcap image are no part of the ball.
    def paint(x, y):
        radius = np.hypot(x, y)
        return np.minimum(radius, 0.8), radius > 1, 0

    document = ball(painted_ball(stage.image(painted(paint, 256)), matcap=True))
    surface = surface_of(document)
    behind = (surface.n @ [-1, 1, 1] < 0) & (surface.n[..., 2] > 0.25)
    assert_close(stage.render(document)[..., :3], [204, 0, 0], behind, 12)


@pytest.mark.parametrize("model", ["phong", "blinn"])
def test_diffusion_leads_back_to_diffuse(stage, chart, model):
    frames = [
        stage.render(ball(BASE, painted_ball(chart, model=model, diffusion=share)))
        for share in np.linspace(0, 1, 9)
    ]
    stage.check(ball(BASE, painted_ball(chart, model=model)), pixels=frames[0])
    stage.check(ball(BASE, painted_ball(chart)), pixels=frames[-1])
    steps = np.abs(np.diff(frames, axis=0)).mean((1, 2, 3))
    assert 0 < steps.min() and steps.max() < 2 * steps.mean()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("miss", [0, 0.5, 3])
def test_no_jump_or_whirl_as_the_light_circles_behind(stage, chart, model, miss):
    stage.render(ball(BASE, painted_ball(chart, model=model)))
    angles = np.arange(130, 230.5, 0.5)
    frames = [
        stage.again((32, 32), overrides={"lights.key.direction": [sin(a), sin(miss), cos(a)]})
        for a in angles
    ]
    inside = surface_of(ball(), (32, 32)).hit
    steps = np.abs(np.diff(frames, axis=0)).max(-1)[:, inside].mean(-1)
    # A frame that spun through the half degree where l passes -v would change by about 100 levels.
    assert steps.max() < 10, f"at {angles[steps.argmax()]} degrees"


def test_straight_from_behind_it_is_the_average_around_the_centre(stage):
    image = stage.image(painted(lambda x, y: (0.5 + x / 2, 0.5 + y / 2, np.hypot(x, y))))
    document = ball(painted_ball(image), key={"direction": [0, 0, -1]})
    facing = surface_of(document).n[..., 2]
    expected = 255 * np.stack(np.broadcast_arrays(0.5, 0.5, np.arccos(-facing) / np.pi), -1)
    assert_close(stage.render(document)[..., :3], expected, (facing > 0.25) & (facing < 0.95), 4)


def test_several_layers_give_several_lights(stage, chart):
    lights = {"key": {"direction": [-1, 1, 1]}, "fill": {"direction": [1, -0.3, 0.7]}}
    second = painted_ball(chart, model="blinn") | {"light": "fill", "blend": "screen"}
    stage.check(ball(painted_ball(chart), second, lights=lights))
