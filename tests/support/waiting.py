"""Waiting for a condition rather than for a time, which holds on a busy machine too."""

import time

from support import TIMEOUT


def until(condition, what):
    """Waits for a true value, and gives it. `what` names it, or is a function that does."""
    deadline = time.monotonic() + TIMEOUT
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out: {what() if callable(what) else what}"
        time.sleep(0.05)
    return value
