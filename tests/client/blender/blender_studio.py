"""A Blender with a window on a real X screen, its daemon, and the proxy between them."""

import numpy as np
from blender_process import until

RED, GREEN, WHITE, BLACK = (255, 0, 0), (0, 255, 0), (255, 255, 255), (0, 0, 0)
LIT_BALL = "globe = ball(material=cel()); sun = lamp('Sun', 'SUN', degrees=(0, 90, 0))"
NEW_FILE = "bpy.ops.wm.read_homefile(use_empty=True, load_ui=False)"


class Studio:
    def __init__(self, daemon, proxy, screen, blender):
        self.daemon, self.proxy, self.screen, self.blender = daemon, proxy, screen, blender
        self.server, self.stored = daemon.connect(), None

    def picture(self, index=0):
        box = self.blender("view_box(index)", index=index)
        return np.asarray(self.screen.grab().crop(box)).astype(int)

    def where(self, color, index=0):
        """Left, middle and right are -1, 0 and 1 for the colour's centre; None if it is absent."""
        found = (self.picture(index) == color).all(-1)
        if found.sum() < 100:
            return None
        offset = np.nonzero(found)[1].mean() - found.shape[1] / 2
        return 0 if abs(offset) < 4 else int(np.sign(offset))

    def sees(self, color, side, index=0):
        until(lambda: self.where(color, index) == side,
              lambda: f"{color} is at {self.where(color, index)}, not {side}")

    def bytes_for(self, code):
        before = self.proxy.sent
        self.blender.settle(code)
        return self.proxy.sent - before

    def objects(self):
        return {one.name: one for one in self.stored.document()[0].objects}
