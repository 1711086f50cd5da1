"""llvmpipe's compiler forgives more than the reference one does."""

import subprocess

from flat_scenes import draw, flat, placed


def test_the_reference_compiler_accepts_what_styles_become(start_daemon, tmp_path):
    server = start_daemon(env={"CHIARO_DUMP_SHADERS": str(tmp_path)}).connect()
    names = sorted(server.styles())
    objects = {name: placed("cube", name, (0.1 * i - 1, 0, 0), 0.2) for i, name in enumerate(names)}
    objects["pond"] = placed("plane", "pond", (0, 0, -1))
    scene = server.scene("all")
    draw(scene, {"objects": objects, "styles": {"pond": flat("#000", {"mirror": {}})}}, (16, 16))
    key = {"position": [1, 2, 3], "spot": 40, "range": 9, "shadows": True,
           "straight": {"follow_surface": True}}
    lit = {"objects": {"it": placed("cube", "toon")}, "lights": {"key": key}}
    draw(scene, lit, (16, 16))
    scene.render((16, 16), 1, encoding="exr", passes=["lines", "shadow"])

    files = sorted(tmp_path.glob("*.frag")) + sorted(tmp_path.glob("*.vert"))
    assert len(files) > len(names)
    result = subprocess.run(["glslangValidator", *files], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
