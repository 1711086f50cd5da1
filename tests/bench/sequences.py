"""Whole `chiaro render` commands: a sequence beside Blender's EEVEE, and a picture from nothing."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from support.programs import environment, program

from bench.measure import BUNNY, DISTANCE, FOV, SIZE, Row, light_at, median_time, ms, timed

FRAMES = 48
SEQUENCE_SIZE = (1280, 720)
SAMPLES = 8
# What EEVEE's material does. The built-in `toon` adds curvature, a highlight, a rim and lines.
CONTROLS = ["#955959", {"color": "#f3bc89", "at": 0.2}]
TWO_TONES = {"layers": [{"tones": {"range": [0, 1], "controls": CONTROLS}}]}


def run(folder, *command):
    """With a shader cache that starts empty, and that the runs in this folder share."""
    env = environment(folder, {"MESA_SHADER_CACHE_DIR": folder / "cache"})
    done = subprocess.run([*map(str, command)], cwd=folder, env=env, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed: {done.stderr or done.stdout}")


def chiaro_turntable(folder, frames, style):
    scene = {
        "version": 1,
        "camera": {"position": [0, 0, DISTANCE], "target": [0, 0, 0], "fov": FOV},
        "lights": {"key": {"direction": light_at(-1)}},
        "objects": {"bunny": {"model": str(BUNNY), "style": style}},
        "styles": {"two-tones": TWO_TONES},
    }
    (folder / "shot.json").write_text(json.dumps(scene))
    run(
        folder, program("chiaro"), "render", "shot.json", "-o", "chiaro/####.png",
        "--frames", f"1-{frames}", "--turntable-range", f"1-{FRAMES}",
        "--size", "{}x{}".format(*SEQUENCE_SIZE), "--samples", SAMPLES,
    )


def eevee_turntable(folder, frames):
    shot = {
        "model": str(BUNNY), "output": str(folder / "eevee/####.png"), "size": SEQUENCE_SIZE,
        "samples": SAMPLES, "frames": frames, "turn": FRAMES, "fov": FOV, "distance": DISTANCE,
        "light": light_at(-1),
    }
    run(
        folder, "blender", "--background", "--factory-startup", "--python-exit-code", "1",
        "--python", Path(__file__).with_name("eevee_toon.py"), "--", json.dumps(shot),
    )


def likeness(folder, frame):
    """The share of the pixels that either side covers in which the two have the same colour."""
    ours, theirs = (
        np.asarray(Image.open(folder / side / f"{frame:04}.png").convert("RGBA"), int)
        for side in ("chiaro", "eevee")
    )
    covered = np.maximum(ours[..., 3], theirs[..., 3]) > 127
    return (np.abs(ours - theirs).max(axis=2) <= 8)[covered].mean()


def beside_eevee(rounds, frames=FRAMES):
    if shutil.which("blender") is None or not BUNNY.exists():
        sys.exit("this case needs the packages blender and glmark2-data")
    with tempfile.TemporaryDirectory(prefix="chiaro-bench-") as name:
        folder = Path(name)
        eevee_turntable(folder, 1)
        theirs = timed(eevee_turntable, folder, frames)
        for style, label in [("toon", "the built-in `toon`"), ("two-tones", "EEVEE's two tones")]:
            chiaro_turntable(folder, 1, style)
            ours = median_time(
                lambda _: chiaro_turntable(folder, frames, style), min(rounds, 3), warm_up=0
            )
            result = f"{ours:.1f} s, {theirs / ours:.1f}× as fast as EEVEE's {theirs:.1f} s"
            yield Row(f"{frames} frames in {label}", result, "≥ 12×", theirs >= 12 * ours)
        least = min(likeness(folder, frame) for frame in range(1, frames + 1))
        yield Row("Pixels like EEVEE's, in the worst frame", f"{least:.1%}", "> 90%", least > 0.9)


def cold_start(rounds):
    if not BUNNY.exists():
        sys.exit(f"{BUNNY} is missing; install glmark2-data")
    with tempfile.TemporaryDirectory(prefix="chiaro-bench-") as name:
        def picture(*flags):
            run(Path(name), program("chiaro"), "render", BUNNY, "-o", "bunny.png", *flags)

        standard = ("--size", "{}x{}".format(*SIZE), "--samples", 1)
        yield Row("The very first picture, shaders compiled", ms(timed(picture, *standard)))
        for measure, flags, has_goal in [
            ("The standard picture, whole command", standard, True),
            ("With no flags: 1920×1080, 8 samples", (), True),
            ("At 16×16: all but the drawing", ("--size", "16x16", "--samples", 1), False),
        ]:
            seconds = median_time(lambda _: picture(*flags), rounds, warm_up=1)
            yield Row(measure, ms(seconds), *(("< 1 s", seconds < 1) if has_goal else ()))
