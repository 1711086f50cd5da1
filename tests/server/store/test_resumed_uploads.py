"""What the daemon keeps of an upload that was cut, for whom, and for how long."""

import queue

import grpc
import numpy as np
import pytest

from support.waiting import until

import chiaro
from chiaro.v1 import service_pb2

PART = 40_000


def image(seed=0):
    return chiaro.image_blob(np.random.default_rng(seed).integers(0, 256, (160, 160, 4), np.uint8))


class Attempt:
    """An open ResumeUpload call. `offset` is where the daemon wants it to go on."""

    def __init__(self, server, blob, **header):
        self._requests = queue.SimpleQueue()
        header = {"digest": chiaro.digest(blob), "size": len(blob)} | header
        self._requests.put(service_pb2.UploadBlobRequest(**header))
        self.call = server.stub.ResumeUpload(iter(self._requests.get, None))
        self.offset = next(self.call).received

    def send(self, data):
        self._requests.put(service_pb2.UploadBlobRequest(data=data))

    def finish(self, data):
        self.send(data)
        self._requests.put(None)
        return list(self.call)[-1].received


def held(daemon):
    return daemon.counters()["stored_blob_bytes"]


def refusal(work, *arguments, **options):
    with pytest.raises(grpc.RpcError) as caught:
        work(*arguments, **options)
    return caught.value.code().name, caught.value.details()


def abandon(server, blob):
    """Leaves the first PART bytes with the daemon."""
    code, message = refusal(Attempt(server, blob).finish, blob[:PART])
    assert code == "INVALID_ARGUMENT" and f"ended after {PART} of" in message


@pytest.mark.parametrize("first_call", ["cancelled", "still open"])
def test_an_upload_goes_on_where_it_stopped(start_daemon, first_call):
    daemon, blob = start_daemon(), image()
    server = daemon.connect()
    first = Attempt(server, blob)
    first.send(blob[:PART])
    until(lambda: held(daemon) == PART, "the first part")
    if first_call == "cancelled":
        first.call.cancel()
    assert server.missing([chiaro.digest(blob)])
    second = Attempt(daemon.connect(), blob)
    assert (first.offset, second.offset) == (0, PART)
    if first_call == "still open":
        first.send(blob[PART:PART + 100])
        until(lambda: held(daemon) == PART + 100, "the late piece")
    assert second.finish(blob[PART:]) == len(blob)
    assert server.download(chiaro.digest(blob)) == blob
    if first_call == "still open":
        assert first.finish(blob[PART + 100:]) == len(blob)
    assert held(daemon) == len(blob)
    until(lambda: daemon.counters()["open_uploads"] == 0, "the upload to be forgotten")


def test_a_part_is_its_users_alone(start_daemon):
    daemon, blob = start_daemon(), image()
    abandon(daemon.connect(user="ann"), blob)
    assert Attempt(daemon.connect(user="bob"), blob).offset == 0
    assert Attempt(daemon.connect(user="ann"), blob).offset == PART


def test_wrong_bytes_are_refused_and_forgotten(start_daemon):
    daemon, blob = start_daemon(), image()
    server = daemon.connect()
    refusal(Attempt(server, blob).finish, bytes(PART))
    waiting, wrong = Attempt(server, blob), Attempt(server, blob)
    assert "do not have the digest" in refusal(wrong.finish, blob[PART:])[1]
    assert held(daemon) == 0
    assert refusal(waiting.finish, blob[PART:])[0] == "ABORTED"
    assert Attempt(server, blob).finish(blob) == len(blob)


def test_bad_requests_are_refused(server):
    blob = image(99)
    assert "hex digits" in refusal(Attempt, server, blob, digest="../scenes.db")[1]
    assert "no data" in refusal(Attempt, server, blob, data=b"early")[1]
    assert "past the limit" in refusal(Attempt, server, blob, size=1 << 40)[1]
    assert "longer than" in refusal(Attempt(server, blob).finish, blob + b"more")[1]


def test_a_read_only_token_cannot_begin_one(start_daemon, tmp_path):
    (tmp_path / "tokens").write_text("reader-reader-reader read-only\n")
    daemon = start_daemon(
        "--token-file", tmp_path / "tokens", client={"token": "reader-reader-reader"})
    assert refusal(Attempt, daemon.connect(), image())[0] == "PERMISSION_DENIED"


def test_a_limited_token_gains_a_blob_only_by_sending_all_of_it(start_daemon, tmp_path):
    wide, limited = "wide-wide-wide-wide-wide", "limited-limited-limited"
    (tmp_path / "tokens").write_text(f"{wide} name=ann\n{limited} name=ann scenes=shot-*\n")
    daemon = start_daemon("--token-file", tmp_path / "tokens", client={"token": wide})
    blob = image()
    abandon(daemon.connect(), blob)
    server = daemon.connect(token=limited)
    attempt = Attempt(server, blob)
    daemon.connect().upload(blob)
    assert attempt.offset == 0 and server.missing([chiaro.digest(blob)])
    attempt.finish(blob)
    assert server.download(chiaro.digest(blob)) == blob


def test_only_the_newest_parts_are_kept(start_daemon):
    daemon = start_daemon()
    ann, blobs = daemon.connect(user="ann"), [image(seed) for seed in range(9)]
    for blob in blobs:
        abandon(ann, blob)
    assert held(daemon) == 8 * PART
    assert [Attempt(ann, blob).finish(blob[offset:]) for blob, offset in [
        (blobs[0], 0), (blobs[1], PART)]] == [len(blobs[0]), len(blobs[1])]
    for user in range(70):
        with daemon.connect(user=str(user)) as server:
            abandon(server, blobs[8])
    assert daemon.counters()["open_uploads"] == 64
    assert len(list((daemon.data / "blobs/incoming").iterdir())) == 64


def test_a_part_goes_after_the_grace_period_or_a_restart(start_daemon):
    brief, lasting = start_daemon("--blob-grace", 1), start_daemon()
    for daemon in (brief, lasting):
        abandon(daemon.connect(), image())
    until(lambda: held(brief) == 0, "the part to expire")
    assert held(lasting) == PART
    lasting.kill()
    assert held(lasting.start()) == 0
    for daemon in (brief, lasting):
        assert not list((daemon.data / "blobs/incoming").iterdir())


def test_parts_count_toward_the_quota_and_give_way_to_an_upload(start_daemon):
    probe = start_daemon().counters()["stored_scene_bytes"]
    daemon = start_daemon("--disk-quota", probe + len(image()) + PART // 2)
    server = daemon.connect()
    abandon(server, image(1))
    assert held(daemon) == PART
    server.upload(image(2))
    assert held(daemon) == len(image(2))
    assert refusal(Attempt, server, image(1))[0] == "RESOURCE_EXHAUSTED"
    assert daemon.counters()["open_uploads"] == 0
