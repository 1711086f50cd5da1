"""Render settings going up, and frames coming down."""

from __future__ import annotations

import os
import struct
import uuid
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from google.protobuf import json_format
from numpy.typing import NDArray

from chiaro.v1 import frame_pb2, signal_pb2

_PIXEL_ENCODINGS = ("raw", "runs", "zlib")
_FILE_SUFFIXES = {"png": (".png",), "png16": (".png",), "jpeg": (".jpg", ".jpeg"), "exr": (".exr",)}


def _spell_enums(fields: Mapping[str, Any], descriptor: Any) -> dict[str, Any]:
    """Turns a scene file's short enum values into protobuf's long ones."""
    spelled = dict(fields)
    for name, value in fields.items():
        field = descriptor.fields_by_name.get(name)
        if field is not None and field.enum_type is not None:
            prefix = field.enum_type.name.upper()
            spelled[name] = f"{prefix}_{str(value).upper()}"
        elif field is not None and field.message_type is not None and isinstance(value, Mapping):
            spelled[name] = _spell_enums(value, field.message_type)
    return spelled


def _signal(signal: str | Mapping[str, Any]) -> Any:
    fields = {signal: {}} if isinstance(signal, str) else signal
    message = signal_pb2.Signal()
    try:
        return json_format.ParseDict(_spell_enums(fields, message.DESCRIPTOR), message)
    except json_format.ParseError as error:
        raise ValueError(f"{signal!r} is no signal: {error}") from None


def render_settings(
    size: tuple[int, int] | None,
    samples: int | None,
    time: float,
    encoding: str,
    show: str | Mapping[str, Any] | None = None,
    passes: Sequence[str] = (),
) -> Any:
    known = (*_PIXEL_ENCODINGS, *_FILE_SUFFIXES)
    if encoding not in known:
        raise ValueError(f"the encoding {encoding!r} is none of {', '.join(known)}")
    width, height = size or (0, 0)
    return frame_pb2.RenderSettings(
        width=width,
        height=height,
        samples=samples,
        time=time,
        encoding=f"ENCODING_{encoding.upper()}",
        show=None if show is None else _signal(show),
        passes=passes,
    )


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


class Frame:
    """One picture. `info` is its `chiaro.v1.FrameInfo`."""

    def __init__(self, info: Any, data: NDArray[np.uint8]) -> None:
        self.info = info
        self.size: tuple[int, int] = (info.width, info.height)
        self.revision: int = info.revision
        self.warnings: tuple[str, ...] = tuple(info.warnings)
        self.encoding: str = frame_pb2.Encoding.Name(info.encoding).split("_", 1)[1].lower()
        self._data = data

    @property
    def data(self) -> bytes:
        """As the daemon encoded it."""
        return self._data.tobytes()

    @cached_property
    def pixels(self) -> NDArray[np.uint8]:
        """Height x width x RGBA: sRGB with straight alpha, top row first."""
        if self.encoding not in _PIXEL_ENCODINGS:
            raise ValueError(f"this frame is a {self.encoding} file; use `data` or `save`")
        if self.encoding == "runs":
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
        data = _png(self.pixels) if self.encoding in _PIXEL_ENCODINGS else self.data
        partial = target.with_name(f".{uuid.uuid4().hex}.partial")
        try:
            partial.write_bytes(data)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def frames_in(chunks: Iterable[Any]) -> Iterator[Frame]:
    """Copies each chunk into place as it comes, while the daemon sends the next."""
    for chunk in chunks:
        if chunk.HasField("info"):
            info, filled = frame_pb2.FrameInfo(), 0
            info.CopyFrom(chunk.info)
            data = np.empty(info.data_size, np.uint8)
        part = np.frombuffer(chunk.data, np.uint8)
        data[filled:filled + len(part)] = part
        filled += len(part)
        if filled == len(data):
            yield Frame(info, data)
