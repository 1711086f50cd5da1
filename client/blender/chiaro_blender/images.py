"""Blender's images as blobs: files, packed files, and pixels that are in memory only."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from .client import chiaro
from .entries import Blob

_MAX_SIDE = 16384
_SIGNATURES = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")


def _file_bytes(image: Any) -> bytes:
    """The PNG or JPEG file that holds just what Blender shows, or nothing."""
    if image.source != "FILE" or image.is_dirty or image.alpha_mode == "NONE":
        return b""
    try:
        if image.packed_file:
            data = bytes(image.packed_file.data)
        else:
            data = Path(bpy.path.abspath(image.filepath, library=image.library)).read_bytes()
    except OSError:
        return b""
    return data if data.startswith(_SIGNATURES) else b""


def _pixel_bytes(image: Any) -> bytes:
    width, height = image.size
    values = np.empty(width * height * image.channels, np.float32)
    image.pixels.foreach_get(values)
    pixels = values.reshape(height, width, -1)[::-1]
    if image.channels < 3:
        pixels = np.repeat(pixels[..., :1], 3, axis=-1)
    if image.is_float and not image.colorspace_settings.is_data:
        # Float buffers are linear and premultiplied.
        alpha: Any = pixels[..., 3:] if pixels.shape[2] == 4 else 1
        linear = np.clip(pixels[..., :3] / np.maximum(alpha, 1e-6), 0, 1)
        pixels[..., :3] = np.where(
            linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)
    if image.alpha_mode == "NONE":
        pixels = pixels[..., :3]
    return chiaro.image_blob(np.rint(np.clip(np.nan_to_num(pixels), 0, 1) * 255).astype(np.uint8))


def _settings(image: Any) -> tuple[Any, ...]:
    return (
        image.source, image.filepath, image.is_dirty, image.alpha_mode,
        image.colorspace_settings.name, image.packed_file and image.packed_file.size,
        image.generated_type, image.generated_color[:], image.generated_width,
        image.generated_height,
    )


def _modified(image: Any) -> float:
    try:
        return os.path.getmtime(bpy.path.abspath(image.filepath, library=image.library))
    except OSError:
        return 0


class Images:
    """Reads each image once, until it changes."""

    def __init__(self) -> None:
        self._blobs: dict[str, Blob] = {}
        self._states: dict[str, tuple[tuple[Any, ...], float]] = {}
        self.warnings: dict[str, str] = {}

    def forget(self, name: str) -> None:
        self._blobs.pop(name, None)
        self._states.pop(name, None)
        self.warnings.pop(name, None)

    def forget_painted(self) -> None:
        for image in bpy.data.images:
            if image.is_dirty:
                self.forget(image.name_full)

    def forget_changed(self) -> bool:
        """Forgets images whose settings changed without a depsgraph update. True if any had."""
        changed = [
            image.name_full for image in bpy.data.images
            if (state := self._states.get(image.name_full)) and state[0] != _settings(image)
        ]
        for name in changed:
            self.forget(name)
        return bool(changed)

    def blob(self, image: Any) -> Blob | None:
        image = image.original
        name = image.name_full
        state = (_settings(image), _modified(image))
        if name in self._blobs and self._states[name] == state:
            return self._blobs[name]
        self.forget(name)
        self._states[name] = state
        if 0 in image.size[:]:
            self.warnings[name] = f'the image "{name}" cannot be loaded, and is left out'
        elif max(image.size) > _MAX_SIDE:
            self.warnings[name] = f'the image "{name}" is over {_MAX_SIDE} pixels, and is left out'
        else:
            self._blobs[name] = Blob(_file_bytes(image) or _pixel_bytes(image))
        return self._blobs.get(name)

    def file_blob(self, image: Any) -> Blob:
        """The image as a PNG or JPEG file."""
        if data := _file_bytes(image):
            return Blob(data)
        raise chiaro.Error(f'save the image "{image.name}" as a PNG or JPEG file first')
