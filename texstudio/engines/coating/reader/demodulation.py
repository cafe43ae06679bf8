"""Decision-directed demodulation: estimate the dots' LLRs, decode, realign the mesh, repeat."""

from dataclasses import dataclass, replace

import numpy as np

from texstudio.engines.coating import carrier
from texstudio.engines.coating.layout import LBP_CIRCLE, Grid
from texstudio.engines.coating.reader.alignment import align_mesh
from texstudio.engines.coating.reader.evidence import Evidence, estimate_dot_llrs
from texstudio.engines.coating.reader.pilots import Guess
from texstudio.engines.readers import Sighting
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import as_corners
from texstudio.imaging.pyramid import Pyramid
from texstudio.message.sign_code import CODE_OVERHEAD, Decoded, mutual_information
from texstudio.message.turbo import THOROUGH
from texstudio.vision.edges import PRINT_BOX, PRINT_SIDE_CELLS
from texstudio.vision.mesh import Mesh
from texstudio.vision.quality import measure_quality
from texstudio.vision.rectifier import rectify

_MAX_ALIGNMENTS = 6
"""With the number of attempts, this bounds the odds of a false message. See docs/format.md."""
_THOROUGH_PROGRESS, _LLR_SCALE = 1.1, 0.75
"""A measurement with this much progress gets a thorough decoding, with its LLRs multiplied by
`_LLR_SCALE`. Dots that are too faint to read were fitted to their own pilots, and their LLRs
measure too large by about that factor."""
_MAX_UNDECODED_CONFIDENCE = 0.45
"""The highest confidence that is reported for dots that do not decode, whatever their LLRs."""
_MIN_BLOCK_PIXELS, _MAX_BLUR_BLOCKS = 14, 0.1
"""The fewest pixels across a block, and the most blur in blocks. Beyond either limit, half of the
blends were lost in photos of real scenes."""
_READING_FRAME = Frame("Reading the dots")


@dataclass(frozen=True)
class Measurement:
    """A coating as it was last measured."""

    mesh: Mesh
    grid: Grid
    evidence: Evidence
    decoded: Decoded | None = None
    pilot_score: float = 0.0
    """The pilots' z-score in the best half of the grid, before any alignment could favour them."""

    @classmethod
    def measure(cls, pyramid: Pyramid, mesh: Mesh, grid: Grid) -> "Measurement":
        return cls(
            mesh, grid, estimate_dot_llrs(rectify(pyramid, mesh, PRINT_BOX, grid.plane_size), grid)
        )

    def realign(self, pyramid: Pyramid, *, pilots_only: bool) -> "Measurement":
        return Measurement.measure(
            pyramid, align_mesh(self.mesh, self.grid, self.evidence, pilots_only), self.grid
        )

    @property
    def progress(self) -> float:
        """The dots' mutual information, as a share of what medium protection needs."""
        bits = mutual_information(self.evidence.llrs).mean()
        return float(bits * carrier.MIN_DOTS_PER_BYTE["medium"] / (8 * CODE_OVERHEAD))

    def sighting(self, pyramid: Pyramid) -> Sighting:
        grid, llrs, decoded = self.grid, self.evidence.llrs, self.decoded
        signs = decoded.signs if decoded else np.sign(llrs)
        confidence = np.tanh(llrs * signs / 2).reshape(grid.rows, grid.columns, len(LBP_CIRCLE))
        blocks = min(grid.columns, grid.rows) / PRINT_SIDE_CELLS
        limits = _MIN_BLOCK_PIXELS * blocks, _MAX_BLUR_BLOCKS / blocks
        return Sighting(
            "coat",
            f"{grid.columns}x{grid.rows} blocks of dots",
            as_corners(self.mesh.quad(PRINT_BOX)),
            rectify(
                pyramid, self.mesh, PRINT_BOX, (2 * grid.plane_size[0], 2 * grid.plane_size[1])
            ).astype(np.uint8),
            confidence.mean(axis=2).clip(0, 1 if decoded else _MAX_UNDECODED_CONFIDENCE),
            decoded.envelope if decoded else None,
            decoded.correction_used(llrs, grid.pilots) if decoded else None,
            quality=None if decoded else measure_quality(pyramid, self.mesh, PRINT_BOX, limits),
        )


def demodulate(pyramid: Pyramid, guess: Guess, final_alignment: bool) -> Task[Measurement]:
    """Measure and decode until there is an envelope or the alignments run out.

    With `final_alignment`, dots that decode are aligned once more with all their signs known, so
    that the reported correction reflects the photo and not the mesh's error.
    """
    measurement = first = Measurement.measure(pyramid, guess.mesh, guess.grid)
    for attempt in range(_MAX_ALIGNMENTS):
        if attempt:
            measurement = measurement.realign(pyramid, pilots_only=attempt % 3 == 1)
        yield _READING_FRAME
        if decoded := carrier.decode(measurement.evidence.llrs, measurement.grid):
            if final_alignment:
                known = replace(
                    measurement, evidence=replace(measurement.evidence, soft_signs=decoded.signs)
                )
                measurement = known.realign(pyramid, pilots_only=False)
            return replace(measurement, decoded=decoded)
        yield _READING_FRAME
    if measurement.progress >= _THOROUGH_PROGRESS:
        decoded = carrier.decode(_LLR_SCALE * measurement.evidence.llrs, measurement.grid, THOROUGH)
    return replace(measurement, decoded=decoded, pilot_score=_best_half_score(first))


def _best_half_score(measurement: Measurement) -> float:
    """The pilots' z-score in the best half. A covered part adds only noise to that of the whole."""
    rows, columns = measurement.grid.rows, measurement.grid.columns
    votes = (np.sign(measurement.evidence.llrs) * measurement.grid.pilots).reshape(
        rows, columns, -1
    )
    halves = (
        votes[: rows // 2],
        votes[rows // 2 :],
        votes[:, : columns // 2],
        votes[:, columns // 2 :],
    )
    return max(float(each.sum() / np.sqrt(np.count_nonzero(each) + 1)) for each in halves)
