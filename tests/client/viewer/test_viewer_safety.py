"""Files, lost servers and sudden ends: no work is lost."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image

from support import TIMEOUT
from support.certificates import start_guarded
from support.proxy import NOTICE_SECONDS, Proxy
from viewer_drop import drop_file
from viewer_scenes import BALL, EXTENT, LAYER, LIT
from viewer_window import changed_share, share_of

import chiaro


@pytest.fixture
def ball_file(tmp_path):
    (tmp_path / "ball.json").write_text(json.dumps(BALL))
    return "ball.json"


def paint(viewer):
    """Makes work that needs a blob, and gives its picture."""
    before = viewer.picture()
    viewer.click("tool/Paint")
    viewer.drag(viewer.at(-0.2, 0), viewer.at(0.2, 0))
    viewer.click("tool/Orbit")
    assert changed_share(before, viewer.picture()) > 0.005
    return viewer.picture()


def daemon_of(viewer):
    tasks = Path(f"/proc/{viewer.process.pid}/task")
    [child] = [pid for task in tasks.iterdir() for pid in (task / "children").read_text().split()]
    return int(child)


def copies(cli):
    return list(Path(cli.env["XDG_STATE_HOME"]).glob("chiaro/recovery/*"))


def test_it_notices_a_dead_link_and_loses_no_edit(view, lone_cli, daemon, ball):
    with Proxy(daemon) as proxy:
        viewer = view(lone_cli, "--scene", ball.name, "--server", proxy.address)
        viewer.drag(viewer.at(0, 0), viewer.at(0.1, 0))
        proxy.flowing.clear()
        start = time.monotonic()
        viewer.wait("banner", "Reconnecting")
        assert time.monotonic() - start < NOTICE_SECONDS
        viewer.click(EXTENT, busy=True)
        viewer.type("55", busy=True)
        proxy.flowing.set()
        viewer.rest()
        assert viewer.state()["banner"] == "" and ball.get(EXTENT) == 55


def test_it_outlasts_a_restart_of_its_server(view, lone_cli, start_daemon):
    daemon = start_daemon()
    scene = daemon.connect().scene("shot")
    scene.put(BALL)
    viewer = view(lone_cli, "--scene", "shot", "--server", daemon.address)
    viewer.drag(viewer.at(0, 0), viewer.at(0.1, 0))
    before = viewer.picture()
    daemon.kill()
    viewer.wait("banner", "Reconnecting")
    assert share_of(viewer.rest(busy=True).pixels("banner"), (0xF5, 0xBD, 0x4F)) > 0.7
    viewer.click(EXTENT, busy=True)
    viewer.type("55", busy=True)
    viewer.press("ctrl+q", busy=True)
    viewer.wait("dialog", "have not reached the server")
    viewer.press("Escape", busy=True)

    daemon.start()
    viewer.rest()
    scene = daemon.connect().scene("shot")
    assert viewer.state()["banner"] == "" and scene.get(EXTENT) == 55
    assert share_of(viewer.picture(), LIT) > 1.5 * share_of(before, LIT)
    viewer.press("ctrl+z")
    assert np.array_equal(viewer.picture(), before)

    scene.delete()
    viewer.wait("banner", "no longer on the server")
    viewer.click("restore")
    assert scene.get(EXTENT) == 30


def test_a_server_that_hangs_does_not_hold_the_window(view, lone_cli, start_daemon):
    daemon = start_daemon()
    scene = daemon.connect().scene("shot")
    scene.put(BALL)
    viewer = view(lone_cli, "--scene", "shot", "--server", daemon.address)
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        viewer.click(viewer.at(0, 0), "add layer", "add layer/fill", "tool/Shape", busy=True)
        assert viewer.has("layer/fill")
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    viewer.rest()
    assert scene.get("styles.two.layers[2].name") == "fill"


def test_a_private_daemon_that_dies_is_replaced(view, lone_cli, ball_file):
    viewer = view(lone_cli, ball_file)
    painted = paint(viewer)
    os.kill(daemon_of(viewer), signal.SIGKILL)
    viewer.wait("notices", "The scene is back")
    assert np.array_equal(viewer.rest().picture(), painted)
    viewer.enter(EXTENT, 60)
    assert share_of(viewer.picture(), LIT) > share_of(painted, LIT)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_unsaved_work_is_offered_at_the_next_start(view, lone_cli, ball_file, ending):
    viewer = view(lone_cli, ball_file)
    painted = paint(viewer)
    viewer.process.send_signal(ending)
    assert viewer.process.wait(TIMEOUT) == -ending

    viewer = view(lone_cli, "builtin:cube")
    viewer.wait("dialog", "Recover unsaved work?")
    viewer.click("answer/Recover", "tab/Scene")
    assert np.array_equal(viewer.picture(), painted)
    viewer.press("ctrl+q")
    viewer.screen.xdotool("mousemove", *viewer.point("answer/Don’t save"), "click", 1)
    assert viewer.process.wait(TIMEOUT) == 0
    assert copies(lone_cli) == []


def test_saving_and_exporting(view, lone_cli, ball_file, tmp_path):
    viewer = view(lone_cli, ball_file)
    paint(viewer)
    viewer.click("tool/Sphere", "add ball")
    viewer.drag(viewer.point("ball", 0.3, 0.6), viewer.point("ball", 0.7, 0.6))
    viewer.enter("styles.two.layers.lit-sphere.opacity", 0.5)

    def rendered(*args):
        lone_cli("render", *args, "--size", "{2}x{3}".format(*box), "-o", "cli.png").ok()
        return np.asarray(Image.open(tmp_path / "cli.png"))

    box = viewer.box("picture")
    viewer.click("export", "export/window", "files/accept")
    exported = np.asarray(Image.open(tmp_path / "ball.png"))
    opaque = exported[:-56, :, 3] == 255
    assert np.array_equal(exported[:-56][opaque][:, :3], viewer.picture()[opaque])

    viewer.click("menu/File", "menu/save style")
    viewer.type("ball.json.yaml/x")
    assert viewer.state()["problem"] != ""
    viewer.type("mine")
    style = yaml.safe_load((tmp_path / "mine.yaml").read_text())
    assert list(style) == ["version", "layers", "blobs"]
    assert 0 < changed_share(rendered(ball_file, "-s", "mine.yaml"), exported) < 0.03

    (tmp_path / "ball.scene.yaml").write_text("precious")
    viewer.press("ctrl+q")
    viewer.click("answer/Cancel")
    viewer.press("ctrl+q")
    viewer.click("answer/Save", "files/accept")
    viewer.wait("problem", "exists already")
    assert (tmp_path / "ball.scene.yaml").read_text() == "precious"
    viewer.screen.xdotool("click", 1)
    assert viewer.process.wait(TIMEOUT) == 0
    assert np.array_equal(rendered("ball.scene.yaml"), exported)
    assert copies(lone_cli) == []


def test_lost_paint_stops_neither_recovery_nor_saving(view, lone_cli, start_daemon, ball_file):
    daemon = start_daemon()
    server = daemon.connect()
    source = server.scene("painted")
    source.put(BALL)
    source.paint(chiaro.Stroke(LAYER, [(0.5, 0.5)], 40, "intensity"), (64, 64))
    lost = source.get("objects.ball.paint[0].keys[0].offsets")
    (daemon.data / "blobs" / lost.removeprefix("sha256:")).unlink()
    viewer = view(lone_cli, ball_file, "--server", daemon.address)
    first = server.scene(viewer.state()["scene"])
    first.set({"objects.ball.paint": source.get("objects.ball.paint")})
    viewer.enter(EXTENT, 60)

    viewer.press("ctrl+s")
    viewer.click("files/accept")
    saved = yaml.safe_load((lone_cli.folder / "ball.scene.yaml").read_text())
    assert not saved["objects"]["ball"].get("paint")
    lone_cli("push", "ball.scene.yaml", "--scene", "saved", "--server", daemon.address).ok()
    assert server.scene("saved").get(EXTENT) == 60

    viewer.enter(EXTENT, 70)
    viewer.process.terminate()
    viewer.process.wait(TIMEOUT)
    assert not first.exists() and server.trash() == []
    viewer = view(lone_cli, "builtin:cube", "--server", daemon.address)
    viewer.wait("dialog", "Recover unsaved work?")
    viewer.click("answer/Recover", "tab/Scene")
    assert server.scene(viewer.state()["scene"]).get(EXTENT) == 70


def test_dropped_files_open_but_never_over_unsaved_work(view, cli, server, ball_file, tmp_path):
    viewer = view(cli, ball_file)
    first = server.scene(viewer.state()["scene"])
    (tmp_path / "red.yaml").write_text("version: 1\nlayers: [{name: red, color: '#ff0000'}]")
    drop_file(viewer.screen, tmp_path / "red.yaml")
    viewer.box("layer/red")
    assert first.get("objects.ball.style") == "red"

    model = tmp_path / "a flat.obj"
    model.write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    (tmp_path / "bad.glb").write_text("nonsense")
    for file, answer in [(model, "Cancel"), (tmp_path / "bad.glb", "Don’t save")]:
        drop_file(viewer.screen, file)
        viewer.click("answer/" + answer)
        assert viewer.state()["scene"] == first.name
    viewer.wait("notices", "bad.glb")
    drop_file(viewer.screen, model)
    viewer.click("answer/Don’t save")
    second = server.scene(viewer.state()["scene"])
    assert second.get("objects[0].name") == "a flat" and not first.exists()
    viewer.screen.xdotool("key", "ctrl+q")
    assert viewer.process.wait(TIMEOUT) == 0
    assert not second.exists()


def test_a_read_only_token_can_look_but_not_edit(view, lone_cli, start_daemon, tmp_path):
    (tmp_path / "tokens").write_text("writer-0123456789abcdef\nreader-0123456789abcdef read-only\n")
    writer = {"token": "writer-0123456789abcdef"}
    daemon = start_daemon("--token-file", tmp_path / "tokens", client=writer)
    scene = daemon.connect().scene("shot")
    scene.put(BALL)
    settings = {"CHIARO_SERVER": daemon.address, "CHIARO_TOKEN": "reader-0123456789abcdef"}
    viewer = view(lone_cli, "--scene", "shot", env=settings)
    viewer.slide(EXTENT, 20)
    assert "read-only" in viewer.state()["notices"] and scene.get(EXTENT) == 30
    viewer.assert_shows(scene)


def test_it_edits_over_tls(view, lone_cli, start_daemon, tmp_path):
    daemon, certificate, token = start_guarded(start_daemon, tmp_path)
    scene = daemon.connect().scene("shot")
    scene.put(BALL)
    viewer = view(lone_cli, "--scene", "shot", "--server", daemon.address,
                  "--tls-ca", certificate, "--token-file", token)
    viewer.slide(EXTENT, 20)
    assert scene.get(EXTENT) > 30
    viewer.assert_shows(scene)


def test_failures_at_the_start_are_one_line(screen, cli, lone_cli, tmp_path):
    assert "needs a display" in lone_cli("view", env={"DISPLAY": ""}).error()
    assert "--scene" in lone_cli("view", "a.obj", "--scene", "a").error(2)
    display = {"DISPLAY": screen.name}
    assert "absent.obj" in lone_cli("view", "absent.obj", env=display).error()
    assert "tooon" in cli("view", "-s", "tooon", env=display).error()
    assert "absent" in cli("view", "--scene", "absent", env=display).error()
    nowhere = f"unix:{tmp_path.parent}/none"
    assert nowhere in lone_cli("view", "--scene", "a", "--server", nowhere, env=display).error()


def test_the_command_line_client_links_no_window_system(build):
    def libraries(program):
        return subprocess.check_output(["ldd", build / "bin" / program], text=True)

    assert "libglfw" in libraries("chiaro-view")
    for name in ("glfw", "libX11", "libGL", "wayland"):
        assert name not in libraries("chiaro")
