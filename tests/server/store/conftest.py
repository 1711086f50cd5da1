import itertools
import shutil

import pytest


@pytest.fixture
def chiarod(command):
    """chiarod(FOLDER, "--check") runs it on a data folder, to its end."""
    return lambda data, *flags: command("chiarod")("--data", data, *flags)


@pytest.fixture
def restored(start_daemon, tmp_path):
    """A server on a copy of a backup, or of one of its earlier generations."""
    numbers = itertools.count()

    def restored(backup, generation=None):
        data = shutil.copytree(backup, tmp_path / f"restored{next(numbers)}")
        if generation:
            (data / "earlier" / generation.name).replace(data / "scenes.db")
        return start_daemon(data=data).connect()

    return restored
