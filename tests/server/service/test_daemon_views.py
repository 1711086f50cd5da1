"""Live views."""

import io
import time
import zlib
from contextlib import ExitStack

import numpy as np
import pytest
from PIL import Image

from calls import EXTENT, SIZE, RawView, ball_on, ball_scene, eventually, refused, sets, settings
from support import meshes

import chiaro
from chiaro import Batch
from chiaro.v1 import frame_pb2, service_pb2


@pytest.fixture
def ball(scene):
    scene.put(ball_scene())
    return scene


def same(frame, other):
    return np.array_equal(frame.pixels, other.pixels)


def test_a_quick_frame_comes_first_and_refines_to_the_rendered_pixels(server, ball):
    with RawView(server, ball.name) as view:
        quick, refined = view.frame(), view.frame()
        assert (quick.info.refined, quick.info.samples, quick.info.number) == (False, 1, 1)
        assert (refined.info.refined, refined.info.samples, refined.info.number) == (True, 8, 2)
        assert same(quick, ball.render(SIZE, samples=1)) and same(refined, ball.render(SIZE))
        assert not same(quick, refined)

        revision = ball.set({EXTENT: 70}).revision
        assert view.latest().revision == revision
        ball.edit(Batch().key(EXTENT, 10, 0).key(EXTENT, 80, 2))
        view.send(settings=settings((50, 70), time=1, samples=3, encoding="ENCODING_ZLIB"))
        assert same(view.latest(), ball.render((50, 70), samples=3, time=1))


def test_overrides_win_over_tracks_and_touch_neither_scene_nor_disk(start_daemon):
    daemon = start_daemon()
    ball = ball_on(daemon.connect())
    ball.key(EXTENT, 60, 0)
    plain = ball.render(SIZE)
    files = {file: file.read_bytes() for file in daemon.data.glob("scenes.db*")}
    values = {EXTENT: 15, "camera.orbit": [20, 10], "background": "#123"}
    with ball.view(SIZE) as view, ball.view(SIZE) as colleague:
        view.override(values)
        assert same(view.frame(refined=True), ball.render(SIZE, overrides=values))
        assert not same(view.frame(), plain) and same(colleague.frame(refined=True), plain)
        view.clear("Camera")
        del values["camera.orbit"]
        assert same(view.frame(refined=True), ball.render(SIZE, overrides=values))
        view.clear()
        assert same(view.frame(refined=True), plain)
    assert files == {file: file.read_bytes() for file in daemon.data.glob("scenes.db*")}


def test_committing_stores_values_and_vertices_as_one_step(server, ball):
    ball.set({"objects.ball.model": server.upload(chiaro.mesh_blob(**meshes.bumpy_torus(800)))})
    before = ball.render(SIZE)
    with ball.view(SIZE) as view:
        view.override_vertices("ball", meshes.bumpy_torus(800, 2)["positions"] * 0.6)
        shrunk = view.frame(refined=True)
        view.override({EXTENT: 15})
        shown = view.frame(refined=True)
        assert not same(shrunk, before) and not same(shown, shrunk)
        view.commit()
        assert same(view.frame(refined=True), shown) and same(ball.render(SIZE), shown)
        assert same(view.frame(refined=True, revision=ball.undo().revision), before)


def test_a_bad_request_is_refused_whole_and_leaves_the_view_open(server, ball):
    good = {"overrides": sets({"background": "#f00"})}
    three = {"positions": np.zeros(9, "<f4").tobytes()}
    with RawView(server, ball.name) as view:
        before = view.latest()
        for fields, cause in [
            ({"overrides": sets({"background": "#f00", "camera.fov": 500})}, "camera.fov"),
            ({**good, "edit": {"edits": Batch().set({"camera.fov": 500}).edits}}, "camera.fov"),
            ({**good, "commit": True, "edit": {"expected_revision": 999}}, "revision"),
            ({**good, "settings": settings((9000, 9000))}, "limit"),
            ({**good, "settings": settings(encoding="ENCODING_EXR")}, "encoding"),
            ({**good, "drop_overrides": ["camra"]}, "camra"),
            ({**good, "vertices": [{"object": "cat", "vertices": three}]}, "cat"),
            ({**good, "vertices": [{"object": "ball", "vertices": three}]}, "ball.vertices"),
            ({**good, "scene": "another"}, "another"),
        ]:
            sequence = view.send(**fields)
            reply = view.reply()
            assert reply.sequence == sequence and not reply.frame_failed
            assert reply.code != 0 and cause in reply.error
        view.send()
        after = view.latest()
        assert same(after, before) and after.revision == before.revision


def test_an_override_whose_target_is_removed_goes_with_it(server, ball):
    ball.set({"objects.other": {"model": "builtin:plane"}, "lights.lamp.direction": [1, 0, 1]})
    values = {"objects.other.scale": 0.5, "lights.lamp.intensity": 2, "camera.far": 20, EXTENT: 9}
    with RawView(server, ball.name, overrides=sets(values)) as view:
        view.latest()
        ball.edit(Batch().remove("objects.other").remove("lights.lamp").set({"camera.near": 30}))
        frame = view.frame()
        assert sum("dropped the override" in warning for warning in frame.warnings) == 3
        assert sorted(frame.info.dropped_overrides) == sorted(set(values) - {EXTENT})
        ball.remove("camera.near")
        view.send()
        assert same(view.latest(), ball.render(SIZE, overrides={EXTENT: 9}))


def test_in_a_flood_of_edits_all_are_stored_and_stale_frames_are_dropped(server, ball):
    with RawView(server, ball.name, settings=settings((640, 480))) as view:
        start = view.latest().revision
        compiled = server.status().counters["shaders_compiled"]
        for step in range(1000):
            view.send(edit={"edits": Batch().set({EXTENT: step / 20}).edits, "gesture": "drag"})
        last = view.latest()
    assert [reply.result.revision for reply in view.replies] == list(range(start + 1, start + 1001))
    assert last.revision == start + 1000 and last.info.number < 1000
    assert server.status().counters["shaders_compiled"] == compiled
    assert same(last, ball.render((640, 480)))


def test_the_daemon_stays_at_most_two_frames_ahead(server, ball):
    with RawView(server, ball.name, settings=settings(samples=1), received_frame=0) as view:
        view.frame()
        for value in range(10):
            view.send(overrides=sets({EXTENT: value}))
            time.sleep(0.03)
        assert view.frame().info.number == 2
        view.send(edit={})
        view.reply()
        view.acknowledge(2)
        newest = view.frame().info
        assert (newest.number, newest.sequence) == (3, view.sequence)


@pytest.mark.parametrize("lossless", [False, True])
def test_quick_frames_fit_a_slow_link_unless_told_not_to(server, ball, lossless):
    size, bytes_per_second = (400, 300), 500_000
    with RawView(server, ball.name, settings=settings(size), received_frame=0) as view:
        def receive():
            frame = view.frame()
            time.sleep(len(frame.data) / bytes_per_second)
            view.acknowledge(frame.info.number)
            return frame

        receive(), receive()
        view.send(overrides=sets({EXTENT: 60}), lossless=lossless)
        quick, refined = receive(), receive()
    assert same(refined, ball.render(size, overrides={EXTENT: 60}))
    exact = ball.render(quick.size, samples=1, overrides={EXTENT: 60})
    if lossless:
        assert quick.size == size and same(quick, exact)
        return
    assert quick.info.encoding == frame_pb2.ENCODING_JPEG_ALPHA
    assert len(quick.data) < len(refined.data) / 8
    split = len(quick.data) - quick.info.alpha_size
    assert zlib.decompress(quick.data[split:]) == exact.pixels[..., 3].tobytes()
    colors = np.asarray(Image.open(io.BytesIO(quick.data[:split])), float)
    assert np.abs(colors - exact.pixels[..., :3]).mean() < 4


def test_a_view_ends_after_its_last_frame_once_the_requests_do(server, ball):
    request = service_pb2.ViewRequest(scene=ball.name, settings=settings(), received_frame=0)
    responses = list(server.stub.View(iter([request])))
    assert [response.frame.info.refined for response in responses] == [False, True]


def test_a_view_of_a_missing_or_deleted_scene_is_not_found(server, ball):
    with RawView(server, "absent") as view, refused("NOT_FOUND"):
        view.frame()
    with RawView(server, ball.name, received_frame=0) as view:
        view.latest()
        ball.delete()
        with refused("NOT_FOUND", "deleted"):
            view.frame()


def test_views_past_the_limit_are_refused_until_one_closes(start_daemon):
    daemon = start_daemon()
    server = daemon.connect()
    ball_on(server)
    tiny = settings((8, 8), samples=1)
    with ExitStack() as stack:
        for _ in range(server.status().limits["views"]):
            stack.enter_context(RawView(server, "ball", settings=tiny)).frame()
        with RawView(server, "ball") as view, refused("RESOURCE_EXHAUSTED", "views"):
            view.frame()
    eventually(lambda: daemon.counters()["open_views"] == 0)
    with RawView(server, "ball") as view:
        assert view.frame().pixels.any()


def test_a_dropped_override_is_told_of_though_new_shaders_are_needed(start_daemon):
    scene = ball_on(start_daemon().connect())
    scene.set({"objects.box": {"model": "builtin:cube", "style": "paint"}})
    warnings = []
    with scene.view(SIZE, on_frame=lambda frame: warnings.extend(frame.warnings)) as view:
        view.override({"objects.box.translation": [1, 0, 0]})
        view.frame(refined=True)
        scene.edit(Batch().remove("objects.box").set({"objects.ball.style": "gooch"}))
        eventually(lambda: any("dropped the override" in warning for warning in warnings))
