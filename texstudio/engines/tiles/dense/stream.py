"""The bytes that drive dense mode: the envelope under the keyed offsets of section 4.2.

The paper has the reader guess which attempt succeeded, and a contradiction anywhere restarts
everything. Here each block of the stream starts with its own attempt number, which keys the
offsets for the rest of that block. A contradiction redoes a block or two, and the reader makes one
pass.
"""

import hashlib

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.message.envelope import Envelope, parse, stated_size
from texstudio.message.range_coder import LOOKAHEAD

BLOCK_BYTES = 64
SALT_BYTES = 3
"""Where there is room, the stream has this much more of the seed, so that no two seeds agree."""

_CONTENT_BYTES = BLOCK_BYTES - 1


def stream_size(content_bytes: int) -> int:
    return content_bytes + -(-content_bytes // _CONTENT_BYTES)


def content_size(stream_bytes: int) -> int:
    return stream_bytes - -(-stream_bytes // BLOCK_BYTES)


class Stream:
    """`data[:needed]` must reach the texture; the rest is padding for the coder to read ahead."""

    def __init__(self, envelope: bytes, salted: bool, key: str) -> None:
        self.key = key
        self.needed = stream_size(len(envelope) + salted * SALT_BYTES)
        self.blocks = (self.needed + LOOKAHEAD) // BLOCK_BYTES + 1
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
        self.data[start + 1 : start + BLOCK_BYTES] = _offset(content, self._salt, block, attempt)


def open_stream(stream: bytes) -> Envelope | None:
    """The envelope in a stream as a reader recovers it: right to within one in its last byte."""
    for salt in (b"", stream[1 : 1 + SALT_BYTES]):
        size = stated_size(_content(stream[:BLOCK_BYTES], salt))
        if size is None or (needed := stream_size(len(salt) + size)) > len(stream):
            continue
        for step in (0, 1, -1):
            number = (int.from_bytes(stream[:needed]) + step) % (1 << 8 * needed)
            if envelope := parse(_content(number.to_bytes(needed), salt)):
                return envelope
    return None


def _content(stream: bytes, salt: bytes) -> bytes:
    blocks = (stream[start : start + BLOCK_BYTES] for start in range(0, len(stream), BLOCK_BYTES))
    clear = (_offset(data[1:], salt, block, data[0]).tobytes() for block, data in enumerate(blocks))
    return b"".join(clear)[len(salt) :]


def _offset(content: bytes, salt: bytes, block: int, attempt: int) -> Array:
    """Add the keyed offsets, bit by bit, or take them off again. The salt itself stays clear."""
    key = b"texture-studio dense 1" + salt + block.to_bytes(4) + bytes([attempt])
    mask = np.frombuffer(bytearray(hashlib.shake_128(key).digest(len(content))), np.uint8)
    if block == 0:
        mask[: len(salt)] = 0
    return np.frombuffer(content, np.uint8) ^ mask
