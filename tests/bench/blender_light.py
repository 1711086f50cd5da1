"""What it costs Blender to move a light in a rendered viewport, among 1,000 objects."""

import statistics
import sys
import tempfile

from support import ROOT
from support.daemon import Daemon

from bench.measure import WARM_UP_ROUNDS, Row, ms

sys.path.insert(0, str(ROOT / "tests/client/blender"))

SCREEN = (1280, 800)
STAGE = """
    import time
    fresh()
    looks = [material(f"Look {n}", color=(n / 10, 0.4, 0.8)) for n in range(10)]
    first = shape("ico_sphere", material=looks[0], radius=0.08, location=(-3.9, 0, -2.4))
    # Smooth, so that every move gives another picture.
    first.data.polygons.foreach_set("use_smooth", [True] * len(first.data.polygons))
    for n in range(1, 1000):
        made = add(f"Ball {n}", first.data.copy(), (n % 40 * 0.2 - 3.9, 0, n // 40 * 0.2 - 2.4))
        made.data.materials[0] = looks[n % 10]
    sun = lamp("Sun", "SUN", degrees=(50, 0, 0))
    spent = {"view_update": 0, "view_draw": 0}

    def clock(name, method):
        def timed(engine, context, depsgraph):
            start = time.perf_counter()
            method(engine, context, depsgraph)
            spent[name] += time.perf_counter() - start
        return timed

    Viewport = addon("viewport").Viewport
    Viewport.update = clock("view_update", Viewport.update)
    Viewport.draw = clock("view_draw", Viewport.draw)
    go_live()
"""


def light_moves(rounds):
    from blender_process import Blender, Screen
    from blender_relay import Relay

    with (
        Daemon() as daemon, Relay(daemon) as relay, Screen(SCREEN) as screen,
        tempfile.TemporaryDirectory() as home,
        Blender(home, {"CHIARO_SERVER": relay.address}, screen) as blender,
    ):
        blender.settle(STAGE)
        width, height = blender("viewports()[0].stream.framing.size")
        moves = []
        for _ in range(WARM_UP_ROUNDS + rounds):
            before = relay.sent
            blender("shown = viewports()[0].stream.picture")
            blender.settle("spent.update(view_update=0, view_draw=0); sun.rotation_euler.y += 0.03")
            assert blender("viewports()[0].stream.picture is not shown"), "the picture is the same"
            moves.append((relay.sent - before, *blender("list(spent.values())")))
    sent, update, draw = map(statistics.median, zip(*moves[WARM_UP_ROUNDS:]))
    title = "A light's move among 1,000 objects"
    yield Row(f"{title}: sent, shown and stored", f"{sent:.0f} bytes", "< 1 KB", sent < 1000)
    yield Row(f"{title}: Blender's main thread", ms(update), "< 5 ms", update < 0.005)
    yield Row(f"Putting the {width}×{height} pictures of that move on Blender's screen", ms(draw))
