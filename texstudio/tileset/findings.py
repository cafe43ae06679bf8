"""What is wrong with a tileset, in words that name the tile and the side."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.tileset.confusion import camera_looks
from texstudio.tileset.gaps import find_gaps
from texstudio.tileset.pairs import SIDES
from texstudio.tileset.placing import Placed
from texstudio.tileset.variants import Variants

_MOST_GAPS, _MOST_NAMES = 3, 6
_MOST_VARIANTS_FOR_CORNERS = 1024


@dataclass(frozen=True)
class Finding:
    kind: str
    """`dead-end`, `unusable`, `missing`, `look-alike` or `confusable`."""
    text: str
    tiles: tuple[Placed, ...]
    """For `missing`, the neighbour on each of `SIDES`."""
    side: int | None = None

    @property
    def key(self) -> str:
        return f"{self.kind}: {', '.join(map(str, self.tiles))}"


def all_findings(variants: Variants) -> list[Finding]:
    """The gravest first, and with those that the artist intends."""
    checks = dead_ends, unusable, missing_edges, look_alikes, confusable
    return [finding for check in checks for finding in check(variants)]


def dead_ends(variants: Variants) -> list[Finding]:
    """Tiles with no neighbour on some side. One variant speaks for the rest of its tile."""
    found: dict[str, Finding] = {}
    for v, placed in enumerate(variants.placed):
        if sides := [side for side in range(4) if not variants.allowed[side, v].any()]:
            names = " or ".join(SIDES[side] for side in sides)
            text = f"Tile '{placed}' has no legal neighbour on its {names} side."
            found.setdefault(placed.tile, Finding("dead-end", text, (placed,), sides[0]))
    return list(found.values())


def unusable(variants: Variants) -> list[Finding]:
    """Tiles that have neighbours on every side, and yet are never seen among the others."""
    alive = _living(variants)
    causes = (
        (~alive, "can appear only near an edge: its neighbours lead to dead ends"),
        (_cornered(variants), "can appear only near an edge: no four tiles with it form a square"),
        (_apart(variants, alive), "can never appear with the rest: no chain of pairs leads to it"),
        (_outweighed(variants), "can never appear: its weight is 0, and another tile always fits"),
    )
    named = {finding.tiles[0].tile for finding in dead_ends(variants)}
    found = []
    for flags, cause in causes:
        tiles = []
        for placed in (variants.placed[v] for v in np.flatnonzero(flags)):
            if placed.tile not in named:
                named.add(placed.tile)
                tiles.append(placed)
        for group in [tiles] if len(tiles) > _MOST_NAMES else [[placed] for placed in tiles]:
            subject = "Tile" if len(group) == 1 else "Each of"
            found.append(Finding("unusable", f"{subject} {_names(group)} {cause}.", tuple(group)))
    return found


def missing_edges(variants: Variants) -> list[Finding]:
    gaps = find_gaps(variants, _MOST_GAPS + 1)
    many, found = len(gaps) > _MOST_GAPS, []
    for around in gaps[: 1 if many else None]:
        right, below, left, above = tiles = tuple(variants.placed[v] for v in around)
        count = " Several others are missing too." * many
        text = (
            f"An edge combination is missing: no tile fits with '{left}' on its left, '{above}' "
            f"above, '{right}' on its right and '{below}' below.{count}"
        )
        found.append(Finding("missing", text, tiles))
    return found


def look_alikes(variants: Variants) -> list[Finding]:
    remark = "are the same pixel for pixel, so choosing among them carries no message."
    return _alike("look-alike", remark, variants, range(len(variants)), variants.looks)


def confusable(variants: Variants) -> list[Finding]:
    remark = "look alike to a camera, so in print they count as one. Make them differ more boldly."
    return _alike("confusable", remark, variants, np.unique(variants.looks), camera_looks(variants))


def _alike(
    kind: str, remark: str, variants: Variants, among: Iterable[int], looks: Array
) -> list[Finding]:
    """One group speaks for those that are only other variants of the same tiles."""
    groups: dict[int, list[Placed]] = {}
    for v in among:
        groups.setdefault(looks[v], []).append(variants.placed[v])
    found: dict[frozenset[str], Finding] = {}
    for group in (group for group in groups.values() if len(group) > 1):
        finding = Finding(kind, f"{_names(group)} {remark}", tuple(group))
        found.setdefault(frozenset(placed.tile for placed in group), finding)
    return list(found.values())


def _names(tiles: list[Placed]) -> str:
    more = f" and {len(tiles) - _MOST_NAMES} more" * (len(tiles) > _MOST_NAMES)
    return ", ".join(f"'{placed}'" for placed in tiles[:_MOST_NAMES]) + more


def _living(variants: Variants) -> Array:
    alive = np.ones(len(variants), bool)
    counts = variants.allowed.sum(axis=2)
    while (dying := alive & (counts == 0).any(axis=0)).any():
        alive &= ~dying
        counts -= variants.allowed[:, :, dying].sum(axis=2)
    return alive


def _cornered(variants: Variants) -> Array:
    """Both ways round to a diagonal neighbour must arrive at the same tile."""
    stuck = np.zeros(len(variants), bool)
    if len(variants) <= _MOST_VARIANTS_FOR_CORNERS:
        steps = variants.allowed.astype(np.float32)
        for a, b in zip(steps, np.roll(steps, 1, axis=0), strict=True):
            stuck |= ~((a @ b) * (b @ a)).any(axis=1)
    return stuck


def _apart(variants: Variants, alive: Array) -> Array:
    """Tiles with no variant in the largest group that pairs connect."""
    touches = variants.allowed.any(axis=0) & alive
    left, largest = alive.copy(), np.zeros_like(alive)
    while left.sum() > largest.sum():
        group = rim = np.arange(len(left)) == left.argmax()
        while (rim := touches[rim].any(axis=0) & ~group).any():
            group = group | rim
        left &= ~group
        largest = max(largest, group, key=np.count_nonzero)
    inside = {variants.placed[v].tile for v in np.flatnonzero(largest)}
    return alive & np.array([placed.tile not in inside for placed in variants.placed])


def _outweighed(variants: Variants) -> Array:
    beaten, rivals = variants.weights == 0, variants.weights > 0
    for v in np.flatnonzero(beaten):
        side, neighbour = np.nonzero(variants.allowed[:, v])
        beaten[v] = (variants.allowed[side, :, neighbour].all(axis=0) & rivals).any()
    return beaten
