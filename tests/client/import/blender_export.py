"""Runs inside Blender: builds a small animated scene and exports it into the folder after `--`.

It holds a skinned arm with a shape key and two materials, a spinning box under a turned parent, a
moving camera, a spot and a sun. `truth.json` says where Blender has them, with y up.
"""

import json
import math
import sys
from pathlib import Path

import bpy
from mathutils import Matrix, Vector

Y_UP = Matrix.Rotation(-math.pi / 2, 4, "X")
FRAMES = (0, 8, 15, 24)


def key(owner, path, values):
    for frame, value in zip((0, 12, 24), values):
        setattr(owner, path, value)
        owner.keyframe_insert(path, frame=frame)


def material(name, color):
    made = bpy.data.materials.new(name)
    made.diffuse_color = color
    return made


def add_arm():
    bpy.ops.object.armature_add(location=(-1, 0.2, -1), rotation=(0, 0.2, 0.3))
    rig = bpy.context.object
    bpy.ops.object.mode_set(mode="EDIT")
    lower = rig.data.edit_bones.new("lower")
    lower.head, lower.tail, lower.parent = (0, 0, 1), (0, 0, 2), rig.data.edit_bones[0]
    bpy.ops.object.mode_set(mode="OBJECT")

    rings, sides = 9, 8
    points = [
        (0.3 * math.cos(math.tau * j / sides), 0.3 * math.sin(math.tau * j / sides), i / 4 - 0.5)
        for i in range(rings) for j in range(sides)
    ]
    faces = [
        (i * sides + j, i * sides + (j + 1) % sides,
         (i + 1) * sides + (j + 1) % sides, (i + 1) * sides + j)
        for i in range(rings - 1) for j in range(sides)
    ]
    mesh = bpy.data.meshes.new("arm")
    mesh.from_pydata(points, [], faces)
    mesh.materials.append(material("sleeve", (0.8, 0.1, 0.1, 1)))
    mesh.materials.append(material("skin", (0.9, 0.6, 0.4, 1)))
    for face in mesh.polygons:
        face.material_index = int(face.center.z > 0.75)
    arm = bpy.data.objects.new("arm", mesh)
    bpy.context.collection.objects.link(arm)
    arm.parent, arm.location = rig, (0, 0, 0.5)
    arm.modifiers.new("rig", "ARMATURE").object = rig
    upper, lower = arm.vertex_groups.new(name="Bone"), arm.vertex_groups.new(name="lower")
    for index, point in enumerate(points):
        share = min(max(point[2], 0), 1)
        upper.add([index], 1 - share, "REPLACE")
        lower.add([index], share, "REPLACE")
    arm.shape_key_add(name="rest")
    for name, axis, weights in (("wide", 0, (0, 1, 0.3)), ("deep", 1, (0.5, 0.5, 1))):
        shape = arm.shape_key_add(name=name, from_mix=False)
        for point in shape.data:
            point.co[axis] *= 2
        key(shape, "value", weights)
    for bone, turn in zip(rig.pose.bones, (0.3, -1.2)):
        bone.rotation_mode = "XYZ"
        key(bone, "rotation_euler", [(0, 0, 0), (0.2, 0, turn), (0, 0.5, -turn / 2)])


def add_box():
    bpy.ops.object.empty_add(location=(1.2, 0, 0), rotation=(0.3, 0.2, 0))
    holder = bpy.context.object
    holder.scale = (0.5, 0.5, 0.5)
    bpy.ops.mesh.primitive_cube_add(size=1.5)
    box = bpy.context.object
    box.name, box.parent = "box", holder
    key(box, "location", [(0, 0, -1), (0.5, 0, 1), (0, 0, 0)])
    key(box, "rotation_euler", [(0, 0, 0), (0.5, 1, 0), (0, 2, 1)])
    key(box, "scale", [(1, 1, 1), (1, 1, 2), (0.5, 1, 1)])


def add_stage():
    bpy.ops.object.camera_add(rotation=(1.4, 0.1, 0.2))
    bpy.context.scene.camera = bpy.context.object
    key(bpy.context.object, "location", [(2, -10, 2), (1, -11, 2), (3, -10, 1)])
    for name, kind in (("spot", "SPOT"), ("sun", "SUN")):
        bpy.ops.object.light_add(type=kind, location=(1, -2, 3), rotation=(0.5, 0.3, 0))
        bpy.context.object.name = name
    bpy.data.objects["spot"].data.spot_size = math.radians(50)


def pose(name):
    matrix = Y_UP @ bpy.data.objects[name].matrix_world
    return {
        "position": list(matrix.translation),
        "forward": list(matrix.to_3x3() @ Vector((0, 0, -1))),
        "up": list(matrix.to_3x3() @ Vector((0, 1, 0))),
    }


def points_of(name):
    posed = bpy.data.objects[name].evaluated_get(bpy.context.evaluated_depsgraph_get())
    return [list(Y_UP @ posed.matrix_world @ vertex.co) for vertex in posed.data.vertices]


def posed_points():
    points = {}
    for frame in FRAMES:
        bpy.context.scene.frame_set(frame)
        points[frame / 24] = points_of("arm") + points_of("box")
    return points


def main(folder):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.frame_start, scene.frame_end = 0, 24
    add_arm()
    add_box()
    add_stage()
    truth = {"cameras": {}, "points": posed_points()}
    for frame in FRAMES:
        scene.frame_set(frame)
        truth["cameras"][frame / 24] = pose("Camera")
    scene.frame_set(0)
    shape = scene.render.resolution_y / scene.render.resolution_x
    truth |= {
        "spot": pose("spot"),
        "sun": pose("sun"),
        "fov": math.degrees(2 * math.atan(math.tan(scene.camera.data.angle / 2) * shape)),
    }
    one_take = {
        "bake_anim_use_all_actions": False,
        "bake_anim_use_nla_strips": False,
        "bake_anim_simplify_factor": 0,
    }
    bpy.ops.export_scene.fbx(filepath=str(folder / "y_up.fbx"), **one_take)
    bpy.ops.export_scene.fbx(
        filepath=str(folder / "z_up.fbx"), axis_up="Z", axis_forward="Y",
        apply_scale_options="FBX_SCALE_ALL", **one_take
    )
    bpy.ops.export_scene.gltf(filepath=str(folder / "scene.glb"), export_cameras=True,
                              export_lights=True, export_nla_strips=False)
    # Blender's Collada files do not animate shape keys, and are right only for a rig at the origin.
    bpy.data.objects["Armature"].matrix_world = Matrix()
    bpy.data.objects["arm"].shape_key_clear()
    truth["unmorphed"] = posed_points()
    bpy.ops.wm.collada_export(filepath=str(folder / "scene.dae"), include_all_actions=False)
    (folder / "truth.json").write_text(json.dumps(truth))


main(Path(sys.argv[sys.argv.index("--") + 1]))
