"""Blender goes on, and the picture comes back, when the network, daemon or worker fails."""

import os
import signal
import time

from blender_process import until
from blender_studio import LIT_BALL, WHITE
from support.proxy import NOTICE_SECONDS


def test_blender_goes_on_while_the_network_stalls(studio):
    studio.blender.settle(LIT_BALL)
    studio.proxy.flowing.clear()
    try:
        for step in range(3):
            studio.blender("ball(segments=96, ring_count=48, location=(0, 3, 9)); expect_draw()")
            until(lambda: studio.blender("_draws > _draws_at_change"), "a redraw")
        studio.blender("sun.rotation_euler.y *= -1")
        assert studio.where(WHITE) == 1
    finally:
        studio.proxy.flowing.set()
    studio.sees(WHITE, -1)


def test_a_dead_link_is_reported_and_a_cut_upload_resumes(studio):
    blender, proxy = studio.blender, studio.proxy
    blender.settle(LIT_BALL)
    proxy.flowing.clear()
    try:
        start = time.monotonic()
        until(lambda: blender("viewports()[0].session.link.state.problem"), "the message")
        assert time.monotonic() - start < NOTICE_SECONDS
    finally:
        proxy.flowing.set()
    until(lambda: not blender("viewports()[0].message()"), "the link to return")
    proxy.cuts, proxy.bits_per_second = [proxy.sent + (2 << 20)], 40e6
    try:
        sent = studio.bytes_for("ball('Fine', segments=256, ring_count=192, location=(0, 3, 9))")
    finally:
        proxy.bits_per_second = None
    mesh = "viewports()[0].session.exporter.entries['objects', 'Fine'].blobs[0].needs[0]"
    assert not proxy.cuts and sent < blender(f"len({mesh}.data)") + (1 << 20)
    assert "Fine" in studio.objects()


def test_a_slow_link_gets_reduced_quick_frames_and_the_exact_picture(studio):
    blender, proxy = studio.blender, studio.proxy
    blender.settle("""
        ball(material=material("Print", "risograph"), radius=3)
        sun = lamp("Sun", "SUN", degrees=(0, 90, 0))
    """)
    before, full_width = studio.picture(), blender("viewports()[0].stream.picture.shape[1]")
    blender("""
        overlay, widths = addon("overlay"), []
        make_texture = overlay.make_texture
        overlay.make_texture = lambda pixels: widths.append(pixels.shape[1]) or make_texture(pixels)
    """)
    proxy.bits_per_second = 1e6
    try:
        for _ in range(4):
            blender.settle("sun.rotation_euler.y *= -1")
    finally:
        proxy.bits_per_second = None
        blender("overlay.make_texture = make_texture")
    assert blender("min(widths)") < full_width == blender("widths[-1]")
    until(lambda: (studio.picture() == before).all(), "the exact picture")


def test_a_lost_daemon_is_reported_and_found_again(studio):
    blender = studio.blender
    blender.settle(LIT_BALL)
    studio.daemon.kill()
    until(lambda: "Start chiarod" in blender("viewports()[0]._message"), "the message")
    assert studio.proxy.address in blender("viewports()[0]._message")
    blender("sun.rotation_euler.y *= -1")
    studio.daemon.data = studio.daemon.folder / "another store"
    studio.daemon.start()
    studio.sees(WHITE, -1)
    blender.settle()
    assert blender("viewports()[0]._message") == ""


def test_scripts_may_override_the_context_while_pictures_arrive(studio):
    """A thread of the add-on's would crash Blender here."""
    blender = studio.blender
    blender.settle(LIT_BALL)
    for _ in range(20):
        blender("""
            sun.rotation_euler.y += 0.01
            for _ in range(100):
                with in_view():
                    bpy.ops.object.select_all(action="DESELECT")
        """)
        assert blender("len(sys._current_frames())") == 1
    studio.sees(WHITE, 1)


def test_a_killed_worker_is_replaced_and_leaves_nothing(studio):
    blender = studio.blender
    blender.settle(LIT_BALL)
    pid, folder = blender("worker().process._child.pid, str(worker().process._folder)")
    os.kill(pid, signal.SIGKILL)
    until(lambda: "process failed" in blender("viewports()[0]._message"), "the message")
    blender.settle("sun.rotation_euler.y *= -1")
    studio.sees(WHITE, -1)
    assert studio.stored.get("lights.Sun.direction")[0] < 0 and not os.path.exists(folder)


def test_blender_goes_on_while_its_worker_hangs(studio):
    blender = studio.blender
    blender.settle(LIT_BALL)
    pid = blender("worker().process._child.pid")
    os.kill(pid, signal.SIGSTOP)
    try:
        blender("ball(segments=256, ring_count=128, location=(0, 3, 9)); expect_draw()")
        until(lambda: blender("_draws > _draws_at_change"), "a redraw")
        blender("sun.rotation_euler.y *= -1")
    finally:
        os.kill(pid, signal.SIGCONT)
    studio.sees(WHITE, -1)


def test_a_refused_value_is_reported_until_it_is_put_right(studio):
    blender = studio.blender
    blender.settle(LIT_BALL)
    blender("""
        layer = globe.active_material.chiaro.layers[0]
        layer.use_image, layer.image.source_builtin = True, "velvet"
    """)
    until(lambda: "velvet" in blender("viewports()[0]._message"), "the message")
    blender.settle("layer.use_image = False; sun.rotation_euler.y *= -1")
    studio.sees(WHITE, -1)
    assert blender("viewports()[0]._message") == ""
    assert studio.stored.get("lights.Sun.direction")[0] < 0
