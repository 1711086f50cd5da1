"""The buttons' operators. None of them waits for the network."""

from __future__ import annotations

import shlex
import shutil
import subprocess
from pathlib import Path
from typing import Any

import bpy
from bpy import props

from .. import compat, names, preferences, publish, schema, viewport
from ..client import chiaro, reflection, style_pb2
from ..export import space
from ..settings import messages, stack, style_files
from ..settings.groups import description, label
from ..sync import connection

LAYERS = "chiaro.layers"
_LAYER_KINDS = [("none", "Fill", "A flat colour")] + [
    (one.name, label(one.name), description(one))
    for one in style_pb2.Layer.DESCRIPTOR.oneofs_by_name["kind"].fields
]
_MOST_LAYERS = schema.param(style_pb2.Style.DESCRIPTOR.fields_by_name["layers"]).max_count


def _hidden(make: Any, **options: Any) -> Any:
    return make(options={"HIDDEN", "SKIP_SAVE"}, **options)


class _OnMaterial:
    """Works on the named material, or else on the one that is being shown."""

    __annotations__ = {"material": _hidden(props.StringProperty)}
    bl_options = {"REGISTER", "UNDO", "INTERNAL"}

    def target(self: Any, context: Any) -> Any:
        if self.material:
            return bpy.data.materials.get(self.material)
        shown = getattr(context, "material", None)
        return shown or getattr(context.object, "active_material", None)

    def execute(self: Any, context: Any) -> set[str]:
        material = self.target(context)
        try:
            if material is None:
                raise chiaro.Error("there is no such material")
            self.apply(material)
        except (chiaro.Error, OSError) as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class _WithFile(_OnMaterial):
    __annotations__ = {
        "filepath": props.StringProperty(subtype="FILE_PATH"),
        "filter_glob": _hidden(props.StringProperty, default="*.yaml;*.yml;*.json"),
    }

    def invoke(self: Any, context: Any, event: Any) -> set[str]:
        # The file browser has a context of its own.
        self.material = self.target(context).name
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class CHIARO_OT_style_builtin(_OnMaterial, bpy.types.Operator):
    bl_idname = "chiaro.style_builtin"
    bl_label = "Built-in Style"
    bl_description = "Replace the material's style with a copy of a built-in one"
    __annotations__ = {"style": props.EnumProperty(name="Style", items=[
        (name, label(name.replace("-", " ")), text.removesuffix("."))
        for name, text in style_files.builtins().items()
    ])}

    def apply(self, material: Any) -> None:
        style_files.load_builtin(material, self.style)


class CHIARO_OT_style_open(_WithFile, bpy.types.Operator):
    bl_idname = "chiaro.style_open"
    bl_label = "Open Style"
    bl_description = "Replace the material's style with the one in a style file"

    def apply(self, material: Any) -> None:
        style_files.load_file(material, bpy.path.abspath(self.filepath))


class CHIARO_OT_style_save(_WithFile, bpy.types.Operator):
    bl_idname = "chiaro.style_save"
    bl_label = "Save Style"
    bl_description = "Write the material's style as a style file"
    __annotations__ = {"check_existing": _hidden(props.BoolProperty, default=True)}

    def check(self, context: Any) -> bool:
        before = self.filepath
        if Path(before).name and Path(before).suffix.lower() not in (".json", ".yaml", ".yml"):
            self.filepath += ".json"
        return bool(self.filepath != before)

    def apply(self, material: Any) -> None:
        style_files.save_file(material, Path(bpy.path.abspath(self.filepath)))


class CHIARO_OT_style_clear(_OnMaterial, bpy.types.Operator):
    bl_idname = "chiaro.style_clear"
    bl_label = "Remove Style"
    bl_description = "Go back to toon in the material's own colour"

    def apply(self, material: Any) -> None:
        stack.clear(material)


def _add_layer(material: Any) -> Any:
    """An empty layer above the active one."""
    settings = material.chiaro
    if len(settings.layers) >= _MOST_LAYERS:
        raise chiaro.Error(f"a style has at most {_MOST_LAYERS} layers")
    place = min(settings.active_layer + 1, len(settings.layers))
    settings.layers.add()
    stack.move(material, LAYERS, len(settings.layers) - 1, place)
    settings.active_layer = place
    return settings.layers[place]


class CHIARO_OT_layer_add(_OnMaterial, bpy.types.Operator):
    bl_idname = "chiaro.layer_add"
    bl_label = "Add Layer"
    bl_description = "Add a layer above the active one"
    __annotations__ = {"kind": props.EnumProperty(name="Kind", items=_LAYER_KINDS)}

    def apply(self, material: Any) -> None:
        layer = _add_layer(material)
        layer.name, layer.kind = "fill" if self.kind == "none" else self.kind, self.kind


class CHIARO_OT_layer_preset(_OnMaterial, bpy.types.Operator):
    bl_idname = "chiaro.layer_preset"
    bl_label = "Add Preset"
    bl_description = "Add a ready-made layer above the active one"
    __annotations__ = {"preset": props.EnumProperty(name="Preset", items=[
        (one.name, label(one.name.replace("-", " ")), one.doc)
        for one in reflection.shape_of(style_pb2.Layer.DESCRIPTOR).presets
    ])}

    def apply(self, material: Any) -> None:
        layer = style_files.preset(self.preset)
        messages.fill_group(_add_layer(material), layer, lambda name: None)


class CHIARO_OT_entry_add(_OnMaterial, bpy.types.Operator):
    bl_idname = "chiaro.entry_add"
    bl_label = "Add"
    bl_description = "Add an entry to the list"
    __annotations__ = {"path": _hidden(props.StringProperty)}

    def apply(self, material: Any) -> None:
        material.path_resolve(self.path).add()
        material.update_tag()


class _OnEntry(_OnMaterial):
    __annotations__ = {
        "path": _hidden(props.StringProperty, default=LAYERS), "index": _hidden(props.IntProperty),
    }

    def count(self: Any, material: Any) -> int:
        count = len(material.path_resolve(self.path))
        if not 0 <= self.index < count:
            raise chiaro.Error(f"{self.path} has no entry {self.index}")
        return count


class CHIARO_OT_entry_remove(_OnEntry, bpy.types.Operator):
    bl_idname = "chiaro.entry_remove"
    bl_label = "Remove"
    bl_description = "Remove it, with its keyframes"

    def apply(self, material: Any) -> None:
        count = self.count(material)
        stack.remove(material, self.path, self.index)
        if self.path == LAYERS:
            material.chiaro.active_layer = max(min(self.index, count - 2), 0)


class CHIARO_OT_entry_move(_OnEntry, bpy.types.Operator):
    bl_idname = "chiaro.entry_move"
    bl_label = "Move"
    bl_description = "Move it, with its keyframes"
    __annotations__ = {"to": _hidden(props.IntProperty)}

    def apply(self, material: Any) -> None:
        place = min(max(self.to, 0), self.count(material) - 1)
        stack.move(material, self.path, self.index, place)
        if self.path == LAYERS:
            material.chiaro.active_layer = place


class CHIARO_OT_unset(bpy.types.Operator):
    bl_idname = "chiaro.unset"
    bl_label = "Unset"
    bl_description = "Leave the value to its default"
    bl_options = {"UNDO", "INTERNAL"}
    __annotations__ = {"field": _hidden(props.StringProperty)}

    def execute(self, context: Any) -> set[str]:
        context.chiaro_group.property_unset(self.field)
        context.chiaro_group.id_data.update_tag()
        return {"FINISHED"}


class CHIARO_OT_exact_colors(bpy.types.Operator):
    bl_idname = "chiaro.exact_colors"
    bl_label = "Use Exact Colours"
    bl_description = "Set the Standard view transform, and turn dithering off"
    bl_options = {"REGISTER", "UNDO"}

    def execute(self, context: Any) -> set[str]:
        compat.make_display_exact(context.scene)
        return {"FINISHED"}


class CHIARO_OT_publish(bpy.types.Operator):
    bl_idname = "chiaro.publish"
    bl_label = "Publish Shot"
    bl_description = "Store the frame range on the daemon, which can then render it without Blender"

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("The scene needs a camera, and Chiaro as its render engine")
        return context.scene.render.engine == "CHIARO" and context.scene.camera is not None

    def _render(self, context: Any, mode: str) -> set[str]:
        publish.request(True)
        try:
            started = bpy.ops.render.render(mode, layer=context.view_layer.name)
        except RuntimeError as error:
            publish.request(False)
            self.report({"ERROR"}, str(error).removeprefix("Error: ").strip())
            return {"CANCELLED"}
        if "RUNNING_MODAL" in started:
            return {"FINISHED"}
        publish.request(False)
        if publish.outcome:
            self.report({"INFO"}, publish.outcome)
            return {"FINISHED"}
        self.report({"ERROR"}, "Nothing was published, as Blender did not render the scene")
        return {"CANCELLED"}

    def execute(self, context: Any) -> set[str]:
        return self._render(context, "EXEC_DEFAULT")

    def invoke(self, context: Any, event: Any) -> set[str]:
        return self._render(context, "INVOKE_DEFAULT")


class _OnLink:
    @classmethod
    def poll(cls: Any, context: Any) -> bool:
        cls.poll_message_set("Set a viewport's shading to Rendered first")
        session = viewport.session_of(context)
        return session is not None and session.link.state.status is not None

    @staticmethod
    def link(context: Any) -> Any:
        session = viewport.session_of(context)
        assert session is not None
        return session.link


class CHIARO_OT_unpublish(_OnLink, bpy.types.Operator):
    bl_idname = "chiaro.unpublish"
    bl_label = "Unpublish"
    bl_description = "Remove the published tracks, and let the stored scene follow Blender again"

    def execute(self, context: Any) -> set[str]:
        self.link(context).unpublish()
        publish.shots.discard(self.link(context).name)
        return {"FINISHED"}


def _server_flags(link: Any = None) -> list[str]:
    access = link.access if link else preferences.access()
    known = link and link.state.address or access.address
    flags = ["--server", known or connection.local_address(access.folder)]
    if access.address:
        flags += ["--token-file", access.token_file] if access.token_file else []
        flags += ["--tls-ca", access.ca_file] if access.ca_file and access.tls is not False else []
        flags += [] if access.tls is None else ["--tls" if access.tls else "--insecure"]
    return flags


class CHIARO_OT_open_viewer(_OnLink, bpy.types.Operator):
    bl_idname = "chiaro.open_viewer"
    bl_label = "Paint in Viewer"
    bl_description = "Open the stored scene in Chiaro's viewer, to paint light and shade"

    def execute(self, context: Any) -> set[str]:
        link, daemon = self.link(context), preferences.access().program
        program = daemon and shutil.which("chiaro", path=str(Path(daemon).parent))
        program = program or shutil.which("chiaro")
        if not program:
            self.report({"ERROR"}, "The chiaro command is neither beside chiarod nor on the PATH")
            return {"CANCELLED"}
        subprocess.Popen(
            [program, "view", f"--scene={link.name}", *_server_flags(link)],
            stdin=subprocess.DEVNULL, start_new_session=True)
        return {"FINISHED"}


class CHIARO_OT_copy_command(bpy.types.Operator):
    bl_idname = "chiaro.copy_command"
    bl_label = "Copy Render Command"
    bl_description = "Copy the command that renders the published shot"

    def execute(self, context: Any) -> set[str]:
        scene, session = context.scene, viewport.session_of(context)
        context.window_manager.clipboard = shlex.join([
            "chiaro", "render", f"--scene={names.name_of(scene)}", "-o", "frames/####.png",
            f"--frames={scene.frame_start}-{scene.frame_end}",
            "--fps", f"{space.frame_rate(scene):.12g}",
            "--size", "x".join(map(str, space.square_size(scene.render))),
            "--samples", str(scene.chiaro.samples),
            *_server_flags(session and session.link),
        ])
        return {"FINISHED"}


register, unregister = bpy.utils.register_classes_factory(
    [value for name, value in list(globals().items()) if name.startswith("CHIARO_OT_")])
