import numpy as np
import pytest

import texstudio
from tests.engines.coating import oracles
from tests.support import material, random_bytes
from texstudio.engines.coating.blend.optimization import LevelOptimizer
from texstudio.engines.coating.blend.patchmatch import (
    HingeLoss,
    NearestNeighbourField,
    patchmatch_sweep,
)
from texstudio.engines.coating.blend.tone import contrast_and_gradient_energy
from texstudio.message.envelope import Message, seal


def match_one_patch(source, canvas, hinge):
    """The origin and SSD of a single patch, after enough random samples to try nearly all."""
    field = NearestNeighbourField(
        np.array([0]), np.array([0]), np.zeros((1, 1, 2), np.int32), np.zeros((1, 1), int)
    )
    reuse_penalty = np.zeros((len(source) - 7, source.shape[1] - 7), np.int32)
    lines = source.reshape(len(source), -1), canvas.reshape(8, -1)
    patchmatch_sweep(*lines, field, field.origins.copy(), reuse_penalty, hinge, 0, 1, 2, 3000)
    return tuple(field.origins[0, 0]), field.costs[0, 0]


@pytest.mark.parametrize("sign", [0, 1, -1])
def test_patchmatch_minimizes_ssd_plus_hinge_loss(sign):
    rng = np.random.default_rng(5)
    source, canvas = (rng.integers(0, 256, (n, n, 4), np.uint8) for n in (20, 8))
    response = rng.integers(-300, 300, (20, 20), np.int16)
    hinge = HingeLoss(np.array([0, abs(sign)]), np.array([[3, 5, sign, 9000]]), response, 200, 0)
    differences = {
        (x, y): np.square(source[y : y + 8, x : x + 8] - canvas.astype(int)).sum()
        for y, x in np.ndindex(13, 13)
    }

    def cost(place):
        shortfall = np.clip(200 - sign * int(response[place[1] + 5, place[0] + 3]), 0, 400)
        return differences[place] + abs(sign) * 9000 * shortfall**2 // 256

    best = min(differences, key=cost)
    assert match_one_patch(source, canvas, hinge) == (best, differences[best])


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("size", [(32, 32), (37, 150)])
def test_voting_weights_sum_to_one_at_every_pixel(size, periodic):
    average = LevelOptimizer(np.full((20, 20, 4), 99, np.uint8), size, 0, periodic).average()
    assert average.shape == (size[1], size[0], 4)
    assert np.allclose(average, 99, atol=1e-3)


@pytest.mark.parametrize("name", ["Oak", "Granite", "Tweed", "Cork", "Pebbles"])
def test_the_material_forms_the_grid_code_and_keeps_its_contrast(name):
    made = texstudio.coat(name, message=random_bytes(25), code="grid", seed=1)
    blocks = made.figures["blocks"]
    wanted = oracles.dot_bits(seal(Message(random_bytes(25)), 1), *blocks)
    assert np.equal(oracles.seen_bits(made.image, *blocks, painted=False), wanted).mean() > 0.85
    assert contrast_and_gradient_energy(made.image) == pytest.approx(
        contrast_and_gradient_energy(material(name)), rel=0.15
    )
    assert not made.notes


@pytest.mark.parametrize("message", [None, "hello"])
@pytest.mark.parametrize("kind", [{}, {"code": "grid"}, {"method": "dots"}], ids=str)
def test_opposite_edges_join_only_if_asked(kind, message):
    def seam(periodic):
        """The step across the join, over the usual step."""
        settings = {**kind, "size": (271, 258), "periodic": periodic, "seed": 2}
        image = texstudio.coat(material("Pebbles")[:128, :128], message=message, **settings).image
        steps = [np.abs(image - np.roll(image, 1, axis).astype(float)) for axis in (0, 1)]
        return max(steps[0][0].mean() / steps[0].mean(), steps[1][:, 0].mean() / steps[1].mean())

    assert seam(periodic=True) < 1.5 < seam(periodic=False)


@pytest.mark.parametrize("message", [None, "courses"])
def test_large_features_survive(message):
    wall = np.random.default_rng(0).normal(150, 12, (256, 256))
    wall[np.arange(256) % 60 < 5] -= 90
    image = texstudio.coat(wall.astype(np.uint8), size=(400, 400), message=message, seed=1).image
    dark = image[..., 0] < 105
    joints = np.flatnonzero(np.diff((dark.mean(axis=1) > 0.9).astype(int)) == 1)
    assert len(joints) >= 6
    assert np.abs(np.diff(joints) - 60).max() <= 2


def test_a_texture_is_no_copy_of_its_exemplar_nor_of_another_seeds():
    images = [texstudio.coat("Cork", size=(384, 384), seed=seed).image for seed in (1, 2)]
    correlation = np.corrcoef([each[..., 1].ravel() for each in (material("Cork"), *images)])
    assert np.abs(correlation - np.eye(3)).max() < 0.2
