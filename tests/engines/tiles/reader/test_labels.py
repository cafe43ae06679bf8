import numpy as np
import pytest

from tests.support import shipped_tileset, solve, wang_set
from texstudio.engines.tasks import finish
from texstudio.engines.tiles.reader.labels import (
    labels_by_confidence,
    nearest_labels,
    propagate_beliefs,
)
from texstudio.engines.tiles.reader.matching import (
    SQUARED_ERROR_TOLERANCE,
    is_closed_under_orientation,
    match_costs,
)
from texstudio.tileset.variants import expand


def readers(variants):
    return {
        "nearest": nearest_labels,
        "confidence": lambda costs: labels_by_confidence(costs, variants),
        "belief": lambda costs: nearest_labels(
            finish(propagate_beliefs(costs, variants, penalty=10.0))
        ),
    }


def noisy_costs(labels, count, noise, seed=0):
    costs = np.random.default_rng(seed).normal(0, noise, (*labels.shape, count))
    return (costs + (labels[..., None] != np.arange(count))).astype(np.float32)


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize(
    "tileset", [shipped_tileset("Lagoon"), wang_set(4, 100)], ids=["narrow", "wide"]
)
def test_confidence_order_beats_nearest_match_and_belief_propagation_beats_both(tileset):
    variants, labels = expand(tileset), solve(tileset, (30, 20))
    clean, noisy = (noisy_costs(labels, len(variants), noise) for noise in (0.01, 0.38))
    assert all((read(clean) == labels).all() for read in readers(variants).values())
    errors = [(read(noisy) != labels).sum() for read in readers(variants).values()]
    assert errors[0] > errors[1] > errors[2]


def test_belief_propagation_keeps_damage_local():
    variants, labels = expand(shipped_tileset("Lagoon")), solve(shipped_tileset("Lagoon"), (20, 20))
    costs = noisy_costs(labels, len(variants), 0.05)
    costs[8:12, 8:12] = noisy_costs(
        solve(shipped_tileset("Lagoon"), (4, 4), seed=9), len(variants), 0.05
    )
    wrong = nearest_labels(finish(propagate_beliefs(costs, variants, penalty=1.0))) != labels
    wrong[7:13, 7:13] = False
    assert not wrong.any()


def test_costs_are_bounded_and_tend_to_the_squared_error():
    rng = np.random.default_rng(0)
    cells, tiles = (rng.uniform(0, 255, s).astype(np.float32) for s in ((2, 3, 3, 20), (5, 3, 20)))
    squared = np.square(cells[:, :, None] - tiles).sum(axis=3)
    assert finish(match_costs(cells, tiles, 30)) == pytest.approx(
        (squared / (squared + 900)).mean(axis=3), rel=1e-4
    )
    wide = finish(match_costs(cells, tiles, SQUARED_ERROR_TOLERANCE)) * SQUARED_ERROR_TOLERANCE**2
    assert wide == pytest.approx(squared.mean(axis=3), rel=1e-2)


def test_only_a_set_with_every_orientation_is_closed_under_orientation():
    assert is_closed_under_orientation(expand(shipped_tileset()))
    assert not is_closed_under_orientation(expand(wang_set(2, 16)))
