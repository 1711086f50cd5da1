"""The normals of files that have none."""

from pathlib import Path

import numpy as np
import pytest

from imported import Imported
from plain_writer import CUBE, binary_stl, obj
from support.meshes import bumpy_torus, unit

BUNNY = Path("/usr/share/glmark2/models/bunny.obj")


def lathe(profile, sides):
    """Turns (radius, height) pairs, from the bottom up, about y."""
    angles = np.arange(sides) * 2 * np.pi / sides
    points = [[r * np.sin(a), y, r * np.cos(a)] for r, y in profile for a in angles]
    faces = [
        [i * sides + j, i * sides + (j + 1) % sides,
         (i + 1) * sides + (j + 1) % sides, (i + 1) * sides + j]
        for i in range(len(profile) - 1) for j in range(sides)
    ]
    return np.round(points, 9), faces


def arc(start, stop, steps):
    return [(np.cos(a), np.sin(a)) for a in np.radians(np.linspace(start, stop, steps + 1))]


def degrees_from_faces(mesh):
    cosines = (mesh.normals[mesh.triangles] * unit(mesh.area_vectors())[:, None]).sum(-1)
    return np.degrees(np.arccos(np.clip(cosines, -1, 1)))


@pytest.mark.parametrize("scale", [1e-10, 1, 1e10])
def test_a_cube_is_crisp_at_any_size(write, scale):
    mesh = Imported(write("a.obj", obj(np.multiply(CUBE[0], scale), CUBE[1]))).mesh
    assert len(mesh.positions) == 24 and degrees_from_faces(mesh).max() < 0.1


@pytest.mark.parametrize("sides", [12, 16, 200])
@pytest.mark.parametrize("rings", [2, 9])
def test_a_cylinder_has_round_sides_and_flat_caps(write, sides, rings):
    wall = [(1, y) for y in np.linspace(-1, 1, rings)]
    mesh = Imported(write("a.stl", binary_stl(*lathe([(0, -1), *wall, (0, 1)], sides)))).mesh
    corners = mesh.triangles[np.linalg.norm(mesh.area_vectors(), axis=1) > 0]
    on_cap = np.ptp(mesh.positions[corners][..., 1], axis=1) == 0
    expected = mesh.positions[corners] * np.where(on_cap[:, None, None], [0, 1, 0], [1, 0, 1])
    assert np.allclose(mesh.normals[corners], expected, atol=1e-4)


def test_a_coarse_ball_is_smooth(write):
    mesh = Imported(write("a.stl", binary_stl(*lathe(arc(-90, 90, 6), 10)))).mesh
    used = mesh.triangles[np.linalg.norm(mesh.area_vectors(), axis=1) > 0]
    assert (mesh.normals * mesh.positions).sum(1)[used].min() > 0.995


def test_a_rough_dome_keeps_only_the_rim_of_its_base(write):
    points, faces = lathe([(0, 0), *arc(0, 80, 16)], 60)
    noise = np.random.default_rng(1).normal(0, 0.012, points.shape)
    mesh = Imported(write("a.obj", obj(points + noise * (points[:, 1:2] > 0.1), faces))).mesh
    creased = mesh.split_points()
    assert (creased[:, 1] == 0).sum() >= 60 and (creased[:, 1] > 0).mean() < 0.1


def test_a_sheet_with_two_sides_keeps_both_normals(write):
    mesh = Imported(write("a.obj", obj(CUBE[0], [[0, 1, 3, 2], [2, 3, 1, 0]]))).mesh
    assert degrees_from_faces(mesh).max() < 0.1


def test_no_seam_across_uv_splits_or_materials(gltf, load):
    torus = bumpy_torus(8000)
    positions = torus["positions"]
    gltf.show(*(
        gltf.primitive(positions, half.ravel(), TEXCOORD_0=torus["uvs"], material=gltf.material())
        for half in np.array_split(torus["triangles"], 2)
    ))
    mesh = load().mesh
    mesh.positions = np.round(mesh.positions, 5)
    assert len(np.unique(mesh.positions + 0.0, axis=0)) < len(mesh.positions)
    assert len(mesh.split_points()) == 0


def test_fandisk_is_crisp(assets):
    mesh = Imported(assets / "meshes/fandisk.obj").mesh
    assert degrees_from_faces(mesh).max() < 20
    assert 650 < len(mesh.split_points()) < 800


@pytest.mark.parametrize("name", [
    "armadillo.obj", "blub.obj", "igea.ply", "max-planck-decimated.obj", "nefertiti-lowres.obj",
    "spot/spot_quadrangulated.obj", "spot/spot_triangulated.obj", "formats/test_sphere.stl",
])
def test_scans_and_organic_models_are_smooth(assets, name):
    mesh = Imported(assets / "meshes" / name).mesh
    assert len(mesh.split_points()) < 0.005 * len(mesh.positions)


@pytest.mark.skipif(not BUNNY.exists(), reason="glmark2-data is not installed")
def test_the_bunny_is_smooth_and_ordered_for_the_vertex_cache():
    mesh = Imported(BUNNY).mesh
    assert len(mesh.split_points()) < 20
    entered, misses = {}, 0
    for vertex in mesh.triangles.ravel().tolist():
        if misses - entered.get(vertex, -99) > 16:
            entered[vertex] = misses
            misses += 1
    assert misses / len(mesh.triangles) < 0.8
