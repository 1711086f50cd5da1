"""Large scenes, each beside a tenth of itself."""

import math
import subprocess
import sys

from support import BUILD, meshes
from support.daemon import Daemon

import chiaro
from bench.measure import SIZE, Row, camera_move, light_edit, mb, median_time, ms, staged, timed


def figures(blobs, rounds):
    """Lays the meshes out on a square, in a fresh daemon."""
    side = math.ceil(len(blobs) ** 0.5)
    with Daemon() as daemon:
        server = daemon.connect()
        # Compiles the shaders, which no scene's size changes.
        small = server.upload(chiaro.mesh_blob(**meshes.bumpy_torus(100)))
        staged(server, {"small": {"model": small}}).render(SIZE, samples=1)

        def load():
            objects = {
                f"part{index}": {
                    "model": server.upload(blob),
                    "scale": 1 / side,
                    "translation": [
                        2.4 * ((place + 0.5) / side - 0.5) for place in divmod(index, side)
                    ] + [0],
                }
                for index, blob in enumerate(blobs)
            }
            staged(server, objects).render(SIZE, samples=1)

        result = {"Upload and first frame": timed(load)}
        scene = server.scene("bench")
        result["Camera move"] = median_time(camera_move(scene), math.ceil(rounds / 4), warm_up=1)
        before = daemon.counters()["geometry_passes"]
        result["Light edit"] = median_time(light_edit(scene), rounds, warm_up=1)
        passes = daemon.counters()["geometry_passes"] - before
        result["Daemon's peak memory"] = daemon.memory("VmHWM")
    return result, passes


def compared(sizes, make_blobs, rounds):
    (tenth, _), (whole, passes) = (figures(make_blobs(size), rounds) for size in sizes)
    for measure in whole:
        show = mb if "memory" in measure else ms
        growth = whole[measure] / tenth[measure]
        yield Row(
            f"{measure}: {sizes[0]:,}; {sizes[1]:,}",
            f"{show(tenth[measure])}; {show(whole[measure])}, {growth:.1f}×",
            "≤ 10×", growth <= 10,
        )
    yield Row("Geometry passes for the light edits", str(passes), "0", passes == 0)


def many_objects(rounds):
    def make_blobs(count):
        return [chiaro.mesh_blob(**meshes.bumpy_torus(500, index)) for index in range(count)]

    return compared((100, 1000), make_blobs, rounds)


def many_triangles(rounds):
    def make_blobs(triangles):
        return [chiaro.mesh_blob(**meshes.bumpy_torus(triangles))]

    return compared((500_000, 5_000_000), make_blobs, rounds)


def planning(rounds):
    program = BUILD / "tests" / "planning_bench"
    if not program.exists():
        sys.exit(f"{program} is missing; run deploy/build --tests")
    output = subprocess.run([program, str(10 * rounds)], check=True, capture_output=True).stdout
    one, many = map(float, output.split())
    yield Row(
        "Planning 1,000 parts: one style; 200 styles",
        f"{ms(one)}; {ms(many)}, {many / one:.2f}×", "≤ 1.3×", many <= 1.3 * one,
    )
