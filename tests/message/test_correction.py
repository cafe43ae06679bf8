from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reedsolo import RSCodec

from tests.support import random_bytes
from texstudio.message.envelope import Message, seal
from texstudio.message.protection import PROTECTIONS
from texstudio.message.reed_solomon import decode_ring, encode_ring


@settings(max_examples=25)
@given(
    length=st.integers(0, 60),
    parity=st.integers(8, 60),
    start=st.integers(0, 254),
    seed=st.integers(0, 99),
)
def test_errors_are_corrected_wherever_the_ring_is_entered(length, parity, start, seed):
    rng, data = np.random.default_rng(seed), random_bytes(length, seed)
    envelope = seal(Message(data), 0)
    positions = rng.permutation(255)[: len(envelope) + parity]
    symbols = encode_ring(envelope, PROTECTIONS["medium"])[positions].astype(np.int32)
    errors = (parity - 3) // 2
    symbols[:errors] ^= rng.integers(1, 256, errors, np.int32)
    corrected = decode_ring(positions + start, symbols, rng.random(len(positions)), 1)
    assert corrected.envelope.open() == data
    assert corrected.used == pytest.approx(errors / parity)


def test_erasures_cost_half_as_much_as_errors():
    envelope = seal(Message(random_bytes(32)), 0)
    positions = np.arange(64)
    symbols = encode_ring(envelope, PROTECTIONS["medium"])[positions].astype(np.int32)
    symbols[:19] ^= 5
    assert decode_ring(positions, symbols, np.where(positions < 19, 0.1, 1.0), 1) is not None
    assert decode_ring(positions, symbols, np.where(positions < 19, 1.0, 0.1), 1) is None


def test_repeats_outvote_errors_across_codewords():
    data = random_bytes(400)
    ring = encode_ring(seal(Message(data), 0), PROTECTIONS["medium"])
    symbols = np.tile(ring, 3).astype(np.int32)
    symbols[: len(ring)] = list(random_bytes(len(ring), 1))
    positions = np.arange(len(symbols)) + 100
    assert (
        decode_ring(positions, symbols, np.ones(len(symbols)), len(ring) // 255).envelope.open()
        == data
    )


def test_noise_and_blank_paper_give_nothing():
    rng = np.random.default_rng(0)
    noise = [rng.integers(0, 256, 64, np.int32) for _ in range(2000)]
    assert not any(
        decode_ring(np.arange(64), s, rng.random(64), 1) for s in [*noise, noise[0] * 0 + 7]
    )


@given(st.sampled_from(list(PROTECTIONS.values())), st.integers(0, 3000))
def test_every_envelope_that_fits_gets_its_protection(protection, symbols):
    for size in range(1, protection.max_envelope_bytes(symbols) + 1):
        codewords, length = protection.split_into_codewords(size)
        assert protection.max_data_bytes(symbols // codewords) >= length


def test_a_ring_without_errors_is_filled_in():
    ring = encode_ring(seal(Message(b"some \0\0 bytes"), 1), PROTECTIONS["medium"])
    positions = np.arange(100, 160)
    found = decode_ring(positions + 7, ring[positions].astype(np.int32), np.ones(60), 1)
    assert (found.envelope.open(), found.used) == (b"some \0\0 bytes", 0)


def test_encoding_on_threads_matches_reedsolo_while_its_global_tables_change():
    envelopes = [seal(Message(random_bytes(length, length)), 0) for length in range(0, 140, 4)]
    wanted = [list(RSCodec(255 - len(each), fcr=1).encode(each)) for each in envelopes]

    def ring_of(envelope):
        RSCodec(4, prim=0x12D)
        return encode_ring(envelope, PROTECTIONS["medium"]).tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ring_of, envelopes * 10)) == wanted * 10
