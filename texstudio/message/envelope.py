"""Message framing: the envelope of header, varint length, body and truncated SHA-256 check.

Every carrier holds one. See docs/format.md.
"""

import hashlib
import zlib
from dataclasses import dataclass, field

from texstudio.errors import InputError, WrongPassword
from texstudio.message import password as passwords

VERSION = 1
DEFLATED, LOCKED = 0x01, 0x02
CHECK_BYTES = 4
MAX_MESSAGE_BYTES = 2**20
_MAX_LENGTH_BYTES = 3


@dataclass(frozen=True)
class Message:
    """What to hide. It is kept apart from an engine's parameters, so no recipe can hold it."""

    data: bytes = field(repr=False)
    password: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if len(self.data) > MAX_MESSAGE_BYTES:
            raise InputError(
                f"The message has {len(self.data):,} bytes; the limit is {MAX_MESSAGE_BYTES:,}."
            )

    @classmethod
    def of(cls, content: str | bytes, password: str | None = None) -> "Message":
        if isinstance(content, str):
            return cls(content.encode(errors="surrogateescape"), password)
        if not isinstance(content, bytes | bytearray):
            raise InputError(f"A message is text or bytes, not {type(content).__name__}.")
        return cls(bytes(content), password)

    @property
    def locked(self) -> bool:
        return bool(self.password)

    @property
    def packed_bytes(self) -> int:
        """The length that counts against a capacity: less than the data's if that compresses."""
        return len(_pack(self)[1])


@dataclass(frozen=True)
class Envelope:
    """An envelope whose check has passed."""

    header: int
    body: bytes = field(repr=False)

    @classmethod
    def holding(cls, data: bytes) -> "Envelope":
        """One that opens to these bytes, for a message that came without an envelope."""
        return cls(VERSION << 4, data)

    def open(self, password: str | None = None) -> bytes:
        data = self.body
        if self.header & LOCKED:
            if not password:
                raise WrongPassword("There is a message, and it needs a password.")
            data = passwords.decrypt(data, password, bytes([self.header]))
        return _inflate(data) if self.header & DEFLATED else data


def seal(message: Message, seed: int) -> bytes:
    """The envelope's bytes. The key's salt comes from the seed, so that a run can be repeated."""
    header, body = _pack(message)
    if message.password:
        salt = hashlib.shake_128(b"salt %d" % seed).digest(passwords.SALT_BYTES)
        body = passwords.encrypt(body, message.password, salt, bytes([header]))
    content = bytes([header]) + _varint(len(body)) + body
    return content + _checksum(content)


def stated_size(data: bytes) -> int | None:
    """The size of the envelope that `data` seems to start with, by its first four bytes."""
    extent = _body_extent(data)
    return None if extent is None else extent[1] + CHECK_BYTES


def parse(data: bytes) -> Envelope | None:
    """The envelope at the start of `data`, or None. Any bytes after it are ignored."""
    if (extent := _body_extent(data)) is None:
        return None
    start, end = extent
    intact = data[end : end + CHECK_BYTES] == _checksum(data[:end])
    return Envelope(data[0], data[start:end]) if intact else None


def _body_extent(data: bytes) -> tuple[int, int] | None:
    if not data or data[0] & ~(DEFLATED | LOCKED) != VERSION << 4:
        return None
    length = 0
    for index, byte in enumerate(data[1 : 1 + _MAX_LENGTH_BYTES]):
        length |= (byte & 0x7F) << (7 * index)
        if byte < 0x80:
            return index + 2, index + 2 + length
    return None


def sealed_size(packed_bytes: int, locked: bool) -> int:
    body = packed_bytes + locked * passwords.OVERHEAD_BYTES
    return 1 + len(_varint(body)) + body + CHECK_BYTES


def longest_message(envelope_bytes: int, locked: bool) -> int:
    """The longest incompressible message whose envelope is no larger than this; 0 if none is."""
    length = min(envelope_bytes, MAX_MESSAGE_BYTES)
    while length > 0 and sealed_size(length, locked) > envelope_bytes:
        length -= 1
    return max(length, 0)


def _pack(message: Message) -> tuple[int, bytes]:
    header = VERSION << 4 | message.locked * LOCKED
    deflated = zlib.compress(message.data, 9, -zlib.MAX_WBITS)
    # Some builds of AES-SIV refuse empty input, so an empty message is deflated, to two bytes.
    if len(deflated) < len(message.data) or (message.locked and not message.data):
        return header | DEFLATED, deflated
    return header, message.data


def _inflate(data: bytes) -> bytes:
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    try:
        inflated = inflater.decompress(data, MAX_MESSAGE_BYTES + 1)
    except zlib.error as error:
        raise InputError("The hidden message was not compressed correctly.") from error
    if len(inflated) > MAX_MESSAGE_BYTES or not inflater.eof:
        raise InputError(
            f"The hidden message is cut short or unpacks to over {MAX_MESSAGE_BYTES:,} bytes."
        )
    return inflated


def _varint(number: int) -> bytes:
    low, rest = number & 0x7F, number >> 7
    return bytes([low | 0x80]) + _varint(rest) if rest else bytes([low])


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()[:CHECK_BYTES]
