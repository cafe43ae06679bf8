"""Deriving adjacency rules from edge pixels or edge labels, with the artist's overrides."""

import dataclasses
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

import numpy as np

from texstudio.imaging.pixels import Array, Pixels
from texstudio.tileset.labelling import label_matches, variant_labels
from texstudio.tileset.model import Tileset
from texstudio.tileset.pairs import DOWN, RIGHT, orbit_representatives, symmetric_closure
from texstudio.tileset.placing import Rule
from texstudio.tileset.variants import Variants, expand_uncached

_TOLERANCES = (0, 2, 5, 10, 15, 20, 30)


@lru_cache(maxsize=4)
def with_rules(draft: Tileset) -> Tileset:
    """The set with the rules that its design calls for."""
    if draft.design.method == "listed":
        return draft
    variants = expand_uncached(dataclasses.replace(draft, rules=()))
    allowed = derive_allowed(variants)
    for permitted, run in groupby(draft.design.overrides, key=itemgetter(1)):
        allowed[implied_by(variants, (rule for rule, _ in run))] = permitted
    return dataclasses.replace(draft, rules=rules_of(variants, allowed))


def derive_allowed(variants: Variants) -> Array:
    """`allowed` before any override. A pair must match in every orientation that it implies."""
    design = variants.tileset.design
    if design.method == "labels":
        matches = label_matches(variant_labels(variants))
    else:
        matches = np.array([error <= design.tolerance for error in _seam_errors(variants.images)])
    return ~symmetric_closure(np.argwhere(~matches), variants.action)


def implied_by(variants: Variants, rules: Iterable[Rule]) -> Array:
    return symmetric_closure(variants.to_pairs(rules), variants.action)


def rules_of(variants: Variants, allowed: Array) -> tuple[Rule, ...]:
    """The fewest rules that imply all of `allowed`."""
    placed, pairs = (
        variants.placed,
        orbit_representatives(np.argwhere(allowed[[RIGHT, DOWN]]), variants.action),
    )
    return tuple(Rule(placed[a], placed[b], side == DOWN) for side, a, b in pairs.tolist())


def choose_tolerance(tileset: Tileset) -> int:
    """The least tolerance that leaves as few sides without a neighbour as a generous one does."""
    errors = _seam_errors(expand_uncached(tileset).images)
    nearest = np.concatenate([error.min(axis=axis) for error in errors for axis in (0, 1)])
    needed = nearest[nearest <= _TOLERANCES[-1]].max(initial=0)
    return next(tolerance for tolerance in _TOLERANCES if tolerance >= needed)


def _seam_errors(images: Pixels) -> list[Array]:
    """`[side][a, b]`, right and down: the root mean square error across the seam, in percent."""
    seams = ((images[:, :, -1], images[:, :, 0]), (images[:, -1], images[:, 0]))
    errors = []
    for near, far in seams:
        a, b = premultiply(near), premultiply(far)
        squares = np.square(a).sum(axis=1)[:, None] + np.square(b).sum(axis=1) - 2 * a @ b.T
        errors.append(np.minimum(100, np.sqrt(squares / (3 * near.shape[1])) * 100 / 255))
    return errors


def premultiply(edges: Pixels) -> Array:
    """Premultiply by alpha, so that a colour under full transparency does not count.

    The values are rounded to whole numbers, which keeps the arithmetic on them exact.
    """
    values = edges.astype(np.float64)
    values[..., :3] = np.round(values[..., :3] * values[..., 3:] / 255)
    return values.reshape(len(edges), -1)
