"""The stream that drives dense mode: the envelope under random offsets (section 4.2).

The paper adds an offset from a pseudo-random number generator (PRNG) at each coding site. Here the
offsets are a SHAKE-128 keystream, which is XORed with the bytes before they reach the range coder.

In the paper a contradiction anywhere restarts everything with the next seed, and the reader tries
seed after seed to find the attempt that succeeded. Here each block of the stream starts with its
own attempt number, which keys the offsets for the rest of that block. A contradiction redoes a
block or two, and the reader makes one pass. The paper's seed can also serve as a password; here a
password encrypts the envelope instead.
"""

import hashlib

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.message.envelope import Envelope, parse, stated_size
from texstudio.message.range_coder import LOOKAHEAD

BLOCK_BYTES = 64
SALT_BYTES = 3
"""If the capacity allows, the stream starts with this many bytes that derive from the seed, so that
different seeds give different streams."""

_CONTENT_BYTES = BLOCK_BYTES - 1


def stream_size(content_bytes: int) -> int:
    return content_bytes + -(-content_bytes // _CONTENT_BYTES)


def content_size(stream_bytes: int) -> int:
    return stream_bytes - -(-stream_bytes // BLOCK_BYTES)


class Stream:
    """`data[:needed_bytes]` must be encoded; the rest is padding for the coder to read ahead."""

    def __init__(self, envelope: bytes, salted: bool, key: str) -> None:
        self.key = key
        self.needed_bytes = stream_size(len(envelope) + salted * SALT_BYTES)
        self.blocks = (self.needed_bytes + LOOKAHEAD) // BLOCK_BYTES + 1
        self.data = np.empty(self.blocks * BLOCK_BYTES, np.uint8)
        noise = hashlib.shake_128(key.encode()).digest(SALT_BYTES + self.blocks + 2 * BLOCK_BYTES)
        self._salt = noise[: salted * SALT_BYTES]
        self._content = self._salt + envelope + noise[SALT_BYTES + self.blocks :]
        for block in range(self.blocks):
            self._write(block, noise[SALT_BYTES + block])

    def retry(self, block: int) -> None:
        """Move this block on to its next attempt."""
        self._write(block, (int(self.data[block * BLOCK_BYTES]) + 1) % 256)

    def _write(self, block: int, attempt: int) -> None:
        content = self._content[block * _CONTENT_BYTES : (block + 1) * _CONTENT_BYTES]
        start = block * BLOCK_BYTES
        self.data[start] = attempt
        self.data[start + 1 : start + BLOCK_BYTES] = _xor_random_offsets(
            content, self._salt, block, attempt
        )


def has_header(stream: bytes) -> bool:
    """Whether the start of a stream may be that of an envelope, as 1 in 32 is by chance."""
    salts = b"", stream[1 : 1 + SALT_BYTES]
    return any(stated_size(_extract_content(stream[:BLOCK_BYTES], salt)) for salt in salts)


def open_stream(stream: bytes) -> Envelope | None:
    """The envelope in a decoded stream, whose last byte may be off by one."""
    for salt in (b"", stream[1 : 1 + SALT_BYTES]):
        size = stated_size(_extract_content(stream[:BLOCK_BYTES], salt))
        if size is None or (needed_bytes := stream_size(len(salt) + size)) > len(stream):
            continue
        for correction in (0, 1, -1):
            number = (int.from_bytes(stream[:needed_bytes]) + correction) % (1 << 8 * needed_bytes)
            if envelope := parse(_extract_content(number.to_bytes(needed_bytes), salt)):
                return envelope
    return None


def _extract_content(stream: bytes, salt: bytes) -> bytes:
    blocks = (stream[start : start + BLOCK_BYTES] for start in range(0, len(stream), BLOCK_BYTES))
    clear = (
        _xor_random_offsets(data[1:], salt, block, data[0]).tobytes()
        for block, data in enumerate(blocks)
    )
    return b"".join(clear)[len(salt) :]


def _xor_random_offsets(content: bytes, salt: bytes, block: int, attempt: int) -> Array:
    """XOR the content with its random offsets, which adds or removes them. The salt stays clear."""
    key = b"texture-studio dense 1" + salt + block.to_bytes(4) + bytes([attempt])
    keystream = np.frombuffer(bytearray(hashlib.shake_128(key).digest(len(content))), np.uint8)
    if block == 0:
        keystream[: len(salt)] = 0
    return np.frombuffer(content, np.uint8) ^ keystream
