"""A renderer that hangs or loses its context, and one that is only slow."""

import ctypes
import itertools
import os
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import chiaro
from calls import EXTENT, SIZE, ball_on, eventually, refused, running
from support import TIMEOUT, meshes

RESTART = 75
PTRACE_SEIZE, PTRACE_INTERRUPT, ALL_THREADS = 0x4206, 0x4207, 0x40000000
# Mesa then answers to another name, so the daemon treats it as a GPU.
AS_GPU = {"force_gl_renderer": "A graphics card"}


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """The environment in which signals break the daemon's driver."""
    library = tmp_path_factory.mktemp("faults") / "gl_faults.so"
    source = Path(__file__).with_name("gl_faults.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {"LD_PRELOAD": library, "ASAN_OPTIONS": sanitizer}


@pytest.fixture
def start(start_daemon):
    def start(**env):
        env = {"LP_NUM_THREADS": 2} | env
        return start_daemon("--device", "software", "--hang-timeout", "1", env=env)

    return start


@contextmanager
def frozen_rasterizer(daemon):
    """Stops llvmpipe's threads as a debugger would, so that the next draw really never ends."""
    ptrace = ctypes.CDLL(None, use_errno=True).ptrace
    tasks = Path(f"/proc/{daemon.pid}/task").iterdir()
    threads = [int(task.name) for task in tasks if name_of(task).startswith("llvmpipe")]
    assert len(threads) >= 2
    for thread, request in itertools.product(threads, (PTRACE_SEIZE, PTRACE_INTERRUPT)):
        assert ptrace(request, thread, None, None) == 0, os.strerror(ctypes.get_errno())

    def reap(thread):
        while os.WIFSTOPPED(os.waitpid(thread, ALL_THREADS)[1]):
            pass

    for thread in threads:
        os.waitpid(thread, ALL_THREADS)
    # The process cannot end until its tracer has collected them.
    with ThreadPoolExecutor(len(threads)) as pool:
        process, reaped = daemon.process, [pool.submit(reap, thread) for thread in threads]
        try:
            yield
            eventually(lambda: all(thread.done() for thread in reaped))
        except BaseException:
            process.kill()
            raise


def name_of(task):
    try:
        return (task / "comm").read_text()
    except OSError:
        return ""


@contextmanager
def signalled(daemon, number):
    daemon.process.send_signal(number)
    daemon.counters()
    yield


FAULTS = {
    "hang": (frozen_rasterizer, {}, "did nothing"),
    "lost context": (lambda daemon: signalled(daemon, signal.SIGUSR1), {}, "context is lost"),
    "spinning GPU": (lambda daemon: signalled(daemon, signal.SIGUSR2), AS_GPU, "one step took"),
}


@pytest.fixture(params=FAULTS)
def doomed(request, start, faulty):
    """A daemon that has drawn a ball, a context in which its renderer is broken, and the cause."""
    fault, env, cause = FAULTS[request.param]
    daemon = start(**faulty, **env)
    assert daemon.connect().status().software != bool(env)
    return daemon, lambda: fault(daemon), cause


def test_the_frame_fails_and_the_daemon_exits_with_its_work_intact(doomed):
    daemon, broken, cause = doomed
    scene = ball_on(daemon.connect())
    first = scene.render(SIZE, samples=1).pixels
    scene.set({EXTENT: 70})
    with broken(), refused("UNAVAILABLE", cause) as caught:
        scene.render(SIZE, samples=1)
    assert daemon.process.wait(TIMEOUT) == RESTART
    request = caught.value.request_id
    assert f"(request {request})" in caught.value.message
    assert any(request in line and cause in line for line in daemon.log().splitlines())
    assert "without waiting" not in daemon.log()

    daemon.kill()
    scene = daemon.start().connect().scene("ball")
    assert scene.get(EXTENT) == 70
    scene.undo()
    assert np.array_equal(scene.render(SIZE, samples=1).pixels, first)


@contextmanager
def supervised(daemon):
    """Starts it again whenever it ends, and gives the list of its exit statuses."""
    statuses = []

    def supervise(stop):
        while not stop.wait(0.05):
            if not daemon.running:
                statuses.append(daemon.kill())
                daemon.start()

    with running(supervise):
        yield statuses


def test_a_live_view_carries_on_under_a_supervisor(doomed):
    daemon, broken, _ = doomed
    links = []
    scene = ball_on(daemon.connect())
    handlers = {"on_reply": lambda _: None, "on_link": lambda state, _: links.append(state)}
    with supervised(daemon) as statuses, scene.view(SIZE, samples=1, **handlers) as view:
        view.override({"background": "#ff0000"})
        view.frame()
        with broken():
            revision = scene.set({EXTENT: 70}).revision
        shown = view.frame(revision=revision).pixels
    assert statuses == [RESTART]
    assert links[:3] == ["connected", "reconnecting", "connected"]
    wanted = scene.render(SIZE, samples=1, overrides={"background": "#ff0000"}).pixels
    assert np.array_equal(shown, wanted)


def test_a_sequence_carries_on_under_a_supervisor(start, lone_cli, tmp_path):
    daemon = start()
    ball_on(daemon.connect()).key(EXTENT, 90, time=1)
    render = ["render", "--server", daemon.address, "--scene", "ball", "--frames", "1-3"]
    render += ["--size", "64x48", "-o"]
    lone_cli(*render, "whole#.png").ok()
    with supervised(daemon) as statuses, frozen_rasterizer(daemon):
        lone_cli(*render, "broken#.png").ok()
    assert statuses == [RESTART]
    for frame in "123":
        whole, broken = (tmp_path / f"{name}{frame}.png" for name in ("whole", "broken"))
        assert whole.read_bytes() == broken.read_bytes()


def stack_of(server, cells, count):
    """Sheets that each fill much of the picture, as one mesh so that one step draws them all."""
    sheets = [meshes.height_field(lambda x, y, n=n: n / count / 2, cells) for n in range(count)]
    model = server.upload(chiaro.mesh_blob(**meshes.joined(*sheets)))
    scene = server.scene("stack")
    camera = {"position": [0, 0, 3], "target": [0, 0, 0]}
    scene.put({"camera": camera, "objects": {"stack": {"model": model}}})
    return scene


# Plain sheets come close to the worst case, in which a CPU is slower than any GPU is assumed to be.
@pytest.mark.parametrize("env, cells", [({}, 1), (AS_GPU, 16)], ids=["software", "GPU"])
def test_a_heavy_step_is_not_a_hang(start, env, cells):
    daemon = start(**env)
    server = daemon.connect()
    for count in (16 << doubling for doubling in range(12)):
        assert stack_of(server, cells, count).render((1024, 1024), samples=1).pixels.any()
        if "held the renderer" in daemon.log():
            break
    assert "held the renderer" in daemon.log() and daemon.running


def test_time_spent_suspended_is_not_a_hang(start):
    daemon = start()
    scene = ball_on(daemon.connect())
    shares = []

    def suspend_once(share):
        if not shares:
            daemon.process.send_signal(signal.SIGSTOP)
            time.sleep(2.5)
            daemon.process.send_signal(signal.SIGCONT)
        shares.append(share)

    assert scene.render((512, 512), samples=128, on_progress=suspend_once).pixels.any()
    assert shares[0] < 0.5 and daemon.running
