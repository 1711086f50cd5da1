"""A real `chiarod`, with a socket and a data folder of its own."""

import select
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from support import TIMEOUT
from support.programs import environment, program

import chiaro


class DaemonFailed(Exception):
    """The daemon ended without listening."""

    def __init__(self, returncode, log):
        super().__init__(f"chiarod ended with {returncode}: {log}")
        self.returncode = returncode
        self.log = log


class Daemon:
    """`flags` go to chiarod, and `client` holds the arguments that `chiaro.connect` then needs.

    `listen` is a fresh Unix socket by default; "127.0.0.1:0" takes a free port, which a restart
    keeps. `prefix` is a command to run it under, and `popen` goes to `subprocess.Popen`.
    """

    def __init__(self, *flags, listen=None, data=None, env=None, client=None, prefix=(), **popen):
        # Not under pytest's folders, whose paths can be too long for a socket.
        self.folder = Path(tempfile.mkdtemp(prefix="chiaro-test-"))
        self.address = listen or f"unix:{self.folder}/socket"
        self.data = Path(data or self.folder / "store")
        self.flags = list(flags)
        self.client = client or {}
        self.process = None
        self._env = environment(self.folder, env)
        self._prefix = prefix
        self._popen = popen
        self._connections = []

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *_):
        self.close()

    @property
    def pid(self):
        return self.process.pid

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def start(self):
        command = [program("chiarod"), "--listen", self.address, "--data", self.data, *self.flags]
        with open(self.folder / "log", "ab") as log:
            self.process = subprocess.Popen(
                [*map(str, [*self._prefix, *command])],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                env=self._env,
                text=True,
                **self._popen,
            )
        ready, _, _ = select.select([self.process.stdout], [], [], TIMEOUT)
        line = self.process.stdout.readline() if ready else "nothing"
        if not line.startswith("listening on "):
            status = self._reap() if line == "" else self.kill()
            raise DaemonFailed(status, self.log())
        self.address = line.removeprefix("listening on ").strip()
        return self

    def connect(self, **options):
        """A new `chiaro.Server`, which is closed with the daemon."""
        defaults = {"token": "", "timeout": TIMEOUT} | self.client
        self._connections.append(chiaro.connect(self.address, **(defaults | options)))
        return self._connections[-1]

    def counters(self):
        with self.connect() as server:
            return server.status().counters

    def memory(self, figure="VmRSS"):
        """Resident bytes now, or at their peak with "VmHWM"."""
        lines = Path(f"/proc/{self.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(figure + ":"))

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def stop(self):
        """Asserts that no GL call has failed, and that SIGTERM ends the daemon cleanly."""
        assert self.running, f"chiarod ended by itself with {self.process.poll()}: {self.log()}"
        try:
            gl_errors = self.counters()["gl_errors"]
        finally:
            self.process.send_signal(signal.SIGTERM)
            status = self._reap()
        assert gl_errors == 0, f"chiarod counted {gl_errors} GL errors: {self.log()}"
        assert status == 0, f"chiarod ended with {status}: {self.log()}"

    def kill(self):
        self.process.kill()
        return self._reap()

    def restart(self):
        if self.process is not None:
            self.stop()
        return self.start()

    def close(self):
        """Stops it, unless `stop` or `kill` has, and removes its folder."""
        try:
            for connection in self._connections:
                connection.close()
            if self.process is not None:
                self.stop()
        finally:
            shutil.rmtree(self.folder, ignore_errors=True)

    def _reap(self):
        process, self.process = self.process, None
        try:
            return process.wait(TIMEOUT)
        finally:
            process.kill()
            process.wait()
            process.stdout.close()
