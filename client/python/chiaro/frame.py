"""Frames as they come down, and as pixels and files."""

from __future__ import annotations

import io
import os
import struct
import uuid
import zlib
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .v1 import frame_pb2

_PIXEL_ENCODINGS = ("raw", "runs", "zlib")
_FILE_SUFFIXES = {"png": (".png",), "png16": (".png",), "jpeg": (".jpg", ".jpeg"), "exr": (".exr",)}
ENCODINGS = (*_PIXEL_ENCODINGS, "channels", *_FILE_SUFFIXES)


def _png(pixels: NDArray[np.uint8]) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        body = kind + data
        return struct.pack(">I", len(data)) + body + struct.pack(">I", zlib.crc32(body))

    height, width, _ = pixels.shape
    rows = pixels.reshape(height, -1)
    # Filter 2 stores each row as its difference from the one above.
    filtered = np.full((height, 1 + 4 * width), 2, np.uint8)
    filtered[:, 1:] = rows
    filtered[1:, 1:] -= rows[:-1]
    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0))
        + chunk(b"sRGB", b"\0")
        + chunk(b"IDAT", zlib.compress(filtered.tobytes()))
        + chunk(b"IEND", b"")
    )


def _expand_runs(data: NDArray[np.uint8]) -> NDArray[np.uint32]:
    count = len(data) // 5
    colors, lengths = data[:4 * count].view("<u4"), data[4 * count:]
    # A running sum of the changes, which wrap around, is five times as fast as np.repeat.
    words: NDArray[np.uint32] = np.zeros(int(lengths.sum()), "<u4")
    starts = np.cumsum(lengths, dtype=np.intp) - lengths
    words[starts] = np.diff(colors, prepend=np.uint32(0))
    np.cumsum(words, out=words)
    return words


def can_decode_lossy() -> bool:
    """Whether Pillow is there, which lossy frames need."""
    try:
        from PIL import features
    except ImportError:
        return False
    return bool(features.check("jpg"))


def _expand_jpeg_alpha(data: NDArray[np.uint8], alpha_size: int) -> NDArray[np.uint32]:
    from PIL import Image
    end = len(data) - alpha_size
    image = Image.open(io.BytesIO(data[:end].tobytes()), formats=["JPEG"]).convert("RGBA")
    if alpha_size:
        image.putalpha(Image.frombytes("L", image.size, zlib.decompress(data[end:].tobytes())))
    return np.frombuffer(image.tobytes(), "<u4")


def _to_bytes(planes: list[NDArray[np.float32]]) -> NDArray[np.uint8]:
    """Linear and premultiplied to sRGB with straight alpha."""
    rgba = np.stack(planes, axis=-1)
    alpha = rgba[..., 3:]
    color = np.clip(rgba[..., :3] / np.where(alpha > 0, alpha, 1), 0, 1)
    rgba[..., :3] = np.where(color > 0.0031308, 1.055 * color ** (1 / 2.4) - 0.055, 12.92 * color)
    pixels: NDArray[np.uint8] = np.rint(np.clip(rgba, 0, 1) * 255).astype(np.uint8)
    return pixels


class Frame:
    """One picture. `info` is its `chiaro.v1.FrameInfo`.

    In a view, `sequence` is the last change that it shows, and a quick frame is not `refined`. A
    `lossy` one may be smaller than the view.
    """

    def __init__(self, info: Any, data: NDArray[np.uint8]) -> None:
        self.info = info
        self.size: tuple[int, int] = (info.width, info.height)
        self.revision: int = info.revision
        self.sequence: int = info.sequence
        self.refined: bool = info.refined
        self.warnings: tuple[str, ...] = tuple(info.warnings)
        self.encoding: str = frame_pb2.Encoding.Name(info.encoding).split("_", 1)[1].lower()
        self.lossy: bool = self.encoding == "jpeg_alpha"
        self._data = data

    @property
    def data(self) -> bytes:
        """As the daemon encoded it."""
        return self._data.tobytes()

    @cached_property
    def channels(self) -> dict[str, NDArray[np.float32]]:
        """Height x width, top row first: linear, premultiplied "R", "G", "B", "A", and passes."""
        if self.encoding != "channels":
            raise ValueError('for channels, render with `passes` or with encoding="channels"')
        width, height = self.size
        return dict(zip(self.info.channels, self._data.view("<f4").reshape(-1, height, width)))

    @cached_property
    def pixels(self) -> NDArray[np.uint8]:
        """Height x width x RGBA: sRGB with straight alpha, top row first."""
        if self.encoding == "channels":
            return _to_bytes([self.channels[name] for name in "RGBA"])
        if self.encoding not in _PIXEL_ENCODINGS and not self.lossy:
            raise ValueError(f"this frame is a {self.encoding} file; use `data` or `save`")
        if self.lossy and len(self._data):
            inside = _expand_jpeg_alpha(self._data, self.info.alpha_size)
        elif self.encoding == "runs":
            inside = _expand_runs(self._data)
        else:
            data = zlib.decompress(self.data) if self.encoding == "zlib" else self._data.data
            inside = np.frombuffer(data, "<u4")
        width, height = self.size
        region = self.info.region
        # Whole pixels at a time, which is several times faster than bytes.
        words = np.full((height, width), int.from_bytes(self.info.fill, "little"), "<u4")
        rows = slice(region.y, region.y + region.height)
        columns = slice(region.x, region.x + region.width)
        words[rows, columns] = inside.reshape(region.height, region.width)
        return words.view(np.uint8).reshape(height, width, 4)

    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes a PNG file, or the file that the daemon encoded, whole or not at all."""
        target = Path(file)
        suffixes = _FILE_SUFFIXES.get(self.encoding, (".png",))
        if target.suffix.lower() not in suffixes:
            raise ValueError(
                f"{target}: this frame is saved as {suffixes[0]}; for another format, "
                "render with `encoding`"
            )
        data = self.data if self.encoding in _FILE_SUFFIXES else _png(self.pixels)
        partial = target.with_name(f".{uuid.uuid4().hex}.partial")
        try:
            partial.write_bytes(data)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def frames_in(chunks: Iterable[Any]) -> Iterator[Frame]:
    """Copies each chunk into place as it comes, while the daemon sends the next."""
    for chunk in chunks:
        if chunk.HasField("progress"):
            continue
        if chunk.HasField("info"):
            info, filled = frame_pb2.FrameInfo(), 0
            info.CopyFrom(chunk.info)
            data = np.empty(info.data_size, np.uint8)
        part = np.frombuffer(chunk.data, np.uint8)
        data[filled:filled + len(part)] = part
        filled += len(part)
        if filled == len(data):
            yield Frame(info, data)
