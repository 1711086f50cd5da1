"""Final frames. They are sent whole and not stored, so they leave no history on the daemon."""

from __future__ import annotations

import logging
from typing import Any

import numpy as np

from . import compat, names, passes, publish
from .client import chiaro
from .entries import Entries
from .export import space
from .export.scene import Exporter
from .job import Job
from .sync import connection
from .sync.document import posed

# An animation's exporters, by scene and view layer, so that a frame sends only what is new.
_exporters: dict[tuple[str, str], Exporter] = {}


def end_of_job() -> None:
    _exporters.clear()


def register_passes(engine: Any, scene: Any, view_layer: Any) -> None:
    for one in passes.chosen_passes(view_layer):
        engine.register_pass(scene, view_layer, one.name, len(one.letters), one.letters, one.socket)


def render(engine: Any, depsgraph: Any) -> None:
    try:
        with Job(engine) as job:
            if publish.is_requested():
                publish.run(engine, depsgraph, job)
            _render(engine, depsgraph, job)
    except chiaro.Error as error:
        _fail(engine, connection.explain(error))
    except Exception as error:
        # Blender would only print it, save a blank frame and exit with 0.
        logging.getLogger("chiaro").exception("the render failed")
        _fail(engine, f"The add-on failed: {error!r}")


def _fail(engine: Any, cause: str) -> None:
    if not engine.test_break():
        engine.error_set(f"Chiaro: {cause}")
        engine.report({"ERROR"}, f"Chiaro: {cause}")


def _export(engine: Any, depsgraph: Any) -> Exporter:
    key = (depsgraph.scene.name, depsgraph.view_layer.name)
    exporter = _exporters.get(key) if engine.is_animation else None
    time_only = exporter is not None
    exporter = exporter or Exporter()
    exporter.read_all(depsgraph, time_only)
    if engine.is_animation:
        _exporters[key] = exporter
    return exporter


def _render(engine: Any, depsgraph: Any, job: Job) -> None:
    scene = depsgraph.scene_eval
    engine.update_stats("", "Reading the scene")
    exporter = _export(engine, depsgraph)
    entries: Entries = exporter.entries | exporter.camera_entry(engine.camera_override, depsgraph)
    name, former_names = names.name_of(depsgraph.scene), names.former_names_of(depsgraph.scene)
    chosen = passes.chosen_passes(depsgraph.view_layer)
    size, samples = space.square_size(scene.render), scene.chiaro.samples
    time = space.seconds(scene)

    def draw(server: chiaro.Server) -> tuple[Any, chiaro.Frame]:
        connection.upload(server, connection.blobs_of(entries.values(), poses=True), job.uploaded)
        document = posed(connection.fetch(server, name, former_names)[0], entries)
        return document, server.scene(name).render(
            size, samples, time, document=document, encoding="channels",
            passes=list(dict.fromkeys(one.request for one in chosen)),
            on_progress=lambda share: setattr(job, "progress", share))

    job.progress = 0
    document, frame = job.call("Rendering", draw)
    for warning in (*exporter.warnings, *frame.warnings):
        engine.report({"WARNING"}, f"Chiaro: {warning}")
    has_ids = any(one.request in ("object", "material") for one in chosen)
    indices = passes.pass_indices(document, entries, exporter.owners) if has_ids else {}
    _deliver(engine, depsgraph, [passes.COMBINED, *chosen], frame, indices)


def _deliver(
    engine: Any, depsgraph: Any, chosen: list[passes.Pass], frame: chiaro.Frame,
    indices: dict[str, passes.Plane],
) -> None:
    """A border is cut from the whole frame, on whose height the size of lines depends."""
    settings, layer_name = depsgraph.scene_eval.render, depsgraph.view_layer.name
    size = space.frame_size(settings)
    for one in chosen[1:]:
        engine.add_pass(one.name, len(one.letters), one.letters, layer=layer_name)
    # Blender trims it to the border.
    result = engine.begin_result(0, 0, *size, layer=layer_name, view=engine.active_view_get())
    corner = (settings.border_min_x, settings.border_min_y) if settings.use_border else (0, 0)
    left, bottom = (int(np.float32(share) * np.float32(side)) for share, side in zip(corner, size))
    rows = slice(bottom, bottom + result.resolution_y)
    columns = slice(left, left + result.resolution_x)
    compat.write_passes(result.layers[0], {
        one.name: passes.plane_of(one, frame.channels, size, indices)[rows, columns]
        for one in chosen
    })
    engine.end_result(result)
