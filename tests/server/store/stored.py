"""What the tests of storage share: scenes with blobs and paint, and ways to damage them."""

import time

import numpy as np

from support import TIMEOUT, meshes

import chiaro

SIZE = (64, 64)


def eventually(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def picture(scene):
    return scene.render(SIZE, 1).pixels.tobytes()


def put_mesh(server, name, seed=0, triangles=200):
    """Creates or replaces a scene, and gives its one blob."""
    digest = server.upload(chiaro.mesh_blob(**meshes.bumpy_torus(triangles, seed)))
    server.scene(name).put({"objects": {"a": {"model": digest, "style": "toon"}}})
    return digest


def two_balls(server, name="balls"):
    scene = server.scene(name)
    scene.put({
        "camera": {"position": [0, 0, 10], "target": [0, 0, 0], "ortho_height": 4},
        "objects": {
            side: {"model": "builtin:sphere", "style": "toon", "translation": [x, 0, 0]}
            for side, x in (("left", -1), ("right", 1))
        },
    })
    return scene


def dab(scene, side, number=0):
    """Paints a spot of its own for each number, and gives the blob of that side's paint."""
    x, y = np.random.default_rng(number).uniform(-0.13, 0.13, 2)
    point = (x + (0.25 if side == "left" else 0.75), y + 0.5)
    stroke = chiaro.Stroke("styles.toon.layers.cel", [point], 40, "intensity", "dark", strength=2)
    scene.paint(stroke, SIZE)
    return scene.get(f"objects.{side}.paint[0].keys[0].offsets")


def file_of(folder, digest):
    return folder / "blobs" / digest.removeprefix("sha256:")


def blobs_in(folder):
    return {"sha256:" + file.name for file in folder.glob("blobs/" + "?" * 64)}


def flip_byte(file, at=None):
    """By default, the middle one."""
    data = bytearray(file.read_bytes())
    data[len(data) // 2 if at is None else at] ^= 1
    file.write_bytes(data)


def flip_text(file, text):
    """Changes one letter of each copy of the text, so that the row that holds it still parses."""
    data = file.read_bytes()
    assert text in data
    file.write_bytes(data.replace(text, bytes([text[0] ^ 1]) + text[1:]))


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*")
            if file.is_file() and file.name != "reserve"}
