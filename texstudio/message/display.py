"""Escaping of control and bidirectional characters, so that users' text is safe to show."""

import re

# Control characters, lone surrogates, and the marks that reorder the text around them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str, keep: str = "") -> str:
    """Escape whatever could move a cursor or disguise the text, except the characters in `keep`."""
    return _UNSAFE.sub(
        lambda found: found[0] if found[0] in keep else found[0].encode("unicode_escape").decode(),
        text,
    )


def format_byte_count(count: int) -> str:
    return "1 byte" if count == 1 else f"{count:,} bytes"
