"""Live views under load."""

import queue
import time

from support.daemon import Daemon

import chiaro
from bench.measure import (
    SIZE, Row, bunny_scene, light_at, light_edit, mb, median_time, ms, pixels_after,
    primitive_paths, timed,
)
from chiaro.v1 import service_pb2

EDIT_RATE = 1000
FLOOD_SECONDS = 10
VIEW_COUNT = 8
VIEW_SIZE = (640, 480)
VIEW_RATE = 30


def paced(rate, seconds):
    """Counts at a steady rate, and catches up after a delay."""
    start = time.perf_counter()
    for step in range(rate * seconds):
        time.sleep(max(0, start + step / rate - time.perf_counter()))
        yield step


def stored_edit(view, step):
    view.edit(chiaro.Batch().set({"lights.key.direction": light_at(step / 50)}), gesture="drag")


def override(view, step):
    view.override({"lights.key.direction": light_at(step / 50)})


def edit_flood(rounds):
    for kind, send in [("Stored edits", stored_edit), ("Overrides", override)]:
        with Daemon() as daemon:
            scene = bunny_scene(daemon.connect())
            frame_time = median_time(light_edit(scene), rounds)
            with scene.view(SIZE) as view:
                view.frame(refined=True)
                start, first_frame = time.perf_counter(), view.frames_received
                memory = []
                for step in paced(EDIT_RATE, FLOOD_SECONDS):
                    if step % EDIT_RATE == 0:
                        memory.append(daemon.memory())
                    send(view, step)
                seconds = time.perf_counter() - start
                wait = timed(lambda: view.frame().pixels)
                frames = view.frames_received - first_frame
                early, late = memory[2], daemon.memory()
        yield Row(f"{kind}: sent; frames", f"{step + 1:,} in {seconds:.1f} s; {frames}")
        yield Row(
            f"{kind}: memory at 2 s; at the end", f"{mb(early)}; {mb(late)}",
            "flat, within 5%", late <= 1.05 * early,
        )
        yield Row(
            f"{kind}: last one to its frame",
            f"{ms(wait)}, {wait / frame_time:.2f} frames of {ms(frame_time)}",
            "≤ 2 frames", wait <= 2 * frame_time,
        )


def many_views(_rounds):
    with Daemon() as daemon:
        scene = bunny_scene(daemon.connect())
        scene.render(VIEW_SIZE, samples=1)
        views = [daemon.connect().scene(scene.name).view(VIEW_SIZE) for _ in range(VIEW_COUNT)]
        for index, view in enumerate(views):
            view.override({"camera.orbit": [40 * index, 0]})
            view.frame()

        # A view that is never read from, and a render that outlasts the case.
        requests = queue.SimpleQueue()
        settings = {"width": SIZE[0], "height": SIZE[1], "samples": 1}
        requests.put(service_pb2.ViewRequest(scene=scene.name, settings=settings, lossless=True))
        stalled = daemon.connect().stub.View(iter(requests.get, None))
        settings = {"width": 3840, "height": 2160, "samples": 256}
        batch = daemon.connect().stub.Render(
            service_pb2.RenderRequest(scene=scene.name, settings=settings)
        )

        first = [view.frames_received for view in views]
        seen = [(count, time.perf_counter()) for count in first]
        longest_gap = 0
        for step in paced(VIEW_RATE, FLOOD_SECONDS):
            scene.set({"lights.key.direction": light_at(step)}, gesture="drag")
            now = time.perf_counter()
            for index, view in enumerate(views):
                longest_gap = max(longest_gap, now - seen[index][1])
                if view.frames_received != seen[index][0]:
                    seen[index] = (view.frames_received, now)
        frames = [view.frames_received - count for view, count in zip(views, first)]
        for name, call in [("stalled view", stalled), ("batch render", batch)]:
            if call.done():
                raise RuntimeError(f"the {name} ended early: {call.details()}")
            call.cancel()
        requests.put(None)
        for view in views:
            view.close()
    yield Row(
        f"Frames per view in {FLOOD_SECONDS} s, of {VIEW_COUNT} views",
        f"{min(frames)} to {max(frames)}", "all update", min(frames) >= FLOOD_SECONDS,
    )
    yield Row("Longest wait of any view", ms(longest_gap))


def value_changes(rounds):
    with Daemon() as daemon:
        scene = bunny_scene(daemon.connect())
        # Only values that are set already: setting a new field may change the shader.
        values = {
            f"{path}.{field}": value
            for path in primitive_paths(scene)
            for field, value in scene.get(path).items()
            if isinstance(value, float)
        }
        scene.render(VIEW_SIZE, samples=1)
        before = daemon.counters()["shaders_compiled"]
        for step in range(rounds):
            # Down to exactly 0, where a compiler might be tempted to drop a feature.
            share = 1 - (step + 1) / rounds
            pixels_after(scene, {path: share * value for path, value in values.items()}, VIEW_SIZE)
        compiled = daemon.counters()["shaders_compiled"] - before
    measure = f"Shaders compiled by {rounds} changes to {len(values)} values"
    yield Row(measure, str(compiled), "0", compiled == 0)
