"""Sixteen client processes against one daemon, while some of them are frozen or killed."""

import collections
import json
import os
import random
import re
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

import soak_client
from soak_client import SIZE, STILL, fingerprint, place_of, scene_of
from soak_verdict import lost_edits
from support import ROOT, TIMEOUT
from support.daemon import Daemon

CLIENTS = 16
# Small enough for the caches to fill early, and for blobs to be collected.
FLAGS = ["--asset-memory", "4M", "--gpu-memory", "32M", "--blob-grace", "60",
         "--trash-time", "60"]
ACTIONS = {
    "edit", "undo", "paint", "sculpt", "view", "render", "compare", "cancel", "stall", "copy",
}
SECONDS_BETWEEN_MISHAPS = 3


@dataclass
class Report:
    problems: list = field(default_factory=list)
    counts: collections.Counter = field(default_factory=collections.Counter)
    # The daemon's bytes, once a second.
    heap: list = field(default_factory=list)
    resident: list = field(default_factory=list)


def make_scenes(server):
    camera = {"position": [0, 0, 9], "target": [0, 0, 0], "ortho_height": 6}
    for name in {scene_of(number) for number in range(CLIENTS)}:
        members = [number for number in range(CLIENTS) if scene_of(number) == name]
        server.scene(name).put({
            "camera": camera,
            "lights": {"key": {"direction": [-1, 1, 1]}} | {
                f"c{number}": {"position": [0, 1, 5]} for number in members
            },
            "objects": {
                f"c{n}": {"model": "builtin:plane", "style": "toon", "translation": place_of(n)}
                for n in members
            },
        })
    server.scene(STILL).put({"objects": {"ball": {"model": "builtin:sphere", "style": "comics"}}})


class Crowd:
    """The client processes. One that is killed has a successor, whose `life` is one more."""

    def __init__(self, daemon, report):
        self.daemon, self.report = daemon, report
        self.rng = random.Random(1)
        self.lives = [0] * CLIENTS
        self.processes = [self.spawn(number) for number in range(CLIENTS)]
        self.thaw_at = {}

    def spawn(self, number):
        life, folder = self.lives[number], self.daemon.folder
        with open(folder / f"errors-{number}", "a") as errors:
            return subprocess.Popen(
                [sys.executable, soak_client.__file__, self.daemon.address, str(number), str(life),
                 folder / f"journal-{number}-{life}"],
                stdin=subprocess.PIPE, stderr=errors,
                env=os.environ | {"PYTHONPATH": str(ROOT / "tests")},
            )

    def cause_mishap(self):
        number = self.rng.choice([n for n in range(CLIENTS) if n not in self.thaw_at])
        process = self.processes[number]
        if self.report.counts["frozen"] <= self.report.counts["killed"]:
            self.report.counts["frozen"] += 1
            process.send_signal(signal.SIGSTOP)
            self.thaw_at[number] = time.monotonic() + self.rng.uniform(1, 10)
        elif process.poll() is None:
            self.report.counts["killed"] += 1
            process.kill()
            process.communicate()
            self.lives[number] += 1
            self.processes[number] = self.spawn(number)

    def thaw(self, now):
        for number in [number for number, due in self.thaw_at.items() if due <= now]:
            self.processes[number].send_signal(signal.SIGCONT)
            del self.thaw_at[number]

    def is_whole(self):
        return all(process.poll() is None for process in self.processes)

    def dismiss(self):
        self.thaw(float("inf"))
        for process in self.processes:
            process.stdin.close()
        for number, process in enumerate(self.processes):
            status = process.wait(TIMEOUT)
            errors = (self.daemon.folder / f"errors-{number}").read_text()
            if status != 0 or "Traceback" in errors:
                self.report.problems.append(f"client {number} ended with {status}: {errors}")

    def kill(self):
        for process in self.processes:
            process.kill()
            process.wait()


def read_journals(folder):
    """A line that a kill has cut short does not count."""
    texts = (file.read_text() for file in folder.glob("journal-*"))
    return [json.loads(line) for text in texts for line in text.split("\n")[:-1]]


def eventually(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.1)
    return condition()


def keep_busy(daemon, seconds, report, on_minute):
    crowd = Crowd(daemon, report)
    try:
        # The clock starts once every kind of work has been done, however slow the machine.
        eventually(lambda: not crowd.is_whole() or ACTIONS <= {
            entry.get("action") for entry in read_journals(daemon.folder)
        })
        for second in range(1, seconds + 1):
            if not crowd.is_whole() or not daemon.running:
                break
            time.sleep(1)
            report.heap.append(daemon.counters()["heap_bytes"])
            report.resident.append(daemon.memory())
            crowd.thaw(time.monotonic())
            if second % SECONDS_BETWEEN_MISHAPS == 0:
                crowd.cause_mishap()
            if second % 60 == 0:
                on_minute(second // 60, report.heap[-1], report.resident[-1])
        crowd.dismiss()
    finally:
        crowd.kill()


def held_by(daemon, server):
    """Asks over a lasting connection, since a new one would leave a socket open for a moment."""
    counters = server.status().counters
    held = collections.Counter(
        {name: counters[name] for name in ("open_views", "render_jobs", "work_bytes")}
    )
    for descriptor in Path(f"/proc/{daemon.pid}/fd").iterdir():
        with suppress(FileNotFoundError):
            held[re.sub(r":\[\d+\]", "", os.readlink(descriptor))] += 1
    return held


def soak(seconds, on_minute=lambda minute, heap, resident: None):
    report = Report()
    with Daemon(*FLAGS) as daemon, ExitStack() as subscriptions:
        server = daemon.connect()
        make_scenes(server)
        picture = fingerprint(server.scene(STILL).render(SIZE, 2))
        events = {name: {} for name in server.scenes() if name != STILL}
        for name, history in events.items():
            subscriptions.enter_context(server.scene(name).subscribe(
                on_event=lambda event, history=history: history.update({event.revision: event})
            ))
        eventually(lambda: all(events.values()))
        at_rest = held_by(daemon, server)

        keep_busy(daemon, seconds, report, on_minute)

        if not eventually(lambda: not held_by(daemon, server) - at_rest):
            left = held_by(daemon, server) - at_rest
            report.problems.append(f"the daemon still holds {dict(left)}")
        eventually(lambda: all(server.scenes()[name] in events[name] for name in events))
        subscriptions.close()
        report.counts.update({name: daemon.counters()[name] for name in (
            "edits", "renders", "view_frames", "evictions", "blobs_collected",
        )})
        documents = {name: server.scene(name).get() for name in events}
        if daemon.counters()["gl_errors"]:
            report.problems.append("a GL call has failed")
        daemon.kill()
        server = daemon.start().connect()
        if documents != {name: server.scene(name).get() for name in events}:
            report.problems.append("the scenes differ after a restart")
        for name in events:
            server.scene(name).render(SIZE, 1)

        journal = read_journals(daemon.folder)
        acknowledged = [entry for entry in journal if "revision" in entry]
        report.counts.update(entry["action"] for entry in journal if "action" in entry)
        report.counts["edits_checked"] = len(acknowledged)
        report.problems += lost_edits(acknowledged, events, documents)
        if {entry["picture"] for entry in journal if "picture" in entry} != {picture}:
            report.problems.append("a scene that nobody edits gave different pictures")
        report.problems += [line for line in daemon.log().splitlines() if " error: " in line]
    return report
