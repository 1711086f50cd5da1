"""Whole shots in a live view: the crowd of tests/support/crowd.py."""

import statistics
import tempfile
import threading

from support import meshes
from support.crowd import crowd
from support.daemon import Daemon

import chiaro
from bench.measure import WARM_UP_ROUNDS, Row, bunny_scene, camera_at, mb, ms, staged, timed

SIZE = (1920, 1080)
# The driver then accepts every call and draws nothing.
NO_DRAWING = {"GALLIUM_NOOP": "1"}


def staged_crowd(server, name="crowd", **sizes):
    scene = server.scene(name)
    scene.put(crowd(server, **sizes))
    return scene


def frame_after(view, change):
    def work(step):
        view.update(**change(step))
        return view.frame()

    return work


def alternating(works, rounds):
    """The median time of each. They take turns, so that the machine's load weighs on all alike."""
    times = [[timed(work, step) for work in works] for step in range(WARM_UP_ROUNDS + rounds)]
    return [statistics.median(column) for column in zip(*times[WARM_UP_ROUNDS:])]


def ratio_row(measure, time, base, goal):
    result = f"{ms(time)} over {ms(base)}, {time / base:.1f}×"
    return Row(measure, result, f"≤ {goal}×", time <= goal * base)


def orbit(step):
    return {"overrides": {"camera.orbit": [0.1 * (step + 1), 0]}}


def circle_bunny(step):
    return {"overrides": {"camera.position": camera_at(step)}}


def playback(step):
    return {"time": 0.0173 * (step + 1)}


def without_drawing(rounds):
    with Daemon(env=NO_DRAWING) as daemon:
        server = daemon.connect()
        scene = staged_crowd(server)
        with (
            bunny_scene(server).view(SIZE, samples=1) as bunny,
            scene.view(SIZE, samples=1) as playing,
            scene.view(SIZE, samples=1) as orbiting,
        ):
            base, played, orbited = alternating([
                frame_after(bunny, circle_bunny),
                frame_after(playing, playback),
                frame_after(orbiting, orbit),
            ], 5 * rounds)
    yield ratio_row("No drawing: the crowd's playback, over a bunny's camera move", played, base, 4)
    yield ratio_row("No drawing: the crowd's camera move, over the same", orbited, base, 2)


def many_styles(rounds):
    def recolor(step):
        return {"overrides": {"styles.cel0.layers.glint.color": f"#ffff{step % 256:02x}"}}

    with Daemon() as daemon:
        server = daemon.connect()
        with (
            staged_crowd(server, "one", styles=1).view(SIZE, samples=1) as one,
            staged_crowd(server, "many").view(SIZE, samples=1) as many,
        ):
            base, time = alternating([frame_after(view, recolor) for view in (one, many)], rounds)
    yield ratio_row("A colour edit in the crowd: 100 styles, over one", time, base, 1.4)


def many_samples(rounds):
    def final_frame(samples):
        def work(step):
            overrides = {"camera.position": camera_at(2 * step + (samples > 1))}
            return scene.render((1280, 720), samples, overrides=overrides).pixels

        return work

    with Daemon() as daemon:
        scene = bunny_scene(daemon.connect(), "toon")
        base, time = alternating([final_frame(1), final_frame(8)], rounds)
    yield ratio_row("`toon` at 8 samples, over 1 sample", time, base, 4.5)


def larger_crowd(rounds):
    figures = []
    for times in (1, 10):
        with Daemon(env=NO_DRAWING) as daemon:
            scene = staged_crowd(daemon.connect(), figures=20 * times, props=1000 * times)
            with scene.view(SIZE, samples=1) as view:
                [time] = alternating([frame_after(view, playback)], rounds)
            figures.append((time, daemon.memory("VmHWM")))
    for measure, show, (small, large) in zip(["playback", "peak memory"], [ms, mb], zip(*figures)):
        yield Row(
            f"No drawing, {measure}: the crowd; ten times the crowd",
            f"{show(small)}; {show(large)}, {large / small:.1f}×", "≤ 10×", large <= 10 * small,
        )


def many_triangles(server):
    torus = server.upload(chiaro.mesh_blob(**meshes.bumpy_torus(5_000_000)))
    return {f"torus{i}": {"model": torus, "translation": [0, 0, -i]} for i in range(16)}, {}


def new_shaders(_server):
    blends = ["normal", "add", "multiply", "screen", "overlay"]

    def layers(number):
        return [{"blend": blends[number // 5**place % 5], "primitive": {}} for place in range(4)]

    styles = {f"s{number}": {"layers": layers(number)} for number in range(200)}
    ball = {"model": "builtin:sphere", "scale": 0.1}
    return {name: ball | {"style": name} for name in styles}, styles


def longest_wait(daemon, heavy):
    server = daemon.connect(user="heavy")
    shot = staged(server, *heavy(server), name="heavy")
    worker = threading.Thread(target=shot.render, args=(SIZE, 1))
    ball = staged(daemon.connect(user="artist"), {"ball": {"model": "builtin:sphere"}})
    with ball.view((320, 180), samples=1) as view:
        view.frame()
        worker.start()
        waits = []
        while worker.is_alive():
            waits.append(timed(frame_after(view, orbit), len(waits)))
    return max(waits)


def beside_heavy_work(_rounds):
    cases = {"80 million triangles": many_triangles, "200 new shaders": new_shaders}
    for label, heavy in cases.items():
        # With an empty shader cache.
        with tempfile.TemporaryDirectory() as cache:
            with Daemon(env={"XDG_CACHE_HOME": cache}) as daemon:
                wait = longest_wait(daemon, heavy)
        yield Row(f"A small view's longest wait beside {label}", ms(wait), "≤ 250 ms", wait <= 0.25)
