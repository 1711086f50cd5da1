"""Listing and cancelling jobs, and a second user's share of views and work memory."""

from contextlib import ExitStack

import pytest

from calls import SIZE, RawView, ball_on, eventually, refused, settings

from chiaro.v1 import frame_pb2, service_pb2

TINY = settings((8, 8), samples=1)
# Needs more than a gibibyte, and hours.
HUGE_EXR = settings((7680, 4320), samples=256, encoding=frame_pb2.ENCODING_EXR)
MEBIBYTE = 1 << 20


@pytest.fixture
def studio(start_daemon, tmp_path):
    (tmp_path / "tokens").write_text(
        "admin name=root operator\nann name=ann\nbo name=bo\ncy name=cy\n"
        "guest name=guest scenes=ad/*\n"
    )
    flags = ["--token-file", tmp_path / "tokens", "--work-memory", "256M"]
    daemon = start_daemon(*flags, client={"token": "admin"})
    ball_on(daemon.connect())
    return daemon


def start_render(server, chosen, scene="ball"):
    """The call and its job, once that holds or waits for its memory."""
    before = {job.id for job in server.jobs()}
    call = server.stub.Render(service_pb2.RenderRequest(scene=scene, settings=chosen))

    def new_jobs():
        return [job for job in server.jobs() if job.id not in before and job.memory_bytes]

    eventually(new_jobs)
    return call, new_jobs()[0]


def test_a_small_render_passes_another_users_huge_one(studio):
    ann, bo = studio.connect(token="ann"), studio.connect(token="bo")
    _huge, first = start_render(ann, HUGE_EXR)
    _queued, second = start_render(studio.connect(token="ann"), settings((160, 90)))
    assert (first.memory_bytes, first.waits_for) == (256 * MEBIBYTE, "")
    assert (second.waits_for, second.blocked_by) == ("work memory", (first.id,))
    for _ in range(3):
        assert bo.scene("ball").render((160, 90), 1).pixels.any()
    assert [job.id for job in bo.jobs() if job.user == "ann"] == [first.id, second.id]


def test_a_wait_is_logged_and_the_user_who_holds_least_goes_next(studio):
    ann, bo = studio.connect(token="ann"), studio.connect(token="bo")
    long = settings((2400, 2400), samples=256)
    _holder, holder = start_render(ann, settings((2000, 2000), samples=256))
    _other, other = start_render(ann, long)
    _more, more = start_render(studio.connect(token="ann"), long)
    _waiter, waiter = start_render(bo, long)
    assert not other.waits_for and more.waits_for and waiter.waits_for

    def logged(text):
        return [line for line in studio.log().splitlines() if waiter.id in line and text in line]

    eventually(lambda: logged("waiting for 129 MiB of work memory"))
    assert f'"ann" (job {holder.id}, 109 MiB)' in logged("waiting for")[0]
    ann.cancel_job(other.id)
    eventually(lambda: logged("got its work memory after"))
    assert [job.id for job in bo.jobs() if job.waits_for] == [more.id]


def test_a_second_user_gets_views_from_the_one_who_has_them_all(studio):
    ann, bo = studio.connect(token="ann"), studio.connect(token="bo")
    limit = ann.status().limits["views"]
    with ExitStack() as stack:

        def opened(server):
            view = stack.enter_context(RawView(server, "ball", settings=TINY))
            view.latest()
            return view

        anns = [opened(ann) for _ in range(limit)]
        anns[0].send(settings=TINY)
        anns[0].latest()
        opened(bo)
        with refused("RESOURCE_EXHAUSTED", "made room for another user"):
            anns[1].frame()
        anns[0].send(settings=TINY)
        assert anns[0].latest().pixels.any()
        with refused("RESOURCE_EXHAUSTED", "limit of 64 views"):
            opened(studio.connect(token="ann"))
        for _ in range(limit // 2 - 1):
            opened(bo)
        with refused("RESOURCE_EXHAUSTED", "limit of 64 views"):
            opened(bo)
        opened(studio.connect(token="cy"))
        eventually(lambda: len(bo.jobs()) == limit)
        users = [job.user for job in bo.jobs()]
        assert sorted(users.count(user) for user in ("ann", "bo", "cy")) == [1, 31, 32]


def test_a_second_user_gets_pixels_from_the_one_who_has_them_all(studio):
    ann, bo = studio.connect(token="ann"), studio.connect(token="bo")
    ann.scene("empty").put({})
    with ExitStack() as stack:
        largest = settings((8192, 4320), samples=1)
        for _ in range(4):
            next(stack.enter_context(RawView(ann, "empty", settings=largest)).call)
        assert stack.enter_context(RawView(bo, "ball")).latest().pixels.any()
        eventually(lambda: [job.user for job in bo.jobs()] == ["ann"] * 3 + ["bo"])


def test_a_view_that_made_room_comes_back_with_its_overrides(studio):
    ann, bo = studio.connect(token="ann"), studio.connect(token="bo")
    with ExitStack() as stack:
        view = stack.enter_context(ann.scene("ball").view(SIZE))
        view.override({"background": "#102030"})
        view.frame(refined=True)
        for _ in range(ann.status().limits["views"] - 1):
            stack.enter_context(RawView(ann, "ball", settings=TINY)).latest()
        with RawView(bo, "ball") as newcomer:
            newcomer.latest()
            eventually(lambda: view.link == "reconnecting")
            before = view.frames_received
        eventually(lambda: view.frames_received > before)
        assert tuple(view.latest.pixels[0, 0]) == (16, 32, 48, 255)


def test_a_second_user_gets_calls_while_one_has_them_all(start_daemon):
    # A user's connections to a Unix socket count as one client, which has a lower limit.
    daemon = start_daemon(listen="127.0.0.1:0")
    bo = daemon.connect(user="bo")
    scene, limits = ball_on(bo), bo.status().limits
    connections = [daemon.connect(user="ann") for _ in range(4)]
    watches = []
    for server in connections * (limits["calls"] // 4):
        watches.append(server.stub.WatchScene(service_pb2.WatchSceneRequest(scene="ball")))
        next(watches[-1])
    with refused("RESOURCE_EXHAUSTED", f"limit of {limits['calls']} calls"):
        connections[0].scenes()
    assert scene.render(SIZE).pixels.any()


def test_one_cancels_ones_own_jobs_and_an_operator_anyones(studio):
    ann, bo, root = (studio.connect(token=token) for token in ("ann", "bo", "admin"))
    render, running = start_render(ann, HUGE_EXR)
    queued, waiting = start_render(ann, HUGE_EXR)
    with ann.scene("ball").view(SIZE) as view:
        view.frame()
        jobs = bo.jobs()
        assert [(job.method, job.user, job.scene, job.size, job.own) for job in jobs] == [
            ("Render", "ann", "ball", (7680, 4320), False),
            ("Render", "ann", "ball", (7680, 4320), False),
            ("View", "ann", "ball", SIZE, False),
        ]
        assert all(job.own for job in studio.connect(token="ann", user="laptop").jobs())
        with refused("PERMISSION_DENIED", "operator"):
            bo.cancel_job(running.id)
        with refused("NOT_FOUND", "no job"):
            root.cancel_job("0" * 16)
        for server, job, call in ((ann, waiting, queued), (root, running, render)):
            server.cancel_job(job.id)
            with refused("FAILED_PRECONDITION", f'cancelled by "{server.status().user}"'):
                next(call)
        root.cancel_job(jobs[2].id)
        eventually(lambda: view.link == "closed")
        assert "cancelled by" in view.link_error.message
    eventually(lambda: root.jobs() == [] and studio.counters()["work_bytes"] == 0)
    assert f'cancelled job {running.id} of "ann"' in studio.log()


def test_a_limited_token_sees_only_jobs_on_its_scenes(studio):
    ann, guest = studio.connect(token="ann"), studio.connect(token="guest")
    ball_on(ann, "ad/shot")
    _secret, hidden = start_render(ann, HUGE_EXR)
    _shared, shared = start_render(ann, HUGE_EXR, "ad/shot")
    assert shared.blocked_by == (hidden.id,)
    assert [(job.id, job.blocked_by) for job in guest.jobs()] == [(shared.id, ())]
    with refused("NOT_FOUND"):
        guest.cancel_job(hidden.id)


def test_the_command_lists_and_cancels(studio, command):
    def cli(token):
        return command("chiaro", {"CHIARO_SERVER": studio.address, "CHIARO_TOKEN": token})

    _huge, holder = start_render(studio.connect(token="ann"), HUGE_EXR)
    flags = ["--scene", "ball", "--size", "4000x4000", "-o", "out.exr"]
    with cli("bo").start("render", *flags) as render:
        try:
            eventually(lambda: "waiting" in cli("bo")("jobs").ok())
            head, first, second = (line.split() for line in cli("bo")("jobs").ok().splitlines())
            assert head == ["ID", "KIND", "USER", "SCENE", "SIZE", "MEMORY", "TIME", "STATE"]
            assert first[:7] == [holder.id, "Render", "ann", "ball", "7680x4320", "256", "MiB"]
            assert " ".join(second[8:]) == f"waiting for work memory held by {holder.id}"
            assert "operator" in cli("bo")("jobs", "cancel", holder.id, second[0]).error()
            assert 'cancelled by "bo"' in render.communicate()[1] and render.returncode == 1
        finally:
            render.kill()
    cli("admin")("jobs", "cancel", holder.id).ok()
    eventually(lambda: len(cli("bo")("jobs", "list").ok().splitlines()) == 1)
