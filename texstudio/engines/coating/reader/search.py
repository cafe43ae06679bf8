"""Hypothesis search over a scene's regions and outlines, the likeliest and cheapest codes first."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from texstudio.engines.coating.layout import MAX_GRID_SIDE
from texstudio.engines.coating.reader.demodulation import Measurement, demodulate
from texstudio.engines.coating.reader.pilots import (
    CURL_WARPS,
    CYLINDER_WARPS,
    NO_WARP,
    SEARCHING_FRAME,
    Guess,
    Hypotheses,
    PilotSearch,
)
from texstudio.engines.tasks import Frame
from texstudio.imaging.border import border_margin
from texstudio.imaging.pixels import size_of
from texstudio.vision.edges import PRINT_BOX
from texstudio.vision.margins import Region
from texstudio.vision.mesh import Mesh
from texstudio.vision.outlines import BLANK_SCORE, Outline
from texstudio.vision.scene import Scene

Found = Iterator[Measurement | Frame]
"""Coatings that decoded, or whose pilots are unmistakable."""

SHORT_CODES, LONG_CODES, ALL_CODES = (
    range(22),
    range(22, MAX_GRID_SIDE + 1),
    range(MAX_GRID_SIDE + 1),
)
"""Ranges of blocks along the longer side. Short codes hold up to about 140 bytes."""
_MEDIUM_CODES, _LONGEST_CODES = range(22, 43), range(43, MAX_GRID_SIDE + 1)
"""Each of these ranges costs about four times as much to search as the one before."""
_FILE_ASPECT, _PHOTO_ASPECT, _SCAN_ASPECT = 1.05, 1.45, 1.15
"""The largest aspect ratio of a block: from rounding, at a tilt of 45 degrees, and at one of 30."""
_FAINT_SCORE, _MIN_SCORE, _MIN_WIDE_SEARCH_SCORE, _UNMISTAKABLE_SCORE = 4.3, 5.1, 5.6, 7.0
"""Thresholds on the pilots' z-score. In one outline, among short square codes, chance passes
`_FAINT_SCORE` 1 time in 10 and `_MIN_SCORE` 1 time in 500. Among all other codes it passes
`_MIN_WIDE_SEARCH_SCORE` about as seldom."""
_MIN_CYLINDER_GAIN = 0.7
"""What a cylinder warp must add to a score, to be more than the luckiest of its many tries."""
_MIN_RETRY_GAIN = 0.3
"""A print that failed is tried again only if its score has gained this. Other outlines of one print
differ by less, and in photos of real scenes none of those read where the first had not."""
_MAX_FAILED_DECODES = 12
"""The limit for one image. It bounds the odds of a false message; docs/format.md has the sum."""
_THOROUGH_OUTLINES, _MIN_THOROUGH_OUTLINE_SCORE = 2, 0.33
"""The slower searches take this many outlines, of at least this score."""


class Candidate(NamedTuple):
    outline: Outline
    pilots: PilotSearch


class CoatingSearch:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._failed: list[Guess] = []
        self._candidates: list[Candidate] = []
        self._faint_guesses: list[Guess] = []
        self._undecoded: list[Guess] = []

    def search_regions(self, regions: Sequence[Region], long_side_blocks: range) -> Found:
        for region in sorted(regions, key=lambda each: not _has_border(each, regions)):
            pilots = PilotSearch(
                self._scene.pyramid, Mesh.of_quad(np.array(region.corners), PRINT_BOX)
            )
            yield from self._try_hypotheses(
                pilots, Hypotheses(long_side_blocks, NO_WARP, _FILE_ASPECT), _MIN_SCORE
            )

    def search_outlines(self, outlines: Iterable[Outline]) -> Found:
        """Search for what most prints are: a short, square code on paper that lies nearly flat."""
        self._undecoded = []
        for outline in outlines:
            if outline.score >= BLANK_SCORE and self._scene.is_unclaimed(outline.quad.mean(axis=0)):
                meshes = self._scene.traced(outline, on_paper=outline.on_paper)
                searches = [PilotSearch(self._scene.pyramid, mesh) for mesh in meshes]
                self._candidates += [Candidate(outline, pilots) for pilots in searches]
                for pilots in searches:
                    yield from self._try_hypotheses(
                        pilots, Hypotheses(SHORT_CODES, CURL_WARPS), _MIN_SCORE, _FAINT_SCORE
                    )
                if self._undecoded:
                    yield from self._try_cylinder_then_claim(searches)

    def _try_cylinder_then_claim(self, searches: Sequence[PilotSearch]) -> Found:
        """For unmistakable dots that did not decode: only a cylinder's warp could still help."""
        best = max(self._undecoded, key=lambda guess: guess.score)
        for pilots in searches:
            yield from self._try_hypotheses(
                pilots, Hypotheses(SHORT_CODES, CYLINDER_WARPS), best.score + _MIN_CYLINDER_GAIN
            )
        self._scene.claim(best.mesh.boundary(PRINT_BOX))
        self._undecoded = []

    def search_oblong_or_cylindrical(self, max_outlines: int = _THOROUGH_OUTLINES) -> Found:
        for _, pilots in self._likeliest_candidates()[:max_outlines]:
            yield from self._try_hypotheses(
                pilots, Hypotheses(SHORT_CODES, CYLINDER_WARPS), _MIN_SCORE
            )
            yield from self._try_hypotheses(
                pilots, Hypotheses(SHORT_CODES, CURL_WARPS, _PHOTO_ASPECT), _MIN_WIDE_SEARCH_SCORE
            )

    def search_thoroughly(self) -> Found:
        scene, candidates = self._scene, self._likeliest_candidates()[:_THOROUGH_OUTLINES]
        for outline in dict.fromkeys(each.outline for each in candidates):
            meshes = list(scene.traced(outline, on_paper=not outline.on_paper))
            for mesh in meshes + [Mesh.of_quad(outline.quad, PRINT_BOX)] * (
                scene.marked is not None
            ):
                yield from self._try_hypotheses(
                    PilotSearch(scene.pyramid, mesh),
                    Hypotheses(SHORT_CODES, CURL_WARPS),
                    _MIN_SCORE,
                    _FAINT_SCORE,
                )
        for _, pilots in candidates:
            yield from self._try_hypotheses(
                pilots, Hypotheses(_MEDIUM_CODES, CURL_WARPS), _MIN_WIDE_SEARCH_SCORE
            )
            yield from self._try_hypotheses(
                pilots,
                Hypotheses(_MEDIUM_CODES, CURL_WARPS[:7], _PHOTO_ASPECT),
                _MIN_WIDE_SEARCH_SCORE,
            )
        if self._faint_guesses:
            yield from self._decode_guess(max(self._faint_guesses, key=lambda guess: guess.score))
        for _, pilots in candidates[:1]:
            yield from self._try_hypotheses(
                pilots, Hypotheses(_LONGEST_CODES, CURL_WARPS), _MIN_WIDE_SEARCH_SCORE
            )
            yield from self._try_hypotheses(
                pilots, Hypotheses(_LONGEST_CODES, NO_WARP, _SCAN_ASPECT), _MIN_WIDE_SEARCH_SCORE
            )

    def _likeliest_candidates(self) -> list[Candidate]:
        """Leave out lettering, barcodes and what has been read, to spare the slower searches."""
        return [
            each
            for each in self._candidates
            if each.outline.score >= _MIN_THOROUGH_OUTLINE_SCORE
            and not each.outline.two_tone
            and self._is_unclaimed(each.pilots.mesh)
        ]

    def _try_hypotheses(
        self,
        pilots: PilotSearch,
        hypotheses: Hypotheses,
        min_score: float,
        faint_score: float = np.inf,
    ) -> Found:
        best = None
        for guess in pilots.guesses(hypotheses) if self._is_unclaimed(pilots.mesh) else ():
            yield SEARCHING_FRAME
            if isinstance(guess, Guess) and (best is None or guess.score > best.score):
                best = guess
                if best.score >= _UNMISTAKABLE_SCORE:
                    break
        if best and best.score >= min_score:
            yield from self._decode_guess(best, final_alignment=hypotheses.warps is not NO_WARP)
        elif best and best.score >= faint_score:
            self._faint_guesses.append(best)

    def _decode_guess(self, guess: Guess, *, final_alignment: bool = True) -> Found:
        repeated = any(_is_repeat(guess, each) for each in self._failed)
        if (
            not repeated
            and len(self._failed) < _MAX_FAILED_DECODES
            and self._is_unclaimed(guess.outline)
        ):
            measurement = yield from demodulate(self._scene.pyramid, guess, final_alignment)
            if not measurement.decoded:
                self._failed.append(guess)
            unmistakable = max(guess.score, measurement.pilot_score) >= _UNMISTAKABLE_SCORE
            if unmistakable and not measurement.decoded:
                self._undecoded.append(guess)
            if unmistakable or measurement.decoded:
                yield measurement

    def _is_unclaimed(self, mesh: Mesh) -> bool:
        return self._scene.is_unclaimed(mesh.middle)


def _is_repeat(guess: Guess, failed: Guess) -> bool:
    """Whether a guess has a failed one's grid, its corners to within a block, and little gain."""
    if guess.grid != failed.grid or guess.score > failed.score + _MIN_RETRY_GAIN:
        return False
    block = guess.mesh.pitch * PRINT_BOX.columns / np.sqrt(guess.grid.blocks)
    return bool(np.abs(guess.mesh.quad(PRINT_BOX) - failed.mesh.quad(PRINT_BOX)).max() < block)


def _has_border(region: Region, regions: Sequence[Region]) -> bool:
    """Whether another region is this one plus a border.

    Such a region is searched first, since the outer one might read too, with the wrong corners.
    """
    border = border_margin(size_of(region.pixels))
    outer = region.left - border, region.top - border, region.right + border, region.bottom + border
    return any((r.left, r.top, r.right, r.bottom) == outer for r in regions)
