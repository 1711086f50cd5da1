"""Fixtures for every test. They run the programs in build/, or in CHIARO_BUILD."""

import os
import signal
import uuid
from contextlib import ExitStack
from pathlib import Path

import pytest

from support import BUILD, ROOT
from support.daemon import Daemon
from support.programs import Command

# A shell's background job ignores Ctrl-C, and the programs that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run what only a release needs")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--all"):
        left_out = [one for one in items if one.get_closest_marker("release")]
        config.hook.pytest_deselected(items=left_out)
        items[:] = [one for one in items if one not in left_out]


@pytest.fixture(scope="session")
def root():
    """The repository."""
    return ROOT


@pytest.fixture(scope="session")
def build():
    return BUILD


@pytest.fixture(scope="session")
def assets():
    """The folder of third-party models and images that CHIARO_ASSETS names."""
    folder = os.environ.get("CHIARO_ASSETS")
    if not folder:
        pytest.skip("CHIARO_ASSETS is not set")
    assert Path(folder).is_dir(), f"CHIARO_ASSETS names no folder: {folder}"
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def daemon():
    """The daemon that tests share. Those that stop or starve one use `start_daemon`."""
    with Daemon() as shared:
        yield shared


@pytest.fixture
def start_daemon():
    """Starts further daemons for one test; takes the arguments of `Daemon`."""
    with ExitStack() as stack:
        yield lambda *flags, **options: stack.enter_context(Daemon(*flags, **options))


@pytest.fixture(scope="session")
def server(daemon):
    """A `chiaro.Server` on the shared daemon."""
    return daemon.connect()


@pytest.fixture
def scene(server):
    """An empty stored scene with a name of its own, on the shared daemon."""
    fresh = server.scene(f"test-{uuid.uuid4().hex[:12]}")
    fresh.put({})
    return fresh


@pytest.fixture
def command(tmp_path, tmp_path_factory):
    """command("chiaro-import") is that program as a `Command`, working in `tmp_path`."""
    home = tmp_path_factory.mktemp("home")
    return lambda name, env=None: Command(name, tmp_path, home, env)


@pytest.fixture
def cli(command, daemon):
    """Runs `chiaro` against the shared daemon: cli("status").ok(), cli("get").error(2)."""
    return command("chiaro", {"CHIARO_SERVER": daemon.address})


@pytest.fixture
def lone_cli(command):
    """Runs `chiaro` with no server named. Give it an INPUT or --server, never the default port."""
    return command("chiaro")
