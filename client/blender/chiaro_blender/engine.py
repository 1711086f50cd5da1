"""The render engine as Blender sees it. It registers even when grpcio is missing, to say so."""

from __future__ import annotations

from typing import Any

import bpy

from . import compat, dependencies, loader, overlay
from .preferences import paragraph


class ChiaroEngine(bpy.types.RenderEngine):
    bl_idname = "CHIARO"
    bl_label = "Chiaro"
    bl_use_postprocess = True
    bl_use_eevee_viewport = True
    bl_use_shading_nodes_custom = False

    def render(self, depsgraph: Any) -> None:
        if bpy.app.background:
            # There are no timers to do it.
            loader.load()
        if loader.bridge is None:
            self.error_set(f"Chiaro: {dependencies.problem}")
            self.report({"ERROR"}, f"Chiaro: {dependencies.problem}")
        else:
            loader.bridge.render(self, depsgraph)

    def update_render_passes(self, scene: Any = None, renderlayer: Any = None) -> None:
        self.register_pass(scene, renderlayer, "Combined", 4, "RGBA", "COLOR")
        if loader.bridge is not None:
            loader.bridge.register_passes(self, scene, renderlayer)

    def view_update(self, context: Any, depsgraph: Any) -> None:
        if loader.bridge is not None:
            loader.bridge.viewport_of(self, depsgraph).update(context, depsgraph)

    def view_draw(self, context: Any, depsgraph: Any) -> None:
        if loader.bridge is None:
            overlay.draw_message(context, dependencies.problem)
        else:
            loader.bridge.viewport_of(self, depsgraph).draw(context, depsgraph)


class CHIARO_PT_problem(bpy.types.Panel):
    bl_label = "Chiaro"
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    bl_context = "render"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(context.engine == ChiaroEngine.bl_idname and dependencies.problem)

    def draw(self, context: Any) -> None:
        paragraph(self.layout, context, dependencies.problem, "ERROR")


def register() -> None:
    bpy.utils.register_class(ChiaroEngine)
    bpy.utils.register_class(CHIARO_PT_problem)
    for panel in compat.standard_panels():
        panel.COMPAT_ENGINES.add(ChiaroEngine.bl_idname)


def unregister() -> None:
    for panel in compat.standard_panels():
        panel.COMPAT_ENGINES.discard(ChiaroEngine.bl_idname)
    bpy.utils.unregister_class(CHIARO_PT_problem)
    bpy.utils.unregister_class(ChiaroEngine)
