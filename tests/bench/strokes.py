"""What a boundary stroke costs."""

import statistics

import numpy as np
from support import meshes
from support.daemon import Daemon

import chiaro
from bench.measure import SIZE, WARM_UP_ROUNDS, Row, camera_at, ms, staged, timed

CEL = {"name": "cel", "tones": {"controls": ["#402a4a", "#ffd9a8"]}}
STYLES = {"s": {"layers": [CEL]}}
RADIUS = 40
LENGTH = 300
# In px, with the margin.
AREA = LENGTH * 4 * RADIUS + np.pi * (2 * RADIUS) ** 2
# In px. The stroke lies within it.
SHEET = (480, 220)


def dome(u, v):
    x, y = (u - 0.5) * SHEET[0] / 270, (v - 0.5) * SHEET[1] / 270
    return x, y, -0.25 * (x * x + y * y)


def stroke_time(scene, rounds, camera_moves):
    times = []
    along = np.linspace(-0.5, 0.5, 30)
    for step in range(WARM_UP_ROUNDS + rounds):
        if camera_moves:
            scene.set({"camera.position": camera_at(step % 20)})
        x = 0.5 + along * LENGTH / 1080 * SIZE[1] / SIZE[0]
        y = 0.49 + 0.0005 * (step % 40) + 0.01 * np.sin(6 * along)
        stroke = chiaro.Stroke("styles.s.layers.cel", np.stack([x, y], -1), RADIUS)
        times.append(timed(scene.paint, stroke, SIZE))
        scene.undo()
    return statistics.median(times[WARM_UP_ROUNDS:])


def boundary_strokes(rounds):
    with Daemon() as daemon:
        server = daemon.connect()
        for vertices in (2000, 8000, 32_000):
            per_px = (vertices / AREA) ** 0.5
            sheet = meshes.grid(dome, round(SHEET[0] * per_px), round(SHEET[1] * per_px))
            model = server.upload(chiaro.mesh_blob(**sheet))
            scene = staged(server, {"sheet": {"model": model, "style": "s"}}, STYLES)
            scene.set({"camera.ortho_height": 4, "lights.key.direction": [-1, 0, 0.4]})
            still, moved = (stroke_time(scene, rounds, moves) for moves in (False, True))
            title = f"Over {vertices:,} of {len(sheet['positions']):,} vertices"
            for when, seconds in [("camera still", still), ("after a camera move", moved)]:
                row = Row(f"{title}, {when}", ms(seconds))
                if vertices == 32_000:
                    row.goal, row.met = "< 50 ms", seconds < 0.05
                yield row
