"""Which light fills a role, where it shines from, and where it reaches."""

import numpy as np

from oracle.maths import acos, across, between, dot, rotate, unit

DEFAULT_KEY = {"direction": [-0.5, 0.6, 0.62], "space": "camera"}


def light_in_role(scene, placed, role):
    lights = scene.get("lights", {})
    roles = scene.get("roles", {}) | placed.get("roles", {})
    if role in roles or role in lights:
        return lights[roles.get(role, role)]
    if role == "camera":
        return {"position": [0, 0, 0], "space": "camera"}
    return DEFAULT_KEY if role == "key" else light_in_role(scene, placed, "key")


def straight_axis(straight, axis, aim, normal):
    if not straight.get("follow_surface"):
        return axis
    dv = axis
    du = unit(np.cross(dv, aim))
    n_u, n_v = dot(normal, du), dot(normal, dv)
    bend = between(*straight["follow_surface"].get("range", [0.2, 0.6]), np.hypot(n_u, n_v))
    bent = bend * n_v * du - n_u * dv
    return np.where(dot(bent, bent) > 1e-24, unit(bent), dv)


def shine(light, surface):
    """The direction toward the light, and 1 where it does not reach. Cones are hard."""
    camera = surface.camera
    in_camera = light.get("space") == "camera"
    axes, origin = (camera.axes, camera.eye) if in_camera else (np.eye(3), 0)
    shadow = 0 * surface.depth
    if "position" not in light:
        return unit(light["direction"] @ axes) + 0 * surface.n, shadow

    toward = origin + light["position"] @ axes - surface.position
    direction = unit(toward)
    aim = unit(light.get("aim", [0, 0, -1]) @ axes)
    if "spot" in light:
        assert light["spot"]["softness"] == 0
        shadow = np.maximum(shadow, acos(dot(-direction, aim)) > light["spot"]["angle"])
    if "range" in light:
        shadow = np.maximum(shadow, dot(toward, toward) > light["range"] ** 2)
    if "straight" in light:
        straight = light["straight"]
        axis = straight_axis(straight, unit(straight.get("axis", [0, 1, 0]) @ axes), aim, surface.n)
        direction = unit(direction - straight.get("amount", 1) * dot(direction, axis) * axis)
    return direction, shadow


def turned(direction, turn, up):
    swung = rotate(direction, up, turn[..., :1])
    return rotate(swung, np.cross(swung, across(up, swung)), turn[..., 1:])
