"""Static checks of a tileset: arc consistency, connectivity, missing and confusable tiles.

Each finding is worded for the artist, and names the tile and the side.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.tileset.appearance import appearance_classes
from texstudio.tileset.gaps import find_gaps
from texstudio.tileset.pairs import SIDES, opposite
from texstudio.tileset.placing import Placed
from texstudio.tileset.seams import Seam, nearest_seam
from texstudio.tileset.variants import Variants

_MAX_GAPS, _MAX_NAMES = 3, 6
_MAX_VARIANTS_FOR_2X2_CHECK = 1024
_MAX_SEAMS = 64
"""The most edges that a check compares pixel by pixel, since each is compared with all others."""
_STRAY_SHARE = 8
"""An edge is broken, and not of another design, if at most one pixel in this many is at fault."""


@dataclass(frozen=True)
class Finding:
    kind: str
    """`dead-end`, `broken-edge`, `unusable`, `missing`, `look-alike` or `confusable`."""
    text: str
    tiles: tuple[Placed, ...]
    """For `missing`, the neighbour on each of `SIDES`."""
    side: int | None = None
    seam: Seam | None = None
    """The pixels at fault, if the rules follow pixels."""

    @property
    def key(self) -> str:
        return f"{self.kind}: {', '.join(map(str, self.tiles))}"


def all_findings(variants: Variants) -> list[Finding]:
    """All findings, the most serious first, including those that the artist marked as intended."""
    checks = dead_ends, broken_edges, unusable, missing_edges, identical_variants, confusable
    return [finding for check in checks for finding in check(variants)]


def dead_ends(variants: Variants) -> list[Finding]:
    """Tiles with no neighbour on some side. Only the first such variant of a tile is reported."""
    found: dict[str, Finding] = {}
    for v, placed in enumerate(variants.placed):
        if sides := [side for side in range(4) if not variants.allowed[side, v].any()]:
            names = " or ".join(SIDES[side] for side in sides)
            text = f"Tile '{placed}' has no legal neighbour on its {names} side."
            found.setdefault(placed.tile, Finding("dead-end", text, (placed,), sides[0]))
    findings = list(found.values())
    return [_with_seam(variants, each) for each in findings[:_MAX_SEAMS]] + findings[_MAX_SEAMS:]


def _with_seam(variants: Variants, dead_end: Finding) -> Finding:
    if variants.tileset.design.method == "pixels" and dead_end.side is not None:
        v, anywhere = variants.numbers[dead_end.tiles[0]], np.ones(len(variants), bool)
        if seam := nearest_seam(variants, v, dead_end.side, anywhere):
            return replace(dead_end, text=f"{dead_end.text} {seam}", seam=seam)
    return dead_end


def broken_edges(variants: Variants) -> list[Finding]:
    """Edges that a few pixels keep from matching a commoner edge. Such an edge is no dead end,
    since it matches its own mirror image, but it matches nothing else."""
    if variants.tileset.design.method != "pixels":
        return []
    names = np.unique([placed.tile for placed in variants.placed], return_inverse=True)[1]
    counts, numbers = variants.allowed.sum(axis=2), np.arange(len(variants))
    foreign = (variants.allowed & (names[:, None] != names)).any(axis=2)
    suspect = ~foreign & ~variants.allowed[:, numbers, numbers]
    suspect &= ~np.isin(names, names[(counts == 0).any(axis=0)])
    found: dict[str, Finding] = {}
    for v, side in np.argwhere(suspect.T)[: 8 * _MAX_SEAMS].tolist():
        placed, commoner = variants.placed[v], counts[opposite(side)] > counts[side, v]
        if placed.tile in found or len(found) == _MAX_SEAMS:
            continue
        seam = nearest_seam(variants, v, side, commoner & ~variants.allowed[side, v])
        if seam and len(seam.pixels) <= max(1, variants.tile_size[1 - side % 2] // _STRAY_SHARE):
            text = f"The {SIDES[side]} edge of '{placed}' fits no other tile. {seam}"
            found[placed.tile] = Finding("broken-edge", text, (placed,), side, seam)
    return list(found.values())


def unusable(variants: Variants) -> list[Finding]:
    """Tiles that have neighbours on every side, and yet are never seen among the others."""
    supported = _arc_consistent(variants)
    causes = (
        (~supported, "can appear only near an edge: its neighbours lead to dead ends"),
        (_in_no_2x2(variants), "can appear only near an edge: no four tiles with it form a square"),
        (
            _isolated(variants, supported),
            "can never appear with the rest: no chain of pairs leads to it",
        ),
        (_dominated(variants), "can never appear: its weight is 0, and another tile always fits"),
    )
    named = {finding.tiles[0].tile for finding in dead_ends(variants)}
    found = []
    for flags, cause in causes:
        tiles = []
        for placed in (variants.placed[v] for v in np.flatnonzero(flags)):
            if placed.tile not in named:
                named.add(placed.tile)
                tiles.append(placed)
        for group in [tiles] if len(tiles) > _MAX_NAMES else [[placed] for placed in tiles]:
            subject = "Tile" if len(group) == 1 else "Each of"
            found.append(
                Finding("unusable", f"{subject} {_format_names(group)} {cause}.", tuple(group))
            )
    return found


def missing_edges(variants: Variants) -> list[Finding]:
    gaps = find_gaps(variants, _MAX_GAPS + 1)
    many, found = len(gaps) > _MAX_GAPS, []
    for around in gaps[: 1 if many else None]:
        right, below, left, above = tiles = tuple(variants.placed[v] for v in around)
        count = " Several others are missing too." * many
        text = (
            f"An edge combination is missing: no tile fits with '{left}' on its left, '{above}' "
            f"above, '{right}' on its right and '{below}' below.{count}"
        )
        found.append(Finding("missing", text, tiles))
    return found


def identical_variants(variants: Variants) -> list[Finding]:
    remark = "are the same pixel for pixel, so choosing among them carries no message."
    return _class_findings(
        "look-alike", remark, variants, range(len(variants)), variants.pixel_classes
    )


def confusable(variants: Variants) -> list[Finding]:
    remark = "look alike to a camera, so in print they count as one. Make them differ more boldly."
    return _class_findings(
        "confusable",
        remark,
        variants,
        np.unique(variants.pixel_classes),
        appearance_classes(variants),
    )


def _class_findings(
    kind: str, remark: str, variants: Variants, among: Iterable[int], classes: Array
) -> list[Finding]:
    """Report each class of several variants, but only one class for each set of tiles."""
    groups: dict[int, list[Placed]] = {}
    for v in among:
        groups.setdefault(classes[v], []).append(variants.placed[v])
    found: dict[frozenset[str], Finding] = {}
    for group in (group for group in groups.values() if len(group) > 1):
        finding = Finding(kind, f"{_format_names(group)} {remark}", tuple(group))
        found.setdefault(frozenset(placed.tile for placed in group), finding)
    return list(found.values())


def _format_names(tiles: list[Placed]) -> str:
    more = f" and {len(tiles) - _MAX_NAMES} more" * (len(tiles) > _MAX_NAMES)
    return ", ".join(f"'{placed}'" for placed in tiles[:_MAX_NAMES]) + more


def _arc_consistent(variants: Variants) -> Array:
    """The variants that are left once those with no support on some side are removed in turn."""
    supported = np.ones(len(variants), bool)
    support_counts = variants.allowed.sum(axis=2)
    while (unsupported := supported & (support_counts == 0).any(axis=0)).any():
        supported &= ~unsupported
        support_counts -= variants.allowed[:, :, unsupported].sum(axis=2)
    return supported


def _in_no_2x2(variants: Variants) -> Array:
    """Variants that lack a legal 2x2 square at some corner.

    In a square, both paths to the diagonal neighbour must arrive at the same variant.
    """
    stuck = np.zeros(len(variants), bool)
    if len(variants) <= _MAX_VARIANTS_FOR_2X2_CHECK:
        steps = variants.allowed.astype(np.float32)
        for a, b in zip(steps, np.roll(steps, 1, axis=0), strict=True):
            stuck |= ~((a @ b) * (b @ a)).any(axis=1)
    return stuck


def _isolated(variants: Variants, supported: Array) -> Array:
    """Tiles with no variant in the largest connected component of the adjacency graph."""
    touches = variants.allowed.any(axis=0) & supported
    unvisited, largest = supported.copy(), np.zeros_like(supported)
    while unvisited.sum() > largest.sum():
        component = frontier = np.arange(len(unvisited)) == unvisited.argmax()
        while (frontier := touches[frontier].any(axis=0) & ~component).any():
            component = component | frontier
        unvisited &= ~component
        largest = max(largest, component, key=np.count_nonzero)
    inside = {variants.placed[v].tile for v in np.flatnonzero(largest)}
    return supported & np.array([placed.tile not in inside for placed in variants.placed])


def _dominated(variants: Variants) -> Array:
    """Variants of weight 0 for which some variant with a weight fits wherever they do."""
    dominated, weighted = variants.weights == 0, variants.weights > 0
    for v in np.flatnonzero(dominated):
        side, neighbour = np.nonzero(variants.allowed[:, v])
        dominated[v] = (variants.allowed[side, :, neighbour].all(axis=0) & weighted).any()
    return dominated
