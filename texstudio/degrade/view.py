"""Pinhole projection and ray casting for a print that is flat or wrapped round a cylinder.

Places on the print are `x` and `y` from its centre, in units of its longer side.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from texstudio.imaging.pixels import Array, Size


class Hits(NamedTuple):
    """Where each pixel's ray meets the surface."""

    x: Array
    y: Array
    facing: Array
    """The cosine between the surface normal there and at the front; 0 where the ray misses."""


@dataclass(frozen=True)
class View:
    photo_size: Size
    span: float
    """The pixels that the print's longer side would cover, flat and facing the lens."""
    distance: float = 3.0
    """The distance from the lens to the surface. The default is a 60 mm print seen from 18 cm,
    where a phone still focuses."""
    turn: float = 0.0
    """The rotation about the lens's axis, in degrees."""
    tilt: tuple[float, float] = (0.0, 0.0)
    """The rotations about the print's own x and y axes, in degrees."""
    curvature: float = 0.0
    """One over the radius of the cylinder, whose axis runs down the print; 0 is flat."""
    aim: tuple[float, float] = (0.0, 0.0)
    """The place on the print that is in the middle of the photo. On a cylinder it is the front."""

    def project(self, places: Array) -> Array:
        """The pixels of these (x, y) places, with the photo's outer corner at (0, 0)."""
        x, y = (np.asarray(places, float) - self.aim).T
        z = np.zeros_like(x)
        if k := self.curvature:
            x, z = np.sin(k * x) / k, (1 - np.cos(k * x)) / k
        points = np.c_[x, y, z] @ self._rotation().T
        depth = 1 + points[:, 2:] / self.distance
        return points[:, :2] / depth * self.span + np.divide(self.photo_size, 2)

    def cast_rays(self) -> Hits:
        """The inverse of `project`, for the centre of every pixel."""
        rotation = self._rotation()
        ox, oy, oz = (-self.distance * rotation[2]).tolist()
        u, v = ((np.arange(n, dtype=np.float32) + 0.5 - n / 2) / self.span for n in self.photo_size)
        dx, dy, dz = (
            (a * u + c * self.distance) + b * v[:, None] for a, b, c in rotation.T.tolist()
        )
        # The surface is k (x² + z²) = 2 z. This form of the nearer root also holds for k = 0.
        k = self.curvature
        half_b, c = dz - k * (ox * dx + oz * dz), k * (ox * ox + oz * oz) - 2 * oz
        discriminant = half_b * half_b - k * c * (dx * dx + dz * dz)
        t = c / np.maximum(half_b + np.sqrt(np.maximum(discriminant, 0)), 1e-3)
        x, facing = ox + t * dx, 1 - k * (oz + t * dz)
        if k:
            turned = np.arctan2(k * x, facing) + k * self.aim[0]
            x = (turned - 2 * np.pi * np.rint(turned / (2 * np.pi))) / k
        else:
            x += self.aim[0]
        hit = (discriminant > 0) & (half_b > 0)
        return Hits(x, oy + t * dy + self.aim[1], facing.clip(0, 1) * hit)

    def _rotation(self) -> Array:
        """The rotation matrix from the print's axes to the camera's."""
        turn = cv2.Rodrigues(np.radians([0.0, 0.0, self.turn]))[0]
        return turn @ cv2.Rodrigues(np.radians([*self.tilt, 0.0]))[0]
