"""What the viewport keeps in its stored scene, through saving, undo and publishing."""

import shlex

from blender_process import until
from blender_studio import LIT_BALL, NEW_FILE, RED, WHITE

import chiaro


def test_a_published_shot_stays_while_the_viewport_goes_on(studio, lone_cli, tmp_path):
    blender = studio.blender
    blender.settle(LIT_BALL + """
key(sun, "rotation_euler", {1: (0, 1.57, 0), 2: (0, -1.57, 0)})
scene().frame_end, bpy.context.preferences.view.render_display_type = 2, "NONE"
scene().frame_set(1)
""")
    blender("with in_view(): bpy.ops.chiaro.publish('INVOKE_DEFAULT')")
    until(lambda: blender("viewports()[0].session.link.state.published"), "the shot")
    until(lambda: not blender("bpy.app.is_job_running('RENDER')"), "its frame")
    command = blender("bpy.ops.chiaro.copy_command(); bpy.context.window_manager.clipboard")
    lone_cli(*shlex.split(command)[1:]).ok()
    assert sorted(file.name for file in tmp_path.glob("frames/*.png")) == ["0001.png", "0002.png"]
    revision = studio.stored.revision()
    blender.settle("sun.animation_data_clear(); sun.rotation_euler.y = -1.57; globe.name = 'Globe'")
    studio.sees(WHITE, -1)
    assert studio.stored.revision() == revision and studio.stored.document()[0].tracks
    blender.settle("bpy.ops.chiaro.unpublish()")
    assert list(studio.objects()) == ["Globe"] and not studio.stored.document()[0].tracks
    studio.sees(WHITE, -1)


def test_notes_that_others_add_are_kept(studio):
    studio.blender.settle(LIT_BALL)
    studio.stored.set({"notes.review": ["Warmer, please."]})
    studio.blender.settle("globe.name = 'Globe'")
    assert studio.stored.get("notes.review.lines") == ["Warmer, please."]
    assert studio.stored.get("notes.blender-objects.lines") == ["Globe"]


def test_another_blender_on_the_same_scene_changes_no_picture_here(studio, blender):
    studio.blender.settle(LIT_BALL)
    blender("""
        card(flat("Cel", (255, 0, 0)), size=9)
        scene().frame_end = 1
        with served_by(address):
            bpy.ops.chiaro.publish()
    """, address=studio.daemon.address)
    assert list(studio.objects()) == ["Card"]
    until(lambda: studio.blender("viewports()[0].session.link.state.published"), "the other's edit")
    studio.blender.settle()
    studio.sees(WHITE, 1)
    studio.sees(RED, None)


def test_undo_and_opening_a_file_are_followed(studio, tmp_path):
    blender = studio.blender
    blender.settle(LIT_BALL + "; bpy.ops.ed.undo_push()")
    blender("bpy.ops.wm.save_as_mainfile(filepath=file, copy=True)", file=tmp_path / "a.blend")
    blender.settle("""
        bpy.data.objects.remove(globe)
        card(flat("Red", (255, 0, 0)))
        bpy.ops.ed.undo_push()
    """)
    studio.sees(WHITE, None)
    blender.settle("bpy.ops.ed.undo()")
    studio.sees(WHITE, 1)
    blender.settle("bpy.ops.ed.redo()")
    studio.sees(RED, 0)
    blender("bpy.ops.wm.open_mainfile(filepath=file, load_ui=False)")
    blender.settle("go_live()")
    studio.sees(WHITE, 1)
    assert list(studio.objects()) == ["Ball"]


def test_a_scene_without_a_file_keeps_its_paint_when_it_gets_one(studio, tmp_path):
    blender = studio.blender
    blender(NEW_FILE)
    blender.settle(f"fresh(); go_live(); {LIT_BALL}")
    before = blender("viewports()[0].session.link.name")
    studio.server.scene(before).paint(chiaro.Stroke("styles.Cel.layers.cel", [(0.48, 0.5)], 30))
    blender("bpy.ops.wm.save_as_mainfile(filepath=file)", file=tmp_path / "first.blend")
    until(lambda: before not in studio.server.scenes(), "the scene to move")
    after = blender("viewports()[0].session.link.name")
    assert after.startswith("first-") and studio.server.scene(after).get("objects.Ball.paint")

    blender(NEW_FILE)
    blender.settle(f"fresh(); go_live(); {LIT_BALL}")
    scratch = blender("viewports()[0].session.link.name")
    assert scratch in studio.server.scenes()
    blender(NEW_FILE)
    until(lambda: scratch not in studio.server.scenes(), "the unsaved scene to go")
    assert after in studio.server.scenes()


def test_paint_and_a_published_shot_follow_saving_and_renaming(studio, tmp_path):
    blender = studio.blender

    def stored():
        return studio.server.scene(blender("viewports()[0].session.link.name"))

    blender(NEW_FILE)
    blender.settle(f"fresh(); go_live(); {LIT_BALL}")
    blender("""
        key(sun, "rotation_euler", {1: (0, 1.57, 0), 2: (0, 1, 0)})
        scene().frame_end = 2
        bpy.ops.chiaro.publish()
    """)
    until(lambda: blender("viewports()[0].session.link.state.published"), "the shot")
    blender.settle("bpy.ops.wm.save_as_mainfile(filepath=file)", file=tmp_path / "v1.blend")
    until(lambda: stored().name.startswith("v1-") and stored().exists(), "the scene to move")
    assert stored().document()[0].tracks
    stored().paint(chiaro.Stroke("styles.Cel.layers.cel", [(0.48, 0.5)], 30))

    blender("views()[0].spaces[0].shading.type = 'SOLID'")
    blender("bpy.ops.wm.open_mainfile(filepath=file, load_ui=False)", file=tmp_path / "v1.blend")
    blender.settle("bpy.ops.wm.save_as_mainfile(filepath=file); go_live()",
                   file=tmp_path / "v2.blend")
    assert stored().name.startswith("v2-") and stored().get("objects.Ball.paint")
    stored().paint(chiaro.Stroke("styles.Cel.layers.cel", [(0.47, 0.55)], 30))
    paint = stored().get("objects.Ball.paint")
    blender.settle("scene().name = 'Shot'; bpy.data.objects['Sun'].location.x = 1")
    assert stored().name.startswith("v2-Shot") and stored().get("objects.Ball.paint") == paint
    blender(NEW_FILE)
