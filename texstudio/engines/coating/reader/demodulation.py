"""From a guess to a message: measure the dots, decode, move the mesh onto them, and repeat."""

from dataclasses import dataclass, replace

import numpy as np

from texstudio.engines.coating import carrier
from texstudio.engines.coating.layout import RING, Grid
from texstudio.engines.coating.reader.alignment import aligned
from texstudio.engines.coating.reader.evidence import Evidence, estimate_dot_llrs
from texstudio.engines.coating.reader.pilots import Guess
from texstudio.engines.readers import Sighting
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import as_corners
from texstudio.imaging.pyramid import Pyramid
from texstudio.message.turbo import THOROUGH
from texstudio.vision.edges import PRINT, SPAN
from texstudio.vision.mesh import Mesh
from texstudio.vision.quality import quality_of
from texstudio.vision.rectifier import rectify

_ALIGNMENTS = 6
"""With the number of tries, this bounds the odds of a false message. See docs/format.md."""
_OVERHEAD = 1.2
"""The turbo code needs about this many bits of information for each bit of data."""
_NEARLY, _OVERCONFIDENCE = 1.1, 0.75
"""Dots with this progress get a thorough decoding, with their log odds scaled by the second: those
that are too faint to read were fitted to their own pilots, and measure about so much too sure."""
_UNREAD = 0.45
"""The most confidence in dots that make no message, however sure each may seem."""
_LEAST_PIXELS, _MOST_BLUR = 14, 0.1
"""Of a block, and in blocks. Beyond either, half of the blends were lost in photos of real
scenes."""
_READING = Frame("Reading the dots")


@dataclass(frozen=True)
class Dots:
    """A coating as it was last measured."""

    mesh: Mesh
    grid: Grid
    evidence: Evidence
    decoded: carrier.Decoded | None = None
    pilot_score: float = 0.0
    """In the half that showed them best, before any alignment could favour them."""

    @classmethod
    def measured(cls, pyramid: Pyramid, mesh: Mesh, grid: Grid) -> "Dots":
        return cls(mesh, grid, estimate_dot_llrs(rectify(pyramid, mesh, PRINT, grid.plane), grid))

    def realigned(self, pyramid: Pyramid, *, by_pilots: bool) -> "Dots":
        return Dots.measured(
            pyramid, aligned(self.mesh, self.grid, self.evidence, by_pilots), self.grid
        )

    @property
    def progress(self) -> float:
        """The dots' mutual information, over what the usual protection needs."""
        wrong = 1 / (1 + np.exp(np.abs(self.evidence.llrs).clip(1e-3, 20)))
        entropy = -(wrong * np.log2(wrong) + (1 - wrong) * np.log2(1 - wrong)).mean()
        return float((1 - entropy) * carrier.DOTS_A_BYTE["medium"] / (8 * _OVERHEAD))

    def sighting(self, pyramid: Pyramid) -> Sighting:
        grid, llrs, decoded = self.grid, self.evidence.llrs, self.decoded
        signs = decoded.signs if decoded else np.sign(llrs)
        right = np.tanh(llrs * signs / 2).reshape(grid.rows, grid.columns, len(RING))
        blocks = min(grid.columns, grid.rows) / SPAN
        limits = _LEAST_PIXELS * blocks, _MOST_BLUR / blocks
        return Sighting(
            "coat",
            f"{grid.columns}x{grid.rows} blocks of dots",
            as_corners(self.mesh.quad(PRINT)),
            rectify(pyramid, self.mesh, PRINT, (2 * grid.plane[0], 2 * grid.plane[1])).astype(
                np.uint8
            ),
            right.mean(axis=2).clip(0, 1 if decoded else _UNREAD),
            decoded.envelope if decoded else None,
            self._correction_used(decoded) if decoded else None,
            quality=None if decoded else quality_of(pyramid, self.mesh, PRINT, limits),
        )

    def _correction_used(self, decoded: carrier.Decoded) -> float:
        """The information that was lost, over the most that the code can spare."""
        right = (self.evidence.llrs * decoded.signs)[self.grid.pilots == 0]
        lost = min(
            float(np.logaddexp(0, -gain * right).mean()) for gain in (0.5, 1, 2, 4)
        ) / np.log(2)
        return min(1.0, float(lost / (1 - _OVERHEAD * decoded.rate)))


def demodulate(pyramid: Pyramid, guess: Guess, settling: bool) -> Task[Dots]:
    """If `settling`, dots that decode are aligned once more, now that all their signs are known,
    so that the correction that is reported is the photo's doing and not the mesh's."""
    dots = first = Dots.measured(pyramid, guess.mesh, guess.grid)
    for attempt in range(_ALIGNMENTS):
        if attempt:
            dots = dots.realigned(pyramid, by_pilots=attempt % 3 == 1)
        yield _READING
        if decoded := carrier.decode(dots.evidence.llrs, dots.grid):
            if settling:
                known = replace(dots, evidence=replace(dots.evidence, expected=decoded.signs))
                dots = known.realigned(pyramid, by_pilots=False)
            return replace(dots, decoded=decoded)
        yield _READING
    if dots.progress >= _NEARLY:
        decoded = carrier.decode(_OVERCONFIDENCE * dots.evidence.llrs, dots.grid, THOROUGH)
    return replace(dots, decoded=decoded, pilot_score=_best_half(first))


def _best_half(dots: Dots) -> float:
    """The pilots' agreement in deviations. A covered part adds only noise to that of the whole."""
    rows, columns = dots.grid.rows, dots.grid.columns
    votes = (np.sign(dots.evidence.llrs) * dots.grid.pilots).reshape(rows, columns, -1)
    halves = (
        votes[: rows // 2],
        votes[rows // 2 :],
        votes[:, : columns // 2],
        votes[:, columns // 2 :],
    )
    return max(float(each.sum() / np.sqrt(np.count_nonzero(each) + 1)) for each in halves)
