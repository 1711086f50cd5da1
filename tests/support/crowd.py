"""A crowd of walking figures among props on a ground, generated from nothing."""

import colorsys

import numpy as np

from support import meshes

import chiaro
from chiaro.v1 import asset_pb2

ARM = [(0.19, 1.45), (0.26, 1.15), (0.29, 0.9), (0.3, 0.74)]
# Each limb: its joints from the root outward, its radius, and how far each joint swings in a step.
LIMBS = [
    ([(0, 0.85, 0), (0, 1.15, 0), (0, 1.4, 0), (0, 1.52, 0)], 0.17, [0.05, -0.08, 0.05]),
    ([(0, 1.48, 0), (0, 1.6, 0), (0, 1.7, 0), (0, 1.8, 0)], 0.125, [0.1, 0.05, 0]),
    *(
        limb
        for side in (-1, 1)
        for limb in [
            (
                [(side * x, y, 0) for x, y in ARM],
                0.052, [side * 0.6, side * 0.35, side * 0.1],
            ),
            (
                [(side * 0.09, y, 0) for y in (0.98, 0.52, 0.14, 0)],
                0.078, [-side * 0.5, side * 0.3, -side * 0.15],
            ),
        ]
    ),
]
WALK_SECONDS = 1.2


def limb_mesh(points, radius, triangles):
    """A closed tube along the points, and each vertex's place along it, from 0 to 3."""
    points = np.array(points, float)
    upward = np.sign(points[-1, 1] - points[0, 1])

    def surface(u, v):
        centre = [np.interp(v * 3, range(4), points[:, axis]) for axis in range(3)]
        width = radius * (1.0001 - (2 * v - 1) ** 6).clip(1e-6) ** 0.5
        angle = 2 * np.pi * u * upward
        return centre[0] + width * np.sin(angle), centre[1], centre[2] + width * np.cos(angle)

    columns = max(round((triangles / 5.6) ** 0.5), 3)
    rows = round(triangles / 2 / columns)
    return meshes.grid(surface, columns, rows), np.repeat(np.linspace(0, 3, rows + 1), columns + 1)


def figure_mesh(triangles):
    parts, joints, weights = [], [], []
    for index, (points, radius, _) in enumerate(LIMBS):
        mesh, along = limb_mesh(points, radius, triangles / len(LIMBS))
        pull = np.exp(-((along[:, None] - [0.5, 1.5, 2.5]) ** 2) * 3)
        pull = np.where(pull > 0.01, pull, 0)
        parts.append(mesh)
        joints.append(np.tile([1 + 3 * index, 2 + 3 * index, 3 + 3 * index, 0], (len(along), 1)))
        weights.append(np.pad(pull / pull.sum(1, keepdims=True), [(0, 0), (0, 1)]))
    asset = asset_pb2.Asset.FromString(chiaro.mesh_blob(**meshes.joined(*parts)))
    asset.mesh.joints = np.concatenate(joints).astype("<u2").tobytes()
    asset.mesh.weights = np.concatenate(weights).astype("<f4").tobytes()
    return asset.SerializeToString()


def figure(server, triangles, walks):
    """A skinned model with the animations `walk0`, `walk1`..., each at a phase of its own."""
    model = asset_pb2.Model(meshes=[server.upload(figure_mesh(triangles))])
    model.materials.add(name="skin")
    model.nodes.add(name="root")
    skin = model.skins.add(joints=[0], inverse_bind_matrices=np.eye(4).ravel())
    swings = {}
    for points, _, amounts in LIMBS:
        parent, origin = 0, np.zeros(3)
        for point, amount in zip(np.array(points), amounts):
            node = len(model.nodes)
            model.nodes.add(name=f"joint{node}", parent=parent, translation=point - origin)
            skin.joints.append(node)
            skin.inverse_bind_matrices.extend([*np.eye(4)[:3].ravel(), *-point, 1])
            swings[node] = amount
            parent, origin = node, point
    model.nodes.add(name="body", mesh=0, materials=[0], skin=0)
    times = np.linspace(0, WALK_SECONDS, 13)
    for walk in range(walks):
        animation = model.animations.add(name=f"walk{walk}")
        for node, amount in swings.items():
            half = amount * np.sin(2 * np.pi * (times / WALK_SECONDS + walk / walks)) / 2
            turns = np.stack([np.sin(half), 0 * half, 0 * half, np.cos(half)], 1)
            animation.channels.add(
                node=node, property="PROPERTY_ROTATION", times=times, values=turns.ravel()
            )
    return server.upload(asset_pb2.Asset(model=model).SerializeToString())


def cel_style(index):
    def color(saturation, value):
        rgb = colorsys.hsv_to_rgb(index * 0.618 % 1, saturation, value)
        return "#" + bytes(round(255 * channel) for channel in rgb).hex()

    controls = [color(0.6, 0.45), {"color": color(0.45, 0.95), "at": 0.55}]
    return {"layers": [
        {"name": "cel", "tones": {"range": [-1, 1], "controls": controls}},
        {"name": "glint", "primitive": {"specularity": 1, "extent": 12, "cutoff": 0}},
        {"name": "ink", "color": color(0.7, 0.15), "lines": {"width": 2}},
    ]}


def crowd(server, figures=20, props=1000, styles=100, triangles=42_000):
    """A scene document. Props are boxes, but one in ten has a seventh of `triangles`."""
    random = np.random.default_rng(1)
    side = 8 * (props / 1000) ** 0.5 + 2
    walker = figure(server, triangles, figures)
    box = server.upload(chiaro.mesh_blob(**meshes.cube()))
    ring = server.upload(chiaro.mesh_blob(**meshes.bumpy_torus(triangles / 7)))

    def placed(model, spread, height, **values):
        x, z = random.uniform(-spread, spread, 2)
        turn = [0, random.uniform(0, 360), 0]
        return {"model": model, "translation": [x, height, z], "rotation": turn, **values}

    ground = {"model": box, "scale": [side + 1, 0.1, side + 1], "translation": [0, -0.1, 0]}
    objects = {"ground": ground}
    for index in range(figures):
        objects[f"figure{index}"] = placed(
            walker, 0.6 * side, 0, animation=f"walk{index}", loop=True
        )
    for index in range(props):
        size = random.uniform(0.07, 0.17)
        model, height, scale = (ring, 2.4, 2) if index % 10 == 0 else (box, 1, 1)
        objects[f"prop{index}"] = placed(model, side, size * height, scale=size * scale)
    for index, values in enumerate(objects.values()):
        values["style"] = f"cel{index % styles}"
    return {
        "camera": {"position": [0, 0.9 * side, 2.1 * side], "target": [0, 0, 0.15 * side]},
        "background": "#dfe8f2",
        "lights": {"key": {"direction": [-0.6, 1, 0.5], "shadows": True}},
        "styles": {f"cel{index}": cel_style(index) for index in range(styles)},
        "objects": objects,
    }
