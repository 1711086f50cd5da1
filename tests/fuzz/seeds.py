"""Valid inputs for each target, from which the fuzzer starts, and the words that it tries."""

import base64
import hashlib
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from support import ROOT, meshes

import chiaro
from chiaro.v1 import asset_pb2, service_pb2

sys.path.insert(0, str(ROOT / "tests/client/import"))
import curve_writer  # noqa: E402
import plain_writer as plain  # noqa: E402
from gltf_writer import TRIANGLE, Gltf, image_bytes  # noqa: E402

SEPARATOR = b"\n---\n"
FINDINGS = Path(__file__).with_name("findings")

SCENE = """version: 1
camera: {position: [0, 1, 5], target: [0, 0, 0], fov: 35, near: 0.1, far: 100, orbit: [10, 5]}
background: "#fff8"
lights:
  key: &light {position: [1, 2, 3], spot: 20, shadows: true, straight: {follow_surface: true}}
  "a.b": {<<: *light, range: 9, objects: [wall], color: color(srgb-linear 1 0.5 0)}
roles: {rim: a.b}
objects:
  wall: {model: "builtin:plane", style: own, scale: 2, slots: {"0": unlit}}
  floor: {model: "builtin:plane", style: unlit, rotation: [0, 0, 0, 1], nodes: {mesh: {scale: 2}}}
styles:
  own:
    layers:
      - primitive: {extent: 20, ramp: ["#f00", "#00f"]}
        drivers: [{target: primitive.extent, signal: depth, to: [0, 90]}]
      - mirror: true
tracks:
  - target: objects.wall.rotation
    interpolation: bezier
    keys: [{time: 0, value: [0, 0, 0], out_handle: [0.2, 0.1]}, {time: 1, value: [0, 90, 0]}]
  - {target: background, keys: [{time: 0, value: "#000"}, {time: 1, value: "#123456"}]}
  - {target: objects.wall.style, keys: [{time: 0, value: own}, {time: 2, value: minimal}]}
"""

EDITS = """set camera.fov=50
set lights.sun.direction[1]=2
set background.a=0.5
set objects.ball.translation=[1, 2, 3]
set objects.new={model: "builtin:plane", style: unlit, slots: {"0": cel}}
set styles.cel.layers.lit.color=#ff8800
set styles.cel.layers.bands.tones.signal=facing
set styles.cel.layers.bands.drivers[0].to[1]=0.5
set styles.cel.layers.lit.name=2
set lights.key.objects=[ball]
set tracks[0].interpolation=bezier
insert1 styles.cel.layers={lines: {width: 2}, blend: add}
insert0 styles.cel.layers.bands.tones.controls={color: "#123", at: 0}
insert0 styles.cel.layers.bands.drivers={target: opacity, signal: facing, to: [1, 0]}
insert lights={name: fill, position: [0, 1, 0]}
move0 styles.cel.layers.bands
move1 styles.cel.layers.bands.drivers[0]
move styles.cel=ink
move lights.key=lamp
move1 objects."Cube.001"=box
remove styles.cel.layers.bands.tones.controls[1]
remove lights.sun
remove tracks."lights.sun.direction"
remove styles.cel.layers.lit.primitive
key1 objects.ball.rotation=[0, 45, 0]
key2 styles.cel.layers.bands.drivers[1].to[0]=#456
key0 camera.ortho_height=3
key1 objects.ball.visible=false""".splitlines()


def requests():
    whole = {"lights": [{"name": "key", "color": {"r": 1, "g": 0.5, "b": 0}}],
             "objects": [{"name": "a", "model": "builtin:plane", "style": "s", "scale": [1, 2, 3]}],
             "styles": [{"name": "s", "layers": [{"primitive": {"extent": 9}, "drivers": [
                 {"target": "opacity", "signal": {"depth": {}},
                  "to": [{"numbers": [0]}, {"numbers": [1]}]}]}]}],
             "tracks": [{"target": "camera.zoom",
                         "keys": [{"time": 0, "value": {"numbers": [2]}}]}]}
    batch = chiaro.Batch().set({"camera": {"fov": 40, "position": [1, 2, 3]}})
    batch.key("lights.sun.color", "#f80", 1).move("styles.cel.layers.lit", 0, "first")
    batch.insert("styles.cel.layers", {"color": "#fff"}, 1).remove("roles.rim")
    lists = [[{"replace": whole}], batch.edits, *([edit] for edit in batch.edits)]
    return [service_pb2.EditSceneRequest(edits=edits).SerializeToString() for edits in lists]


def blobs():
    cube = meshes.cube()
    count = len(cube["positions"])
    mesh = asset_pb2.Asset.FromString(chiaro.mesh_blob(
        np.eye(3), [[0, 1, 2], [0, 2, 1]], uvs=np.eye(3)[:, :2], tangents=np.ones((3, 4)),
        colors=np.ones((3, 4)), sections=[1, 1]))
    mesh.mesh.joints = np.uint16([0, 1] * 3).tobytes()
    mesh.mesh.weights = np.float32([0.5] * 6).tobytes()
    mesh.mesh.morph_targets.add(positions=mesh.mesh.positions, normals=mesh.mesh.positions)
    model = asset_pb2.Asset(model={
        "meshes": ["mesh"], "materials": [{"name": "a", "base_color": [1] * 4}],
        "nodes": [{"name": "root", "rotation": [0, 0, 0, 1], "scale": [1, 2, 1]},
                  {"name": "skin", "parent": 0, "mesh": 0, "materials": [0, 0], "skin": 0,
                   "morph_weights": [0.5]}],
        "skins": [{"joints": [0, 1], "inverse_bind_matrices": [*np.eye(4).ravel()] * 2}],
        "animations": [{"name": "go", "channels": [
            {"node": 0, "property": 1, "times": [0, 1], "values": [0, 0, 0, 1, 1, 0, 0, 0]},
            {"node": 1, "property": 3, "interpolation": 2, "times": [0, 1], "values": [1] * 6}]}]})
    paint = asset_pb2.Asset(offsets={"model": "builtin:plane", "nodes": [
        {"triangles": [0, 1], "levels": [0, 1], "runs": [1, 2, 3, 3], "values": [1, 2, 3, 4, 5]}]})
    pixels = np.arange(48, dtype=np.uint8).reshape(4, 4, 3)
    return [
        chiaro.mesh_blob(**cube, attributes={"heat": np.ones(count)}), mesh.SerializeToString(),
        chiaro.mesh_blob(plain.CUBE[0], plain.fans(plain.CUBE[1])),
        mesh.SerializeToString() + SEPARATOR + model.SerializeToString(),
        paint.SerializeToString(), chiaro.vertices_blob(np.eye(3), np.eye(3)),
        chiaro.image_blob(pixels), image_bytes(pixels), image_bytes(pixels, "JPEG"),
    ]


def bundles():
    blob = chiaro.vertices_blob(np.eye(3))
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(blob)
        packed = base64.b64encode(subprocess.check_output(["zstd", "-c", file.name])).decode()
    entry = f'"sha256:{hashlib.sha256(blob).hexdigest()}": {packed}'
    return [f"version: 1\nblobs:\n  {entry}\n", f"version: 1\nblobs: {{{entry}}}\n"]


def gltfs():
    plain_one, rigged, staged, avatar = (Gltf() for _ in range(4))
    sparse = {"count": 1,
              "indices": {"bufferView": plain_one.view(b"\1"), "componentType": 5121},
              "values": {"bufferView": plain_one.view(np.float32([1, 1, 1]).tobytes())}}
    plain_one.show(plain_one.primitive(
        plain_one.accessor(TRIANGLE, sparse=sparse), [0, 1, 2, 1], mode=5, _HEAT=[1, 2, 3],
        COLOR_0=plain_one.accessor([[9, 9, 9]] * 3, "u1", normalized=True), TANGENT=np.ones((3, 4)),
    ), extensions={"EXT_mesh_gpu_instancing": {"attributes": {
        "TRANSLATION": plain_one.accessor(TRIANGLE)}}})

    joint = rigged.add("nodes", matrix=[1, 0.5, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 1, 2, 3, 1])
    node = rigged.show(rigged.primitive(
        JOINTS_0=rigged.accessor([[0] * 4] * 3, "u2"), WEIGHTS_0=[[1, 0, 0, 0]] * 3,
        targets=[{"POSITION": rigged.accessor(TRIANGLE)}],
    ), weights=[0.5], skin=rigged.add(
        "skins", joints=[joint], inverseBindMatrices=rigged.accessor([np.eye(4).ravel()])))
    rigged.animate(node, "weights", [0, 1], [0, 1, 0, 0, 0, 0], "CUBICSPLINE")

    lens = {"yfov": 0.5, "znear": 0.1, "zfar": 9}
    eye = staged.add("nodes", camera=staged.add("cameras", type="perspective", perspective=lens),
                     extensions={"KHR_lights_punctual": {"light": 0}}, translation=[0, 0, 5])
    staged.json["extensions"] = {"KHR_lights_punctual": {"lights": [
        {"type": "spot", "color": [1, 0.5, 0], "intensity": 2, "range": 9,
         "spot": {"innerConeAngle": 0.1, "outerConeAngle": 0.5}}]}}
    staged.add("scenes", nodes=[staged.show(children=[eye], scale=[1, 2, 1])])
    staged.animate(eye, "rotation", [0, 1], [[0, 0, 0, 1], [0, 0.1, 0, 1]], name="turn")

    texture = {"index": avatar.texture([[[1, 2, 3, 4]]], wrapS=33071), "extensions": {
        "KHR_texture_transform": {"offset": [0.1, 0.2], "rotation": 1, "scale": [2, 2]}}}
    avatar.show(avatar.square(material=avatar.material(
        [1, 1, 1, 1], texture, alphaMode="MASK", extensions={"VRMC_materials_mtoon": {
            "shadeMultiplyTexture": texture, "parametricRimColorFactor": [0, 0, 1],
            "parametricRimFresnelPowerFactor": 2, "shadingShiftFactor": 0.1,
            "outlineWidthMode": "worldCoordinates", "outlineWidthFactor": 0.01,
            "uvAnimationScrollXSpeedFactor": 1, "uvAnimationRotationSpeedFactor": 0.1}})))

    def with_buffer(gltf):
        stated = {"buffers": [{"byteLength": len(gltf.data), "uri": "a.bin"}]} | gltf.json
        return json.dumps(stated, separators=(",", ":")).encode() + SEPARATOR + gltf.data
    return [*map(with_buffer, (plain_one, rigged, staged, avatar)), plain_one.binary(),
            plain_one.text()]


def seeds():
    """By target; a model file's target is its extension."""
    styles = sorted((ROOT / "server/styles/library").glob("*.yaml"))
    textured = ("mtllib a.mtl\nv 0 0 0 1 0 0\nv 2 0 0\nv 1 1 0\nv 2 2 0\nv 0 2 0\n"
                "vt 0 1\nvn 0 0 1\nusemtl a\nf 1/1/1 2/1/1 -3//1 \\\n 4/1 5\n---\n"
                "newmtl a\nKd 1 0 0\nd 0.5\nmap_Kd -o 1 1 -s 2 -clamp on a.png\nbump -bm 2 b.png\n")
    coloured = ("ply\nformat ascii 1.0\ncomment TextureFile a.tga\nelement vertex 3\n"
                + "".join(f"property float {name}\n" for name in "x y z nx ny nz q".split())
                + "element face 1\nproperty list uchar int vertex_indices\n"
                "property list uchar float texcoord\n"
                + "".join(f"property uchar {name}\n" for name in ("red", "green", "blue"))
                + "end_header\n0 0 0 0 0 1 5\n1 0 0 0 0 1 6\n0 1 0 0 0 1 7\n"
                "3 0 1 2 6 0 0 1 0 0 1 9 9 9").encode()
    strips = plain.text_ply(plain.CUBE[0], [[0, 1, 2, 3, -1, 4, 5, 6]]).replace("face", "tristrips")
    found = {
        "path": [re.split("[ =]", line)[1] for line in EDITS],
        "scene": [SCENE, SCENE.encode("utf-16"), "{}", 'objects: {a: {model: "builtin:plane"}}'],
        "style": [re.sub(r"(?m)^ *#.*\n", "", style.read_text()) for style in styles],
        "bundle": bundles(),
        "edits": [*EDITS, "\n".join(EDITS[:6]) + "\n\n" + "\n".join(EDITS[11:15])],
        "request": requests(),
        "blob": blobs(),
        "gltf": gltfs(),
        "curves": [curve_writer.fbx(), curve_writer.binary_fbx(curve_writer.fbx()),
                   curve_writer.collada()],
        "obj": [plain.obj(*plain.CUBE), textured],
        "ply": [plain.text_ply(*plain.CUBE), plain.binary_ply(*plain.CUBE, order=">"), strips,
                coloured + SEPARATOR + image_bytes([[[1, 2, 3]]], "TGA")],
        "stl": [plain.text_stl(plain.CUBE[0], plain.CUBE[1][:2]), plain.binary_stl(*plain.CUBE)],
    }
    return {target: [seed.encode() if isinstance(seed, str) else seed for seed in inputs]
            for target, inputs in found.items()}


def write(inputs, folder):
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"seed-{number}" for number in range(len(inputs))]
    for path, seed in zip(paths, inputs):
        path.write_bytes(seed)
    return paths


def words(target):
    """Edge values, and the names that the target's own source knows."""
    found = {"0", "-1", "-0", "1e-30", "1e12", "-1e12", "1e300", "65536", "4294967295", "nan",
             "null", "true", "[]", "{}", "[0,0,0]"}
    if target in ("gltf", "curves", "obj", "ply", "stl"):
        for source in (ROOT / "client/import").rglob("*.cpp"):
            found.update(re.findall(r'"(\w{2,40})"', source.read_text()))
    else:
        for name in ("scene", "style", "signal"):
            text = (ROOT / f"proto/chiaro/v1/{name}.proto").read_text()
            found.update(re.findall(r"(\w+) = \d+ \[", text))
            found.update(word.lower() for word in re.findall(r"[A-Z]_([A-Z]+) = \d+;", text))
    return sorted(found)
