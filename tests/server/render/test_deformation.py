import chiaro
import numpy as np
import pytest
from chiaro.v1 import asset_pb2

from flat_scenes import X, Y, assert_region, draw, flat, placed
from support import meshes

SHEET = meshes.height_field(lambda x, y: 0, 48)
RIDGE = meshes.height_field(lambda x, y: 0.3 * np.exp(-x * x * 20), 48)


def showing(model, **more):
    return {
        "objects": {"it": placed(model, "look")},
        "styles": {"look": flat("#fff") | {"relief_curvature": 4}},
    } | more


@pytest.mark.parametrize("interpolation, share", [("linear", 0.25), ("step", 0)])
def test_a_vertex_cache_blends_between_its_keys(server, scene, interpolation, share):
    keys = [
        {"time": time, "value": server.upload(chiaro.vertices_blob(SHEET["positions"] * scale))}
        for time, scale in [(0, [0.4, 1, 1]), (4, [2, 1, 1])]
    ]
    track = {"target": "objects.it.vertices", "interpolation": interpolation, "keys": keys}
    document = showing(server.upload(chiaro.mesh_blob(**SHEET)), tracks=[track])
    alpha = draw(scene, document, time=1)[..., 3]
    assert_region(alpha > 0, np.minimum(0.4 + 1.6 * share - np.abs(X), 1 - np.abs(Y)))


@pytest.mark.parametrize("signal", ["curvature", {"relief": {"map": "signed"}}])
def test_curvature_and_relief_follow_a_morph(server, scene, signal):
    mesh = asset_pb2.Asset.FromString(chiaro.mesh_blob(**SHEET))
    mesh.mesh.morph_targets.add(**{
        name: (RIDGE[name] - SHEET[name]).astype("<f4").tobytes()
        for name in ("positions", "normals")
    })
    model = asset_pb2.Asset()
    model.model.meshes.append(server.upload(mesh.SerializeToString()))
    model.model.materials.add(name="skin")
    model.model.nodes.add(name="sheet", mesh=0, materials=[0])
    model.model.animations.add(name="rise").channels.add(
        property="PROPERTY_MORPH_WEIGHTS", times=[0, 1], values=[0, 1])

    modelled = draw(scene, showing(server.upload(chiaro.mesh_blob(**RIDGE))), show=signal)
    level = draw(scene, showing(server.upload(model.SerializeToString())), show=signal)
    assert np.abs(level[60:140, 60:140, 0] - 127.5).max() <= 1
    assert modelled[100, 100, 0] > 150
    assert np.abs(draw(scene, time=1, show=signal) - modelled).max() <= 1
