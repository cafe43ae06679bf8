"""The mesh: a homography after a polynomial bend, fitted by Gaussian process regression.

It is a smooth map from a grid's cells to a photo's pixels. The bend stands for all that a plane
leaves out: curl, a bottle, the lens. Each degree of the polynomial has a prior variance.
"""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from texstudio.imaging.pixels import Array, orient

_DEGREE = 6
"""At this degree, a cylinder of 120 degrees in perspective is fitted to under a fiftieth of a
cell."""
_POWERS = np.array([(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)])
_NO_BEND = np.zeros((2, _DEGREE + 1, _DEGREE + 1))
_DEGREES = _POWERS.sum(axis=1)
_CHEBYSHEV_NODES = np.cos(np.pi * (np.arange(_DEGREE + 2) + 0.5) / (_DEGREE + 2))[::-1]
"""Chebyshev nodes, from -1 to 1. A polynomial through them does not oscillate in between."""


class SurfacePrior(NamedTuple):
    """A prior: how far a kind of surface is expected to bend."""

    amplitude: float
    """The deviation, in cells, that a square term causes at `reach` cells from the middle."""
    reach: float
    decay: tuple[float, float]
    """The factor by which each higher power across, and down, reduces that deviation."""


BendPrior = tuple[SurfacePrior, ...]
"""Alternative surfaces, of which a fit takes the one with the highest marginal likelihood."""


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

    def intersection(self, other: "Box") -> "Box":
        left, top = max(self.left, other.left), max(self.top, other.top)
        return Box(left, top, min(self.right, other.right), min(self.bottom, other.bottom))

    def union(self, other: "Box") -> "Box":
        """The smallest box that holds both."""
        left, top = min(self.left, other.left), min(self.top, other.top)
        return Box(left, top, max(self.right, other.right), max(self.bottom, other.bottom))

    def shifted(self, across: int, down: int) -> "Box":
        return Box(self.left + across, self.top + down, self.right + across, self.bottom + down)

    def centres(self) -> tuple[Array, Array]:
        """The coordinates of the columns' centres, and of the rows'."""
        return np.arange(self.left, self.right) + 0.5, np.arange(self.top, self.bottom) + 0.5

    def nodes(self) -> tuple[Array, Array]:
        """The Chebyshev nodes across and down, whose positions fix a mesh over this box."""
        shares = (_CHEBYSHEV_NODES + 1) / 2
        return self.left + shares * self.columns, self.top + shares * self.rows


@dataclass(frozen=True)
class Mesh:
    homography: Array
    """The map from bent cells to pixels."""
    domain: Box = Box(-1, -1, 1, 1)
    """The cells that the bend was fitted over, which set its origin and units."""
    bend: Array = field(default_factory=lambda: _NO_BEND)
    """`bend[axis, j, i]` multiplies down**j * across**i, and moves a place by cells."""

    @classmethod
    def of_quad(cls, quad: Array, box: Box) -> "Mesh":
        """The homography that takes the box's corners to `quad`, clockwise from its top left."""
        corners = [(box.left, box.top), (box.right, box.top)]
        corners += [(box.right, box.bottom), (box.left, box.bottom)]
        cells, pixels = (np.asarray(each, np.float32) for each in (corners, quad))
        return cls(cv2.getPerspectiveTransform(cells, pixels), box)

    @classmethod
    def from_nodes(cls, positions: Array, box: Box) -> "Mesh":
        """The mesh that has these positions at `box.nodes()`, with as little bend as will do."""
        cells = _grid(*box.nodes())
        homography = _least_squares_homography(cells.reshape(-1, 2), positions.reshape(-1, 2))
        offsets = cv2.perspectiveTransform(positions, np.linalg.inv(homography)) - cells
        return cls(homography, box, _as_bend((_FROM_NODES @ offsets.reshape(-1, 2)).T))

    @cached_property
    def steps(self) -> Array:
        """The pixels that a middle cell spans: its top edge, then its left edge."""
        domain = self.domain
        ((x, xu), (xv, _)), ((y, yu), (yv, _)) = self.bend[:, :2, :2].tolist()
        x, y = x + (domain.left + domain.right) / 2, y + (domain.top + domain.bottom) / 2
        (a, b, c), (d, e, f), (g, h, i) = self.homography.tolist()
        depth = g * x + h * y + i or 1e-12
        px, py = (a * x + b * y + c) / depth, (d * x + e * y + f) / depth
        jacobian = [[a - px * g, d - py * g], [b - px * h, e - py * h]]
        across, down = 2 / domain.columns, 2 / domain.rows
        bent = [[1 + xu * across, yu * across], [xv * down, 1 + yv * down]]
        return np.dot(bent, jacobian) / depth

    @cached_property
    def pitch(self) -> float:
        """The side of a square with a middle cell's area, in pixels."""
        (a, b), (c, d) = self.steps
        return float(np.sqrt(abs(a * d - b * c)))

    @property
    def log_aspect(self) -> float:
        """The log of how many times longer than wide a middle cell is."""
        across, down = np.hypot(*self.steps.T) + 1e-9
        return float(abs(np.log(across / down)))

    @property
    def middle(self) -> Array:
        """The photo position of the domain's middle, which for a lattice is its origin."""
        x, y = self.domain.left + self.domain.right, self.domain.top + self.domain.bottom
        return self.at(np.array([x / 2]), np.array([y / 2]))[0, 0]

    def at(self, across: Array, down: Array) -> Array:
        """`[row, column]`: the (x, y) of every pairing of these coordinates."""
        return cv2.perspectiveTransform(self._apply_bend(across, down), self.homography)

    def map(self, cells: Array) -> Array:
        """The (x, y) of any points, whose coordinates are on the last axis."""
        flat = cells.reshape(-1, 2).astype(float)
        if self.bend is not _NO_BEND:
            u, v = _powers(self.domain, *flat.T)
            flat = flat + ((v @ self.bend) * u).sum(axis=2).T
        return cv2.perspectiveTransform(flat[None], self.homography).reshape(cells.shape)

    def corners(self, box: Box) -> Array:
        """`[row, column]` of the box's four corners."""
        return self.at(np.array([box.left, box.right]), np.array([box.top, box.bottom]))

    def quad(self, box: Box) -> Array:
        """The box's four corners, clockwise from the top left."""
        return self.corners(box).reshape(4, 2)[[0, 1, 3, 2]].astype(np.float32)

    def boundary(self, box: Box) -> Array:
        """A polygon that follows the box's curved sides."""
        grid = self.at(np.linspace(box.left, box.right, 9), np.linspace(box.top, box.bottom, 9))
        sides = grid[0, :-1], grid[:-1, -1], grid[-1, :0:-1], grid[:0:-1, 0]
        return np.concatenate(sides).astype(np.float32)

    def cell_sides(self, box: Box) -> Array:
        """`[across or down, row, column]`: each cell's bottom and right side, as vectors."""
        lines = self.at(np.arange(box.left, box.right + 1.0), np.arange(box.top, box.bottom + 1.0))
        return np.stack([np.diff(lines, axis=1)[1:], np.diff(lines, axis=0)[:, 1:]])

    def shifted(self, across: float, down: float) -> "Mesh":
        """The homography alone, without any bend, with its lines moved by this many cells."""
        return Mesh(self.homography @ np.array([[1, 0, across], [0, 1, down], [0, 0, 1]]))

    def renumbered(self, across: int, down: int) -> "Mesh":
        """The same cells, with this much added to their numbers."""
        return Mesh(
            self.shifted(-across, -down).homography, self.domain.shifted(across, down), self.bend
        )

    def oriented(self, box: Box, orientation: int) -> tuple["Mesh", Box]:
        """The same cells, numbered so that rectifying gives `orient` of what it gave."""
        oriented = Box(0, 0, *(box.columns, box.rows)[:: -1 if orientation % 2 else 1])
        positions = np.ascontiguousarray(orient(self.at(*box.nodes()), orientation))
        return Mesh.from_nodes(positions, oriented), oriented

    def refitted(
        self, box: Box, information_vector: Array, precision: Array, prior: BendPrior
    ) -> "Mesh":
        """The mesh that best agrees with each cell's measured shift, in cells.

        `precision[row, column]` is the inverse covariance of that shift, and `information_vector`
        is its product with the shift. So a cell with one straight edge constrains the mesh across
        that edge alone.
        """
        across, down = box.centres()
        # A small precision on every cell keeps the fit defined where nothing was measured.
        precision = precision + 1e-3 * np.eye(2)
        current_bend = self._apply_bend(across, down) - _grid(across, down)
        target_information = information_vector + (precision * current_bend[:, :, None]).sum(axis=3)
        u, v = _powers(box, across, down, 2 * _DEGREE)
        moments = v.T @ precision.transpose(2, 3, 0, 1) @ u
        i, j = _POWERS.T
        normal = moments[:, :, j[:, None] + j, i[:, None] + i].transpose(0, 2, 1, 3)
        normal = normal.reshape(2 * len(i), -1)
        projected = (v.T @ target_information.transpose(2, 0, 1) @ u)[:, j, i].ravel()
        priors = _prior_precisions(box.columns, box.rows, prior)
        normals = normal + priors[:, :, None] * np.eye(len(normal))
        solutions = np.linalg.solve(normals, projected)
        marginal_likelihoods = (
            solutions @ projected - np.linalg.slogdet(normals)[1] + np.log(priors).sum(axis=1)
        )
        bend = _as_bend(solutions[marginal_likelihoods.argmax()].reshape(2, -1))
        return Mesh.from_nodes(Mesh(self.homography, box, bend).at(*box.nodes()), box)

    def _apply_bend(self, across: Array, down: Array) -> Array:
        if self.bend is _NO_BEND:
            return _grid(across, down)
        u, v = _powers(self.domain, across, down)
        return _grid(across, down) + (v @ self.bend @ u.T).transpose(1, 2, 0)


@lru_cache(256)
def _prior_precisions(columns: int, rows: int, prior: BendPrior) -> Array:
    """`[surface, term]`, for both axes. The affine terms are all but free."""
    deviations = []
    for amplitude, reach, decay in prior:
        shares = np.minimum(1, np.array([columns, rows]) / (2 * reach)) * decay
        bends = amplitude * (shares**_POWERS).prod(axis=1) / max(decay) ** 2
        deviations.append(np.tile(np.where(_DEGREES > 1, bends, 1e4), 2))
    return np.array(deviations) ** -2.0


def _powers(box: Box, across: Array, down: Array, degree: int = _DEGREE) -> tuple[Array, Array]:
    u = (2 * across - box.left - box.right) / box.columns
    v = (2 * down - box.top - box.bottom) / box.rows
    return np.vander(u, degree + 1, increasing=True), np.vander(v, degree + 1, increasing=True)


def _grid(across: Array, down: Array) -> Array:
    points = np.empty((len(down), len(across), 2))
    points[..., 0], points[..., 1] = across, down[:, None]
    return points


def _as_bend(terms: Array) -> Array:
    bend = np.zeros((2, _DEGREE + 1, _DEGREE + 1))
    bend[:, _POWERS[:, 1], _POWERS[:, 0]] = terms
    return bend


def _least_squares_homography(cells: Array, pixels: Array) -> Array:
    """The direct linear transform (DLT) on centred points. Unlike OpenCV's, it never fails."""
    middle, centre = cells.mean(axis=0), pixels.mean(axis=0)
    source, target = np.ones((len(cells), 3)), pixels - centre
    source[:, :2] = cells - middle
    design = np.zeros((2, len(cells), 8))
    design[0, :, :3] = design[1, :, 3:6] = source
    design[:, :, 6:] = -target.T[:, :, None] * source[:, :2]
    rows = design.reshape(-1, 8)
    terms = np.linalg.solve(rows.T @ rows + 1e-9 * np.eye(8), rows.T @ target.T.ravel())
    homography = np.append(terms, 1).reshape(3, 3)
    homography[:2] += centre[:, None] * homography[2]
    homography[:, 2] -= homography[:, :2] @ middle
    return homography


_FROM_NODES = np.linalg.pinv(
    (_grid(_CHEBYSHEV_NODES, _CHEBYSHEV_NODES).reshape(-1, 1, 2) ** _POWERS).prod(axis=2)
)
