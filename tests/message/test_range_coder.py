import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import oracles
from tests.support import random_bytes
from texstudio.message.randomness import splitmix64
from texstudio.message.range_coder import choose, determined_bytes, new_coder, recover

SITES = st.lists(st.lists(st.integers(1, 2**28), min_size=1, max_size=9), min_size=1, max_size=60)
STREAMS = st.binary(min_size=320, max_size=320) | st.sampled_from([bytes(320), b"\xff" * 320])


@given(SITES, STREAMS)
def test_choices_give_back_the_stream_to_within_one(sites, stream):
    writer, reader, low = new_coder(), new_coder(), np.zeros(320, np.uint8)
    for weights in map(np.array, sites):
        option = choose(
            writer, np.array(list(stream), np.uint8), weights, len(weights), weights.sum()
        )
        recover(reader, low, weights, len(weights), weights.sum(), option)
    count = determined_bytes(writer)
    assert count == determined_bytes(reader)
    assert 0 <= int.from_bytes(stream[:count]) - int.from_bytes(low[:count].tobytes()) <= 1


def test_random_bytes_choose_by_weight_and_none_are_wasted():
    coder, weights = new_coder(), np.array([1, 2, 7])
    stream = np.array(list(random_bytes(4000)), np.uint8)
    options = [choose(coder, stream, weights, 3, 10) for _ in range(20_000)]
    assert np.bincount(options) / 20_000 == pytest.approx([0.1, 0.2, 0.7], abs=0.01)
    assert 0 <= -np.log2(weights[options] / 10).sum() / 8 - determined_bytes(coder) < 1.001


def test_the_mixer_is_splitmix64():
    assert splitmix64(0) == 0xE220A8397B1DCDAF >> 1
    assert all(splitmix64(value) == oracles.splitmix(value) for value in (1, 12345, 2**56))
