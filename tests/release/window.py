"""Working the window as a user does. Its parts are found by their keys and their spoken names."""

import time
from pathlib import Path
from unittest import mock

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLabel, QMainWindow, QWidget

import texstudio
from tests.release.description import recipe_contents

PATIENCE_SECONDS = 120
"""Long enough for the kernels to be compiled."""


class User:
    def __init__(self):
        self.window = next(w for w in QApplication.topLevelWidgets() if isinstance(w, QMainWindow))
        self.first_folder = None

    def wait(self, condition, what):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := condition()):
            if time.monotonic() > deadline:
                shown = [e.text() for e in self.window.findChildren(QLabel) if e.isVisible()]
                raise TimeoutError(f"Waited in vain for {what}. The window says: {shown}")
            QApplication.processEvents()
            time.sleep(0.01)
        return found

    def action(self, name):
        """By its shortcut, or by its text if it has none."""
        for action in self.window.findChildren(QAction):
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.PortableText)
            if name in (keys, action.text().replace("&", "")):
                return action
        raise LookupError(f"The window has no action '{name}'.")

    def do(self, name, file=None):
        def choose(dialog):
            self.first_folder = self.first_folder or dialog.directory().dirName()
            return True

        self.wait(self.action(name).isEnabled, name)
        chosen = [str(Path(file).absolute())] if file else []
        with mock.patch.multiple(QFileDialog, exec=choose, selectedFiles=lambda _: chosen):
            self.action(name).trigger()

    def field(self, name):
        widgets = self.window.findChildren(QWidget)
        return next(each for each in widgets if each.accessibleName() == name)

    def print_dialog(self):
        self.do("Ctrl+P")
        return next(each for each in self.window.findChildren(QDialog) if each.isVisible())

    def wait_for_painter(self, tileset):
        title = self.field("Tileset name")
        self.wait(lambda: title.isVisible() and title.text() == tileset, f"{tileset} in Paint")

    def export_recipe_of(self, path):
        """Opens it, and exports until the texture is the one with its seed."""
        seed, copy = texstudio.read_recipe(path).settings["seed"], Path("exported.png")

        def exported():
            copy.unlink(missing_ok=True)
            self.do("Ctrl+E", copy)
            self.wait(copy.exists, "an export")
            return texstudio.read_recipe(copy).settings["seed"] == seed

        self.do("Ctrl+O", path)
        self.wait(exported, f"the recipe of {path}")
        return recipe_contents(copy)
