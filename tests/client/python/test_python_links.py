"""The Python client on links that are slow, cut or dead."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from python_scenes import COLOR, SIZE, ball_in, refusal
from support import TIMEOUT
from support.proxy import NOTICE_SECONDS, Proxy
from support.waiting import until

import chiaro

MIB = 1 << 20


@pytest.fixture
def proxy(daemon):
    with Proxy(daemon) as running:
        yield running


@pytest.fixture
def remote(proxy):
    with chiaro.connect(proxy.address, token="", timeout=TIMEOUT) as server:
        yield server


def noise(seed, side=1024):
    """An image of 4 bytes a pixel."""
    pixels = np.random.default_rng(seed).integers(0, 256, (side, side, 4), np.uint8)
    return chiaro.image_blob(pixels)


def test_views_subscriptions_and_calls_notice_a_dead_link(proxy, remote, scene):
    far = remote.scene(ball_in(scene).name)
    states = []
    with far.view(SIZE) as view, far.subscribe(on_link=lambda state, _: states.append(state)):
        view.frame(refined=True)
        until(lambda: states == ["connected"], "the subscription")
        proxy.flowing.clear()
        start = time.monotonic()
        view.edit(chiaro.Batch().set({COLOR: "#ff0000"}))
        assert refusal(remote.scenes).code == "UNAVAILABLE"
        until(lambda: view.link == states[-1] == "reconnecting", "both to notice")
        assert time.monotonic() - start < NOTICE_SECONDS
        proxy.flowing.set()
        view.flush()
        assert scene.get(COLOR) == "#ff0000"


def test_a_large_upload_resumes_after_each_cut(proxy, remote, server):
    blob, proxy.cuts = noise(1), [MIB, 2 * MIB, 3 * MIB]
    proxy.bits_per_second = 40e6
    assert server.download(remote.upload(blob)) == blob
    assert not proxy.cuts and proxy.sent < len(blob) + 2 * MIB


def test_a_small_upload_starts_again(proxy, remote, server):
    blob, proxy.cuts = noise(2, 200), [50_000]
    assert server.download(remote.upload(blob)) == blob and not proxy.cuts


def test_a_later_call_resumes_what_an_earlier_one_gave_up(proxy, remote, server):
    blob, proxy.cuts = noise(3), [3 * MIB]
    proxy.bits_per_second = 40e6
    assert refusal(remote.upload, blob, retry_seconds=0).code == "UNAVAILABLE"
    assert server.download(remote.upload(blob)) == blob
    assert proxy.sent < len(blob) + MIB


def test_an_upload_outlasts_a_restart_and_gives_up_without_one(start_daemon):
    daemon = start_daemon()
    with Proxy(daemon, 16e6) as proxy, chiaro.connect(proxy.address, token="") as remote:
        with ThreadPoolExecutor() as pool:
            upload = pool.submit(remote.upload, noise(4))
            until(lambda: proxy.sent > MIB, "the upload to begin")
            daemon.kill()
            daemon.start()
            assert daemon.connect().download(upload.result(TIMEOUT)) == noise(4)
            sent, upload = proxy.sent, pool.submit(remote.upload, noise(5), retry_seconds=1)
            until(lambda: proxy.sent > sent + MIB, "the upload to begin")
            daemon.kill()
            assert refusal(upload.result, TIMEOUT).code == "UNAVAILABLE"


def test_a_link_that_is_only_slow_is_not_taken_for_dead(proxy, remote):
    """The blob lies in buffers, ahead of any ping, for longer than the keepalive waits."""
    blob, proxy.bits_per_second = noise(6, 640), 1e6
    assert remote.download(remote.upload(blob, retry_seconds=0)) == blob


@pytest.mark.parametrize("background", ["#f0e8d0", "#00000000"], ids=["opaque", "transparent"])
def test_quick_frames_turn_lossy_on_a_slow_link_and_the_refined_one_is_exact(
    proxy, remote, scene, background,
):
    scene.put({
        "background": background,
        "objects": {"ball": {"model": "builtin:sphere", "style": "risograph"}},
    })
    size, proxy.bits_per_second, proxy.round_trip = (480, 360), 4e6, 0.04
    far = remote.scene(scene.name)
    with far.view(size, samples=1) as lossless:
        frames = []
        for yaw in range(4):
            scene.set({"camera.orbit": [yaw, 0]})
            frames.append(lossless.frame(revision=scene.revision()))
        assert not any(frame.lossy or frame.size != size for frame in frames)
    frames.clear()
    with far.view(size, samples=1, lossy=True, on_frame=frames.append) as view:
        for yaw in range(4):
            view.override({"camera.orbit": [yaw, 0]})
            refined = view.frame(refined=True)
    exact = scene.render(size, samples=1).pixels
    assert np.array_equal(refined.pixels, exact) and refined.encoding == "zlib"
    quick = [frame for frame in frames if frame.lossy][-1]
    assert not quick.refined and len(quick.data) < len(refined.data) / 2
    same_size = scene.render(quick.size, samples=1).pixels.astype(int)
    assert np.array_equal(quick.pixels[..., 3], same_size[..., 3])
    assert np.abs(quick.pixels - same_size)[same_size[..., 3] > 0].mean() < 12


def test_lossy_frames_without_pillow_are_refused_at_once(scene, monkeypatch):
    monkeypatch.setitem(sys.modules, "PIL", None)
    assert "Pillow" in refusal(scene.view, SIZE, lossy=True).message
