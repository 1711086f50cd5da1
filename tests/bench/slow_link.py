"""A Python view through a loopback proxy that is as slow as a home connection."""

import threading
import time

from support.daemon import Daemon
from support.proxy import Proxy

import chiaro
from bench.live import paced
from bench.measure import Row, bunny_scene, camera_at

SIZE = (1920, 1080)
BITS_PER_SECOND, ROUND_TRIP = 10e6, 0.08
INPUT_RATE, WARM_UP_SECONDS, SECONDS = 60, 3, 10


def orbit(scene, lossy):
    """The frames of a steady orbit, each unpacked to pixels, as (width, bytes)."""
    frames = []

    def on_frame(frame):
        frames.append((frame.pixels.shape[1], frame.info.data_size))

    with scene.view(SIZE, lossy=lossy, on_frame=on_frame) as view:
        view.frame()
        for step in paced(INPUT_RATE, WARM_UP_SECONDS + SECONDS):
            if step == INPUT_RATE * WARM_UP_SECONDS:
                frames.clear()
            view.override({"camera.position": camera_at(step)})
        return list(frames)


def seconds_to_notice(scene, proxy):
    noticed = threading.Event()
    with scene.view((64, 48), on_link=lambda _, error: error and noticed.set()) as view:
        view.frame(refined=True)
        proxy.flowing.clear()
        start = time.perf_counter()
        noticed.wait()
        return time.perf_counter() - start


def remote_view(_rounds):
    with Daemon() as daemon, Proxy(daemon, BITS_PER_SECOND, ROUND_TRIP) as proxy:
        name = bunny_scene(daemon.connect(), "risograph").name
        with chiaro.connect(proxy.address, token="") as server:
            for lossy in (True, False):
                frames = orbit(server.scene(name), lossy)
                rate, widths = len(frames) / SECONDS, [width for width, _ in frames]
                kilobytes = sum(size for _, size in frames) / len(frames) / 1000
                yield Row(
                    f"1080p `risograph` at 10 Mbit/s and 80 ms, {'lossy' if lossy else 'lossless'}",
                    f"{rate:.1f} frames a second, of {kilobytes:.0f} KB and mostly "
                    f"{max(widths, key=widths.count)} pixels wide",
                    "≥ 12" if lossy else "", not lossy or rate >= 12)
            seconds = seconds_to_notice(server.scene(name), proxy)
    yield Row("A view notices a dead link", f"{seconds:.1f} s", "≤ 10 s", seconds <= 10)
