"""The standard case: the bunny in `comics`, in turns with VTK's plain Phong."""

import os
import shutil
import statistics
import subprocess
import sys
from contextlib import contextmanager

from support import BUILD, ROOT
from support.daemon import Daemon

from bench.measure import (
    SIZE, WARM_UP_ROUNDS, Row, bunny_scene, camera_move, light_edit, mb, ms, pixels_after,
    primitive_paths, timed,
)


@contextmanager
def vtk():
    """Gives draw(change, step) -> (seconds, share covered, OpenGL renderer)."""
    if shutil.which("xvfb-run") is None:
        sys.exit("xvfb-run is missing; install xvfb, xauth and python3-vtk9")
    with subprocess.Popen(
        ["xvfb-run", "-a", "-s", f"-screen 0 {SIZE[0]}x{SIZE[1]}x24 -nolisten tcp",
         sys.executable, "-m", "bench.vtk_phong"],
        env=os.environ | {"PYTHONPATH": f"{ROOT / 'tests'}:{BUILD / 'python'}"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        def draw(change, step):
            print(change, step, file=process.stdin, flush=True)
            answer = process.stdout.readline().strip().split(maxsplit=2)
            if len(answer) != 3:
                sys.exit(f"VTK drew no frame: {' '.join(answer)}")
            return float(answer[0]), float(answer[1]), answer[2]

        yield draw


def beside_vtk(rounds):
    with Daemon() as daemon, vtk() as draw:
        scene = bunny_scene(daemon.connect())
        primitives = primitive_paths(scene)
        covered = (scene.render(SIZE, samples=1).pixels[..., 3] > 0).mean()
        _, vtk_covered, vtk_device = draw("light", -1)
        yield Row("Primitives; frame covered", f"{len(primitives)}; {covered:.1%}")
        yield Row("VTK's device; frame covered", f"{vtk_device}; {vtk_covered:.1%}")

        extent = primitives[1] + ".extent"
        start = scene.get(extent)

        def style_edit(step):
            pixels_after(scene, {extent: start - 0.01 * (step + 1)})

        for measure, work, vtk_change, goal in [
            ("Light edit", light_edit(scene), "light", 0.4),
            ("Style edit", style_edit, "light", 0.4),
            ("Camera move", camera_move(scene), "camera", 1.0),
        ]:
            # In turns, so that whatever else the machine does slows both alike.
            turns = [
                (timed(work, step), draw(vtk_change, step)[0])
                for step in range(WARM_UP_ROUNDS + rounds)
            ]
            ours, theirs = map(statistics.median, zip(*turns[WARM_UP_ROUNDS:]))
            result = f"{ms(ours)}, {ours / theirs:.2f}× VTK's {ms(theirs)}"
            yield Row(measure, result, f"≤ {goal}×", ours <= goal * theirs)

        inside = statistics.median(
            scene.render(SIZE, 1, overrides={extent: start - 1 - step}).info.render_seconds
            for step in range(5)
        )
        yield Row("Of a style edit, in the renderer", ms(inside))
        peak = daemon.memory("VmHWM")
        yield Row("Daemon's peak memory", mb(peak), "< 500 MB", peak < 500e6)
