"""Backups of a daemon that is in use, and daemons restored from them."""

import itertools
import os
import shutil
import socket
import time

import numpy as np
import pytest

from calls import EXTENT, SIZE, ball_on, eventually, refused, running

import chiaro


@pytest.fixture
def back_up(command):
    return lambda daemon, target: command("chiarod")("--data", daemon.data, "--backup", target)


@pytest.fixture
def restore(start_daemon, tmp_path):
    numbers = itertools.count()

    def restore(backup):
        return start_daemon(data=shutil.copytree(backup, tmp_path / f"restored{next(numbers)}"))

    return restore


def triangle(server, size):
    return server.upload(chiaro.mesh_blob([[0, 0, 0], [size, 0, 0], [0, 1, 0]], [[0, 1, 2]]))


def test_a_backup_under_edits_has_models_and_history(start_daemon, back_up, restore, tmp_path):
    daemon = start_daemon(data=tmp_path / ("long " * 30))
    server = daemon.connect(user="ann")
    scene = ball_on(server)
    scene.set({"objects.flag": {"model": triangle(server, 2), "style": "paint"}})
    picture = scene.render(SIZE).pixels
    scene.set({EXTENT: 80})
    # Enough that the database is copied in many steps, with edits between them.
    padding = {f"{n} " + "x" * 1500: {"model": "builtin:plane"} for n in range(4000)}
    server.scene("large").put({"objects": padding})
    busy = ball_on(server, "busy")
    stored = {}

    def edit(stop):
        for number in itertools.count(1):
            model = triangle(server, number)
            values = {"objects.ball.translation": [number, 0, 0], "objects.ball.model": model}
            stored[busy.set(values).revision] = values
            if stop.is_set():
                return

    with running(edit):
        eventually(lambda: stored)
        at_least = max(stored)
        assert back_up(daemon, "backup").ok() == ""
    assert sorted(os.listdir(tmp_path / "backup")) == ["blobs", "scenes.db"]
    assert (tmp_path / "backup").stat().st_mode & 0o077 == 0
    eventually(lambda: not (daemon.data / "snapshot.db").exists())

    restored = restore(tmp_path / "backup").connect(user="ann")
    revision = restored.scenes()["busy"]
    assert revision >= at_least
    assert {path: restored.scene("busy").get(path) for path in stored[revision]} == stored[revision]
    restored.scene("busy").render(SIZE)
    assert len(restored.scene("large").get("objects")) == 4000
    restored.scene("ball").undo()
    assert np.array_equal(restored.scene("ball").render(SIZE).pixels, picture)


def test_a_later_backup_copies_only_what_is_new(start_daemon, back_up, restore, tmp_path):
    daemon = start_daemon("--blob-grace", "2")
    server = daemon.connect()

    def add(name, size):
        digest = triangle(server, size)
        server.scene(name).put({"objects": {"flag": {"model": digest}}})
        return digest.removeprefix("sha256:")

    kept, dropped = add("kept", 1), add("dropped", 2)
    back_up(daemon, "backup").ok()
    blobs = tmp_path / "backup/blobs"
    first = (blobs / kept).stat()
    server.scene("dropped").delete_for_good()
    eventually(lambda: not (daemon.data / "blobs" / dropped).exists())
    added = add("added", 3)
    back_up(daemon, "backup").ok()
    assert set(os.listdir(blobs)) == {kept, added}
    assert (blobs / kept).stat().st_mtime_ns == first.st_mtime_ns
    restored = restore(tmp_path / "backup").connect()
    assert restored.scene("added").render(SIZE).pixels.any()
    with refused("NOT_FOUND"):
        restored.scene("dropped").get()


def test_no_blob_is_removed_while_a_backup_is_copied(start_daemon):
    daemon = start_daemon("--blob-grace", "0")
    server = daemon.connect()
    with socket.socket(socket.AF_UNIX) as slow_backup:
        slow_backup.connect(str(daemon.data / "backup.socket"))
        assert slow_backup.recv(100) == b"ready"
        triangle(server, 1)
        time.sleep(3)
        assert daemon.counters()["blobs_collected"] == 0
    eventually(lambda: daemon.counters()["blobs_collected"] == 1)


def test_a_backup_never_replaces_other_work(start_daemon, back_up, tmp_path):
    daemon, other = start_daemon(), start_daemon()
    ball_on(other.connect())
    other.stop()
    (tmp_path / "notes").write_text("mine")
    for target in (daemon.data, other.data, tmp_path):
        assert "not a backup" in back_up(daemon, target).error()
    assert "notes" in back_up(daemon, "notes/inside").error()
    assert list(other.start().connect().scenes()) == ["ball"]


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_a_stopped_daemons_folder_is_copied_as_it_is(start_daemon, back_up, tmp_path, end):
    daemon = start_daemon()
    getattr(daemon, end)()
    assert "no daemon" in back_up(daemon, "backup").error()
    assert not (tmp_path / "backup").exists()
    back_up(daemon.start(), "backup").ok()


def test_a_backup_keeps_a_blob_that_the_daemon_has_lost(start_daemon, back_up, restore, tmp_path):
    daemon = start_daemon()
    server = daemon.connect()
    scene, mesh = ball_on(server), triangle(server, 2)
    model = server.upload(chiaro.model_blob([chiaro.Node("flag", mesh)]))
    scene.set({"objects.flag": {"model": model, "style": "paint"}})
    picture = scene.render(SIZE).pixels
    back_up(daemon, tmp_path / "backup").ok()
    (daemon.data / "blobs" / mesh.removeprefix("sha256:")).unlink()
    back_up(daemon, tmp_path / "backup").ok()
    restored = restore(tmp_path / "backup").connect().scene(scene.name)
    assert np.array_equal(restored.render(SIZE).pixels, picture)
