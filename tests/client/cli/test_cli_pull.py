import base64
import subprocess

import numpy as np
import pytest
import yaml

from cli_samples import RED, SCENE, centre, refusal, render, write, write_image

TEXTURED = """\
mtllib square.mtl
v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1
usemtl paint
f 1/1 2/2 3/3 4/4
"""

AWKWARD = """\
version: 1
camera: {position: [0.1, 0.30000000000000004, 5], target: [0, 0, 0], ortho_height: 4}
background: color(srgb-linear 0.123456789 1e-7 2 / 0.5)
lights: {"yes": {}, "007": {spot: 20, position: [1, 2, 3]}, "null": {}, "<<": {}, "a: b #c": {}}
objects:
  'Cube.001 "é"': {model: square.obj, style: "1.0", rotation: [0, 0, 0, 1]}
styles:
  "1.0":
    description: "two\\nlines\\nblobs:\\n\\u0085\\u00a0 "
    layers:
      - {base_color: 1}
      - {lit_sphere: {image: ball.png}, opacity: 0}
tracks:
  - {target: 'objects."Cube.001 \\"é\\"".style', keys: [{time: 0.041666666666666664, value: "1.0"}]}
"""


@pytest.fixture
def pulled(cli, scene, tmp_path):
    """A scene with a textured model and an image, pulled into a folder that has nothing else."""
    source = tmp_path / "source"
    write(source / "square.obj", TEXTURED)
    write(source / "square.mtl", "newmtl paint\nKd 1 1 1\nmap_Kd red.png\n")
    write_image(source / "red.png", RED)
    write_image(source / "ball.png", "white")
    cli("push", write(source / "shot.yaml", AWKWARD), "--scene", scene.name).ok()
    cli("pull", "--scene", scene.name, "-o", "pulled.yaml").ok()
    return tmp_path / "pulled.yaml"


def test_push_restores_a_pulled_scene_exactly(cli, scene, pulled, start_daemon, tmp_path):
    other = start_daemon()
    there = ("--server", other.address, "--scene", "copy")
    cli("push", pulled, *there).ok()
    cli("pull", *there, "-o", "again.yaml").ok()
    assert (tmp_path / "again.yaml").read_bytes() == pulled.read_bytes()
    assert other.connect().scene("copy").get() == scene.get()
    picture = render(cli, *there)
    assert centre(picture) == RED and np.array_equal(picture, render(cli, "--scene", scene.name))


def test_a_pulled_scene_survives_other_yaml_tools(lone_cli, pulled):
    document = yaml.safe_load(pulled.read_text())
    assert list(document)[-1] == "blobs" and len(document["blobs"]) == 4
    assert list(document["lights"]) == ["yes", "007", "null", "<<", "a: b #c"]
    document["blobs"] = {key: base64.b64decode(text) for key, text in document["blobs"].items()}
    write(pulled, yaml.safe_dump(document).replace("\n", "\r\n").encode("utf-16"))
    assert centre(render(lone_cli, pulled)) == RED


def test_every_built_in_style_survives_the_trip(cli, scene, tmp_path):
    names = [line.split()[0] for line in cli("styles").ok().splitlines()]
    scene.put({"objects": {name: {"model": "builtin:sphere", "style": name} for name in names}})
    before = scene.get()
    cli("pull", "--scene", scene.name, "-o", "all.yaml").ok()
    scene.put({})
    cli("push", "all.yaml", "--scene", scene.name).ok()
    assert scene.get() == before and len(before["styles"]) == len(names)


def test_a_pulled_file_that_was_cut_short_is_refused(cli, pulled):
    text = pulled.read_text()
    last_line = text.count("\n")
    for lost in (3, 9, 41):
        write(pulled, text[:-lost])
        assert refusal(cli, pulled.name).startswith(f"chiaro: pulled.yaml:{last_line}: blobs: ")


def with_blob(data):
    digest = "sha256:" + "ab" * 32
    scene = SCENE.replace("builtin:sphere", digest)
    return f'{scene}blobs:\n  "{digest}": {base64.b64encode(data).decode()}\n'


def test_a_blob_that_differs_from_its_digest_is_refused(cli, tmp_path):
    other = write(tmp_path / "other", "something else")
    write(tmp_path / "shot.yaml", with_blob(subprocess.check_output(["zstd", "-c", other])))
    assert "shot.yaml:12: blobs: the data is damaged" in refusal(cli, "shot.yaml")


def test_a_blob_past_the_limit_is_refused_unexpanded(cli, tmp_path):
    header = bytes.fromhex("28b52ffd c0 00") + (1 << 40).to_bytes(8, "little")
    write(tmp_path / "shot.yaml", with_blob(header + bytes.fromhex("010000")))
    assert "shot.yaml:12: blobs: the data expands past the limit" in refusal(cli, "shot.yaml")


def test_a_failed_pull_keeps_the_old_file(cli, tmp_path):
    old = write(tmp_path / "shot.yaml", SCENE)
    assert "no-such-scene" in cli("pull", "--scene", "no-such-scene", "-o", old).error()
    assert old.read_text() == SCENE
