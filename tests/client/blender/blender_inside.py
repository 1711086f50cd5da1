"""Runs in Blender: serves blender_process.py, and has what the tests' code builds scenes with."""

import ast
import contextlib
import importlib
import json
import math
import os
import select
import socket
import sys
import traceback
import zipfile

import bpy
import numpy as np
from mathutils import Matrix, Vector  # noqa: F401


def install(archive):
    """As a user does it."""
    bpy.context.preferences.view.show_splash = False
    bpy.context.preferences.use_preferences_save = False
    bpy.ops.preferences.addon_install(filepath=archive)
    bpy.ops.preferences.addon_enable(module="chiaro_blender")


def install_as_extension(archive, folder):
    """Before 4.2 there are no extensions, and it is only imported under the name of one."""
    global _package
    bpy.ops.preferences.addon_disable(module=_package)
    assert not hasattr(bpy.types.Material, "chiaro")
    _package = "bl_ext.user_default.chiaro_blender"
    if bpy.app.version >= (4, 2):
        bpy.ops.extensions.package_install_files(
            filepath=archive, repo="user_default", enable_on_install=True)
        _package = next(name for name in bpy.context.preferences.addons.keys() if "chiaro" in name)
    else:
        zipfile.ZipFile(archive).extractall(f"{folder}/bl_ext/user_default")
        sys.path.append(folder)
        importlib.import_module(_package).register()


def addon(module):
    return sys.modules[f"{_package}.{module}"]


@contextlib.contextmanager
def served_by(address):
    before, os.environ["CHIARO_SERVER"] = os.environ["CHIARO_SERVER"], address
    try:
        yield
    finally:
        os.environ["CHIARO_SERVER"] = before


def scene():
    return bpy.context.scene


def fresh(size=(160, 120), name=""):
    """An empty scene with exact colours, seen from the front by an orthographic camera 4 high."""
    for one in bpy.data.objects:
        if one.type == "MESH":
            one.shape_key_clear()
    for kind in ("objects", "meshes", "materials", "lights", "cameras", "images", "collections",
                 "actions", "curves", "metaballs", "particles"):
        bpy.data.batch_remove(getattr(bpy.data, kind))
    old = scene()
    bpy.context.window.scene = bpy.data.scenes.new("new")
    bpy.data.scenes.remove(old)
    scene().name = "Scene"
    render = scene().render
    render.engine, render.film_transparent = "CHIARO", True
    render.resolution_x, render.resolution_y = size
    scene().chiaro.samples = scene().chiaro.viewport_samples = 1
    scene().chiaro.scene_name = name
    bpy.ops.chiaro.exact_colors()
    scene().camera = add("Camera", bpy.data.cameras.new("Camera"), (0, -10, 0), (90, 0, 0))
    lens = scene().camera.data
    lens.type, lens.sensor_fit, lens.ortho_scale = "ORTHO", "VERTICAL", 4


def add(name, data, location=(0, 0, 0), degrees=(0, 0, 0)):
    made = bpy.data.objects.new(name, data)
    made.location, made.rotation_euler = location, [math.radians(one) for one in degrees]
    scene().collection.objects.link(made)
    return made


def lamp(name, kind, location=(0, 0, 0), degrees=(0, 0, 0)):
    return add(name, bpy.data.lights.new(name, kind), location, degrees)


def shape(kind, name=None, material=None, **options):
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**options)
    made = bpy.context.view_layer.objects.active
    made.name = name or kind
    if material is not None:
        made.data.materials.append(material)
    return made


def ball(name="Ball", material=None, **options):
    made = shape("uv_sphere", name, material, **options)
    made.data.polygons.foreach_set("use_smooth", [True] * len(made.data.polygons))
    return made


def card(material=None, name="Card", **options):
    """Faces the camera, with u to the right and v upward."""
    return shape("plane", name, material, rotation=(math.pi / 2, 0, 0), **options)


def material(name, style=None, color=(0.8, 0.8, 0.8)):
    made = bpy.data.materials.new(name)
    made.use_nodes = True
    surface(made).inputs["Base Color"].default_value = (*color, 1)
    if style:
        bpy.ops.chiaro.style_builtin(material=made.name, style=style)
    return made


def surface(made):
    return made.node_tree.nodes["Principled BSDF"]


def flat(name, color):
    """One fill of an sRGB colour in bytes."""
    made = material(name)
    bpy.ops.chiaro.layer_add(material=made.name, kind="none")
    made.chiaro.layers[0].color = [*(one / 255 for one in color), 1]
    return made


def cel(name="Cel"):
    """White where the key light falls, and black elsewhere."""
    made = material(name)
    bpy.ops.chiaro.layer_add(material=made.name, kind="tones")
    layer = made.chiaro.layers[0]
    layer.name, layer.tones.range = "cel", (-1, 1)
    layer.tones.controls[0].color = (0, 0, 0, 1)
    return made


def key(owner, name, values):
    for frame, value in values.items():
        setattr(owner, name, value)
        owner.keyframe_insert(name, frame=frame)


def curves_of(owner):
    if not owner.animation_data:
        return []
    action = owner.animation_data.action
    if bpy.app.version < (4, 4):
        return action.fcurves
    return action.layers[0].strips[0].channelbag(owner.animation_data.action_slot).fcurves


def render(file):
    scene().render.filepath = file
    bpy.ops.render.render(write_still=True)


def views():
    return [area for area in bpy.context.window.screen.areas if area.type == "VIEW_3D"]


def in_view(index=0):
    area = views()[index]
    return bpy.context.temp_override(area=area, region=area.regions[-1])


def go_live(index=0):
    """A rendered viewport that looks from the front, with nothing drawn over the picture."""
    space = views()[index].spaces[0]
    space.overlay.show_overlays = space.show_gizmo = False
    space.show_region_toolbar = space.show_region_header = False
    view = space.region_3d
    view.view_perspective, view.view_location, view.view_distance = "ORTHO", (0, 0, 0), 6
    view.view_rotation = Matrix.Rotation(math.pi / 2, 3, "X").to_quaternion()
    space.shading.type = "RENDERED"


def view_box(index=0):
    """The viewport's left, top, right and bottom on the screen."""
    region, height = views()[index].regions[-1], bpy.context.window.height
    return region.x, height - region.y - region.height, region.x + region.width, height - region.y


def viewports():
    return [one for session in addon("viewport").sessions.values() for one in session.viewports]


def worker():
    return addon("worker.proxies").worker


def expect_draw():
    """So that `is_settled` waits for Blender to notice what the test has done."""
    global _draws_at_change
    _draws_at_change = _draws
    for area in views():
        area.tag_redraw()


def is_settled(count=1):
    """Whether each viewport has drawn its finished picture, and the edits are stored."""
    if worker().process is None or not worker().process.has_caught_up:
        return False
    return _draws > _draws_at_change and len(viewports()) == count and all(
        one.stream.state.is_current and one.session.link.state.is_idle and not one.is_behind()
        for one in viewports())


def _plain(value):
    return value.tolist() if isinstance(value, (np.ndarray, np.generic)) else list(value)


def _count_draw():
    global _draws
    _draws += 1


def _answer(line):
    request = json.loads(line)
    globals().update(request["values"])
    try:
        tree = ast.parse(request["code"])
        last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
        exec(compile(tree, "test", "exec"), globals())
        value = last and eval(compile(ast.Expression(last.value), "test", "eval"), globals())
        return json.dumps({"value": None if hasattr(value, "bl_rna") else value}, default=_plain)
    except Exception:
        return json.dumps({"error": traceback.format_exc()})


def _serve_in_window():
    """A timer has the first window as its context."""
    if select.select([_link], [], [], 0)[0]:
        line = _lines.readline()
        if not line:
            bpy.ops.wm.quit_blender()
            return None
        _link.sendall(_answer(line).encode() + b"\n")
    return 0.01


_package = "chiaro_blender"
_draws = _draws_at_change = 0
_link = socket.socket(fileno=int(sys.argv[-1]))
_lines = _link.makefile("r")
if bpy.app.background:
    for _line in _lines:
        _link.sendall(_answer(_line).encode() + b"\n")
else:
    bpy.context.preferences.view.show_splash = False
    bpy.types.SpaceView3D.draw_handler_add(_count_draw, (), "WINDOW", "POST_PIXEL")
    bpy.app.timers.register(_serve_in_window, persistent=True)
