"""What relief and lines cost."""

import statistics

from support import meshes
from support.daemon import Daemon

import chiaro
from bench.measure import Row, bunny_scene, camera_move, light_edit, median_time, ms, staged, timed

CEL = {"name": "cel", "tones": {"controls": ["#402a4a", "#c0705a", "#ffd9a8"]}}
BY_RELIEF = {"target": "tones.invert", "signal": "relief", "to": [0, 1]}
STYLES = {
    "tones": {"layers": [CEL]},
    "relief": {"layers": [CEL | {"drivers": [BY_RELIEF]}]},
    "lines": {"layers": [CEL, {"name": "ink", "lines": {"width": 3}}]},
}
SMALL = (160, 120)


def relief_and_lines(rounds):
    with Daemon() as daemon:
        for style, title in zip(STYLES, ["Tones alone", "With relief", "With lines"]):
            scene = bunny_scene(daemon.connect(), style, {style: STYLES[style]})
            light = median_time(light_edit(scene), rounds)
            camera = median_time(camera_move(scene), rounds)
            yield Row(f"{title}: light edit; camera move", f"{ms(light)}; {ms(camera)}")


def curvature_time(server, triangles, phase):
    """What a mesh's first frame with relief takes beyond its next."""
    model = server.upload(chiaro.mesh_blob(**meshes.bumpy_torus(triangles, phase)))
    scene = staged(server, {"torus": {"model": model, "style": "tones"}}, STYLES)
    scene.render(SMALL, samples=1)
    scene.set({"objects.torus.style": "relief"})
    move = camera_move(scene, SMALL)
    return timed(move, 0) - timed(move, 1)


def curvature(_rounds):
    with Daemon() as daemon:
        server = daemon.connect()
        # Compiles the shaders.
        curvature_time(server, 1000, 0)
        for triangles in (100_000, 300_000, 1_000_000):
            seconds = statistics.median(curvature_time(server, triangles, n) for n in range(3))
            row = Row(
                f"{triangles:,} triangles",
                f"{ms(seconds)}, {seconds / triangles * 1e9:.0f} ns each",
            )
            if triangles == 1_000_000:
                row.goal, row.met = "< 2 s", seconds < 2
            yield row
