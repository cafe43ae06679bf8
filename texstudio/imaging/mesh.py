"""A smooth map from a grid's coordinates to a photo's: perspective, curl and the lens in one."""

from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np

from texstudio.imaging.pixels import Array, orient
from texstudio.imaging.pyramid import Pyramid

_DEGREE = 6
_POWERS = np.array([(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)])
_BEND_CELLS = 22.0
STIFF, SUPPLE = (2.0, 0.3), (3.0, 0.6)
"""Priors: how many cells a square term moves the grid over `_BEND_CELLS`, and each higher degree's
share of the one before. A stiff mesh can be extrapolated; a supple one reaches into the corners."""


@dataclass(frozen=True)
class Box:
    """Whole cells, from (left, top) up to but not including (right, bottom)."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def columns(self) -> int:
        return self.right - self.left

    @property
    def rows(self) -> int:
        return self.bottom - self.top

    def grown(self, by: int) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def within(self, outer: "Box") -> tuple[slice, slice]:
        """The rows and columns of an array over `outer` that this box covers."""
        down = slice(self.top - outer.top, self.bottom - outer.top)
        return down, slice(self.left - outer.left, self.right - outer.left)

    def overlap(self, other: "Box") -> "Box":
        left, top = max(self.left, other.left), max(self.top, other.top)
        return Box(left, top, min(self.right, other.right), min(self.bottom, other.bottom))

    def axes(self, samples: int = 1) -> tuple[Array, Array]:
        """The centres of this many samples a cell, across and down."""
        across = self.left + (np.arange(self.columns * samples) + 0.5) / samples
        return across, self.top + (np.arange(self.rows * samples) + 0.5) / samples


@dataclass(frozen=True)
class Mesh:
    """A plane seen in perspective, plus a polynomial for all that the plane leaves out."""

    plane: Array
    """A homography from cells to pixels."""
    span: Box = Box(-1, -1, 1, 1)
    """The cells that the polynomial was fitted over, which set its origin and unit."""
    terms: Array = field(default_factory=lambda: np.zeros((_DEGREE + 1, _DEGREE + 1, 2)))
    """`terms[i, j]` is the (x, y) that multiplies across**i * down**j."""

    @cached_property
    def pitch(self) -> float:
        """The side of a middle cell, in pixels."""
        x, y = (self.span.left + self.span.right) // 2, (self.span.top + self.span.bottom) // 2
        (origin, right), (below, _) = self.corners(Box(x, y, x + 1, y + 1))
        return float(np.sqrt(abs(np.linalg.det([right - origin, below - origin]))))

    @property
    def origin(self) -> Array:
        return self.corners(Box(0, 0, 1, 1))[0, 0]

    def shifted(self, across: float, down: float) -> "Mesh":
        """A plane's mesh with its lines moved by this many cells."""
        return Mesh(self.plane @ np.array([[1, 0, across], [0, 1, down], [0, 0, 1]]))

    def at(self, across: Array, down: Array) -> Array:
        """`[row, column]`: the (x, y) of every pairing of these coordinates."""
        u, v = _powers(self.span, across, down)
        bend = v @ np.einsum("xi,ijc->jxc", u, self.terms).reshape(_DEGREE + 1, -1)
        return _on_plane(self.plane, across, down) + bend.reshape(len(v), -1, 2)

    def corners(self, box: Box) -> Array:
        """`[row, column]` of the box's four corners."""
        return self.at(np.array([box.left, box.right]), np.array([box.top, box.bottom]))

    def straighten(self, pyramid: Pyramid, box: Box, samples: int) -> Array:
        """The box as an image with this many pixels a cell, each the mean of its area."""
        size = box.columns * samples, box.rows * samples
        coarse = self.at(*box.axes(samples)).astype(np.float32)
        positions = cv2.resize(coarse, (2 * size[0], 2 * size[1]))
        fine = pyramid.sample(positions, self.pitch / (2 * samples))
        return cv2.resize(fine, size, interpolation=cv2.INTER_AREA)

    def moved(self, box: Box, pull: Array, stiffness: Array, prior: tuple[float, float]) -> "Mesh":
        """The mesh that best agrees with each cell's measured shift, in cells.

        `stiffness[row, column]` is the inverse covariance of that shift and `pull` is its product
        with the shift, so a cell with one straight edge holds the mesh across that edge alone.
        """
        across, down = box.axes()
        here = self.at(across, down)
        (a, c), (b, d) = (
            np.moveaxis(self.at(across + dx, down + dy) - here, 2, 0) * 1e3
            for dx, dy in ((1e-3, 0), (0, 1e-3))
        )
        to_cells = np.stack([d, -b, -c, a], axis=-1).reshape(stiffness.shape)
        to_cells /= np.maximum(np.abs(a * d - b * c), 0.01 * self.pitch**2)[..., None, None]
        to_cells *= np.sign(a * d - b * c)[..., None, None]
        to_pixels = to_cells.swapaxes(2, 3)
        # A faint hold on every cell keeps the fit defined where nothing was measured.
        weights = to_pixels @ stiffness @ to_cells + np.eye(2) * 1e-3 / self.pitch**2
        bend = here - _on_plane(self.plane, across, down)
        forces = to_pixels @ pull[..., None] + weights @ bend[..., None]
        return Mesh(
            self.plane, box, self._fit(box, weights.reshape(-1, 2, 2), forces.reshape(-1, 2), prior)
        )

    def turned(self, box: Box, orientation: int) -> tuple["Mesh", Box]:
        """The same cells, numbered so that straightening gives `orient` of what it gave."""
        corners = [[(x, y) for x in (box.left, box.right)] for y in (box.top, box.bottom)]
        (origin, right), (below, _) = orient(np.array(corners), orientation)
        steps = np.sign([right - origin, below - origin])
        plane = self.plane @ np.r_[np.c_[steps.T, origin], [[0, 0, 1]]]
        bend = orient(self.at(*box.axes()) - _on_plane(self.plane, *box.axes()), orientation)
        turned, firm = Box(0, 0, bend.shape[1], bend.shape[0]), 1e4 / self.pitch**2
        weights = np.broadcast_to(np.eye(2) * firm, (bend.size // 2, 2, 2))
        return Mesh(
            plane, turned, self._fit(turned, weights, firm * bend.reshape(-1, 2), SUPPLE)
        ), turned

    def _fit(self, box: Box, weights: Array, forces: Array, prior: tuple[float, float]) -> Array:
        u, v = _powers(box, *box.axes())
        design = (v[:, None, _POWERS[:, 1]] * u[:, _POWERS[:, 0]]).reshape(-1, len(_POWERS))
        normal = np.block([[design.T * weights[:, a, b] @ design for b in (0, 1)] for a in (0, 1)])
        degree, reach = _POWERS.sum(axis=1), min(1, max(box.columns, box.rows) / 2 / _BEND_CELLS)
        spread = self.pitch * prior[0] * reach**degree * prior[1] ** (degree - 2)
        normal += np.diag(np.tile(np.where(degree > 1, spread**-2.0, 1e-12), 2))
        terms = np.zeros_like(self.terms)
        terms[*_POWERS.T] = np.linalg.solve(normal, (design.T @ forces).T.ravel()).reshape(2, -1).T
        return terms


def _powers(span: Box, across: Array, down: Array) -> tuple[Array, Array]:
    unit = max(span.columns, span.rows) / 2
    u, v = (across - span.left - span.columns / 2) / unit, (down - span.top - span.rows / 2) / unit
    return np.vander(u, _DEGREE + 1, increasing=True), np.vander(v, _DEGREE + 1, increasing=True)


def _on_plane(plane: Array, across: Array, down: Array) -> Array:
    points = np.empty((len(down), len(across), 2))
    points[..., 0], points[..., 1] = across, down[:, None]
    return cv2.perspectiveTransform(points, plane)
