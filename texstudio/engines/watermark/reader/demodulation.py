"""From a detection to an envelope: grow the mesh over the code, equalize, fold and decode."""

from dataclasses import dataclass, replace

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.watermark.carrier import CODE, MIN_DOTS_PER_BYTE
from texstudio.engines.watermark.layout import MAX_PERIODS, PERIOD
from texstudio.engines.watermark.reader.alignment import align_mesh, carry_over, present_box
from texstudio.engines.watermark.reader.evidence import Evidence, equalize, rough_evidence
from texstudio.engines.watermark.reader.folding import Folding, identify_torus
from texstudio.engines.watermark.reader.view import View
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.message.sign_code import CODE_OVERHEAD, Decoded, mutual_information
from texstudio.message.turbo import QUICK, THOROUGH, Effort
from texstudio.vision.mesh import Box, Mesh

_MIN_PILOT_SCORE, _UNMISTAKABLE_PILOT_SCORE = 3.7, 5.0
"""Over all the tori and offsets that are tried, chance passes the first about 1 time in 10."""
_ROUGH_STEPS, _SETTLED_STEPS, _MAX_STEPS = 2, 3, 24
"""The first steps use no equalizer. A box that has stopped gaining gets `_SETTLED_STEPS` more. With
the number of seeds, `_MAX_STEPS` bounds the odds of a false message; docs/format.md has the sum."""
_MIN_GROWTH_DOTS, _GROWTH_DIVISOR = 5, 6
"""Each step reaches out by the box's side over the divisor, and by this many dots at least."""
_MIN_AREA_GAIN = 1.05
_MAX_DOTS = (PERIOD * MAX_PERIODS + 32) ** 2
_MIN_TEMPLATE_SCORE = 6.0
"""Once aligned, a print that reads has more than this, and many false seeds less."""
_READING = Frame("Reading the dots")


@dataclass(frozen=True)
class Seed:
    """Where a template was detected."""

    mesh: Mesh
    box: Box
    score: float
    component: int
    polarity: int


@dataclass(frozen=True)
class Measurement:
    evidence: Evidence
    folding: Folding
    llrs: Array
    """For each dot of the torus, the sum of its copies' LLRs."""
    decoded: Decoded | None = None

    @classmethod
    def of(cls, evidence: Evidence) -> "Measurement":
        folding = identify_torus(evidence.llrs, evidence.view.box)
        return cls.from_sums(evidence, folding, folding.fold(evidence.llrs, evidence.view.box))

    @classmethod
    def from_sums(cls, evidence: Evidence, folding: Folding, sums: Array) -> "Measurement":
        """The sums are scaled to the LLRs that best predict the pilots."""
        agreement = (sums * folding.pilots)[folding.pilots != 0]
        gains = np.geomspace(0.1, 5, 18)
        losses = np.logaddexp(0, -np.outer(gains, agreement)).sum(axis=1)
        return cls(evidence, folding, gains[losses.argmin()] * sums)

    @property
    def identified(self) -> bool:
        """Whether the pilots tell which torus this is."""
        return self.folding.score >= _MIN_PILOT_SCORE

    @property
    def unmistakable(self) -> bool:
        return self.folding.score >= _UNMISTAKABLE_PILOT_SCORE

    @property
    def progress(self) -> float:
        """The dots' mutual information, as a share of what medium protection needs."""
        bits = mutual_information(self.llrs).mean()
        return float(bits * MIN_DOTS_PER_BYTE["medium"] / (8 * CODE_OVERHEAD))

    @property
    def correction_used(self) -> float | None:
        """Dots that are not in view are erasures, which the writer of a shape allowed for."""
        seen = self.folding.fold(self.evidence.weights, self.evidence.view.box) > 0.5
        pilots = self.folding.pilots
        return self.decoded.correction_used(self.llrs, pilots, seen) if self.decoded else None

    def decode(self, effort: Effort) -> "Measurement":
        if not self.identified:
            return self
        return replace(self, decoded=CODE.decode(self.llrs, self.folding.pilots, effort))

    def known_signs(self, box: Box) -> Array:
        """`[row, column]`: each dot's sign, or 0 if that is not known."""
        signs = self.decoded.signs if self.decoded else self.folding.pilots * self.identified
        return signs[self.folding.indices(box)]


def demodulate(pyramid: Pyramid, seed: Seed) -> Task[Measurement | None]:
    """Returns the best measurement, or None if the detection was one of chance."""
    mesh, box, presence = seed.mesh, seed.box, np.ones((seed.box.rows, seed.box.columns))
    best: Measurement | None = None
    settled, area, measured = 0, 0.0, list[Measurement]()
    for step in range(_MAX_STEPS):
        fine = step >= _ROUGH_STEPS
        view = View.of(pyramid, mesh, box, presence, chroma=fine or seed.component > 0)
        evidence = rough_evidence(view, seed.component, seed.polarity)
        yield _READING
        if fine:
            evidence = equalize(evidence, best.known_signs(box) if best else None)
            yield _READING
            if (measurement := Measurement.of(evidence).decode(QUICK)).decoded:
                return measurement
            measured.append(measurement)
            if best is None or measurement.folding.score > best.folding.score - 0.5:
                best = measurement
            settled += evidence.presence.sum() < _MIN_AREA_GAIN * area
            if settled >= _SETTLED_STEPS - (not best.identified):
                break
            yield _READING
        area = max(area, float(evidence.presence.sum()))
        present = present_box(evidence)
        if present is None or (step and evidence.score < _MIN_TEMPLATE_SCORE):
            break
        mesh = align_mesh(evidence, best.known_signs(box) if best else np.zeros(presence.shape))
        reach = max(_MIN_GROWTH_DOTS, max(present.columns, present.rows) // _GROWTH_DIVISOR)
        if (grown := present.grown(reach)).columns * grown.rows > _MAX_DOTS:
            grown = box
        presence, box = carry_over(evidence.presence, box, grown), grown
    yield _READING
    if best is None:
        return None
    # The mesh's errors differ from step to step, so the mean of their LLRs is better than any.
    sums = np.mean(
        [each.llrs for each in measured if each.folding.agrees_with(best.folding)], axis=0
    )
    return Measurement.from_sums(best.evidence, best.folding, sums).decode(THOROUGH)
