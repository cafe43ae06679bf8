"""What is wrong with a tileset, in words that name the tile and the side."""

from dataclasses import dataclass

import numpy as np

from texstudio.tileset.model import Placed
from texstudio.tileset.variants import SIDES, Variants


@dataclass(frozen=True)
class Finding:
    kind: str
    """`dead-end`, `unusable` or `look-alike`."""
    text: str
    tiles: tuple[Placed, ...]


def all_findings(variants: Variants) -> list[Finding]:
    return dead_ends(variants) + unusable(variants) + look_alikes(variants)


def dead_ends(variants: Variants) -> list[Finding]:
    """Tiles with no neighbour on some side. One variant speaks for the rest of its tile."""
    found: dict[str, Finding] = {}
    for v, placed in enumerate(variants.placed):
        if sides := [side for k, side in enumerate(SIDES) if not variants.allowed[k, v].any()]:
            text = f"Tile '{placed}' has no legal neighbour on its {' or '.join(sides)} side."
            found.setdefault(placed.tile, Finding("dead-end", text, (placed,)))
    return list(found.values())


def unusable(variants: Variants) -> list[Finding]:
    """Tiles whose every neighbour on some side leads, sooner or later, to a dead end."""
    alive = np.ones(len(variants), bool)
    counts = variants.allowed.sum(axis=2)
    while (dying := alive & (counts == 0).any(axis=0)).any():
        alive &= ~dying
        counts -= variants.allowed[:, :, dying].sum(axis=2)
    named = {finding.tiles[0].tile for finding in dead_ends(variants)}
    found: dict[str, Finding] = {}
    for placed in (variants.placed[v] for v in np.flatnonzero(~alive)):
        if placed.tile not in named:
            text = (
                f"Tile '{placed}' can appear only near an edge: its neighbours lead to dead ends."
            )
            found.setdefault(placed.tile, Finding("unusable", text, (placed,)))
    return list(found.values())


def look_alikes(variants: Variants) -> list[Finding]:
    found = []
    for look in np.flatnonzero(np.bincount(variants.looks) > 1):
        group = tuple(variants.placed[v] for v in np.flatnonzero(variants.looks == look))
        names = ", ".join(f"'{placed}'" for placed in group)
        text = f"{names} are the same pixel for pixel, so choosing among them carries no message."
        found.append(Finding("look-alike", text, group))
    return found
