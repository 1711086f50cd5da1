"""The page for Prometheus, read with Prometheus's own parser."""

import http.client
import re
import socket
import time
from pathlib import Path
from types import SimpleNamespace

import grpc
import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from calls import EXTENT, SIZE, RawView, ball_on, eventually, refused
from support import TIMEOUT

from chiaro.v1 import service_pb2_grpc


class Page:
    def __init__(self, daemon):
        self.port = int(re.search(r"metrics on 127.0.0.1:(\d+)", daemon.log())[1])

    def get(self, path):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT)
        connection.request("GET", path)
        with connection.getresponse() as response:
            return response.status, response.read().decode()

    def samples(self):
        status, text = self.get("/metrics")
        assert status == 200
        families = text_string_to_metric_families(text)
        return [sample for family in families for sample in family.samples]

    def __call__(self, metric, **labels):
        [value] = [s.value for s in self.samples() if (s.name, s.labels) == (metric, labels)]
        return value


@pytest.fixture
def watched(start_daemon):
    daemon = start_daemon("--metrics", "127.0.0.1:0", "--device", "software")
    return daemon, Page(daemon)


def test_the_figures_follow_the_work(watched):
    daemon, page = watched
    server = daemon.connect()
    scene = ball_on(server)
    assert page("chiaro_errors_total", code="INTERNAL") == 0
    frames = [scene.render(SIZE, samples=4, encoding="png") for _ in range(3)]
    with refused("INVALID_ARGUMENT"):
        scene.set({EXTENT: "wide"})
    with RawView(server, "ball") as view:
        view.latest()
        assert page("chiaro_open_views") == 1
    eventually(lambda: page("chiaro_open_views") == 0)

    drawn = sum(frame.info.render_seconds for frame in frames)
    assert page("chiaro_frame_seconds_sum", kind="batch") == pytest.approx(drawn)
    assert page("chiaro_frame_seconds_bucket", kind="batch", le="+Inf") == 3
    assert page("chiaro_queue_seconds_count", kind="quick") == 1
    assert page("chiaro_frame_seconds_count", kind="refining") == 1
    assert page("chiaro_encode_seconds_count", encoding="png") == page("chiaro_renders_total") == 3
    assert page("chiaro_calls_total", method="Render", code="OK") == 3
    assert page("chiaro_call_seconds_sum", method="Render") > drawn
    assert page("chiaro_calls_total", method="EditScene", code="INVALID_ARGUMENT") == 1
    assert page("chiaro_errors_total", code="INVALID_ARGUMENT") == 1
    for kind in ("geometry", "style"):
        assert 0 < page("chiaro_pass_seconds_total", **{"pass": kind}) < TIMEOUT
    assert page("chiaro_render_jobs") == page("chiaro_step_seconds") == 0
    assert page("chiaro_software") == 1
    assert page("chiaro_gpu_bytes") == daemon.counters()["gpu_bytes"] > 0
    assert page("chiaro_limit", name="views") == 64
    assert page("process_resident_memory_bytes") == pytest.approx(daemon.memory(), rel=0.2)


def test_clients_cannot_add_series(watched):
    daemon, page = watched

    def series_after(names):
        for name in names:
            server = daemon.connect(user=name)
            ball_on(server, name).render((8, 8), samples=1)
            with refused("UNIMPLEMENTED"):
                server.channel.unary_unary(f"/chiaro.v1.Chiaro/{name}")(b"", timeout=TIMEOUT)
        return [(sample.name, sample.labels) for sample in page.samples()]

    few = series_after(["first", "second"])
    assert series_after([f"user{number}" for number in range(10)]) == few
    assert "first" not in str(few)


def test_a_silent_or_mistaken_client_does_not_block_the_page(watched):
    _, page = watched
    with socket.create_connection(("127.0.0.1", page.port)):
        assert page.get("/")[0] == 404
    with socket.create_connection(("127.0.0.1", page.port)) as other:
        other.sendall(b"\x16\x03\x01 not HTTP")
    assert page.get("/metrics?any=query")[0] == 200


def test_the_manual_and_the_alerts_name_what_is_there(watched, root):
    daemon, page = watched
    ball_on(daemon.connect()).render((8, 8))
    present = {re.sub("_(bucket|sum|count)$", "", sample.name) for sample in page.samples()}
    present.add("chiaro_certificate_expiry_time_seconds")
    counters = {f"chiaro_{name}{end}" for name in daemon.counters() for end in ("", "_total")}

    def names_in(text):
        names = re.findall(r"\b(?:chiaro|process)_[a-z_]+", text)
        return {name.removesuffix("_bucket") for name in names}

    manual = (root / "docs/operations.md").read_text().partition("## Metrics")[2]
    assert present - counters <= names_in(manual.partition("\n## ")[0]) <= present
    [group] = yaml.safe_load((root / "deploy/prometheus/alerts.yml").read_text())["groups"]
    assert all(names_in(rule["expr"]) <= present for rule in group["rules"])


def test_no_port_is_open_unless_asked_for(start_daemon, watched):
    def ports(daemon):
        files = {link.readlink().name for link in Path(f"/proc/{daemon.pid}/fd").iterdir()}
        rows = [row.split() for row in Path("/proc/net/tcp").read_text().splitlines()]
        return [row for row in rows if f"socket:[{row[9]}]" in files]

    assert (len(ports(start_daemon())), len(ports(watched[0]))) == (0, 1)


def test_a_port_in_use_stops_the_start(watched, command):
    flags = ["--listen", "unix:socket", "--metrics", f"127.0.0.1:{watched[1].port}"]
    assert "in use" in command("chiarod")(*flags).error()


def test_none_of_the_daemons_own_threads_wakes_while_idle(start_daemon):
    daemon = start_daemon("--metrics", "127.0.0.1:0", "--hang-timeout", "1")
    with daemon.connect() as server:
        ball_on(server)
    # A bare channel, since the clients' keepalive pings must be answered.
    channel = grpc.insecure_channel(daemon.address)
    server = SimpleNamespace(stub=service_pb2_grpc.ChiaroStub(channel))

    def wakes():
        """gRPC's threads, which keep timers, have names of their own."""
        total = 0
        for task in Path(f"/proc/{daemon.pid}/task").iterdir():
            status = (task / "status").read_text()
            if status.startswith("Name:\tchiaro"):
                total += int(re.search(r"^voluntary_ctxt_switches:\s+(\d+)", status, re.M)[1])
        return total

    def sleeps_for_two_seconds():
        before = wakes()
        time.sleep(2)
        return wakes() == before

    with channel, RawView(server, "ball") as view:
        view.latest()
        Page(daemon).samples()
        time.sleep(1)
        assert any(sleeps_for_two_seconds() for _ in range(5))
