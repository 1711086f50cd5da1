"""One Blender in the background serves the tests that need no window, and one has a window."""

import uuid

import numpy as np
import pytest
from blender_process import Blender, Screen
from blender_studio import Studio
from PIL import Image
from support.daemon import Daemon
from support.proxy import Proxy


@pytest.fixture(scope="session")
def background(daemon, tmp_path_factory):
    with Blender(tmp_path_factory.mktemp("blender"), {"CHIARO_SERVER": daemon.address}) as running:
        yield running


@pytest.fixture
def name():
    """For a stored scene."""
    return f"blender-{uuid.uuid4().hex[:12]}"


@pytest.fixture
def blender(background, name):
    background("fresh(name=name)", name=name)
    return background


@pytest.fixture
def render(blender, tmp_path):
    """Runs any code, and gives the pixels of a final render."""
    def run(code="", **values):
        blender(code, **values)
        blender("render(file)", file=tmp_path / "frame.png")
        return np.asarray(Image.open(tmp_path / "frame.png").convert("RGBA")).astype(int)

    return run


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    with Daemon() as daemon, Proxy(daemon) as proxy, Screen((640, 480)) as screen:
        home = tmp_path_factory.mktemp("window")
        with Blender(home, {"CHIARO_SERVER": proxy.address}, screen) as blender:
            yield Studio(daemon, proxy, screen, blender)


@pytest.fixture
def studio(window, name):
    window.blender("for area in views(): area.spaces[0].shading.type = 'SOLID'")
    window.blender("addon('bridge')._before_loading(); fresh(name=name); go_live()", name=name)
    window.stored = window.server.scene(name)
    return window
