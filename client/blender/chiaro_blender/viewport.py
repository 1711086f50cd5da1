"""Rendered viewports. Those that show one view layer share a session, and with it one export."""

from __future__ import annotations

import weakref
from typing import Any

import bpy
from bpy_extras import view3d_utils

from . import compat, names, overlay, preferences
from .worker.proxies import Link, Stream, worker
from .entries import Framing
from .export import space
from .export.scene import Exporter
from .overlay import Rectangle

_POLL_SECONDS, _IDLE_SECONDS = 0.01, 0.25
# A camera's frame that is zoomed past this many times the region's area is not drawn whole.
_LARGEST_FRAME = 2.0

sessions: dict[tuple[str, str], Session] = {}


class Session:
    def __init__(self, scene: Any) -> None:
        self.exporter = Exporter()
        self.viewports: list[Viewport] = []
        self.link = self._new_link(scene)
        # Set when the depsgraph's tags cannot be trusted to name every change.
        self.is_stale = True
        self._seconds: float | None = None

    @staticmethod
    def _new_link(scene: Any) -> Link:
        name, former = names.name_of(scene), names.former_names_of(scene)
        moves = bool(former) and former[0] != name and names.is_unsaved(former[0])
        link = Link(preferences.access(), name, former, moves)
        names.note_use(scene, link.name)
        return link

    def read(self, depsgraph: Any) -> None:
        seconds = space.seconds(depsgraph.scene_eval)
        time_only = self._seconds is not None and seconds != self._seconds
        if self.is_stale:
            changes, time_only = self.exporter.read_all(depsgraph), False
        else:
            changes = self.exporter.read_updates(depsgraph, time_only)
        self.is_stale, self._seconds = False, seconds
        self.link.push(changes, seconds, is_edit=not time_only)

    def set_viewports(self, viewports: list[Viewport]) -> None:
        self.viewports = viewports
        self.link.show(tuple(viewport.stream for viewport in viewports))

    def follow_settings(self, scene: Any) -> None:
        """A new address or scene name takes a new link."""
        if (self.link.access, self.link.name) == (preferences.access(), names.name_of(scene)):
            return
        self.link.close(discard=False)
        self.link = self._new_link(scene)
        for viewport in self.viewports:
            viewport.stream = Stream()
        self.set_viewports(self.viewports)
        self.link.push(dict(self.exporter.entries), self._seconds or 0, is_edit=False)


def _camera_frame(context: Any, depsgraph: Any) -> Rectangle | None:
    """Where the scene's camera has its frame in the region, if the picture is to be just that."""
    scene, region, view = depsgraph.scene, context.region, context.region_data
    camera = scene.camera
    if view.view_perspective != "CAMERA" or not scene.chiaro.match_render:
        return None
    if camera is None or camera.type != "CAMERA" or context.space_data.camera != camera:
        return None
    camera = camera.evaluated_get(depsgraph)
    matrix = camera.matrix_world.normalized()
    corners = [
        view3d_utils.location_3d_to_region_2d(region, view, matrix @ corner)
        for corner in camera.data.view_frame(scene=scene)
    ]
    if None in corners:
        return None
    xs, ys = ([round(corner[axis]) for corner in corners] for axis in (0, 1))
    width, height = max(xs) - min(xs), max(ys) - min(ys)
    fits = 0 < width * height <= _LARGEST_FRAME * region.width * region.height
    return (min(xs), min(ys), width, height) if fits else None


class Viewport:
    def __init__(self, engine: Any, session: Session) -> None:
        self.engine: Any = weakref.ref(engine)
        self.session = session
        self.stream = Stream()
        self._hidden: frozenset[str] = frozenset()
        self._picture: Any = None
        self._texture: Any = None
        self._message = ""

    def message(self) -> str:
        link, stream = self.session.link.state, self.stream.state
        if link.problem or stream.problem:
            return link.problem or stream.problem
        if self.stream.picture is None:
            return "Sending the scene…" if link.status else "Connecting…"
        return next(iter([*self.session.exporter.warnings, *stream.warnings]), "")

    def is_behind(self) -> bool:
        stream = self.stream
        has_news = stream.picture is not None and stream.picture is not self._picture
        is_unread = stream.framing is None or self.session.is_stale
        return has_news or is_unread or self.message() != self._message

    def update(self, context: Any, depsgraph: Any) -> None:
        self.session.read(depsgraph)
        view, hidden = context.space_data, set()
        if view is not None and (view.local_view or view.use_local_collections):
            unseen = {
                source.original.name_full for source in depsgraph.objects
                if source.type != "LIGHT" and not source.visible_in_viewport_get(view)
            }
            owners = self.session.exporter.owners
            hidden = {name for name, owner in owners.items() if owner in unseen}
        self._hidden = frozenset(hidden)

    def draw(self, context: Any, depsgraph: Any) -> None:
        if self.session.is_stale:
            self.update(context, depsgraph)
        region, scene = context.region, depsgraph.scene
        place = _camera_frame(context, depsgraph)
        if place is None:
            place = (0, 0, region.width, region.height)
            camera = space.view_camera(context.region_data, context.space_data, depsgraph)
        else:
            camera = space.scene_camera(scene.camera.evaluated_get(depsgraph), depsgraph)
        pixel = self.engine().get_preview_pixel_size(scene)
        size = (max(place[2] // pixel, 1), max(place[3] // pixel, 1))
        framing = Framing(size, scene.chiaro.viewport_samples, camera, self._hidden)
        if framing != self.stream.framing:
            self.stream.framing = framing
            self.session.link.show(self.session.link.streams)

        picture = self.stream.picture
        if picture is not None and picture is not self._picture:
            self._picture, self._texture = picture, overlay.make_texture(picture)
        if self._texture is not None:
            overlay.draw_texture(self.engine(), scene, self._texture, place)
        self._message = self.message()
        if self._message:
            overlay.draw_message(context, self._message)


def viewport_of(engine: Any, depsgraph: Any) -> Viewport:
    key = (depsgraph.scene.name, depsgraph.view_layer.name)
    if key not in sessions:
        sessions[key] = Session(depsgraph.scene)
    session = sessions[key]
    for viewport in session.viewports:
        if viewport.engine() is engine:
            return viewport
    for other in sessions.values():
        other.set_viewports([one for one in other.viewports if one.engine() is not engine])
    viewport = Viewport(engine, session)
    session.set_viewports([*session.viewports, viewport])
    # Nothing has followed the depsgraph while no viewport was open.
    session.is_stale = True
    return viewport


def session_of(context: Any) -> Session | None:
    return sessions.get((context.scene.name, context.view_layer.name))


def _is_open(viewport: Viewport) -> bool:
    """Also asks Blender to redraw the viewport if it has something new to show."""
    engine = viewport.engine()
    try:
        if engine is not None and viewport.is_behind():
            engine.tag_redraw()
        return engine is not None and engine.as_pointer() != 0
    except ReferenceError:
        return False


class Poller:
    """The timer that looks at what the worker has done."""

    def __init__(self) -> None:
        self._state: Any = None
        self._ticks = 0

    def __call__(self) -> float:
        self._ticks += 1
        worker.poll()
        for key, session in list(sessions.items()):
            still_open = [viewport for viewport in session.viewports if _is_open(viewport)]
            if len(still_open) != len(session.viewports):
                session.set_viewports(still_open)
            scene = bpy.data.scenes.get(key[0])
            if scene is None or key[1] not in scene.view_layers:
                sessions.pop(key).link.close(discard=False)
                for viewport in still_open:
                    viewport.engine().tag_redraw()
            elif still_open and self._ticks % 25 == 0:
                session.follow_settings(scene)
                session.is_stale |= session.exporter.images.forget_changed()
        links = [session.link for session in sessions.values()]
        state = [
            (link.name, link.state.problem, link.state.published, bool(link.state.status))
            for link in links
        ]
        if state != self._state:
            self._state = state
            compat.redraw("PROPERTIES")
        return _POLL_SECONDS if any(link.streams for link in links) else _IDLE_SECONDS


def mark_stale() -> None:
    for session in sessions.values():
        session.is_stale = True


def close_all() -> None:
    for session in sessions.values():
        session.link.close(discard=names.is_unsaved(session.link.name))
    sessions.clear()
