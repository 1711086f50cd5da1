"""The built-in styles, as the daemon renders them.

After a deliberate change of look, CHIARO_UPDATE_GOLDEN=1 rewrites the golden images.
"""

import os
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image

from support import ROOT, meshes

import chiaro

LIBRARY = ROOT / "server/styles/library"
GOLDEN = Path(__file__).parent / "golden"
STYLES = sorted(file.stem for file in LIBRARY.glob("*.yaml"))
SHADED = [name for name in STYLES if name not in ("unlit", "shadow-catcher")]
# One of these uses no light, and the other is a mirror, which has no shaded side.
LIT = [name for name in SHADED if name not in ("relief-cel", "metallic")]
OWN_PALETTE = {"gold", "minimal", "relief-minimal"}
SIZE = (192, 192)


def upload_ring(server, scale=1.0):
    """A model without UVs or colours."""
    ring = meshes.bumpy_torus(12_000)
    positions = ring["positions"] * scale
    return server.upload(chiaro.mesh_blob(positions, ring["triangles"], normals=ring["normals"]))


@pytest.fixture(scope="module")
def ring(server):
    return upload_ring(server)


def draw(scene, model, style, light=(-0.5, 0.6, 0.62), samples=1, **more):
    scene.put({
        "lights": {"key": {"direction": list(light)}},
        "objects": {"it": {"model": model, "style": style, **more}},
    })
    frame = scene.render(size=SIZE, samples=samples)
    assert frame.warnings == ()
    return frame.pixels.astype(float)


def luma(pixels):
    return pixels[..., :3] @ [0.3, 0.6, 0.1]


def test_the_daemon_lists_every_file_with_a_description(server):
    sources = server.styles()
    assert list(sources) == STYLES
    for name, source in sources.items():
        assert source == (LIBRARY / f"{name}.yaml").read_text()
        assert yaml.safe_load(source)["description"].endswith(".")


def test_comics_is_the_benchmarks_seven_primitives(server):
    layers = yaml.safe_load(server.styles()["comics"])["layers"]
    assert len(layers) == 7
    assert not any("drivers" in layer for layer in layers)
    assert not any("curvature_scale" in layer["primitive"] for layer in layers)
    assert any(layer["primitive"].get("enhancement") for layer in layers)


@pytest.mark.parametrize("style", SHADED)
def test_a_model_without_uvs_is_opaque_and_shaded(scene, ring, style):
    covered = draw(scene, ring, "unlit")[..., 3] == 255
    pixels = draw(scene, ring, style)
    assert covered.mean() > 0.3
    assert (pixels[covered, 3] == 255).all()
    assert pixels[0, 0, 3] == 0
    assert luma(pixels)[covered].std() > 15


@pytest.mark.parametrize("style", LIT)
def test_the_lit_side_follows_the_key(scene, style):
    def left_minus_right(x):
        pixels = draw(scene, "builtin:sphere", style, light=(x, 0.3, 0.5))
        shade = np.where(pixels[..., 3] == 255, luma(pixels), np.nan)
        return np.nanmean(shade[:, :96]) - np.nanmean(shade[:, 96:])

    assert left_minus_right(-1) > 8
    assert left_minus_right(1) < -8


@pytest.mark.parametrize("side", [-1, 1])
def test_chromes_highlight_follows_the_key(scene, side):
    pixels = draw(scene, "builtin:sphere", "metallic", light=(side, 0.3, 0.5))
    columns = np.nonzero(pixels.min(axis=-1) > 250)[1]
    assert side * (np.median(columns) - 96) > 20


@pytest.mark.parametrize("style", ["crosshatch", "risograph"])
def test_strokes_and_dots_keep_their_weight_in_a_small_frame(scene, style):
    def light_per_pixel(side, samples):
        middle = slice(side // 4, side * 3 // 4)
        pixels = scene.render(size=(side, side), samples=samples).pixels[middle, middle]
        return ((pixels[..., 1] / 255) ** 2.2).mean()

    scene.put({
        "lights": {"key": {"direction": [1, 0, 0.4]}},
        "objects": {"it": {"model": "builtin:plane", "style": style}},
    })
    assert light_per_pixel(270, 16) == pytest.approx(light_per_pixel(1080, 1), abs=0.02)


@pytest.mark.parametrize("style", SHADED)
def test_the_models_size_does_not_matter(server, scene, ring, style):
    huge = draw(scene, upload_ring(server, 1024), style)
    assert np.abs(huge - draw(scene, ring, style)).mean() < 1


@pytest.mark.parametrize("style", SHADED + ["unlit"])
def test_the_models_colour_shows_unless_the_look_has_its_own(scene, ring, style):
    def redness(color):
        pixels = draw(scene, ring, style, slots={"0": {"base_color": color}})
        return (pixels[..., 0] - pixels[..., 2])[pixels[..., 3] == 255].mean()

    change = redness("#ff2020") - redness("#2020ff")
    assert change == 0 if style in OWN_PALETTE else change > 30


@pytest.mark.parametrize("style", ["toon", "unlit", "comics", "cartoon"])
def test_the_lit_tone_is_exactly_the_models_colour(scene, style):
    pixels = draw(scene, "builtin:sphere", style, slots={"0": {"base_color": "#3c8ad2"}})
    assert pixels[96, 96].tolist() == [0x3C, 0x8A, 0xD2, 255]


def test_the_shadow_catcher_shows_only_the_shadow(scene):
    scene.put({
        "camera": {"position": [0, 0, 9], "target": [0, 0, 0], "ortho_height": 8},
        "lights": {"key": {"direction": [-1, 0, 1], "shadows": True}},
        "objects": {
            "ball": {"model": "builtin:sphere", "style": "unlit", "translation": [-1, 0, 3]},
            "wall": {"model": "builtin:plane", "style": "shadow-catcher", "scale": 4},
        },
    })
    alpha = scene.render(size=(80, 80), samples=1).pixels[..., 3]
    assert alpha[40, 30] == 255
    assert alpha[40, 60] in (127, 128)
    assert not alpha[:25].any()


@pytest.mark.parametrize("style", SHADED)
def test_the_look_matches_its_golden_image(scene, style):
    scene.put({
        "background": "#808080",
        "camera": {"position": [0, 0, 6], "target": [0, 0, 0], "fov": 20},
        "objects": {"it": {"model": "builtin:demo", "style": style}},
    })
    frame = Image.fromarray(scene.render(size=(640, 360), samples=1).pixels).convert("RGB")
    small = frame.reduce(5)
    file = GOLDEN / f"{style}.png"
    if os.environ.get("CHIARO_UPDATE_GOLDEN"):
        GOLDEN.mkdir(exist_ok=True)
        small.save(file, optimize=True)
    difference = np.abs(np.asarray(small, float) - np.asarray(Image.open(file), float))
    assert difference.mean() < 1
    assert np.percentile(difference, 99.5) < 12
