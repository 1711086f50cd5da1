"""Publish Shot. It runs as a render, which alone sees the scene with its render settings."""

from __future__ import annotations

from typing import Any

from . import names
from .client import chiaro
from .export import space
from .export.scene import Exporter
from .job import Job
from .sync import connection
from .sync.document import to_store
from .sync.tracks import Shot

_requested = False
# The message about the last successful publication.
outcome = ""
# The stored scenes that this Blender has published.
shots: set[str] = set()


def request(is_wanted: bool) -> None:
    """Says whether the next render publishes."""
    global _requested, outcome
    _requested = is_wanted
    outcome = "" if is_wanted else outcome


def is_requested() -> bool:
    return _requested


def _camera_at(scene: Any, frame: int) -> Any:
    markers = sorted(
        (one for one in scene.timeline_markers if one.camera and not one.camera.hide_render),
        key=lambda one: int(one.frame))
    passed = [one for one in markers if one.frame <= frame] or markers[:1]
    return passed[-1].camera if passed else scene.camera


def _sample(engine: Any, depsgraph: Any, job: Job) -> Shot:
    scene = depsgraph.scene
    frames = range(scene.frame_start, scene.frame_end + 1)
    exporter, shot = Exporter(), Shot(frames[0], space.frame_rate(scene))
    for done, frame in enumerate(frames):
        engine.frame_set(frame, 0)
        changes = exporter.read_all(depsgraph, time_only=done > 0)
        camera = exporter.camera_entry(_camera_at(scene, frame), depsgraph)
        shot.add(frame, exporter.entries | camera)
        blobs = [
            *connection.blobs_of(filter(None, changes.values()), poses=True),
            *(pose.blob for pose in shot.new_poses),
        ]
        job.progress = done / len(frames)
        job.call(
            f"Publishing frame {frame}",
            lambda server: connection.upload(server, blobs, job.uploaded))
    return shot


def run(engine: Any, depsgraph: Any, job: Job) -> None:
    """Stores the whole shot or nothing."""
    global outcome
    request(False)
    scene = depsgraph.scene
    name, former_names = names.name_of(scene), names.former_names_of(scene)
    if (other := names.scene_with_same_name(scene)) is not None:
        raise chiaro.Error(
            f'the scene "{other.name}" is stored as "{name}" too; give one of them another name in '
            "Render Properties")
    now = (scene.frame_current, scene.frame_subframe)
    try:
        shot = _sample(engine, depsgraph, job)
    finally:
        engine.frame_set(*now)
    entries, tracks = shot.entries(), shot.tracks()

    def store(server: chiaro.Server) -> None:
        while True:
            stored, revision = connection.fetch(server, name, former_names)
            batch = chiaro.Batch().replace(to_store(stored, entries, tracks))
            try:
                server.scene(name).edit(batch, expected_revision=revision)
                return
            except chiaro.Error as error:
                if error.code != "ABORTED":
                    raise

    job.call("Storing the shot", store)
    names.note_use(scene, name)
    shots.add(name)
    outcome = f'Published frames {scene.frame_start} to {scene.frame_end} as "{name}"'
    engine.report({"INFO"}, outcome)
