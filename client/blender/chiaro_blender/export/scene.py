"""Follows a depsgraph, and says which entries have changed."""

from __future__ import annotations

import weakref
from dataclasses import dataclass, field
from typing import Any

import bpy

from .. import identities, schema
from ..client import scene_pb2
from ..entries import IDENTITIES, Blob, Changes, Entries, Entry, Key
from . import lights, materials, meshes, nodes, objects, space
from .images import Images
from .materials import Look
from .meshes import Needs, Rest, Shape
from .objects import name_of

_CAMERA = ("camera", "")

# A final render poses the meshes that the viewport has, so that paint lies where it does there.
_viewport_rests: weakref.WeakValueDictionary[str, Rest] = weakref.WeakValueDictionary()


@dataclass
class _Body:
    """What is remembered of an object or an instance."""

    looks: tuple[Look, ...] = ()
    needs: Needs = Needs()
    shape: Shape | None = None
    # A checksum of the vertices as they were modelled, before any deformation.
    modelled: int = 0
    matrix: Any = None
    # The fields of its `Object` that the matrix does not give.
    fields: dict[str, Any] = field(default_factory=dict)
    # Of a mesh that only a script can change from frame to frame.
    checksum: int | None = None

    @property
    def materials(self) -> tuple[str, ...]:
        return tuple(look.material.name for look in self.looks)


class Exporter:
    def __init__(self) -> None:
        self.entries: Entries = {}
        # By entry: the Blender object that it is, or that instances it.
        self.owners: dict[str, str] = {}
        self.images = Images()
        self._changes: Changes = {}
        self._bodies: dict[str, _Body] = {}
        self._looks: dict[str, Look] = {}
        self._lights: dict[str, str] = {}
        # Blender does not tag a data-block whose name another has taken, so each has its address.
        self._objects: dict[str, int] = {}
        self._materials: dict[str, int] = {}
        self._instancing: set[str] = set()
        # These hold for one pass.
        self._shapes: dict[tuple[int, Needs], Shape | None] = {}
        self._outfits: dict[tuple[Rest, tuple[str, ...]], tuple[Blob, dict[str, Any]]] = {}
        self._checksums: dict[int, int] = {}
        self._in_time = False
        self._in_viewport = False

    @property
    def warnings(self) -> list[str]:
        return list(self.images.warnings.values())

    def read_all(self, depsgraph: Any, in_time: bool = False) -> Changes:
        """`in_time` says that only the frame has changed since the last reading."""
        self._begin(depsgraph, in_time)
        self.images.warnings.clear()
        if not in_time:
            self.images.forget_painted()
        self._looks.clear()
        self._walk(depsgraph, None, set())
        return self._end(depsgraph)

    def read_updates(self, depsgraph: Any, in_time: bool) -> Changes:
        """Looks only at what the depsgraph has tagged, unless the set of objects may be another."""
        self._begin(depsgraph, in_time)
        moved, reshaped, restyled = [], set(), []
        # A keyframe can hide an object without tagging anything.
        walk = in_time and len(depsgraph.objects) != len(self._objects)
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
                self._looks.clear()
                walk = True
            elif isinstance(data, bpy.types.Scene):
                walk = walk or self._objects != objects.addresses(depsgraph)
            elif isinstance(data, (bpy.types.Collection, bpy.types.ParticleSettings)):
                walk = True
        for material in restyled:
            walk |= self._restyle(material)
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

    def _begin(self, depsgraph: Any, in_time: bool) -> None:
        self._in_time, self._in_viewport = in_time, depsgraph.mode == "VIEWPORT"
        self._shapes, self._outfits, self._checksums = {}, {}, {}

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
        roles, worn = dict(self._lights), False
        for source in sources:
            name = name_of(source)
            if source.type == "LIGHT" and name in self._lights:
                self._read_light(name, source, source.matrix_world)
            elif name in self._bodies:
                before = self._bodies[name].materials
                self._read_body(name, source, source.matrix_world, name in reshaped)
                worn |= before != self._bodies[name].materials
        if roles != self._lights:
            self._cast_roles()
        if worn:
            self._drop_unworn()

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
                self._bodies.pop(name, None)
            if source.type == "LIGHT":
                self._read_light(name, source, instance.matrix_world)
                continue
            if reshaped is None:
                self._read_frame(name, source, instance.matrix_world)
            elif instance.is_instance or name in moved or not self._is_dressed(name):
                changed = name_of(source) in reshaped or name_of(owner) in reshaped
                self._read_body(name, source, instance.matrix_world, changed)
        self._bodies = {name: body for name, body in self._bodies.items() if name in self.owners}
        self._keep_only("objects", self._bodies)
        self._keep_only("lights", self._lights)
        self._put(IDENTITIES, Entry(identities.by_name()))
        self._cast_roles()
        self._drop_unworn()

    def _read_light(self, name: str, source: Any, matrix: Any) -> None:
        self._lights[name] = source.chiaro.role.strip()
        self._put(("lights", name), Entry(lights.read_light(name, source.data, matrix)))

    def _cast_roles(self) -> None:
        roles = lights.cast_roles(self._lights)
        self._keep_only("roles", roles)
        for name, role in roles.items():
            self._put(("roles", name), Entry(role))

    def _look(self, material: Any) -> Look:
        if material is None:
            return materials.BARE
        name = name_of(material)
        if name not in self._looks or self._materials[name] != objects.address(material):
            self._looks[name], style = materials.read_material(material, self.images)
            self._materials[name] = objects.address(material)
            self._put(("styles", materials.style_name(material)), style)
        return self._looks[name]

    def _restyle(self, material: Any) -> bool:
        """Reads a material anew, and says whether the objects that wear it may change too."""
        name = name_of(material)
        before = self._looks.pop(name, None)
        if before is None or self._materials[name] != objects.address(material):
            # It may be one that is worn, under a new name.
            self._looks.clear()
            return True
        if self._look(material) == before:
            self._looks[name] = before
        return self._looks[name] is not before

    def _is_dressed(self, name: str) -> bool:
        """Whether an object is known, and has its materials as they are now."""
        body = self._bodies.get(name)
        return body is not None and all(
            look is materials.BARE or look is self._looks.get(look.material.name)
            for look in body.looks)

    def _drop_unworn(self) -> None:
        worn = {name for body in self._bodies.values() for name in body.materials}
        self._looks = {name: look for name, look in self._looks.items() if name in worn}
        self._keep_only("styles", {look.style_name for look in self._looks.values()})

    def _read_frame(self, name: str, source: Any, matrix: Any) -> None:
        """With no tags to go by, a checksum saves reading the meshes that stay as they are."""
        checksum = None
        if not self._in_viewport and objects.is_rigid(source.original):
            address = source.data.as_pointer()
            if address not in self._checksums:
                self._checksums[address] = objects.checksum(source.data)
            checksum = self._checksums[address]
        is_same = checksum is not None and checksum == self._bodies.get(name, _Body()).checksum
        self._read_body(name, source, matrix, not is_same)
        self._bodies[name].checksum = checksum

    def _read_body(self, name: str, source: Any, matrix: Any, reshaped: bool) -> None:
        is_new = name not in self._bodies
        body = self._bodies.setdefault(name, _Body())
        looks = [self._look(slot.material) for slot in source.material_slots] or [materials.BARE]
        body.looks = tuple(looks)
        needs, shape = materials.needs_of(looks), body.shape
        sharing = (source.data.as_pointer(), needs)
        if is_new or reshaped or needs != body.needs:
            if sharing not in self._shapes:
                self._shapes[sharing] = self._read_shape(name, source, body, needs)
            body.shape, body.needs = self._shapes[sharing], needs
        if body.shape is None or not source.visible_camera:
            body.matrix = None
            self._put(("objects", name), None)
            return
        rest = body.shape.rest
        if self._in_viewport:
            _viewport_rests[name] = rest
        if (rest, body.materials) not in self._outfits:
            self._outfits[rest, body.materials] = materials.dress(rest, looks)
        model, fields = self._outfits[rest, body.materials]
        fields = fields | {
            "cast_shadows": source.visible_shadow, "receive_shadows": source.chiaro.receive_shadows,
        }
        if shape == body.shape and fields == body.fields and matrix == body.matrix:
            return
        body.fields, body.matrix = fields, matrix.copy()
        message = scene_pb2.Object(name=name, **fields, **space.placement(matrix))
        self._put(("objects", name), Entry(message, (model,), rest.pose, body.shape.pose))

    def _read_shape(self, name: str, source: Any, body: _Body, needs: Needs) -> Shape | None:
        before = body.shape
        if before is None and (rest := _viewport_rests.get(name)) and not self._in_viewport:
            before = Shape(rest, None)
        original = source.original
        deforms = self._in_time or objects.is_deformable(original)
        if self._in_viewport and not self._in_time:
            modelled = body.modelled
            body.modelled = objects.checksum(original.data) if original.type == "MESH" else 0
            deforms &= modelled == body.modelled
        return meshes.read_shape(source, needs, before, deforms)
