#!/usr/bin/python3
"""Renders docs/gallery.md and every picture in docs/images. Build first.

It needs two public-domain models: meshes/nefertiti-lowres.obj, and meshes/spot with
spot_triangulated.obj and spot_texture.png, in the folder that CHIARO_ASSETS names.
"""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import yaml
from PIL import Image, ImageDraw

DOCS = Path(__file__).resolve().parent
PROGRAMS = Path(os.environ.get("CHIARO_BUILD") or DOCS.parent / "build").resolve() / "bin"
LIBRARY = DOCS.parent / "server/styles/library"

PAPER = "#f3ead8"
NIGHT = "#1d1a26"
CLOSE_UP = "camera={position: [0, 0.02, 6], target: [0, 0.02, 0], fov: 20.5}"

# The styles of each section, with the background that suits each.
SECTIONS = {
    "Shading primitives": {
        "comics": PAPER,
        "minimal": "#c8352e",
        "cartoon": "#fff1c9",
        "glossy": NIGHT,
        "metal": "#d9dde3",
        "velvet": NIGHT,
        "gold": NIGHT,
        "sanguine": "#e6caa2",
        "aerial-perspective": "#dde9f1",
    },
    "Tones": {
        "toon": "#8ccbe0",
        "gooch": "#f4f4f6",
        "crosshatch": "#f6f1e3",
        "ink-wash": "#f2ecde",
        "mecha": "#2b3152",
    },
    "Lit spheres": {"illustrative": "#35566b", "metallic": NIGHT},
    "Relief": {
        "relief-cel": "#fbf7ee",
        "relief-toon": "#dfe6f0",
        "relief-minimal": "#e8b93c",
        "exaggerated": "#33343f",
    },
    "Mixed and plain": {"risograph": "#f6efe0", "unlit": "#8b909c"},
}

EXAMPLES = {
    "shadow-catcher": "The `shadow-catcher` style is transparent but for the shadows on it.",
    "straight-light": "A point light, and the same light made `straight`.",
    "depth": "`aerial-perspective` across a deep scene.",
}

# Each band's style, and its left border at mid height.
HERO = {"comics": -150, "crosshatch": 590, "glossy": 820, "risograph": 1050, "gold": 1280}

INTRODUCTION = """\
# Gallery

Every built-in style, as `chiaro render MODEL -s STYLE` draws it under the default light. Each name
links to the style's file, to read or to copy; the [tutorial](tutorial.md) builds one from nothing.

The models are `builtin:demo`, Nefertiti (Nora Al-Badri and Jan Nikolai Nelles, public domain) and
Spot (Keenan Crane, public domain). Spot has a texture, which a style takes up where its look
allows. Only the camera and the background are set. This page and its pictures come from:

```sh
CHIARO_ASSETS=FOLDER docs/make_gallery.py
```
"""


@dataclass
class Studio:
    folder: Path
    address: str

    def render(self, source: str | Path, size: tuple[int, int], *options: str) -> Image.Image:
        output = self.folder / "frame.png"
        command = [str(PROGRAMS / "chiaro"), "render", str(source), "--server", self.address]
        command += ["--size", f"{size[0]}x{size[1]}", "-o", str(output), *options]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        with Image.open(output) as frame:
            return frame.convert("RGB")


@contextmanager
def open_studio() -> Iterator[Studio]:
    with tempfile.TemporaryDirectory() as folder:
        address = f"unix:{folder}/socket"
        command = [str(PROGRAMS / "chiarod"), "--listen", address, "--data", f"{folder}/data"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as daemon:
            try:
                if daemon.stdout is None or not daemon.stdout.readline():
                    raise SystemExit("chiarod did not start")
                yield Studio(Path(folder), address)
            finally:
                daemon.terminate()


def save(picture: Image.Image, name: str, quality: int = 72) -> None:
    picture.save(DOCS / "images" / f"{name}.jpg", quality=quality, optimize=True, subsampling=0)


def sheet(pictures: Sequence[Image.Image], columns: int) -> Image.Image:
    width = sum(picture.width for picture in pictures[:columns])
    height = pictures[0].height
    whole = Image.new("RGB", (width, height * (len(pictures) // columns)))
    left = 0
    for index, picture in enumerate(pictures):
        whole.paste(picture, (left % width, index // columns * height))
        left += picture.width
    return whole


def textured_spot(assets: Path, folder: Path) -> Path:
    """Spot comes without a material file."""
    shutil.copyfile(assets / "meshes/spot/spot_texture.png", folder / "spot.png")
    (folder / "spot.mtl").write_text("newmtl hide\nKd 1 1 1\nmap_Kd spot.png\n")
    mesh = (assets / "meshes/spot/spot_triangulated.obj").read_text()
    (folder / "spot.obj").write_text("mtllib spot.mtl\nusemtl hide\n" + mesh)
    return folder / "spot.obj"


def draw_styles(studio: Studio, assets: Path) -> None:
    models: list[tuple[str | Path, int, str]] = [
        ("builtin:demo", 800, CLOSE_UP),
        (assets / "meshes/nefertiti-lowres.obj", 320, "camera.orbit=[-25, 0]"),
        (textured_spot(assets, studio.folder), 400, "camera.orbit=[-145, 10]"),
    ]
    for styles in SECTIONS.values():
        for style, background in styles.items():
            look = ["-s", style, "--background", background]
            views = [
                studio.render(model, (width, 480), *look, "--set", camera)
                for model, width, camera in models
            ]
            save(sheet(views, len(views)), f"style-{style}")


def draw_examples(studio: Studio) -> None:
    for name in EXAMPLES:
        save(studio.render(DOCS / "examples" / f"{name}.yaml", (1200, 540)), f"example-{name}")


def draw_hero(studio: Studio) -> None:
    """One view of the demo, cut into a slanting band for each style."""
    width, height = 1920, 1080
    slant = 150
    hero = Image.new("RGB", (width, height))
    for style, cut in HERO.items():
        look = ["-s", style, "--background", "#1b4a56", "--set", CLOSE_UP]
        frame = studio.render("builtin:demo", (width, height), *look)
        mask = Image.new("L", (width * 2, height * 2))
        corners = [(cut + slant, 0), (width, 0), (width, height), (cut - slant, height)]
        ImageDraw.Draw(mask).polygon([(x * 2, y * 2) for x, y in corners], fill=255)
        hero.paste(frame, mask=mask.reduce(2))
    save(hero, "hero", quality=86)


def draw_tutorial(studio: Studio) -> None:
    blocks = re.findall(r"```yaml\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.DOTALL)
    style = studio.folder / "print.yaml"
    steps = []
    for count in range(1, len(blocks) + 1):
        style.write_text("".join(blocks[:count]))
        look = ["-s", str(style), "--background", PAPER, "--set", CLOSE_UP]
        steps.append(studio.render("builtin:demo", (720, 420), *look))
    save(sheet(steps, 2), "tutorial-steps")
    view = ["--background", "#44506a", "--set", CLOSE_UP]
    signals = [
        studio.render("builtin:demo", (512, 300), "--aov", signal, *view)
        for signal in ("diffuse", "curvature", "relief: {map: concave}")
    ]
    save(sheet(signals, 3), "tutorial-signals")


def page() -> str:
    parts = [INTRODUCTION]
    for heading, styles in SECTIONS.items():
        parts.append(f"## {heading}\n")
        for style in styles:
            description = yaml.safe_load((LIBRARY / f"{style}.yaml").read_text())["description"]
            parts.append(f"### [{style}](../server/styles/library/{style}.yaml)\n")
            parts.append(f"{description}\n\n![{style}](images/style-{style}.jpg)\n")
    parts.append("## Scenes\n")
    for name, caption in EXAMPLES.items():
        parts.append(f"### [{name}.yaml](examples/{name}.yaml)\n")
        parts.append(f"{caption}\n\n![{name}](images/example-{name}.jpg)\n")
    return "\n".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--text", action="store_true", help="print the page, and render nothing")
    if parser.parse_args().text:
        print(page(), end="")
        return
    if not os.environ.get("CHIARO_ASSETS"):
        parser.error("CHIARO_ASSETS is not set")
    (DOCS / "images").mkdir(exist_ok=True)
    with open_studio() as studio:
        draw_hero(studio)
        draw_tutorial(studio)
        draw_examples(studio)
        draw_styles(studio, Path(os.environ["CHIARO_ASSETS"]))
    (DOCS / "gallery.md").write_text(page())


if __name__ == "__main__":
    main()
