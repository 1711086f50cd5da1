"""Scenes to paint on, in a square picture of 1080 lines where a pixel is one px."""

import numpy as np

from chiaro import Stroke

SIZE = (1080, 1080)
SMALL = (270, 270)
# The frame spans ±1.2 in x and y.
FRONT = {"position": [0, 0, 10], "target": [0, 0, 0], "ortho_height": 2.4}
BEHIND = {"camera.position": [0, 0, -10]}
LAYER = "styles.s.layers.cel"
STEP = ["#000", {"color": "#fff", "at": 0.6}]
CEL = {"name": "cel", "tones": {"range": [-1, 1], "controls": STEP}}
# Shows the lighting term from -1 to 1 as grey, which makes the offset readable.
GREY = {"name": "cel", "tones": {"range": [-1, 1], "basis": "linear", "controls": ["#000", "#fff"]}}
# From the lit left of a sphere into its dark right.
ACROSS = [(0.4, 0.45), (0.55, 0.52), (0.7, 0.5), (0.76, 0.4)]


def stage(scene, model="builtin:sphere", layers=(CEL,), light=(-1, 0.2, 0.3), **more):
    scene.put({
        "camera": FRONT,
        "background": "#00f",
        "lights": {"key": {"direction": list(light)}},
        "styles": {"s": {"layers": list(layers)}},
        "objects": {"thing": {"model": model, "style": "s"}},
    } | more)
    return scene


def red(scene, size=SIZE, **options):
    return scene.render(size, 1, **options).pixels[..., 0].astype(int)


def lit(scene, size=SIZE, **options):
    return red(scene, size, **options) > 127


def covered(scene, **options):
    pixels = scene.render(SIZE, 1, **options).pixels
    return pixels[..., 0] == pixels[..., 2]


def paint(scene, points=ACROSS, radius=40, time=0.0, overrides=None, **options):
    return scene.paint(Stroke(LAYER, points, radius, **options), SIZE, time, overrides=overrides)


def distance_to(points, size=SIZE):
    """Of each pixel's centre from the line through the points, in px."""
    x, y = np.meshgrid(*[(np.arange(side) + 0.5) * 1080 / size[1] for side in size])
    points = np.array([point[:2] for point in points]) * size * 1080 / size[1]
    nearest = np.hypot(x - points[0][0], y - points[0][1])
    for start, along in zip(points, np.diff(points, axis=0)):
        right, down = x - start[0], y - start[1]
        share = np.clip((right * along[0] + down * along[1]) / (along @ along), 0, 1)
        nearest = np.minimum(nearest, np.hypot(right - share * along[0], down - share * along[1]))
    return nearest


def near(mask, reach=2):
    """The pixels within that many of the mask."""
    steps = range(-reach, reach + 1)
    shifts = [(x, y) for x in steps for y in steps if x * x + y * y <= reach * reach]
    return np.any([np.roll(mask, shift, (0, 1)) for shift in shifts], axis=0)


def assert_same_area(shown, wanted, reach=2):
    assert (shown & ~near(wanted, reach)).sum() == 0
    assert (~shown & ~near(~wanted, reach)).sum() == 0


def assert_boundary_stroke(scene, points=ACROSS, radius=40, mode="light", **options):
    before, surface = lit(scene), covered(scene)
    assert paint(scene, points, radius, mode=mode, **options).warnings == ()
    stroke = (distance_to(points) < radius) & surface
    wanted = before | stroke if mode == "light" else before & ~stroke
    assert (wanted != before).sum() > 500
    after = lit(scene)
    assert_same_area(after, wanted)
    assert (after == before)[distance_to(points) > radius + max(radius, 8)].all()
