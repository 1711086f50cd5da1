"""Small inputs for the command's tests, and ways to read what it writes."""

import numpy as np
from PIL import Image

SMALL = ("--size", "48x48", "--samples", "1")

# A square that covers ±1 and faces +z.
SQUARE = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3\nf 1 3 4\n"

SCENE = """\
version: 1
camera: {position: [0, 0, 5], target: [0, 0, 0], ortho_height: 4}
lights:
  key: {direction: [-1, 1, 1]}
objects:
  ball: {model: "builtin:sphere", style: flat}
styles:
  flat:
    layers:
      - {name: base, color: "#336699"}
"""
BLUE = (0x33, 0x66, 0x99, 255)
RED = (255, 0, 0, 255)
GREEN = (0, 255, 0, 255)
CLEAR = (0, 0, 0, 0)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def write_image(path, color):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGBA", (8, 8), color).save(path)
    return path


def flat_style(color):
    return f'version: 1\nlayers: [{{name: base, color: "{color}"}}]\n'


def pixels(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGBA"))


def centre(picture):
    return tuple(picture[picture.shape[0] // 2, picture.shape[1] // 2])


def render(cli, *args, **options):
    """The pixels of a small render."""
    cli("render", *args, *SMALL, "-o", cli.folder / "out.png", **options).ok()
    return pixels(cli.folder / "out.png")


def refusal(cli, *args, status=1):
    """The error line of a render that must fail and leave nothing behind."""
    before = set(cli.folder.iterdir())
    result = cli("render", *args, "-o", "out.png")
    assert result.stdout == ""
    assert set(cli.folder.iterdir()) == before
    return result.error(status)
