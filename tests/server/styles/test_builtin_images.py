"""The built-in images, read back through a flat fill."""

import re

import numpy as np
import pytest

from support import ROOT

import chiaro

NAMES = re.findall(r'Recipe\{"([a-z-]+)"', (ROOT / "server/styles/images.cpp").read_text())
TILES = ["brush", "dots", "grain", "hatch", "paper", "wash"]


def draw(scene, name, **texture):
    scene.put({
        "camera": {"position": [0, 0, 5], "target": [0, 0, 0], "ortho_height": 2},
        "objects": {"it": {"model": "builtin:plane", "style": "flat"}},
        "styles": {"flat": {"layers": [{"image": {"source": f"builtin:{name}", **texture}}]}},
    })
    return scene.render(size=(512, 512), samples=1).pixels.astype(float)


@pytest.mark.parametrize("name", NAMES)
def test_it_is_opaque_varied_and_in_the_reference(scene, name):
    pixels = draw(scene, name)
    assert (pixels[..., 3] == 255).all()
    assert np.ptp(pixels[..., 0]) > 15
    assert f"`builtin:{name}`" in (ROOT / "docs/reference.md").read_text()


@pytest.mark.parametrize("name", TILES)
def test_it_tiles_without_a_seam(scene, name):
    grey = draw(scene, name, wrap="clamp")[..., 0]
    for lines in (grey, grey.T):
        steps = np.abs(np.diff(lines, axis=0)).mean(axis=1)
        assert np.abs(lines[0] - lines[-1]).mean() <= steps.max()


def test_an_unknown_image_gets_the_nearest_name(scene):
    with pytest.raises(chiaro.Error, match="hatch"):
        draw(scene, "hacth")
