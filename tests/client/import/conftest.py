import json
import shutil
import subprocess
from pathlib import Path

import pytest

from gltf_writer import Gltf
from imported import Imported
from support import TIMEOUT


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
