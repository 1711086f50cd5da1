"""The command, and with it the C++ library, on links that are slow, cut or dead."""

import time

import numpy as np
import pytest
from PIL import Image

from support import TIMEOUT
from support.proxy import NOTICE_SECONDS, Proxy
from support.waiting import until

import chiaro

MIB = 1 << 20


@pytest.fixture
def push(lone_cli, scene, tmp_path):
    """Pushes a scene with an image of noise through a proxy, and gives the image's size."""
    def run(proxy, side):
        seed = list(scene.name.encode())
        pixels = np.random.default_rng(seed).integers(0, 256, (side, side, 4), np.uint8)
        Image.fromarray(pixels).save(tmp_path / "noise.png", compress_level=0)
        (tmp_path / "shot.yaml").write_text(
            "version: 1\nobjects: {ball: {model: 'builtin:sphere', style: noisy}}\n"
            "styles: {noisy: {layers: [{name: base, image: noise.png}]}}\n")
        lone_cli("push", "shot.yaml", "--scene", scene.name, "--server", proxy.address).ok()
        file = (tmp_path / "noise.png").read_bytes()
        assert scene.get("styles.noisy.layers.base.image.source") == chiaro.digest(file)
        return len(file)

    return run


@pytest.mark.parametrize("silently, cuts", [(False, [MIB, 2 * MIB, 3 * MIB]), (True, [3 * MIB])])
def test_a_push_resumes_after_a_cut(daemon, push, silently, cuts):
    with Proxy(daemon, 40e6) as proxy:
        proxy.cuts, proxy.cuts_silently = list(cuts), silently
        size = push(proxy, 1024)
        assert not proxy.cuts and proxy.sent < size + len(cuts) * 0.6 * MIB


def test_a_small_upload_starts_again(daemon, push):
    with Proxy(daemon) as proxy:
        proxy.cuts = [50_000]
        push(proxy, 200)
        assert not proxy.cuts


def test_a_link_that_is_only_slow_is_not_taken_for_dead(daemon, push):
    with Proxy(daemon, 1e6) as proxy:
        push(proxy, 640)
        assert proxy.connections == 1


def test_a_render_notices_a_dead_link(start_daemon, lone_cli):
    daemon = start_daemon()
    with Proxy(daemon) as proxy:
        render = lone_cli.start(
            "render", "builtin:demo", "--size", "4000x4000", "--samples", 256, "-o", "big.png",
            "--server", proxy.address)
        try:
            until(lambda: daemon.counters()["render_jobs"], "the render to begin")
            proxy.flowing.clear()
            start = time.monotonic()
            _, errors = render.communicate(timeout=TIMEOUT)
            assert time.monotonic() - start < NOTICE_SECONDS
        finally:
            render.kill()
    assert render.returncode == 1 and f"lost the server at {proxy.address}" in errors
