"""Built-in styles and style files into a material, and a material's style out to a file."""

from __future__ import annotations

import functools
import json
import os
from pathlib import Path
from typing import Any

import bpy

from .. import schema
from ..client import chiaro, reflection, style_pb2
from ..images import Images
from . import messages, stack
from .parsing import parse_fields

_BUILTINS = Path(__file__).resolve().parents[1] / "styles"
_PRESETS = Path(__file__).resolve().parents[1] / "presets"


@functools.cache
def builtins() -> dict[str, str]:
    """Each built-in style's description, by its name."""
    files = sorted(_BUILTINS.glob("*.json"), key=lambda file: file.stem)
    return {file.stem: json.loads(file.read_text()).get("description", "") for file in files}


def _packed_image(file: str) -> Any:
    image = bpy.data.images.load(file, check_existing=True)
    if image.packed_file and image.packed_file.data != Path(file).read_bytes():
        # Other styles may rely on the packed copy as it is.
        image = bpy.data.images.load(file)
    if 0 in image.size[:]:
        raise chiaro.Error(f"{file} is not an image that Blender can read")
    if not image.packed_file:
        image.pack()
    return image


def load_file(material: Any, file: str | os.PathLike[str]) -> None:
    """Raises `chiaro.Error`, and then leaves the material as it was."""
    values = chiaro.read_style(file)
    try:
        style = style_pb2.Style(**parse_fields(style_pb2.Style.DESCRIPTOR, values, ""))
    except chiaro.Error as error:
        raise chiaro.Error(f"{file}: {error}") from None
    images = {
        value: _packed_image(value) for _, _, value in schema.images_in(style)
        if not value.startswith("builtin:")
    }
    stack.load(material, style, images.get)


def load_builtin(material: Any, name: str) -> None:
    load_file(material, _BUILTINS / f"{name}.json")


def builtin_layer_names(name: str) -> list[str]:
    return [layer["name"] for layer in chiaro.read_style(_BUILTINS / f"{name}.json")["layers"]]


def preset(name: str) -> Any:
    """The `Layer` of one of the schema's presets, which the build has written as a style file."""
    values, = chiaro.read_style(_PRESETS / f"{name}.json")["layers"]
    return style_pb2.Layer(**parse_fields(style_pb2.Layer.DESCRIPTOR, values, ""))


def save_file(material: Any, file: Path) -> None:
    """Writes JSON, with the style's own images beside it."""
    images = Images()
    style, blobs = messages.style_message(material, images.file_blob)
    names = {}
    for number, blob in enumerate(dict.fromkeys(blobs), 1):
        suffix = "png" if blob.data.startswith(b"\x89PNG") else "jpg"
        names[blob.digest] = f"{file.stem}-{number}.{suffix}"
        file.with_name(names[blob.digest]).write_bytes(blob.data)
    for holder, field, value in list(schema.images_in(style)):
        setattr(holder, field.name, names.get(value, value))
    document = {"version": 1, **reflection.message_value(style)}
    file.write_text(json.dumps(document, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
