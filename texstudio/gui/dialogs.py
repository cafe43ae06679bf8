"""File dialogs and confirmations. A file dialog starts in the folder where the last one ended."""

import re
from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from texstudio.gui.settings import Settings
from texstudio.message.display import printable


def file_filter(name: str, suffixes: Iterable[str]) -> str:
    return f"{name} ({' '.join(f'*{suffix}' for suffix in suffixes)})"


def ask_open(
    parent: QWidget, title: str, filters: str, *, several: bool = False, aside: bool = False
) -> list[Path]:
    """A file that lies `aside` from the user's work does not move the next dialog's folder."""
    dialog = QFileDialog(parent, title, Settings().text("folder"), filters)
    modes = QFileDialog.FileMode
    dialog.setFileMode(modes.ExistingFiles if several else modes.ExistingFile)
    return _chosen(dialog, aside=aside)


def ask_save(parent: QWidget, title: str, name: str, filters: str) -> Path | None:
    dialog = QFileDialog(parent, title, Settings().text("folder"), filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(Path(name).suffix)
    dialog.selectFile(name)
    dialog.filterSelected.connect(
        lambda kind: dialog.setDefaultSuffix("".join(re.findall(r"\*\.(\w+)", kind)[:1]))
    )
    return next(iter(_chosen(dialog)), None)


def ask_folder(parent: QWidget, title: str) -> Path | None:
    dialog = QFileDialog(parent, title, Settings().text("folder"))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return next(iter(_chosen(dialog)), None)


def _chosen(dialog: QFileDialog, *, aside: bool = False) -> list[Path]:
    paths = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    if paths and not aside:
        Settings().setValue("folder", str(paths[0].parent))
    return paths


def ask_to_save(parent: QWidget, name: str) -> bool | None:
    """Return True to save the changes, False to discard them, or None to cancel."""
    buttons = QMessageBox.StandardButton
    box = QMessageBox(
        QMessageBox.Icon.Question,
        "Unsaved changes",
        f"Save the changes to “{printable(name)}”?",
        buttons.Save | buttons.Discard | buttons.Cancel,
        parent,
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    answer = box.exec()
    box.deleteLater()
    return {buttons.Save.value: True, buttons.Discard.value: False}.get(answer)


def confirm(parent: QWidget, question: str, details: str, verb: str) -> bool:
    """Ask before something is lost. Cancel is the default."""
    cancel = QMessageBox.StandardButton.Cancel
    box = QMessageBox(QMessageBox.Icon.Warning, verb, f"{question}\n\n{details}", cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    accept = box.addButton(verb, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(cancel)
    box.exec()
    box.deleteLater()
    return box.clickedButton() is accept
