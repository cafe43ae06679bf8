import hashlib
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import random_bytes
from texstudio.errors import InputError, WrongPassword
from texstudio.message.display import printable
from texstudio.message.envelope import (
    MAX_MESSAGE_BYTES,
    Envelope,
    Message,
    longest_message,
    parse,
    seal,
    sealed_size,
)


@given(st.binary(max_size=300) | st.text().map(str.encode), st.binary(max_size=9))
def test_an_envelope_opens_whatever_follows_it(data, tail):
    sealed = seal(Message(data), 0)
    assert parse(sealed + tail).open() == data
    assert len(sealed) == sealed_size(Message(data).packed_bytes, False) <= len(data) + 7


def test_the_bytes_are_as_specified():
    assert seal(Message(b"hi"), 0) == b"\x10\x02hi" + hashlib.sha256(b"\x10\x02hi").digest()[:4]
    assert seal(Message(random_bytes(300)), 0)[:3] == b"\x10\xac\x02"


def test_any_flipped_bit_or_lost_byte_is_noticed():
    sealed = seal(Message(b"fragile"), 0)
    for bit in range(8 * len(sealed)):
        assert parse((int.from_bytes(sealed) ^ 1 << bit).to_bytes(len(sealed))) is None
    assert all(parse(sealed[:end]) is None for end in range(len(sealed)))


@pytest.mark.parametrize("data", [b"", b"attack at dawn"])
def test_a_password_hides_and_authenticates(data):
    envelope = parse(seal(Message(data, "key"), 1))
    assert envelope.open("key") == data
    assert b"dawn" not in envelope.body
    assert envelope != parse(seal(Message(data, "key"), 2))
    forged = Envelope(envelope.header ^ 1, envelope.body)
    for attempt, password in ((envelope, "Key"), (envelope, None), (forged, "key")):
        with pytest.raises(WrongPassword):
            attempt.open(password)


@given(st.integers(27, 20_000), st.booleans())
def test_the_longest_message_is_exact(envelope_bytes, locked):
    length = longest_message(envelope_bytes, locked)
    assert sealed_size(length, locked) <= envelope_bytes < sealed_size(length + 1, locked)


@pytest.mark.parametrize(
    "body", [zlib.compress(bytes(MAX_MESSAGE_BYTES + 1), 9, -15), b"\xff", b""]
)
def test_a_body_cannot_inflate_without_bound_or_badly(body):
    with pytest.raises(InputError):
        Envelope(0x11, body).open()


def test_control_characters_are_escaped():
    assert printable("a\x1b[2J\u202eb\n\udc80 🙂") == "a\\x1b[2J\\u202eb\\n\\udc80 🙂"
    assert printable("a\nb\r", keep="\n") == "a\nb\\r"
