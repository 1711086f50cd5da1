"""Stacks the layers, and puts the objects over the background."""

import numpy as np

from oracle.geometry import Camera, Surface
from oracle.kinds import KINDS
from oracle.layer import Layer
from oracle.maths import dot, mix, parse_color, rgba, to_linear, to_srgb
from oracle.signals import light_color

BLENDS = {
    "normal": lambda below, above: above,
    "add": lambda below, above: below + above,
    "multiply": lambda below, above: below * above,
    "screen": lambda below, above: below + above - below * above,
    "overlay": lambda below, above: np.where(
        below <= 0.5, 2 * below * above, 1 - 2 * (1 - below) * (1 - above)
    ),
}


def straight(premultiplied, alpha):
    return premultiplied / np.where(alpha > 0, alpha, 1)


def shade(style, surface, surfaces, scene, images):
    """Premultiplied linear RGBA."""
    stack = alpha = np.zeros_like(surface.n)
    for fields in style["layers"]:
        if not fields.get("visible", True):
            continue
        layer = Layer(fields, style, surface, surfaces, scene, images)
        color, coverage = next((KINDS[kind](layer) for kind in KINDS if kind in fields), (1, 1))
        own = layer.color()
        tint = mix(1, light_color(layer.light, layer.space), layer.value("tint", 0))
        color = color * own[..., :3] * tint
        coverage = coverage * own[..., 3:] * layer.value("opacity", 1)
        blended = BLENDS[fields.get("blend", "normal")](straight(stack, alpha), color)
        stack = mix(stack, mix(color, blended, alpha), coverage)
        alpha = mix(alpha, 1, coverage)
    color = np.clip(straight(stack, alpha), 0, 1)
    color = color if style.get("blend_space") == "linear" else to_linear(color)
    alpha = alpha.max(-1, keepdims=True)
    return rgba(color * alpha, alpha)


def picture(scene, screen, images):
    """Straight sRGB and alpha from 0 to 1 at these points; and n·v, or 2 off the objects."""
    camera = Camera(scene["camera"])
    objects = [placed for placed in scene["objects"].values() if placed.get("visible", True)]
    surfaces = [Surface(camera, placed, screen) for placed in objects]
    shape = screen.shape[:-1]
    result, facing, depth = np.zeros((*shape, 4)), np.full(shape, 2.0), np.full(shape, np.inf)
    for surface in surfaces:
        style = scene["styles"][surface.object["style"]]
        front = surface.hit & (surface.depth[..., 0] < depth)
        shown = Surface(camera, surface.object, screen[front])
        result[front] = shade(style, shown, surfaces, scene, images)
        facing[front] = dot(surface.n, surface.v)[front, 0]
        depth[front] = surface.depth[front, 0]
    background = parse_color(scene.get("background", "#00000000"), "linear")
    result = result + (1 - result[..., 3:]) * rgba(background[:3] * background[3], background[3])
    return rgba(to_srgb(straight(result[..., :3], result[..., 3:])), result[..., 3:]), facing
