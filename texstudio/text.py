"""Decoding text files: byte-order marks, XML declarations and a guess at Windows-1252."""

import codecs
import re

from texstudio.errors import InputError

MAX_TEXT_BYTES = 128 * 2**20
_MAX_ELEMENTS, _MAX_VALUES = 2_000_000, 16_000_000

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", re.IGNORECASE)
_REFUSED_CODECS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7")
"""Python's codecs that no editor saves in. Some are very slow, or give half a character."""
_NOT_WESTERN = re.compile("[^\0-\x7f\xa0]{3}|[\ufffd¤¦¨¬¯ƒ]|[¹³¥£¼¾¿±¶](?<=[a-zÀ-ÿ].)[a-z]")
_UTF8_LETTER = re.compile(b"[\xc2\xc3][\x80-\xbf]")


def decode_text(data: bytes) -> str:
    """Decode by the file's byte-order mark or declaration, or else as UTF-8.

    An undeclared code page is refused, since it cannot be identified.
    """
    return _decode(data, _declared_encoding(data))


def _decode(data: bytes, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name in _REFUSED_CODECS:
            raise LookupError(encoding)
        return data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not valid {encoding.upper()} text. Save the file as UTF-8."
        ) from error
    except (LookupError, ValueError) as error:
        raise InputError(f"The encoding '{encoding}' is unknown. Save it as UTF-8.") from error


def decode_western(data: bytes, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding was guessed.

    Excel saves CSV in the system's code page, unmarked. That is taken for the Western one only
    if it then reads like a Western language, and is otherwise refused.
    """
    if data.startswith(tuple(bom for bom, _ in _BOMS)):
        return decode_text(data), ()
    try:
        return _decode(data, encoding or _declared_encoding(data)), ()
    except InputError as error:
        if encoding or _declared_encoding(data) != "utf-8":
            raise
        text = data.decode("cp1252", "replace")
        if _NOT_WESTERN.search(text) or _UTF8_LETTER.search(data):
            raise InputError(f"{error} Or name its encoding, such as cp1251.") from error
    example = next(word for word in re.split('[ ,;"\t\r\n]', text) if not word.isascii())
    return text, (
        "The file is not UTF-8, so it was read as Windows-1252, which gives "
        f"'{example[:40]}'. If that is wrong, save it as UTF-8 or name its encoding.",
    )


def check_part_counts(text: str, openers: str, separators: str) -> str:
    """Limit the elements and values before parsing, which can turn three bytes into a hundred."""
    for characters, limit, parts in (
        (openers, _MAX_ELEMENTS, "elements"),
        (separators, _MAX_VALUES, "values"),
    ):
        if sum(map(text.count, characters)) > limit:
            raise InputError(f"The file has over {limit:,} {parts}, which is the limit.")
    return text


def _declared_encoding(data: bytes) -> str:
    for bom, encoding in _BOMS:
        if data.startswith(bom):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    declared = _XML_DECLARATION.match(data)
    # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return "utf-8"


def parse_number(text: str, what: str) -> float:
    """A decimal with a point or a comma. `1,000` is refused: it reads as 1 and as a thousand."""
    text = text.strip()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise InputError(f"{what} is '{text}', which is ambiguous. Write it without the comma.")
    try:
        return float(text.replace(",", "."))
    except ValueError as error:
        raise InputError(f"{what} is '{text}', which is not a number.") from error
