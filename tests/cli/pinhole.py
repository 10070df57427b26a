"""A projector as a pinhole above flat ground, by rotation matrices and one ray for each mirror.

It shares no formula with lib/base/ground.c. The world has x to the right, y ahead and z up.
"""
import dataclasses
import functools

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

import optics


@dataclasses.dataclass(frozen=True)
class Module:
    height: float = 0.6
    tilt: float = 45
    throw: float = 1.1
    roll: float = 0
    offset: float = 0
    flip: str = "none"
    part: str = "DLP2021"

    def options(self):
        return ("--mount-height", self.height, "--mount-tilt", self.tilt,
                "--throw-ratio", self.throw, f"--mount-roll={self.roll}",
                f"--lens-offset={self.offset}", "--mount-flip", self.flip)

    def land(self, x, y):
        """Where places on the array, in pitches, land: x and y in metres."""
        _, _, width, height = optics.centres(self.part)
        right = (x - width / 2) * (-1 if "h" in self.flip else 1)
        up = (height / 2 - y) * (-1 if "v" in self.flip else 1) + self.offset / 100 * height / 2
        # It starts by looking straight down. Seen from above, clockwise is a negative turn about z.
        rays = np.stack([right, up, np.full_like(right, -self.throw * width)], -1)
        rays = rays @ Rotation.from_euler("zx", (-self.roll, self.tilt), degrees=True).as_matrix().T
        reach = -self.height / rays[..., 2]
        return rays[..., 0] * reach, rays[..., 1] * reach

    @functools.lru_cache(maxsize=1)
    def patches(self):
        """Each mirror's x and y on the ground, and the area that it lights there."""
        x, y, _, _ = optics.centres(self.part)
        across = np.subtract(self.land(x + 0.5, y), self.land(x - 0.5, y))
        down = np.subtract(self.land(x, y + 0.5), self.land(x, y - 0.5))
        return *self.land(x, y), np.abs(across[0] * down[1] - across[1] * down[0])

    def outline(self):
        """The corners of all that the array can light."""
        _, _, width, height = optics.centres(self.part)
        return np.transpose(self.land(np.array([0, width, width, 0.0]),
                                      np.array([0, 0, height, height])))

    def holds_at(self, centre, turn_deg, width_m, length_m):
        """Whether a rectangle fits in the beam there, once turned clockwise."""
        corners = [(x * width_m, y * length_m, 0) for x in (-0.5, 0.5) for y in (-0.5, 0.5)]
        corners = Rotation.from_euler("z", -turn_deg, degrees=True).apply(corners) + (*centre, 1)
        return (corners @ ConvexHull(self.outline()).equations.T <= 0).all()

    def holds(self, width_m, length_m):
        """Whether a rectangle of this size fits anywhere in the beam, tried on a fine grid."""
        outline = self.outline()
        edges = ConvexHull(outline).equations
        grid = np.meshgrid(*np.linspace(outline.min(0), outline.max(0), 400).T)
        corners = ((0, 0), (width_m, 0), (0, length_m), (width_m, length_m))
        inside = [a * (grid[0] + x) + b * (grid[1] + y) + c <= 0
                  for x, y in corners for a, b, c in edges]
        return np.all(inside, 0).any()
