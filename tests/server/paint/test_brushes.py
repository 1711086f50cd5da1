"""What each brush does to the picture."""

import numpy as np
import pytest
from paint_scenes import (
    ACROSS, BEHIND, CEL, GREY, LAYER, SIZE, SMALL, assert_boundary_stroke, assert_same_area,
    distance_to, lit, paint, red, stage,
)

from support import meshes

import chiaro

MODES = pytest.mark.parametrize("mode", ["light", "dark"])
BLACK = {"name": "base", "color": "#000"}


def sphere(columns):
    def surface(u, v):
        ring = np.sin(np.pi * v)
        return ring * np.sin(2 * np.pi * u), -np.cos(np.pi * v), ring * np.cos(2 * np.pi * u)
    mesh = meshes.grid(surface, columns, columns // 2)
    return mesh | {"normals": mesh["positions"]}


def square(z=0, half=1):
    return meshes.grid(lambda u, v: (half * (2 * u - 1), half * (2 * v - 1), z), 1, 1)


@MODES
def test_a_dense_sphere_across_its_seam(server, scene, mode):
    stage(scene, server.upload(chiaro.mesh_blob(**sphere(400))))
    assert_boundary_stroke(scene, mode=mode)


@MODES
def test_a_plane_of_two_triangles(server, scene, mode):
    lamp = {"key": {"position": [-0.9, 0, 0.2]}}
    stage(scene, server.upload(chiaro.mesh_blob(**square())), lights=lamp)
    assert_boundary_stroke(scene, mode=mode)
    # Of a million grid points, only those under the stroke are stored.
    assert len(server.download(scene.get("objects.thing.paint[0].keys[0].offsets"))) < 400_000


@MODES
@pytest.mark.parametrize("file, orbit, light, points", [
    ("meshes/nefertiti-lowres.obj", 0, (-1, 0.6, 0.1), [(0.42, 0.55), (0.5, 0.6), (0.58, 0.52)]),
    ("gltf/Fox/glTF-Binary/Fox.glb", 70, (0.1, 1, 0.6), [(0.3, 0.42), (0.45, 0.5), (0.62, 0.46)]),
])
def test_real_models(cli, assets, scene, mode, file, orbit, light, points):
    cli("push", assets / file, "--scene", scene.name).ok()
    model = scene.get("objects[0].model")
    stage(scene, model, light=light, camera={"orbit": [orbit, 0]})
    assert_boundary_stroke(scene, points, 30, mode)


@MODES
@pytest.mark.parametrize("layer", [
    {"primitive": {"extent": 75, "cutoff": 0}},
    {"primitive": {"specularity": 1, "extent": 70, "cutoff": 0}},
    {"primitive": {}},
    {"tones": {"signal": "illumination", "controls": ["#000", {"color": "#fff", "at": 0.3}]}},
    {"tones": {"basis": "linear", "controls": ["#000", "#fff"]}},
    CEL | {"drivers": [{
        "target": "offset", "mode": "add", "signal": {"image": "builtin:brush"}, "to": [-0.2, 0.2],
    }]},
], ids=["cartoon", "highlight", "lambert", "summed", "continuous", "driven"])
def test_each_kind_of_layer(scene, layer, mode):
    stage(scene, layers=[BLACK, layer | {"name": "cel"}])
    assert_boundary_stroke(scene, [(0.15, 0.42), *ACROSS], mode=mode)


@MODES
def test_a_lit_sphere(server, scene, mode):
    x, y = np.meshgrid(*[np.linspace(-1, 1, 1024)] * 2)
    grey = np.clip(127.5 + 1000 * (0.4 - np.hypot(x, y)), 0, 255).round().astype(np.uint8)
    image = server.upload(chiaro.image_blob(grey))
    stage(scene, layers=[{"name": "cel", "lit_sphere": {"image": image}}])
    assert_boundary_stroke(scene, [(0.2, 0.42), *ACROSS], mode=mode, threshold=0.4)


def test_an_island_a_dot_and_strokes_over_strokes(scene):
    stage(scene)
    assert_boundary_stroke(scene, [(0.7, 0.4), (0.72, 0.6)], 30)
    assert_boundary_stroke(scene, [(0.3, 0.4)], 25, "dark")
    assert_boundary_stroke(scene, [(0.6, 0.5), (0.8, 0.5)], 12, "dark")


def test_paint_lifts_a_cast_shadow(scene):
    stage(scene, "builtin:plane", lights={"key": {"direction": [-1, 0, 1], "shadows": True}})
    scene.set({"objects.ball": {
        "model": "builtin:sphere", "style": "s", "scale": 0.2, "translation": [-0.6, 0, 0.9],
    }})
    assert_boundary_stroke(scene, [(0.45, 0.5), (0.62, 0.5)], 30)


def test_a_stroke_moves_the_step_that_it_crosses(scene):
    controls = ["#000", {"color": "#808080", "at": 0.4}, {"color": "#fff", "at": 0.75}]
    stage(scene, layers=[{"name": "cel", "tones": {"range": [-1, 1], "controls": controls}}])
    before, points = red(scene), [(0.3, 0.5), (0.55, 0.5)]
    paint(scene, points, 20)
    after = red(scene)
    assert_same_area(after == 255, (before == 255) | (distance_to(points) < 20))
    assert ((after == 0) == (before == 0)).all()


def test_pressure_thins_a_boundary_stroke(scene):
    paint(stage(scene), [(0.75, 0.35, 1), (0.75, 0.65, 0.25)], 40)
    widths = lit(scene)[:, 700:].sum(axis=1)
    assert widths[[400, 540, 690]] == pytest.approx([76, 50, 22], abs=3)


@pytest.mark.parametrize("brush", ["boundary", "intensity"])
def test_nothing_changes_outside_the_margin_or_on_the_far_side(scene, brush):
    stage(scene, layers=[GREY])
    points = [*ACROSS, (0.95, 0.4)]
    front, back = red(scene), red(scene, overrides=BEHIND)
    paint(scene, points, 40, brush=brush, margin=25)
    changed = red(scene) != front
    assert changed.sum() > 10_000
    assert not changed[distance_to(points) > (65 if brush == "boundary" else 40)].any()
    # Both sides share the outline's own pixels.
    inside = distance_to([(0.5, 0.5)]) < 447
    assert (red(scene, overrides=BEHIND) == back)[inside].all()


def test_a_sheet_behind_is_left_alone_hidden_or_not(server, scene):
    sheets = meshes.joined(square(0.05, 0.3), square())
    stage(scene, server.upload(chiaro.mesh_blob(**sheets, sections=[2, 2])), [GREY])
    alone = {"objects.thing.slots.0.visible": False}
    both, behind = red(scene), red(scene, overrides=alone)
    # The brush overhangs the front sheet.
    paint(scene, [(0.5, 0.5), (0.61, 0.5)], 40, threshold=0.8)
    assert (red(scene) != both).sum() > 5000
    assert (red(scene, overrides=alone) == behind).all()


@MODES
def test_intensity_falls_by_smoothstep(scene, mode):
    stage(scene, "builtin:plane", [GREY], light=(1, 0, 0))
    gently = [(*point, 0.5) for point in ACROSS]
    paint(scene, gently, 60, brush="intensity", strength=1.2, mode=mode)
    near = np.clip(1 - distance_to(ACROSS) / 60, 0, 1)
    offset = (0.6 if mode == "light" else -0.6) * near**2 * (3 - 2 * near)
    assert np.abs(red(scene) - 127.5 * (1 + offset))[100:-100, 100:-100].max() < 1.5


def test_smoothing_evens_the_paint_and_not_the_light(scene):
    plain = red(stage(scene, layers=[GREY]))
    assert paint(scene, brush="smooth").warnings == ("the stroke changes nothing",)
    paint(scene, [(0.5, 0.5)], 12, brush="intensity", strength=0.5)
    sharp = red(scene) - plain
    paint(scene, [(0.5, 0.5)], 60, brush="smooth")
    soft = red(scene) - plain
    assert 0 < soft.max() < sharp.max() / 4
    assert (soft > 0).sum() > 2 * (sharp > 0).sum()


def test_erasing_gives_back_the_plain_picture(scene):
    plain = red(stage(scene, layers=[GREY]))
    paint(scene)
    paint(scene, [(0.5, 0.8)], brush="intensity")
    painted = red(scene)
    paint(scene, radius=180, brush="erase")
    assert (red(scene) == np.where(distance_to(ACROSS) < 100, plain, painted)).all()
    assert (red(scene) != plain).any()


def test_ten_thousand_points(scene):
    turns = np.linspace(0, 2 * np.pi, 10_000)
    before = lit(stage(scene))
    paint(scene, np.stack([0.5 + 0.25 * np.cos(turns), 0.5 + 0.25 * np.sin(turns)], -1), 15)
    assert_same_area(lit(scene), before | (np.abs(distance_to([(0.5, 0.5)]) - 270) < 15))


@pytest.mark.parametrize("change, words", [
    ({"points": [(0.02, 0.02)]}, "misses"),
    ({"points": [(-0.9, -0.9)]}, "misses"),
    ({"points": []}, "at least one point"),
    ({"points": [(0.5, 0.5)] * 20_001}, "limit of 20000"),
    ({"points": np.random.default_rng(1).random((10_000, 2)), "radius": 300}, "too long"),
    ({"points": [(np.nan, 0.5)]}, "a point's x"),
    ({"points": [(0.5, 0.5, 2)]}, "pressure"),
    ({"radius": 0}, "radius"),
    ({"margin": 1}, "margin"),
    ({"brush": "erase", "strength": 2}, "strength"),
    ({"object": "thong"}, "thing"),
    ({"follows": "light", "node": "head"}, "no node"),
    ({"layer": "styles.s.layers.base"}, "can be painted"),
    ({"layer": "styles.s.layers.cell"}, "cel"),
    ({"layer": "camera"}, "can be painted"),
])
def test_bad_strokes_are_refused(scene, change, words):
    revision = stage(scene, layers=[BLACK, CEL]).revision()
    stroke = chiaro.Stroke(**{"layer": LAYER, "points": ACROSS, "radius": 20} | change)
    with pytest.raises(chiaro.Error, match=words):
        scene.paint(stroke, SIZE)
    assert scene.revision() == revision


def test_only_the_first_object_along_the_stroke_is_painted(scene):
    ball = {"model": "builtin:sphere", "style": "s", "scale": 0.5}
    places = {"left": [-0.6, 0, 0], "right": [0.6, 0, 0]}
    stage(scene, objects={name: ball | {"translation": at} for name, at in places.items()})
    plain = lit(scene, SMALL)
    for wanted, half in [("", 1), ("left", 0)]:
        paint(scene, [(0.9, 0.5), (0.1, 0.5)], object=wanted)
        halves = np.hsplit(lit(scene, SMALL) != plain, 2)
        assert halves[half].any() and not halves[1 - half].any()
        scene.undo()


def test_pick(scene):
    stage(scene)
    seen = scene.pick((0.75, 0.4), (800, 800))
    position = (0.6, 0.24, np.sqrt(1 - 0.6**2 - 0.24**2))
    assert (seen.object, seen.slot, seen.style) == ("thing", "0", "s")
    assert seen.position == pytest.approx(position, abs=2e-3)
    assert seen.normal == pytest.approx(position, abs=2e-3)
    assert scene.pick((0.5, 0.5), overrides=BEHIND).position == pytest.approx((0, 0, -1), abs=2e-3)
    assert scene.pick((1, 1)) is None
    with pytest.raises(chiaro.Error, match="from 0 to 1"):
        scene.pick((1.5, 0))
