"""A real Blender with the built add-on installed, which runs whatever code a test sends it."""

import json
import os
import shutil
import socket
import subprocess
import textwrap
from pathlib import Path

from support import BUILD, TIMEOUT
from support.programs import environment
from support.waiting import until

INSIDE = Path(__file__).with_name("blender_inside.py")
BLENDER = os.environ.get("CHIARO_BLENDER", "blender")
ARCHIVE = BUILD / "chiaro-blender.zip"


def blender_environment(home, extra=None):
    assert shutil.which(BLENDER), "Blender is not installed"
    assert ARCHIVE.exists(), f"{ARCHIVE} is not built"
    env = environment(home, extra) | {"HOME": str(home), "PYTHONDONTWRITEBYTECODE": "1"}
    env.pop("WAYLAND_DISPLAY", None)
    # Without the user's shader cache, Mesa would compile Blender's interface for every window.
    env.setdefault("XDG_CACHE_HOME", str(Path.home() / ".cache"))
    # Blender finds its Python by the PATH, and no chiarod but a test's own may be found there.
    return env | {"PATH": "/usr/bin:/bin", "TMPDIR": str(home)}


class Screen:
    """An X server."""

    def __init__(self, size=(1000, 700)):
        self.size = size

    def __enter__(self):
        read, write = os.pipe()
        self.process = subprocess.Popen(
            ["Xvfb", "-displayfd", str(write), "-nolisten", "tcp",
             "-screen", "0", "{}x{}x24".format(*self.size)],
            pass_fds=[write], stderr=subprocess.DEVNULL)
        os.close(write)
        with os.fdopen(read) as numbers:
            self.display = ":" + numbers.readline().strip()
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()

    def grab(self):
        from PIL import ImageGrab
        return ImageGrab.grab(xdisplay=self.display)


class Blender:
    """Call it with code, which has the names of blender_inside.py and the keyword arguments.

    The call gives the value of the code's last line. With a `screen` it has a window.
    `first` is code that runs before the add-on is enabled.
    """

    def __init__(self, home, env=None, screen=None, first=""):
        self.home = Path(home)
        self.home.mkdir(exist_ok=True)
        self._link, theirs = socket.socketpair()
        self._link.settimeout(TIMEOUT)
        self._lines = self._link.makefile("r")
        env = blender_environment(self.home, env)
        mode = ["-b", "--log", "render"]
        if screen:
            env["DISPLAY"] = screen.display
            mode = ["-p", "0", "0", *map(str, screen.size)]
        with open(self.home / "log", "wb") as log, theirs:
            self.process = subprocess.Popen(
                [BLENDER, *mode, "--factory-startup", "-noaudio", "-P", INSIDE,
                 "--", str(theirs.fileno())],
                pass_fds=[theirs.fileno()], env=env, cwd=self.home, stdin=subprocess.DEVNULL,
                stdout=log, stderr=subprocess.STDOUT)
        self._first = first

    def __enter__(self):
        try:
            self(self._first)
            self("install(archive)", archive=str(ARCHIVE))
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_):
        try:
            self.quit()
        finally:
            self.kill()
        assert "Traceback" not in self.log(), self.log()

    def __call__(self, code, **values):
        request = {"code": textwrap.dedent(code), "values": values}
        self._link.sendall(json.dumps(request, default=str).encode() + b"\n")
        line = self._lines.readline()
        assert line, f"Blender ended: {self.log()}"
        reply = json.loads(line)
        if "error" in reply:
            raise BlenderError(reply["error"])
        return reply["value"]

    def settle(self, code="", viewports=1, **values):
        """Runs code, and waits until the viewports show what it did."""
        self(code, **values)
        self("expect_draw()")
        state = "[(one.message(), one.stream.state.is_current) for one in viewports()]"
        until(lambda: self(f"is_settled({viewports})"), lambda: f"{self(state)}: {self.log()}")

    def log(self):
        return (self.home / "log").read_text(errors="replace")

    def quit(self):
        if self.process.returncode is None:
            self._link.shutdown(socket.SHUT_WR)
            status = self.process.wait(TIMEOUT)
            # After a render that failed or was cancelled, it quits with 1.
            assert status in (0, 1) and "Blender quit" in self.log(), (status, self.log())

    def kill(self):
        self.process.kill()
        self.process.wait()
        self._lines.close()
        self._link.close()


class BlenderError(Exception):
    """The code raised an exception."""
