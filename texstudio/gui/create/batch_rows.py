"""The rows of a batch, and what has become of each."""

import html
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTableView

from texstudio.batches.manifest import Outcome
from texstudio.batches.table import Row
from texstudio.message.display import printable

Index = QModelIndex | QPersistentModelIndex

_COLUMNS = {"File": 170, "Message": 300, "Result": 200}
_MAX_CELL_CHARACTERS = 300
_FAILED_COLOUR = QColor("#d9533f")
"""This colour is legible in both themes."""
_ROOT_INDEX = QModelIndex()
_Role = Qt.ItemDataRole


class _Model(QAbstractTableModel):
    outcomes: list[Outcome]

    def rowCount(self, parent: Index = _ROOT_INDEX) -> int:
        return 0 if parent.isValid() else len(self.outcomes)

    def columnCount(self, parent: Index = _ROOT_INDEX) -> int:
        return len(_COLUMNS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        shown = role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return list(_COLUMNS)[section] if shown else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        outcome = self.outcomes[index.row()]
        cells = outcome.row.file, outcome.row.message, _result(outcome)
        text = printable(cells[index.column()][:_MAX_CELL_CHARACTERS])
        if role == _Role.ForegroundRole and outcome.status == "failed":
            return _FAILED_COLOUR
        if role == _Role.ToolTipRole:
            return f"<p>{html.escape(text)}</p>"
        return text if role == _Role.DisplayRole else None


def _result(outcome: Outcome) -> str:
    if outcome.status == "ok":
        return "Made earlier" if outcome.resumed else "Made and read back"
    return f"Failed: {outcome.note}" if outcome.status == "failed" else ""


class BatchRows(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self._model = _Model(self)
        self.set_rows(())
        self.setModel(self._model)
        self.setAccessibleName("Rows")
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        for number, width in enumerate(_COLUMNS.values()):
            self.setColumnWidth(number, width)

    def set_rows(self, rows: Sequence[Row]) -> None:
        self._model.beginResetModel()
        self._model.outcomes = [Outcome(row) for row in rows]
        self._numbers = {row.file: number for number, row in enumerate(rows)}
        self._model.endResetModel()

    def show_outcome(self, outcome: Outcome) -> None:
        if (number := self._numbers.get(outcome.row.file)) is not None:
            self._model.outcomes[number] = outcome
            cell = self._model.index(number, len(_COLUMNS) - 1)
            self._model.dataChanged.emit(cell, cell)
