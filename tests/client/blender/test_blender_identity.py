"""Paint stays on its object, whatever happens to the object's name and however fast."""

import pytest
from blender_process import until
from blender_studio import BLACK, GREEN, LIT_BALL, NEW_FILE, RED, WHITE

import chiaro


def test_paint_shows_and_survives(studio):
    settle = studio.blender.settle

    def is_painted():
        picture = studio.picture()
        return (picture[picture.shape[0] // 2, picture.shape[1] // 2] == BLACK).all()

    settle("globe = ball(material=cel()); lamp('Sun', 'SUN', degrees=(90, 0, 0))")
    studio.sees(WHITE, 0)
    studio.stored.paint(chiaro.Stroke("styles.Cel.layers.cel", [(0.5, 0.5)], 60, mode="dark"))
    studio.stored.set({"objects.guest": {"model": "builtin:sphere", "translation": [0, 30, 0]}})
    until(is_painted, "the paint")
    for change in [
        "globe.name = 'Globe'",
        "globe.active_material.name = 'Ink'",
        "globe.active_material.chiaro.layers[0].name = 'tones'",
        "globe.modifiers.new('finer', 'SUBSURF')",
        "globe.hide_set(True)",
        "globe.hide_set(False)",
        "globe.hide_set(True)",
        "globe.name = 'World'; globe.hide_set(False)",
        "globe.name = 'Globe'",
        "addon('viewport').close_all()",
    ]:
        settle(change)
        until(lambda: is_painted() == ("True" not in change), change)
    paint, = studio.objects()["Globe"].paint
    assert (paint.style, paint.layer) == ("Ink", "tones")
    assert set(studio.objects()) == {"Globe", "guest"}


def test_paint_does_not_pass_to_a_twin_that_takes_its_place(studio):
    settle = studio.blender.settle
    settle(LIT_BALL)
    studio.stored.paint(chiaro.Stroke("styles.Cel.layers.cel", [(0.48, 0.5)], 30))
    settle("twin = add('Twin', globe.data); globe.hide_viewport = True")
    settle("globe.hide_viewport = False")
    assert [name for name, one in studio.objects().items() if one.paint] == ["Ball"]


def test_a_name_that_another_takes_is_followed(studio):
    settle = studio.blender.settle
    settle("""
        left = card(flat("Red", (255, 0, 0)), "Left", location=(-2, 0, 0))
        right = card(flat("Green", (0, 255, 0)), "Right", location=(2, 0, 0))
    """)
    for change in ("right.name = 'Left'", "right.active_material.name = 'Red'"):
        settle(change)
        studio.sees(RED, -1)
        studio.sees(GREEN, 1)
    assert {name: one.style for name, one in studio.objects().items()} == dict(
        studio.blender("[(one.name, one.active_material.name) for one in (left, right)]"))


START = """
    globe, sun = ball(material=cel()), lamp("Sun", "SUN", degrees=(90, 0, 0))
    other = add("Other", globe.data, (0, 0, 9))
    objects, push = lambda: bpy.data.objects, bpy.ops.ed.undo_push
    push()
"""
DAB = chiaro.Stroke("styles.Cel.layers.cel", [(0.5, 0.5)], 60, mode="dark")
# Steps, and the name that the painted object at the centre has after them.
STORIES = {
    "renamed while hidden": (
        ["globe.hide_viewport = True", "globe.name = 'World'", "globe.hide_viewport = False"],
        "World"),
    "renamed with its material and mesh": (
        ["globe.name = 'A>B'", "globe.active_material.name = 'Ink'",
         "globe.modifiers.new('finer', 'SUBSURF')", "globe.name = 'C>D'"], "C>D"),
    "names swapped": (
        ["globe.name = 'Spare'", "other.name = 'Ball'", "globe.name = 'Other'"], "Other"),
    "its duplicate takes its name": (
        ["twin = globe.copy(); twin.location.z = 9; scene().collection.objects.link(twin)",
         "globe.name = 'World'", "twin.name = 'Ball'"], "World"),
    "rename undone and redone": (
        ["globe.name = 'A'; push()", "globe.name = 'B'; push()", "bpy.ops.ed.undo()",
         "bpy.ops.ed.undo()", "bpy.ops.ed.redo()"], "A"),
    "deletion undone": (
        ["globe.name = 'A'; push()", "objects().remove(globe); push()",
         "other.name = 'A'; push()", "bpy.ops.ed.undo()", "bpy.ops.ed.undo()",
         "objects()['A'].name = 'B'"], "B"),
    "replaced under its name": (
        ["objects().remove(globe)", "globe = add('Ball', other.data)"], "Ball"),
}


def painted(scene):
    return {one.name: one.visible for one in scene.document()[0].objects if one.paint}


@pytest.mark.parametrize("pauses", [True, False], ids=["stored at each step", "at once"])
@pytest.mark.parametrize("story", STORIES)
def test_paint_follows_its_object_in_a_viewport(studio, story, pauses):
    steps, name = STORIES[story]
    studio.blender.settle(START)
    studio.stored.paint(DAB)
    for step in steps:
        (studio.blender.settle if pauses else studio.blender)(step)
    studio.blender.settle()
    assert painted(studio.stored) == {name: True}
    assert set(studio.objects()) == set(studio.blender(
        "[one.name for one in objects() if one.type == 'MESH']"))
    until(lambda: (centre(studio.picture()) == BLACK).all(), "the paint")


def centre(picture):
    return picture[picture.shape[0] // 2, picture.shape[1] // 2, :3]


@pytest.fixture
def publish(blender, server, name):
    """Runs code and publishes the scene. Gives the painted objects, and whether each is visible."""
    def run(code="", **values):
        blender(code, **values)
        blender("scene().frame_end = 1; bpy.ops.chiaro.publish()")
        return painted(server.scene(name))

    blender("addon('bridge')._before_loading()")
    yield run
    blender(NEW_FILE)


@pytest.fixture
def stored(publish, server, name):
    """The scene of START, with paint on Ball."""
    publish(START)
    server.scene(name).paint(DAB)
    return server.scene(name)


REOPEN = """
    bpy.ops.wm.save_as_mainfile(filepath=file)
    bpy.ops.wm.open_mainfile(filepath=file)
"""


@pytest.mark.parametrize("story", STORIES)
def test_paint_follows_its_object_with_no_viewport(blender, publish, stored, tmp_path, story):
    steps, name = STORIES[story]
    for step in steps:
        blender(step)
        blender("bpy.context.view_layer.update()")
    assert publish(REOPEN, file=tmp_path / "shot.blend") == {name: True}


def test_a_file_that_is_closed_unsaved_gets_its_paint_back(blender, publish, stored, tmp_path):
    blender(REOPEN, file=tmp_path / "shot.blend")
    assert publish("objects()['Ball'].name = 'World'; objects()['Other'].name = 'Ball'") == {
        "World": True}
    assert publish("bpy.ops.wm.open_mainfile(filepath=file)") == {"Ball": True}


def test_a_new_object_does_not_take_a_deleted_ones_paint(publish, stored):
    assert publish("objects().remove(globe); add('New', other.data)") == {"Ball": False}


def test_a_deleted_objects_paint_makes_room_and_comes_back(publish, stored):
    publish("other.location.z, globe.location.z = 0, 9; push()")
    stored.paint(chiaro.Stroke(DAB.layer, [(0.5, 0.55)], 20, mode="dark"))
    paints = {name: stored.get(f"objects.{name}.paint") for name in ("Ball", "Other")}
    assert publish("objects().remove(globe); other.name = 'Ball'; push()") == {
        "Ball": True, "Ball (deleted 1)": False}
    assert stored.get("objects.Ball.paint") == paints["Other"]
    assert publish("bpy.ops.ed.undo()") == {"Ball": True, "Other": True}
    assert {name: stored.get(f"objects.{name}.paint") for name in paints} == paints


def test_others_tracks_and_lights_follow_a_rename(publish, stored):
    stored.key("objects.Ball.scale", 2, time=1)
    stored.set({"lights.extra": {"objects": ["Ball"]}})
    publish("globe.name = 'The World'")
    assert [track["target"] for track in stored.get("tracks")] == ['objects."The World".scale']
    assert stored.get("lights.extra.objects") == ["The World"]


def test_a_duplicate_saved_without_the_add_on_is_told_apart(blender, publish, stored, tmp_path):
    blender(REOPEN, file=tmp_path / "shot.blend")
    blender("""
        twin = objects()["Ball"].copy()
        twin.name = "A twin"
        scene().collection.objects.link(twin)
        bpy.app.handlers.save_pre.remove(addon("bridge")._before_saving)
        bpy.ops.wm.save_mainfile()
        bpy.app.handlers.save_pre.append(addon("bridge")._before_saving)
    """)
    assert publish("bpy.ops.wm.open_mainfile(filepath=file)") == {"Ball": True}


@pytest.mark.parametrize("saved_name", ["Ball", "Renamed earlier"])
def test_paint_stored_without_identities_stays(blender, publish, stored, tmp_path, saved_name):
    """Release 0.1.0 wrote none, in the file or in the stored scene."""
    stored.edit(chiaro.Batch().remove("notes.blender-identities"))
    blender("""
        globe.name = saved_name
        bpy.app.handlers.save_pre.remove(addon("bridge")._before_saving)
        bpy.ops.wm.save_as_mainfile(filepath=file)
        bpy.app.handlers.save_pre.append(addon("bridge")._before_saving)
        bpy.ops.wm.open_mainfile(filepath=file)
        assert not any(one.chiaro.identity for one in bpy.data.objects)
        bpy.data.objects[saved_name].name = "World"
        bpy.data.objects["Other"].name = "Ball" if saved_name == "Ball" else "Other"
    """, file=tmp_path / "shot.blend", saved_name=saved_name)
    assert publish() == {"World": True}


def test_paint_follows_linked_objects_and_instances(blender, publish, server, name, tmp_path):
    def edit_library(code):
        blender(code, library=tmp_path / "library.blend", file=tmp_path / "shot.blend")
        blender("bpy.ops.wm.save_as_mainfile(filepath=library)")

    edit_library("bpy.data.collections.new('Set').objects.link(ball(material=cel()))\n"
                 "bpy.data.collections['Set'].use_fake_user = True")
    blender(NEW_FILE)
    publish("""
        fresh(name=name)
        with bpy.data.libraries.load(library, link=True) as (_, target):
            target.collections = ["Set"]
        empty = add("Empty", None)
        empty.instance_type, empty.instance_collection = "COLLECTION", target.collections[0]
        lamp("Sun", "SUN", degrees=(90, 0, 0))
    """, name=name)
    layer = 'styles."Cel [library.blend]".layers.cel'
    server.scene(name).paint(chiaro.Stroke(layer, [(0.5, 0.5)], 60, mode="dark"))
    assert publish("empty.name = 'Prop'") == {"Prop>Ball [library.blend]>0": True}
    blender(REOPEN)
    edit_library(
        "bpy.ops.wm.open_mainfile(filepath=library); bpy.data.objects['Ball'].name = 'World'")
    assert publish("bpy.ops.wm.open_mainfile(filepath=file)") == {
        "Prop>World [library.blend]>0": True}
