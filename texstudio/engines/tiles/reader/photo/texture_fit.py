"""Expectation-maximization (EM) of a located texture's labels and of how the photo shows them.

This is analysis by synthesis. The E step finds the labels' posterior, which draws the texture as
the photo should show it. The M step uses the residual to correct the ink, the blur and the mesh.
The light and the covered cells are estimated again in each E step. Taking the neighbours' blur out
of each cell is soft interference cancellation, as in a turbo equaliser.
"""

import copy
from dataclasses import replace

import cv2
import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.cells import Cells
from texstudio.engines.tiles.reader.labels import (
    nearest_labels,
    propagate_beliefs,
    rule_agreement,
    second_best_and_margin,
)
from texstudio.engines.tiles.reader.photo.artwork import (
    SAMPLES_PER_SIDE,
    Rendition,
    dct_basis,
    ink_features,
)
from texstudio.engines.tiles.reader.photo.imaging_model import ImagingModel
from texstudio.engines.tiles.reader.photo.likelihood import (
    Comparison,
    posterior_from_costs,
    student_t_costs,
)
from texstudio.engines.tiles.reader.photo.outliers import (
    quantile,
    registration_weights,
    weigh_cells,
)
from texstudio.engines.tiles.reader.photo.planes import draw_tiles, pad_one_cell, split_into_cells
from texstudio.imaging.colour import to_opponent
from texstudio.imaging.pixels import Array, orient
from texstudio.imaging.pyramid import Pyramid
from texstudio.tileset.appearance import appearance_classes
from texstudio.tileset.variants import Variants
from texstudio.vision.lighting import equalize_light
from texstudio.vision.mesh import BendPrior, Box, Mesh
from texstudio.vision.rectifier import rectify
from texstudio.vision.registration import cell_shifts

_BROKEN_RULE_NATS = 9.0
"""The penalty for breaking a rule. Photos of real scenes read equally well from 5 to 14."""
_MIN_INLIER_WEIGHT = 0.15
"""The inlier weight under which a cell is drawn as the photo shows it, rather than as a tile."""
_BLURRED_VARIANCE = 0.6
"""The share of the tiles' variance that a typical blur leaves."""
_CONFIDENT_MARGIN_NATS = 6.0
"""The margin that confidence is scaled by. Belief propagation overstates a margin about three
times, because the model's errors are not independent."""
_RULE_BREAKER_WEIGHT = 0.35
"""The share of its inlier weight that a cell keeps if its best match breaks the rules on all
sides."""
_BLANK_CONFIDENCE_LOSS, _NEIGHBOURS = 0.4, np.ones((3, 3), np.uint8)
"""The confidence lost by a flat cell among flat ones, which may be a sticker of the background's
colour. The cell stays above the 0.5 at which it is called unclear, and is only erased earlier."""
_WEIGHT_BESIDE_OUTLIER = 0.1
"""A cell beside an outlier has this weight in the fit of the light, since the outlier's colour is
blurred into it."""
_READING = Frame("Reading tiles")


class TextureFit:
    """The state of EM for one texture, whose tiles are taken to be the cells of `box`.

    One more cell is rectified on each side, because it blurs into the box. All the arrays below but
    `inlier_weights` are those of the last `expectation_step`, over the box as it was then.
    """

    def __init__(
        self, pyramid: Pyramid, mesh: Mesh, box: Box, variants: Variants, rendition: Rendition
    ) -> None:
        self.pyramid, self.mesh, self.box = pyramid, mesh, box
        self.variants, self.rendition = variants, rendition
        features = ink_features(variants, rendition, SAMPLES_PER_SIDE)
        seen = to_opponent(
            rectify(
                pyramid, mesh, box, (box.columns * SAMPLES_PER_SIDE, box.rows * SAMPLES_PER_SIDE)
            )
        )
        mean, deviation = (each.ravel() for each in cv2.meanStdDev(seen))
        tile_variance = _BLURRED_VARIANCE * features[:, :3].var(axis=(0, 2)).sum()
        self.exposure = float(np.sqrt((tile_variance + 1) / (np.square(deviation).sum() + 0.1)))
        """The factor that brings the photo's levels to the tiles' own contrast."""
        self.extra_blur = 0.0
        """The sigma, in cells, of a further blur of the photo that widens registration's range."""
        self.model = ImagingModel.initial(features, mean * self.exposure)
        self.inlier_weights = np.zeros((box.rows, box.columns), np.float32)
        """From 0, for a cell that is not a tile or has not been read yet, to 1."""
        self._drawing = self._blank_planes(box)
        self.equalized = self._drawing
        """The photo's planes, with the light equalized."""
        unread: Array = np.empty(0)
        self.spectra = self.signal_variance = self.costs = self.beliefs = self._posterior = unread
        self.inlier_spectra = np.empty(0)
        """The spectra of the cells that are most surely tiles."""
        self.agreement: Array = np.empty(0)
        """The share of each cell's sides on which the rules allow the two best matches."""
        self._relative_error = np.empty(0)
        self.structure = np.empty(0)
        """From 0 to 1: how much each cell shows of where the grid is. Blank paper shows nothing."""
        self.explained = 0.0
        """The share of the whitened variance that the tiles explain, in a typical cell."""

    @property
    def labels(self) -> Array:
        return nearest_labels(self.beliefs)

    def cells(self) -> Cells:
        """A cell's confidence (section 5.1) is its margin over any other appearance class."""
        second_best, _ = second_best_and_margin(self.beliefs, self.variants.pixel_classes)
        _, margin = second_best_and_margin(self.beliefs, appearance_classes(self.variants))
        reliability = (
            (1 + self.agreement)
            / 2
            / np.maximum(1, self._relative_error / 2) ** 2
            * (self.inlier_weights > 0)
        )
        reliability *= 1 - _BLANK_CONFIDENCE_LOSS * (
            1 - cv2.dilate(self.structure.astype(np.float32), _NEIGHBOURS)
        )
        return Cells(
            self.labels,
            second_best,
            np.tanh(margin / _CONFIDENT_MARGIN_NATS) * reliability,
            recognised=True,
        )

    def resize(self, box: Box) -> None:
        """New cells count as outliers until the next `expectation_step`."""
        kept, n = self.box.intersection(box), self.model.samples
        weights, drawing = np.zeros((box.rows, box.columns), np.float32), self._blank_planes(box)
        if min(kept.columns, kept.rows) > 0:
            weights[kept.within(box)] = self.inlier_weights[kept.within(self.box)]
            new, old = (
                [slice(each.start * n, each.stop * n) for each in kept.within(outer.grown(1))]
                for outer in (box, self.box)
            )
            drawing[:, *new] = self._drawing[:, *old]
        self.box, self.inlier_weights, self._drawing = box, weights, drawing

    def expectation_step(self, rounds: int = 1) -> Task[None]:
        """Fit the light to the inliers, and then find the posterior of every cell's label."""
        model, outer, n = self.model, self.box.grown(1), self.model.samples
        seen = rectify(self.pyramid, self.mesh, outer, (outer.columns * n, outer.rows * n))
        if self.extra_blur:
            seen = cv2.GaussianBlur(seen, (0, 0), self.extra_blur * n)
        self.equalized = np.multiply(to_opponent(seen).transpose(2, 0, 1), self.exposure, order="C")
        yield _READING
        inliers = self.inlier_weights > _MIN_INLIER_WEIGHT
        if inliers.any():
            weight = pad_one_cell(self.inlier_weights)
            weight *= _WEIGHT_BESIDE_OUTLIER + cv2.erode(weight, _NEIGHBOURS)
            self.equalized = equalize_light(self.equalized, model.blurred(self._drawing), weight)
        else:
            inliers[:] = True
        yield _READING
        sharp = self._sharp_planes()
        residual = split_into_cells(self.equalized - model.blurred(sharp), n)
        self.spectra = (residual.reshape(-1, n * n) @ dct_basis(n).T).reshape(residual.shape)
        self.spectra += model.spectra(split_into_cells(sharp, n))
        self.signal_variance = self.spectra[inliers.ravel()].var(axis=0)
        yield _READING
        yield from self._infer_labels(inliers, rounds)

    def _infer_labels(self, inliers: Array, rounds: int) -> Task[None]:
        comparison = Comparison(
            self.spectra, self.model.tile_spectra, self.model, self.signal_variance
        )
        errors, min_errors = (
            comparison.errors.reshape(*inliers.shape, -1),
            comparison.min_errors.reshape(inliers.shape),
        )
        median = quantile(min_errors[inliers], 0.5)
        self.costs = student_t_costs(errors, median)
        self.beliefs = yield from propagate_beliefs(
            self.costs, self.variants, _BROKEN_RULE_NATS, rounds
        )
        self.agreement = rule_agreement(nearest_labels(errors), self.variants)
        self._relative_error = min_errors / (quantile(min_errors[inliers], 0.7) + 1e-3)
        self.explained = 1 - median / comparison.whitened_variance
        weights, self.structure = weigh_cells(comparison, self.labels, self.agreement, inliers)
        self.inlier_weights = (
            weights * self.pyramid.contains(self.mesh.at(*self.box.centres()))
        ).astype(np.float32)
        informative = (self.inlier_weights * self.structure * self.agreement).ravel()
        self.inlier_spectra = self.spectra[~(informative < informative.max() / 2)]
        self._posterior = posterior_from_costs(self.beliefs)
        draw_tiles(self._posterior, self.model.tiles, self._drawing)

    def maximization_step(self, box: Box, prior: BendPrior) -> None:
        """Refit the mesh, the blur, the ink and the noise on this part of the box; crop to it."""
        inside = np.zeros(self.inlier_weights.shape, bool)
        inside[box.within(self.box)] = True
        self.inlier_weights *= inside * (
            _RULE_BREAKER_WEIGHT + (1 - _RULE_BREAKER_WEIGHT) * self.agreement**2
        )
        weight = np.square(self.inlier_weights)
        drawn = self.model.blurred(self._sharp_planes())
        residual = self.equalized - drawn
        shifts = cell_shifts(
            drawn,
            residual,
            pad_one_cell(weight * registration_weights(self.agreement, self.structure, inside)),
        )
        self.mesh = self.mesh.refitted(self.box.grown(1), *shifts, prior)
        responsibilities = (self._posterior * weight[..., None]).reshape(weight.size, -1)
        luma, chroma = (
            blur.refitted(drawn[channels], residual[channels], pad_one_cell(weight))
            for blur, channels in zip(self.model.blurs, (slice(1), slice(1, 3)), strict=True)
        )
        self.model = replace(
            self.model.refitted(self.spectra, responsibilities, self.signal_variance),
            blurs=(luma, chroma),
        )
        draw_tiles(self._posterior, self.model.tiles, self._drawing)
        self.resize(box)

    def run_em(self, iterations: int, prior: BendPrior) -> Task[None]:
        for _ in range(iterations):
            yield from self.expectation_step()
            self.maximization_step(self.box, prior)

    def redrawn(
        self,
        orientation: int = 0,
        variants: Variants | None = None,
        rendition: Rendition | None = None,
        samples: int | None = None,
    ) -> "TextureFit":
        """The same texture, reoriented or under other tiles, with its light and blur kept."""
        other, before = copy.copy(self), self.model
        other.variants, other.rendition = variants or self.variants, rendition or self.rendition
        samples = samples or before.samples
        other.mesh, other.box = self.mesh.oriented(self.box, orientation)
        other.inlier_weights = orient(self.inlier_weights, orientation).copy()
        size = (other.box.columns + 2) * samples, (other.box.rows + 2) * samples
        other._drawing = np.stack(
            [cv2.resize(orient(each, orientation), size) for each in self._drawing]
        )
        luma, chroma = (
            each.oriented(orientation).scaled(samples / before.samples) for each in before.blurs
        )
        features = ink_features(other.variants, other.rendition, samples)
        other.model = ImagingModel.initial(features, before.mean[:, 0], (luma, chroma))
        if other.rendition == self.rendition:
            other.model = replace(other.model, ink=before.ink)
        return other

    def in_video_frame(self, pyramid: Pyramid, mesh: Mesh) -> "TextureFit":
        """The same texture in another video frame."""
        other = copy.copy(self)
        other.pyramid, other.mesh = pyramid, mesh
        return other

    def renumbered(self, across: int, down: int) -> "TextureFit":
        other = self.in_video_frame(self.pyramid, self.mesh.renumbered(across, down))
        other.box = self.box.shifted(across, down)
        return other

    def _blank_planes(self, box: Box) -> Array:
        n = self.model.samples
        planes = np.empty((3, (box.rows + 2) * n, (box.columns + 2) * n), np.float32)
        planes[:] = self.model.mean[..., None]
        return planes

    def _sharp_planes(self) -> Array:
        """The planes before the blur: tiles for the inliers, and elsewhere what the photo shows."""
        n = self.model.samples
        outliers = (
            (pad_one_cell(self.inlier_weights) < _MIN_INLIER_WEIGHT)
            .repeat(n, axis=0)
            .repeat(n, axis=1)
        )
        return np.where(outliers, self.equalized, self._drawing)
