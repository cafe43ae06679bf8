"""The constraint satisfaction problem of tiling one grid, and its errors when unsolvable."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from texstudio.engines.shape import Shape
from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.solver.solver import Solver, work_budget
from texstudio.engines.tiles.solver.wave import (
    CONFLICT_CELL,
    CONTRADICTION,
    REPAIRS,
    RUNNING,
    WORK,
    Rules,
    Wave,
    boltzmann_factors,
    compile_rules,
    neighbour,
    new_wave,
    run_propagation,
    wide_of,
    work_slice,
)
from texstudio.errors import InputError, NoTiling
from texstudio.imaging.pixels import Array, Size
from texstudio.message.randomness import random_state
from texstudio.tileset.findings import dead_ends
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import Variants, cached_on_variants

MAX_WORDS = 2**25
"""The limit on 64-bit words over all cells' domains: 256 MB."""
_INSIDE_COVERAGE = 0.97
"""A cell is in a shape that covers this share of it, which allows for a mask's soft edge."""
_GUIDED_WORK_PER_CELL = 100
"""A guided run gives up after ten times the work of a plain one, since a weaker guide follows."""
_MAX_PROOF_VARIANTS = 512
_MAX_PROOF_LENGTH = 256
"""Limits on the work of `line_wrap_test`, beyond which it proves nothing."""


class Guide(Protocol):
    """Soft constraints under the hard rules. A guide is hashable, and holds no array of a grid's
    size, since results are memoized by their problem."""

    @property
    def is_idle(self) -> bool:
        """Whether all its costs are 0, so that the tiling is the plain one."""

    @property
    def refinements(self) -> int:
        """How many passes redraw the places that follow it worst."""

    def costs(self, variants: Variants, size: Size) -> Array:
        """`[cell, variant]`: the cost of each choice, in nats."""


@dataclass(frozen=True)
class Problem:
    variants: Variants
    size: Size
    periodic: bool = False
    uniform: bool = False
    pins: tuple[tuple[int, int, str], ...] = ()
    shape: Shape | None = None
    ground: int | None = None
    """The variant in the cells that are kept clear. Without one they are solved, but not drawn."""
    guide: Guide | None = None
    stagger: str = "none"
    """How the copies of a periodic grid are offset: "none", "half-drop" or "brick"."""
    overhang: int = 0
    """The cells at each edge that will be cut off. The rest are the interior."""

    @property
    def twist(self) -> tuple[int, int]:
        """`Wave.drop` and `Wave.slide`."""
        width, height = self.size
        return height // 2 * (self.stagger == "half-drop"), width // 2 * (self.stagger == "brick")

    @property
    def interior_size(self) -> Size:
        width, height = (max(0, side - 2 * self.overhang) for side in self.size)
        return width, height

    @property
    def interior(self) -> "Problem":
        """The interior as a grid of its own, with nothing but the rules."""
        return Problem(self.variants, self.interior_size, uniform=self.uniform)

    def guide_costs(self, guide: Guide) -> Array:
        """The guide fills the interior, and its edges go on through the overhang."""
        (width, height), cut = self.interior_size, (self.overhang, self.overhang)
        costs = guide.costs(self.variants, (width, height))
        if not self.overhang:
            return costs
        padded = np.pad(costs.reshape(height, width, -1), (cut, cut, (0, 0)), "edge")
        return padded.reshape(self.cells, -1)

    @cached_property
    def clear(self) -> Array:
        """`[row, column]`: whether a cell is kept clear, as is any that reaches outside the
        shape."""
        if self.shape is None:
            return np.zeros(self.size[::-1], bool)
        clear = self.shape.coverage(self.size) < _INSIDE_COVERAGE
        rim = np.pad(np.zeros(np.maximum(np.array(clear.shape) - 2, 0), bool), 1, constant_values=1)
        rim = rim[: len(clear), : clear.shape[1]]
        # An outline must also close where it touches the grid's edge. A hole leaves that open.
        closes = self.ground is not None and not self.periodic and clear[rim].mean() > 0.5
        return clear | (rim & closes)

    @property
    def shown_share(self) -> float:
        """The share of the shape's area that its whole cells make up."""
        if self.shape is None:
            return 1.0
        return float((~self.clear).sum() / (self.shape.coverage(self.size).sum() + 1e-9))

    @property
    def rules(self) -> Rules:
        return compile_rules(self.variants, self.uniform)

    @property
    def cells(self) -> int:
        return self.size[0] * self.size[1]

    @property
    def size_text(self) -> str:
        return f"{self.size[0]}x{self.size[1]}"

    def wave(self) -> Wave:
        if self.cells * len(self.rules.full_domain) > MAX_WORDS:
            max_cells = MAX_WORDS // len(self.rules.full_domain)
            raise InputError(
                f"With {len(self.variants):,} variants, the limit is {max_cells:,} tiles in all. "
                "Choose a smaller size."
            )
        pins = self._pinned()
        if self.ground is not None:
            pins = dict.fromkeys(np.flatnonzero(self.clear).tolist(), self.ground) | pins
        return new_wave(self.rules, self.size, self.periodic, pins, self.twist)

    def start(self) -> Task[Wave]:
        """An arc-consistent wave. Raises `NoTiling` where it is certain that no tiling exists."""
        wave = self.wave()
        self._check_wrapping()
        self._check_neighbouring_pins(wave)
        limit, wide = work_slice(self.rules), wide_of(self.rules)
        while (
            status := run_propagation(wave, self.rules, wide, int(wave.state[WORK]) + limit)
        ) == RUNNING:
            yield Frame("Applying the rules")
        if status == CONTRADICTION:
            raise self._unsatisfiable_error(wave)
        return wave

    def solver(
        self, wave: Wave, seed: int, *, by_entropy: bool = False, guide_strength: float = 0.0
    ) -> Solver:
        rules, budget = self.rules, work_budget(self.rules, self.cells)
        if self.guide:
            rules = rules._replace(boltzmann=boltzmann_factors(guide_strength))
            budget = _GUIDED_WORK_PER_CELL * self.cells if guide_strength else budget
        return Solver(wave, rules, random_state("tiles", seed), budget, by_entropy=by_entropy)

    def exhausted_error(self, wave: Wave) -> NoTiling:
        """The error for a solver that has used up its budget of work."""
        x, y = self._conflict_position(wave)
        remedies = ["another seed or size"]
        remedies += ["not wrapping"] * self.periodic + ["fewer pins"] * bool(self.pins)
        remedies += ["a smoother mask"] * (self.ground is not None)
        return NoTiling(
            f"No {self.size_text} tiling was found: contradictions kept coming back through "
            f"{wave.state[REPAIRS]:,} repairs. In the last, no tile fitted its neighbours at "
            f"column {x}, row {y}. Try {', '.join(remedies)}, or rules that allow more pairs.",
            self.size,
            [(x, y)],
        )

    def _conflict_position(self, wave: Wave) -> tuple[int, int]:
        y, x = divmod(int(wave.state[CONFLICT_CELL]), self.size[0])
        return x, y

    def _pinned(self) -> dict[int, int]:
        check_pins_within(self.pins, self.size)
        width, pinned = self.size[0], dict[int, int]()
        for x, y, text in self.pins:
            variant = self.variants.index(text)
            if pinned.setdefault(y * width + x, variant) != variant:
                raise InputError(f"Two different tiles are pinned at {x},{y}. Keep one.")
        return pinned

    def _check_neighbouring_pins(self, wave: Wave) -> None:
        width = self.size[0]
        pinned = {(cell % width, cell // width): v for cell, v in self._pinned().items()}
        clashes, cells = [], []
        for (x, y), first in pinned.items():
            for side in (RIGHT, DOWN):
                cell = neighbour(wave, x, y, side)
                other = cell % width, cell // width
                if other in pinned and not self.variants.allowed[side, first, pinned[other]]:
                    cells += [(x, y), other]
                    clashes.append(
                        f"'{self.variants.placed[first]}' at {x},{y} may not touch "
                        f"'{self.variants.placed[pinned[other]]}' at {other[0]},{other[1]}"
                    )
        if clashes:
            raise NoTiling(
                f"Pins conflict: {'; '.join(clashes[:4])}. Change or remove one of each pair.",
                self.size,
                dict.fromkeys(cells),
            )

    def wrap_test(self, side: int) -> Callable[[int], bool]:
        """`line_wrap_test` for this torus. A line across the twist meets its own start only after
        two copies, and one along it has an even length."""
        can_wrap = line_wrap_test(self.variants, side)
        if self.stagger == "none":
            return can_wrap
        if (side == RIGHT) == (self.stagger == "half-drop"):
            return lambda length: can_wrap(2 * length)
        return lambda length: length % 2 == 0 and can_wrap(length)

    def _check_wrapping(self) -> None:
        if not self.periodic:
            return
        for side, line, length in ((RIGHT, "row", self.size[0]), (DOWN, "column", self.size[1])):
            can_wrap = self.wrap_test(side)
            if not can_wrap(length):
                near = [n for n in range(max(1, length - 2), length + 3) if can_wrap(n)]
                remedy = f"Use {' or '.join(map(str, near))} tiles, or" if near else "So"
                raise NoTiling(
                    f"No tiling exists that wraps at {self.size_text}: under these rules, no "
                    f"{line} of {length} tiles can join its own start. {remedy} do not wrap.",
                    self.size,
                )

    def _unsatisfiable_error(self, wave: Wave) -> NoTiling:
        x, y = self._conflict_position(wave)
        text = (
            f"No {self.size_text} tiling exists: the rules leave no tile for column {x}, row {y}."
        )
        if self.pins:
            near = sorted(self.pins, key=lambda pin: abs(pin[0] - x) + abs(pin[1] - y))[:2]
            named = " and ".join(f"'{tile}' at {px},{py}" for px, py, tile in near)
            return NoTiling(
                f"{text} The nearest pins are {named}; try moving them.",
                self.size,
                [(x, y), *(pin[:2] for pin in near)],
            )
        causes = " ".join(finding.text for finding in dead_ends(self.variants)[:3])
        return NoTiling(
            f"{text} {causes} Add rules for the missing neighbours.", self.size, [(x, y)]
        )


def check_pins_within(pins: Sequence[tuple[int, int, str]], size: Size) -> None:
    for x, y, _ in pins:
        if x >= size[0] or y >= size[1]:
            raise InputError(f"The pin at {x},{y} is outside the {size[0]}x{size[1]} grid.")


@cached_on_variants
def line_wrap_test(variants: Variants, side: int) -> Callable[[int], bool]:
    """A test of whether a line of n tiles can wrap. False is a proof, but True is not.

    The line can wrap if the nth Boolean power of the adjacency matrix has a non-zero diagonal,
    which means a closed walk of length n. The powers soon become periodic.
    """
    adjacency = power = variants.allowed[side].astype(np.float32)
    seen: dict[bytes, int] = {}
    can_wrap: list[bool] = []
    while len(variants) <= _MAX_PROOF_VARIANTS and len(can_wrap) < _MAX_PROOF_LENGTH:
        first = seen.setdefault(np.packbits(power > 0).tobytes(), len(can_wrap))
        if period := len(can_wrap) - first:
            return lambda n: can_wrap[n - 1 if n <= first else first + (n - 1 - first) % period]
        can_wrap.append(bool(power.diagonal().any()))
        power = np.minimum(power @ adjacency, 1)
    return lambda n: n > len(can_wrap) or can_wrap[n - 1]
