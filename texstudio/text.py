"""Text files as editors on any system save them."""

import codecs
import re

from texstudio.errors import InputError

MAX_TEXT_BYTES = 128 * 2**20
_MOST_ELEMENTS, _MOST_VALUES = 2_000_000, 16_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", re.IGNORECASE)
_NOT_ENCODINGS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7")
"""Python's codecs that no editor saves in. Some are very slow, or give half a character."""
_NOT_WESTERN = re.compile("[^\0-\x7f\xa0]{3}|[\ufffd¤¦¨¬¯ƒ]|[¹³¥£¼¾¿±¶](?<=[a-zÀ-ÿ].)[a-z]")
_UTF8_LETTER = re.compile(b"[\xc2\xc3][\x80-\xbf]")


def decode_text(data: bytes) -> str:
    """Go by what the file marks. An unmarked code page is refused, since it cannot be told."""
    return _decoded(data, _marked_encoding(data))


def _decoded(data: bytes, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name in _NOT_ENCODINGS:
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
    if data.startswith(tuple(mark for mark, _ in _MARKS)):
        return decode_text(data), ()
    try:
        return _decoded(data, encoding or _marked_encoding(data)), ()
    except InputError as error:
        if encoding or _marked_encoding(data) != "utf-8":
            raise
        text = data.decode("cp1252", "replace")
        if _NOT_WESTERN.search(text) or _UTF8_LETTER.search(data):
            raise InputError(f"{error} Or name its encoding, such as cp1251.") from error
    example = next(word for word in re.split('[ ,;"\t\r\n]', text) if not word.isascii())
    return text, (
        "The file is not UTF-8, so it was read as Windows-1252, which gives "
        f"'{example[:40]}'. If that is wrong, save it as UTF-8 or name its encoding.",
    )


def check_parts(text: str, openers: str, separators: str) -> str:
    """Count before parsing, which takes a hundred bytes for what a file can say in three."""
    for marks, most, parts in (
        (openers, _MOST_ELEMENTS, "elements"),
        (separators, _MOST_VALUES, "values"),
    ):
        if sum(map(text.count, marks)) > most:
            raise InputError(f"The file has over {most:,} {parts}, which is the limit.")
    return text


def _marked_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    declared = _DECLARED.match(data)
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
