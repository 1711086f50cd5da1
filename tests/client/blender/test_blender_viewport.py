"""The rendered viewport, as it appears on a real X screen."""

import os
import subprocess
from pathlib import Path

import pytest
from blender_process import until
from blender_studio import BLACK, GREEN, LIT_BALL, RED, WHITE

from chiaro.v1 import asset_pb2


def test_a_flat_colour_reaches_the_screen_exactly(studio):
    for color in [(255, 136, 0), (3, 127, 200)]:
        studio.blender.settle("card(flat('Flat', color), location=(0, -y, 0))",
                              color=color, y=color[2] / 100)
        studio.sees(color, 0)


@pytest.mark.parametrize("view", [
    "view.view_perspective = 'ORTHO'",
    "view.view_perspective = 'PERSP'",
    "view.view_perspective, scene().camera.data.shift_x = 'CAMERA', 0.1",
    "view.view_perspective, view.view_camera_offset = 'CAMERA', (0.05, 0.03);"
    "scene().camera.data.type, scene().chiaro.match_render = 'PERSP', False",
], ids=["orthographic", "perspective", "camera", "panned camera"])
def test_the_picture_lies_over_blenders_own(studio, view):
    blender = studio.blender
    blender("""
        made = flat("Red", (255, 0, 0))
        made.diffuse_color = (0, 1, 0, 1)
        shape("monkey", material=made, rotation=(0.3, 0.2, 0.4), size=2.4)
        space = views()[0].spaces[0]
        view = space.region_3d
        space.camera, view.view_camera_zoom = scene().camera, 12
    """)
    blender.settle(f"scene().chiaro.viewport_samples = 8; {view}")
    until(lambda: studio.where(RED) is not None, "the picture")
    ours = studio.picture()[..., 0] > 190
    blender("space.shading.type, space.shading.light = 'SOLID', 'FLAT'")
    blender("space.shading.show_object_outline = False")
    until(lambda: studio.where(GREEN) is not None, "Blender's own picture")
    theirs = studio.picture()[..., 1] > 190
    assert (ours & theirs).sum() / (ours | theirs).sum() > 0.97


def test_moving_things_sends_only_that(studio):
    studio.blender.settle(LIT_BALL.replace("cel()", "cel(), segments=128, ring_count=64"))
    studio.sees(WHITE, 1)
    uploads = studio.daemon.counters()["mesh_uploads"]
    assert studio.bytes_for("sun.rotation_euler.y *= -1") < 1000
    studio.sees(WHITE, -1)
    assert studio.bytes_for("globe.location.x = 2") < 1000
    studio.sees(WHITE, 1)
    assert studio.stored.get("objects.Ball.translation") == [2, 0, 0]
    revision = studio.stored.revision()
    assert studio.bytes_for("views()[0].spaces[0].region_3d.view_location.x = 3") < 1000
    studio.sees(WHITE, -1)
    assert studio.stored.revision() == revision
    recolor = "globe.active_material.chiaro.layers[0].tones.controls[1].color = (1, 0, 0, 1)"
    assert studio.bytes_for(recolor) < 1000
    studio.sees(RED, -1)
    assert studio.daemon.counters()["mesh_uploads"] == uploads


def test_moving_a_light_visits_no_other_object(studio):
    studio.blender.settle(LIT_BALL)
    studio.blender("""
        exporter, visits = viewports()[0].session.exporter, []
        exporter._walk = exporter._read_mesh = lambda *arguments: visits.append(arguments)
    """)
    studio.blender.settle("sun.rotation_euler.y *= -1; sun.data.energy = 2")
    studio.sees(WHITE, -1)
    assert studio.blender("len(visits)") == 0


def test_playback_sends_vertices_and_stores_nothing(studio):
    blender = studio.blender
    blender.settle("""
        globe = ball(material=cel(), segments=128, ring_count=64)
        globe.shape_key_add()
        slide = globe.shape_key_add()
        for point in slide.data:
            point.co.x -= 2
        key(slide, "value", {2: 0, 3: 1, 4: 0})
        sun = lamp("Sun", "SUN")
        key(sun, "rotation_euler", {1: (0, 1.57, 0), 2: (0, -1.57, 0)})
        key(sun.data, "energy", {1: 1, 2: 3})
        control = globe.active_material.chiaro.layers[0].tones.controls[1]
        key(control, "color", {3: (1, 1, 1, 1), 4: (1, 0, 0, 1)})
        late = card(flat("Green", (0, 255, 0)), location=(2, 0, 0), size=1)
        key(late, "hide_viewport", {1: True, 4: False})
        scene().frame_set(1)
    """)
    studio.sees(WHITE, 1)
    revision, model = studio.stored.revision(), studio.objects()["Ball"].model
    assert studio.bytes_for("scene().frame_set(2)") < 1000
    studio.sees(WHITE, -1)
    sent = "viewports()[0].session.exporter.entries['lights', 'Sun'].message.intensity"
    assert blender(sent) == 3
    digest = asset_pb2.Asset.FromString(studio.server.download(model)).model.meshes[0]
    mesh = asset_pb2.Asset.FromString(studio.server.download(digest)).mesh
    assert 0 < studio.bytes_for("scene().frame_set(3)") - 2 * len(mesh.positions) < 2000
    studio.sees(BLACK, -1)
    blender.settle("scene().frame_set(4)")
    studio.sees(BLACK, 1)
    studio.sees(RED, -1)
    studio.sees(GREEN, 1)

    blender("scene().frame_end = 4; frames = []")
    blender("bpy.app.handlers.frame_change_post.append(lambda *_: frames.append(1))")
    blender("bpy.ops.screen.animation_play()")
    until(lambda: blender("len(frames)") > 12, "playback")
    blender("bpy.ops.screen.animation_cancel()")
    blender.settle("bpy.app.handlers.frame_change_post.clear(); scene().frame_set(1)")
    studio.sees(WHITE, 1)
    studio.sees(GREEN, None)
    assert studio.stored.revision() == revision

    blender.settle("slide.id_data.animation_data_clear(); slide.value = 1")
    studio.sees(WHITE, -1)
    assert studio.objects()["Ball"].model == model and studio.objects()["Ball"].vertices
    blender.settle("slide.value = 0")
    studio.sees(WHITE, 1)


def test_objects_come_change_and_go(studio):
    settle = studio.blender.settle
    settle("sheet = card(flat('Red', (255, 0, 0)), location=(-1.5, 0, 0), size=1)")
    studio.sees(RED, -1)
    settle("twin = add('Twin', sheet.data, (1.5, 0, 0), (90, 0, 0))")
    studio.sees(RED, 0)
    assert studio.objects()["Twin"].model == studio.objects()["Card"].model
    settle("sheet.hide_set(True)")
    studio.sees(RED, 1)
    settle("sheet.hide_set(False); bpy.data.objects.remove(twin)")
    studio.sees(RED, -1)
    assert list(studio.objects()) == ["Card"]
    settle("array = sheet.modifiers.new('array', 'ARRAY'); array.count = 4")
    studio.sees(RED, 0)
    settle("sheet.modifiers.clear(); sheet.data.materials[0] = material('New', 'unlit', (0, 1, 0))")
    studio.sees(GREEN, -1)
    settle("surface(sheet.active_material).inputs['Base Color'].default_value = (1, 0, 0, 1)")
    studio.sees(RED, -1)
    settle("""
        group = bpy.data.collections.new("Group")
        group.objects.link(sheet)
        empty = add("Empty", None, (3, 0, 0))
        empty.instance_type, empty.instance_collection = "COLLECTION", group
    """)
    studio.sees(RED, 0)
    settle("sheet.location.x = -1")
    studio.sees(RED, 1)
    settle("empty.instance_type = 'NONE'")
    studio.sees(RED, -1)
    settle("""
        bpy.context.view_layer.objects.active = sheet
        with in_view():
            bpy.ops.object.mode_set(mode="EDIT")
            bpy.ops.transform.translate(value=(2, 0, 0))
    """)
    studio.sees(RED, 1)
    settle("with in_view(): bpy.ops.object.mode_set(mode='OBJECT')")
    studio.sees(RED, 1)
    assert not studio.objects()["Card"].vertices
    assert {one.name for one in studio.stored.document()[0].styles} == {"New"}


def test_textures_and_the_world_are_live(studio):
    studio.blender.settle("""
        made, image = material("Textured", "unlit"), bpy.data.images.new("Made", 4, 4)
        image.generated_color = (1, 0, 0, 1)
        texture = made.node_tree.nodes.new("ShaderNodeTexImage")
        texture.image = image
        made.node_tree.links.new(texture.outputs["Color"], surface(made).inputs["Base Color"])
        card(made)
    """)
    studio.sees(RED, 0)
    studio.blender.settle("image.generated_color = (0, 1, 0, 1)")
    studio.sees(GREEN, 0)
    studio.blender.settle("""
        scene().world, scene().render.film_transparent = bpy.data.worlds.new("World"), False
    """)
    studio.blender.settle("""
        if bpy.app.version < (5, 0):
            scene().world.color = (1, 0, 0)
        else:
            scene().world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 0, 0, 1)
    """)
    studio.sees(RED, 0)


def test_each_viewport_has_its_own_view(studio):
    blender = studio.blender
    blender.settle()
    blender("with in_view(): bpy.ops.screen.area_split(direction='VERTICAL')")
    blender.settle(LIT_BALL + """
card(flat("Red", (255, 0, 0)), location=(0, 0, 2), size=1)
go_live(0), go_live(1)
views()[1].spaces[0].region_3d.view_rotation = (0, 0, 0.70711, 0.70711)
""", viewports=2)
    studio.sees(WHITE, 1, 0)
    studio.sees(WHITE, -1, 1)
    blender("with in_view(1): bpy.ops.view3d.localview(frame_selected=False)")
    studio.sees(WHITE, None, 1)
    studio.sees(RED, 0, 1)
    blender.settle("sun.rotation_euler.y *= -1", viewports=2)
    studio.sees(WHITE, -1, 0)
    blender("with in_view(1): bpy.ops.view3d.localview(frame_selected=False)")
    studio.sees(WHITE, 1, 1)
    blender.settle(viewports=2)
    blender("with in_view(1): bpy.ops.screen.area_close()")
    until(lambda: studio.daemon.counters()["open_views"] == 1, "the view to close")


def test_a_final_render_shows_progress_and_can_be_cancelled(studio):
    blender = studio.blender
    blender.settle(LIT_BALL)
    blender("""
        Job, jobs = addon("job").Job, []
        enter, Job.__enter__ = Job.__enter__, lambda job: jobs.append(job) or job
        scene().chiaro.samples, scene().render.resolution_percentage = 256, 1200
        bpy.context.preferences.view.render_display_type = "NONE"
        with in_view():
            bpy.ops.render.render("INVOKE_DEFAULT")
    """)
    until(lambda: blender("jobs and 0 < jobs[0].progress < 1"), "some progress")
    renders = studio.daemon.counters()["renders"]
    subprocess.run(["xdotool", "mousemove", "200", "200", "key", "Escape"], check=True,
                   env=os.environ | {"DISPLAY": studio.screen.display})
    until(lambda: not blender("bpy.app.is_job_running('RENDER')"), "the render to stop")
    assert blender("Job.__enter__ = enter; jobs[0].progress") < 1
    until(lambda: studio.daemon.counters()["render_jobs"] == 0, "the daemon to stop")
    assert studio.daemon.counters()["renders"] == renders


def test_the_panels_draw_every_value_of_the_schema(studio):
    """Blender logs a panel's exception, or a property that it cannot find, and goes on."""
    blender = studio.blender
    blender("""
        with bpy.data.libraries.load(file) as (source, target):
            target.objects = source.objects
        for one in target.objects:
            scene().collection.objects.link(one)
        scene().chiaro.show_advanced, drawn = True, set()
        bpy.context.view_layer.objects.active = bpy.data.objects["Body"]
        panels = addon("ui.panels")._CLASSES
        shown = bpy.data.materials["Everything"]

        def draw_all(host, context):
            host.layout.menu_contents("CHIARO_MT_add_layer")
            context = type("Context", (), context.copy() | {
                "material": shown, "light": bpy.data.lights["Lamp"]})
            for panel in panels:
                if hasattr(panel, "poll") and panel.poll(context):
                    helpers = {name: getattr(panel, name) for name in ("split", "_base_color")
                               if hasattr(panel, name)}
                    stand_in = type("StandIn", (), helpers)()
                    stand_in.layout, stand_in.subject = host.layout.column(), panel.subject
                    panel.draw(stand_in, context)
                    drawn.add(panel.__name__)

        bpy.types.OBJECT_PT_context_object.append(draw_all)
    """, file=Path(__file__).with_name("fixtures") / "settings-1.blend")
    for index in range(blender("len(shown.chiaro.layers)")):
        blender("""
            drawn.clear()
            shown.chiaro.active_layer, shown.chiaro.use_material_color = index, index == 0
            for area in bpy.context.window.screen.areas:
                if area.type == "PROPERTIES":
                    area.spaces[0].context = "OBJECT"
                    area.tag_redraw()
        """, index=index)
        until(lambda: blender("drawn == {one.__name__ for one in panels if hasattr(one, 'poll')}"),
              blender.log)
    blender("bpy.types.OBJECT_PT_context_object.remove(draw_all)")
    assert "Traceback" not in blender.log() and "not found" not in blender.log()
