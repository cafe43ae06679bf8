"""Analysis by synthesis: reading a located texture by modelling how this photo shows its tiles.

This is expectation-maximisation. The labels' posterior draws the texture as the photo should show
it. What is left over corrects the ink, the blur, the light and the mesh, and marks the cells that
are covered. Taking the neighbours' blur out of each cell is soft interference cancellation, as in a
turbo equaliser.
"""

import copy
from dataclasses import replace

import cv2
import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.cells import Cells
from texstudio.engines.tiles.reader.labels import agreement, by_belief, by_nearest, runner_up
from texstudio.engines.tiles.reader.photo.artwork import (
    SAMPLES,
    Rendition,
    cosine_basis,
    ink_features,
)
from texstudio.engines.tiles.reader.photo.imaging_model import ImagingModel
from texstudio.engines.tiles.reader.photo.likelihood import Comparison, costs_of, posterior_of
from texstudio.engines.tiles.reader.photo.membership import in_lock, judged, quantile
from texstudio.engines.tiles.reader.photo.planes import cells_in, draw_tiles, with_ring
from texstudio.imaging.colour import opponent
from texstudio.imaging.pixels import Array, orient
from texstudio.imaging.pyramid import Pyramid
from texstudio.tileset.confusion import camera_looks
from texstudio.tileset.variants import Variants
from texstudio.vision.lighting import without_light
from texstudio.vision.mesh import BendPrior, Box, Mesh
from texstudio.vision.rectifier import rectify
from texstudio.vision.registration import cell_shifts

_BROKEN_RULE = 9.0
"""In nats. Readings of real scenes are as good from 5 to 14."""
_KNOWN = 0.15
"""The fit under which a cell is drawn as the photo shows it, rather than as a tile."""
_BLURRED_VARIANCE = 0.6
"""The share of the tiles' variance that a typical blur leaves."""
_SURE_LEAD = 6.0
"""In nats. Belief propagation overstates a lead about three times, as mismatch is not
independent."""
_RULE_BREAKER = 0.35
"""The trust that is left in a cell whose best match may touch none of its neighbours'."""
_BLANK_DOUBT, _AROUND = 0.4, np.ones((3, 3), np.uint8)
"""The trust lost by a flat cell among flat ones, which may be a sticker of the ground's colour.
It stays above the half at which a cell is called unclear, and only goes earlier among erasures."""
_BESIDE_NO_TILE = 0.1
"""The weight of such a cell in the light, since it has that one's colour blurred into it."""
_READING = Frame("Reading tiles")


class Appearance:
    """The cells of `box` are taken for tiles. One more ring is looked at, for what it blurs in.

    All but `fits` of the arrays below are those of the last `read`, over the box as it was then.
    """

    def __init__(
        self, pyramid: Pyramid, mesh: Mesh, box: Box, variants: Variants, rendition: Rendition
    ) -> None:
        self.pyramid, self.mesh, self.box = pyramid, mesh, box
        self.variants, self.rendition = variants, rendition
        features = ink_features(variants, rendition, SAMPLES)
        seen = opponent(rectify(pyramid, mesh, box, (box.columns * SAMPLES, box.rows * SAMPLES)))
        mean, deviation = (each.ravel() for each in cv2.meanStdDev(seen))
        painted = _BLURRED_VARIANCE * features[:, :3].var(axis=(0, 2)).sum()
        self.exposure = float(np.sqrt((painted + 1) / (np.square(deviation).sum() + 0.1)))
        """What the photo's levels are multiplied by, to have the tiles' own contrast."""
        self.softening = 0.0
        """A further blur of the photo, in cells, from which registration reaches further."""
        self.model = ImagingModel.guessed(features, mean * self.exposure)
        self.fits = np.zeros((box.rows, box.columns), np.float32)
        """From 0, for a cell that is no tile or is not read yet, to 1."""
        self._drawing = self._blank(box)
        self.evened = self._drawing
        """The photo's planes, with the light taken out."""
        unread: Array = np.empty(0)
        self.spectra = self.signal = self.costs = self.beliefs = self._posterior = unread
        self.telling_spectra = np.empty(0)
        """Those of the cells that most surely are tiles."""
        self.agreement: Array = np.empty(0)
        """The share of each cell's sides on which its own best match may touch its neighbour's."""
        self._misfit = np.empty(0)
        self.shaped = np.empty(0)
        """From 0 to 1: how much each cell shows of where the grid is. Blank paper shows nothing."""
        self.explained = 0.0
        """The share of the whitened variance that the tiles explain, in a typical cell."""

    @property
    def labels(self) -> Array:
        return by_nearest(self.beliefs)

    def cells(self) -> Cells:
        """Confidence is the lead over any tile that a camera can tell apart."""
        seconds, _ = runner_up(self.beliefs, self.variants.looks)
        _, lead = runner_up(self.beliefs, camera_looks(self.variants))
        trust = (1 + self.agreement) / 2 / np.maximum(1, self._misfit / 2) ** 2 * (self.fits > 0)
        trust *= 1 - _BLANK_DOUBT * (1 - cv2.dilate(self.shaped.astype(np.float32), _AROUND))
        return Cells(self.labels, seconds, np.tanh(lead / _SURE_LEAD) * trust, recognised=True)

    def resize(self, box: Box) -> None:
        """New cells count as no tile until the next `read`."""
        kept, n = self.box.overlap(box), self.model.samples
        fits, drawing = np.zeros((box.rows, box.columns), np.float32), self._blank(box)
        if min(kept.columns, kept.rows) > 0:
            fits[kept.within(box)] = self.fits[kept.within(self.box)]
            new, old = (
                [slice(each.start * n, each.stop * n) for each in kept.within(outer.grown(1))]
                for outer in (box, self.box)
            )
            drawing[:, *new] = self._drawing[:, *old]
        self.box, self.fits, self._drawing = box, fits, drawing

    def read(self, rounds: int = 1) -> Task[None]:
        """The expectation step: fit the light to the cells that are known, then read them all."""
        model, outer, n = self.model, self.box.grown(1), self.model.samples
        seen = rectify(self.pyramid, self.mesh, outer, (outer.columns * n, outer.rows * n))
        if self.softening:
            seen = cv2.GaussianBlur(seen, (0, 0), self.softening * n)
        self.evened = np.multiply(opponent(seen).transpose(2, 0, 1), self.exposure, order="C")
        yield _READING
        known = self.fits > _KNOWN
        if known.any():
            weight = with_ring(self.fits)
            weight *= _BESIDE_NO_TILE + cv2.erode(weight, _AROUND)
            self.evened = without_light(self.evened, model.blurred(self._drawing), weight)
        else:
            known[:] = True
        yield _READING
        sharp = self._sharp()
        misfit = cells_in(self.evened - model.blurred(sharp), n)
        self.spectra = (misfit.reshape(-1, n * n) @ cosine_basis(n).T).reshape(misfit.shape)
        self.spectra += model.spectra(cells_in(sharp, n))
        self.signal = self.spectra[known.ravel()].var(axis=0)
        yield _READING
        yield from self._label(known, rounds)

    def _label(self, known: Array, rounds: int) -> Task[None]:
        comparison = Comparison(self.spectra, self.model.tile_spectra, self.model, self.signal)
        errors, least = (
            comparison.errors.reshape(*known.shape, -1),
            comparison.least.reshape(known.shape),
        )
        median = quantile(least[known], 0.5)
        self.costs = costs_of(errors, median)
        self.beliefs = yield from by_belief(self.costs, self.variants, _BROKEN_RULE, rounds)
        self.agreement = agreement(by_nearest(errors), self.variants)
        self._misfit = least / (quantile(least[known], 0.7) + 1e-3)
        self.explained = 1 - median / comparison.spread
        fits, self.shaped = judged(comparison, self.labels, self.agreement, known)
        self.fits = (fits * self.pyramid.contains(self.mesh.at(*self.box.centres()))).astype(
            np.float32
        )
        telling = (self.fits * self.shaped * self.agreement).ravel()
        self.telling_spectra = self.spectra[~(telling < telling.max() / 2)]
        self._posterior = posterior_of(self.beliefs)
        draw_tiles(self._posterior, self.model.tiles, self._drawing)

    def adapt(self, box: Box, prior: BendPrior) -> None:
        """The maximisation step, on this part of the box, which then becomes the box."""
        inside = np.zeros(self.fits.shape, bool)
        inside[box.within(self.box)] = True
        self.fits *= inside * (_RULE_BREAKER + (1 - _RULE_BREAKER) * self.agreement**2)
        weight = np.square(self.fits)
        drawn = self.model.blurred(self._sharp())
        residual = self.evened - drawn
        shifts = cell_shifts(
            drawn, residual, with_ring(weight * in_lock(self.agreement, self.shaped, inside))
        )
        self.mesh = self.mesh.refitted(self.box.grown(1), *shifts, prior)
        shares = (self._posterior * weight[..., None]).reshape(weight.size, -1)
        luma, chroma = (
            blur.refitted(drawn[channels], residual[channels], with_ring(weight))
            for blur, channels in zip(self.model.blurs, (slice(1), slice(1, 3)), strict=True)
        )
        self.model = replace(
            self.model.refitted(self.spectra, shares, self.signal), blurs=(luma, chroma)
        )
        draw_tiles(self._posterior, self.model.tiles, self._drawing)
        self.resize(box)

    def refine(self, times: int, prior: BendPrior) -> Task[None]:
        for _ in range(times):
            yield from self.read()
            self.adapt(self.box, prior)

    def redrawn(
        self,
        orientation: int = 0,
        variants: Variants | None = None,
        rendition: Rendition | None = None,
        samples: int | None = None,
    ) -> "Appearance":
        """The same texture, turned or under other tiles, with its light and blur kept."""
        other, before = copy.copy(self), self.model
        other.variants, other.rendition = variants or self.variants, rendition or self.rendition
        samples = samples or before.samples
        other.mesh, other.box = self.mesh.turned(self.box, orientation)
        other.fits = orient(self.fits, orientation).copy()
        size = (other.box.columns + 2) * samples, (other.box.rows + 2) * samples
        other._drawing = np.stack(
            [cv2.resize(orient(each, orientation), size) for each in self._drawing]
        )
        luma, chroma = (
            each.turned(orientation).scaled(samples / before.samples) for each in before.blurs
        )
        features = ink_features(other.variants, other.rendition, samples)
        other.model = ImagingModel.guessed(features, before.mean[:, 0], (luma, chroma))
        if other.rendition == self.rendition:
            other.model = replace(other.model, ink=before.ink)
        return other

    def moved(self, pyramid: Pyramid, mesh: Mesh) -> "Appearance":
        """The same texture in another frame."""
        other = copy.copy(self)
        other.pyramid, other.mesh = pyramid, mesh
        return other

    def renumbered(self, across: int, down: int) -> "Appearance":
        other = self.moved(self.pyramid, self.mesh.renumbered(across, down))
        other.box = self.box.shifted(across, down)
        return other

    def _blank(self, box: Box) -> Array:
        n = self.model.samples
        planes = np.empty((3, (box.rows + 2) * n, (box.columns + 2) * n), np.float32)
        planes[:] = self.model.mean[..., None]
        return planes

    def _sharp(self) -> Array:
        """The scene before the blur: tiles where they fit, and elsewhere what the photo shows."""
        n = self.model.samples
        unknown = (with_ring(self.fits) < _KNOWN).repeat(n, axis=0).repeat(n, axis=1)
        return np.where(unknown, self.evened, self._drawing)
