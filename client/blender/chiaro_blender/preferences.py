"""Where the daemon is, and how to get in."""

from __future__ import annotations

import os
import textwrap
from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty

from . import dependencies
from .access import Access


def access() -> Access:
    addon = bpy.context.preferences.addons.get(__package__)
    chosen = addon.preferences if addon else None

    def file(name: str) -> str:
        return os.path.expanduser(str(bpy.path.abspath(getattr(chosen, name, ""))))

    return Access(
        address=str(os.environ.get("CHIARO_SERVER") or getattr(chosen, "address", "")).strip(),
        token_file=file("token_file"),
        tls={"ON": True, "OFF": False}.get(getattr(chosen, "tls", "AUTO")),
        ca_file=file("ca_file"),
        program=file("program"),
        folder=file("folder") or _default_folder(),
    )


def _default_folder() -> str:
    # Not under Blender's own folders, which change with each of its releases.
    data = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    return os.path.join(data, "chiaro-blender")


def paragraph(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    """A label that wraps."""
    width = context.region.width / context.preferences.system.ui_scale
    column = layout.column(align=True)
    column.scale_y = 0.8
    for line in textwrap.wrap(text, max(int((width - 75) / 6.6), 20)):
        column.label(text=line, icon=icon)
        icon = "NONE" if icon == "NONE" else "BLANK1"


class Preferences(bpy.types.AddonPreferences):
    bl_idname = __package__
    __annotations__ = {
        "address": StringProperty(
            name="Address",
            description="HOST:PORT or unix:PATH. Without one, Blender starts a daemon of its own"),
        "token_file": StringProperty(
            name="Token File", subtype="FILE_PATH",
            description="A file whose first line is the daemon's token; CHIARO_TOKEN by default"),
        "tls": EnumProperty(name="TLS", items=[
            ("AUTO", "Automatic", "On for other machines", 0),
            ("ON", "On", "", 1),
            ("OFF", "Off", "For a daemon that runs with --allow-insecure", 2),
        ]),
        "ca_file": StringProperty(
            name="Certificate", subtype="FILE_PATH",
            description="PEM certificates to trust in place of the system's"),
        "program": StringProperty(
            name="Program", subtype="FILE_PATH",
            description="The chiarod to start; by default the one on the PATH"),
        "folder": StringProperty(
            name="Data Folder", subtype="DIR_PATH",
            description="Keeps scenes and paint; ~/.local/share/chiaro-blender by default"),
    }

    def draw(self, context: Any) -> None:
        layout = self.layout
        layout.use_property_split = True
        if dependencies.problem:
            paragraph(layout.box(), context, dependencies.problem, "ERROR")
        if override := os.environ.get("CHIARO_SERVER"):
            layout.label(text=f"CHIARO_SERVER overrides the address: {override}", icon="INFO")
        layout.prop(self, "address")
        remote = bool(override or self.address)
        for name in ("token_file", "tls", "ca_file") if remote else ("program", "folder"):
            layout.prop(self, name)


register, unregister = bpy.utils.register_classes_factory([Preferences])
