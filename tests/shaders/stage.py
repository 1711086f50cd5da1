"""Small scenes, rendered by the daemon and compared with the oracle."""

import numpy as np

import chiaro
from oracle.geometry import Camera, Surface, pixel_centres
from oracle.maths import rgba, to_linear, to_srgb
from oracle.picture import picture

SIZE = (96, 96)
TOLERANCE = 2
FRONT = {"position": [0, 0, 5], "target": [0, 0, 0], "ortho_height": 2}
WIDE = FRONT | {"ortho_height": 4}
PERSPECTIVE = {"position": [1.5, 1, 3.5], "target": [0, 0, 0], "fov": 34}
KEY = {"direction": [-1, 1, 1]}
BLACK = {"name": "base", "color": "#000000"}
BASE = {"name": "base", "color": "#30284a"}
# In pixels. Where the picture changes by more than a level within these, it has a hard edge.
NUDGES = [(0.05, 0), (-0.05, 0), (0, 0.05), (0, -0.05)]


def ball(*layers, camera=FRONT, key=KEY, model="builtin:sphere", placed=None, style=None, **scene):
    """One object, "it", in one style, "look"."""
    return {
        "camera": camera,
        "lights": {"key": key},
        "objects": {"it": {"model": model, "style": "look"} | (placed or {})},
        "styles": {"look": {"layers": list(layers)} | (style or {})},
    } | scene


def wall(*layers, **options):
    return ball(*layers, model="builtin:plane", **options)


def probe(signal, low=0, high=1):
    """A layer that shows a signal as a grey, or per channel."""
    controls = ["#000000", "#ffffff"]
    tones = {"signal": signal, "range": [low, high], "basis": "linear", "controls": controls}
    return {"name": "probe", "tones": tones}


def surface_of(document, size=SIZE):
    return Surface(Camera(document["camera"]), document["objects"]["it"], pixel_centres(size))


def random_color(random, alpha=False):
    return "#" + random.bytes(4 if alpha else 3).hex()


def painted(paint, side=128):
    """An image from paint(x, y) -> channels from 0 to 1, with x and y spanning ±1, y up."""
    x, y = np.moveaxis(2 * pixel_centres((side, side)), -1, 0)
    channels = np.stack(np.broadcast_arrays(*paint(x, y), x)[:-1], -1)
    return np.round(np.clip(channels, 0, 1) * 255).astype(np.uint8)


def weighted(pixels):
    """Colour counts for as much as it shows."""
    return rgba(pixels[..., :3] * pixels[..., 3:], pixels[..., 3:])


def shrunk(pixels, factor):
    """Averages squares of pixels in linear light; 0 to 255, and weighted by alpha."""
    height, width, _ = pixels.shape
    light = weighted(rgba(to_linear(pixels[..., :3] / 255), pixels[..., 3:] / 255))
    light = light.reshape(height // factor, factor, width // factor, factor, 4).mean((1, 3))
    alpha = light[..., 3:]
    return 255 * weighted(rgba(to_srgb(light[..., :3] / np.maximum(alpha, 1e-9)), alpha))


def assert_close(actual, expected, where=..., tolerance=TOLERANCE):
    """In levels of 255."""
    actual, expected = np.broadcast_arrays(np.asarray(actual, float), expected)
    error = np.zeros(actual.shape)
    error[where] = np.abs(actual - expected)[where]
    assert actual[where].size > 0
    worst = np.unravel_index(np.argmax(error), error.shape)
    assert error[worst] <= tolerance, (
        f"{np.count_nonzero(error > tolerance)} of {actual[where].size} values are off; "
        f"at {worst} it is {actual[worst]:.2f}, not {expected[worst]:.2f}"
    )


class Stage:
    def __init__(self, server, scene):
        self.server, self.scene = server, scene
        self.images = {}

    def image(self, pixels):
        digest = self.server.upload(chiaro.image_blob(pixels))
        opaque = np.full((*pixels.shape[:2], 4), 255, np.uint8)
        opaque[..., :max(pixels.shape[2], 3)] = pixels
        self.images[digest] = opaque
        return digest

    def mesh(self, mesh):
        return self.server.upload(chiaro.mesh_blob(**mesh))

    def render(self, document, size=SIZE, samples=1, **options):
        """Pixels as signed integers, so that they can be subtracted."""
        self.scene.put(document)
        return self.again(size, samples, **options)

    def again(self, size=SIZE, samples=1, **options):
        return self.scene.render(size, samples, **options).pixels.astype(int)

    def grey(self, document, size=SIZE, **options):
        """The red channel from 0 to 1."""
        return self.render(document, size, **options)[..., 0] / 255

    def check(self, document, size=SIZE, *, facing=0.25, pixels=None):
        """Asserts that the frame is the oracle's, and gives it.

        Pixels whose n·v is below `facing` are left out, and up to 1% are excused as hard edges.
        """
        pixels = self.render(document, size) if pixels is None else pixels
        actual, screen = 255 * weighted(pixels / 255), pixel_centres(size)
        expected, cosine = picture(document, screen, self.images)
        expected = 255 * weighted(expected)
        compared = (cosine >= facing) & ~np.isnan(expected).any(-1)
        shown = np.count_nonzero(compared & (cosine < 2))
        assert shown > 0.4 * np.count_nonzero(cosine < 2), "too little can be compared"

        off = compared & (np.abs(actual - expected).max(-1) > TOLERANCE)
        if 0 < np.count_nonzero(off) <= shown / 100:
            for nudge in np.array(NUDGES) / size[1]:
                beside = 255 * weighted(picture(document, screen[off] + nudge, self.images)[0])
                compared[off] &= np.abs(beside - expected[off]).max(-1) <= 1
        assert_close(actual, expected, compared)
        return pixels
