import pytest
import yaml

from cli_samples import RED, SCENE, SQUARE, centre, render, write, write_image

LAYERS = "styles.flat.layers"


@pytest.fixture
def shot(cli, scene, tmp_path):
    """Runs a command on a stored copy of SCENE."""
    def run(command, *args, **options):
        return cli(command, "--scene", scene.name, *args, **options)

    run("push", write(tmp_path / "shot.yaml", SCENE)).ok()
    return run


def get(shot, *args):
    return yaml.safe_load(shot("get", *args).ok())


@pytest.mark.parametrize("path, text, value", [
    ("camera.zoom", "1.5", 1.5),
    ("camera.near", "1e-7", 1e-7),
    ("lights.key.direction", "[1,0,0]", [1, 0, 0]),
    ("lights.key.direction[1]", "-2", -2),
    ("background", "#ff8800", "#ff8800"),
    ("background", '"#ff8800"', "#ff8800"),
    ("objects.ball.visible", "false", False),
    ("objects.ball.scale", "2", [2, 2, 2]),
    ("styles.flat.description", "007", "007"),
    ("styles.flat.description", "a=b", "a=b"),
    (f"{LAYERS}.base.blend", "Multiply", "multiply"),
    ('objects."a.b=c"', "{model: 'builtin:plane', style: flat}",
     {"name": "a.b=c", "model": "builtin:plane", "style": "flat"}),
    (f"{LAYERS}.base.drivers", "[{target: opacity, signal: facing, to: [0, 0.5]}]",
     [{"target": "opacity", "signal": "facing", "to": [0, 0.5]}]),
])
def test_get_returns_what_set_stored(shot, path, text, value):
    shot("set", f"{path}={text}").ok()
    assert get(shot, path) == value


def test_get_prints_defaults_and_keeps_the_order_of_names(shot):
    assert shot("get", "camera.zoom").ok() == "1\n"
    shot("set", "lights={z: {}, key: {}, a: {intensity: 2}}").ok()
    assert list(get(shot, "lights")) == list(get(shot)["lights"]) == ["z", "key", "a"]


def test_a_rejected_batch_changes_nothing(shot):
    before = shot("get").ok()
    path = f"{LAYERS}.base.opacity"
    assert path in shot("set", "camera.zoom=2", f"{path}=7").error()
    assert shot("get").ok() == before


def test_if_revision_detects_another_edit(shot):
    revision = int(shot("set", "camera.zoom=2").ok().split()[-1])
    shot("set", "--if-revision", revision, "camera.zoom=3").ok()
    assert "revision" in shot("set", "--if-revision", revision, "camera.zoom=4").error()
    assert get(shot, "camera.zoom") == 3


def test_keys_make_a_track_and_set_warns_of_it(shot):
    shot("key", "--time", "-2", "camera.zoom=1", "background=#000").ok()
    shot("key", "--time", "2", "camera.zoom=3").ok()
    assert get(shot, "--time", "0", "camera.zoom") == 2
    shot("set", 'tracks."camera.zoom".keys[1].value=5').ok()
    assert get(shot, "--time", "0", "camera.zoom") == 3
    result = shot("set", "camera.zoom=9")
    assert result.ok() and "warning: camera.zoom has a track" in result.stderr


def test_edits_upload_the_files_that_they_name(cli, shot, scene, tmp_path):
    write(tmp_path / "square.obj", SQUARE)
    write_image(tmp_path / "white.png", "white")
    write_image(tmp_path / "red.png", RED)
    shot("set", "objects.ball.model=square.obj").ok()
    shot("insert", LAYERS, "{name: top, lit_sphere: {image: white.png}}").ok()
    shot("key", "--time", "0", f"{LAYERS}.top.lit_sphere.image=red.png").ok()
    assert centre(render(cli, "--scene", scene.name)) == RED


def test_insert_move_and_remove(shot):
    def names():
        return [layer["name"] for layer in get(shot, LAYERS)]

    shot("insert", LAYERS, "{name: ink, lines: {}}").ok()
    shot("insert", LAYERS, "{name: under, color: #fff}", "--index", "0").ok()
    assert names() == ["under", "base", "ink"]
    shot("move", f"{LAYERS}.ink", "--index", "1", "--name", "pen").ok()
    assert names() == ["under", "pen", "base"]
    shot("remove", f"{LAYERS}.under", f"{LAYERS}.base.color").ok()
    assert get(shot, LAYERS) == [{"name": "pen", "lines": {}}, {"name": "base"}]
    assert "not a list" in shot("insert", "camera", "{}").error()
    assert "--index" in shot("move", f"{LAYERS}.pen", "--index", "-1").error()


def test_undo_and_redo_work_across_commands(shot):
    shot("set", "camera.zoom=2").ok()
    shot("undo").ok()
    assert get(shot, "camera.zoom") == 1
    shot("redo").ok()
    assert get(shot, "camera.zoom") == 2
    assert "redo" in shot("redo").error()


def test_undo_is_per_user_and_skip_gets_past_a_conflict(shot):
    ann, ben = {"CHIARO_USER": "änn"}, {"CHIARO_USER": "ben"}
    shot("set", "background=#111111", env=ann).ok()
    shot("set", "camera.zoom=2", env=ann).ok()
    shot("set", "camera.zoom=3", env=ben).ok()
    assert "camera.zoom" in shot("undo", env=ann).error()
    shot("undo", "--skip", env=ann).ok()
    shot("undo", env=ann).ok()
    assert "background" not in get(shot) and get(shot, "camera.zoom") == 3


def test_scenes_are_listed_copied_and_deleted(cli, shot, scene):
    def names():
        return [line.split()[0] for line in cli("scenes").ok().splitlines()]

    copy = scene.name + "-copy"
    cli("scenes", "copy", scene.name, copy).ok()
    assert {scene.name, copy} <= set(names())
    assert cli("get", "--scene", copy).ok() == shot("get").ok()
    assert copy in cli("scenes", "copy", scene.name, copy).error()
    cli("scenes", "delete", copy).ok()
    assert copy not in names()
    assert copy in cli("scenes", "delete", copy).error()


def test_status_is_yaml_with_the_device_and_limits(cli, server):
    status = yaml.safe_load(cli("status").ok())
    assert status["limits"] == server.status().limits
    assert status["software"] == ("llvmpipe" in status["device"])
    assert status["access"] == "read-write" and status["counters"]["gl_errors"] == 0
