import numpy as np
import pytest

from tests.engines.coating import oracles
from tests.support import random_bytes
from texstudio.engines.coating import carrier
from texstudio.engines.coating.layout import Grid
from texstudio.message import turbo
from texstudio.message.envelope import Message, longest_message, seal

GRIDS = [Grid(8, 8), Grid(4, 31), Grid(16, 8), Grid(18, 18), Grid(45, 23)]


def sealed(length):
    return seal(Message(random_bytes(length)), 0)


@pytest.mark.parametrize("grid", GRIDS, ids=str)
@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_the_dots_are_as_the_format_says_and_decode(grid, share):
    length = int(share * longest_message(carrier.max_envelope_bytes(grid, "low"), locked=False))
    signs = carrier.encode(sealed(length), grid)
    assert (signs > 0).tolist() == oracles.dot_bits(sealed(length), grid.columns, grid.rows)
    decoded = carrier.decode(signs.astype(float), grid)
    assert decoded.envelope.open() == random_bytes(length)
    assert np.array_equal(decoded.signs, signs)


def test_whitening_balances_the_dots_of_an_empty_message():
    assert abs(carrier.encode(sealed(0), Grid(30, 30)).mean()) < 0.04


@pytest.mark.parametrize("seed", range(5))
def test_soft_decisions_read_what_hard_ones_cannot(seed):
    grid = Grid(18, 18)
    signs = carrier.encode(sealed(100), grid)
    values = signs + np.random.default_rng(seed).normal(0, 0.95, len(signs))
    assert (values * signs < 0).mean() > 0.125
    assert carrier.decode(values, grid).envelope.open() == random_bytes(100)
    assert carrier.decode(np.sign(values), grid) is None


def test_log_map_decodes_more_than_max_log_map_near_the_noise_limit():
    grid, sigma, read = Grid(18, 18), 1.09, {turbo.QUICK: 0, turbo.THOROUGH: 0}
    signs = carrier.encode(sealed(100), grid)
    for seed in range(20):
        values = signs + np.random.default_rng(seed).normal(0, sigma, len(signs))
        for effort in read:
            read[effort] += carrier.decode(2 * values / sigma**2, grid, effort) is not None
    assert 0 < read[turbo.QUICK] <= read[turbo.THOROUGH] - 3


def test_interleaving_survives_the_loss_of_a_whole_band():
    grid = Grid(18, 18)
    values = carrier.encode(sealed(100), grid).astype(float)
    values[grid.dots[:, 1] < 0.45 * grid.plane_size[1]] = 0
    assert carrier.decode(values, grid).envelope.open() == random_bytes(100)


@pytest.mark.parametrize("grid", GRIDS, ids=str)
def test_noise_and_blanks_are_no_message(grid):
    noise = np.random.default_rng(1).normal(size=8 * grid.blocks)
    assert [carrier.decode(values, grid) for values in (noise, 0 * noise, 1 + 0 * noise)] == [
        None
    ] * 3
