"""A batch's CSV manifest, which records each row's outcome and lets the batch resume."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from texstudio.batches.table import Row
from texstudio.errors import InputError, StudioError
from texstudio.files import read_file, write_file
from texstudio.text import MAX_TEXT_BYTES, decode_text

MANIFEST = "manifest.csv"
_COLUMNS = ("name", "file", "message", "status", "seed", "size", "note", "check")
_FORMULA = re.compile(r"\s*[=+\-@]|['\t\r]")

Record = dict[str, str]
Status = Literal["waiting", "ok", "failed"]


@dataclass(frozen=True)
class Outcome:
    row: Row
    status: Status = "waiting"
    seed: int | None = None
    size: tuple[int, int] | None = None
    note: str = ""
    """The reason why the row failed, or the engine's warnings."""
    check: str = ""
    """A digest of the settings, the message, the password and the file, set once that is made."""
    resumed: bool = False
    error: StudioError | None = None

    def summary(self, folder: Path) -> dict[str, Any]:
        """The row's entry in the command's JSON output."""
        return {
            "line": self.row.line,
            "name": self.row.name,
            "output": str(folder / self.row.file) if self.status == "ok" else None,
            "status": self.status,
            "resumed": self.resumed,
            "seed": self.seed,
            "size": self.size,
            "note": self.note,
        }


def write_manifest(
    folder: Path,
    outcomes: Iterable[Outcome],
    others: Iterable[Record] = (),
    *,
    secret: bool = False,
) -> None:
    """Write the manifest with a byte-order mark, without which Excel reads UTF-8 as a code page.

    The `others` are earlier runs' files that are no longer in the table.
    """
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    for each in outcomes:
        texts = each.row.name, each.row.file, "" if secret else each.row.message
        size = "{}x{}".format(*each.size) if each.size else ""
        figures = each.status, each.seed, size, _escape_formula(each.note), each.check
        writer.writerow([*map(_escape_formula, texts), *figures])
    for record in others:
        kept = record | {"status": "earlier"}
        writer.writerow(_escape_formula(kept[column].removeprefix("'")) for column in _COLUMNS)
    write_file(folder / MANIFEST, text.getvalue().encode("utf-8-sig", "backslashreplace"))


def read_manifest(folder: Path) -> dict[str, Record]:
    """An earlier run's rows by their file's name, even after a spreadsheet has saved them."""
    path = folder / MANIFEST
    if not path.exists():
        return {}
    data = read_file(path, 4 * MAX_TEXT_BYTES)
    try:
        text = decode_text(data)
    except InputError:
        text = data.decode("cp1252", "replace")
    headings = re.match("[,;\t]".join(_COLUMNS) + "[\r\n]", text[:99].replace('"', ""))
    if not headings:
        raise InputError(f"{path} is not a batch's, and would be lost. Choose another folder.")
    records = csv.DictReader(io.StringIO(text, newline=""), delimiter=headings[0][4], restval="")
    try:
        return {record["file"].removeprefix("'"): record for record in records}
    except (csv.Error, KeyError) as error:
        raise InputError(f"{path} is damaged. Remove it to start the batch again.") from error


def _escape_formula(cell: str) -> str:
    """Prevent CSV injection: a spreadsheet would run a cell that starts like a formula."""
    return f"'{cell}" if _FORMULA.match(cell) else cell
