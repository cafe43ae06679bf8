"""Reading every cell of a located texture, by modelling how this print and camera show the tiles.

Labels and model are fitted in turn. The model is the ink's colours, the blur, and the light, which
varies over the print; it draws the texture as the photo should show it, and what is left over
moves the grid and marks the cells that are covered.
"""

import cv2
import numpy as np

from texstudio.engines.tasks import Task
from texstudio.engines.tiles.cells import Cells
from texstudio.engines.tiles.labels import agreement, by_belief, by_nearest, runner_up
from texstudio.engines.tiles.matching import as_cells, orientations_of, templates
from texstudio.engines.tiles.photo.shapes import DETAIL, best_shapes, centred, shifts
from texstudio.imaging.blur import Blur, surroundings
from texstudio.imaging.colour import dot, hue_share, opponent
from texstudio.imaging.mesh import Box, Mesh
from texstudio.imaging.pixels import Array, mosaic, orient
from texstudio.imaging.pyramid import Pyramid
from texstudio.tileset.confusion import camera_looks
from texstudio.tileset.variants import Variants

BROKEN_RULE = 9.0
"""Costs are in nats."""
_FREEDOM = 24.0
"""How many independent measurements a cell is worth."""
_DOUBT_OF_MEANS = np.array([[0.75], [0.55], [0.55]], np.float32)
_HUELESS, _FADED = 0.003, 0.12
_AS_LIKELY = 0.03
_SURE_LEAD = 15.0
_FAINT = 0.3
"""A tile with under this share of a bold one's variance says less of where the grid is."""
_FIT_SAMPLES = 1500
_LIGHT_CELLS = 1.6
"""The light is taken to be even over about this many cells."""
_SLACK = 0.15
"""And this share of the cells' variance more, or a clean photo would forgive nothing."""
_OUTLIER = 3.5
"""A cell that fits this many times worse than is typical is covered, glared or not the texture."""


class Appearance:
    """The cells of `box` are taken for tiles. One more ring is looked at, for what it blurs in."""

    def __init__(
        self,
        pyramid: Pyramid,
        mesh: Mesh,
        box: Box,
        variants: Variants,
        grey: bool,
        samples: int = DETAIL,
    ) -> None:
        self.mesh, self.box, self.variants, self.grey = mesh, box, variants, grey
        self._pyramid = pyramid
        self._samples = samples
        art = (
            templates(variants, (samples, samples)).swapaxes(1, 2).reshape(-1, samples, samples, 3)
        )
        luma = (art[..., :1] - 128) / 16
        self._features = np.concatenate([art, luma * luma], axis=3)
        self._blur = Blur.guessed()
        self._seen = self._even = self._straightened()
        self._labels, self._fits = best_shapes(self._seen, samples, variants, grey)
        self._fits *= self._in_box()
        self._fit_ink()
        self.costs = self.beliefs = self.agreement = np.empty(0)
        self.explained = 0.0
        """The share of the variance that the drawing explains, in a typical cell."""

    @property
    def labels(self) -> Array:
        return self._labels[1:-1, 1:-1]

    @property
    def fits(self) -> Array:
        """From 0, for a cell that is no tile, to 1."""
        return self._fits[1:-1, 1:-1]

    @property
    def shaped(self) -> Array:
        """From 0 to 1: how much a cell's tile shows of where the grid is."""
        contrast = self._contrast[self.labels]
        return np.minimum(1, contrast / (_FAINT * np.percentile(self._contrast, 75) + 1e-3))

    @property
    def in_colour(self) -> bool:
        """Whether the photo has the hues that the tiles were painted in, if those have any."""
        painted, inked = (
            hue_share(tiles[self.labels]) for tiles in (self._features[..., :3], self._inked)
        )
        return painted < _HUELESS or inked > _FADED * painted

    def cells(self) -> Cells:
        """What the last `read` found."""
        seconds, _ = runner_up(self.beliefs, self.variants.looks)
        _, lead = runner_up(self.beliefs, camera_looks(self.variants))
        matched = (0.5 + self.agreement / 2) / np.maximum(1, self._misfit / 2) ** 2
        trust = -np.expm1(-2 * lead / _SURE_LEAD) * matched * self._in_box()[1:-1, 1:-1]
        return Cells(self.labels.copy(), seconds, trust, recognised=True)

    def resize(self, box: Box) -> None:
        """New cells count as no tile until the next `read` has read them."""
        old, new = self.box.grown(1), box.grown(1)
        kept = self.box.overlap(box)
        labels, fits = (
            np.zeros((new.rows, new.columns), int),
            np.zeros((new.rows, new.columns), np.float32),
        )
        labels[kept.within(new)] = self._labels[kept.within(old)]
        fits[kept.within(new)] = self._fits[kept.within(old)]
        self.box, self._labels, self._fits = box, labels, fits

    def read(self, rounds: int = 1) -> Task[None]:
        """Fit the light to the cells that are known, then read them all."""
        known = self._fits > 0.2
        self._seen = self._straightened()
        self._fit_light()
        self.costs = self._costs(known)
        self.beliefs = yield from by_belief(self.costs, self.variants, BROKEN_RULE, rounds)
        self._labels[1:-1, 1:-1] = by_nearest(self.beliefs)
        self.agreement = agreement(by_nearest(self.costs), self.variants)

    def adapt(self, box: Box, prior: tuple[float, float]) -> None:
        """Keep to this part of the box, and fit the ink, the blur and the mesh to what was read."""
        trusted = np.zeros_like(self._fits)
        trusted[box.within(self.box.grown(1))] = (0.35 + 0.65 * self.agreement**2)[
            box.within(self.box)
        ]
        self._fits *= trusted
        self._fit_ink()
        sharp = self._sharp()
        self._blur = self._blur.fitted(sharp, self._even, *self._chosen_samples())
        misfit = centred(as_cells(self._even - self._blur.of(sharp), self._samples))
        weight = self._fits**2 * np.pad(self.shaped, 1)
        self.mesh = self.mesh.moved(
            self.box.grown(1), *shifts(self._even, misfit, self._samples, weight), prior
        )
        self.resize(box)

    def refine(self, times: int, prior: tuple[float, float]) -> Task[None]:
        for _ in range(times):
            yield from self.read()
            self.adapt(self.box, prior)

    def likely_orientations(self) -> list[int]:
        """The turns of the straightened photo under which the tiles match it best, best first."""
        grid = np.arange(self._samples**2).reshape(self._samples, self._samples)
        tiles = self._inked.transpose(0, 3, 1, 2).reshape(len(self._inked), 3, -1) - self._mean
        totals = []
        for orientation in orientations_of(self.variants):
            errors = self._errors(
                self._blur.within_cells(tiles[..., np.argsort(orient(grid, orientation).ravel())])
            )
            totals.append(np.log(errors.min(axis=2) + self._floor)[self.fits > 0.2].mean())
        return [int(k) for k in np.argsort(totals) if totals[k] <= min(totals) + _AS_LIKELY]

    def turned(self, orientation: int, samples: int = DETAIL) -> "Appearance":
        mesh, box = self.mesh.turned(self.box, orientation)
        return Appearance(self._pyramid, mesh, box, self.variants, self.grey, samples)

    def _in_box(self) -> Array:
        inside = self._pyramid.contains(self.mesh.at(*self.box.axes()))
        return np.pad(inside, 1)

    def _straightened(self) -> Array:
        return opponent(self.mesh.straighten(self._pyramid, self.box.grown(1), self._samples))

    def _sharp(self) -> Array:
        """The scene before the blur: tiles where they fit, and elsewhere what the photo shows."""
        scene = mosaic(self._inked, self._labels)
        unknown = (self._fits < 0.15).repeat(self._samples, 0).repeat(self._samples, 1)
        return cv2.copyTo(self._sharpened, unknown.view(np.uint8), scene)

    def _chosen_samples(self) -> tuple[Array, Array, Array]:
        """Scattered samples of the box, and the weight of each."""
        n = self._samples
        height, width = self.box.rows * n, self.box.columns * n
        spots = np.arange(min(_FIT_SAMPLES, height * width)) * 1_000_003 % (height * width)
        ys, xs = spots // width + n, spots % width + n
        return ys, xs, self._fits[ys // n, xs // n, None] ** 2 + np.float32(1e-6)

    def _fit_ink(self) -> None:
        """Each channel from all three and the luma's square, which is the printer's tone curve."""
        ys, xs, weight = self._chosen_samples()
        around, ink = surroundings(mosaic(self._features, self._labels), ys, xs), np.zeros((5, 3))
        for channels, kernel in self._blur.kernels:
            design = np.c_[kernel.ravel() @ around, np.ones(len(ys))]
            normal = design.T @ (design * weight)
            seen = design.T @ (self._even[ys, xs, channels] * weight)
            # Colours that were not seen yet are expected to come out as they were painted.
            ridge = np.array([1, 6, 6, 30, 1e-6]) * weight.sum()
            prior = (
                np.eye(5, 3)[:, channels]
                * (0.6 * np.array([1, not self.grey, not self.grey]))[channels]
            )
            ink[:, channels] = np.linalg.solve(
                normal + np.diag(ridge), seen + ridge[:, None] * prior
            )
        self._inked = (self._features @ ink[:4] + ink[4]).astype(np.float32)
        self._mean = self._inked.mean(axis=(0, 1, 2))[:, None]

    def _fit_light(self) -> None:
        """Shade scales every channel, and glare adds to the luma."""
        drawn, seen = self._blur.of(mosaic(self._inked, self._labels)), self._seen
        products = [dot(drawn, drawn), drawn[..., 0], dot(drawn, seen), seen[..., 0]]
        means = cv2.resize(
            cv2.merge(products), self._fits.shape[::-1], interpolation=cv2.INTER_AREA
        )
        # A cell beside one that is no tile has that one's colour blurred into it.
        weight = self._fits * (0.1 + cv2.erode(self._fits, np.ones((3, 3))))
        sums = np.dstack([means, np.ones_like(weight)]) * weight[..., None]
        near, far = (cv2.GaussianBlur(sums, (0, 0), s) for s in (_LIGHT_CELLS, 3 * _LIGHT_CELLS))
        dd, d, ds, s, n = np.moveaxis(
            near + 0.1 * far + 1e-4 * sums.mean(axis=(0, 1)) + 1e-12, 2, 0
        )
        n = 1.03 * n  # where the tiles are flat, a change is more likely shade than glare
        gain = np.clip((ds * n - d * s) / (dd * n - d * d + 1e-20), 0.15, 5)
        gain, glare = (cv2.resize(field, seen.shape[1::-1]) for field in (gain, (s - gain * d) / n))
        self._even = seen / gain[..., None]
        self._even[..., 0] -= glare / gain
        self._sharpened = 2.5 * self._even - 1.5 * self._blur.of(self._even)

    def _costs(self, known: Array) -> Array:
        """Each cell against each tile, once its neighbours' blur is taken out of it."""
        n, sharp = self._samples, self._sharp()
        misfit = as_cells(self._even - self._blur.of(sharp), n)[1:-1, 1:-1]
        known = known[1:-1, 1:-1] if known.any() else np.ones(misfit.shape[:2], bool)
        self._noise = np.sqrt(np.median(misfit[known].var(axis=2), axis=0) + 0.5)[:, None]
        alone = misfit + self._blur.within_cells(as_cells(sharp, n)[1:-1, 1:-1] - self._mean)
        self._cells = self._weighed(alone)
        tiles = self._inked.transpose(0, 3, 1, 2).reshape(len(self._inked), 3, -1)
        self._contrast = (tiles.var(axis=2) / self._noise.T**2).sum(axis=1)
        errors = self._errors(self._blur.within_cells(tiles - self._mean))
        best = errors.min(axis=2)
        typical = np.percentile(best[known], 70) + 1e-3
        self._floor, self._misfit = 0.3 * typical, best / typical
        spread = np.square(self._cells[known] - self._cells[known].mean(axis=0)).sum(axis=1).mean()
        limit = _OUTLIER * typical + _SLACK * spread
        self._fits = np.pad(1 / (1 + (best / limit) ** 4), 1).astype(np.float32) * self._in_box()
        shared = np.square(self._cells[known].mean(axis=0)).sum()
        self.explained = float(1 - np.median(best[known]) / (spread + shared / 2 + 1e-3))
        return (_FREEDOM / 2 * np.log(errors + self._floor)).astype(np.float32)

    def _weighed(self, cells: Array) -> Array:
        """Vectors whose distances count in noise. A cell's mean counts for less: light moves it."""
        samples = cells.shape[-1]
        means = (cells.reshape(-1, samples) @ np.full(samples, 1 / samples, np.float32)).reshape(
            *cells.shape[:-1], 1
        )
        return ((cells - _DOUBT_OF_MEANS * means) / self._noise).reshape(*cells.shape[:-2], -1)

    def _errors(self, tiles: Array) -> Array:
        cells, tiles = self._cells, self._weighed(tiles)
        products = (cells.reshape(-1, cells.shape[2]) @ tiles.T).reshape(*cells.shape[:2], -1)
        errors = np.einsum("yxk,yxk->yx", cells, cells)[..., None] - 2 * products
        return np.maximum(errors + np.square(tiles).sum(axis=1), 0)
