"""Many clients doing everything at once, and leaving at any moment."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import grpc

from calls import EXTENT, RawView, ball_on, eventually, sets, settings

import chiaro
from chiaro.v1 import service_pb2

EXPECTED = {"NOT_FOUND", "ABORTED", "FAILED_PRECONDITION", "ALREADY_EXISTS", "INVALID_ARGUMENT"}


def act(server, rng):
    scene = server.scene(rng.choice("ab"))

    def look():
        with RawView(server, scene.name, received_frame=rng.choice([None, 0])) as view:
            for value in range(rng.randrange(5)):
                view.send(overrides=sets({EXTENT: value}), commit=rng.random() < 0.3)
            if rng.random() < 0.7:
                view.frame()

    def abandon(call):
        time.sleep(rng.uniform(0, 0.01))
        call.cancel()

    request = service_pb2.RenderRequest(scene=scene.name, settings=settings((700, 700)))
    actions = [
        look,
        look,
        scene.undo,
        scene.redo,
        scene.delete,
        lambda: ball_on(server, scene.name),
        lambda: ball_on(server, scene.name),
        lambda: scene.copy(rng.choice("ab")),
        lambda: scene.set({EXTENT: rng.uniform(0, 80)}, gesture="drag"),
        lambda: scene.render((16, 16), samples=1),
        lambda: abandon(server.stub.Render(request)),
        lambda: abandon(server.stub.WatchScene(service_pb2.WatchSceneRequest(scene=scene.name))),
    ]
    try:
        rng.choice(actions)()
    except chiaro.Error as error:
        assert error.code in EXPECTED, error.message
    except grpc.RpcError as error:
        assert error.code().name in EXPECTED, error.details()


def test_nothing_is_left_held_and_the_disk_agrees_with_memory(start_daemon):
    daemon = start_daemon()

    def client(seed):
        rng = random.Random(seed)
        for _ in range(4):
            with daemon.connect(user=str(seed % 3)) as server:
                for _ in range(30):
                    act(server, rng)

    def documents():
        server = daemon.connect()
        return {name: server.scene(name).get() for name in server.scenes()}

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(client, range(6)))
    held = ("open_views", "render_jobs", "work_bytes")
    eventually(lambda: not any(daemon.counters()[name] for name in held))
    assert daemon.counters()["view_frames"] > 0
    before = documents()
    daemon.restart()
    assert documents() == before
    assert " error: " not in daemon.log()
