"""Edits of a tileset, as pure functions that each return a new one.

They are quick because they leave derived rules out of date: `rules.with_rules` finishes a draft
before it is laid out or saved.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np

from texstudio.errors import InputError
from texstudio.files import unused_name
from texstudio.imaging.palette import commonest_colours
from texstudio.imaging.pixels import Pixels, inverse, orient
from texstudio.tileset.detection import symmetry_of
from texstudio.tileset.edge_labels import Labels, orient_labels, with_label
from texstudio.tileset.model import Tile, Tileset
from texstudio.tileset.pairs import symmetric_closure
from texstudio.tileset.placing import Placed, Rule
from texstudio.tileset.rules import derive_allowed, implied_by, rules_of, with_rules
from texstudio.tileset.symmetry import Symmetry
from texstudio.tileset.variants import expand_uncached


def set_design(draft: Tileset, **changes: Any) -> Tileset:
    return _update(draft, design=replace(draft.design, **changes))


def set_image(draft: Tileset, placed: Placed, image: Pixels) -> Tileset:
    """`image` is the tile as it looks in that orientation. Other pixels end the tile's art."""
    tile = draft.by_name[placed.tile]
    images = list(tile.images)
    if len(images) > 1:
        images[draft.variant_of(placed)] = image
    else:
        images[0] = np.ascontiguousarray(orient(image, inverse(placed.orientation)))
    art = tile.art if all(map(np.array_equal, images, tile.images)) else ()
    painted = replace(tile, images=tuple(images), art=art, recoloured_from=None)
    return _redetect_symmetry(_with_tile(draft, painted), placed.tile)


def set_art(draft: Tileset, name: str, index: int, text: str, image: Pixels) -> Tileset:
    """Give one of a tile's images the SVG text that it shows, and the pixels that go with it."""
    tile = draft.by_name[name]
    if len(tile.images) > 1 and not tile.art:
        raise InputError(f"'{name}' has an image for each variant, so it needs an SVG for each.")
    images = (*tile.images[:index], image, *tile.images[index + 1 :])
    art = (*tile.art[:index], text, *tile.art[index + 1 :])
    drawn = replace(tile, images=images, art=art, recoloured_from=None)
    return _redetect_symmetry(_with_tile(draft, drawn), name)


def lost_art(before: Tileset, after: Tileset) -> list[str]:
    """The tiles that had vector art before an edit, and are pixels alone after it."""
    had_art = {tile.name for tile in before.tiles if tile.art}
    return [tile.name for tile in after.tiles if tile.name in had_art and not tile.art]


def set_weight(draft: Tileset, name: str, weight: float) -> Tileset:
    return set_weights(draft, {name: weight})


def set_weights(draft: Tileset, weights: Mapping[str, float]) -> Tileset:
    tiles = (replace(t, weight=weights[t.name]) if t.name in weights else t for t in draft.tiles)
    return _update(draft, tiles=tuple(tiles))


def rename(draft: Tileset, name: str) -> Tileset:
    return _update(draft, name=name)


def set_symmetry(draft: Tileset, name: str, symmetry: Symmetry | None) -> Tileset:
    """With None, the symmetry is detected from the pixels after every edit."""
    if symmetry is None:
        _check_one_image(draft.by_name[name])
        return _redetect_symmetry(set_design(draft, detected=draft.design.detected | {name}), name)
    return _change_symmetry(
        set_design(draft, detected=draft.design.detected - {name}), name, symmetry
    )


def set_label(draft: Tileset, name: str, slot: int, label: int) -> Tileset:
    """A chosen symmetry copies the label to the equivalent slots; a detected one is redetected."""
    labels = draft.design.labels_of(name)
    for orientation in (
        (0,) if name in draft.design.detected else draft.by_name[name].symmetry.keeps
    ):
        turned = with_label(orient_labels(labels, orientation), slot, label)
        labels = orient_labels(turned, inverse(orientation))
    return set_labels(draft, name, labels)


def set_labels(draft: Tileset, name: str, labels: Labels) -> Tileset:
    return _redetect_symmetry(set_design(draft, labels={**draft.design.labels, name: labels}), name)


def set_method(draft: Tileset, method: str) -> Tileset:
    """Switching to a list of pairs starts the list from the current rules."""
    if method == "listed":
        return replace(with_rules(draft), design=replace(draft.design, method=method, overrides=()))
    return set_design(draft, method=method)


def set_pair(draft: Tileset, rule: Rule, allowed: bool) -> Tileset:
    """Allow or forbid a pair, with all that it implies."""
    variants = expand_uncached(with_rules(draft))
    pairs = implied_by(variants, [rule])
    if draft.design.method == "listed":
        return replace(draft, rules=rules_of(variants, np.where(pairs, allowed, variants.allowed)))
    kept = tuple(
        (other, flag)
        for other, flag in draft.design.overrides
        if not pairs[tuple(variants.to_pairs([other])[0])]
    )
    needed = (derive_allowed(variants)[pairs] != allowed).any()
    return set_design(draft, overrides=kept + ((rule, allowed),) * bool(needed))


def set_pins(draft: Tileset, cells: Collection[tuple[int, int]], tile: Placed | None) -> Tileset:
    kept = [pin for pin in draft.design.pins if pin[:2] not in cells]
    return set_design(draft, pins=(*kept, *((x, y, tile) for x, y in cells if tile)))


def add_tile(draft: Tileset, name: str, image: Pixels, art: str | None = None) -> Tileset:
    """Append a tile under an unused name. It is upright if all the others are."""
    name = unused_name(name, draft.by_name.__contains__)
    tile = Tile(name, (image,), Symmetry.UPRIGHT, art=() if art is None else (art,))
    added = _update(draft, tiles=(*draft.tiles, tile))
    if draft.default_subset:
        added = set_member(added, draft.default_subset, name, True)
    if all(tile.symmetry is Symmetry.UPRIGHT for tile in draft.tiles):
        return added
    return set_symmetry(added, name, None)


def add_plain_tile(draft: Tileset) -> Tileset:
    """Add a tile in the first tile's commonest colour, which is most often the background."""
    first = draft.tiles[0].images[0]
    colour = next(iter(commonest_colours([first], 1)), (0, 0, 0, 0))
    return add_tile(draft, "new", np.full(first.shape, colour, np.uint8))


def duplicate_tile(draft: Tileset, name: str) -> Tileset:
    """Append a copy of a tile, with the same neighbours."""
    copy = unused_name(f"{name} copy", draft.by_name.__contains__)
    tiles = (*draft.tiles, replace(draft.by_name[name], name=copy))
    doubled = _remap_names(draft, tiles, lambda each: (name, copy) if each == name else (each,))
    return set_design(doubled, pins=draft.design.pins)


def remove_tiles(draft: Tileset, names: Collection[str]) -> Tileset:
    if not (tiles := tuple(tile for tile in draft.tiles if tile.name not in names)):
        raise InputError("A tileset needs at least one tile.")
    return _remap_names(draft, tiles, lambda each: () if each in names else (each,))


def rename_tile(draft: Tileset, old: str, new: str) -> Tileset:
    new = new.strip()
    tiles = tuple(replace(tile, name=new) if tile.name == old else tile for tile in draft.tiles)
    return _remap_names(draft, tiles, lambda each: (new if each == old else each,))


def set_member(draft: Tileset, subset: str, name: str, member: bool) -> Tileset:
    """A subset is created with its first tile, and removed with its last."""
    members = tuple(each for each in draft.subsets.get(subset, ()) if each != name)
    return _update(
        draft, **_subset_fields(draft, {**draft.subsets, subset: members + (name,) * member})
    )


def only_subset(tileset: Tileset, subset: str) -> Tileset:
    others = tileset.by_name.keys() - set(tileset.subsets[tileset.subset_name(subset)])
    return with_rules(replace(remove_tiles(tileset, others), subsets={}, default_subset=None))


def _update(draft: Tileset, **changes: Any) -> Tileset:
    if changes.get("design", draft.design).method != "listed":
        changes["rules"] = ()
    return replace(draft, notes=(), **changes)


def _with_tile(draft: Tileset, new: Tile, **changes: Any) -> Tileset:
    tiles = tuple(new if tile.name == new.name else tile for tile in draft.tiles)
    return _update(draft, tiles=tiles, **changes)


def _check_one_image(tile: Tile) -> None:
    if len(tile.images) > 1:
        raise InputError(f"'{tile.name}' has an image for each variant, which fixes its symmetry.")


def _redetect_symmetry(draft: Tileset, name: str) -> Tileset:
    tile = draft.by_name[name]
    if name not in draft.design.detected or len(tile.images) > 1:
        return draft
    return _change_symmetry(draft, name, symmetry_of(tile.images[0], draft.design.labels_of(name)))


def _change_symmetry(draft: Tileset, name: str, symmetry: Symmetry) -> Tileset:
    """Each orientation of the tile keeps its listed pairs and its overrides."""
    tile, design = draft.by_name[name], draft.design
    if symmetry is tile.symmetry:
        return draft
    _check_one_image(tile)
    upright = symmetry is Symmetry.UPRIGHT
    pins = tuple(
        (x, y, Placed(name) if upright and p.tile == name else p) for x, y, p in design.pins
    )
    bare = replace(design, overrides=(), pins=pins)
    changed = _with_tile(draft, replace(tile, symmetry=symmetry), rules=(), design=bare)
    listed = draft.rules if design.method == "listed" else ()
    if not (listed or design.overrides):
        return changed
    old, new = expand_uncached(draft), expand_uncached(changed)
    # An orientation that the tile could not take before is -1, which indexes the padding.
    old_numbers = [old.numbers.get(placed, -1) for placed in new.placed]

    def restate(rules: Collection[Rule]) -> tuple[Rule, ...]:
        pairs = np.pad(implied_by(old, rules), ((0, 0), (0, 1), (0, 1)))[:, old_numbers][
            :, :, old_numbers
        ]
        return rules_of(new, symmetric_closure(np.argwhere(pairs[:2]), new.action))

    overrides = tuple(
        (each, flag)
        for flag, run in groupby(design.overrides, key=itemgetter(1))
        for each in restate([rule for rule, _ in run])
    )
    return replace(changed, rules=restate(listed), design=replace(bare, overrides=overrides))


def _remap_names(
    draft: Tileset, tiles: tuple[Tile, ...], names: Callable[[str], tuple[str, ...]]
) -> Tileset:
    """Replace every reference to a tile by one reference to each of `names(tile)`."""

    def rules(rule: Rule) -> list[Rule]:
        return [
            Rule(rule.first._replace(tile=a), rule.second._replace(tile=b), rule.vertical)
            for a in names(rule.first.tile)
            for b in names(rule.second.tile)
        ]

    old = draft.design
    design = replace(
        old,
        labels={new: labels for name, labels in old.labels.items() for new in names(name)},
        overrides=tuple((new, flag) for rule, flag in old.overrides for new in rules(rule)),
        detected=frozenset(new for name in old.detected for new in names(name)),
        pins=tuple((x, y, p._replace(tile=new)) for x, y, p in old.pins for new in names(p.tile)),
    )
    subsets = {
        subset: tuple(new for name in members for new in names(name))
        for subset, members in draft.subsets.items()
    }
    listed = tuple(new for rule in draft.rules for new in rules(rule))
    return _update(
        draft, tiles=tiles, rules=listed, design=design, **_subset_fields(draft, subsets)
    )


def _subset_fields(draft: Tileset, subsets: Mapping[str, tuple[str, ...]]) -> dict[str, Any]:
    kept = {name: members for name, members in subsets.items() if members}
    default = draft.default_subset if draft.default_subset in kept else None
    return {"subsets": kept, "default_subset": default}
