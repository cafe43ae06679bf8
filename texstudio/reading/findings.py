"""The order in which a file's messages are reported: hidden ones first, and then QR codes.

A label may have both, and then the hidden message is the one that only this program can give. So a
QR code is held back until the search has ended.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from texstudio.engines.qr.declarations import ENGINE_NAME as QR

if TYPE_CHECKING:
    from texstudio.reading.decode import Reading


def is_qr_code(reading: "Reading") -> bool:
    return reading.engine == QR


def _precedence(reading: "Reading") -> tuple[bool, bool]:
    """The least is reported first: a hidden message, even a locked one, before a QR code."""
    return reading.sighting is None or is_qr_code(reading), reading.status != "ok"


class Findings:
    """Collects the readings of one search. `first` and `found` are as for `Decoder.read`."""

    def __init__(self, first: bool, found: Callable[["Reading"], None] | None) -> None:
        self._first, self._found = first, found
        self.readings: list[Reading] = []
        self.hidden_count = 0
        """How many of those are not QR codes."""

    @property
    def is_complete(self) -> bool:
        """Whether the search may stop. A QR code never ends it."""
        return self._first and self.hidden_count > 0

    def would_lead(self, reading: "Reading") -> bool:
        """Whether this would be the first hidden message, or a QR code with nothing before it."""
        return not (self.readings if is_qr_code(reading) else self.hidden_count)

    def add(self, reading: "Reading") -> None:
        self.readings.append(reading)
        self.hidden_count += not is_qr_code(reading)

    def announce(self, reading: "Reading") -> None:
        """Give a hidden message to `found` at once. A QR code waits for `conclude`."""
        if self._found and not is_qr_code(reading):
            self._found(reading)

    def conclude(self) -> "Reading":
        """Announce the QR codes, and return the best reading with the rest as its `others`.

        There must be at least one reading.
        """
        best, *others = sorted(self.readings, key=_precedence)
        if self._first and not is_qr_code(best):
            others = [each for each in others if not is_qr_code(each)]
        if self._found:
            for code in filter(is_qr_code, (best, *others)):
                self._found(code)
        return replace(best, others=tuple(others))
