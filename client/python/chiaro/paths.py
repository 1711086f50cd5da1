"""The paths that address a scene's values.

tests/vectors/paths.json holds this and its C++ twin to one behaviour.
"""

from __future__ import annotations

import functools
import re
from typing import Any, Union

from .schema import COLOR, VALUE, is_repeated, normalised, shape_of
from .v1 import scene_pb2

Segments = tuple[Union[str, int], ...]

_SEGMENT = re.compile(r'\[(\d+)\]|"((?:[^"\\]|\\.)*)"|([^.\[\]"=]+)', re.S)
_NEEDS_QUOTES = re.compile(r'[.\[\]"=\\ \t\r\n]')


def path(*parts: str | int) -> str:
    """Joins names and list indices, quoting where needed: path("objects", "Cube.001", "style")."""
    text = ""
    for part in parts:
        if isinstance(part, int):
            text += f"[{part}]"
            continue
        if not part or _NEEDS_QUOTES.search(part):
            part = '"' + part.replace("\\", "\\\\").replace('"', '\\"') + '"'
        text += f".{part}" if text else part
    return text


@functools.lru_cache(maxsize=1 << 14)
def segments(text: str) -> Segments:
    """The same for every spelling of a path. It is for the daemon to refuse a malformed one."""
    written: list[str | int] = [
        int(index) if index else bare or re.sub(r"\\(.)", r"\1", quoted, flags=re.S)
        for index, quoted, bare in _SEGMENT.findall(text.strip(" \t\r\n"))
    ]
    parts: list[str | int] = []
    message = scene_pb2.Scene.DESCRIPTOR
    while written and message is not None:
        field = message.fields_by_name.get(normalised(str(written[0])))
        if field is None:
            break
        parts.append(field.name)
        del written[0]
        message = field.message_type
        if message is None or message.full_name in (COLOR, VALUE):
            parts += [_component(part, message) for part in written]
            return tuple(parts)
        if written and is_repeated(field):
            entry = written.pop(0)
            parts.append(entry if shape_of(message).key else _as_index(entry))
    return (*parts, *written)


def _as_index(part: str | int) -> str | int:
    """`.2` is another way to write `[2]`."""
    return int(part) if isinstance(part, str) and part.isascii() and part.isdigit() else part


def _component(part: str | int, message: Any) -> str | int:
    letters = list("rgba" if message is not None and message.full_name == COLOR else "xyzw")
    letter = str(part).lower()
    return letters.index(letter) if letter in letters else _as_index(part)


def is_at_or_under(inner: Segments, outer: Segments) -> bool:
    return inner[:len(outer)] == outer
