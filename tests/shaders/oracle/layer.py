"""A layer's values at each pixel, after its drivers."""

import re
from functools import cached_property

import numpy as np

from oracle.lights import light_in_role, shine, turned
from oracle.maths import between, from_srgb, luma, mix, parse_color, smoothstep
from oracle.signals import signal, texture

CURVES = {
    "linear": lambda y: y,
    "smooth": lambda y: smoothstep(0, 1, y),
    "circular": lambda y: 1 - np.sqrt(1 - y * y),
}
MODES = {"replace": lambda old, new: new + 0 * old, "add": np.add, "multiply": np.multiply}


class Layer:
    def __init__(self, fields, style, surface, surfaces, scene, images):
        self.fields, self.scene, self.images = fields, scene, images
        self.surface, self.surfaces = surface, surfaces
        self.space = style.get("blend_space", "srgb")
        self.light = light_in_role(scene, surface.object, fields.get("light", "key"))
        self._unturned, self.shadow = shine(self.light, surface)

    @cached_property
    def direction(self):
        return turned(self._unturned, self.value("turn", [0, 0]), self.surface.camera.up)

    def stored(self, path, default=None):
        at = self.fields
        for name in re.findall(r"\w+", path):
            at = {"color": at} if isinstance(at, str) else at
            at = at[int(name)] if name.isdigit() else at.get(name)
            if at is None:
                return default
        return at

    def value(self, path, default):
        """A number, vector or colour, with a last axis for its components."""
        value = self._array(self.stored(path, default))
        for driver in self.fields.get("drivers", []):
            target = re.fullmatch(re.escape(path) + r"(?:\[(\d)\])?", driver["target"])
            if not target:
                continue
            y = between(*driver.get("from", [0, 1]), luma(signal(self, driver["signal"])))
            ends = map(self._array, driver["to"])
            driven = mix(*ends, CURVES[driver.get("curve", "linear")](y))
            driven = MODES[driver.get("mode", "replace")](value, driven)
            is_target = True if target[1] is None else np.arange(value.shape[-1]) == int(target[1])
            value = np.where(is_target, driven, value)
        return value

    def color(self, prefix=""):
        color = self.value(prefix + "color", "#ffffff")
        image = self.stored(prefix + "image")
        return color if image is None else color * from_srgb(texture(self, image), self.space)

    def lighting(self, term, darkest):
        """The lighting term after shadow and offset."""
        return mix(term, darkest, self.shadow * self.value("shadow", 1)) + self.value("offset", 0)

    def _array(self, value):
        if isinstance(value, str):
            return parse_color(value, self.space)
        return np.atleast_1d(np.array(value, float))
