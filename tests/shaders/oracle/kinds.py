"""Each kind of layer gives a straight colour and a coverage."""

import math

import numpy as np

from oracle.maths import (
    acos, across, between, cos, dot, from_srgb, luma, mix, reflect, rotate, sample, sin,
    smoothstep, unit,
)
from oracle.signals import signal

LIGHTING_TERMS = ("diffuse", "specular")


def lobe(u, falloff, cutoff):
    falloff = np.minimum(falloff, cutoff)
    with np.errstate(all="ignore"):
        exponent = np.where(
            cutoff == 180,
            1 / (1 - cos(falloff)),
            (1 - cos(cutoff) * cos(falloff)) / sin(falloff) ** 2,
        )
        intensity = np.maximum((cos(u) - cos(cutoff)) / (1 - cos(cutoff)), 0) ** exponent
    return np.where(falloff > 0, intensity, u <= 0)


def stops(layer, path, spans):
    count = len(layer.stored(path))
    places = [layer.value(f"{path}[{i}].at", i / max(spans(count), 1)) for i in range(count)]
    return places, [layer.color(f"{path}[{i}].") for i in range(count)]


def weights_between(rises):
    """From how far x has moved past each control toward the next."""
    passed = [1, *rises, 0]
    return [before - after for before, after in zip(passed, passed[1:])]


def linear_weights(x, places):
    return weights_between([between(low, high, x) for low, high in zip(places, places[1:])])


def step_weights(x, places, softness):
    if not np.any(softness):
        return weights_between([1.0 * (x >= at) for at in places[1:]])
    return weights_between([smoothstep(-softness / 2, softness / 2, x - at) for at in places[1:]])


def bezier_weights(x, count):
    degree = count - 1
    return [math.comb(degree, i) * x ** i * (1 - x) ** (degree - i) for i in range(count)]


def bspline_weights(x, count, degree):
    degree = min(degree, count - 1)
    knots = np.clip((np.arange(count + degree + 1) - degree) / (count - degree), 0, 1)
    x = np.minimum(x, 1 - 1e-12)
    basis = [1.0 * ((low <= x) & (x < high)) for low, high in zip(knots, knots[1:])]
    for order in range(1, degree + 1):
        rise = [
            (x - low) / (high - low) if high > low else 0 * x
            for low, high in zip(knots, knots[order:])
        ]
        basis = [
            rise[i] * basis[i] + (1 - rise[i + 1]) * basis[i + 1] for i in range(len(basis) - 1)
        ]
    return basis


def ramp(layer, path, x):
    if layer.stored(path) is None:
        return np.ones(4)
    places, colors = stops(layer, path, lambda count: count - 1)
    return sum(weight * color for weight, color in zip(linear_weights(x, places), colors))


def primitive(layer):
    def value(name, default):
        return layer.value("primitive." + name, default)

    surface, light = layer.surface, layer.direction
    n, v = surface.n, surface.v
    t = surface.meridian() if layer.stored("primitive.tangent") == "meridian" else surface.tangent()
    t = rotate(t, n, value("tangent_turn", 0))
    b = np.cross(n, t)
    h = unit(light + v)

    specularity, anisotropy = value("specularity", 0), value("anisotropy", 0)
    eta = (dot(light, v) + 1) / 2
    s = 1 - eta + eta / np.maximum(1 - np.abs(anisotropy), 1e-12)
    s = np.where(anisotropy < 0, 1 / s, s)
    warped = unit(s * dot(h, t) * t + dot(h, b) * b / s + dot(h, n) * n)
    eye = np.where(eta < 1e-12, v, reflect(light, warped))
    d = unit(mix(n, reflect(eye, n), specularity))

    enhancement, concave = value("enhancement", 0), layer.stored("primitive.concave_ramp")
    curvature = surface.curvature if concave or np.any(enhancement) else 0
    bend = np.tanh(curvature * value("transition", 30))
    angle = acos(layer.lighting(dot(d, light), -1))
    u = np.clip(angle - value("extent", 0) - enhancement * bend, 0, 180)
    intensity = lobe(u, value("falloff", 90), value("cutoff", 90))
    if layer.stored("primitive.geometric_term"):
        intensity = intensity * mix(1, np.maximum(dot(n, light), 0), specularity)

    color = ramp(layer, "primitive.ramp", u / 180)
    if concave:
        color = mix(color, ramp(layer, "primitive.concave_ramp", u / 180), np.maximum(-bend, 0))
    return color[..., :3], color[..., 3:] * intensity


def tones(layer):
    spec = layer.stored("tones.signal", "diffuse")
    low, high = np.split(layer.value("tones.range", [0, 1]), 2, -1)
    term = signal(layer, spec)
    term = layer.lighting(term, -1) if spec in LIGHTING_TERMS else term + layer.value("offset", 0)
    x = between(low, high, term)
    x = mix(x, 1 - x, layer.value("tones.invert", 0))

    if layer.stored("tones.map"):
        second = luma(signal(layer, layer.stored("tones.map.signal", "facing")))
        y = between(*layer.stored("tones.map.range", [0, 1]), second)
        image = layer.images[layer.stored("tones.map.image")]
        color = from_srgb(sample(image, x, 1 - y), layer.space)
        return color[..., :3], color[..., 3:]

    basis = layer.stored("tones.basis", "step")
    places, colors = stops(layer, "tones.controls", lambda count: count - (basis != "step"))
    weights = {
        "step": lambda: step_weights(x, places, layer.value("tones.softness", 0)),
        "linear": lambda: linear_weights(x, places),
        "bezier": lambda: bezier_weights(x, len(colors)),
        "bspline": lambda: bspline_weights(x, len(colors), layer.stored("tones.degree", 2)),
    }[basis]()
    return tuple(
        sum(weight * color[..., part] for weight, color in zip(weights, colors))
        for part in (slice(0, 3), slice(3, 4))
    )


def place_on_ball(layer):
    """Where a lit sphere in light space reads its image, which spans ±1."""
    surface, camera = layer.surface, layer.surface.camera
    normal, light, v = surface.n, layer.direction, surface.v
    model = layer.stored("lit_sphere.model", "diffuse")
    if model == "phong":
        normal = reflect(v, normal)
    if model == "blinn":
        apart = acos(dot(light, v))
        share = np.clip(2 * (180 - apart) / 180, 0, 1)
        light = rotate(light, unit(np.cross(light, v)), share * apart / 2)

    right = across(camera.right, v)
    axis, swing = unit(np.cross(v, light)), acos(dot(v, light))
    x, y = (dot(normal, rotate(side, axis, swing)) for side in (right, np.cross(v, right)))
    angle = acos(dot(normal, light))
    radius = sin(np.minimum(angle, 90)) if layer.stored("lit_sphere.matcap") else angle / 180
    p = radius * unit(np.concatenate([x, y], -1)) - layer.value("lit_sphere.translate", [0, 0])
    turn = -layer.value("lit_sphere.rotate", 0)
    p = p * cos(turn) + p[..., ::-1] * [-1, 1] * sin(turn)
    p = p / layer.value("lit_sphere.scale", [1, 1])

    length, offset = np.sqrt(dot(p, p)), layer.value("offset", 0)
    darker = 1 + smoothstep(-1, 0, offset) * (length - 1)
    return unit(p) * np.where(offset < 0, darker, (1 - smoothstep(0, 1, offset)) * length)


def lit_sphere(layer):
    if layer.stored("lit_sphere.space") == "view":
        p = layer.surface.n @ layer.surface.camera.axes[:2].T
    else:
        p = place_on_ball(layer)
    image = layer.images[layer.stored("lit_sphere.image")]
    color = from_srgb(sample(image, (1 + p[..., :1]) / 2, (1 - p[..., 1:]) / 2), layer.space)
    # The model leaves open what lies at and beyond the image's rim.
    color = np.where(dot(p, p) < 0.93 ** 2, color, np.nan)
    return color[..., :3], color[..., 3:]


KINDS = {"primitive": primitive, "tones": tones, "lit_sphere": lit_sphere}
