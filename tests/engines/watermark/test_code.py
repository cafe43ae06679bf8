import numpy as np
import pytest

from tests.engines.watermark import oracles
from tests.support import random_bytes, shape_mask
from texstudio.engines.shape import Shape
from texstudio.engines.watermark import carrier
from texstudio.engines.watermark.layout import Torus, dot_pixels, template_at
from texstudio.engines.watermark.placement import Room
from texstudio.engines.watermark.reader.folding import identify_torus
from texstudio.message.envelope import Message, parse, seal
from texstudio.message.turbo import QUICK
from texstudio.vision.mesh import Box


def test_the_template_is_the_documented_one():
    y, x = dot_pixels(np.arange(-3, 40), np.arange(-20, 20))
    assert len(oracles.SINUSOIDS) == 20
    assert np.allclose(template_at(y, x), oracles.template(x, y), atol=1e-5)


@pytest.mark.parametrize("engine", ["coat", "anneal"])
@pytest.mark.parametrize(("columns", "rows", "length"), [(2, 2, 0), (2, 2, 42), (5, 3, 100)])
def test_the_signs_are_the_documented_ones(columns, rows, length, engine):
    envelope = seal(Message(random_bytes(length)), 1)
    signs = carrier.encode(envelope, Torus(columns, rows), engine)
    assert np.array_equal(signs > 0, oracles.dot_bits(envelope, columns, rows, engine == "anneal"))


@pytest.mark.parametrize("torus", [Torus(2, 2), Torus(3, 2), Torus(4, 5)])
@pytest.mark.parametrize("engine", ["coat", "anneal"])
def test_a_noisy_piece_from_anywhere_is_identified_and_decoded(torus, engine):
    rng, envelope = np.random.default_rng(3), seal(Message(random_bytes(25)), 1)
    (height, width), signs = torus.shape, carrier.encode(envelope, torus, engine)
    box = Box(-21, 7, -21 + width * 5 // 4, 7 + height * 5 // 4)
    rows, columns = np.arange(box.top, box.bottom) + 16, np.arange(box.left, box.right) - 16
    seen = signs[np.ix_(rows % height, columns % width)] + rng.normal(
        0, 0.8, (box.rows, box.columns)
    )
    folding = identify_torus(seen, box)
    assert (folding.torus, folding.polarity) == (torus, carrier.PILOT_POLARITY[engine])
    decoded = carrier.CODE.decode(folding.fold(seen, box), folding.pilots, QUICK)
    assert decoded.envelope == parse(envelope)


@pytest.mark.parametrize("periodic", [False, True])
def test_whatever_the_capacity_states_is_placed_and_no_more(periodic):
    room, rng = Room("medium", 16, 8, periodic, None), np.random.default_rng(0)
    for size in map(tuple, rng.integers(384, 1500, (25, 2)).tolist()):
        capacity = room.capacity(size)
        assert capacity >= 48 and room.place(size, capacity + 1) is None
        for length in (6, capacity // 2, capacity):
            placement = room.place(size, length)
            assert carrier.max_envelope_bytes(placement.torus, "medium") >= length
            assert 7.99 < placement.pitches.min() > placement.pitches.max() / 1.26
            whole = np.remainder(placement.indices.shape, placement.torus.shape)
            assert not (periodic and whole.any())


def test_a_shape_holds_less_the_less_is_left_of_it():
    shapes = [None, *(Shape(shape_mask(name) < 128) for name in ("disc", "ring", "letter"))]
    capacities = [Room("medium", 16, 10, False, each).capacity((900, 900)) for each in shapes]
    assert capacities == sorted(set(capacities), reverse=True) and capacities[-1] > 31
