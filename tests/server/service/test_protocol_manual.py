"""docs/protocol.md's example runs as printed."""

import re
import subprocess
import sys

from PIL import Image

from support import TIMEOUT
from support.programs import environment


def test_the_first_picture(start_daemon, root, build, tmp_path):
    [example] = re.findall(r"```python\n(.*?)```", (root / "docs/protocol.md").read_text(), re.S)
    subprocess.run(
        [sys.executable, "-c", example, start_daemon().address],
        cwd=tmp_path,
        env=environment(tmp_path, {"PYTHONPATH": build / "python"}),
        timeout=TIMEOUT,
        check=True,
    )
    picture = Image.open(tmp_path / "first.png")
    assert picture.size == (640, 480)
    assert picture.getpixel((320, 240))[3] == 255 and picture.getpixel((0, 0))[3] == 0
