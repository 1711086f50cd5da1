"""Uploads, downloads and the collection of unused blobs."""

import hashlib
import io
import os
import queue

import grpc
import numpy as np
import pytest
from PIL import Image

from stored import eventually
from support import meshes

import chiaro
from chiaro.v1 import asset_pb2, service_pb2


def digest_of(blob):
    return "sha256:" + hashlib.sha256(blob).hexdigest()


def mesh(seed):
    return chiaro.mesh_blob(**meshes.bumpy_torus(200, seed))


def model_of(mesh_digest, image_digest):
    model = {
        "meshes": [mesh_digest],
        "materials": [{"name": "skin", "base_color_map": {"image": image_digest}}],
        "nodes": [{"name": "body", "mesh": 0, "materials": [0]}],
    }
    return asset_pb2.Asset(model=model).SerializeToString()


def missing(server, *digests):
    request = service_pb2.FindMissingBlobsRequest(digests=digests)
    return list(server.stub.FindMissingBlobs(request).digests)


def file_of(daemon, digest):
    return daemon.data / "blobs" / digest.removeprefix("sha256:")


def test_a_large_blob_comes_back_after_a_kill(start_daemon):
    daemon = start_daemon()
    blob = chiaro.image_blob(np.random.default_rng(1).integers(0, 256, (1100, 1100, 4), np.uint8))
    digest = daemon.connect().upload(blob)
    daemon.kill()
    server = daemon.start().connect()
    assert missing(server, digest, digest_of(b"other")) == [digest_of(b"other")]
    assert server.download(digest) == blob
    assert daemon.counters()["stored_blob_bytes"] == len(blob)


@pytest.mark.parametrize(
    "mode, kind, options",
    [
        ("1", "png", {}),
        ("P", "png", {"transparency": 0}),
        ("LA", "png", {}),
        ("I", "png", {}),
        ("L", "jpeg", {}),
        ("RGB", "jpeg", {"progressive": True}),
        ("CMYK", "jpeg", {}),
    ],
)
def test_image_files_of_every_kind_are_taken(server, mode, kind, options):
    file = io.BytesIO()
    Image.linear_gradient("L").convert(mode).save(file, kind, **options)
    assert missing(server, server.upload(file.getvalue())) == []
    with pytest.raises(chiaro.Error, match="damaged"):
        server.upload(file.getvalue()[:-20])


@pytest.mark.parametrize(
    "fields, code",
    [
        ({"digest": digest_of(b"other")}, "INVALID_ARGUMENT"),
        ({"digest": "sha256:../../scenes.db"}, "INVALID_ARGUMENT"),
        ({"size": 10}, "INVALID_ARGUMENT"),
        ({"size": 10**6}, "INVALID_ARGUMENT"),
        ({"size": 2**64 - 1}, "RESOURCE_EXHAUSTED"),
        ({"data": b"junk", "size": 4, "digest": digest_of(b"junk")}, "INVALID_ARGUMENT"),
        ({"data": b"", "size": 0, "digest": digest_of(b"")}, "INVALID_ARGUMENT"),
    ],
)
def test_a_bad_upload_leaves_nothing(daemon, server, fields, code):
    blob = mesh(0.123)
    before = daemon.counters()["stored_blob_bytes"]
    request = {"digest": digest_of(blob), "size": len(blob), "data": blob} | fields
    with pytest.raises(grpc.RpcError) as caught:
        server.stub.UploadBlob(iter([service_pb2.UploadBlobRequest(**request)]))
    assert caught.value.code().name == code
    assert not file_of(daemon, digest_of(blob)).exists()
    assert not list(daemon.data.glob("blobs/incoming/*"))
    assert daemon.counters()["stored_blob_bytes"] == before


def test_every_truncation_of_a_mesh_is_refused(server):
    blob = chiaro.mesh_blob(np.eye(3), [[0, 1, 2]], normals=np.eye(3))
    for size in range(len(blob)):
        with pytest.raises(chiaro.Error) as caught:
            server.upload(blob[:size])
        assert caught.value.code == "INVALID_ARGUMENT"


def test_a_model_needs_its_parts_first(server):
    with pytest.raises(chiaro.Error) as caught:
        server.upload(model_of(digest_of(b"a mesh"), digest_of(b"an image")))
    assert caught.value.code == "FAILED_PRECONDITION"
    with pytest.raises(chiaro.Error) as caught:
        server.download(digest_of(b"a mesh"))
    assert caught.value.code == "NOT_FOUND"


def test_an_upload_that_is_cut_off_is_cleared_away(start_daemon):
    daemon = start_daemon()
    for ending in ("cancel", "kill"):
        parts = queue.SimpleQueue()
        parts.put(service_pb2.UploadBlobRequest(digest=digest_of(b""), size=100, data=b"half"))
        call = daemon.connect().stub.UploadBlob
        call = call.func.future(iter(parts.get, None), **call.keywords)
        eventually(lambda: daemon.counters()["stored_blob_bytes"] == 4)
        if ending == "kill":
            daemon.kill()
            daemon.start()
        call.cancel()
        parts.put(None)
        eventually(lambda: daemon.counters()["stored_blob_bytes"] == 0)
        assert not list(daemon.data.glob("blobs/incoming/*"))


def test_collection_keeps_what_scenes_history_models_and_views_use(start_daemon):
    daemon = start_daemon("--blob-grace", "2")
    server = daemon.connect()
    scene = server.scene("s")
    parts = server.upload(mesh(0)), server.upload(chiaro.image_blob(np.zeros((2, 2), np.uint8)))
    model = server.upload(model_of(*parts))
    scene.put({"objects": {"a": {"model": model, "style": "minimal"}}})
    replaced = server.upload(mesh(1))
    scene.set({"objects.a.model": replaced})
    scene.set({"objects.a.model": model})
    with scene.view((8, 8), samples=1) as view:
        viewed = server.upload(mesh(2))
        view.override({"objects.a.model": viewed})
        view.frame()
        unused = server.upload(mesh(3))
        eventually(lambda: not file_of(daemon, unused).exists())
        assert all(file_of(daemon, kept).exists() for kept in (*parts, model, replaced, viewed))
    eventually(lambda: not file_of(daemon, viewed).exists())

    # The daemon may still have it decoded, but a scene that counted on that would not last.
    with pytest.raises(chiaro.Error) as caught:
        scene.set({"objects.a.model": unused})
    assert (caught.value.code, caught.value.path) == ("FAILED_PRECONDITION", "objects.a.model")
    scene.undo()
    scene.delete_for_good()
    eventually(lambda: daemon.counters()["stored_blob_bytes"] == 0)
    assert os.listdir(daemon.data / "blobs") == ["incoming"]


def test_asking_for_a_blob_starts_its_grace_period_anew(start_daemon):
    daemon = start_daemon()
    server = daemon.connect()
    wanted, forgotten = server.upload(mesh(0)), server.upload(mesh(1))
    for digest in (wanted, forgotten):
        os.utime(file_of(daemon, digest), (0, 0))
    assert missing(server, wanted) == []
    daemon.restart()
    eventually(lambda: daemon.counters()["blobs_collected"] == 1)
    assert missing(daemon.connect(), wanted, forgotten) == [forgotten]


def test_a_blob_damaged_on_disk_is_reported_and_can_be_sent_again(start_daemon):
    daemon = start_daemon()
    server = daemon.connect()
    part, image = server.upload(mesh(0)), server.upload(chiaro.image_blob(np.ones((2, 2), "u1")))
    model = server.upload(model_of(part, image))
    server.scene("s").put({"objects": {"a": {"model": model, "style": "minimal"}}})
    before = server.scene("s").render((32, 32)).data
    file_of(daemon, part).write_bytes(mesh(1))
    server = daemon.restart().connect()
    with pytest.raises(chiaro.Error, match="damaged"):
        server.scene("s").render((32, 32))
    assert missing(server, model, part, image) == [model, part]
    server.upload(mesh(0))
    assert server.scene("s").render((32, 32)).data == before


def test_paint_keeps_the_parts_of_the_model_that_it_was_made_on(start_daemon):
    daemon = start_daemon()
    server = daemon.connect()
    parts = server.upload(mesh(0)), server.upload(chiaro.image_blob(np.zeros((2, 2), np.uint8)))
    paint = asset_pb2.Asset(offsets={"model": server.upload(model_of(*parts))})
    keys = [{"offsets": server.upload(paint.SerializeToString())}]
    server.scene("s").put({"objects": {"a": {"model": "builtin:plane", "style": "unlit", "paint": [
        {"style": "unlit", "layer": "gone", "keys": keys}]}}})
    server.upload(mesh(1))
    for file in daemon.data.glob("blobs/*"):
        os.utime(file, (0, 0))
    daemon.restart()
    eventually(lambda: daemon.counters()["blobs_collected"] > 0)
    assert missing(daemon.connect(), *parts) == []
    assert daemon.connect().scene("s").set({"objects.a.scale": 2}).revision == 2
