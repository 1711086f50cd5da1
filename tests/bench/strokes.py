"""What strokes cost, in time and on the disk."""

import statistics

import numpy as np
from support import meshes
from support.daemon import Daemon
from support.programs import Command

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


def disk_taken(daemon):
    """Blobs in whole blocks of the file system, and the database's pages."""
    blobs = sum(512 * file.stat().st_blocks for file in daemon.data.glob("blobs/*"))
    return blobs + daemon.counters()["stored_scene_bytes"]


def disk_of_strokes(_rounds):
    for brush in ("boundary", "intensity"):
        yield from disk_of_brush(brush)


def disk_of_brush(brush):
    rng = np.random.default_rng(1)
    with Daemon() as daemon:
        cli = Command("chiaro", daemon.folder, daemon.folder, {"CHIARO_SERVER": daemon.address})
        cli("push", "builtin:demo", "--scene", "demo", "-s", "toon").ok()
        scene = daemon.connect().scene("demo")
        taken, paint, times = [disk_taken(daemon)], [], []
        while len(paint) < 200:
            start = rng.uniform(0.1, 0.9, 2)
            if scene.pick(start, SIZE) is None:
                continue
            points = [start, start + rng.uniform(-0.05, 0.05, 2)]
            mode = rng.choice(["light", "dark"])
            stroke = chiaro.Stroke("styles.toon.layers.cel", points, RADIUS, brush, mode)
            times.append(timed(scene.paint, stroke, SIZE))
            paint.append(scene.get("objects[0].paint[0].keys[0].offsets"))
            taken.append(disk_taken(daemon))
        few, many = (taken[count] - taken[0] for count in (20, 200))
        yield Row(f"Disk for 20; 200 {brush} strokes on the demo",
                  f"{few / 2**20:.2f} MiB; {many / 2**20:.2f} MiB, {many / few:.1f}×",
                  "≤ 12×", many <= 12 * few)
        first, last = statistics.median(times[:20]), statistics.median(times[-20:])
        yield Row("A stroke among the first; the last 20", f"{ms(first)}; {ms(last)}")
        server = daemon.restart().connect()
        server.status()
        yield Row("Reading the 200th after a restart", ms(timed(server.download, paint[-1])))
