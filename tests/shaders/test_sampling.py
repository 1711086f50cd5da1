"""Anti-aliasing and alpha."""

import numpy as np
import pytest

from oracle.maths import to_linear
from stage import BLACK, FRONT, assert_close, ball, shrunk, surface_of, wall, weighted

ORANGE = {"color": "#ff8020"}
CARTOON = {"primitive": {"extent": 50, "cutoff": 0}}
SIZE = (48, 48)


def exact_coverage(document):
    return surface_of(document, (48 * 16, 48 * 16)).hit.reshape(48, 16, 48, 16).mean((1, 3))


def test_one_sample_is_unfiltered(stage):
    pixels = stage.render(ball(BLACK, CARTOON))
    assert np.unique(pixels).tolist() == [0, 255]


@pytest.mark.parametrize("samples, error", [(4, 0.12), (None, 0.07), (16, 0.05), (64, 0.02)])
def test_alpha_is_the_share_covered(stage, samples, error):
    document = ball(ORANGE, placed={"scale": 0.9})
    coverage = exact_coverage(document)
    alpha = stage.render(document, SIZE, samples)[..., 3] / 255
    edge = (coverage > 0) & (coverage < 1)
    assert np.abs(alpha - coverage)[edge].mean() < error
    assert_close(255 * alpha, 255 * coverage, ~edge, 8)
    assert alpha.sum() == pytest.approx(coverage.sum(), rel=0.003)


@pytest.mark.parametrize("samples", [2, 3, 8, 64])
def test_samples_are_centred_on_the_pixel(stage, samples):
    alpha = stage.render(ball(ORANGE, placed={"scale": 0.9}), SIZE, samples)[..., 3]
    centre = [np.average(np.arange(48) + 0.5, weights=alpha.sum(axis)) for axis in (0, 1)]
    assert centre == pytest.approx([24, 24], abs=0.04)


@pytest.mark.parametrize("samples", [3, 8, 64])
def test_edge_pixels_keep_their_colour(stage, samples):
    pixels = stage.render(ball(ORANGE), SIZE, samples)
    assert np.count_nonzero((pixels[..., 3] > 0) & (pixels[..., 3] < 255)) > 50
    assert_close(pixels[..., :3], [255, 128, 32], pixels[..., 3] > 0, 1)


def test_samples_are_averaged_in_linear_light(stage):
    # The wall's side runs through the middle of a column.
    document = wall({"color": "#ffffff"}, placed={"translation": [1 + 1 / 48, 0, 0]})
    pixels = stage.render(document | {"background": "#000000"}, SIZE, 64)
    assert to_linear(pixels[:, 24, 0] / 255).mean() == pytest.approx(0.5, abs=0.02)
    assert_close(pixels[:, [23, 25], 0], [0, 255], tolerance=0)


@pytest.mark.parametrize("background", ["#ffffff", "#0030c0"])
def test_a_background_is_the_same_as_compositing_later(stage, background):
    document = ball(ORANGE, CARTOON)
    over = stage.render(document, SIZE, 8) / 255
    under = to_linear(np.array(list(bytes.fromhex(background[1:]))) / 255)
    expected = to_linear(over[..., :3]) * over[..., 3:] + under * (1 - over[..., 3:])
    pixels = stage.render(document | {"background": background}, SIZE, 8)
    assert_close(255 * to_linear(pixels[..., :3] / 255), 255 * expected)


@pytest.mark.parametrize("layers", [
    [BLACK, CARTOON],
    [{"tones": {"controls": ["#000000", "#ffffff"]}}],
], ids=["primitive", "tones"])
def test_shading_edges_are_smoothed_by_default(stage, layers):
    document = ball(*layers, camera=FRONT | {"ortho_height": 1.3})
    exact = to_linear(shrunk(stage.render(document, (48 * 8, 48 * 8)), 8)[..., 0] / 255)
    edge = (exact > 0) & (exact < 1)
    errors = [
        np.abs(to_linear(stage.again(SIZE, samples)[..., 0] / 255) - exact)[edge].mean()
        for samples in (1, None)
    ]
    assert errors[1] < 0.07 and errors[0] > 0.15


def test_a_frame_does_not_depend_on_the_ones_before(stage):
    document = ball(ORANGE, {"primitive": {"enhancement": 30}}, {"lines": {}})
    first = stage.render(document, SIZE, 4)
    stage.again((131, 77), 3, overrides={"camera.orbit": [30, 10]})
    stage.again(SIZE, 1, overrides={"objects.it.scale": 0.5})
    assert_close(stage.again(SIZE, 4), first, tolerance=0)


@pytest.mark.parametrize("size", [(1, 1), (1, 50), (50, 1), (3, 2)])
def test_tiny_frames(stage, size):
    layers = [ORANGE, {"primitive": {"enhancement": 30}}, {"lines": {}}]
    document = wall(*layers, key={"direction": [0, 0, -1]}, placed={"scale": 100})
    assert_close(weighted(stage.render(document, size, 4) / 255) * 255, [255, 128, 32, 255])
