"""Follows a depsgraph, and says which entries have changed."""

from __future__ import annotations

import weakref
from dataclasses import dataclass, field
from typing import Any

import bpy

from .. import identities, schema
from ..client import scene_pb2
from ..entries import IDENTITIES, Blob, Changes, Entries, Entry, Key
from ..images import Images
from . import lights, materials, meshes, nodes, objects, space
from .materials import NO_MATERIAL, SlotMaterial
from .meshes import RestMesh, Shape, VertexData
from .objects import name_of

_CAMERA = ("camera", "")

# A final render poses the meshes that the viewport has, so that paint lies where it does there.
_viewport_rests: weakref.WeakValueDictionary[str, RestMesh] = weakref.WeakValueDictionary()


@dataclass
class _MeshState:
    """What is remembered of an object or an instance."""

    slots: tuple[SlotMaterial, ...] = ()
    needs: VertexData = VertexData()
    shape: Shape | None = None
    # A checksum of the vertices as they were modelled, before any deformation.
    modelled: int = 0
    matrix: Any = None
    # The fields of its `Object` that the matrix does not give.
    fields: dict[str, Any] = field(default_factory=dict)
    # A checksum of the evaluated vertices, if only a script can change them between frames.
    checksum: int | None = None

    @property
    def materials(self) -> tuple[str, ...]:
        return tuple(slot.material.name for slot in self.slots)


class Exporter:
    def __init__(self) -> None:
        self.entries: Entries = {}
        # By entry: the Blender object that it is, or that instances it.
        self.owners: dict[str, str] = {}
        self.images = Images()
        self._changes: Changes = {}
        self._meshes: dict[str, _MeshState] = {}
        self._exported: dict[str, SlotMaterial] = {}
        self._lights: dict[str, str] = {}
        # Addresses by name. Blender does not tag a data-block that is renamed to make room for
        # another, so only a changed address shows that.
        self._objects: dict[str, int] = {}
        self._materials: dict[str, int] = {}
        self._instancing: set[str] = set()
        # Caches that last for one reading of the depsgraph.
        self._shapes: dict[tuple[int, VertexData], Shape | None] = {}
        self._models: dict[tuple[RestMesh, tuple[str, ...]], tuple[Blob, dict[str, Any]]] = {}
        self._checksums: dict[int, int] = {}
        self._time_only = False
        self._in_viewport = False

    @property
    def warnings(self) -> list[str]:
        return list(self.images.warnings.values())

    def read_all(self, depsgraph: Any, time_only: bool = False) -> Changes:
        """`time_only` says that only the frame has changed since the last reading."""
        self._begin(depsgraph, time_only)
        self.images.warnings.clear()
        if not time_only:
            self.images.forget_painted()
        self._exported.clear()
        self._walk(depsgraph, None, set())
        return self._end(depsgraph)

    def read_updates(self, depsgraph: Any, time_only: bool) -> Changes:
        """Looks only at what the depsgraph has tagged, unless the set of objects may be another."""
        self._begin(depsgraph, time_only)
        moved, reshaped, restyled = [], set(), []
        # A keyframe can hide an object without tagging anything.
        walk = time_only and len(depsgraph.objects) != len(self._objects)
        for update in depsgraph.updates:
            data = update.id
            if isinstance(data, bpy.types.Object):
                name = name_of(data)
                moved.append(data)
                walk |= self._objects.get(name) != objects.address(data)
                walk |= name in self._instancing or data.is_instancer
                if update.is_updated_geometry and data.type not in ("LIGHT", "CAMERA", "ARMATURE"):
                    reshaped.add(name)
                    walk |= objects.may_instance(data)
            elif isinstance(data, bpy.types.Material):
                restyled.append(data)
            elif isinstance(data, bpy.types.Image):
                self.images.forget(name_of(data))
                self._exported.clear()
                walk = True
            elif isinstance(data, bpy.types.Scene):
                walk = walk or self._objects != objects.addresses(depsgraph)
            elif isinstance(data, (bpy.types.Collection, bpy.types.ParticleSettings)):
                walk = True
        for material in restyled:
            walk |= self._reread_material(material)
        if walk:
            self._walk(depsgraph, reshaped, {name_of(source) for source in moved})
        else:
            self._read_objects(moved, reshaped)
        return self._end(depsgraph)

    @staticmethod
    def camera_entry(camera: Any, depsgraph: Any) -> Entries:
        if camera is None:
            return {}
        return {_CAMERA: Entry(space.scene_camera(camera.evaluated_get(depsgraph), depsgraph))}

    def _begin(self, depsgraph: Any, time_only: bool) -> None:
        self._time_only, self._in_viewport = time_only, depsgraph.mode == "VIEWPORT"
        self._shapes, self._models, self._checksums = {}, {}, {}

    def _end(self, depsgraph: Any) -> Changes:
        scene = depsgraph.scene_eval
        self._put(_CAMERA, self.camera_entry(depsgraph.scene.camera, depsgraph).get(_CAMERA))
        color = (0, 0, 0, 0) if scene.render.film_transparent else nodes.world_color(scene.world)
        background = scene_pb2.Scene(background=schema.color(color, linear=True)).background
        self._put(("background", ""), Entry(background))
        changes, self._changes = self._changes, {}
        return changes

    def _put(self, key: Key, entry: Entry | None) -> None:
        if entry == self.entries.get(key):
            return
        self._changes[key] = entry
        if entry is None:
            del self.entries[key]
        else:
            self.entries[key] = entry

    def _keep_only(self, section: str, names: Any) -> None:
        for key in [key for key in self.entries if key[0] == section and key[1] not in names]:
            self._put(key, None)

    def _read_objects(self, sources: list[Any], reshaped: set[str]) -> None:
        roles, reassigned = dict(self._lights), False
        for source in sources:
            name = name_of(source)
            if source.type == "LIGHT" and name in self._lights:
                self._read_light(name, source, source.matrix_world)
            elif name in self._meshes:
                before = self._meshes[name].materials
                self._read_mesh(name, source, source.matrix_world, name in reshaped)
                reassigned |= before != self._meshes[name].materials
        if roles != self._lights:
            self._assign_roles()
        if reassigned:
            self._drop_unused_materials()

    def _walk(self, depsgraph: Any, reshaped: set[str] | None, moved: set[str]) -> None:
        """Visits every instance. None for `reshaped` says that any mesh may have changed."""
        self.owners, self._lights, self._instancing = {}, {}, set()
        before, self._objects = self._objects, objects.addresses(depsgraph)
        others = {name for name, now in self._objects.items() if before.get(name, now) != now}
        for instance in depsgraph.object_instances:
            source = instance.object
            owner = instance.parent if instance.is_instance else source
            if instance.is_instance:
                self._instancing.update((name_of(owner), name_of(source)))
            if source.type not in ("MESH", "LIGHT") or not instance.show_self:
                continue
            name = objects.entry_name(instance)
            self.owners[name] = name_of(owner)
            if name_of(owner) in others:
                self._meshes.pop(name, None)
            if source.type == "LIGHT":
                self._read_light(name, source, instance.matrix_world)
                continue
            if reshaped is None:
                self._read_frame(name, source, instance.matrix_world)
            elif instance.is_instance or name in moved or not self._has_current_materials(name):
                changed = name_of(source) in reshaped or name_of(owner) in reshaped
                self._read_mesh(name, source, instance.matrix_world, changed)
        self._meshes = {name: state for name, state in self._meshes.items() if name in self.owners}
        self._keep_only("objects", self._meshes)
        self._keep_only("lights", self._lights)
        self._put(IDENTITIES, Entry(identities.by_name()))
        self._assign_roles()
        self._drop_unused_materials()

    def _read_light(self, name: str, source: Any, matrix: Any) -> None:
        self._lights[name] = source.chiaro.role.strip()
        self._put(("lights", name), Entry(lights.read_light(name, source.data, matrix)))

    def _assign_roles(self) -> None:
        roles = lights.assign_roles(self._lights)
        self._keep_only("roles", roles)
        for name, role in roles.items():
            self._put(("roles", name), Entry(role))

    def _material(self, material: Any) -> SlotMaterial:
        if material is None:
            return NO_MATERIAL
        name = name_of(material)
        if name not in self._exported or self._materials[name] != objects.address(material):
            self._exported[name], style = materials.read_material(material, self.images)
            self._materials[name] = objects.address(material)
            self._put(("styles", materials.style_name(material)), style)
        return self._exported[name]

    def _reread_material(self, material: Any) -> bool:
        """Reads a material anew, and says whether the objects that use it may change too."""
        name = name_of(material)
        before = self._exported.pop(name, None)
        if before is None or self._materials[name] != objects.address(material):
            # It may be a material in use that has been renamed.
            self._exported.clear()
            return True
        if self._material(material) == before:
            self._exported[name] = before
        return self._exported[name] is not before

    def _has_current_materials(self, name: str) -> bool:
        """Whether an object is known, and has its materials as they are now."""
        state = self._meshes.get(name)
        return state is not None and all(
            slot is NO_MATERIAL or slot is self._exported.get(slot.material.name)
            for slot in state.slots)

    def _drop_unused_materials(self) -> None:
        used = {name for state in self._meshes.values() for name in state.materials}
        self._exported = {name: slot for name, slot in self._exported.items() if name in used}
        self._keep_only("styles", {slot.style_name for slot in self._exported.values()})

    def _read_frame(self, name: str, source: Any, matrix: Any) -> None:
        """A final render has no update tags, so a checksum tells which meshes are unchanged."""
        checksum = None
        if not self._in_viewport and objects.is_rigid(source.original):
            address = source.data.as_pointer()
            if address not in self._checksums:
                self._checksums[address] = objects.checksum(source.data)
            checksum = self._checksums[address]
        is_same = checksum is not None and checksum == self._meshes.get(name, _MeshState()).checksum
        self._read_mesh(name, source, matrix, not is_same)
        self._meshes[name].checksum = checksum

    def _read_mesh(self, name: str, source: Any, matrix: Any, reshaped: bool) -> None:
        is_new = name not in self._meshes
        state = self._meshes.setdefault(name, _MeshState())
        slots = [self._material(one.material) for one in source.material_slots] or [NO_MATERIAL]
        state.slots = tuple(slots)
        needs, shape = materials.vertex_data_of(slots), state.shape
        sharing = (source.data.as_pointer(), needs)
        if is_new or reshaped or needs != state.needs:
            if sharing not in self._shapes:
                self._shapes[sharing] = self._read_shape(name, source, state, needs)
            state.shape, state.needs = self._shapes[sharing], needs
        if state.shape is None or not source.visible_camera:
            state.matrix = None
            self._put(("objects", name), None)
            return
        rest = state.shape.rest
        if self._in_viewport:
            _viewport_rests[name] = rest
        if (rest, state.materials) not in self._models:
            self._models[rest, state.materials] = materials.build_model(rest, slots)
        model, fields = self._models[rest, state.materials]
        fields = fields | {
            "cast_shadows": source.visible_shadow, "receive_shadows": source.chiaro.receive_shadows,
        }
        if shape == state.shape and fields == state.fields and matrix == state.matrix:
            return
        state.fields, state.matrix = fields, matrix.copy()
        message = scene_pb2.Object(name=name, **fields, **space.placement(matrix))
        self._put(("objects", name), Entry(message, (model,), rest.pose, state.shape.pose))

    def _read_shape(
        self, name: str, source: Any, state: _MeshState, needs: VertexData,
    ) -> Shape | None:
        before = state.shape
        if before is None and (rest := _viewport_rests.get(name)) and not self._in_viewport:
            before = Shape(rest, None)
        original = source.original
        deforms = self._time_only or objects.is_deformable(original)
        if self._in_viewport and not self._time_only:
            modelled = state.modelled
            state.modelled = objects.checksum(original.data) if original.type == "MESH" else 0
            deforms &= modelled == state.modelled
        return meshes.read_shape(source, needs, before, deforms)
