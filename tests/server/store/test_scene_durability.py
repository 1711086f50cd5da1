"""What survives a kill, a restart and a full disk."""

import itertools
import os
import random
import resource
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from support.daemon import DaemonFailed

import chiaro
from chiaro import Batch
from chiaro.v1 import service_pb2


def batch_for(count):
    """Changes values far apart, and every so often the scene's structure."""
    batch = Batch().set({"lights.a.intensity": count, "camera.position": [count, 1, 2]})
    return batch.set({f"lights.n{count // 50}.intensity": count})


def test_every_acknowledged_edit_and_no_half_batch_survives_100_kills(start_daemon):
    rng = random.Random(1)
    daemon = start_daemon()
    start = daemon.connect().scene("s").edit(Batch().replace({})).revision
    acknowledged = 0
    for _ in range(100):
        with daemon.connect() as server:
            scene = server.scene("s")
            stored = scene.revision() - start
            assert stored in (acknowledged, acknowledged + 1)
            if stored:
                paths = ("lights.a.intensity", f"lights.n{stored // 50}.intensity")
                assert [scene.get(path) for path in paths] == [stored, stored]
                assert scene.get("camera.position") == [stored, 1, 2]
            killer = threading.Timer(rng.uniform(0, 0.06), daemon.process.kill)
            killer.start()
            with pytest.raises(chiaro.Error):
                # The edit that the last kill cut off is sent again, whether or not it landed.
                for count in itertools.count(acknowledged + 1):
                    result = scene.edit(batch_for(count), request_id=str(count))
                    assert result.revision == start + count
                    acknowledged = count
            killer.join()
        daemon.kill()
        daemon.start()
    assert acknowledged > 100


def test_history_request_ids_and_revisions_survive_a_restart(start_daemon):
    daemon = start_daemon()
    server = daemon.connect()
    scene, gone = server.scene("s"), server.scene("gone")
    scene.put({})
    first = scene.edit(Batch().set({"camera.fov": 50}), request_id="first")
    scene.set({"camera.fov": 60})
    scene.undo()
    gone.put({})
    last = gone.set({"camera.fov": 10}).revision
    gone.delete()

    server = daemon.restart().connect()
    scene = server.scene("s")
    assert server.scenes() == {"s": first.revision + 2}
    assert server.scene("gone").put({}).revision > last
    scene.redo()
    assert scene.edit(Batch().set({"camera.fov": 50}), request_id="first") == first
    assert scene.get("camera.fov") == 60
    events = server.stub.WatchScene(
        service_pb2.WatchSceneRequest(scene="s", after_revision=first.revision)
    )
    assert [next(events).changes.changes[0].after.number_value for _ in range(3)] == [60, 50, 60]


def test_history_is_bounded_and_a_subscriber_from_before_it_gets_the_document(start_daemon):
    daemon = start_daemon()
    server = daemon.connect()
    scene = server.scene("s")
    start = scene.put({}).revision
    for count in range(1, 2101):
        scene.set({"lights.a.intensity": count})
    server = daemon.restart().connect()
    scene = server.scene("s")
    request = service_pb2.WatchSceneRequest(scene="s", after_revision=start)
    event = next(server.stub.WatchScene(request))
    assert (event.revision, event.document.lights[0].intensity) == (start + 2100, 2100)
    with pytest.raises(chiaro.Error, match="nothing"):
        for undone in itertools.count():
            scene.undo()
    assert server.status().limits["undo_steps"] <= undone < 2100
    assert scene.get("lights.a.intensity") == 2100 - undone


def fill(scene):
    """Edits until the disk is full, and gives the last state that was acknowledged."""
    with pytest.raises(chiaro.Error) as caught:
        for count in range(2000):
            state = scene.get(), scene.revision()
            scene.set({"lights.a.objects": [f"{count} {n} " + "x" * 1000 for n in range(40)]})
    assert caught.value.code == "RESOURCE_EXHAUSTED" and "disk" in caught.value.message
    assert count > 0
    return state


def large_blob():
    return chiaro.image_blob(np.zeros((1024, 1024), np.uint8))


def test_a_full_disk_gives_errors_and_leaves_the_scene_whole(start_daemon, tmp_path):
    # A small file system that only the daemon sees.
    mount = 'mount -t tmpfs -o size=2m disk "$0" && head -c 500k /dev/zero >"$0/other" && exec "$@"'
    prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, tmp_path]
    if subprocess.run([*prefix, "true"], capture_output=True).returncode != 0:
        pytest.skip("this user cannot mount a file system")
    daemon = start_daemon(data=tmp_path / "data", prefix=prefix)
    server = daemon.connect()
    scene = server.scene("s")
    scene.put({})
    with pytest.raises(chiaro.Error, match="No space") as caught:
        server.upload(large_blob())
    assert caught.value.code == "RESOURCE_EXHAUSTED"
    state = fill(scene)
    assert (scene.get(), scene.revision()) == state
    assert scene.render((8, 8)).revision == state[1]

    Path(f"/proc/{daemon.pid}/root{tmp_path}/other").unlink()
    assert scene.set({"camera.fov": 50}).revision == state[1] + 1


def test_a_scene_is_whole_after_a_failed_write_and_a_kill(start_daemon):
    daemon = start_daemon()
    scene = daemon.connect().scene("s")
    scene.put({})
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
    state = fill(scene)
    daemon.kill()
    scene = daemon.start().connect().scene("s")
    assert (scene.get(), scene.revision()) == state


def test_the_quota_refuses_writes_until_something_is_deleted(start_daemon):
    server = start_daemon("--disk-quota", "1M").connect()
    with pytest.raises(chiaro.Error, match="quota"):
        server.upload(large_blob())
    scene = server.scene("s")
    scene.put({})
    assert fill(scene) == (scene.get(), scene.revision())
    scene.delete_for_good()
    scene.put({})
    fill(scene)


@pytest.mark.parametrize(
    "change, cause", [("user_version = 3", "newer Chiaro"), ("application_id = 1", "not one of")]
)
def test_a_database_of_another_format_is_refused_untouched(start_daemon, change, cause):
    daemon = start_daemon()
    daemon.connect().scene("s").put({})
    daemon.stop()
    file = daemon.data / "scenes.db"
    with closing(sqlite3.connect(file)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (2,)
        database.execute(f"PRAGMA {change}")
    before = file.read_bytes()
    with pytest.raises(DaemonFailed, match=f"scenes.db: .*{cause}"):
        daemon.start()
    assert file.read_bytes() == before


def test_a_newer_format_is_left_untouched_after_a_kill_too(start_daemon):
    daemon = start_daemon()
    daemon.stop()
    file = daemon.data / "scenes.db"
    newer = "import os, sqlite3, sys; d = sqlite3.connect(sys.argv[1]); " \
        "d.execute('PRAGMA user_version = 3'); os._exit(0)"
    subprocess.run([sys.executable, "-c", newer, file], check=True)
    journal = file.with_name("scenes.db-wal")
    before = file.read_bytes(), journal.read_bytes()
    with pytest.raises(DaemonFailed, match="newer Chiaro"):
        daemon.start()
    assert (file.read_bytes(), journal.read_bytes()) == before


def test_a_database_that_another_program_has_open_is_named(start_daemon):
    daemon = start_daemon()
    daemon.stop()
    with closing(sqlite3.connect(daemon.data / "scenes.db")) as database:
        database.execute("SELECT * FROM scenes")
        with pytest.raises(DaemonFailed, match="scenes.db: another program"):
            daemon.start()


def test_a_read_only_database_stops_the_start(start_daemon):
    daemon = start_daemon()
    daemon.stop()
    (daemon.data / "scenes.db").chmod(0o444)
    # Root may write to anything.
    prefix = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if subprocess.run([*prefix, "test", "!", "-w", daemon.data / "scenes.db"]).returncode != 0:
        pytest.skip("this user cannot give up its rights")
    with pytest.raises(DaemonFailed, match="scenes.db: it is read-only"):
        start_daemon(data=daemon.data, prefix=prefix)


def test_deleting_a_scene_gives_its_room_back(start_daemon):
    daemon = start_daemon()
    scene = daemon.connect().scene("s")
    scene.put({"lights": {"a": {"objects": [f"{n:1000}" for n in range(1000)]}}})
    scene.delete_for_good()
    assert sum(file.stat().st_size for file in daemon.data.glob("scenes.db*")) < 100_000
