"""Where in a scene to look for a coating, and for which codes: the likeliest and cheapest first."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from texstudio.engines.coating.layout import MOST_SIDE
from texstudio.engines.coating.reader.demodulation import Dots, demodulate
from texstudio.engines.coating.reader.pilots import (
    CURLED,
    FLAT,
    SEARCHING,
    WRAPPED,
    Guess,
    Hypotheses,
    PilotSearch,
)
from texstudio.engines.tasks import Frame
from texstudio.imaging.frame import frame_margin
from texstudio.imaging.pixels import size_of
from texstudio.vision.edges import PRINT, traced
from texstudio.vision.margins import Region
from texstudio.vision.mesh import Mesh
from texstudio.vision.outlines import BLANK, Outline
from texstudio.vision.scene import Scene

Found = Iterator[Dots | Frame]
"""Coatings that decoded, or whose pilots are unmistakable."""

SHORT, LONG, ANY_LENGTH = range(22), range(22, MOST_SIDE + 1), range(MOST_SIDE + 1)
"""Blocks along the longer side. Short codes hold up to about 140 bytes."""
_MIDDLING, _LONGEST = range(22, 43), range(43, MOST_SIDE + 1)
"""Each of these costs about four times as much to look for as the one before."""
_FILE_STRETCH, _PHOTO_STRETCH, _SCAN_STRETCH = 1.05, 1.45, 1.15
"""How far from square a block may look: by rounding, at a tilt of 45 degrees, and at one of 30."""
_FAINT, _WORTH_A_TRY, _AMONG_MANY, _UNMISTAKABLE = 4.3, 5.1, 5.6, 7.0
"""Pilots' scores. In one outline, chance passes the first 1 time in 10 among short square codes and
the second 1 in 500; among all other codes it passes the third about as seldom."""
_BETTER = 0.7
"""What a wrap must add to a score, to be more than the best of its many tries."""
_AS_BEFORE = 0.3
"""A print that failed is tried again only if its score has gained this. Other outlines of one print
differ by less, and in photos of real scenes none of those read where the first had not."""
_MOST_TRIES = 12
"""That fail, in one image. This bounds the odds of a false message; docs/format.md has the sum."""
_CLOSE_LOOKS, _COATING_LIKE = 2, 0.33
"""The slower searches take this many outlines, of at least this score."""


class Place(NamedTuple):
    outline: Outline
    pilots: PilotSearch


class CoatingSearch:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._failed: list[Guess] = []
        self._places: list[Place] = []
        self._faint: list[Guess] = []
        self._unread: list[Guess] = []

    def in_files(self, regions: Sequence[Region], longest: range) -> Found:
        for region in sorted(regions, key=lambda each: not _is_framed(each, regions)):
            pilots = PilotSearch(self._scene.pyramid, Mesh.of_quad(np.array(region.corners), PRINT))
            yield from self._try(pilots, Hypotheses(longest, FLAT, _FILE_STRETCH), _WORTH_A_TRY)

    def in_outlines(self, outlines: Iterable[Outline]) -> Found:
        """For what most prints are: a short, square code on paper that lies nearly flat."""
        self._unread = []
        for outline in outlines:
            if outline.score >= BLANK and self._scene.is_open(outline.quad.mean(axis=0)):
                meshes = traced(self._scene.pyramid, outline.quad, on_paper=outline.on_paper)
                searches = [PilotSearch(self._scene.pyramid, mesh) for mesh in meshes]
                self._places += [Place(outline, pilots) for pilots in searches]
                for pilots in searches:
                    yield from self._try(pilots, Hypotheses(SHORT, CURLED), _WORTH_A_TRY, _FAINT)
                if self._unread:
                    yield from self._give_up(searches)

    def _give_up(self, searches: Sequence[PilotSearch]) -> Found:
        """Dots are plainly there, yet did not decode. Only a bottle's shape could still help."""
        best = max(self._unread, key=lambda guess: guess.score)
        for pilots in searches:
            yield from self._try(pilots, Hypotheses(SHORT, WRAPPED), best.score + _BETTER)
        self._scene.claim(best.mesh.boundary(PRINT))
        self._unread = []

    def oblong_or_wrapped(self, most: int = _CLOSE_LOOKS) -> Found:
        for _, pilots in self._likeliest()[:most]:
            yield from self._try(pilots, Hypotheses(SHORT, WRAPPED), _WORTH_A_TRY)
            yield from self._try(pilots, Hypotheses(SHORT, CURLED, _PHOTO_STRETCH), _AMONG_MANY)

    def more_closely(self) -> Found:
        scene, places = self._scene, self._likeliest()[:_CLOSE_LOOKS]
        for outline in dict.fromkeys(each.outline for each in places):
            meshes = traced(scene.pyramid, outline.quad, on_paper=not outline.on_paper)
            for mesh in meshes + [Mesh.of_quad(outline.quad, PRINT)] * (scene.marked is not None):
                yield from self._try(
                    PilotSearch(scene.pyramid, mesh),
                    Hypotheses(SHORT, CURLED),
                    _WORTH_A_TRY,
                    _FAINT,
                )
        for _, pilots in places:
            yield from self._try(pilots, Hypotheses(_MIDDLING, CURLED), _AMONG_MANY)
            yield from self._try(
                pilots, Hypotheses(_MIDDLING, CURLED[:7], _PHOTO_STRETCH), _AMONG_MANY
            )
        if self._faint:
            yield from self._examine(max(self._faint, key=lambda guess: guess.score))
        for _, pilots in places[:1]:
            yield from self._try(pilots, Hypotheses(_LONGEST, CURLED), _AMONG_MANY)
            yield from self._try(pilots, Hypotheses(_LONGEST, FLAT, _SCAN_STRETCH), _AMONG_MANY)

    def _likeliest(self) -> list[Place]:
        """Lettering and barcodes are not worth the slower searches, nor is what has been read."""
        return [
            each
            for each in self._places
            if each.outline.score >= _COATING_LIKE
            and not each.outline.two_tone
            and self._is_open(each.pilots.mesh)
        ]

    def _try(
        self, pilots: PilotSearch, hypotheses: Hypotheses, least: float, faint: float = np.inf
    ) -> Found:
        best = None
        for guess in pilots.guesses(hypotheses) if self._is_open(pilots.mesh) else ():
            yield SEARCHING
            if isinstance(guess, Guess) and (best is None or guess.score > best.score):
                best = guess
                if best.score >= _UNMISTAKABLE:
                    break
        if best and best.score >= least:
            yield from self._examine(best, settling=hypotheses.warps is not FLAT)
        elif best and best.score >= faint:
            self._faint.append(best)

    def _examine(self, guess: Guess, *, settling: bool = True) -> Found:
        repeated = any(_repeats(guess, each) for each in self._failed)
        if not repeated and len(self._failed) < _MOST_TRIES and self._is_open(guess.outline):
            dots = yield from demodulate(self._scene.pyramid, guess, settling)
            if not dots.decoded:
                self._failed.append(guess)
            plain = max(guess.score, dots.pilot_score) >= _UNMISTAKABLE
            if plain and not dots.decoded:
                self._unread.append(guess)
            if plain or dots.decoded:
                yield dots

    def _is_open(self, mesh: Mesh) -> bool:
        return self._scene.is_open(mesh.middle)


def _repeats(guess: Guess, failed: Guess) -> bool:
    """The same grid, with its corners within a block of where they were, and hardly better."""
    if guess.grid != failed.grid or guess.score > failed.score + _AS_BEFORE:
        return False
    block = guess.mesh.pitch * PRINT.columns / np.sqrt(guess.grid.blocks)
    return bool(np.abs(guess.mesh.quad(PRINT) - failed.mesh.quad(PRINT)).max() < block)


def _is_framed(region: Region, regions: Sequence[Region]) -> bool:
    """Such a region goes first: with its frame it might read too, but with the wrong corners."""
    by = frame_margin(size_of(region.pixels))
    outer = region.left - by, region.top - by, region.right + by, region.bottom + by
    return any((r.left, r.top, r.right, r.bottom) == outer for r in regions)
