import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gltf_writer import Gltf
from imported import Imported
from support import TIMEOUT

FRONT = {"position": [0, 0, 5], "target": [0, 0, 0], "ortho_height": 2}
UNLIT = [{"base_color": 1}]


@pytest.fixture(scope="session")
def blender():
    """Runs a script of this folder in Blender, with arguments."""
    if not shutil.which("blender"):
        pytest.skip("Blender is not installed")

    def run(script, *arguments):
        done = subprocess.run(
            ["blender", "-b", "--factory-startup", "--python-exit-code", "1",
             "-P", Path(__file__).with_name(script), "--", *arguments],
            capture_output=True, text=True, timeout=TIMEOUT,
        )
        assert done.returncode == 0, done.stdout + done.stderr
    return run


@pytest.fixture(scope="session")
def exported(blender, tmp_path_factory):
    """The folder of files that blender_export.py writes."""
    folder = tmp_path_factory.mktemp("exported")
    blender("blender_export.py", folder)
    return folder


@pytest.fixture(scope="session")
def truth(exported):
    return json.loads((exported / "truth.json").read_text())


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes under a name, and gives the path."""
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path
    return write_file


@pytest.fixture
def gltf():
    return Gltf()


@pytest.fixture
def load(gltf, write):
    """Imports the test's `gltf` as it stands."""
    return lambda: Imported(write("model.glb", gltf.binary()))


@pytest.fixture
def draw(cli, tmp_path):
    """Renders a model at one sample a pixel, by default unlit and with ±1 filling the frame.

    With `layers=None` it keeps its own styles. Further keywords are fields of its object.
    """
    def render(model, size=32, time=0, camera=FRONT, layers=UNLIT, top=None, **fields):
        scene = {"version": 1, "camera": camera, "objects": {"it": {"model": str(model), **fields}}}
        if layers is not None:
            scene["styles"] = {"test": {"layers": layers}}
            scene["objects"]["it"]["style"] = "test"
        (tmp_path / "drawn.json").write_text(json.dumps(scene | (top or {})))
        cli("render", "drawn.json", "-o", "drawn.png", "--size", f"{size}x{size}", "--samples", 1,
            "--time", time).ok()
        return np.array(Image.open(tmp_path / "drawn.png").convert("RGBA")).astype(int)
    return render
