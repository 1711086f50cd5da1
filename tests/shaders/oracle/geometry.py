"""Casts a ray through each pixel."""

from functools import cached_property

import numpy as np

from oracle.maths import across, dot, rotate, rotation_matrix, unit

PX_PER_FRAME = 1080


class Camera:
    def __init__(self, camera):
        self.eye = np.array(camera["position"], float)
        if "rotation" in camera:
            self.right, self.up, self.back = rotation_matrix(camera["rotation"]).T
        else:
            target = np.array(camera["target"], float)
            up = unit(camera.get("up", [0, 1, 0]))
            yaw, pitch = camera.get("orbit", [0, 0])
            arm = rotate(self.eye - target, up, yaw)
            self.right = unit(np.cross(up, arm))
            arm = rotate(arm, self.right, -pitch)
            self.eye, self.back = target + arm, unit(arm)
            self.up = np.cross(self.back, self.right)
        self.axes = np.stack([self.right, self.up, self.back])
        self.orthographic = "ortho_height" in camera
        height = camera.get("ortho_height", 2 * np.tan(np.radians(camera.get("fov", 30) / 2)))
        self.height = height / camera.get("zoom", 1)
        self.shift = np.array(camera.get("shift", [0, 0]))

    def rays(self, screen):
        """`screen` is in frame heights from the centre, y up."""
        aside = (screen + self.shift) * self.height @ self.axes[:2]
        if self.orthographic:
            return self.eye + aside, 0 * aside - self.back
        return self.eye + 0 * aside, unit(aside - self.back)


def pixel_centres(size):
    width, height = size
    x, y = np.meshgrid(np.arange(width) + 0.5, np.arange(height) + 0.5)
    return np.stack([x - width / 2, height / 2 - y], -1) / height


class Surface:
    """One object as the camera sees it. Values are meaningless where `hit` is false."""

    def __init__(self, camera, placed, screen):
        self.camera, self.object, self.screen = camera, placed, screen
        self.rotation = rotation_matrix(placed.get("rotation", [0, 0, 0]))
        self.matrix = self.rotation * np.broadcast_to(placed.get("scale", 1), 3)
        self.translation = np.array(placed.get("translation", [0, 0, 0]), float)
        inverse = np.linalg.inv(self.matrix)
        origin, direction = camera.rays(screen)
        start, step = (origin - self.translation) @ inverse.T, direction @ inverse.T

        if placed["model"] == "builtin:sphere":
            a, b, c = dot(step, step), dot(start, step), dot(start, start) - 1
            distance = (-b - np.sqrt(np.maximum(b * b - a * c, 0))) / a
            self.local = normal = start + distance * step
            self.hit = (b * b > a * c)[..., 0]
            self.half_size = np.ones(3)
        else:
            assert placed["model"] == "builtin:plane"
            distance = -start[..., 2:] / step[..., 2:]
            self.local = start + distance * step
            normal = 0 * start + [0, 0, 1]
            self.hit = np.abs(self.local).max(-1) < 1
            self.half_size = np.array([1, 1, 0])
            self.uv = (self.local[..., :2] * [1, -1] + 1) / 2

        self.hit &= distance[..., 0] > 0
        self.position = origin + distance * direction
        self.depth = dot(camera.eye - self.position, camera.back)
        self.v = -direction
        self.n = unit(normal @ inverse)
        self.n = np.where(dot(self.n, self.v) < 0, -self.n, self.n)

    def meridian(self):
        return across(self.matrix[:, 1], self.n)

    def tangent(self):
        is_sphere = self.object["model"] == "builtin:sphere"
        return self.meridian() if is_sphere else across(self.matrix[:, 0], self.n)

    def corners(self):
        signs = np.array(np.meshgrid(*[[-1, 1]] * 3)).reshape(3, -1).T
        return signs * self.half_size @ self.matrix.T + self.translation

    @cached_property
    def curvature(self):
        """Unsmoothed, which is the same on these shapes except close to the silhouette."""
        step = 1e-5

        def slope(axis, sign):
            near = Surface(self.camera, self.object, self.screen + sign * step * np.eye(2)[axis])
            facing = np.maximum(dot(near.n, near.v), 0.1)
            return dot(near.n, self.camera.axes[axis]) / facing ** 0.4

        divergence = sum(slope(axis, 1) - slope(axis, -1) for axis in (0, 1)) / (2 * step)
        return divergence / 2 / PX_PER_FRAME
