"""A skinned mesh looks like the same mesh posed beforehand, by the formulas of glTF."""

import chiaro
import numpy as np
import pytest
from chiaro.v1 import asset_pb2

from flat_scenes import draw, flat, placed
from support import meshes

JOINTS = 5
TORUS = meshes.bumpy_torus(3000)
BULGE = 0.15 * TORUS["normals"] * np.sin(TORUS["positions"][:, :1])
ALONG = meshes.unit(np.cross([0, 0, 1], TORUS["positions"]))
SHEEN = {"color": "#fff", "primitive": {"specularity": 1, "anisotropy": 0.7, "cutoff": 60}}


def rig(random, influences):
    """Each joint's turn about z, scale and move, and each vertex's joints and weights."""
    turns = random.uniform(-0.4, 0.4, JOINTS)
    # A frame's bounds are boxes in the first joint's space.
    turns[0] = 0
    scales = random.uniform(0.7, 1.3, (JOINTS, 3))
    moves = random.uniform(-0.3, 0.3, (JOINTS, 3))
    joints = np.tile(np.arange(influences) % JOINTS, (len(ALONG), 1))
    x, y, _ = TORUS["positions"].T
    # They do not sum to 1, as in many files.
    weights = 1.01 + np.cos(np.arctan2(y, x)[:, None] + np.arange(influences))
    return turns, scales, moves, joints, weights


def skinned_model(server, turns, scales, moves, joints, weights, bulge):
    asset = asset_pb2.Asset.FromString(chiaro.mesh_blob(**TORUS, tangents=with_sign(ALONG)))
    asset.mesh.joints = joints.astype("<u2").tobytes()
    asset.mesh.weights = weights.astype("<f4").tobytes()
    asset.mesh.morph_targets.add(positions=BULGE.astype("<f4").tobytes())
    model = asset_pb2.Model(meshes=[server.upload(asset.SerializeToString())])
    model.materials.add(name="skin")
    for index, turn in enumerate(turns):
        rotation = [0, 0, np.sin(turn / 2), np.cos(turn / 2)]
        model.nodes.add(
            name=f"joint{index}", translation=moves[index], rotation=rotation, scale=scales[index]
        )
    model.nodes.add(name="body", mesh=0, materials=[0], skin=0, morph_weights=[bulge])
    model.skins.add(joints=range(JOINTS), inverse_bind_matrices=np.tile(np.eye(4).ravel(), JOINTS))
    return server.upload(asset_pb2.Asset(model=model).SerializeToString())


def with_sign(tangents):
    return np.pad(tangents, [(0, 0), (0, 1)], constant_values=1)


def posed_mesh(turns, scales, moves, joints, weights, bulge):
    rotations = np.array([
        [[np.cos(turn), -np.sin(turn), 0], [np.sin(turn), np.cos(turn), 0], [0, 0, 1]]
        for turn in turns
    ])
    shares = weights / weights.sum(1, keepdims=True)
    linear = np.einsum("vi,viab->vab", shares, (rotations * scales[:, None, :])[joints])
    points = TORUS["positions"] + bulge * BULGE
    return TORUS | {
        "positions": np.einsum("vab,vb->va", linear, points)
        + np.einsum("vi,via->va", shares, moves[joints]),
        "normals": meshes.unit(np.einsum("vba,vb->va", np.linalg.inv(linear), TORUS["normals"])),
        "tangents": with_sign(np.einsum("vab,vb->va", linear, ALONG)),
    }


# The GPU takes joints in sets of four, and leaves more than eight to the CPU.
@pytest.mark.parametrize("influences, bulge", [(1, 0), (3, 0), (4, 1), (7, 0), (12, 0.5)])
def test_a_skin_gives_the_posed_mesh(server, scene, influences, bulge):
    pose = *rig(np.random.default_rng(influences), influences), bulge
    posed = posed_mesh(*pose)

    def pictures(model):
        styles = {"look": flat("#000", SHEEN)}
        document = {"objects": {"it": placed(model, "look")}, "styles": styles}
        return np.array([draw(scene, document), draw(scene, show="normal")])

    expected = pictures(server.upload(chiaro.mesh_blob(**posed)))
    actual = pictures(skinned_model(server, *pose))
    assert all(picture[..., :3].max() > 200 for picture in expected)
    assert np.mean(np.abs(actual - expected).max(-1) > 2) < 0.0005
    bounds = [*posed["positions"].min(0), *posed["positions"].max(0)]
    assert list(scene.render((8, 8), 1).info.bounds) == pytest.approx(bounds, abs=1e-5)
