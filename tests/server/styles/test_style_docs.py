"""The reference, the gallery and the tutorial stay true."""

import re
import shlex
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from support import ROOT, TIMEOUT

DOCS = ROOT / "docs"
SMALL = ["--size", "320x180", "--samples", "1"]


def run_script(name, *args):
    command = [sys.executable, DOCS / name, *args]
    return subprocess.run(command, check=True, capture_output=True, timeout=TIMEOUT).stdout


def tutorial_blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.DOTALL)


def read(file):
    return np.asarray(Image.open(file).convert("RGBA"), float)


def test_the_reference_is_current(tmp_path):
    run_script("make_reference.py", "-o", tmp_path / "new.md")
    fresh = (tmp_path / "new.md").read_bytes()
    assert fresh == (DOCS / "reference.md").read_bytes(), "run docs/make_reference.py"


def test_the_reference_lists_the_shapes():
    shapes = re.findall(r'Shape\{"([a-z-]+)"', (ROOT / "server/shapes/shapes.cpp").read_text())
    listed = (DOCS / "reference.md").read_text().split("## Built-in ")[1]
    assert re.findall(r"`builtin:([a-z-]+)`", listed) == shapes


def test_the_gallery_is_current_and_shows_every_style():
    page = (DOCS / "gallery.md").read_text()
    assert run_script("make_gallery.py", "--text").decode() == page, "run docs/make_gallery.py"
    for file in (ROOT / "server/styles/library").glob("*.yaml"):
        assert f"/{file.name})" in page


@pytest.mark.parametrize("page", ["gallery.md", "tutorial.md"])
def test_links_and_pictures_exist(page):
    targets = re.findall(r"\]\(([^)#]+)", (DOCS / page).read_text())
    assert targets
    assert [target for target in targets if not (DOCS / target).exists()] == []


def test_each_step_of_the_tutorial_changes_the_picture(cli, tmp_path):
    blocks = tutorial_blocks("yaml")
    assert len(blocks) == 6
    before = np.zeros((180, 320, 4))
    for count in range(1, len(blocks) + 1):
        (tmp_path / "print.yaml").write_text("".join(blocks[:count]))
        cli("render", "builtin:demo", "-s", "print.yaml", "-o", "step.png", *SMALL).ok()
        after = read(tmp_path / "step.png")
        assert (np.abs(after - before).max(axis=-1) > 20).mean() > 0.005, f"step {count}"
        before = after


def test_the_tutorials_commands_work(cli, tmp_path):
    (tmp_path / "print.yaml").write_text("".join(tutorial_blocks("yaml")))
    for block in tutorial_blocks("sh"):
        program, *args = shlex.split(block.replace("\\\n", ""))
        assert program == "chiaro"
        cli(*args, *SMALL).ok()
    pictures = list(tmp_path.glob("*.png"))
    assert len(pictures) == 5
    assert all(read(picture)[..., :3].std() > 10 for picture in pictures)


@pytest.mark.parametrize("file", sorted(DOCS.glob("examples/*.yaml")), ids=lambda file: file.stem)
def test_the_example_scenes_render(cli, tmp_path, file):
    cli("render", file, "-o", "out.png", *SMALL).ok()
    assert read(tmp_path / "out.png")[..., 1].std() > 10
