"""Scenes get their own copies of the built-in styles that they name."""

import pytest

import chiaro

BALL = {"model": "builtin:sphere"}


def test_objects_slots_and_keys_bring_in_their_styles(scene):
    scene.put({"objects": {"a": BALL, "b": BALL | {"style": "gold", "slots": {"0": "toon"}}}})
    scene.key("objects.a.style", "velvet", time=1)
    names = [style["name"] for style in scene.get("styles")]
    assert sorted(names) == ["comics", "gold", "toon", "velvet"]


def test_the_scenes_own_style_wins_over_a_built_in(scene):
    own = {"layers": [{"color": "#123456"}]}
    scene.put({"objects": {"a": BALL | {"style": "gold"}}, "styles": {"gold": own}})
    assert scene.render(size=(9, 9), samples=1).pixels[4, 4].tolist() == [0x12, 0x34, 0x56, 255]


def test_an_edited_copy_survives_later_edits(scene):
    scene.put({"objects": {"a": BALL}})
    scene.set({"styles.comics.layers.rim.opacity": 0.25})
    scene.set({"objects.b": BALL})
    assert scene.get("styles.comics.layers.rim.opacity") == 0.25


@pytest.mark.parametrize(
    "fields, path",
    [
        ({"style": "comisc"}, 'objects."a.1".style'),
        ({"slots": {"0": "comisc"}}, 'objects."a.1".slots.0.style'),
    ],
)
def test_an_unknown_style_is_named_with_its_path_and_the_nearest(scene, fields, path):
    with pytest.raises(chiaro.Error) as caught:
        scene.put({"objects": {"a.1": BALL | fields}})
    assert f'{path}: no style is named "comisc"; did you mean "comics"?' in str(caught.value)


def test_a_key_on_an_unknown_style_is_refused(scene):
    scene.put({"objects": {"a": BALL}})
    with pytest.raises(chiaro.Error, match='no style is named "glod"'):
        scene.key("objects.a.style", "glod", time=1)
