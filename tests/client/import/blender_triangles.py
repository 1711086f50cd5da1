"""Runs inside Blender: imports models and saves their posed triangles, with y up.

The arguments after `--` are a JSON file of [model, times] pairs and the .npz file to write.
"""

import json
import math
import sys
from pathlib import Path

import bpy
import numpy as np

# Blender 3.4's importers use names that numpy 1.24 dropped.
for alias, kind in (("bool", bool), ("float", float), ("int", int)):
    np.__dict__.setdefault(alias, kind)


def triangles():
    corners = []
    graph = bpy.context.evaluated_depsgraph_get()
    for placed in graph.objects:
        if placed.type != "MESH":
            continue
        placed.data.calc_loop_triangles()
        points = np.array([placed.matrix_world @ vertex.co for vertex in placed.data.vertices])
        corners.append(points[[list(face.vertices) for face in placed.data.loop_triangles]])
    return np.concatenate(corners)[..., [0, 2, 1]] * [1, 1, -1]


def main(jobs, output):
    poses = {}
    for model, times in json.loads(Path(jobs).read_text()):
        bpy.ops.wm.read_factory_settings(use_empty=True)
        if model.endswith(".fbx"):
            bpy.ops.import_scene.fbx(filepath=model, anim_offset=0)
        else:
            bpy.ops.import_scene.gltf(filepath=model)
        scene = bpy.context.scene
        for time in times:
            subframe, frame = math.modf(time * scene.render.fps)
            scene.frame_set(int(frame), subframe=subframe)
            poses[f"{Path(model).name} {time}"] = triangles()
    np.savez(output, **poses)


main(*sys.argv[sys.argv.index("--") + 1:])
