"""Named tokens, tokens that are limited to scenes, and reloading without a restart."""

import json
import shutil
import socket
import ssl
import uuid

import numpy as np
import pytest
import yaml

from calls import EXTENT, SIZE, RawView, ball_on, ball_scene, eventually, refused, sets, settings
from support import TIMEOUT, meshes
from support.certificates import make_certificate, start_guarded
from support.daemon import Daemon

import chiaro
from chiaro.v1 import service_pb2

TOKENS = """
admin name=root operator
ann-1 name=ann
bo-1  NAME="Bo Ödberg"  read-only
plain
guest name=guest scenes=ad/*,poster-? scenes="my shot"
"""
SERVICE = service_pb2.DESCRIPTOR.services_by_name["Chiaro"]
MODEL = "objects.ball.model"


def start_studio(start, folder):
    file = folder / "tokens"
    file.write_text(TOKENS)
    return start("--token-file", file, "--log-format", "json", client={"token": "admin"}), file


@pytest.fixture(scope="module")
def studio(tmp_path_factory):
    with start_studio(Daemon, tmp_path_factory.mktemp("users"))[0] as daemon:
        yield daemon


def events_in_log(daemon, text):
    events = [json.loads(line) for line in daemon.log().split("\n")[:-1]]
    return [event for event in events if text in event["message"]]


def rewrite(daemon, file, text):
    """Returns once the daemon has reloaded the file."""
    before = daemon.log().count(f"reloaded {file}")
    file.write_text(text)
    eventually(lambda: daemon.log().count(f"reloaded {file}") > before)


def fresh_mesh():
    return chiaro.mesh_blob(**meshes.bumpy_torus(200, uuid.uuid4().int % 10**9 / 10**8))


def test_a_tokens_name_is_the_user_whatever_the_client_claims(studio):
    ann = studio.connect(token="ann-1", user="root")
    scene = ball_on(ann, "named")
    assert ann.status().user == "ann" and not ann.status().is_operator
    assert studio.connect(token="bo-1").status().user == "Bo Ödberg"
    with scene.subscribe(after_revision=scene.revision()) as events:
        scene.set({EXTENT: 10})
        assert events.get().user == "ann"
        studio.connect(token="plain", user="cy").scene("named").set({"background": "#fff"})
        assert events.get().user == "cy"
        impostor = studio.connect(token="plain", user="ann").scene("named")
        impostor.set({"background": "#000"})
        assert events.get().user == "ann (unverified)"
    studio.connect(token="ann-1", user="laptop").scene("named").undo()
    assert scene.get(EXTENT) == 40 and scene.get("background") == "#000000"


def test_the_log_says_whose_token_deleted_a_scene(studio):
    for token, user in (("ann-1", "ann"), ("plain", "somebody")):
        ball_on(studio.connect(token=token, user="somebody"), f"doomed-{user}").delete()
        [event] = events_in_log(studio, f"doomed-{user}")
        fingerprint = chiaro.digest(token.encode()).removeprefix("sha256:")[:8]
        assert (event["user"], event["token"]) == (user, fingerprint)
    assert "ann-1" not in studio.log()


def test_a_renewed_token_keeps_its_undo_and_the_old_ones_streams_end(start_daemon, tmp_path):
    daemon, file = start_studio(start_daemon, tmp_path)
    ann, other = daemon.connect(token="ann-1"), daemon.connect(token="plain")
    scene = ball_on(ann)
    scene.set({EXTENT: 10})
    watch = ann.stub.WatchScene(service_pb2.WatchSceneRequest(scene="ball"))
    next(watch)
    render = ann.stub.Render(
        service_pb2.RenderRequest(scene="ball", settings=settings((6000, 6000), samples=256))
    )
    with RawView(ann, "ball") as view, RawView(other, "ball") as bystander:
        view.latest()
        bystander.latest()
        eventually(lambda: len(ann.jobs()) == 3)
        rewrite(daemon, file, TOKENS.replace("ann-1", "ann-2"))
        for call in (watch, render, view.call):
            with refused("UNAUTHENTICATED", "withdrawn"):
                next(call)
        with refused("UNAUTHENTICATED"):
            ann.status()
        daemon.connect(token="ann-2").scene("ball").undo()
        assert scene.name in other.scenes() and other.scene("ball").get(EXTENT) == 40
        assert bystander.frame().info.revision == other.scene("ball").revision()


def test_open_views_take_on_a_tokens_new_rights(start_daemon, tmp_path):
    daemon, file = start_studio(start_daemon, tmp_path)
    guest = daemon.connect(token="guest")
    kept, lost = ball_on(guest, "ad/one"), ball_on(guest, "poster-1")
    with kept.view(SIZE) as staying, lost.view(SIZE) as leaving:
        staying.frame(refined=True)
        leaving.frame(refined=True)
        rewrite(daemon, file, TOKENS.replace(",poster-?", ""))
        eventually(lambda: leaving.link == "closed")
        assert leaving.link_error.code == "PERMISSION_DENIED"
        staying.override({"background": "#102030"})
        assert tuple(staying.frame(refined=True).pixels[0, 0]) == (16, 32, 48, 255)


def test_a_damaged_token_file_never_opens_the_daemon(start_daemon, tmp_path):
    daemon, file = start_studio(start_daemon, tmp_path)

    def accepted():
        found = set()
        for token in ("admin", "ann-1", "plain", ""):
            try:
                daemon.connect(token=token).status()
                found.add(token)
            except chiaro.Error as error:
                assert error.code == "UNAUTHENTICATED"
        return found

    rewrite(daemon, file, "admin\nplain\nplain readonly\n")
    assert accepted() == {"admin"}
    assert events_in_log(daemon, "tokens:3: only")[0]["level"] == "error"
    file.unlink()
    eventually(lambda: events_in_log(daemon, "the tokens stay as they were"))
    assert accepted() == {"admin"}
    rewrite(daemon, file, "")
    assert accepted() == set()
    rewrite(daemon, file, TOKENS)
    assert accepted() == {"admin", "ann-1", "plain"}


@pytest.mark.parametrize(
    "line, cause",
    [
        ("hush name=", "a name is"),
        ("hush name=a name=b", "one name"),
        ('hush name="open', "not closed"),
        ("hush scenes=,", "needs a pattern"),
        ("hush operator scenes=a", "cannot be limited"),
        ("hush name=a\nhush name=b", ":2: an earlier line"),
    ],
)
def test_malformed_rights_stop_the_start(command, tmp_path, line, cause):
    (tmp_path / "tokens").write_text(line)
    error = command("chiarod")("--listen", "unix:socket", "--token-file", "tokens").error()
    assert cause in error and "hush" not in error


def test_a_file_of_bare_tokens_means_what_it_did(start_daemon, tmp_path):
    (tmp_path / "tokens").write_text('operator\nname=x\na"b\ntwice\ntwice read-only\n')
    daemon = start_daemon("--token-file", tmp_path / "tokens", client={"token": "operator"})
    for token in ("operator", "name=x", 'a"b', "twice"):
        status = daemon.connect(token=token, user="cy").status()
        assert (status.user, status.is_operator, status.scene_patterns) == ("cy", False, ())
        assert status.read_only == (token == "twice")


def test_a_certificate_is_renewed_without_a_restart(start_daemon, tmp_path):
    daemon, certificate, _ = start_guarded(start_daemon, tmp_path)
    host, port = daemon.address.split(":")

    def served():
        context = ssl.create_default_context()
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        context.set_alpn_protocols(["h2"])
        with context.wrap_socket(socket.create_connection((host, int(port)), TIMEOUT)) as link:
            return link.getpeercert(binary_form=True)

    old = ssl.PEM_cert_to_DER_cert(certificate.read_text())
    renewed, key = make_certificate(tmp_path, "renewed")
    with RawView(server := daemon.connect(), ball_on(server).name) as view:
        view.latest()
        shutil.copy(renewed, certificate)
        eventually(lambda: "this key does not belong" in daemon.log())
        assert served() == old
        shutil.copy(key, tmp_path / "daemon.key")
        eventually(lambda: f"reloaded {certificate}" in daemon.log())
        assert served() == ssl.PEM_cert_to_DER_cert(renewed.read_text())
        assert daemon.connect(ca_file=renewed).scenes() == {"ball": 1}
        view.send(overrides=sets({EXTENT: 10}))
        assert view.latest().pixels.any()


def test_a_limited_token_lists_only_its_scenes(studio, command):
    names = {"ad/a/b": True, "poster-2": True, "my shot": True, "poster-22": False, "AD/a": False}
    for name in names:
        ball_on(studio.connect(), name)
    listed = studio.connect(token="guest").scenes()
    assert {name: name in listed for name in names} == names
    cli = command("chiaro", {"CHIARO_SERVER": studio.address, "CHIARO_TOKEN": "guest"})
    status = yaml.safe_load(cli("status").ok())
    assert (status["user"], status["scenes"]) == ("guest", "ad/*, poster-?, my shot")


def test_every_method_refuses_a_scene_outside_the_patterns(studio):
    secret = ball_on(studio.connect(), "secret")
    guest = studio.connect(token="guest")
    ball_on(guest, "ad/mine")
    before = secret.document()
    without_scene = set()
    for method in SERVICE.methods:
        fields = method.input_type.fields_by_name
        if "scene" not in fields:
            without_scene.add(method.name)
            continue
        call = guest.channel.stream_stream(f"/chiaro.v1.Chiaro/{method.name}")
        for name in ("secret", "absent", ""):
            requests = [{"scene": name}]
            if "new_name" in fields and name:
                requests.append({"scene": "ad/mine", "new_name": name})
            for request in requests:
                sent = getattr(service_pb2, method.input_type.name)(**request).SerializeToString()
                metadata = [("authorization", "Bearer guest")]
                with refused("PERMISSION_DENIED", "limited to the scenes"):
                    list(call(iter([sent]), metadata=metadata, timeout=TIMEOUT))
    assert secret.document() == before
    # Each of these has a test of its own here, or holds nothing of any scene.
    assert without_scene <= {
        "GetStatus", "ListStyles", "ListScenes", "ListJobs", "CancelJob",
        "FindMissingBlobs", "UploadBlob", "ResumeUpload", "DownloadBlob",
    }


def test_another_scenes_blob_looks_missing_to_a_limited_token(studio):
    owner, guest = studio.connect(), studio.connect(token="guest")
    mesh = fresh_mesh()
    digest = owner.upload(mesh)
    image = owner.upload(chiaro.image_blob(np.random.randint(0, 255, (4, 4), np.uint8)))
    texture = "styles.paint.layers.lit.image"
    ball_on(owner, "hidden").set({MODEL: digest, texture: {"source": image}})
    mine = ball_on(guest, "ad/blobs")
    document = mine.document()[0]
    document.objects[0].model = digest
    stroke = chiaro.Stroke("styles.paint.layers.lit", [(0.5, 0.5)], 60, brush="intensity")
    model = chiaro.model_blob([chiaro.Node("part", digest, [chiaro.Material("skin")])])

    def assert_out_of_reach():
        assert guest.missing([digest, image]) == [digest, image]
        with refused("NOT_FOUND", "there is no blob"):
            guest.download(digest)
        for attempt in (
            lambda: mine.set({MODEL: digest}),
            lambda: mine.set({texture: {"source": image}}),
            lambda: mine.edit(chiaro.Batch().key(MODEL, digest, 1.0)),
            lambda: mine.render(SIZE, overrides={MODEL: digest}),
            lambda: mine.pick((0.5, 0.5), overrides={MODEL: digest}),
            lambda: mine.paint(stroke, size=SIZE, overrides={MODEL: digest}),
            lambda: list(guest.stub.Render(service_pb2.RenderRequest(document=document))),
            lambda: guest.upload(model),
        ):
            with refused("FAILED_PRECONDITION", "the daemon does not have"):
                attempt()
        with RawView(guest, mine.name) as view:
            view.send(overrides=sets({MODEL: digest}))
            view.send(edit={"edits": chiaro.Batch().set({MODEL: digest}).edits})
            assert all("the daemon does not have" in view.reply().error for _ in range(2))

    assert_out_of_reach()
    # A digest that is only mentioned in one of its scenes is no reference.
    ball_on(owner, "ad/notes").set({"notes.todo": [digest]})
    guest.scene("ad/notes").document()
    assert_out_of_reach()
    guest.upload(mesh)
    mine.set({MODEL: guest.upload(model)})
    assert mine.render(SIZE).pixels.any() and guest.download(digest) == mesh


def test_a_limited_token_works_fully_in_its_own_scenes(start_daemon, tmp_path, command):
    daemon, _ = start_studio(start_daemon, tmp_path)
    owner, guest = daemon.connect(), daemon.connect(token="guest")
    mesh = fresh_mesh()
    part = chiaro.Node("part", owner.upload(mesh), [chiaro.Material("skin")])
    document = ball_scene()
    document["objects"]["ball"]["model"] = owner.upload(chiaro.model_blob([part]))
    assert guest.missing([part.mesh]) == [part.mesh]
    owner.scene("ad/shot").put(document)
    assert guest.download(part.mesh) == mesh
    scene = guest.scene("ad/shot")
    points = [(0.2, 0.5), (0.8, 0.5)]
    for _ in range(2):
        scene.paint(chiaro.Stroke("styles.paint.layers.lit", points, 200, brush="intensity"), SIZE)
    assert scene.get("objects.ball.paint")
    picture = scene.render(SIZE).data
    daemon.restart()
    cli = command("chiaro", {"CHIARO_SERVER": daemon.address, "CHIARO_TOKEN": "guest"})
    cli("pull", "--scene", "ad/shot", "-o", "shot.yaml").ok()
    cli("push", "shot.yaml", "--scene", "ad/again").ok()
    assert daemon.connect(token="guest").scene("ad/again").render(SIZE).data == picture
