"""What the daemon's tests share: raw streams, and checks of refusals."""

import queue
import threading
import time
from contextlib import contextmanager

import grpc
import numpy as np
import pytest

from support import TIMEOUT

import chiaro
from chiaro.v1 import service_pb2

EXTENT = "styles.paint.layers.lit.primitive.extent"
SIZE = (96, 64)


def ball_scene():
    layers = [
        {"name": "base", "color": "#203050"},
        {"name": "lit", "color": "#ffcc66", "primitive": {"extent": 40, "cutoff": 0}},
    ]
    return {
        "camera": {"position": [0, 0, 5], "target": [0, 0, 0]},
        "lights": {"key": {"direction": [-1, 1, 1]}},
        "styles": {"paint": {"layers": layers}},
        "objects": {"ball": {"model": "builtin:sphere", "style": "paint"}},
    }


def ball_on(server, name="ball"):
    scene = server.scene(name)
    scene.put(ball_scene())
    return scene


@contextmanager
def refused(code, text=""):
    """Expects a failure from the Python client or from a bare stub."""
    with pytest.raises((chiaro.Error, grpc.RpcError)) as caught:
        yield caught
    error = caught.value
    if isinstance(error, grpc.RpcError):
        error = chiaro.Error(error.details(), error.code().name)
    assert error.code == code and text in error.message, f"{error.code}: {error.message}"


def eventually(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def sets(values):
    return [edit.set for edit in chiaro.Batch().set(values).edits]


def settings(size=SIZE, **fields):
    return {"width": size[0], "height": size[1], **fields}


class RawView:
    """A View call that does nothing by itself: it reads and acknowledges only when told to."""

    def __init__(self, server, scene, **first):
        self.requests = queue.SimpleQueue()
        self.sequence = 0
        self.replies = []
        self.send(scene=scene, **({"settings": settings()} | first))
        self.call = server.stub.View(iter(self.requests.get, None))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.call.cancel()
        self.requests.put(None)

    def send(self, **fields):
        self.sequence += 1
        self.requests.put(service_pb2.ViewRequest(sequence=self.sequence, **fields))
        return self.sequence

    def acknowledge(self, number):
        self.requests.put(service_pb2.ViewRequest(received_frame=number))

    def frame(self):
        info, chunks = None, []
        while info is None or sum(map(len, chunks)) < info.data_size:
            response = next(self.call)
            if response.HasField("reply"):
                assert not response.reply.frame_failed, response.reply.error
                self.replies.append(response.reply)
                continue
            info = info or response.frame.info
            chunks.append(response.frame.data)
        return chiaro.Frame(info, np.frombuffer(b"".join(chunks), np.uint8))

    def latest(self):
        """The refined frame that shows the last request."""
        while True:
            frame = self.frame()
            if frame.info.refined and frame.info.sequence == self.sequence:
                return frame

    def reply(self):
        while not self.replies:
            response = next(self.call)
            if response.HasField("reply"):
                return response.reply
        return self.replies.pop(0)


@contextmanager
def running(work):
    """Runs work(stop) on a thread for the length of the block, and passes on its failure."""
    stop, failures = threading.Event(), []

    def guarded():
        try:
            work(stop)
        except BaseException as failure:
            failures.append(failure)

    thread = threading.Thread(target=guarded)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
    if failures:
        raise failures[0]
