"""What the cases share: timing, table rows and the bunny."""

import statistics
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import chiaro

BUNNY = Path("/usr/share/glmark2/models/bunny.obj")
SIZE = (1600, 1200)
FOV = 30
# From here the bunny covers about 30% of the frame.
DISTANCE = 4.85
WARM_UP_ROUNDS = 3


@dataclass
class Row:
    measure: str
    result: str
    goal: str = ""
    met: bool = True


def ms(seconds):
    return f"{seconds * 1000:.1f} ms"


def mb(size):
    return f"{size / 1e6:.0f} MB"


def timed(work, *args):
    start = time.perf_counter()
    work(*args)
    return time.perf_counter() - start


def median_time(work, rounds, warm_up=WARM_UP_ROUNDS):
    """Times work(step), with a new step each round so that no frame can be reused."""
    return statistics.median([timed(work, step) for step in range(warm_up + rounds)][warm_up:])


def light_at(step):
    angle = -0.9 + 0.013 * (step + 1)
    return [np.sin(angle), 0.6, np.cos(angle)]


def camera_at(step, distance=DISTANCE):
    angle = 0.002 * (step + 1)
    return [distance * np.sin(angle), 0, distance * np.cos(angle)]


def bunny():
    if not BUNNY.exists():
        sys.exit(f"{BUNNY} is missing; install glmark2-data")
    rows = [line.split() for line in BUNNY.read_text().splitlines() if line.strip()]
    positions = np.array([row[1:] for row in rows if row[0] == "v"], np.float32)
    triangles = np.array([row[1:] for row in rows if row[0] == "f"], np.int64) - 1
    return positions, triangles


def staged(server, objects, styles=None, name="bench"):
    scene = server.scene(name)
    scene.put({
        "camera": {"position": [0, 0, DISTANCE], "target": [0, 0, 0], "fov": FOV},
        "lights": {"key": {"direction": light_at(-1)}},
        "styles": styles or {},
        "objects": objects,
    })
    return scene


def bunny_scene(server, style="comics", styles=None):
    model = server.upload(chiaro.mesh_blob(*bunny()))
    return staged(server, {"bunny": {"model": model, "style": style}}, styles)


def pixels_after(scene, values, size=SIZE):
    """A stored edit, and then its lossless pixels in an array."""
    scene.set(values)
    return scene.render(size, samples=1).pixels


def light_edit(scene, size=SIZE):
    return lambda step: pixels_after(scene, {"lights.key.direction": light_at(step)}, size)


def camera_move(scene, size=SIZE):
    return lambda step: pixels_after(scene, {"camera.position": camera_at(step)}, size)


def primitive_paths(scene, style="comics"):
    layers = scene.get(chiaro.path("styles", style, "layers"))
    names = [layer["name"] for layer in layers if "primitive" in layer]
    return [chiaro.path("styles", style, "layers", name, "primitive") for name in names]
