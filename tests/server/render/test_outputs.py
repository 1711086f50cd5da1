import json
import re
import subprocess

import chiaro
import numpy as np
import pytest

from flat_scenes import PIXEL, SIZE, X, Y, draw, exr_channels, flat, placed, to_linear, to_srgb

PASSES = ["depth", "normal", "object", "material", "lines", "shadow", "layers"]
LOOK = flat("#336699", {"name": "key light", "primitive": {}},
            {"name": "ink", "lines": {"width": 27}})
SHOT = {
    "lights": {"key": {"direction": [-1, 0, 1], "shadows": True}},
    "objects": {
        "ball": placed("sphere", "look", (-1, 0, 2), 0.8),
        "card": placed("plane", "card", (1, 0, 0), 0.95),
    },
    "styles": {
        "look": LOOK,
        "card": flat("color(srgb-linear 0.25 0.5 3)") | {"blend_space": "linear"},
    },
}
FROM_CENTRE = np.hypot(X + 1, Y)
ON_BALL = FROM_CENTRE < 0.7
ON_CARD = (np.abs(X - 1) < 0.9) & (np.abs(Y) < 0.9)


@pytest.fixture
def exr(scene, tmp_path):
    draw(scene, SHOT)
    scene.render(SIZE, 4, encoding="exr", passes=PASSES).save(tmp_path / "shot.exr")
    return tmp_path / "shot.exr"


def test_data_passes_hold_each_pixels_centre(exr):
    depth, nx, ny, nz, objects, materials = exr_channels(
        exr, "depth.Z", "normal.X", "normal.Y", "normal.Z", "object_id.X", "material_id.X")
    height = np.sqrt(np.maximum(0.64 - FROM_CENTRE**2, 0))
    assert np.abs(depth - (8 - height))[ON_BALL].max() < 1e-3
    assert np.abs(depth[ON_CARD] - 10).max() < 1e-4 and depth[0, 0] >= 1e9
    for actual, expected in [(nx, X + 1), (ny, Y), (nz, height)]:
        assert np.abs(actual - expected / 0.8)[ON_BALL].max() < 2e-3
    header = subprocess.check_output(["oiiotool", "--info", "-v", exr], text=True)
    ids = json.loads(re.search(r'object_ids: "(.*)"', header)[1].replace('\\"', '"'))
    assert set(np.unique(objects)) == {0, ids["ball"], ids["card"]}
    assert (objects[ON_BALL] == ids["ball"]).all() and (objects[ON_CARD] == ids["card"]).all()
    assert ((materials > 0) == (objects > 0)).all()


def test_coverage_passes_hold_lines_shadow_and_each_layer(exr):
    lines, ink, shadow, lit, base = exr_channels(
        exr, "lines.A", "layer_ink.A", "shadow.A", "layer_key_light.A", "layer_base.A")
    half_width = 27 / 1080 * 4 / 2
    assert lines[np.abs(FROM_CENTRE - 0.8) < half_width - PIXEL].min() > 0.99
    assert lines[np.abs(FROM_CENTRE - 0.8) > half_width + 1.5 * PIXEL].max() == 0
    assert (ink == lines).all()
    lambert = np.maximum((np.sqrt(np.maximum(0.64 - FROM_CENTRE**2, 0)) - X - 1) / 0.8 / 2**0.5, 0)
    assert np.abs(lit - lambert)[ON_BALL].max() < 0.01
    assert base[ON_BALL | ON_CARD].min() == 1 and base[0, 0] == 0
    inside = 0.8 - np.hypot((X - 1) / 2**0.5, Y)
    assert shadow[ON_CARD & (inside > PIXEL)].min() == 1
    assert shadow[ON_CARD & (inside < -PIXEL)].max() == 0


def test_exr_colours_are_premultiplied_linear_and_match_the_png(scene, exr):
    colors = np.stack(exr_channels(exr, "R", "G", "B", "A"), -1)
    assert (colors[ON_CARD] == [0.25, 0.5, 3, 1]).all()
    png = draw(scene, samples=4)[:, :100] / 255
    assert ((png[..., 3] > 0.1) & (png[..., 3] < 0.9)).sum() > 50
    assert np.abs(to_linear(png[..., :3]) * png[..., 3:] - colors[:, :100, :3]).max() < 0.01


def test_blender_opens_the_exr_with_its_passes(exr):
    script = (
        "import bpy, json, sys\n"
        "bpy.context.scene.use_nodes = True\n"
        "node = bpy.context.scene.node_tree.nodes.new('CompositorNodeImage')\n"
        "image = bpy.data.images.load(sys.argv[-1])\n"
        "image.size[0]\n"
        "node.image = image\n"
        "layers = [item for item in node.outputs.keys()]\n"
        "print('FOUND', json.dumps([image.type, layers]))\n"
    )
    result = subprocess.run(
        ["blender", "-b", "--factory-startup", "--python-expr", script, "--", exr],
        capture_output=True, text=True, timeout=300,
        env={"PATH": "/usr/bin:/bin", "HOME": exr.parent})
    kind, sockets = json.loads(re.search(r"^FOUND (.*)$", result.stdout, re.M)[1])
    assert kind == "MULTILAYER"
    expected = {"Combined", "depth", "normal", "object_id", "lines", "shadow", "layer_ink"}
    assert expected <= set(sockets)


def test_an_unknown_pass_is_named(scene):
    with pytest.raises(chiaro.Error, match='no pass "dpeth".*"depth"'):
        scene.render(SIZE, 1, encoding="exr", passes=["dpeth"])


@pytest.mark.parametrize("samples", [1, 8])
@pytest.mark.parametrize("space", ["srgb", "linear"])
def test_an_unlit_image_and_flat_colours_come_out_exactly(server, scene, samples, space):
    blocks = np.random.default_rng(5).integers(0, 256, (25, 25, 3), dtype=np.uint8)
    image = server.upload(chiaro.image_blob(blocks.repeat(8, 0).repeat(8, 1)))
    pixels = draw(scene, {
        "objects": {"card": placed("plane", "look", scale=2)},
        "styles": {"look": {"layers": [{"image": image}], "blend_space": space}},
    }, samples=samples)
    assert (pixels[4::8, 4::8, :3] == blocks).all()


@pytest.mark.parametrize("background", ["#000000", "#ffffff", "#20c040"])
def test_edges_composite_over_any_background_without_a_fringe(scene, background):
    ring = flat("#ff8020", {"name": "ink", "color": "#ff8020", "lines": {"width": 9}})
    clear = draw(scene, {"objects": {"ball": placed("sphere", "look")}, "styles": {"look": ring}},
                 samples=8) / 255
    edge = (clear[..., 3] > 0) & (clear[..., 3] < 1)
    assert edge.sum() > 200 and np.abs(clear[edge][:, :3] * 255 - [255, 128, 32]).max() <= 1
    behind = to_linear(np.frombuffer(bytes.fromhex(background[1:]), np.uint8) / 255)
    expected = to_linear(clear[..., :3]) * clear[..., 3:] + behind * (1 - clear[..., 3:])
    actual = draw(scene, samples=8, overrides={"background": background})[..., :3] / 255
    assert np.abs(to_linear(actual) - expected).max() < 0.008
    assert np.abs(actual[0, 0] - to_srgb(behind)).max() < 1e-6


def test_tiles_have_no_seams(scene):
    signals = [({"edge": {"thickness": 200}}, [0, 1]), ({"curvature": {"scale": 20}}, [0, 0.01]),
               ({"relief": {"scale": 20}}, [0, 0.2]), ("occlusion", [0, 1])]
    drivers = [{"target": "offset", "mode": "add", "signal": signal, "from": ends, "to": [0, -0.3]}
               for signal, ends in signals]
    look = flat("#203", {"name": "lit", "primitive": {}, "drivers": drivers},
                {"lines": {"width": 40}})
    document = {
        "objects": {
            "ring": placed("torus", "look", (0.5, 0, 0), rotation=[50, 0, 20]),
            "ball": placed("sphere", "look", (-0.6, 0.3, 0.3), 0.7),
        },
        "styles": {"look": look},
    }
    whole = draw(scene, document, (200, 100))
    assert np.ptp(whole[..., 0]) > 100
    # The widest is beyond the largest texture that any driver offers.
    for width in (2200, 32760):
        middle = draw(scene, size=(width, 100))[:, width // 2 - 100:width // 2 + 100]
        assert (np.abs(middle - whole).max(-1) > 3).mean() < 0.002


def test_more_styles_than_stencil_values_stay_apart(scene):
    colors = np.random.default_rng(2).integers(0, 256, (20, 20, 3), dtype=np.uint8)
    cells = [(row, column) for row in range(20) for column in range(20)]
    # Cells that reach far behind the others put every style over every pixel.
    pixels = draw(scene, {
        "objects": {
            f"{r}-{c}": placed("plane", f"{r}-{c}", (c / 5 + 0.2, -r / 5 - 0.2, r / 5 + c / 100),
                               2.2)
            for r, c in cells
        },
        "styles": {f"{r}-{c}": flat("#" + colors[r, c].tobytes().hex()) for r, c in cells},
    })
    assert (pixels[5::10, 5::10, :3] == colors).all()
