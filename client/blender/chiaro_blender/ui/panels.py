"""The add-on's panels in the Properties editor."""

from __future__ import annotations

from typing import Any

import bpy

from .. import compat, names, publish, schema, viewport
from ..client import can_decode_lossy, scene_pb2, style_pb2
from ..export import lights, nodes
from ..preferences import paragraph
from ..settings import messages, properties
from ..settings.groups import label
from .widgets import Widgets

_LAYER = style_pb2.Layer.DESCRIPTOR
_KINDS = [field.name for field in _LAYER.oneofs_by_name["kind"].fields]
_LAYER_FIELDS = [
    field.name for field in _LAYER.fields
    if field.name not in ("name", "visible", "drivers", *_KINDS)
]


def _icon(kind: str) -> str:
    if kind not in _KINDS:
        return "SNAP_FACE"
    return "SHADING_RENDERED" if schema.traits(_LAYER.fields_by_name[kind]).paintable else "NODE"


def _widgets(context: Any) -> Widgets:
    return Widgets(context.scene.chiaro.show_advanced)


class _Panel:
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.engine == "CHIARO" and bool(cls.subject(context))

    @staticmethod
    def subject(context: Any) -> Any:
        return context.scene

    def split(self: Any) -> Any:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        return self.layout


class CHIARO_PT_render(_Panel, bpy.types.Panel):
    bl_label = "Chiaro"
    bl_context = "render"

    def draw(self, context: Any) -> None:
        layout, scene = self.split(), context.scene
        session = viewport.session_of(context)
        link = session.link if session else None
        if link and link.state.problem and link.streams:
            paragraph(layout.box(), context, link.state.problem, "ERROR")
        elif link and link.state.status:
            where = link.access.address or "Blender's own daemon"
            device = "the CPU" if link.state.status.software else link.state.status.renderer
            paragraph(layout, context, f"Drawing on {device} at {where}", "LINKED")
            if link.access.address and not can_decode_lossy():
                text = "With Pillow in Blender's Python, the viewport is quicker on a slow link."
                paragraph(layout, context, text, "INFO")
        if not compat.display_is_exact(scene):
            box = layout.box()
            paragraph(box, context, "Colour management changes the styles' colours.", "INFO")
            box.operator("chiaro.exact_colors")
        column = layout.column(align=True)
        column.prop(scene.chiaro, "samples", text="Render Samples")
        column.prop(scene.chiaro, "viewport_samples")
        layout.prop(scene.render, "preview_pixel_size", text="Pixel Size")
        layout.prop(scene.chiaro, "match_render", text="Match Render")
        layout.prop(scene.render, "film_transparent")


class CHIARO_PT_shot(_Panel, bpy.types.Panel):
    bl_label = "Stored Scene"
    bl_context = "render"

    def draw(self, context: Any) -> None:
        layout, scene = self.split(), context.scene
        layout.prop(scene.chiaro, "scene_name", text="Name")
        if not scene.chiaro.scene_name:
            row = layout.row()
            row.active, row.alignment = False, "RIGHT"
            row.label(text=names.name_of(scene))
        layout.operator("chiaro.open_viewer", icon="BRUSH_DATA")
        layout.operator("chiaro.publish", icon="EXPORT")
        session = viewport.session_of(context)
        link = session.link if session and session.link.streams else None
        if link.state.published if link else names.name_of(scene) in publish.shots:
            box = layout.box()
            text = "Published. The stored shot changes only when you publish again."
            paragraph(box, context, text, "CHECKMARK")
            box.operator("chiaro.copy_command", icon="COPYDOWN")
            box.operator("chiaro.unpublish")


class CHIARO_PT_passes(_Panel, bpy.types.Panel):
    bl_label = "Passes"
    bl_context = "view_layer"

    def draw(self, context: Any) -> None:
        layout, layer = self.split(), context.view_layer
        column = layout.column(heading="Data", align=True)
        for name in ("z", "normal", "object_index", "material_index"):
            column.prop(layer, f"use_pass_{name}")
        column = layout.column(heading="Coverage", align=True)
        for name in ("lines", "shadow", "layers"):
            column.prop(layer.chiaro, f"use_pass_{name}")


class CHIARO_PT_signal_passes(_Panel, bpy.types.Panel):
    bl_label = "Signals"
    bl_context = "view_layer"
    bl_parent_id = "CHIARO_PT_passes"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        grid = self.layout.grid_flow(columns=3, align=True)
        grid.prop(context.view_layer.chiaro, "signal_passes")


class CHIARO_PT_object(_Panel, bpy.types.Panel):
    bl_label = "Chiaro"
    bl_context = "object"

    @staticmethod
    def subject(context: Any) -> Any:
        kinds = ("MESH", "CURVE", "FONT", "META", "SURFACE")
        return context.object and context.object.type in kinds

    def draw(self, context: Any) -> None:
        column = self.split().column(heading="Shadows")
        column.prop(context.object, "visible_shadow", text="Cast")
        column.prop(context.object.chiaro, "receive_shadows", text="Receive")


class CHIARO_PT_light(_Panel, bpy.types.Panel):
    bl_label = "Light"
    bl_context = "data"

    @staticmethod
    def subject(context: Any) -> Any:
        return context.light

    def draw(self, context: Any) -> None:
        light, layout = context.light, self.layout
        layout.row().prop(light, "type", expand=True)
        layout.use_property_split = True
        if context.object:
            layout.prop(context.object.chiaro, "role")
            session = viewport.session_of(context)
            roles = [
                name for (section, name), entry in session.exporter.entries.items()
                if section == "roles" and entry.message.light == context.object.name_full
            ] if session and session.viewports else []
            if roles and not context.object.chiaro.role:
                row = layout.row()
                row.active, row.alignment = False, "RIGHT"
                row.label(text=f"Plays {' and '.join(roles)}")
        spot = ("spot_size", "spot_blend") if light.type == "SPOT" else ()
        for name in ("color", "energy", *spot):
            layout.prop(light, name)
        layout.prop(light, "use_shadow", text="Shadows")
        unused = lights.POSITIONED_FIELDS if light.type == "SUN" else ()
        fields = [name for name in messages.LIGHT_FIELDS if name not in unused]
        Widgets(True).fields(layout.column(), light.chiaro, scene_pb2.Light.DESCRIPTOR, fields)


class CHIARO_UL_layers(bpy.types.UIList):
    def draw_item(
        self, context: Any, layout: Any, data: Any, item: Any, icon: int, active_data: Any,
        active_property: str,
    ) -> None:
        layout.prop(item, "name", text="", emboss=False, icon=_icon(item.kind))
        layout.prop(item, "visible", text="", emboss=False,
                    icon="HIDE_OFF" if item.visible else "HIDE_ON")


class CHIARO_MT_add_layer(bpy.types.Menu):
    bl_label = "Add Layer"

    def draw(self, context: Any) -> None:
        self.layout.operator_enum("chiaro.layer_preset", "preset")
        self.layout.separator()
        self.layout.operator_menu_enum("chiaro.layer_add", "kind", text="Plain")


class _MaterialPanel(_Panel):
    bl_context = "material"

    @staticmethod
    def subject(context: Any) -> Any:
        return context.material and not context.material.grease_pencil


class CHIARO_PT_style(_MaterialPanel, bpy.types.Panel):
    bl_label = "Style"

    def _base_color(self, material: Any) -> None:
        """The one input of the material's surface that counts."""
        column, socket = self.layout.column(), nodes.color_socket(material)
        column.use_property_split = True
        if socket is None:
            column.prop(material, "diffuse_color", text="Base Color")
        else:
            column.template_node_view(material.node_tree, socket.node, socket)

    def draw(self, context: Any) -> None:
        layout, settings = self.layout, context.material.chiaro
        if settings.version > properties.VERSION:
            text = "A newer Chiaro saved this style, and some of it may be missing here."
            paragraph(layout.box(), context, text, "ERROR")
        if settings.use_material_color or not len(settings.layers):
            self._base_color(context.material)
        row = layout.row(align=True)
        row.operator_menu_enum("chiaro.style_builtin", "style", text="Built-in", icon="PRESET")
        row.operator("chiaro.style_open", text="", icon="FILE_FOLDER")
        if not len(settings.layers):
            paragraph(layout, context, "Without a style, it is toon in its own colour.", "INFO")
            layout.menu("CHIARO_MT_add_layer", icon="ADD")
            return
        row.operator("chiaro.style_save", text="", icon="FILE_TICK")
        row.operator("chiaro.style_clear", text="", icon="X")

        row, index = layout.row(), settings.active_layer
        row.template_list(
            "CHIARO_UL_layers", "", settings, "layers", settings, "active_layer", rows=4,
            sort_reverse=True, sort_lock=True)
        column = row.column(align=True)
        column.menu("CHIARO_MT_add_layer", text="", icon="ADD")
        column.operator("chiaro.entry_remove", text="", icon="REMOVE").index = index
        column.separator()
        for icon, to in (("TRIA_UP", index + 1), ("TRIA_DOWN", index - 1)):
            move = column.operator("chiaro.entry_move", text="", icon=icon)
            move.index, move.to = index, to


class _LayerPanel(_MaterialPanel):
    bl_parent_id = "CHIARO_PT_style"

    @staticmethod
    def subject(context: Any) -> Any:
        settings = context.material and context.material.chiaro
        has_layer = settings and settings.active_layer < len(settings.layers)
        return settings.layers[settings.active_layer] if has_layer else None


class CHIARO_PT_layer(_LayerPanel, bpy.types.Panel):
    bl_label = "Layer"

    def draw_header_preset(self, context: Any) -> None:
        self.layout.prop(context.scene.chiaro, "show_advanced")

    def draw(self, context: Any) -> None:
        _widgets(context).fields(self.layout.column(), self.subject(context), _LAYER, _LAYER_FIELDS)


class CHIARO_PT_kind(_LayerPanel, bpy.types.Panel):
    bl_label = ""

    def draw_header(self, context: Any) -> None:
        kind = self.subject(context).kind
        title = schema.traits(_LAYER.fields_by_name[kind]).title if kind in _KINDS else "Fill"
        self.layout.label(text=title or label(kind))

    def draw(self, context: Any) -> None:
        layer, column = self.subject(context), self.layout.column()
        widgets = _widgets(context)
        widgets.kind(column, layer)
        widgets.fields(column, layer, _LAYER, _KINDS)


class CHIARO_PT_drivers(_LayerPanel, bpy.types.Panel):
    bl_label = "Signal Drivers"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        _widgets(context).fields(self.layout.column(), self.subject(context), _LAYER, ["drivers"])


class CHIARO_PT_style_options(_LayerPanel, bpy.types.Panel):
    bl_label = "Whole Style"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        settings = context.material.chiaro
        self.split().prop(settings, "use_material_color")
        hidden = ("layers", "base_color") if settings.use_material_color else ("layers",)
        fields = [name for name in messages.STYLE_FIELDS if name not in hidden]
        _widgets(context).fields(self.layout.column(), settings, style_pb2.Style.DESCRIPTOR, fields)


class CHIARO_PT_material_settings(_MaterialPanel, bpy.types.Panel):
    bl_label = "Settings"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        for name in ("use_backface_culling", *compat.alpha_settings(), "pass_index"):
            self.split().prop(context.material, name)


def _render_menu(menu: Any, context: Any) -> None:
    if context.scene.render.engine == "CHIARO":
        menu.layout.separator()
        menu.layout.operator("chiaro.publish", icon="EXPORT")


_CLASSES = [value for name, value in list(globals().items()) if name.startswith("CHIARO_")]


def register() -> None:
    for one in _CLASSES:
        bpy.utils.register_class(one)
    bpy.types.TOPBAR_MT_render.append(_render_menu)


def unregister() -> None:
    bpy.types.TOPBAR_MT_render.remove(_render_menu)
    for one in reversed(_CLASSES):
        bpy.utils.unregister_class(one)
