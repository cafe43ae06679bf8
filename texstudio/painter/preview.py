"""The live synthesis beside the canvas: Wave Function Collapse on the draft, with its pins."""

from dataclasses import dataclass, replace

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.preview import Previewer
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import labels_of
from texstudio.errors import NoTiling
from texstudio.imaging.pixels import Array, Pixels
from texstudio.tileset.model import Tileset
from texstudio.tileset.rules import with_rules
from texstudio.tileset.variants import Variants, expand_uncached


@dataclass(frozen=True)
class Preview:
    draft: Tileset
    variants: Variants
    """The variants of the whole set, with its rules up to date."""
    shown: Variants
    """The variants of the subset that was laid out."""
    grid: Array | None
    image: Pixels | None
    marks: tuple[tuple[int, int], ...] = ()
    """The cells of conflicting pins, or of the contradiction."""
    error_text: str = ""


def preview(draft: Tileset, subset: str | None, side: int, seed: int) -> Task[Preview]:
    """Pins that conflict are marked and left out, and the others are kept."""
    yield Frame("Applying the rules")
    variants = expand_uncached(with_rules(draft))
    shown = expand_uncached(variants.tileset, subset) if subset in draft.subsets else variants
    pins = tuple(
        (x, y, str(placed))
        for x, y, placed in draft.design.pins
        if 0 <= min(x, y) <= max(x, y) < side and placed in shown.numbers
    )
    problem, marks, error_text = (
        Problem(shown, (side, side), pins=pins),
        list[tuple[int, int]](),
        "",
    )
    while True:
        try:
            wave, _ = yield from lay_out(problem, seed, None)
        except NoTiling as error:
            error_text, at_fault = error_text or str(error), _pins_at_fault(problem, error)
            if not at_fault:
                return Preview(draft, variants, shown, None, None, error.cells, str(error))
            marks += at_fault
            problem = replace(problem, pins=tuple(p for p in problem.pins if p[:2] not in marks))
        else:
            image = Previewer(shown, problem.rules, problem.size).draw(wave)
            grid = labels_of(wave, problem.rules)
            return Preview(draft, variants, shown, grid, image, tuple(marks), error_text)


def _pins_at_fault(problem: Problem, error: NoTiling) -> list[tuple[int, int]]:
    """The pins that the error names, or else the pin nearest to where it arose."""
    cells = [pin[:2] for pin in problem.pins]
    nearest = sorted(cells, key=lambda cell: np.abs(np.subtract(cell, error.cells[0])).sum())
    return [cell for cell in cells if cell in error.cells] or nearest[:1]
