"""A thread that shows Blender's changes at once, and stores its edits when they pause."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable

from ..access import Access
from ..client import chiaro, scene_pb2
from ..entries import IDENTITIES, Changes, Entries, Key
from . import connection
from .differences import scene_changes
from .document import has_additions, to_store
from .record import read_record
from .renames import objects_in
from .stream import Stream

_DEBOUNCE_SECONDS = 0.5
_RETRY_SECONDS = 1.0
# After this long, the daemon may have collected an uploaded blob that no stored scene uses.
_UPLOAD_MEMORY_SECONDS = 300


class Link:
    """No public method waits for the network. It calls `notify` when its state may be new."""

    def __init__(
        self, access: Access, name: str, former_names: tuple[str, ...], moves: bool,
        notify: Callable[[], None],
    ) -> None:
        """A new scene starts as a copy of a former name's. `moves` deletes the first of those."""
        self.access, self.name, self._notify = access, name, notify
        self._former_names, self._moves = former_names, moves
        self.address = ""
        self.status: chiaro.Status | None = None
        self.published = False
        self.problem = ""
        self.streams: tuple[Stream, ...] = ()

        self._lock = threading.Lock()
        self._woken = threading.Event()
        self._pending: Changes = {}
        self._time = 0.0
        self._edited: set[Key] = set()
        self._edited_at = 0.0
        self._busy = True
        self._unpublish = self._closed = self._discard = False

        # Only the link's thread uses the rest.
        self._entries: Entries = {}
        self._stored_entries: Entries = {}
        self._stored, self._revision = scene_pb2.Scene(), 0
        self._uploaded: set[str] = set()
        self._uploaded_since = 0.0
        self._shown: set[Stream] = set()
        self._thread = threading.Thread(target=self._run, name="chiaro blender", daemon=True)

    @property
    def is_idle(self) -> bool:
        """Whether all has been sent and stored."""
        return not (self._pending or self._edited or self._busy or self._woken.is_set())

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def wake(self) -> None:
        self._woken.set()

    def push(self, changes: Changes, seconds: float, is_edit: bool) -> None:
        """Edits are stored; other changes come from playback and are only shown."""
        with self._lock:
            self._pending |= changes
            self._time = seconds
            if is_edit and changes:
                self._edited |= changes.keys()
                self._edited_at = time.monotonic()
        # The thread starts with the first changes, which are the whole scene.
        if self._thread.ident is None:
            self._thread.start()
        self.wake()

    def unpublish(self) -> None:
        self._unpublish = True
        self.wake()

    def close(self, discard: bool) -> None:
        """`discard` deletes the stored scene, unless something has been added to it there."""
        self._closed, self._discard = True, discard
        self.wake()

    def join(self, seconds: float) -> None:
        if self.is_running:
            self._thread.join(seconds)

    def _run(self) -> None:
        while not self._closed:
            try:
                if self.streams or self._edited or self._unpublish:
                    with connection.connect(self.access) as server:
                        self._run_connected(server)
            except chiaro.Error as error:
                self.problem = connection.explain(error)
            except Exception as error:
                logging.getLogger("chiaro").exception("the link to the daemon failed")
                self.problem = f"The add-on failed: {error!r}"
            self.status = None
            for stream in self._shown:
                stream.close()
            self._notify()
            if not self._closed:
                time.sleep(_RETRY_SECONDS)

    def _run_connected(self, server: chiaro.Server) -> None:
        self._busy = True
        self.address, self.status = server.address, server.status()
        self._notify()
        self._uploaded.clear()
        self._stored_entries = {}
        self._take_pending()
        self._fetch(server)
        moves = self._moves and not self._revision
        if moves and read_record(self._stored).published:
            self._store_as_fetched(server)
        self._store(server)
        if moves and server.scene(self._former_names[0]).exists():
            server.scene(self._former_names[0]).delete()
        is_reset = True
        while not self._closed:
            self._woken.clear()
            self._step(server, is_reset)
            self._busy = is_reset = False
            self._notify()
            due = self._edited_at + _DEBOUNCE_SECONDS - time.monotonic()
            self._woken.wait(max(due, 0.01) if self._edited else None)
            self._busy = True
        self._take_pending()
        self._fetch(server)
        if self._discard and self._revision and not has_additions(self._stored):
            self._delete_unsaved(server.scene(self.name))
        elif self._edited:
            self._store(server)

    @staticmethod
    def _delete_unsaved(scene: chiaro.Scene) -> None:
        try:
            scene.delete_for_good()
        except chiaro.Error as error:
            # Others have edited it, or the daemon has restarted and no longer knows whose it is.
            if error.code != "PERMISSION_DENIED":
                raise
            scene.delete()

    def _step(self, server: chiaro.Server, is_reset: bool) -> None:
        streams = self.streams
        for stream in self._shown.difference(streams):
            stream.close()
        self._shown = set(streams)
        for stream in streams:
            if stream.failure is not None:
                raise stream.failure
        if any(stream.newest_revision > self._revision for stream in streams):
            self._fetch(server)
            is_reset = True
        changes, seconds = self._take_pending()
        self._show(server, None if is_reset else changes, seconds)
        is_due = self._edited and time.monotonic() >= self._edited_at + _DEBOUNCE_SECONDS
        if (is_due and not self._pending or self._unpublish) and self._store(server):
            self._show(server, None, seconds)

    def _take_pending(self) -> tuple[Changes, float]:
        with self._lock:
            changes, self._pending, seconds = self._pending, {}, self._time
        for key, entry in changes.items():
            if entry is None:
                self._entries.pop(key, None)
            else:
                self._entries[key] = entry
        return changes, seconds

    def _upload(self, server: chiaro.Server, entries: Changes | Entries, poses: bool) -> None:
        if time.monotonic() > self._uploaded_since + _UPLOAD_MEMORY_SECONDS:
            self._uploaded, self._uploaded_since = set(), time.monotonic()
        blobs = connection.blobs_of(filter(None, entries.values()), poses)
        connection.upload(server, blobs, self._uploaded)

    def _show(self, server: chiaro.Server, changes: Changes | None, seconds: float) -> None:
        self._upload(server, self._entries if changes is None else changes, poses=False)
        scene = server.scene(self.name)
        for stream in self._shown:
            stream.show(scene, self._stored, self._entries, changes, seconds, self.wake)

    def _fetch(self, server: chiaro.Server) -> None:
        self._stored, self._revision = connection.fetch(server, self.name, self._former_names)
        self.published = bool(self._revision) and read_record(self._stored).published

    def _entries_to_store(self, edited: set[Key]) -> Entries:
        """Objects that only playback has moved or deformed stay as they were stored."""
        def others(entries: Entries) -> set[Key]:
            return {key for key in entries if key[0] != "objects"}

        if others(self._entries) != others(self._stored_entries):
            return dict(self._entries)
        # A name that now stands for another object, or for none, counts as edited.
        then, now = (one[IDENTITIES].message for one in (self._stored_entries, self._entries))
        if changed := {name for name, _ in then.items() ^ now.items()}:
            edited = edited | {
                key for entries, known in ((self._stored_entries, then), (self._entries, now))
                for key in entries if changed.intersection(objects_in(key[1], known))
            }
        objects = {
            key: entry for key, entry in self._stored_entries.items()
            if key[0] == "objects" and key not in edited
        }
        return objects | {
            key: entry for key, entry in self._entries.items()
            if key[0] != "objects" or key in edited
        }

    def _store(self, server: chiaro.Server) -> bool:
        """True if the views must start again, as when someone else has changed the scene."""
        with self._lock:
            # Edits that are still pending are not among the entries yet, so they stay marked.
            edited, self._edited = self._edited, self._edited & self._pending.keys()
        unpublish, self._unpublish = self._unpublish, False
        entries = dict(self._entries) if unpublish else self._entries_to_store(edited)
        self.problem, is_reset = "", unpublish
        while unpublish or not self.published:
            try:
                is_reset |= self._write(server, entries)
                break
            except chiaro.Error as error:
                if error.code == "ABORTED":
                    self._fetch(server)
                    is_reset = True
                elif error.code == "INVALID_ARGUMENT":
                    self._refuse(server, error)
                    break
                else:
                    raise
        return is_reset

    def _refuse(self, server: chiaro.Server, error: chiaro.Error) -> None:
        self.problem, self._stored_entries = connection.explain(error), {}
        if not self._revision:
            # Views need some scene, to show the one in Blender once it is put right.
            self._store_as_fetched(server)

    def _store_as_fetched(self, server: chiaro.Server) -> None:
        server.scene(self.name).edit(chiaro.Batch().replace(self._stored), expected_revision=0)
        self._fetch(server)

    def _write(self, server: chiaro.Server, entries: Entries) -> bool:
        """True if it has removed something, which the views' overrides could bring back."""
        self._upload(server, entries, poses=True)
        gone: list[str] = []
        document, batch = to_store(self._stored, entries), chiaro.Batch()
        if self._revision:
            values, gone = scene_changes(self._stored, document)
            for path in gone:
                batch.remove(path)
            batch.set(values)
        else:
            batch.replace(document)
        if len(batch):
            result = server.scene(self.name).edit(batch, expected_revision=self._revision)
            self._stored, self._revision = document, result.revision
        self._stored_entries, self.published = entries, False
        return bool(gone)
