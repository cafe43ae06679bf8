"""Best-first search of a scene for the torus code: which windows to try, and when to give up."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from texstudio.engines.readers import Sighting
from texstudio.engines.tasks import Frame
from texstudio.engines.watermark.reader.demodulation import Measurement, Seed, demodulate
from texstudio.engines.watermark.reader.sighting import make_sighting
from texstudio.engines.watermark.reader.windows import (
    SalientWindows,
    curved_windows,
    cutout_windows,
    outline_windows,
    seed_in,
)
from texstudio.imaging.pixels import Array
from texstudio.vision.cutouts import Cutout, find_cutout
from texstudio.vision.margins import Region
from texstudio.vision.mesh import Mesh
from texstudio.vision.outlines import BLANK_SCORE, Outline
from texstudio.vision.scene import Scene, signed_distance

Found = Iterator[Sighting | Frame]

_CLEAR_SCORE, _FAIR_SCORE = 6.0, 5.0
"""A seed of the first score is followed at once, and of the second once its stage's windows have
all been searched. In photos of real scenes without the code, the best window passes `_FAIR_SCORE`
in one of 20, and never `_CLEAR_SCORE`."""
_MAX_FAILURES, _MAX_FAILURES_A_PLACE = 6, 3
"""The seeds that may be followed in vain: in one image, and on one print. The first bounds the odds
of a false message; docs/format.md has the sum."""
_ALL_OCTAVES = range(4)
"""Four octaves of windows reach the 460 dots across that the largest texture has."""
_SEARCHING = Frame("Looking for the code")


class Candidate(NamedTuple):
    seed: Seed
    outline: Array | None
    """The corners of the print in which the window lay, if it was in one."""


class TorusSearch:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._salient = scene, SalientWindows(scene.pyramid)
        self._candidates: list[Candidate] = []
        self._tried: set[tuple[int, bytes]] = set()
        self._failed: list[Array] = []
        self._read: list[tuple[Sighting, Array]] = []
        self.best: Measurement | None = None
        """The measurement that gave a message, or else the one that came closest."""

    def search_regions(self, regions: Sequence[Region], components: Sequence[int] = (0,)) -> Found:
        """The image is taken for a file. Only the innermost region is free of margins."""
        for region, component in product(regions[-1:], components):
            corners = np.array(region.corners, np.float32)
            yield from self._try_windows(outline_windows(corners, _ALL_OCTAVES), corners, component)
        yield from self._follow(_FAIR_SCORE)

    def search_outlines(self, outlines: Iterable[Outline], octaves: range) -> Found:
        for outline in self._open(outlines):
            yield from self._try_windows(outline_windows(outline.quad, octaves), outline.quad)
        yield from self._follow(_FAIR_SCORE)

    def search_salient_parts(self, half_octaves: Iterable[int], ranks: range) -> Found:
        """This finds a shape, and a pattern that runs out of the photo or lies among clutter."""
        for half_octave in half_octaves:
            yield from self._try_windows(self._salient.of_size(half_octave, ranks), None)
        yield from self._follow(_FAIR_SCORE)

    def search_cutout(self) -> Found:
        """This finds a narrow shape, such as a ring or a letter."""
        cutout = find_cutout(self._scene.pyramid)
        yield _SEARCHING
        if cutout:
            yield from self._try_windows(cutout_windows(cutout), None, cutout=cutout)
            yield from self._follow(_FAIR_SCORE)

    def search_thoroughly(self, outlines: Iterable[Outline]) -> Found:
        """Follow the print's curl, unroll it from a bottle, and try its chroma."""
        for outline in self._open(outlines):
            for mesh in self._scene.traced(outline, on_paper=outline.on_paper)[:1]:
                yield from self._try_windows(curved_windows(mesh), outline.quad)
            for component in () if outline.two_tone else (2, 1):
                windows = outline_windows(outline.quad, range(1))
                yield from self._try_windows(windows, outline.quad, component)
        yield from self._follow(_FAIR_SCORE)

    def _open(self, outlines: Iterable[Outline]) -> Iterator[Outline]:
        return (
            o for o in outlines if o.score >= BLANK_SCORE and self._is_open(o.quad.mean(axis=0))
        )

    def _try_windows(
        self,
        windows: Iterable[Mesh],
        outline: Array | None,
        component: int = 0,
        cutout: Cutout | None = None,
    ) -> Found:
        for window in windows:
            quad = window.quad(window.domain)
            key = component, window.boundary(window.domain).round().tobytes()
            if (
                key in self._tried
                or not self._is_open(window.middle)
                or self._scene.is_barcode(quad)
            ):
                continue
            self._tried.add(key)
            if seed := seed_in(self._scene.pyramid, window, component, _FAIR_SCORE, cutout):
                self._candidates.append(Candidate(seed, outline))
            yield _SEARCHING
            yield from self._follow(_CLEAR_SCORE)

    def _follow(self, min_score: float) -> Found:
        """Demodulate from each seed of this score, the best first."""
        self._candidates.sort(key=lambda each: each.seed.score)
        while self._candidates and self._candidates[-1].seed.score >= min_score:
            seed, outline = self._candidates.pop()
            if not self._is_open(seed.mesh.middle):
                continue
            measurement = yield from demodulate(self._scene.pyramid, seed)
            if not (measurement and measurement.decoded):
                self._failed.append(seed.mesh.boundary(seed.box))
            if measurement and measurement.identified:
                yield from self._report(measurement, outline)

    def _report(self, measurement: Measurement, outline: Array | None) -> Found:
        if not self.best or measurement.decoded or measurement.progress > self.best.progress:
            self.best = measurement
        if not (measurement.decoded or measurement.unmistakable):
            return
        sighting = yield from make_sighting(self._scene, measurement, outline)
        view = measurement.evidence.view
        boundary = view.mesh.boundary(view.box)
        # A large print may be met again beyond the part that was read.
        again = any(
            other.envelope == sighting.envelope
            and max(signed_distance(extent, point) for point in boundary) > 0
            for other, extent in self._read
        )
        if sighting.envelope:
            self._read.append((sighting, np.array(sighting.corners, np.float32)))
        if not again:
            yield sighting

    def _is_open(self, point: Array) -> bool:
        """Tiles that gave no message do not close a place, since an annealed pattern fits some."""
        scene = self._scene
        if scene.marked is not None and signed_distance(scene.marked, point) < 0:
            return False
        failures = sum(signed_distance(each, point) > 0 for each in self._failed)
        return (
            len(self._failed) < _MAX_FAILURES
            and failures < _MAX_FAILURES_A_PLACE
            and (not scene.message_count or scene.is_unclaimed(point))
            and not any(signed_distance(extent, point) > 0 for _, extent in self._read)
        )
