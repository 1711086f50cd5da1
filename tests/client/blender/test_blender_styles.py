"""A material's style stack: where it comes from, its keyframes, and how it is saved."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from blender_process import BlenderError
from PIL import Image
from support import ROOT

import chiaro
from chiaro.schema import message_value, shape_of
from chiaro.v1 import options_pb2, service_pb2, style_pb2

FIXTURES = Path(__file__).with_name("fixtures")
STYLE_OF = """
    def style_of(made):
        images = addon("images").Images()
        message = addon("settings.messages").style_message(made, images.blob)[0]
        return addon("client").reflection.message_value(message)
"""
STACK = """
    made = flat("Stack", (255, 0, 0))
    card(made)
    layers = made.chiaro.layers
    for _ in range(2):
        bpy.ops.chiaro.layer_add(material="Stack", kind="none")
    for layer, word in zip(layers, ("low", "middle", "top")):
        layer.name = word
    key(layers["middle"], "opacity", {1: 0.25, 2: 0.5})
    layers["top"].driver_add("opacity").driver.expression = "0.125"

    def opacities():
        scene().frame_set(1)
        return {layer.name: layer.opacity for layer in layers}

    def scramble():
        for layer in layers:
            layer.opacity = 1
"""


def test_every_builtin_comes_through_blenders_properties_unchanged(blender, server):
    blender(STYLE_OF)
    builtins = [one.style for one in server.stub.ListStyles(service_pb2.ListStylesRequest()).styles]
    assert blender("list(addon('settings.style_files').builtins())") == sorted(
        one.name for one in builtins)
    for style in builtins:
        expected = message_value(style)
        name = expected.pop("name")
        assert blender("style_of(material('Any', name))", name=name) == expected, name


@pytest.mark.parametrize("style", ["comics", "crosshatch"])
def test_a_builtin_renders_as_it_does_on_the_daemon(render, server, name, style):
    ours = render("""
        ball(material=material("Styled", style)), lamp("Sun", "SUN", degrees=(50, 20, 0))
        bpy.data.materials["Styled"].chiaro.use_material_color = False
        scene().frame_end = 1
        bpy.ops.chiaro.publish()
    """, style=style)
    theirs = server.scene(name).render((160, 120), 1, overrides={"objects.Ball.style": style})
    assert np.array_equal(ours, theirs.pixels) and len(np.unique(ours[..., 0])) > 2


def test_the_menu_of_images_is_the_daemons(blender, scene):
    offered = blender("addon('settings.properties').BUILTIN_IMAGES")
    for image in offered:
        scene.set({"styles.s.layers": [{"image": f"builtin:{image}"}]})
    recipes = (ROOT / "server/styles/images.cpp").read_text().count('Recipe{"')
    assert len(offered) == recipes


def test_a_style_file_is_opened_with_its_images_and_saved_again(blender, render, tmp_path):
    Image.new("RGB", (4, 4), (10, 200, 90)).save(tmp_path / "ink.png")
    (tmp_path / "mine.yaml").write_text("version: 1\nlayers:\n  - {name: ink, image: ink.png}\n")
    blender("card(material('Mine')); bpy.ops.chiaro.style_open(material='Mine', filepath=file)",
            file=tmp_path / "mine.yaml")
    (tmp_path / "ink.png").unlink()
    assert tuple(render()[60, 80]) == (10, 200, 90, 255)
    blender("bpy.ops.chiaro.style_save(material='Mine', filepath=file)", file=tmp_path / "out.json")
    source = chiaro.read_style(tmp_path / "out.json")["layers"][0]["image"]["source"]
    assert Image.open(source).getpixel((0, 0)) == (10, 200, 90)
    Image.new("RGB", (4, 4), (0, 0, 255)).save(tmp_path / "ink.png")
    again = render("bpy.ops.chiaro.style_open(material='Mine', filepath=file)",
                   file=tmp_path / "mine.yaml")
    assert tuple(again[60, 80]) == (0, 0, 255, 255)


@pytest.mark.parametrize("layer, words", [
    ("{opacity: 3}", r"layers\[0\].opacity: 3 is outside the range 0 to 1"),
    ("{colour: '#fff'}", "bad.yaml:2: unknown key"),
    ("{color: red}", "expected a colour"),
    ("{blend: darken}", "none of normal"),
    ("{image: bad.yaml}", "not an image"),
])
def test_a_bad_style_file_is_refused_and_changes_nothing(blender, tmp_path, layer, words):
    (tmp_path / "bad.yaml").write_text(f"version: 1\nlayers: [{layer}]\n")
    blender(STYLE_OF)
    before = blender("made = material('Mine', 'gooch'); style_of(made)")
    with pytest.raises(BlenderError, match=words):
        blender("bpy.ops.chiaro.style_open(material='Mine', filepath=file)",
                file=tmp_path / "bad.yaml")
    assert blender("style_of(made)") == before


def test_only_values_that_are_set_or_keyed_are_sent(blender):
    blender(STYLE_OF)
    blender("made = material('Ink'); bpy.ops.chiaro.layer_add(material='Ink', kind='lines')")
    assert blender("style_of(made)") == {"layers": [{"name": "lines", "lines": {}}]}
    assert blender("""
        layer = made.chiaro.layers[0]
        layer.lines.width = 3
        layer.keyframe_insert("color")
        layer.drivers.add()
        layer.use_image = True
        style_of(made)["layers"]
    """) == [{"name": "lines", "color": "#ffffff", "lines": {"width": 3}}]
    assert blender("""
        with bpy.context.temp_override(chiaro_group=layer.lines):
            bpy.ops.chiaro.unset(field="width")
        style_of(made)["layers"][0]["lines"]
    """) == {}


def test_keyframes_and_drivers_change_the_picture(render):
    assert tuple(render("""
        layer = card(flat("Keyed", (0, 0, 0))).active_material.chiaro.layers[0]
        key(layer, "color", {1: (1, 0, 0, 1), 5: (0, 0, 1, 1)})
        layer.driver_add("opacity").driver.expression = "1 if frame < 3 else 0.2"
    """)[60, 80]) == (255, 0, 0, 255)
    assert tuple(render("scene().frame_set(5)")[60, 80]) == (0, 0, 255, 51)


def test_keyframes_stay_on_their_layer(blender):
    blender(STACK)
    expected = {"low": 1, "middle": 0.25, "top": 0.125}
    assert blender("opacities()") == expected
    blender("""
        twin, reader = made.copy(), add("Reader", None)
        twin.animation_data.action = made.animation_data.action
        target = reader.driver_add("location", 0).driver.variables.new().targets[0]
        target.id_type, target.id, target.data_path = "MATERIAL", made, path
    """, path='chiaro.layers["middle"].opacity')
    for change, gone, renamed in [
        ("bpy.ops.chiaro.entry_move(material='Stack', index=2, to=0)", None, None),
        ("layers['middle'].name = 'low'", "middle", "low 2"),
        ("made.chiaro.active_layer = 0; bpy.ops.chiaro.layer_add(material='Stack')", None, "fill"),
        ("bpy.ops.chiaro.entry_remove(material='Stack', index=0)", "top", None),
    ]:
        value = expected.pop(gone, 1)
        expected |= {renamed: value} if renamed else {}
        assert blender(f"{change}; scramble(); opacities()") == expected, change
    assert blender("made.path_resolve(target.data_path)") == 0.25
    assert blender("len(made.animation_data.drivers)") == 0
    assert blender("curves_of(twin)[0].data_path") == "chiaro.layers[1].opacity"


def test_keyframes_and_signal_drivers_stay_on_their_control(blender):
    assert blender("""
        made = material("Toon", "toon")
        layer = made.chiaro.layers["cel"]
        layer.tones.controls[2].keyframe_insert("at")
        for target in ("tones.controls[0].color", "tones.controls[2].color"):
            layer.drivers.add().target = target
        bpy.ops.chiaro.entry_remove(material="Toon", path=path, index=0)
        [curves_of(made)[0].data_path,
         *((driver.target, driver.to_kind) for driver in layer.drivers)]
    """, path="chiaro.layers[0].tones.controls") == [
        "chiaro.layers[0].tones.controls[1].at",
        ["offset", "number"], ["tones.controls[1].color", "color"],
    ]


def test_whatever_the_panel_can_set_up_renders(blender, render):
    blender("""
        made = ball(material=flat("All", (200, 90, 90))).active_material
        for kind in ("primitive", "tones", "lit_sphere", "lines"):
            bpy.ops.chiaro.layer_add(material="All", kind=kind)
        tones = made.chiaro.layers["tones"].tones
        tones.use_signal = tones.use_map = True
        tones.controls[0].at = 0.9
        driver = made.chiaro.layers["primitive"].drivers.add()
        driver.target = "primitive.extent"
        made.chiaro.layers["primitive"].kind = "none"
    """)
    for signal in ("diffuse", "image", "relief", "edge", "orientation"):
        assert render("tones.signal.kind = signal", signal=signal)[60, 80, 3] == 255


@pytest.mark.parametrize("saved", sorted(FIXTURES.glob("*.blend")), ids=lambda file: file.stem)
def test_files_of_every_release_open_with_their_settings(blender, saved):
    """Each release adds a pair from make_fixture.py, and none is ever made again."""
    blender("""
        with bpy.data.libraries.load(file) as (source, target):
            target.scenes = source.scenes
        loaded = target.scenes[0]
    """, file=saved)
    blender((FIXTURES / "describe.py").read_text())
    try:
        assert blender("describe(loaded)") == json.loads(saved.with_suffix(".json").read_text())
    finally:
        blender("bpy.data.scenes.remove(loaded)")


def test_every_preset_of_the_schema_gives_its_layer(blender, scene):
    blender(STYLE_OF)
    for preset in shape_of(style_pb2.Layer.DESCRIPTOR).presets:
        scene.set({"styles.s.layers": [{"name": preset.name, **yaml.safe_load(preset.yaml)}]})
        assert blender("""
            made = material("Any")
            bpy.ops.chiaro.layer_preset(material=made.name, preset=preset)
            style_of(made)["layers"]
        """, preset=preset.name) == scene.get("styles.s.layers")


def test_a_new_layer_of_any_kind_starts_as_the_schema_says(blender):
    blender(STYLE_OF)
    for kind in style_pb2.Layer.DESCRIPTOR.oneofs_by_name["kind"].fields:
        layer, = blender("""
            made = material("Any")
            bpy.ops.chiaro.layer_add(material=made.name, kind=kind)
            style_of(made)["layers"]
        """, kind=kind.name)
        start = json.loads(kind.GetOptions().Extensions[options_pb2.traits].start or "{}")
        assert layer[kind.name].keys() == start.keys()


def test_a_signal_is_sent_without_the_values_that_editors_start_it_with(blender):
    blender(STYLE_OF)
    assert blender("""
        tones = cel().chiaro.layers[0].tones
        tones.use_signal, tones.signal.kind = True, "depth"
        style_of(tones.id_data)["layers"][0]["tones"]["signal"]
    """) == "depth"
