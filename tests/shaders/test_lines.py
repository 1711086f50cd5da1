"""The `edge` signal and the `lines` layer."""

import numpy as np
import pytest

from oracle.geometry import pixel_centres
from oracle.maths import rotation_matrix
from stage import FRONT, WIDE, assert_close, ball, probe, wall
from support import meshes

LINES = 540
SIZE = (LINES, LINES)
PX = 1080 / LINES
BREAKS = ["depth", "normal", "material", "object"]
LOOSE = FRONT | {"ortho_height": 2.5}


def ink(width=8, **values):
    """Alone in a style, its coverage is the picture's alpha."""
    return {"name": "ink", "lines": {"width": width} | values}


def coverage(stage, document, size=SIZE, samples=1):
    return stage.render(document, size, samples)[..., 3] / 255


def polar(size=SIZE):
    """In px and in turns."""
    x, y = np.moveaxis(1080 * pixel_centres(size), -1, 0)
    return np.hypot(x, y), np.arctan2(y, x) / (2 * np.pi) % 1


def ring(alpha, sectors=48):
    """The width and the middle radius of a ring of ink in each sector, in px."""
    radius, turn = polar(alpha.shape[::-1])
    sector = (turn * sectors).astype(int).ravel()
    area = np.bincount(sector, alpha.ravel()) * (1080 / len(alpha)) ** 2
    middle = np.bincount(sector, (alpha * radius).ravel()) / np.bincount(sector, alpha.ravel())
    return area / (2 * np.pi * middle / sectors), middle


def halves(stage, layer, kind):
    """Fills the frame with two halves that only this kind of break parts, down the middle."""
    def half(start, height):
        return meshes.grid(lambda u, v: (2 * u + start, 4 * v - 2, height(2 * u + start)), 1, 1)

    left = half(-2, lambda x: 0.5 * x * (kind == "normal"))
    right = half(0, lambda x: -0.5 * x * (kind == "normal") - (kind == "depth"))
    if kind == "object":
        document = ball(layer, model=stage.mesh(left))
        document["objects"]["other"] = {"model": stage.mesh(right), "style": "look"}
        return document
    sections = {"sections": [2, 2]} if kind == "material" else {}
    return ball(layer, model=stage.mesh(meshes.joined(left, right) | sections))


@pytest.mark.parametrize("thickness", [20, 100, 256])
def test_edge_is_the_distance_to_the_silhouette(stage, thickness):
    radius, _ = polar()
    inward = 432 - radius
    pixels = stage.render(ball(probe({"edge": {"thickness": thickness}}), camera=LOOSE), SIZE)
    expected = 255 * np.maximum(1 - inward / thickness, 0)
    # The silhouette is known to within a pixel.
    assert_close(pixels[..., 0], expected, inward > PX, 1 + 255 * PX / thickness)
    band = (inward > PX) & (inward < thickness)
    assert abs((pixels[..., 0] - expected)[band].mean()) < 1 + 255 * 0.4 * PX / thickness


@pytest.mark.parametrize("kind", BREAKS)
def test_each_break_makes_an_edge_unless_it_is_off(stage, kind):
    def edge(breaks):
        layer = probe({"edge": {"thickness": 60, "breaks": breaks}})
        return stage.render(halves(stage, layer, kind), (120, LINES))[..., 0]

    distance = np.abs(1080 * pixel_centres((120, LINES))[..., 0])
    expected = 255 * np.maximum(1 - distance / 60, 0)
    assert_close(edge({name: name == kind for name in BREAKS}), expected, tolerance=5)
    # Two objects never share a material slot.
    off = {kind, "material"} if kind == "object" else {kind}
    assert_close(edge({name: name not in off for name in BREAKS}), 0, tolerance=0)


@pytest.mark.parametrize("angle, is_crease", [(45, True), (60, False)])
def test_crease_angle(stage, angle, is_crease):
    # The halves' normals are 53 degrees apart.
    document = halves(stage, ink(breaks={"crease_angle": angle}), "normal")
    assert coverage(stage, document, (40, LINES)).max() == is_crease


@pytest.mark.parametrize("camera", [FRONT, {"position": [0, 0, 5], "target": [0, 0, 0], "fov": 2}])
@pytest.mark.parametrize("tilt", [60, 80, 87])
def test_a_steep_slope_is_no_break(stage, camera, tilt):
    far_away = {"position": [0, 0, 50]} if "ortho_height" in camera else {}
    placed = {"rotation": [-tilt, 0, 20], "scale": 40 if far_away else 4}
    document = wall(ink(), camera=camera | far_away, placed=placed)
    assert coverage(stage, document, (135, 135)).max() == 0


@pytest.mark.parametrize("lines", [135, 540])
def test_a_smooth_ball_has_no_line_inside(stage, lines):
    alpha = coverage(stage, ball(ink(), camera=LOOSE), (lines, lines))
    assert alpha[polar((lines, lines))[0] < 432 - 4 - 1.5 * 1080 / lines].max() == 0


@pytest.mark.parametrize("width", [1, 3, 8, 40])
@pytest.mark.parametrize("samples", [1, 8])
def test_a_silhouette_is_even_and_centred(stage, width, samples):
    widths, middles = ring(coverage(stage, ball(ink(width), camera=LOOSE), samples=samples))
    slack = (0.5 if samples == 1 else 0.25) * PX
    assert widths == pytest.approx(width, abs=slack, rel=0.03)
    assert widths.mean() == pytest.approx(width, abs=slack / 2, rel=0.02)
    assert middles == pytest.approx(432, abs=0.5 * PX + width ** 2 / 5000)


@pytest.mark.parametrize("kind", BREAKS)
@pytest.mark.parametrize("roll", [0, 10, 45, 90])
def test_inner_lines_have_their_width_at_any_angle(stage, kind, roll):
    document = halves(stage, ink(), kind)
    document["camera"] = FRONT | {"up": [np.sin(np.radians(roll)), np.cos(np.radians(roll)), 0]}
    alpha = coverage(stage, document, (270, 270), samples=4)
    within = polar((270, 270))[0] < 500
    assert alpha[within].sum() * 4 ** 2 / 1000 == pytest.approx(8, abs=0.8)


@pytest.mark.parametrize("turn", [[0, 0, 0], [25, 35, 0], [50, 20, 70]])
def test_a_cube_has_no_gaps(stage, turn):
    document = ball(ink(6), model=stage.mesh(meshes.cube()), camera=WIDE, placed={"rotation": turn})
    alpha = coverage(stage, document)
    matrix = rotation_matrix(turn)
    on_edges = []
    for axis, first, second in np.ndindex(3, 2, 2):
        signs = np.array([0, 2 * first - 1, 2 * second - 1])
        # It shows if either of its faces does.
        if (matrix[2] * np.roll(signs, axis)).max() > 0.01:
            along = np.linspace(-1, 1, 400)[:, None] * [1, 0, 0]
            on_edges.append(np.roll(signs + along, axis, 1) @ matrix[:2].T)
    columns, rows = (np.array(on_edges) * [1, -1] * LINES / 4 + LINES / 2).astype(int).T
    # A corner's very tip may fall between the samples, and its join is round.
    at_tip = np.any([(rows == rows[end]) & (columns == columns[end]) for end in (0, -1)], 0)
    assert alpha[rows, columns][~at_tip].min() > 0.9 and alpha[rows, columns].min() > 0.75
    # And there is no more ink than those edges need.
    length = sum(np.linalg.norm(edge[-1] - edge[0]) for edge in on_edges) * 270
    assert alpha.sum() * PX ** 2 == pytest.approx(6 * length, rel=0.12)


def test_lines_are_black_or_their_colour_over_the_surface_and_the_background(stage):
    radius, _ = polar()
    for more, color in [({}, [0, 0, 0]), ({"color": "#c02040"}, [192, 32, 64])]:
        document = ball({"color": "#ffff00"}, ink(24) | more, camera=LOOSE, background="#0000ff")
        pixels = stage.render(document, SIZE)[..., :3]
        assert_close(pixels, color, np.abs(radius - 432) < 9, 0)
        assert_close(pixels, [255, 255, 0], radius < 417, 0)
        assert_close(pixels, [0, 0, 255], radius > 447, 0)


def test_a_line_covers_what_is_behind_and_not_what_is_in_front(stage):
    document = ball({"color": "#ffff00"}, ink(24), camera=LOOSE)
    document["styles"]["plain"] = {"layers": [{"color": "#00ff00"}]}
    sheet = {"model": "builtin:plane", "style": "plain", "scale": 2}
    document["objects"] |= {
        "behind": sheet | {"translation": [0, 0, -2]},
        "before": sheet | {"translation": [2, 0, 2]},
    }
    pixels = stage.render(document, SIZE)[..., :3]
    on_ring = np.abs(polar()[0] - 432) < 9
    assert_close(pixels[:, :250], 0, on_ring[:, :250], 0)
    assert_close(pixels[:, 272:], [0, 255, 0], tolerance=0)


@pytest.mark.parametrize("distance", [4, 8])
def test_world_widths_thin_out_with_distance(stage, distance):
    camera = {"position": [0, 0, distance], "target": [0, 0, 0], "fov": 40}
    widths, _ = ring(coverage(stage, ball(ink(0.06, unit="world"), camera=camera)))
    depth = distance - 1 / distance
    assert widths == pytest.approx(0.06 / depth * 540 / np.tan(np.radians(20)), rel=0.05, abs=1)


def test_a_driven_width(stage):
    taper = {"target": "lines.width", "signal": "position", "from": [-1, 1], "to": [4, 30]}
    widths, _ = ring(coverage(stage, ball(ink() | {"drivers": [taper]}, camera=LOOSE)))
    height = np.sin(2 * np.pi * (np.arange(48) + 0.5) / 48)
    assert widths == pytest.approx(17 + 13 * height, abs=1.5)


def test_no_width_no_line(stage):
    assert coverage(stage, ball(ink(0), camera=LOOSE)).max() == 0


def test_edge_enhancement_lifts_the_tone_near_an_edge(stage):
    lift = {
        "target": "offset", "signal": {"edge": {"thickness": 200}}, "from": [0.3, 1],
        "to": [0, 0.8], "curve": "circular", "mode": "add",
    }
    layer = probe("diffuse") | {"drivers": [lift]}
    pixels = stage.render(wall(layer, camera=LOOSE, key={"direction": [1, 0, 0]}), SIZE)[..., 0]
    inward = 432 - np.abs(1080 * pixel_centres(SIZE)).max(-1)
    y = np.clip((1 - inward / 200 - 0.3) / 0.7, 0, 1)
    assert_close(pixels, 255 * 0.8 * (1 - np.sqrt(1 - y * y)), inward > 15, 4)
