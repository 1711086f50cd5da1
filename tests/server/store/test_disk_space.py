"""What work takes on the disk, and how to get the room back when there is none."""

import os
import re
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from stored import blobs_in, dab, eventually, file_of, picture, put_mesh, two_balls
from support import TIMEOUT

import chiaro


def is_serving(daemon):
    check = daemon.connect().channel.unary_unary("/grpc.health.v1.Health/Check")
    return {b"\x08\x01": True, b"\x08\x02": False}[check(b"", timeout=TIMEOUT)]


class SmallDisk:
    """A file system of 16 MiB that outlives the daemons on it, which alone see it."""

    def __init__(self, holder, folder):
        self.options = {
            "data": folder / "data",
            "prefix": ["nsenter", "-t", holder.pid, "--user", "--mount", "--preserve-credentials"],
        }
        self.path = Path(f"/proc/{holder.pid}/root{folder}")

    def free(self):
        status = os.statvfs(self.path)
        return status.f_bavail * status.f_frsize

    def fill(self):
        with pytest.raises(OSError, match="No space"), open(self.path / "other", "ab", 0) as file:
            while True:
                file.write(bytes(65536))
        assert self.free() == 0


@pytest.fixture
def disk(tmp_path):
    (tmp_path / "disk").mkdir()
    script = 'mount -t tmpfs -o size=16m disk "$0" && echo mounted && read -r _'
    words = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, tmp_path / "disk"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("this user cannot mount a file system")
        yield SmallDisk(holder, tmp_path / "disk")


def test_a_full_disk_is_told_of_and_each_way_of_freeing_it_works(disk, start_daemon):
    daemon = start_daemon(**disk.options)
    server = daemon.connect()
    names = ["deleted", "destroyed", "trimmed", "trimmed"]
    sizes = [len(server.download(put_mesh(server, name, seed, 40_000)))
             for seed, name in enumerate(names)]
    for count in range(20):
        server.scene("wordy").put({"lights": {"a": {"objects": [f"{count:1000}"] * 40}}})
    painted = two_balls(server)
    for number in range(6):
        dab(painted, "left", number)
    before = picture(painted)
    assert is_serving(daemon)
    disk.fill()
    eventually(lambda: not is_serving(daemon))
    assert daemon.counters()["disk_free_bytes"] == 0 and "is full" in daemon.log()
    daemon.kill()
    server = daemon.start().connect()
    assert not is_serving(daemon)

    for name, free, least in [
        ("deleted", lambda scene: scene.delete() or server.empty_trash(), sizes[0]),
        ("destroyed", chiaro.Scene.delete_for_good, sizes[1]),
        ("trimmed", chiaro.Scene.trim, sizes[2]),
        ("wordy", chiaro.Scene.trim, 19 * 3 * 40_000),
        (painted.name, chiaro.Scene.trim, 0),
    ]:
        disk.fill()
        with pytest.raises(chiaro.Error, match="No space"):
            put_mesh(server, "more", 9)
        freed = free(server.scene(name))
        assert freed.warnings == () and freed.bytes >= least and disk.free() >= 0.9 * least, name
    assert len(blobs_in(disk.path / "data")) == 2 and server.check() == []
    assert picture(daemon.restart().connect().scene(painted.name)) == before
    (disk.path / "other").unlink()
    eventually(lambda: is_serving(daemon))


def test_at_the_quota_deleting_for_good_frees_at_once(start_daemon, command):
    daemon = start_daemon("--disk-quota", "1M")
    server, cli = daemon.connect(), command("chiaro", {"CHIARO_SERVER": daemon.address})
    shared = put_mesh(server, "kept")
    put_mesh(server, "large", 1, 25_000)
    server.scene("large").set({"objects.b.model": shared})
    cli("scenes", "delete", "large").ok()
    with pytest.raises(chiaro.Error, match="quota.*empty-trash"):
        put_mesh(server, "next", 2, 25_000)
    printed = cli("scenes", "delete", "large", "--for-good").ok()
    assert re.fullmatch(r"freed \d{3}\.\d KiB\n", printed)
    assert blobs_in(daemon.data) == {shared}
    put_mesh(server, "next", 2, 25_000)


def delete_and_wait(server, *names):
    """Gives the entries, and their blobs, an age past `--blob-grace 1`."""
    for name in names:
        server.scene(name).delete()
        time.sleep(1.1)


def test_at_the_quota_the_oldest_trash_gives_way_but_never_in_vain(start_daemon):
    daemon = start_daemon("--disk-quota", "1M", "--blob-grace", "1")
    server = daemon.connect()
    for seed, name in enumerate(["live", "newer", "older"]):
        put_mesh(server, name, seed, 7000)
    delete_and_wait(server, "older", "newer")
    with pytest.raises(chiaro.Error, match="quota"):
        put_mesh(server, "too large", 3, 31_000)
    assert len(server.trash()) == 2

    put_mesh(server, "next", 4, 14_000)
    assert [entry.name for entry in server.trash()] == ["newer"]
    assert re.search(r"older.* has left the trash early", daemon.log())
    assert picture(server.scene("newer").restore()) and server.check() == []


def test_an_edit_at_the_quota_takes_the_room_of_a_deleted_scene(start_daemon):
    server = start_daemon("--disk-quota", "2M", "--blob-grace", "1").connect()
    put_mesh(server, "old", 1, 40_000)
    server.scene("new").put({})
    delete_and_wait(server, "old")
    server.scene("new").set({"lights.a.objects": [f"{n:1000}" for n in range(1000)]})
    assert server.trash() == []


def test_the_trash_gives_way_on_a_full_disk_without_being_asked(disk, start_daemon):
    daemon = start_daemon("--blob-grace", "1", **disk.options)
    server = daemon.connect()
    put_mesh(server, "old", 1, 60_000)
    server.scene("old").delete()
    disk.fill()
    eventually(lambda: server.trash() == [] and is_serving(daemon) and disk.free() > 2**20)


def test_blobs_wait_for_a_backup_and_then_go(start_daemon):
    daemon = start_daemon()
    server = daemon.connect()
    put_mesh(server, "shot")
    with socket.socket(socket.AF_UNIX) as slow_backup:
        slow_backup.connect(str(daemon.data / "backup.socket"))
        assert slow_backup.recv(100) == b"ready"
        assert "backup" in server.scene("shot").delete_for_good().warnings[0]
        assert blobs_in(daemon.data)
    eventually(lambda: not blobs_in(daemon.data))


def test_saves_show_as_history_and_trimming_keeps_the_newest(start_daemon, command):
    daemon = start_daemon()
    server, cli = daemon.connect(), command("chiaro", {"CHIARO_SERVER": daemon.address})
    saves = [put_mesh(server, "shot", seed, 10_000) for seed in range(8)]
    size = file_of(daemon.data, saves[0]).stat().st_size
    use = server.disk_use()["shot"]
    assert (use.disk_bytes, use.history_bytes) == pytest.approx((8 * size, 7 * size), rel=0.01)
    assert f"{use.disk_bytes / 2**20:.1f} MiB, of which history" in cli("scenes").ok()

    assert "freed" in cli("scenes", "trim", "shot", "--keep", 2).ok()
    assert blobs_in(daemon.data) == set(saves[-3:]) and len(server.trash()) == 2
    scene = daemon.restart().connect().scene("shot")
    for digest in saves[-2], saves[-3]:
        scene.undo()
        assert scene.get("objects.a.model") == digest and picture(scene)
    with pytest.raises(chiaro.Error, match="nothing"):
        scene.undo()
    scene.trim()
    assert blobs_in(daemon.data) == {saves[-3]}
    assert daemon.connect().disk_use()["shot"].history_bytes == 0


def test_strokes_store_what_they_changed_and_all_come_back(start_daemon):
    daemon = start_daemon()
    server = daemon.connect()
    scene = two_balls(server)
    strokes = [dab(scene, "left", number) for number in range(24)]
    painted = picture(scene)
    daemon.kill()
    server = daemon.start().connect()
    blobs = [server.download(digest) for digest in strokes]
    assert list(map(chiaro.digest, blobs)) == strokes
    assert daemon.counters()["stored_blob_bytes"] < sum(map(len, blobs)) / 5
    scene = server.scene(scene.name)
    assert picture(scene) == painted

    # A stroke that was undone and painted over must not hold on to those under it.
    scene.undo()
    last = dab(scene, "left", 99)
    scene.trim(keep=1)
    assert blobs_in(daemon.data) == {strokes[-2], last} and server.check() == []
    assert daemon.restart().connect().download(strokes[-2]) == blobs[-2]


def test_freeing_space_amid_work_and_backups_loses_nothing(start_daemon, chiarod):
    daemon = start_daemon("--blob-grace", "1")
    server = daemon.connect()
    scene = two_balls(server)

    def free_space():
        while not painting.done():
            copy = scene.copy("copy")
            scene.trim(keep=2)
            copy.delete()
            assert copy.restore().render((8, 8), 1).warnings == ()
            copy.delete_for_good()

    def back_up():
        while not painting.done():
            chiarod(daemon.data, "--backup", "backup", "--backup-keep", 3).ok()

    with ThreadPoolExecutor() as pool:
        painting = pool.submit(lambda: [dab(scene, "left", number) for number in range(40)])
        for work in (pool.submit(free_space), pool.submit(back_up), painting):
            work.result()
    painted = picture(scene)
    chiarod("backup", "--check").ok()
    assert picture(daemon.restart().connect().scene(scene.name)) == painted
    assert daemon.connect().check() == []
