"""Broken meshes draw cleanly, and broken styles get an error that names the cause."""

import struct
import zlib

import numpy as np
import pytest

import chiaro
from stage import BASE, BLACK, PERSPECTIVE, assert_close, ball, probe, wall
from support import meshes


def sheet():
    return meshes.height_field(lambda x, y: 0.2 * np.sin(3 * x) * np.cos(2 * y), 16)


def with_triangles(mesh, triangles):
    return mesh | {"triangles": np.concatenate([mesh["triangles"], triangles])}


def without(mesh, *names):
    return {name: values for name, values in mesh.items() if name not in names}


def collapsed():
    mesh = sheet()
    mesh["positions"][100:140] = mesh["positions"][120]
    return mesh


def fin():
    """Three faces on every edge of one row."""
    upright = meshes.grid(lambda u, v: (2 * u - 1, 0, 0.2 * np.sin(6 * u - 3) + 0.5 * v), 16, 1)
    return meshes.joined(sheet(), upright)


def soup():
    random = np.random.default_rng(5)
    positions = np.round(random.uniform(-1, 1, (40, 3)) * 2) / 2
    return {"positions": positions, "triangles": random.integers(0, 40, (120, 3))}


MESHES = {
    "open": sheet,
    "repeated corners": lambda: with_triangles(sheet(), [[5, 5, 5], [40, 41, 41], [90, 7, 90]]),
    "collapsed": collapsed,
    "collapsed without normals": lambda: without(collapsed(), "normals"),
    "zero normals": lambda: sheet() | {"normals": np.zeros((289, 3))},
    "opposed normals": lambda: sheet() | {"normals": np.resize([[0, 0, 1], [0, 0, -1]], (289, 3))},
    "zero tangents and uvs": lambda: sheet() | {
        "uvs": np.zeros((289, 2)), "tangents": np.zeros((289, 4)),
    },
    "both sides without normals": lambda: with_triangles(
        without(sheet(), "normals"), sheet()["triangles"][:, ::-1]
    ),
    "non-manifold": fin,
    "soup": soup,
    "one triangle": lambda: {"positions": np.eye(3), "triangles": [[0, 1, 2]]},
    "facing the pole": lambda: without(meshes.cube(), "uvs"),
}


def every_feature():
    """Light greys only, so that a NaN shows as a dark or clear pixel."""
    def greys(signal):
        tones = {"signal": signal, "basis": "bezier", "controls": ["#c0c0c0", "#ffffff"]}
        return {"opacity": 0.5, "tones": tones}

    primitive = {"specularity": 0.5, "anisotropy": 0.7, "enhancement": 40, "cutoff": 180}
    return [
        {"color": "#c0c0c0"}, greys("relief"), greys("exaggerated"), greys("edge"),
        greys("curvature"), {"primitive": primitive},
    ]


@pytest.mark.parametrize("name", MESHES)
@pytest.mark.parametrize("samples", [1, 4])
def test_no_specks(stage, name, samples):
    model = stage.mesh(MESHES[name]())
    alpha = stage.render(ball(BLACK, model=model, camera=PERSPECTIVE), samples=samples)[..., 3]
    pixels = stage.render(ball(*every_feature(), model=model, camera=PERSPECTIVE), samples=samples)
    assert np.count_nonzero(alpha) > 500
    assert_close(pixels[..., 3], alpha, tolerance=0)
    assert pixels[alpha > 0, :3].min() >= 0xc0 - 1


@pytest.mark.parametrize("name", ["zero normals", "both sides without normals"])
def test_faces_without_a_usable_normal_are_still_lit(stage, name):
    document = ball(probe("facing"), model=stage.mesh(MESHES[name]()))
    assert stage.grey(document).min() > 0.8


@pytest.mark.parametrize("scale", [[1, 1, 0], [0, 1, 1], 0])
def test_flattened_objects(stage, scale):
    pixels = stage.render(ball(*every_feature(), camera=PERSPECTIVE, placed={"scale": scale}))
    covered = pixels[pixels[..., 3] > 0]
    assert (len(covered) > 500) == (scale != 0)
    assert (covered >= 0xc0 - 1).all()


def test_a_light_on_the_surface(stage):
    pixels = stage.render(wall(*every_feature(), key={"position": [0, 0, 0]}), (97, 97))
    assert pixels.min() >= 0xc0 - 1


def driven(target, **more):
    return {"drivers": [{"target": target, "signal": "facing", "to": [0, 1]} | more]}


def controls(*places):
    return [{"color": "#ffffff", "at": at} for at in places]


@pytest.mark.parametrize("layer, path, words", [
    ({"tones": {"controls": controls(0, 0.8, 0.3)}}, "tones.controls[2].at", "rise"),
    ({"primitive": {"ramp": controls(0.5, 0.2)}}, "primitive.ramp[1].at", "rise"),
    ({"tones": {}}, "tones", "controls"),
    ({"primitive": {"cutoff": 181}}, "primitive.cutoff", "180"),
    ({"primitive": {"cutof": 10}}, "primitive", "cutoff"),
    ({"tones": {"signal": "releif", "controls": controls(0)}}, "tones.signal", "relief"),
    (driven("ofset"), "drivers[0].target", "ofset"),
    (driven("primitive.extent"), "drivers[0].target", "primitive"),
    (driven("blend"), "drivers[0].target", "blend"),
    (driven("color"), "drivers[0].to", "colour"),
    ({"lit_sphere": {"image": "sha256:" + "0" * 64}}, "lit_sphere.image", "sha256:0000"),
    ({"lit_sphere": {"image": "builtin:no-such"}}, "lit_sphere.image", "no-such"),
    ({"image": "strokes.png"}, "image.source", "strokes.png"),
], ids=str)
def test_a_bad_layer_is_refused_by_its_path(stage, layer, path, words):
    before = stage.render(ball(BLACK))
    with pytest.raises(chiaro.Error) as refusal:
        stage.scene.insert("styles.look.layers", {"name": "bad"} | layer)
    assert refusal.value.path.endswith(path) and refusal.value.path.startswith("styles.look.layers")
    assert words in refusal.value.message and "\n" not in refusal.value.message
    assert_close(stage.again(), before, tolerance=0)


def test_a_damaged_image_is_refused(stage):
    stage.scene.put(ball(probe("normal")))
    whole = stage.scene.render((64, 64), 1, encoding="png").data
    huge = bytearray(whole)
    huge[16:24] = struct.pack(">II", 1 << 20, 1 << 20)
    huge[29:33] = struct.pack(">I", zlib.crc32(huge[12:29]))
    for damaged in (whole[:len(whole) // 2], whole[:20], bytes(huge)):
        with pytest.raises(chiaro.Error, match="PNG|image"):
            stage.render(ball({"image": stage.server.upload(damaged)}))


def test_a_mesh_is_no_image_and_an_image_no_model(stage):
    mesh, image = stage.mesh(sheet()), stage.image(np.zeros((2, 2, 3), np.uint8))
    for document, path in [(ball({"image": mesh}), "image"), (ball(BLACK, model=image), "model")]:
        with pytest.raises(chiaro.Error) as refusal:
            stage.render(document)
        assert path in refusal.value.path


@pytest.mark.parametrize("name", ['a"; } void main() { //', "x\n#error y", "*/ ünï \\"])
def test_names_never_reach_a_shader(stage, name):
    mesh = meshes.height_field(lambda x, y: 0, 1) | {"attributes": {name: [0.4] * 4}}
    layer = probe({"attribute": {"name": name}}) | {"name": name, "light": name}
    document = ball(layer, model=stage.mesh(mesh), lights={name: {"direction": [0, 0, 1]}})
    assert_close(stage.render(document), [102, 102, 102, 255], tolerance=1)


@pytest.mark.parametrize("inside", ["tones.invert", "lit_sphere.rotate", "image.rotate"])
def test_a_track_cannot_reach_into_what_the_layer_lacks(stage, inside):
    stage.render(ball(BASE))
    with pytest.raises(chiaro.Error, match=f"set `{inside.split('.')[0]}` first"):
        stage.scene.key(f"styles.look.layers.base.{inside}", 1, time=0)
