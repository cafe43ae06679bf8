import math

import numpy as np
import pytest

import texstudio
from tests import oracles
from tests.support import (
    checkerboard,
    random_bytes,
    rule,
    shipped_tileset,
    solve,
    tile,
    unconstrained_set,
    wang_set,
)
from texstudio import InputError, MessageTooLong, NoTiling
from texstudio.engines.tasks import finish
from texstudio.engines.tiles.dense import stream as dense_stream
from texstudio.engines.tiles.dense.capacity import measure_capacity
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.tileset.variants import expand

EQUAL_WEIGHT_BITS = {
    "Circles": 2.52, "Circuit": 1.89, "Knots": 1.84, "Castle": 0.75, "Rooms": 0.66, "Summer": 0.41,
}  # fmt: skip


def encode(tileset, message, **settings):
    return texstudio.tiles(tileset, message=message, mode="dense", **settings)


def capacity(tileset, **settings):
    return encode(tileset, b"", **settings).figures["capacity_bytes"]


def test_85_percent_of_the_entropy_fits_and_reads_back(gumin_set):
    length = math.ceil(0.85 * EQUAL_WEIGHT_BITS[gumin_set.name] * 32 * 32 / 8)
    for seed in range(10):
        message = random_bytes(length, seed)
        made = encode(gumin_set, message, size=(32, 32), uniform=True, seed=seed)
        assert texstudio.decode(made.image, tileset=gumin_set).data == message


@pytest.mark.parametrize("uniform", [False, True])
@pytest.mark.parametrize("periodic", [False, True])
def test_a_message_of_the_stated_capacity_always_fits(any_set, periodic, uniform):
    settings = {"size": (26, 20), "periodic": periodic, "uniform": uniform}
    max_bytes = capacity(any_set, **settings)
    for seed in range(12):
        made = encode(any_set, random_bytes(max_bytes, seed), seed=seed, **settings)
        assert made.figures["capacity_bytes"] == max_bytes
        assert texstudio.decode(made.image, tileset=any_set).data == random_bytes(max_bytes, seed)
    with pytest.raises(MessageTooLong, match=r"It fits in \d+x\d+") as caught:
        encode(any_set, random_bytes(max_bytes + 1), **settings)
    assert capacity(any_set, **settings | {"size": caught.value.size}) > max_bytes


@pytest.mark.parametrize("periodic", [False, True])
def test_contradictions_inside_the_message_are_retried(periodic):
    tileset = wang_set(3, 44)
    settings = {"size": (40, 40), "periodic": periodic}
    message = random_bytes(capacity(tileset, **settings))
    assert len(message) > 150
    for seed in range(5):
        image = encode(tileset, message, seed=seed, **settings).image
        assert texstudio.decode(image, tileset=tileset).data == message


@pytest.mark.parametrize("length", [0, 1, 40, 700])
def test_the_automatic_size_is_the_smallest_square(any_set, length):
    made = encode(any_set, random_bytes(length), seed=1)
    side, other = made.figures["size"]
    assert side == other
    assert texstudio.decode(made.image, tileset=any_set).data == random_bytes(length)
    with pytest.raises(MessageTooLong):
        encode(any_set, random_bytes(length), size=(side - 1, side - 1))


def test_a_password_lowers_the_capacity_and_a_full_message_still_fits():
    max_bytes = capacity(shipped_tileset(), size=(20, 20), password="p")
    assert max_bytes == capacity(shipped_tileset(), size=(20, 20)) - 20
    image = encode(shipped_tileset(), random_bytes(max_bytes), size=(20, 20), password="p").image
    assert texstudio.decode(image, tileset=shipped_tileset(), password="p").data == random_bytes(
        max_bytes
    )


def test_text_that_compresses_may_exceed_the_capacity():
    made = encode(shipped_tileset(), "la " * 500, size=(16, 16))
    assert made.figures["capacity_bytes"] < 1500
    assert texstudio.decode(made.image, tileset=shipped_tileset()).text == "la " * 500


def test_duplicate_variants_carry_no_bits_but_keep_their_weights():
    tileset = unconstrained_set(
        tile("a", 1, weight=1), tile("twin", 1, weight=3), tile("b", 2, weight=4)
    )
    assert 1024 / 8 - 12 <= (max_bytes := capacity(tileset, size=(32, 32))) <= 1024 / 8
    assert (
        texstudio.decode(encode(tileset, random_bytes(max_bytes)).image, tileset=tileset).status
        == "ok"
    )
    labels = solve(tileset, (100, 100), envelope=random_bytes(1200))
    assert np.bincount(labels.ravel()) / 10_000 == pytest.approx([1 / 8, 3 / 8, 1 / 2], abs=0.015)


@pytest.mark.parametrize(
    "tileset",
    [
        unconstrained_set(tile("only", 1)),
        unconstrained_set(tile("a", 1), tile("b", 1)),
        checkerboard(),
    ],
)
@pytest.mark.parametrize("size", [None, (30, 30)])
def test_a_set_without_choices_is_refused(tileset, size):
    with pytest.raises(InputError, match="cannot carry a message"):
        encode(tileset, "hi", size=size)


def test_a_set_whose_first_choice_often_forces_the_rest_still_has_capacity():
    tiles = tuple(tile(name, k, "upright") for k, name in enumerate(("sky", "cloud", "ground")))
    air = [(a, b) for a in ("sky", "cloud") for b in ("sky", "cloud")]
    rules = tuple(rule(*pair, v) for pair in [*air, ("ground", "ground")] for v in (False, True))
    assert capacity(texstudio.Tileset("Sky", tiles, rules), size=(24, 24)) > 50


def test_a_grid_that_cannot_be_filled_is_not_called_too_small():
    with pytest.raises(NoTiling):
        encode(checkerboard(), "hi", size=(5, 5), periodic=True)


@pytest.mark.parametrize("settings", [{"order": "entropy"}, {"pins": [(0, 0, "bend")]}])
def test_what_cannot_be_replayed_is_refused(settings):
    with pytest.raises(InputError, match=r"replay\. Use robust"):
        encode(shipped_tileset(), "hi", **settings)


def frequencies(tileset, grids):
    """For each grid: how often each variant, and each pair across and down, appears."""
    count = len(expand(tileset))
    return np.array(
        [
            np.concatenate(
                [
                    np.bincount(g.ravel(), minlength=count),
                    np.bincount((g[:, :-1] * count + g[:, 1:]).ravel(), minlength=count**2),
                    np.bincount((g[:-1] * count + g[1:]).ravel(), minlength=count**2),
                ]
            )
            for g in grids
        ],
        float,
    )


def permutation_p_value(tileset, envelope_for, textures=150):
    """A permutation test over whole textures, since tiles within one are not independent."""
    size = (32, 32)
    max_bytes = finish(measure_capacity(Problem(expand(tileset), size))).envelope_bytes
    plain = [solve(tileset, size, seed) for seed in range(textures)]
    with_message = [
        solve(tileset, size, seed, envelope=envelope_for(max_bytes, seed))
        for seed in range(textures)
    ]
    table = frequencies(tileset, plain + with_message)
    table = table[:, table.std(axis=0) > 0]
    table = (table - table.mean(axis=0)) / table.std(axis=0)
    rng, signs = np.random.default_rng(0), np.repeat([1.0, -1.0], textures)
    groupings = np.array([signs, *(rng.permutation(signs) for _ in range(1999))])
    distances = np.square(groupings @ table).sum(axis=1)
    return (distances >= distances[0]).mean()


def test_a_full_message_leaves_the_frequencies_as_they_were(any_set):
    assert permutation_p_value(any_set, lambda max_bytes, seed: bytes(max_bytes)) > 0.01


def test_the_permutation_test_catches_a_coder_without_random_offsets(any_set, monkeypatch):
    """Section 4.2 warns that zero bytes without offsets always take the first choice.

    Here the first eighth of the stream is such bytes.
    """
    write = dense_stream.Stream._write

    def biased(stream, block, attempt):
        write(stream, block, attempt)
        stream.data[: stream.needed_bytes // 8] = 0

    monkeypatch.setattr(dense_stream.Stream, "_write", biased)
    assert permutation_p_value(any_set, lambda max_bytes, seed: bytes(max_bytes * 3 // 4)) < 0.01


@pytest.mark.parametrize("periodic", [False, True])
def test_a_reader_written_from_the_specification_agrees(any_set, periodic):
    message = random_bytes(12 if any_set.name == "Summer" else 70)
    image = encode(any_set, message, periodic=periodic, seed=2).image
    assert oracles.read_dense(image, any_set, periodic) == message
