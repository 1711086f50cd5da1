"""The manual's way to a first remote artist, between two hosts that are network namespaces."""

import re
import subprocess
import textwrap
from contextlib import ExitStack, contextmanager

import pytest

from support import BUILD, TIMEOUT
from support.programs import Result, environment

BOX, DESK = "192.0.2.1", "192.0.2.2"


class Host:
    """Its only link is to the other, so nothing that it sends can leave this machine."""

    def __init__(self, process, folder):
        self.pid = process.pid
        self.enter = ["nsenter", "-t", str(self.pid), "-U", "-n", "-m", "--preserve-credentials"]
        self.enter.append(f"--wd={folder}")
        self.folder = folder
        self.env = {"PATH": f"{BUILD}/bin:/usr/sbin:/usr/bin", "PYTHONPATH": f"{BUILD}/python"}
        self.env |= {k: v for k, v in environment(folder).items() if "XDG_" in k or "SAN_" in k}

    def __call__(self, script):
        done = subprocess.run(
            [*self.enter, "bash", "-ec", script],
            env=self.env, capture_output=True, text=True, timeout=TIMEOUT,
        )
        return Result(script, done.returncode, done.stdout, done.stderr)

    @contextmanager
    def daemon(self, flags):
        command = [*self.enter, "bash", "-c", f"exec chiarod {flags}"]
        with subprocess.Popen(command, env=self.env, stdout=subprocess.PIPE, text=True) as process:
            try:
                assert process.stdout.readline().startswith("listening on")
                yield
            finally:
                process.terminate()
        assert process.returncode == 0


@pytest.fixture(scope="module")
def hosts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hosts")
    (folder / "hosts").write_text(f"{BOX} gpu-box other-name\n")
    with ExitStack() as stack:
        def add(*prefix):
            hold = f"mount --bind '{folder}/hosts' /etc/hosts && echo ready && cat"
            command = [*prefix, "--net", "--mount", "sh", "-c", hold]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            process = stack.enter_context(subprocess.Popen(command, **pipes))
            assert process.stdout.readline() == b"ready\n", "this needs user namespaces"
            return Host(process, folder)

        box = add("unshare", "--map-root-user")
        desk = add(*box.enter, "unshare")
        box(f"ip link add wire type veth peer name wire netns {desk.pid}").ok()
        for host, address in ((box, BOX), (desk, DESK)):
            host(f"ip address add {address}/24 dev wire; ip link set wire up").ok()
        yield box, desk


def example(root, first_words):
    """The block of commands in the manual that starts so."""
    manual = (root / "docs/operations.md").read_text()
    block = re.search(rf"\n\n(    {re.escape(first_words)}.*?)\n\n", manual, re.S)[1]
    return textwrap.dedent(block)


@pytest.fixture(scope="module")
def desk(hosts, root):
    box, desk = hosts
    box(example(root, "openssl rand")).ok()
    box("head -n 1 tokens | cut -d' ' -f1 > token; tail -n 1 tokens > read-only-token").ok()
    flags = "--token-file tokens --tls-cert cert.pem --tls-key key.pem"
    with box.daemon(f"--listen 0.0.0.0:7411 --data data {flags}"):
        yield desk


def test_a_remote_picture_is_the_same_as_a_local_one(desk, root):
    desk(example(root, "export CHIARO_SERVER")).ok()
    desk("chiaro render builtin:demo -s toon --size 640x360 -o local.png").ok()
    assert (desk.folder / "shot.png").read_bytes() == (desk.folder / "local.png").read_bytes()


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("--server gpu-box:7411 --token-file token", "--tls-ca"),
        ("--server gpu-box:7411 --token-file token --insecure", "if it has TLS"),
        ("--server other-name:7411 --token-file token --tls-ca cert.pem", "another name"),
        (f"--server {BOX}:7411 --token-file token --tls-ca cert.pem", "another name"),
        ("--server gpu-box:7412 --token-file token --tls-ca cert.pem", "is chiarod running"),
        ("--server gpu-box:7411 --tls-ca cert.pem", "needs a token"),
        ("--server gpu-box:7411 --token-file read-only-token --tls-ca cert.pem", "read-only"),
    ],
)
def test_each_mistake_is_named(desk, arguments, cause):
    assert cause in desk(f"chiaro push builtin:sphere --scene mistake {arguments}").error()


def test_a_python_view_works_over_the_link(desk):
    (desk.folder / "live.py").write_text(textwrap.dedent("""
        import chiaro
        token = open("token").read().strip()
        with chiaro.connect("gpu-box:7411", token=token, ca_file="cert.pem") as server:
            scene = server.scene("live")
            scene.put({"objects": {"ball": {"model": "builtin:sphere"}}})
            with scene.view((64, 48), samples=1) as view:
                view.override({"background": "#102030"})
                print(*view.frame(refined=True).pixels[0, 0])
    """))
    assert desk("/usr/bin/python3 live.py").ok() == "16 32 48 255\n"
