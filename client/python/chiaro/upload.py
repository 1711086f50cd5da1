"""Uploads that outlast a cut link."""

from __future__ import annotations

import queue
import time
from collections.abc import Iterator
from typing import Any

from .channel import Channel
from .errors import Error
from .v1 import service_pb2

# Below this, starting again costs less than the round trip that asks where to resume.
_RESUMABLE_BYTES = 512 << 10
# The daemon's answers to pieces show that the link is alive, so even a slow link needs several
# pieces within the keepalive's time.
_PIECE_BYTES = 128 << 10
_RETRY_DELAY = 0.2


class Upload:
    def __init__(self, channel: Channel, digest: str, blob: bytes) -> None:
        self._channel, self._digest, self._blob = channel, digest, blob
        self._received = 0

    def run(self, retry_seconds: float) -> None:
        """Gives up once the link has been down for `retry_seconds` with no progress."""
        deadline = None
        while True:
            received = self._received
            try:
                if deadline is None or self._is_missing():
                    self._send()
                return
            except Error as error:
                if deadline is None or self._received > received:
                    deadline = time.monotonic() + retry_seconds
                if error.code != "UNAVAILABLE" or time.monotonic() >= deadline:
                    raise
            time.sleep(_RETRY_DELAY)

    def _is_missing(self) -> bool:
        """The link may have been cut between the last piece and the answer."""
        request = service_pb2.FindMissingBlobsRequest(digests=[self._digest])
        with self._channel.calling() as stub:
            return bool(stub.FindMissingBlobs(request).digests)

    def _send(self) -> None:
        try:
            if len(self._blob) >= _RESUMABLE_BYTES:
                return self._send_the_rest()
        except Error as error:
            # A daemon of release 0.1.0 takes only whole uploads.
            if error.code != "UNIMPLEMENTED":
                raise
        offsets: queue.SimpleQueue[int] = queue.SimpleQueue()
        offsets.put(0)
        with self._channel.calling() as stub:
            stub.UploadBlob(self._requests(offsets))

    def _send_the_rest(self) -> None:
        offsets: queue.SimpleQueue[int] = queue.SimpleQueue()
        with self._channel.calling() as stub:
            call = stub.ResumeUpload(self._requests(offsets))
            try:
                for progress in call:
                    offsets.put(progress.received)
                    self._received = max(self._received, progress.received)
            finally:
                call.cancel()
                # Ends gRPC's thread for the requests, if that is still waiting.
                offsets.put(len(self._blob))

    def _requests(self, offsets: queue.SimpleQueue[int]) -> Iterator[Any]:
        """The header, and then the data from the first of `offsets` on."""
        yield service_pb2.UploadBlobRequest(digest=self._digest, size=len(self._blob))
        for start in range(offsets.get(), len(self._blob), _PIECE_BYTES):
            yield service_pb2.UploadBlobRequest(data=self._blob[start:start + _PIECE_BYTES])
