"""Damage on the daemon's disk and in backups: it is found, told of, and costs only itself."""

import os

import pytest

from stored import (
    SIZE, blobs_in, contents, dab, eventually, file_of, flip_byte, flip_text, picture, put_mesh,
    two_balls,
)

import chiaro

each_fault = pytest.mark.parametrize("damage", [flip_byte, lambda file: file.unlink()],
                                     ids=["damaged", "missing"])


@each_fault
def test_a_backup_that_lacks_a_blob_says_so_and_saves_the_rest(
    start_daemon, chiarod, restored, tmp_path, damage
):
    daemon = start_daemon()
    server = daemon.connect()
    lost, kept = put_mesh(server, "hurt", 1), put_mesh(server, "fine", 2)
    damage(file_of(daemon.data, lost))
    done = chiarod(daemon.data, "--backup", "backup")
    assert done.returncode == 1 and f'scene "hurt": the blob {lost}' in done.stderr
    assert "fine" not in done.stderr and blobs_in(tmp_path / "backup") == {kept}
    assert daemon.counters()["last_backup_time_seconds"] == 0
    assert picture(restored(tmp_path / "backup").scene("fine")) == picture(server.scene("fine"))

    assert [(one.scene, one.blob) for one in server.check()] == [("hurt", lost)]
    put_mesh(server, "hurt", 1)
    chiarod(daemon.data, "--backup", "backup").ok()
    assert daemon.restart().counters()["last_backup_time_seconds"] > 0


@each_fault
def test_a_backup_mends_its_own_copies(start_daemon, chiarod, restored, tmp_path, damage):
    daemon = start_daemon()
    server, backup = daemon.connect(), tmp_path / "backup"
    mesh, scene = put_mesh(server, "shot"), two_balls(server)
    model = server.upload(chiaro.model_blob([chiaro.Node("part", mesh)]))
    server.scene("shot").set({"objects.a.model": model})
    strokes = [dab(scene, "left", number) for number in range(3)]
    chiarod(daemon.data, "--backup", backup).ok()
    whole = contents(backup / "blobs")
    parts_list = file_of(backup, model).with_suffix(".needs")
    for file in (file_of(backup, mesh), file_of(backup, strokes[1]), parts_list):
        damage(file)
    hurt = contents(backup)
    done = chiarod(backup, "--check")
    assert done.returncode == 1 and contents(backup) == hurt
    assert all(digest in done.stdout for digest in (mesh, strokes[1], model))

    chiarod(daemon.data, "--backup", backup).ok()
    assert contents(backup / "blobs") == whole and "whole" in chiarod(backup, "--check").ok()
    (backup / "scenes.db").write_bytes(b"no database")
    assert chiarod(backup, "--check").returncode == 1
    chiarod(daemon.data, "--backup", backup).ok()
    assert picture(restored(backup).scene(scene.name)) == picture(scene)


def test_generations_keep_what_later_ones_have_lost(start_daemon, chiarod, restored, tmp_path):
    daemon = start_daemon()
    server, backup = daemon.connect(), tmp_path / "backup"
    meshes = []
    for seed in range(4):
        meshes.append(put_mesh(server, "shot", seed))
        server.scene("shot").trim()
        # Left unsaid, the count stays as it is.
        chiarod(daemon.data, "--backup", backup, *(["--backup-keep", 3] if seed < 3 else [])).ok()
    assert blobs_in(backup) == set(meshes[1:]) and "3 databases" in chiarod(backup, "--check").ok()
    oldest = restored(backup, min(backup.glob("earlier/*")))
    assert oldest.scene("shot").get("objects.a.model") == meshes[1] and oldest.check() == []
    chiarod(daemon.data, "--backup", backup, "--backup-keep", 1).ok()
    assert blobs_in(backup) == {meshes[3]} and not list(backup.glob("earlier/*"))


@pytest.mark.parametrize("where", ["snapshot", "log"])
def test_a_changed_byte_in_a_scene_is_noticed(
    start_daemon, chiarod, command, restored, tmp_path, where
):
    daemon = start_daemon()
    server = daemon.connect()
    put_mesh(server, "fine")
    scene, light = server.scene("shot"), {"name": "lantern"}
    scene.put({"camera": {"fov": 50}})
    scene.put({"lights": [light] if where == "snapshot" else []})
    if where == "snapshot":
        scene.trim(keep=1)
    else:
        scene.insert("lights", light)
    chiarod(daemon.data, "--backup", "backup").ok()
    daemon.stop()
    flip_text(daemon.data / "scenes.db", b"lantern")
    assert 'scene "shot": its stored data is damaged' in chiarod(daemon.data, "--check").stdout

    server = daemon.start().connect()
    scene, cli = server.scene("shot"), command("chiaro", {"CHIARO_SERVER": daemon.address})
    for call in (scene.get, scene.undo, lambda: scene.put({}), lambda: picture(scene)):
        with pytest.raises(chiaro.Error, match='"shot" is damaged.*restore'):
            call()
    assert '"shot"' in cli("scenes", "check").stdout and "damage" in cli("scenes", "check").error()
    assert "whole" in cli("scenes", "check", "fine").ok()
    assert "no scene" in cli("scenes", "check", "other").error()

    # However often the damage is backed up, the last whole copy stays.
    for _ in range(2):
        assert chiarod(daemon.data, "--backup", "backup", "--backup-keep", 1).returncode == 1
    [earlier] = tmp_path.glob("backup/earlier/*")
    assert restored(tmp_path / "backup", earlier).scene("shot").get("lights[0].name") == "lantern"

    assert "damaged" in server.scene("fine").delete_for_good().warnings[0]
    assert scene.restore().get("camera.fov") == 50
    assert server.empty_trash("shot").warnings == () and server.check() == []


def test_a_zeroed_page_is_found_and_the_other_scenes_go_on(start_daemon, chiarod):
    daemon = start_daemon()
    put_mesh(daemon.connect(), "fine")
    daemon.connect().scene("shot").put({"lights": {"a": {"objects": ["x" * 1000] * 100}}})
    daemon.stop()
    data = bytearray((daemon.data / "scenes.db").read_bytes())
    at = (data.rindex(b"x" * 1000) // 4096 - 5) * 4096
    data[at:at + 4096] = bytes(4096)
    (daemon.data / "scenes.db").write_bytes(data)
    server = daemon.start().connect()
    assert {one.scene for one in server.check()} == {"", "shot"}
    assert set(server.disk_use()) == {"fine", "shot"} and picture(server.scene("fine"))
    assert chiarod(daemon.data, "--backup", "backup").returncode == 1


def test_a_damaged_undo_step_can_be_skipped(start_daemon):
    daemon = start_daemon()
    scene = daemon.connect().scene("shot")
    scene.put({})
    scene.set({"camera.fov": 50})
    scene.insert("lights", {"name": "lantern"})
    scene.remove("lights.lantern")
    scene.trim(keep=3)
    daemon.stop()
    flip_text(daemon.data / "scenes.db", b"lantern")
    server = daemon.start().connect()
    assert [one.history_only for one in server.check()] == [True]
    scene = server.scene("shot")
    for _ in range(2):
        with pytest.raises(chiaro.Error, match="damaged.*skip"):
            scene.undo()
        scene.undo(skip=True)
    scene.undo()
    assert scene.get("camera.fov") == 30 and server.check() == []


@each_fault
def test_damaged_paint_costs_only_that_paint(start_daemon, command, damage):
    daemon = start_daemon()
    scene = two_balls(daemon.connect())
    dab(scene, "right")
    right_only = picture(scene)
    lost = [dab(scene, "left", number) for number in range(2)]
    both = picture(scene)
    assert both != right_only
    daemon.stop()
    good = file_of(daemon.data, lost[0]).read_bytes()
    damage(file_of(daemon.data, lost[0]))
    server = daemon.start().connect()
    scene, cli = server.scene(scene.name), command("chiaro", {"CHIARO_SERVER": daemon.address})

    for options in ({}, {"document": scene.document()[0]}):
        frame = scene.render(SIZE, 1, **options)
        [warning] = frame.warnings
        assert frame.pixels.tobytes() == right_only
        assert '"left" is damaged' in warning and "upload" not in warning
    done = cli("pull", "--scene", scene.name, "-o", "saved.yaml")
    assert done.ok() == "" and "objects.left.paint[0]" in done.stderr
    cli("push", "saved.yaml", "--scene", "saved").ok()
    assert picture(server.scene("saved")) == picture(scene.copy("copy")) == right_only

    scene.set({"objects.left.cast_shadows": False})
    dab(scene, "left", 5)
    assert scene.render(SIZE, 1).warnings == () and picture(scene) != right_only
    scene.undo()
    file_of(daemon.data, lost[0]).write_bytes(good)
    assert picture(scene) == both


def test_a_farm_snapshot_leaves_out_lost_paint(start_daemon, command, tmp_path):
    daemon = start_daemon()
    scene = two_balls(daemon.connect())
    # The second stroke is stored as a delta, and the snapshot has to hold all of it.
    for number in range(2):
        dab(scene, "right", number)
    right_only = picture(scene)
    file_of(daemon.data, dab(scene, "left")).unlink()
    sbatch = tmp_path / "tools/sbatch"
    sbatch.parent.mkdir()
    sbatch.write_text(f"#!/bin/sh\ncp '{tmp_path}'/out/.chiaro/*/shot.yaml '{tmp_path}'\nexit 1\n")
    sbatch.chmod(0o755)
    cli = command("chiaro", {"CHIARO_SERVER": daemon.address})
    farm = ("farm", "--scene", scene.name, "--frames", "1", "-o", tmp_path / "out/#.png")
    env = {"PATH": f"{sbatch.parent}:{os.environ['PATH']}"}
    assert "left.paint[0]: this paint is damaged" in cli(*farm, "--dry-run", env=env).stderr
    assert "sbatch" in cli(*farm, env=env).error()

    other = start_daemon()
    cli("push", tmp_path / "shot.yaml", "--scene", "shot", "--server", other.address).ok()
    assert picture(other.connect().scene("shot")) == right_only


def test_paint_that_was_never_uploaded_is_still_refused(scene):
    keys = [{"offsets": chiaro.digest(b"never sent")}]
    ball = {"model": "builtin:sphere", "paint": [{"style": "toon", "layer": "cel", "keys": keys}]}
    with pytest.raises(chiaro.Error, match="upload it first"):
        scene.set({"objects.ball": ball})


def test_a_new_stroke_does_not_rest_on_a_damaged_one(start_daemon):
    daemon = start_daemon()
    scene = two_balls(daemon.connect())
    flip_byte(file_of(daemon.data, dab(scene, "left", 0)))
    dab(scene, "left", 1)
    painted = picture(scene)
    assert picture(daemon.restart().connect().scene(scene.name)) == painted


def test_text_that_only_looks_like_a_blob_is_no_damage(start_daemon, chiarod):
    daemon = start_daemon()
    scene = daemon.connect().scene("shot")
    scene.put({})
    scene.insert("lights", {"name": chiaro.digest(b"a name")})
    scene.insert("notes", {"name": "hash", "lines": [chiaro.digest(b"a note")]})
    assert daemon.connect().check() == []
    chiarod(daemon.data, "--check").ok()
    eventually(lambda: not (daemon.data / "snapshot.db").exists())
    assert daemon.counters()["last_backup_time_seconds"] == 0
