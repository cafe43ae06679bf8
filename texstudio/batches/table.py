"""Parsing a CSV of messages, with delimiter and header detection. Every cell is text."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from texstudio.errors import InputError
from texstudio.files import StrPath, read_file, safe_stem
from texstudio.text import MAX_TEXT_BYTES, check_part_counts, decode_western

TABLE_SUFFIXES = (".csv", ".tsv")
MAX_ROWS = 100_000
_DELIMITERS = ",;\t|"
_NO_DELIMITER = "\udc00"
"""A lone surrogate, which no decoded text holds."""
_MAX_TITLE_LINES, _MAX_HEADER_CHARS = 20, 100_000
_WORKBOOK_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Row:
    line: int
    name: str
    """The name as it was written, or the row's number if there was none."""
    file: str
    """A file name with no folder, which is unique even on a case-insensitive file system."""
    message: str = field(repr=False)


@dataclass(frozen=True)
class Table:
    rows: tuple[Row, ...]
    notes: tuple[str, ...]


def read_table(path: StrPath, encoding: str | None = None) -> Table:
    data = read_file(path, MAX_TEXT_BYTES)
    try:
        return parse_table(data, encoding)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def parse_table(data: bytes, encoding: str | None = None) -> Table:
    if data.startswith(_WORKBOOK_MAGIC):
        raise InputError("This is a workbook. Save the sheet as CSV UTF-8, and give that file.")
    text, notes = decode_western(data, encoding)
    check_part_counts(text, "", _DELIMITERS)
    entries = list(islice(_parse_rows(re.sub("\r\n?", "\n", text)), MAX_ROWS + 1))
    if not entries:
        raise InputError("There are no rows under the heading 'message'.")
    if len(entries) > MAX_ROWS:
        raise InputError(f"There are over {MAX_ROWS:,} rows. Split the file.")
    names = [name or f"{number:04}" for number, (_, name, _) in enumerate(entries, 1)]
    rows = tuple(
        Row(line, name, file, message)
        for (line, _, message), name, file in zip(
            entries, names, _unique_file_names(names), strict=True
        )
    )
    if padded := [row.line for row in rows if row.message != row.message.strip()]:
        others = f", as do {len(padded) - 1:,} more" * (len(padded) > 1)
        notes += (f"The message on line {padded[0]} begins or ends with a space{others}.",)
    return Table(rows, notes)


def _parse_rows(text: str) -> Iterator[tuple[int, str, str]]:
    """The line, name and message of each row that is not blank."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_TEXT_BYTES))
    skipped, headings, delimiter = _find_headings(text[:_MAX_HEADER_CHARS])
    columns, lines = list(map(_column_key, headings)), islice(io.StringIO(text), skipped, None)
    while not columns[-1]:
        del columns[-1], headings[-1]
    for wanted in ("message", "name"):
        if columns.count(wanted) > 1:
            raise InputError(f"Line {skipped} has two columns called '{wanted}'. Rename one.")
    spaced = len(headings) > 1 and all(heading[:1] == " " for heading in headings[1:])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=spaced, strict=True)
    line = skipped + 1
    try:
        for cells in reader:
            if any(map(str.strip, cells[len(columns) :])):
                raise InputError(
                    f"Line {line} has more cells than there are headings. Give every column "
                    f"one, and put quotes around a cell that holds {delimiter!r}."
                )
            if any(map(str.strip, cells)):
                row = dict(zip(columns, cells, strict=False))
                yield line, " ".join(row.get("name", "").split()), row.get("message", "")
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"The quotes on line {line} do not enclose a whole cell. Put quotes around the cell, "
            "and double those within it."
        ) from error


def _find_headings(text: str) -> tuple[int, list[str], str]:
    """The line on which the headings end, their cells, and the delimiter.

    Titles and Excel's `sep=` line are passed over. A single column has no delimiter, since a
    spreadsheet quotes only the one that it would have used.
    """
    found = []
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter)
        for cells in islice(reader, _MAX_TITLE_LINES):
            if "message" in (columns := list(map(_column_key, cells))):
                found.append(("name" not in columns, reader.line_num, cells, delimiter))
    if not found:
        raise InputError("There is no column headed 'message'. Put that word above the messages.")
    _, line, cells, delimiter = min(found, key=lambda each: each[:2])
    return line, cells, delimiter if len(cells) > 1 else _NO_DELIMITER


def _column_key(heading: str) -> str:
    return heading.strip().strip('"').strip().casefold()


def _unique_file_names(names: list[str]) -> Iterator[str]:
    stems = [
        safe_stem(re.sub(r"(?i)(?<=.)\.png$", "", unicodedata.normalize("NFC", name)), marks=True)
        for name in names
    ]
    reserved, copies = {stem.casefold() for stem in stems}, Counter[str]()
    for stem in stems:
        copies[folded := stem.casefold()] += 1
        if copies[folded] > 1:
            while f"{folded} {copies[folded]}" in reserved:
                copies[folded] += 1
            stem = f"{stem} {copies[folded]}"
        yield f"{stem}.png"
