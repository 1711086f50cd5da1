"""What makes a large shot quick must not change its picture."""

import random
import threading

import chiaro
import numpy as np
import pytest

from flat_scenes import X, Y, assert_region, draw, flat, placed
from support import meshes
from support.crowd import crowd

SIZE = (256, 144)


def small_crowd(server):
    document = crowd(server, figures=4, props=40, styles=8, triangles=1500)
    for style in document["styles"].values():
        style["layers"][2]["lines"]["width"] = 18
    return document


def kept_apart(document):
    """Hidden layers give each style a structure of its own, and draw nothing."""
    styles = {
        name: {"layers": style["layers"] + [{"visible": False}] * index}
        for index, (name, style) in enumerate(document["styles"].items())
    }
    return document | {"styles": styles}


@pytest.mark.parametrize("samples, opacity", [(1, None), (4, None), (1, 0.6)])
def test_styles_of_one_structure_look_as_they_do_apart(server, scene, samples, opacity):
    document = small_crowd(server)
    for index, style in enumerate(document["styles"].values()):
        style["layers"][1]["turn"] = [20 * index, 0]
        if opacity and index % 2:
            style["layers"][0]["opacity"] = opacity
    merged = draw(scene, document, SIZE, samples)
    apart = draw(scene, kept_apart(document), SIZE, samples)
    assert len(np.unique(merged.reshape(-1, 4), axis=0)) > 16
    # Lines that cross behind glass may stack in either order.
    assert np.mean(np.abs(merged - apart).max(-1) > 1) <= (0.002 if opacity else 0)


def random_change(rng, document):
    figure, prop = f"objects.figure{rng.randrange(4)}", f"objects.prop{rng.randrange(40)}"
    layers = f"styles.{rng.choice(list(document['styles']))}.layers"
    return rng.choice([
        {f"{figure}.animation": f"walk{rng.randrange(4)}"},
        {f"{figure}.nodes.joint{rng.randrange(1, 19)}.rotation": [rng.uniform(-60, 60), 0, 0]},
        {f"{figure}.cast_shadows": rng.random() < 0.5},
        {f"{prop}.receive_shadows": rng.random() < 0.5},
        {f"{prop}.translation": [rng.uniform(-2, 2), 0.3, rng.uniform(-2, 2)]},
        {f"{prop}.style": rng.choice(list(document["styles"]))},
        {f"{layers}.ink.color": f"#{rng.randrange(1 << 24):06x}"},
        {f"{layers}.ink.lines.breaks.crease_angle": rng.uniform(20, 120)},
        {f"{layers}.cel.opacity": rng.random()},
        {"lights.key.direction": [rng.uniform(-1, 1), 1, rng.uniform(-1, 1)]},
        {"camera.orbit": [rng.uniform(-30, 30), 0]},
    ])


@pytest.mark.parametrize("seed", range(2))
def test_edits_to_a_crowd_give_the_bytes_of_its_end_state(start_daemon, server, scene, seed):
    rng = random.Random(seed)
    fresh = start_daemon().connect()
    document = small_crowd(server)
    small_crowd(fresh)
    scene.put(document)
    with scene.view(SIZE, samples=1) as view:
        for step in range(1, 25):
            time = rng.choice([0, 0.3, 0.7])
            view.configure(time=time)
            shown = view.frame(revision=scene.set(random_change(rng, document)).revision).pixels
            if step % 8 == 0:
                end_state = fresh.scene(f"at{step}")
                end_state.put(scene.get())
                assert shown.tobytes() == end_state.render(SIZE, 1, time=time).pixels.tobytes()


def test_an_opaque_surface_is_shaded_once_however_deep_the_glass_beside_it(server, scene):
    """A lone object's thin style hides nothing, so its alpha would add up from layer to layer."""
    def card(name, at, **material):
        return chiaro.Node(name, mesh, [chiaro.Material(name, **material)], translation=at)

    mesh = server.upload(chiaro.mesh_blob(**meshes.height_field(lambda x, y: 0, 1)))
    glass = {"base_color": (1, 1, 1, 0.3), "alpha_mode": "blend"}
    nodes = [card("solid", (-1, 0, 0))] + [card(f"glass{i}", (1, 0, i), **glass) for i in range(3)]
    model = server.upload(chiaro.model_blob(nodes))
    document = {"objects": {"it": placed(model, "thin")}, "styles": {"thin": flat("#ffffff80")}}
    alpha = draw(scene, document)[..., 3]
    assert_region(alpha == 128, np.minimum(-X, 1 - np.abs(Y)))


def test_a_mesh_that_is_drawn_in_pieces_is_whole_and_keeps_its_triangles(server, scene):
    sheet = meshes.height_field(lambda x, y: 0, 600)
    model = server.upload(chiaro.mesh_blob(**sheet))
    cel = {"name": "cel", "tones": {"range": [0, 2.5], "controls": ["#000", "#fff"]}}
    document = {"objects": {"it": placed(model, "look")}, "styles": {"look": {"layers": [cel]}}}
    assert_region(draw(scene, document)[..., 3] > 0, 1 - np.maximum(np.abs(X), np.abs(Y)))
    # Paint finds its place by the triangles' numbers.
    for y in (0.3, 0.5, 0.7):
        dab = chiaro.Stroke("styles.look.layers.cel", [(0.6, y)], 20, "intensity", strength=2)
        scene.paint(dab, (200, 200))
    lit = draw(scene)[..., 0] == 255
    assert lit[[60, 100, 140], 120].all() and lit.sum() < 400


def test_a_small_frame_gets_its_turn_within_one_sample_of_a_heavy_one(start_daemon):
    daemon = start_daemon()
    heavy, light = (daemon.connect(user=user).scene(user) for user in ("heavy", "light"))
    torus = daemon.connect().upload(chiaro.mesh_blob(**meshes.bumpy_torus(200_000)))
    objects = {f"at{i}": placed(torus, "look", (0, 0, -i)) for i in range(60)}
    ball = {"objects": {"it": placed("sphere", "look")}, "styles": {"look": flat("#fff")}}
    draw(light, ball, (32, 32))
    worker = threading.Thread(target=draw, args=(heavy, ball | {"objects": objects}, (64, 64)))
    before = daemon.counters()
    worker.start()
    frames_meanwhile = 0
    while worker.is_alive():
        # The heavy mesh is uploaded by its first draw, and its geometry pass counts when it ends.
        has_begun = daemon.counters()["mesh_uploads"] > before["mesh_uploads"]
        draw(light, size=(32, 32))
        frames_meanwhile += has_begun and (
            daemon.counters()["geometry_passes"] == before["geometry_passes"]
        )
    assert frames_meanwhile > 2


def test_shadow_maps_shrink_to_fit_the_gpu_memory_and_say_so(start_daemon):
    daemon = start_daemon("--gpu-memory", "128M")
    scene = daemon.connect().scene("lit")
    lights = {f"l{i}": {"direction": [0.01 * i, 1, 1], "shadows": True} for i in range(10)}
    tones = {"signal": "illumination", "controls": ["#000", {"color": "#fff", "at": 0.5}]}
    document = {
        "lights": lights,
        "objects": {
            "wall": placed("plane", "look", scale=2),
            "ball": placed("sphere", "look", (0, 1, 1), 0.3),
        },
        "styles": {"look": {"layers": [{"tones": tones}]}},
    }
    assert draw(scene, document)[100, 102, 0] == 0 and draw(scene)[150, 100, 0] == 255
    [warning] = scene.render((200, 200), 1).warnings
    assert "512 texels" in warning and "--gpu-memory" in warning
    assert daemon.counters()["gpu_bytes"] <= 128 << 20
