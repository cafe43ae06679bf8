"""Text files as editors on any system save them."""

import codecs
import re

from texstudio.errors import InputError

MAX_TEXT_BYTES = 128 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", re.IGNORECASE)


def decode_text(data: bytes) -> str:
    """Go by what the file marks. An unmarked code page is refused, since it cannot be told."""
    encoding = _marked_encoding(data)
    try:
        return data.decode(encoding)
    except LookupError as error:
        raise InputError(f"The encoding '{encoding}' is unknown. Save it as UTF-8.") from error
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not valid {encoding.upper()} text. Save the file as UTF-8."
        ) from error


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
