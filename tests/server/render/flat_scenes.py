"""Scenes under an orthographic camera, where each pixel's place in the world is known."""

import subprocess

import numpy as np
from PIL import Image

SIZE = (200, 200)
# The frame spans ±2 in x and y.
FRONT = {"position": [0, 0, 10], "target": [0, 0, 0], "ortho_height": 4}
PIXEL = 4 / SIZE[1]
X, Y = np.meshgrid((np.arange(200) + 0.5) * PIXEL - 2, 2 - (np.arange(200) + 0.5) * PIXEL)


def flat(color, *layers):
    return {"layers": [{"name": "base", "color": color}, *layers]}


def placed(model, style, at=(0, 0, 0), scale=1, **more):
    model = model if ":" in model else f"builtin:{model}"
    return {"model": model, "style": style, "translation": list(at), "scale": scale} | more


def draw(scene, document=None, size=SIZE, samples=1, **options):
    if document:
        scene.put({"camera": FRONT} | document)
    return scene.render(size, samples, **options).pixels.astype(int)


def to_linear(srgb):
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def to_srgb(linear):
    return np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)


def assert_region(shown, inside, slack=1.5 * PIXEL, where=True):
    """`inside` is each pixel's distance inside the region; only its outline may differ."""
    where = np.broadcast_to(where, shown.shape)
    assert (where & (inside > slack)).sum() > 50 and (where & (inside < -slack)).sum() > 50
    assert shown[where & (inside > slack)].all()
    assert not shown[where & (inside < -slack)].any()


def exr_channels(path, *names):
    """Channels of an EXR file, as OpenImageIO reads them."""
    files = [path.with_name(f"{path.stem}-{i}.tif") for i in range(len(names))]
    arguments = ["oiiotool", str(path)]
    for name, file in zip(names, files):
        arguments += ["--dup", "--ch", f"Y={name}", "-d", "float", "-o", str(file), "--pop"]
    subprocess.run(arguments, check=True, timeout=120)
    return [np.asarray(Image.open(file)) for file in files]
