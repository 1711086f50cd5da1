"""Deleted and replaced scenes come back, until their time is over or someone frees their room."""

import time

import pytest

from stored import blobs_in, eventually, picture, put_mesh

import chiaro


def test_a_deleted_scene_comes_back_with_its_blobs_and_history(start_daemon, command):
    daemon = start_daemon("--blob-grace", "1")
    server = daemon.connect(user="ann")
    put_mesh(server, "shot")
    before = picture(server.scene("shot"))
    revision = server.scene("shot").set({"objects.a.scale": [1, 2, 1]}).revision
    cli = command("chiaro", {"CHIARO_SERVER": daemon.address, "CHIARO_USER": "bo"})
    assert "in the trash until" in cli("scenes", "delete", "shot").ok()
    server.upload(chiaro.mesh_blob([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]]))
    eventually(lambda: daemon.counters()["blobs_collected"] == 1)
    daemon.kill()

    server = daemon.start().connect(user="ann")
    [entry] = server.trash()
    assert server.scenes() == {} and (entry.name, entry.revision) == ("shot", revision)
    assert entry.expires - entry.time == server.status().limits["trash_seconds"] == 7 * 86400
    assert "deleted by bo" in cli("scenes", "--trash").ok()
    assert f"revision {revision + 1}, restored" in cli("scenes", "restore", "shot").ok()
    server.scene("shot").undo()
    assert picture(server.scene("shot")) == before and server.trash() == []
    assert "holds no scene" in cli("scenes", "restore", "shot").error()


def test_anyone_brings_back_a_replaced_scene_and_can_undo_that(daemon, scene, cli):
    for fov in (10, 20, 30, 30):
        scene.put({"camera": {"fov": fov}})
    other = daemon.connect(user="bo")
    entries = [entry for entry in other.trash() if entry.name == scene.name]
    assert [(entry.revision, entry.replaced) for entry in entries] == [(n, True) for n in (3, 2, 1)]
    with scene.subscribe(after_revision=4) as events:
        assert other.scene(scene.name).restore().get("camera.fov") == 20
        assert events.get().user == "bo"
    other.scene(scene.name).undo()
    assert scene.get("camera.fov") == 30

    old = scene.name + "-old"
    cli("scenes", "restore", scene.name, "--revision", 2, "--as", old).ok()
    assert (other.scene(old).get("camera.fov"), scene.get("camera.fov")) == (10, 30)
    assert "exists already" in cli("scenes", "restore", scene.name, "--as", old).error()
    assert "no revision 99" in cli("scenes", "restore", scene.name, "--revision", 99).error()
    assert "--keep" in cli("scenes", "trim", scene.name, "--keep", -1).error()


def test_a_name_that_was_used_again_keeps_both_scenes(scene):
    scene.set({"camera.fov": 10})
    scene.delete()
    scene.put({"camera": {"fov": 20}})
    assert [scene.restore().get("camera.fov") for _ in range(2)] == [10, 20]
    assert scene.revision() == 5
    scene.delete_for_good()
    for call in (scene.restore, scene.delete_for_good, scene.trim):
        with pytest.raises(chiaro.Error) as caught:
            call()
        assert caught.value.code == "NOT_FOUND"
    assert scene.put({}).revision == 6


def test_the_trash_lets_go_when_its_time_is_over(start_daemon):
    daemon = start_daemon("--trash-time", "3", "--blob-grace", "1")
    server = daemon.connect()
    put_mesh(server, "shot")
    server.scene("shot").delete()
    [entry] = server.trash()
    eventually(lambda: not blobs_in(daemon.data))
    assert time.time() >= entry.expires and server.trash() == []


def test_only_an_operator_destroys_and_a_limited_token_sees_its_own_trash(start_daemon, tmp_path):
    (tmp_path / "tokens").write_text("root operator\nartist\nguest scenes=open-*\n")
    daemon = start_daemon("--token-file", tmp_path / "tokens", client={"token": "root"})
    root, artist, guest = (daemon.connect(token=name) for name in ("root", "artist", "guest"))
    for name in ("open-1", "secret"):
        put_mesh(artist, name)
        artist.scene(name).delete()
    assert [entry.name for entry in guest.trash()] == ["open-1"]
    for call in (artist.empty_trash, artist.scene("secret").delete_for_good,
                 artist.scene("secret").trim, guest.scene("secret").restore, guest.check,
                 lambda: guest.scene("secret").restore(new_name="open-2"),
                 lambda: guest.scene("open-1").restore(new_name="other")):
        with pytest.raises(chiaro.Error) as caught:
            call()
        assert caught.value.code == "PERMISSION_DENIED"
    guest.scene("open-1").restore()
    with pytest.raises(chiaro.Error, match="needs a name"):
        root.empty_trash("")
    root.empty_trash()
    assert root.trash() == [] and picture(guest.scene("open-1"))


def test_a_scratch_scene_skips_the_trash_only_for_its_one_user(start_daemon, tmp_path):
    (tmp_path / "tokens").write_text("root operator\nann name=ann\nbo name=bo\n")
    daemon = start_daemon("--token-file", tmp_path / "tokens", client={"token": "root"})
    ann, bo = daemon.connect(token="ann"), daemon.connect(token="bo")
    own, shared, taken = (f"view-{digit * 12}" for digit in "abc")
    unsaved, saved = "untitled-Scene-00000a", "untitled-Scene-00000b"
    for name in (own, shared, taken, unsaved, saved, "view-front"):
        put_mesh(ann, name)
        put_mesh(ann, name, 1)
    bo.scene(shared).set({"camera.fov": 20})
    bo.scene(taken).delete()
    # A new scene of that name must not give a right to its entries in the trash.
    put_mesh(bo, taken)
    for scene in (ann.scene(shared), bo.scene(taken), ann.scene("view-front")):
        with pytest.raises(chiaro.Error, match="operator"):
            scene.delete_for_good()
        scene.delete()
    ann.scene(own).delete()
    ann.scene(saved).delete()
    ann.scene(unsaved).delete_for_good()
    assert {entry.name for entry in ann.trash()} == {shared, taken, saved, "view-front"}
    assert not ann.scene(own).exists() and not ann.scene(unsaved).exists()


def test_a_typo_in_the_operators_line_lets_nobody_destroy(start_daemon, tmp_path):
    (tmp_path / "tokens").write_text("root operator\nartist\n")
    daemon = start_daemon("--token-file", tmp_path / "tokens", client={"token": "artist"})
    (tmp_path / "tokens").write_text("root operater\nartist\n")
    eventually(lambda: "token is refused" in daemon.log())
    with pytest.raises(chiaro.Error, match="operator"):
        daemon.connect().empty_trash()
