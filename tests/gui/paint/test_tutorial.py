"""The steps of docs/tutorial.md, from a blank tile to a photo that reads back.

To take its pictures again, run this on a display with TEXTURE_STUDIO_PICTURES=docs/images.
"""

import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from tests.gui.paint.test_painter import Artist
from texstudio.degrade import camera
from texstudio.gui.create.print_dialog import PrintDialog
from texstudio.gui.create.stress_dialog import StressDialog
from texstudio.gui.paint.new_dialog import NewDialog
from texstudio.painter.templates import TEMPLATES

YELLOW, PURPLE = 4, 7
MESSAGE = "Made by me"


def paint_the_tiles(artist):
    user, swatches = artist.user, artist.tab.pixels.colours.swatches

    def type_name(field, name):
        box = next(w for w in artist.tab.findChildren(QLineEdit) if w.accessibleName() == field)
        box.selectAll()
        user.bot.keyClicks(box, name)
        user.bot.keyClick(box, Qt.Key.Key_Return)

    def duplicate_as(name):
        user.press("duplicate_tile")
        type_name("Tile name", name)

    def choose_blank(dialog):
        user.pick(dialog.templates, list(TEMPLATES).index("Blank"))
        user.settle()
        user.take_picture("tutorial-new", dialog)

    user.press("new_set")
    artist.accept(NewDialog, choose_blank)
    type_name("Tileset name", "Labyrinth")
    type_name("Tile name", "ground")
    user.pick(swatches, YELLOW)
    user.press("fill")
    artist.stroke((5, 5))

    duplicate_as("straight")
    user.pick(swatches, PURPLE)
    for name in ("rectangle", "filled"):
        user.press(name)
    artist.stroke((0, 10), (31, 21))
    artist.wait_for_preview()
    artist.finding_texts()
    user.take_picture("tutorial-straight")

    duplicate_as("tee")
    artist.stroke((10, 0), (21, 15))
    duplicate_as("bend")
    user.pick(swatches, YELLOW)
    artist.stroke((0, 10), (9, 21))
    assert len(artist.wait_for_preview().variants) == 1 + 2 + 4 + 4
    assert all("edge combination is missing" in text for text in artist.finding_texts())
    user.take_picture("tutorial-tiles")


@pytest.mark.slow
def test_the_tutorial_can_be_followed(user, tmp_path):
    paint_the_tiles(Artist(user))
    user.press("use_set")
    user.wait(lambda: user.create.panel.sources.current.name == "Labyrinth")
    user.bot.keyClicks(user.create.message.text, MESSAGE)
    made = user.finished()
    user.take_picture("tutorial-message")

    user.press("test")
    dialog = user.window.findChild(StressDialog)
    user.wait(lambda: dialog.button.text() == "Close")
    assert dialog.verdict.text().startswith(("Dependable", "Good"))
    user.take_picture("tutorial-test", dialog)
    dialog.reject()

    user.press("print")
    dialog = user.window.findChild(PrintDialog)
    user.take_picture("tutorial-print", dialog)
    user.answer_dialogs(tmp_path / "texture.pdf")
    user.click(dialog.save_button)
    user.settle()
    assert (tmp_path / "texture.pdf").exists()

    photo, _ = camera.photograph(Image.fromarray(made.result.image), camera.LEVELS["phone"], 1)
    (tmp_path / "photo.jpg").write_bytes(photo)
    user.drop(tmp_path / "photo.jpg")
    assert user.read.cards[0].reading.text == MESSAGE
    user.take_picture("tutorial-read")
