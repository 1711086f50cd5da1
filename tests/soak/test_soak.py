"""A short soak, and with --all the long one of tests/soak/run."""

import subprocess
from pathlib import Path

import pytest

from soak import ACTIONS, soak
from soak_verdict import MEBIBYTE, lost_edits, memory_growth
from support import SANITIZED

from chiaro import Change, Event

PATH = "lights.c0.position"


def test_a_short_soak():
    report = soak(24)
    assert report.problems == []
    assert all(report.counts[name] for name in [*ACTIONS, "frozen", "killed", "edits_checked"])
    # The caches are still filling, so this catches only a gross leak.
    assert SANITIZED or memory_growth(report.resident) < 96 * MEBIBYTE


@pytest.mark.release
def test_the_long_soak():
    done = subprocess.run([Path(__file__).with_name("run")], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def verdict(steps, acknowledged, end):
    history = {
        revision: Event(revision, "ann", (Change(PATH, [before], [after], None),), None)
        for revision, before, after in steps
    }
    journal = [
        {"scene": "a", "revision": revision, "user": "ann", "path": PATH, "after": [after]}
        for revision, after in acknowledged
    ]
    documents = {"a": {"lights": [{"name": "c0", "position": [end]}]}}
    return lost_edits(journal, {"a": history}, documents)


@pytest.mark.parametrize("steps, acknowledged, end, words", [
    ([(1, 0, 1), (2, 1, 2)], [(1, 1), (2, 2)], 2, None),
    ([(1, 0, 1)], [(1, 1), (2, 2)], 1, "not in the history"),
    ([(1, 0, 1), (2, 1, 3)], [(2, 2)], 3, "not in the history"),
    ([(1, 0, 1), (3, 1, 2)], [], 2, "gap"),
    ([(1, 0, 1), (2, 0, 2)], [], 2, "lost"),
    ([(1, 0, 2), (2, 2, 1)], [], 1, "twice or late"),
    ([(1, 0, 1), (2, 1, 2)], [], 1, "does not end"),
])
def test_the_verdict_sees_each_kind_of_loss(steps, acknowledged, end, words):
    problems = verdict(steps, acknowledged, end)
    assert [words in problem for problem in problems] == [True] * bool(words)


def test_the_verdict_tells_a_leak_from_warming_up():
    assert memory_growth([min(second, 20) for second in range(100)]) == 0
    assert memory_growth(list(range(100))) == 50
