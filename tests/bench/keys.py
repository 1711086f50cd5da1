"""Edits and overrides of a large scene, beside the same in a small one."""

import itertools

from support.crowd import cel_style
from support.daemon import Daemon

import chiaro
from bench.measure import Row, ms, staged
from bench.shots import NO_DRAWING, alternating, frame_after, orbit, ratio_row

# Small, so that the time of the pixels does not hide that of the keys.
SIZE = (160, 90)
FEW_KEYS, MANY_KEYS = 10_000, 500_000
# For each shape of scene, its tracks with few keys and with many.
SHAPES = {"more tracks": (100, 5000), "100 tracks": (100, 100), "5 tracks": (5, 5)}
CHANNELS = [f"{name}[{axis}]" for name in ("translation", "rotation", "scale") for axis in range(3)]


def keyed_scene(server, name, objects, tracks, keys):
    boxes = {f"box{index}": {"model": "builtin:cube"} for index in range(objects)}
    scene = staged(server, boxes, name=name)
    document, _ = scene.document()
    for box, channel in itertools.islice(itertools.product(boxes, CHANNELS), tracks):
        track = document.tracks.add(target=f"objects.{box}.{channel}")
        for index in range(keys // tracks):
            track.keys.add(time=index).value.numbers.append(0.1 + index % 7 / 100)
    scene.edit(chiaro.Batch().replace(document))
    return scene


def set_key(scene):
    return lambda step: scene.key("objects.box0.translation[1]", 0.2, 20 + 0.013 * (step + 1))


def keys_of_one_shape(shape, rounds):
    tracks = SHAPES[shape]
    objects = -(-max(tracks) // len(CHANNELS))
    with Daemon(env=NO_DRAWING) as daemon:
        server = daemon.connect()
        scenes = [
            keyed_scene(server, f"keys{keys}", objects, count, keys)
            for count, keys in zip(tracks, (FEW_KEYS, MANY_KEYS))
        ]

        def row(measure, works):
            base, time = alternating(works, rounds)
            return ratio_row(f"{measure}: 500,000 keys over 10,000, {shape}", time, base, 2)

        yield row("Setting a key", [set_key(scene) for scene in scenes])
        yield row("Undoing it", [lambda _, scene=scene: scene.undo() for scene in scenes])
        with scenes[0].view(SIZE, samples=1) as few, scenes[1].view(SIZE, samples=1) as many:
            for view in (few, many):
                view.update(time=10.5)
            yield row("Orbiting", [frame_after(view, orbit) for view in (few, many)])

            def key_and_frame(view):
                def work(step):
                    batch = chiaro.Batch().key("objects.box0.translation[1]", 0.01 * step, 10)
                    view.edit(batch)
                    view.frame()

                return work

            yield row("A key and its frame", [key_and_frame(view) for view in (few, many)])


def many_objects(rounds):
    with Daemon(env=NO_DRAWING) as daemon:
        server = daemon.connect()
        scenes = [
            staged(
                server,
                {
                    f"box{index}": {"model": "builtin:cube", "style": f"cel{index % styles}"}
                    for index in range(objects)
                },
                {f"cel{index}": cel_style(index) for index in range(styles)},
                name=f"objects{objects}",
            )
            for objects, styles in ((1, 1), (1000, 100))
        ]

        def recolor(scene):
            return lambda step: scene.set({"styles.cel0.layers.glint.color": f"#ff{step:04x}"})

        base, time = alternating([recolor(scene) for scene in scenes], rounds)
    yield Row(
        "Storing a colour: 1,000 objects and 100 styles, over one of each",
        f"{ms(time)} over {ms(base)}, {time / base:.1f}×",
    )


def large_documents(rounds):
    for shape in SHAPES:
        yield from keys_of_one_shape(shape, 3 * rounds)
    yield from many_objects(3 * rounds)
