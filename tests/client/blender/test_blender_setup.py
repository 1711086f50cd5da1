"""The zip file, and how the add-on finds a daemon or says why it cannot."""

import io
import socket
import subprocess
import sys
import threading
import tomllib
import zipfile
from pathlib import Path

import pytest
from blender_process import ARCHIVE, Blender, BlenderError, Screen, until
from PIL import Image
from support import BUILD, ROOT, TIMEOUT
from support.certificates import start_guarded
from support.programs import program

PREFERENCES = "chosen = bpy.context.preferences.addons['chiaro_blender'].preferences"
RED_CARD = "fresh(); card(flat('Red', (255, 0, 0)))"
HIDE_GRPC = """
    class Hider:
        @staticmethod
        def find_spec(name, *_):
            if name == "grpc":
                raise ModuleNotFoundError(name)

    sys.meta_path.insert(0, Hider)
"""


def renders_red(blender, folder):
    blender("render(file)", file=folder / "red.png")
    return Image.open(folder / "red.png").getpixel((80, 60)) == (255, 0, 0, 255)


def is_listening(file):
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(str(file)) == 0


def manifest_in(archive):
    return tomllib.load(io.BytesIO(archive.read("chiaro_blender/blender_manifest.toml")))


def test_the_zip_is_an_extension_that_can_bundle_wheels(server, tmp_path):
    manifest = manifest_in(zipfile.ZipFile(ARCHIVE))
    assert (manifest["id"], manifest["type"]) == ("chiaro_blender", "add-on")
    assert manifest["version"] == server.status().version and "wheels" not in manifest
    for line in (manifest["tagline"], *manifest["permissions"].values()):
        assert len(line) <= 64 and line[-1].isalnum()

    wheels = ["grpcio-1.70.0-cp311-cp311-manylinux_2_17_x86_64.whl",
              "grpcio-1.70.0-cp311-cp311-win_amd64.whl", "protobuf-5.29.3-py3-none-any.whl"]
    for wheel in wheels:
        (tmp_path / wheel).write_text(wheel)
    subprocess.run(
        [sys.executable, ROOT / "client/blender/pack_addon.py", "-o", tmp_path / "bundled.zip",
         "--package", BUILD / "python/chiaro", "--version", "1.2.3", "--wheels", tmp_path],
        check=True)
    archive = zipfile.ZipFile(tmp_path / "bundled.zip")
    manifest = manifest_in(archive)
    assert manifest["platforms"] == ["linux-x64", "windows-x64"]
    assert [archive.read(f"chiaro_blender/{path[2:]}").decode()
            for path in manifest["wheels"]] == wheels


def test_it_works_under_an_extensions_name_and_adds_no_top_level_module(daemon, tmp_path):
    with Blender(tmp_path / "home", {"CHIARO_SERVER": daemon.address}) as blender:
        assert blender("""
            path, modules = {*sys.path, folder}, set(sys.modules)
            install_as_extension(archive, folder)
            assert set(sys.path) <= path
            added = {name.split(".")[0] for name in set(sys.modules) - modules}
            # Blender's installer loads parts of itself and of the standard library.
            added - sys.stdlib_module_names - {"bl_pkg", "_bpy_internal"}
        """, archive=ARCHIVE, folder=tmp_path) == ["bl_ext"]
        blender(RED_CARD)
        assert renders_red(blender, tmp_path)
        assert not blender("'chiaro' in sys.modules")


def test_a_missing_grpcio_is_explained_until_it_is_there(daemon, tmp_path):
    env = {"CHIARO_SERVER": daemon.address}
    with Screen((640, 480)) as screen, Blender(tmp_path, env, screen, HIDE_GRPC) as blender:
        blender("scene().view_settings.view_transform = 'Standard'")
        blender("scene().render.engine = 'CHIARO'; go_live()")
        with pytest.raises(BlenderError, match="lacks grpcio.*python3-grpcio"):
            blender("bpy.ops.render.render()")

        def shows_notice():
            left, _, right, bottom = blender("view_box()")
            strip = screen.grab().crop((left, bottom - 40, right, bottom))
            return any(red > 200 > blue for red, _, blue in strip.getdata())

        until(shows_notice, "the notice")
        blender("sys.meta_path.remove(Hider)")
        until(lambda: blender("addon('loader').bridge is not None"), "the add-on to load")
        blender.settle()
        assert not shows_notice()


def test_without_an_address_blender_has_a_daemon_of_its_own(tmp_path):
    address = tmp_path / "own/socket"
    choose = f"{PREFERENCES}; chosen.program, chosen.folder = program, folder"
    values = {"program": program("chiarod"), "folder": address.parent}
    with Blender(tmp_path / "second") as second:
        second(RED_CARD)
        with pytest.raises(BlenderError, match="is not a program.*Preferences"):
            second(f"{PREFERENCES}; chosen.program = '/nowhere/chiarod'; bpy.ops.render.render()")
        second(choose, **values)
        with Blender(tmp_path / "first") as first:
            first(choose, **values)
            first(f"{RED_CARD}; scene().chiaro.scene_name = 'kept'; scene().frame_end = 1")
            first("bpy.ops.chiaro.publish()")
            address = first("addon('sync.connection').local_address(chosen.folder)")[5:]
            assert is_listening(address) and renders_red(second, tmp_path)
        assert not is_listening(address)
        assert renders_red(second, tmp_path)
        assert second("""
            with addon("sync.connection").connect(addon("preferences").access()) as server:
                names = list(server.scenes())
            names
        """) == ["kept"]
        second.kill()
        until(lambda: not is_listening(address), "the daemon to end with Blender")


def test_an_extensions_viewport_stores_its_last_edit_when_blender_crashes(start_daemon, tmp_path):
    daemon = start_daemon()
    env = {"CHIARO_SERVER": daemon.address}
    with Screen((640, 480)) as screen, Blender(tmp_path / "home", env, screen) as blender:
        blender("install_as_extension(archive, folder)", archive=ARCHIVE, folder=tmp_path)
        blender.settle("fresh(name='kept'); red = card(flat('Red', (255, 0, 0))); go_live()")
        mail = Path(blender("str(worker().process._folder)"))
        # Sooner than the pause after which edits are stored.
        blender("""
            Viewport = addon("viewport").Viewport
            update = Viewport.update
            Viewport.update = lambda *given: (update(*given), os.kill(os.getpid(), 9))
            red.location.x = 1.5
        """)
        assert blender.process.wait(TIMEOUT) == -9
        until(lambda: not mail.exists(), "the worker to end")
    assert daemon.connect().scene("kept").get("objects.Card.translation")[0] == 1.5


def test_the_variable_overrides_the_preferences(blender, tmp_path):
    blender(f"{RED_CARD}; {PREFERENCES}; chosen.address = address", address=f"unix:{tmp_path}/no")
    try:
        assert renders_red(blender, tmp_path)
        with pytest.raises(BlenderError, match=f"{tmp_path}/no.*Start chiarod"):
            blender("with served_by(''): bpy.ops.render.render()")
    finally:
        blender("chosen.address = ''")


def test_a_token_comes_from_the_preferences(blender, start_daemon, tmp_path):
    (tmp_path / "token").write_text("s3cret-s3cret-s3cret\n")
    daemon = start_daemon(
        "--token-file", tmp_path / "token", client={"token": "s3cret-s3cret-s3cret"})
    blender(f"{RED_CARD}; {PREFERENCES}", address=daemon.address, token=tmp_path / "token")
    with pytest.raises(BlenderError, match="Name a token file"):
        blender("with served_by(address): bpy.ops.render.render()")
    blender("""
        chosen.token_file = token
        try:
            with served_by(address):
                bpy.ops.render.render()
        finally:
            chosen.token_file = ""
    """)
    assert daemon.counters()["renders"] == 1


def test_a_viewport_follows_the_preferences_to_tls_and_to_a_daemon_of_its_own(
    start_daemon, tmp_path,
):
    daemon, certificate, token = start_guarded(start_daemon, tmp_path)
    with Screen((640, 480)) as screen, Blender(tmp_path / "home", screen=screen) as blender:
        blender(f"{RED_CARD}; scene().chiaro.scene_name = 'shot'; {PREFERENCES}")
        blender("chosen.address, chosen.token_file = address, token; go_live()",
                address=daemon.address, token=token)
        state = "viewports()[0].session.link.state"
        until(lambda: blender(f"viewports() and {state}.problem"), "a fault")
        blender.settle("chosen.tls, chosen.ca_file = 'ON', file", file=certificate)
        assert screen.grab().getpixel((260, 230)) == (255, 0, 0)
        assert list(daemon.connect().scenes()) == ["shot"]

        blender("chosen.program, chosen.folder, chosen.address = program, folder, ''",
                program=program("chiarod"), folder=tmp_path / "own")
        until(lambda: blender(f"{state}.address").startswith("unix:"), "its own daemon")
        blender.settle()
        own = blender(f"{state}.address")[5:]
        assert is_listening(own)
    until(lambda: not is_listening(own), "the daemon to end with Blender")


def test_a_render_outlasts_a_restart(blender, start_daemon):
    daemon = start_daemon()
    blender(f"{RED_CARD}", address=daemon.address)
    blender("with served_by(address): bpy.ops.render.render()")
    daemon.kill()
    waits = blender.log().count("Waiting: cannot reach")

    def restart():
        until(lambda: blender.log().count("Waiting: cannot reach") > waits, "Blender to wait")
        daemon.start()

    helper = threading.Thread(target=restart)
    helper.start()
    blender("with served_by(address): bpy.ops.render.render()")
    helper.join()
    assert daemon.counters()["renders"] == 1


def test_a_fault_in_the_add_on_fails_the_render(daemon, tmp_path):
    blender = Blender(tmp_path, {"CHIARO_SERVER": daemon.address}).__enter__()
    try:
        blender("fresh(); ball(); addon('final')._export = None")
        with pytest.raises(BlenderError, match="The add-on failed: TypeError"):
            blender("render(file)", file=tmp_path / "frame.png")
    finally:
        blender.kill()
    assert not (tmp_path / "frame.png").exists()


def test_the_worker_runs_blenders_own_python_whatever_is_on_the_path(blender, tmp_path):
    assert blender("""
        import subprocess, sys
        usual, sys.executable = sys.executable, "/bin/false"
        program = addon("worker.process")._interpreter()
        sys.executable = usual
        subprocess.check_output([program, "-c", "import sys; print(sys.version)"], text=True)
    """).strip() == blender("sys.version")
