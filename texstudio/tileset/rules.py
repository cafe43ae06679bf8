"""Rules without typing: from edge pixels or labels, with the artist's exceptions."""

import dataclasses
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

import numpy as np

from texstudio.imaging.pixels import Array, Pixels
from texstudio.tileset.labelling import label_matches, variant_labels
from texstudio.tileset.model import Tileset
from texstudio.tileset.pairs import DOWN, RIGHT, closure, distinct
from texstudio.tileset.placing import Rule
from texstudio.tileset.variants import Variants, spell_out

_TOLERANCES = (0, 2, 5, 10, 15, 20, 30)


@lru_cache(maxsize=4)
def with_rules(draft: Tileset) -> Tileset:
    """The set with the rules that its design calls for."""
    if draft.design.method == "listed":
        return draft
    variants = spell_out(dataclasses.replace(draft, rules=()))
    allowed = derive(variants)
    for permitted, run in groupby(draft.design.overrides, key=itemgetter(1)):
        allowed[implied_by(variants, (rule for rule, _ in run))] = permitted
    return dataclasses.replace(draft, rules=rules_of(variants, allowed))


def derive(variants: Variants) -> Array:
    """`allowed` before any exception. A pair must match in every orientation that it implies."""
    design = variants.tileset.design
    if design.method == "labels":
        matches = label_matches(variant_labels(variants))
    else:
        matches = np.array([step <= design.tolerance for step in _edge_steps(variants.images)])
    return ~closure(np.argwhere(~matches), variants.moves)


def implied_by(variants: Variants, rules: Iterable[Rule]) -> Array:
    return closure(variants.numbered(rules), variants.moves)


def rules_of(variants: Variants, allowed: Array) -> tuple[Rule, ...]:
    """The fewest rules that imply all of `allowed`."""
    placed, pairs = variants.placed, distinct(np.argwhere(allowed[[RIGHT, DOWN]]), variants.moves)
    return tuple(Rule(placed[a], placed[b], side == DOWN) for side, a, b in pairs.tolist())


def fitting_tolerance(tileset: Tileset) -> int:
    """The least tolerance that leaves as few sides without a neighbour as a generous one does."""
    steps = _edge_steps(spell_out(tileset).images)
    nearest = np.concatenate([step.min(axis=axis) for step in steps for axis in (0, 1)])
    needed = nearest[nearest <= _TOLERANCES[-1]].max(initial=0)
    return next(tolerance for tolerance in _TOLERANCES if tolerance >= needed)


def _edge_steps(images: Pixels) -> list[Array]:
    """`[side][a, b]`, right and down: the root mean square step across the seam, in percent."""
    seams = ((images[:, :, -1], images[:, :, 0]), (images[:, -1], images[:, 0]))
    steps = []
    for near, far in seams:
        a, b = _visible(near), _visible(far)
        squares = np.square(a).sum(axis=1)[:, None] + np.square(b).sum(axis=1) - 2 * a @ b.T
        steps.append(np.minimum(100, np.sqrt(squares / (3 * near.shape[1])) * 100 / 255))
    return steps


def _visible(edges: Pixels) -> Array:
    """Premultiplied, so that a colour under full transparency does not count; whole, so exact."""
    values = edges.astype(np.float64)
    values[..., :3] = np.round(values[..., :3] * values[..., 3:] / 255)
    return values.reshape(len(edges), -1)
