"""SplitMix64 and SHAKE-128 random streams, which we specify so that no library can change them.

Seeds and stored textures depend on their exact output.
"""

import hashlib

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import inline, signed

_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)


@inline
def splitmix64(value: int) -> int:
    """SplitMix64's output for the state after `value`, less its lowest bit: 0 to 2**63 - 1."""
    z = np.uint64(value) + _GOLDEN_GAMMA
    z = (z ^ (z >> np.uint64(30))) * _MIX_1
    z = (z ^ (z >> np.uint64(27))) * _MIX_2
    return signed((z ^ (z >> np.uint64(31))) >> np.uint64(1))


@inline
def random_below(state: Array, below: int) -> int:
    """The next number from 0 to `below` - 1; `below` is far under 2**63, so the bias is slight."""
    value = splitmix64(state[0])
    state[0] += _GOLDEN_GAMMA
    return value % below


def random_state(*key: object) -> Array:
    """A state for `random_below`, from a seed and any labels that tell this stream from others."""
    text = " ".join(map(str, key)).encode()
    return np.frombuffer(hashlib.shake_128(text).digest(8), "<u8").astype(np.uint64)


def keyed_bytes(key: bytes, count: int) -> Array:
    return np.frombuffer(hashlib.shake_128(key).digest(count), np.uint8)


def keyed_permutation(key: bytes, count: int) -> Array:
    """The numbers below `count`, sorted by four keyed bytes each."""
    return np.argsort(keyed_bytes(key, 4 * count).view(">u4").astype(np.uint32), kind="stable")


def keyed_uniform(count: int, *key: object) -> Array:
    """Uniform numbers in [0, 1), of 16 bits each."""
    return keyed_bytes(" ".join(map(str, key)).encode(), 2 * count).view(">u2") / 2**16
