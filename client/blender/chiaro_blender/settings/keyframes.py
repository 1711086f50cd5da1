"""Keeps keyframes and Blender's drivers on their list entries. Blender addresses those by index."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import bpy

from .. import compat

_DRIVEN_KINDS = ("materials", "objects", "lights", "cameras", "worlds", "scenes", "shape_keys",
                 "node_groups")


def _action_holders(owner: Any) -> list[Any]:
    """Whatever plays an action on a data-block."""
    data = owner.animation_data
    if data is None:
        return []
    return [data, *(strip for track in data.nla_tracks for strip in track.strips)]


def _curve_lists(owner: Any) -> list[Any]:
    lists = [curves for player in _action_holders(owner) for curves in compat.action_curves(player)]
    return [*lists, owner.animation_data.drivers] if owner.animation_data else []


def animated_paths(owner: Any) -> set[str]:
    return {curve.data_path for curves in _curve_lists(owner) for curve in curves}


def _driver_targets(owner: Any) -> Iterator[Any]:
    """The variables of any driver that read from a data-block."""
    for kind in _DRIVEN_KINDS:
        for block in getattr(bpy.data, kind):
            for holder in (block, getattr(block, "node_tree", None)):
                data = holder and holder.animation_data
                for curve in data.drivers if data else ():
                    for variable in curve.driver.variables:
                        yield from (one for one in variable.targets if one.id == owner)


def _rewrite(owner: Any, new_path: Callable[[str], str | None]) -> None:
    """A curve whose new path is None goes."""
    if any(new_path(path) != path for path in animated_paths(owner)):
        for player in _action_holders(owner):
            compat.own_action(player)
        # Strips may share an action, whose curves must move only once.
        moves = {
            curve.as_pointer(): (curves, curve, new_path(curve.data_path))
            for curves in _curve_lists(owner) for curve in curves
        }
        for curves, curve, path in moves.values():
            if path is None:
                curves.remove(curve)
            elif path != curve.data_path:
                curve.data_path = path
    for target in _driver_targets(owner):
        if (path := new_path(target.data_path)) != target.data_path:
            target.data_path = path or ""


def moved_path(path: str, prefix: str, places: Mapping[int, int]) -> str | None:
    """`places` gives the new index for each old one of the list at `prefix` that stays."""
    match = re.match(re.escape(prefix) + r"\[(\d+)\]", path)
    if match is None:
        return path
    place = places.get(int(match[1]))
    return None if place is None else f"{prefix}[{place}]{path[match.end():]}"


def follow_entries(owner: Any, prefix: str, places: Mapping[int, int]) -> None:
    _rewrite(owner, lambda path: moved_path(path, prefix, places))


def pin_layer(material: Any, name: str, index: int) -> None:
    """Respells paths that a script or a user wrote with a layer's name."""
    named = f'chiaro.layers["{bpy.utils.escape_identifier(name)}"]'
    _rewrite(material, lambda path: path.replace(named, f"chiaro.layers[{index}]", 1))
