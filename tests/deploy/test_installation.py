"""The build is installed and packaged, and the results must work.

With --all the same goes for a fresh clone, which is deleted before its results are used.
Nothing is installed on this machine: packages are unpacked into a temporary folder.
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import BUILD, ROOT

PACKAGES = {
    "chiaro-blender", "chiaro-client", "chiaro-server", "chiaro-viewer", "libchiaro-dev",
    "python3-chiaro",
}

pytestmark = pytest.mark.skipif("CHIARO_BUILD" in os.environ, reason="needs the default build")


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}: {done.stdout[-3000:]}{done.stderr[-3000:]}"
    return done.stdout


def clone_with_changes(clone):
    run("git", "clone", "--quiet", ROOT, clone)
    changed = run("git", "diff", "-z", "--name-only", "--no-renames", "HEAD", cwd=ROOT)
    changed += run("git", "ls-files", "-z", "--others", "--exclude-standard", cwd=ROOT)
    for name in filter(None, changed.split("\0")):
        (clone / name).unlink(missing_ok=True)
        if (ROOT / name).exists():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)


def install_and_package(build, folder):
    run("cmake", "--install", build, "--prefix", folder / "a prefix", umask=0o022)
    # A builder's strict mask must not reach the packages.
    run("cpack", "-B", folder / "cpack", cwd=build, umask=0o077)
    for package in (folder / "cpack").glob("*.deb"):
        run("dpkg-deb", "--extract", shutil.copy(package, folder), folder / "root")
    shutil.rmtree(folder / "cpack")


@pytest.fixture(scope="module", params=[
    "this build",
    pytest.param("a fresh clone", marks=[
        pytest.mark.release,
        pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout"),
    ]),
])
def folder(request):
    """Holds "a prefix" from `cmake --install`, and the packages, which are unpacked in root/."""
    # Not under pytest's folders, which other users cannot enter.
    with tempfile.TemporaryDirectory(prefix="chiaro-test-") as name:
        folder, clone = Path(name), Path(name) / "clone"
        folder.chmod(0o755)
        if request.param == "this build":
            install_and_package(BUILD, folder)
        else:
            clone_with_changes(clone)
            run(clone / "deploy/build")
            install_and_package(clone / "build", folder)
            shutil.rmtree(clone)
        yield folder


@pytest.fixture(params=["a prefix", "root/usr"], ids=["cmake --install", "packages"])
def prefix(request, folder):
    return folder / request.param


@pytest.fixture
def as_nobody(folder):
    """Runs a command in a folder of its own, as a user who is not root and has no home."""
    work = Path(tempfile.mkdtemp(dir=folder))
    work.chmod(0o777)
    user = {"user": "nobody", "group": "nogroup", "extra_groups": []} if os.geteuid() == 0 else {}

    def as_nobody(*command, **env):
        env = {"PATH": "/usr/bin", "HOME": "/nonexistent"} | env
        return run(*command, cwd=work, env=env, **user)

    as_nobody.folder = work
    return as_nobody


def field(folder, package, name):
    [file] = folder.glob(f"{package}_*.deb")
    return run("dpkg-deb", "--field", file, name)


def dependencies(text):
    return set(re.findall(r"(?:^|,)\s*([\w.+-]+)", text))


def test_render_works_from_another_folder_as_another_user(prefix, as_nobody, lone_cli, tmp_path):
    for place in (as_nobody.folder, tmp_path):
        (place / "shape.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3\n")
    for model, style in (("builtin:demo", "comics"), ("shape.obj", "gold")):
        arguments = ["render", model, "-s", style, "--size", "160x120", "-o", f"{style}.png"]
        as_nobody(prefix / "bin/chiaro", *arguments)
        lone_cli(*arguments).ok()
        installed, built = (Image.open(at / f"{style}.png") for at in (as_nobody.folder, tmp_path))
        assert np.asarray(installed).any() and np.array_equal(installed, built)


def test_the_python_package_imports(prefix, as_nobody):
    path = prefix / "lib/python3/dist-packages"
    script = "import chiaro; print(chiaro.__file__, len(chiaro.Batch().set({'a': 1}).edits))"
    said = as_nobody("/usr/bin/python3", "-c", script, PYTHONPATH=str(path))
    assert said == f"{path}/chiaro/__init__.py 1\n"


def test_a_program_builds_against_the_cmake_package(folder, start_daemon, tmp_path):
    prefix = folder / "a prefix"
    assert os.listdir(prefix / "include") == ["chiaro"]
    for header in (prefix / "include").rglob("*.h"):
        for name in re.findall(r'#include (?:"|<(?=chiaro/))([^">]+)', header.read_text()):
            assert (prefix / "include" / name).exists(), f"{header} includes {name}"
    source = Path(__file__).parent / "installed/program"
    run("cmake", "-S", source, "-B", tmp_path, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    daemon = start_daemon()
    scene = daemon.connect().scene("shot")
    scene.put({"objects": {"ball": {"model": "builtin:sphere"}}})
    run(tmp_path / "render_shot", daemon.address, tmp_path / "shot.png")
    assert np.array_equal(Image.open(tmp_path / "shot.png"), scene.render((64, 48)).pixels)


def test_each_package_has_its_files(folder):
    assert {file.name.partition("_")[0] for file in folder.glob("*.deb")} == PACKAGES
    for package, names in {
        "chiaro-server": ["bin/chiarod", "system/chiarod@.service", "man1/chiarod.1.gz"],
        "chiaro-client": ["bin/chiaro", "bin/chiaro-import", "completions/chiaro"],
        "chiaro-viewer": ["bin/chiaro-view"],
        "chiaro-blender": ["share/chiaro/chiaro-blender.zip"],
        "libchiaro-dev": ["chiaro-config.cmake", "include/chiaro/v1/service.proto"],
        "python3-chiaro": ["lib/python3/dist-packages/chiaro/py.typed"],
    }.items():
        [file] = folder.glob(f"{package}_*.deb")
        rows = [row.split() for row in run("dpkg-deb", "--contents", file).splitlines()]
        assert all(any(row[5].endswith("/" + name) for row in rows) for name in names), package
        assert {(row[0][1:], row[1]) for row in rows} <= {
            ("rw-r--r--", "root/root"), ("rwxr-xr-x", "root/root")
        }


def test_the_server_depends_on_what_it_opens_at_run_time(folder):
    depends = dependencies(field(folder, "chiaro-server", "Depends"))
    assert {"libegl1", "libopengl0", "libegl-mesa0", "libgl1-mesa-dri", "libsqlite3-0"} <= depends


def test_the_client_needs_no_window_system_and_no_opengl(folder):
    def needs(package):
        others = ("recommends", "suggests", "conflicts", "breaks", "replaces", "enhances")
        direct = dependencies(field(folder, package, "Depends"))
        tree = run("apt-cache", "depends", "--recurse", *(f"--no-{x}" for x in others), *direct)
        return set(re.findall(r"^lib(?:x11|xcb|wayland|gl1|glx|egl|opengl)\S*", tree, re.M))

    assert needs("chiaro-client") == set()
    assert "libegl1" in needs("chiaro-server")


def test_removing_the_server_keeps_the_scenes(folder, tmp_path):
    [package] = folder.glob("chiaro-server_*.deb")
    run("dpkg-deb", "--control", package, tmp_path / "scripts")
    root = tmp_path / "root"
    kept = [root / "var/lib/chiaro/0/scenes.db", root / "etc/chiaro/tokens"]
    for file in (*kept, root / "var/cache/chiaro/0/shaders"):
        file.parent.mkdir(parents=True)
        file.touch()
    for script, action in (("prerm", "remove"), ("postrm", "remove"), ("postrm", "purge")):
        run(tmp_path / "scripts" / script, action, env=os.environ | {"DPKG_ROOT": str(root)})
    assert all(file.exists() for file in kept) and not (root / "var/cache/chiaro").exists()


def test_systemd_accepts_the_unit(folder, tmp_path):
    root = shutil.copytree(folder / "root", tmp_path / "root")
    shutil.copytree("/lib/systemd/system", root / "lib/systemd/system", symlinks=True)
    (root / "bin").mkdir()
    shutil.copy("/bin/sh", root / "bin/sh")
    verify = ["systemd-analyze", "verify", f"--root={root}", "--man=no", "--recursive-errors=no"]
    done = subprocess.run([*verify, "chiarod@0.service"], capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")
    # The threshold is in tenths of systemd's scale from 0, the safest, to 10.
    unit = root / "usr/lib/systemd/system/chiarod@.service"
    run("systemd-analyze", "security", "--offline=yes", "--threshold=20", unit)
    (root / "usr/bin/chiarod").unlink()
    assert subprocess.run([*verify, "chiarod@0.service"], capture_output=True).returncode != 0
