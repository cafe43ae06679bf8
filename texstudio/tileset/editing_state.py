"""The editing state that the painter keeps with a tileset. Synthesis and reading never use it."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field

from texstudio.errors import InputError
from texstudio.imaging.palette import Colour
from texstudio.tileset.edge_labels import UNLABELLED, Labels
from texstudio.tileset.placing import Placed, Rule

METHODS = {
    "pixels": "Edge pixels",
    "labels": "Edge and corner labels",
    "listed": "A list of pairs",
}
DEFAULT_TOLERANCE = 10
MAX_LABEL = 2**20


@dataclass(frozen=True)
class EditingState:
    method: str = "listed"
    """Where the rules come from: one of `METHODS`."""
    tolerance: int = DEFAULT_TOLERANCE
    """How far edge pixels may differ and still match: their root mean square, in percent."""
    labels: Mapping[str, Labels] = field(default_factory=dict)
    overrides: tuple[tuple[Rule, bool], ...] = ()
    """Pairs that are allowed or forbidden whatever the pixels or labels say; the last one wins."""
    detected: frozenset[str] = frozenset()
    """The tiles whose symmetry follows their pixels."""
    palette: tuple[Colour, ...] = ()
    pins: tuple[tuple[int, int, Placed], ...] = ()
    intended: frozenset[str] = frozenset()
    """The keys of the findings that the artist means to keep."""

    def labels_of(self, tile: str) -> Labels:
        return self.labels.get(tile, UNLABELLED)

    def check(self, tiles: Container[str]) -> None:
        if self.method not in METHODS:
            raise InputError(f"'{self.method}' is not a method. Use one of {', '.join(METHODS)}.")
        if not 0 <= self.tolerance <= 100:
            raise InputError(f"The tolerance is {self.tolerance}; it must be from 0 to 100.")
        for name in (*self.labels, *self.detected):
            if name not in tiles:
                raise InputError(f"The design names '{name}', which is not a tile.")
        for name, labels in self.labels.items():
            if len(labels) != len(UNLABELLED) or not all(0 <= n <= MAX_LABEL for n in labels):
                raise InputError(f"Tile '{name}' needs eight labels, each from 0 to {MAX_LABEL:,}.")

    @property
    def placed(self) -> set[Placed]:
        return {each for rule, _ in self.overrides for each in rule[:2]} | {
            pin[2] for pin in self.pins
        }
