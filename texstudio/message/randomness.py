"""The two generators that we specify, so that seeds and stored textures outlive any library."""

import hashlib

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import inline, signed

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)


@inline
def mix(value: int) -> int:
    """SplitMix64's output for the state after `value`, less its lowest bit: 0 to 2**63 - 1."""
    z = np.uint64(value) + _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * _MIX_1
    z = (z ^ (z >> np.uint64(27))) * _MIX_2
    return signed((z ^ (z >> np.uint64(31))) >> np.uint64(1))


@inline
def draw(state: Array, below: int) -> int:
    """The next number from 0 to `below` - 1; `below` is under 2**33, so the bias is negligible."""
    value = mix(state[0])
    state[0] += _GOLDEN
    return value % below


def random_state(*key: object) -> Array:
    """A state for `draw`, from a seed and whatever tells this stream from its siblings."""
    text = " ".join(map(str, key)).encode()
    return np.frombuffer(hashlib.shake_128(text).digest(8), "<u8").astype(np.uint64)


def keyed_bytes(key: bytes, count: int) -> Array:
    return np.frombuffer(hashlib.shake_128(key).digest(count), np.uint8)


def keyed_order(key: bytes, count: int) -> Array:
    """The numbers below `count`, sorted by four keyed bytes each."""
    return np.argsort(keyed_bytes(key, 4 * count).view(">u4").astype(np.uint32), kind="stable")


def keyed_noise(count: int, *key: object) -> Array:
    """Even from 0 up to 1."""
    return keyed_bytes(" ".join(map(str, key)).encode(), 2 * count).view(">u2") / 2**16
