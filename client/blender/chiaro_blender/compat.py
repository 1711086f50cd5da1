"""Everything that differs between Blender 3.4 and 4.2 to 5.x."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import bpy

# This module must load without numpy, for the add-on to say that it is missing.
if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

OBJECT_INDEX_PASS = "Object Index" if bpy.app.version >= (5, 0) else "IndexOB"
MATERIAL_INDEX_PASS = "Material Index" if bpy.app.version >= (5, 0) else "IndexMA"

_BORROWED_PANELS = {"EEVEE_MATERIAL_PT_context_material", "EEVEE_WORLD_PT_surface"}
_UNWANTED_PANELS = ("freestyle", "DATA_PT_light", "DATA_PT_spot", "DATA_PT_preview",
                    "MATERIAL_PT_preview", "DATA_PT_camera_dof", "VIEWLAYER_PT_layer_passes")


def standard_panels() -> Iterator[Any]:
    """Blender's own panels that apply to this engine too."""
    for panel in bpy.types.Panel.__subclasses__():
        name, engines = panel.__name__, getattr(panel, "COMPAT_ENGINES", ())
        unwanted = any(part in name for part in _UNWANTED_PANELS)
        if name in _BORROWED_PANELS or "BLENDER_RENDER" in engines and not unwanted:
            yield panel


def redraw(*kinds: str) -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type in kinds:
                area.tag_redraw()


def session_key(block: Any) -> int:
    """Tells a data-block from all others, past and present, while a reference to it is kept.

    An address would not do, since a new data-block often gets that of a deleted one. Blender keeps
    one Python object for each data-block, but makes a new one when undo changes the data-block.
    """
    return int(block.session_uid) if bpy.app.version >= (4, 1) else id(block)


def corner_normals(mesh: Any) -> NDArray[np.float32]:
    import numpy as np
    normals = np.empty(len(mesh.loops) * 3, np.float32)
    if bpy.app.version >= (4, 1):
        mesh.corner_normals.foreach_get("vector", normals)
    else:
        mesh.calc_normals_split()
        mesh.loops.foreach_get("normal", normals)
    return normals.reshape(-1, 3)


def write_passes(layer: Any, planes: Mapping[str, NDArray[np.float32]]) -> None:
    """Fills a render layer's passes, each from height x width x channels, bottom row first."""
    import numpy as np
    height, width = planes["Combined"].shape[:2]
    flat = [
        np.ascontiguousarray(planes[one.name], np.float32).ravel() if one.name in planes
        else np.zeros(height * width * one.channels, np.float32)
        for one in layer.passes
    ]
    if bpy.app.version >= (4, 1):
        for one, values in zip(layer.passes, flat):
            one.rect.foreach_set(values)
    else:
        # Here a pass's own foreach_set miscounts, and assigning to it is twenty times slower.
        layer.passes.foreach_set("rect", np.concatenate(flat))


def node_tree(owner: Any) -> Any:
    """The nodes of a material or a world, if it uses them."""
    return owner.node_tree if bpy.app.version >= (5, 0) or owner.use_nodes else None


def alpha_mode(material: Any) -> tuple[str, float]:
    """"opaque", "mask" or "blend", and the mask's cut-off, for a material that has alpha."""
    if bpy.app.version >= (4, 2):
        return "blend", 0.5
    modes = {"OPAQUE": "opaque", "CLIP": "mask"}
    return modes.get(material.blend_method, "blend"), material.alpha_threshold


def alpha_settings() -> tuple[str, ...]:
    return () if bpy.app.version >= (4, 2) else ("blend_method", "alpha_threshold")


def action_curves(holder: Any) -> list[Any]:
    """The collections of F-curves that animation data, or an NLA strip, plays."""
    if holder.action is None:
        return []
    if bpy.app.version < (4, 4):
        return [holder.action.fcurves]
    if holder.action_slot is None:
        return []
    strips = [strip for layer in holder.action.layers for strip in layer.strips]
    bags = [strip.channelbag(holder.action_slot) for strip in strips]
    return [bag.fcurves for bag in bags if bag is not None]


def own_action(holder: Any) -> None:
    """Gives animation data, or an NLA strip, a copy of an action that it shares."""
    action = holder.action
    if action is None or action.users - action.use_fake_user <= 1:
        return
    slot = holder.action_slot if bpy.app.version >= (4, 4) else None
    holder.action = action.copy()
    if slot is not None:
        holder.action_slot = holder.action.slots[slot.identifier]


def set_text_size(font: int, size: float) -> None:
    import blf
    if bpy.app.version >= (4, 0):
        blf.size(font, size)
    else:
        blf.size(font, size, 72)


def flat_color_shader() -> Any:
    import gpu
    return gpu.shader.from_builtin("UNIFORM_COLOR")


def display_is_exact(scene: Any) -> bool:
    view = scene.view_settings
    return bool(
        view.view_transform == "Standard" and view.look == "None" and view.exposure == 0
        and view.gamma == 1 and not view.use_curve_mapping and scene.render.dither_intensity == 0
        and not getattr(view, "use_white_balance", False)
    )


def make_display_exact(scene: Any) -> None:
    view = scene.view_settings
    view.view_transform, view.look, view.exposure, view.gamma = "Standard", "None", 0, 1
    view.use_curve_mapping = False
    scene.render.dither_intensity = 0
    if bpy.app.version >= (4, 3):
        view.use_white_balance = False
