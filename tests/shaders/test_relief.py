"""Apparent relief, and exaggerated shading under its control."""

import numpy as np
import pytest

import chiaro
from oracle.maths import dot, unit
from stage import FRONT, KEY, assert_close, ball, painted, probe, surface_of
from support import meshes

SIZE = (135, 135)
CENTRE = (67, 67)
# The frame is 1080 px and 2 units high, so this makes L = 0.6 of a curvature of 1.
GAIN = 324
ROOT_HALF = 0.5 ** 0.5
SHAPES = {
    "dome": ((1, 1), [ROOT_HALF, ROOT_HALF]),
    "ridge": ((1, 0), [1, 0]),
    "saddle": ((1, -1), [ROOT_HALF, -ROOT_HALF]),
    "valley": ((0, -1), [0, -1]),
    "bowl": ((-1, -1), [-ROOT_HALF, -ROOT_HALF]),
    "plane": ((0, 0), [0, 0]),
}


def quadric(along_x, along_y):
    """With these principal curvatures at its centre."""
    return meshes.height_field(lambda x, y: -(along_x * x * x + along_y * y * y) / 2)


def cylinder():
    def surface(u, v):
        return np.sin(2 * np.pi * u), 2 * v - 1, np.cos(2 * np.pi * u)

    # Its seam faces the camera.
    return meshes.grid(surface, 96, 24)


def ripples(wavelength, slope):
    """Upright ones; the wavelength is in px."""
    frequency = 2 * np.pi * 540 / wavelength

    def surface(u, v):
        return 2 * u - 1, 2 * v - 1, slope / frequency * np.sin(frequency * (2 * u - 1))

    return meshes.grid(surface, 540, 60)


def relief(**values):
    return {"relief": {"gain": GAIN, "emphasis": 0, "scale": 2} | values}


def domain(stage, model, size=SIZE, style=None, camera=FRONT, placed=None, **values):
    """Where each pixel reads a painted relief map."""
    places = []
    for paint in (lambda x, y: [0.5 + x / 2] * 3, lambda x, y: [0.5 + y / 2] * 3):
        layer = probe(relief(image=stage.image(painted(paint)), **values))
        document = ball(layer, model=model, style=style, camera=camera, placed=placed)
        places.append(2 * stage.grey(document, size) - 1)
    return np.stack(places, -1)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("roll", [0, 30])
def test_shapes_land_where_they_should(stage, shape, roll):
    curvatures, direction = SHAPES[shape]
    place = domain(stage, stage.mesh(quadric(*curvatures)), placed={"rotation": [0, 0, roll]})
    assert place[CENTRE] == pytest.approx(0.6 * np.array(direction), abs=0.02)


def test_a_sphere_is_even_all_over(stage):
    inside = surface_of(ball(), SIZE).n[..., 2] > 0.5
    assert_close(255 * domain(stage, "builtin:sphere"), 255 * 0.6 * ROOT_HALF, inside, 6)


@pytest.mark.parametrize("turn", [[0, 90, 0], [0, 180, 0], [0, 270, 0], [90, 0, 0]])
def test_no_seam_on_the_sphere(stage, turn):
    inside = surface_of(ball(), SIZE).n[..., 2] > 0.5
    place = domain(stage, "builtin:sphere", placed={"rotation": turn})
    assert_close(255 * place, 255 * 0.6 * ROOT_HALF, inside, 8)


@pytest.mark.parametrize("form", [dict, meshes.split], ids=["seam", "every vertex split"])
def test_no_seam_on_a_cylinder(stage, form):
    place = domain(stage, stage.mesh(form(cylinder())))
    assert_close(255 * place[8:-8, 15:-15], [255 * 0.6, 0], tolerance=6)


def test_split_vertices_change_nothing(stage):
    torus = meshes.bumpy_torus(8000)
    whole = domain(stage, stage.mesh(torus), gain=60)
    apart = domain(stage, stage.mesh(meshes.split(torus)), gain=60)
    assert whole.std() > 0.1
    assert_close(255 * apart, 255 * whole, tolerance=4)


def test_a_hollow_from_behind_is_a_dome(stage):
    place = domain(stage, stage.mesh(quadric(-1, -1)), placed={"rotation": [0, 180, 0]})
    assert place[CENTRE] == pytest.approx([0.6 * ROOT_HALF] * 2, abs=0.02)


@pytest.mark.parametrize("scale", [[-1, 1, 1], [1, 1, -1]])
def test_mirroring_keeps_a_ball_convex(stage, scale):
    place = domain(stage, "builtin:sphere", placed={"scale": scale})
    assert place[CENTRE] == pytest.approx([0.6 * ROOT_HALF] * 2, abs=0.02)


@pytest.mark.parametrize("saturation", [1, 3, 10])
def test_curvatures_are_compressed_before_the_direction_is_taken(stage, saturation):
    place = domain(stage, stage.mesh(quadric(1, 0.3)), style={"relief_curvature": saturation})
    direction = unit(np.tanh(3.116 * np.array([1, 0.3]) / saturation))
    assert place[CENTRE] == pytest.approx(0.6 * direction, abs=0.02)


def test_relief_fades_where_the_mesh_is_nearly_flat(stage):
    place = domain(stage, "builtin:sphere", style={"relief_curvature": 2000})
    assert place[CENTRE] == pytest.approx([0, 0], abs=0.02)


@pytest.mark.parametrize("name, answer", [
    ("curved", lambda x, y, length: length),
    ("signed", lambda x, y, length: np.clip(x + y, -length, length)),
    ("convex", lambda x, y, length: np.clip(x + y, 0, length)),
    ("concave", lambda x, y, length: np.clip(-x - y, 0, length)),
    ("saddle", lambda x, y, length: np.clip(-2 * x * y / max(length, 1e-9), 0, 1)),
])
def test_built_in_maps(stage, name, answer):
    for curvatures, direction in SHAPES.values():
        document = ball(probe(relief(map=name), -1, 1), model=stage.mesh(quadric(*curvatures)))
        x, y = 0.6 * np.array(direction)
        value = 2 * stage.grey(document, SIZE)[CENTRE] - 1
        assert value == pytest.approx(answer(x, y, np.hypot(x, y)), abs=0.025), curvatures


@pytest.mark.parametrize("gain", [0, 100, 324, 900])
@pytest.mark.parametrize("emphasis", [-2, 0, 1.5])
def test_gain_and_emphasis(stage, gain, emphasis):
    length = min(gain / 540, 1)
    expected = length / (np.exp(-emphasis) * (1 - length) + length)
    pixels = stage.render(ball(probe(relief(gain=gain, emphasis=emphasis))), SIZE)
    assert_close(pixels[CENTRE][0], 255 * expected)


def test_relief_is_apparent(stage):
    """Half the size on the screen, twice the relief."""
    layer = probe(relief(gain=200))
    pixels = stage.render(ball(layer, camera=FRONT | {"ortho_height": 4}), SIZE)
    assert_close(pixels[CENTRE][0], 255 * 200 / 270)


def test_replaced_vertices_give_new_curvatures(stage):
    model, bowl = stage.mesh(quadric(1, 1)), quadric(-1, -1)
    assert domain(stage, model)[CENTRE][0] > 0.4
    for normals in (bowl["normals"], None):
        vertices = stage.server.upload(chiaro.vertices_blob(bowl["positions"], normals))
        place = domain(stage, model, placed={"vertices": vertices})
        assert place[CENTRE] == pytest.approx([-0.6 * ROOT_HALF] * 2, abs=0.02)


def test_scale_smooths_fine_detail_away(stage):
    model = stage.mesh(ripples(60, 0.1))

    def strength(scale):
        document = ball(probe(relief(gain=80, scale=scale)), model=model)
        return stage.grey(document, (270, 540))[270, 45:-45].max()

    # The normal's slope, times what a Gaussian keeps of the wave.
    for scale in (2, 10, 30):
        expected = 80 * 0.1 * 2 * np.pi / 60 * np.exp(-2 * (np.pi * scale / 60) ** 2)
        assert strength(scale) == pytest.approx(expected, abs=0.06), scale


@pytest.mark.parametrize("focus, placed", [
    ({"point": [0, 1, 0], "range": [0.6, 1.4]}, {}),
    ({"range": [4.85, 5.15]}, {"rotation": [20, 0, 0]}),
], ids=["point", "depth"])
def test_focus_varies_the_scale(stage, focus, placed):
    model = stage.mesh(ripples(60, 0.1))
    fine, coarse, focused = (
        stage.grey(ball(probe(relief(gain=80, **values)), model=model, placed=placed), (90, 540))
        for values in ({}, {"scale": 24}, {"focus": focus | {"scale": 24}})
    )
    top, bottom = slice(60, 100), slice(-100, -60)
    assert_close(255 * focused[top], 255 * fine[top], tolerance=8)
    assert_close(255 * focused[bottom, 30:-30], 255 * coarse[bottom, 30:-30], tolerance=8)
    rows = focused[60:-60].mean(1)
    assert rows[0] > rows[-1] + 0.2 and np.abs(np.diff(rows)).max() < 0.02


def test_exaggerated_shading_on_a_smooth_ball_is_flattened_diffuse(stage):
    document = ball(probe("exaggerated"))
    surface = surface_of(document, SIZE)
    cosine = dot(surface.n, unit(KEY["direction"]))[..., 0]
    inside = (surface.n[..., 2] > 0.7) & (np.abs(cosine) < 0.95)
    # Every scale has the same normal, so each grazing term is 0 and only their count shows.
    grey = stage.grey(document, SIZE)
    scales = round(np.sum(cosine[inside] ** 2) / np.sum(((2 * grey - 1) * cosine)[inside]))
    assert scales >= 2
    assert_close(255 * grey, 127.5 * (1 + cosine / scales), inside)


def test_exaggerated_shading_without_relief_is_half_lambert(stage):
    document = ball(probe({"exaggerated": {"relief": {"map": "concave"}}}))
    surface = surface_of(document, SIZE)
    expected = 127.5 * (1 + dot(surface.n, unit(KEY["direction"]))[..., 0])
    assert_close(stage.render(document, SIZE)[..., 0], expected, surface.n[..., 2] > 0.7)


@pytest.mark.parametrize("height", [0.3, 3])
def test_exaggerated_shading_grazes_faint_ripples(stage, height):
    options = {"model": stage.mesh(ripples(60, 0.03)), "key": {"direction": [1, 0, height]}}

    def row(signal, low=0):
        grey = stage.grey(ball(probe(signal, low), **options), (270, 540))[270, 45:-45]
        return grey - grey.mean()

    soft, sharp = (row({"exaggerated": {"sharpness": sharpness}}) for sharpness in (8, 16))
    slopes = -np.cos(2 * np.pi * (2 * np.arange(45, 225) + 1 - 270) / 60)
    assert np.corrcoef(sharp, slopes)[0, 1] > 0.95
    assert sharp.std() / soft.std() == pytest.approx(2, abs=0.25)
    assert sharp.std() > 1.5 * row("diffuse", -1).std()
