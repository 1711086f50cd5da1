"""The cases in tests/vectors, which the C++ client passes too."""

import json

import pytest
from google.protobuf.json_format import ParseDict

from support import ROOT

from chiaro import paths
from chiaro.errors import from_reply
from chiaro.v1 import frame_pb2, service_pb2
from chiaro.view_log import ViewLog


def each(file, kind):
    cases = json.loads((ROOT / "tests/vectors" / file).read_text())[kind]
    assert cases
    return pytest.mark.parametrize("case", cases, ids=[case.get("name") for case in cases])


def canonical(path):
    return paths.path(*paths.segments(path))


@each("paths.json", "joined")
def test_parts_are_joined(case):
    assert paths.path(*case["parts"]) == case["path"]


@each("paths.json", "spellings")
def test_spellings_agree(case):
    assert canonical(case["written"]) == case["canonical"]


@each("paths.json", "nesting")
def test_nesting(case):
    inner, outer = paths.segments(case["inner"]), paths.segments(case["outer"])
    assert paths.is_at_or_under(inner, outer) == case["is_at_or_under"]


def summary_of(request):
    return " ".join([
        str(request.sequence),
        *(f"{canonical(one.path)}={one.value.number_value:g}" for one in request.overrides),
        *(f"vertices:{one.object}" for one in request.vertices),
        *(f"drop:{path}" for path in request.drop_overrides),
        *(["commit"] if request.commit else []),
    ])


def reopens_after(log, reply):
    if reply.code and log.is_opening(reply.sequence):
        log.drop_at_fault(from_reply(reply))
        return True
    log.note_reply(reply.sequence, reply.code != 0)
    return False


@each("view_logs.json", "cases")
def test_view_logs(case):
    log = ViewLog("shot", frame_pb2.RenderSettings(), [])
    for step in case["steps"]:
        if "add" in step:
            log.add(ParseDict(step["add"], service_pb2.ViewRequest()))
        elif "frame" in step:
            info = ParseDict(step["frame"], frame_pb2.FrameInfo())
            log.note_frame(info.sequence, info.dropped_overrides)
        elif "reply" in step:
            reply = ParseDict(step["reply"], service_pb2.ViewResponse.Reply())
            assert reopens_after(log, reply) == step["reopens"]
        elif "reconnect" in step:
            log.rewind()
        else:
            sent = []
            while log.has_unsent():
                sent.append(summary_of(log.take_unsent()))
            assert sent == step["sends"]
