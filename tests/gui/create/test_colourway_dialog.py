"""Making, comparing and keeping colourways in the window."""

import pytest
from PIL import Image
from PySide6.QtWidgets import QMenu

import texstudio
from tests.support import BRAND_COLOURS
from texstudio.degrade import camera
from texstudio.gui.create.colourway_dialog import ColourwayDialog
from texstudio.imaging.palette import parse_colours
from texstudio.tileset.legibility import TOO_FAINT

BRAND = ", ".join(BRAND_COLOURS)


def open_dialog(user):
    user.click(user.create.panel.fields["colourway"].button)
    return next(each for each in user.window.findChildren(ColourwayDialog) if each.isVisible())


def add(user, dialog, colours):
    user.type(dialog.colours, colours)
    user.wait(lambda: dialog.drafts.chosen)
    user.settle()


def kept(user):
    return texstudio.load_tileset(user.create.panel.sources.current.name).colourways


@pytest.fixture
def dialog(user):
    return open_dialog(user)


def test_two_clicks_give_brand_colours_that_read_from_a_dropped_photo(user, dialog, tmp_path):
    user.bot.keyClicks(dialog.focusWidget(), BRAND)
    user.click(dialog.use)
    user.wait(lambda: user.create.creation and user.create.creation.parameters.colourway)
    assert set(kept(user)["Brand"].colours) == set(parse_colours(BRAND))
    user.type(user.create.message.text, "Hi")
    user.wait(lambda: user.create.creation and user.create.creation.message)
    image = Image.fromarray(user.create.creation.result.image)
    (tmp_path / "a.jpg").write_bytes(camera.photograph(image, camera.LEVELS["phone"], 1)[0])
    user.drop(tmp_path / "a.jpg")
    assert user.read.cards[0].message.toPlainText().strip() == "Hi"


def test_colourways_are_compared_named_changed_and_removed(user, dialog, tmp_path):
    add(user, dialog, BRAND)
    user.type(dialog.name, "Wine & <b>")
    user.click(dialog.inks.buttons[0])
    menu = dialog.findChild(QMenu)
    next(each for each in menu.actions() if "original" in each.text()).trigger()
    menu.close()
    user.click(dialog.new)
    (tmp_path / "mist.hex").write_text("eeeeee\nf8f8f8\n")
    user.answer_dialogs(tmp_path / "mist.hex")
    user.click(dialog.load)
    user.wait(lambda: dialog.drafts.chosen)
    user.settle()
    cards = list(dialog.cards.values())
    assert len({card.y() for card in cards}) == 1
    assert len({card.button.icon().cacheKey() for card in cards} - {0}) == 3
    assert [card.warning.text() for card in cards] == ["", "", TOO_FAINT]
    assert dialog.width() <= 1280 and dialog.height() <= 690
    user.click(dialog.delete)
    user.click(cards[1].button)
    user.click(dialog.use)
    user.wait(lambda: user.create.panel.fields["colourway"].value())
    ((name, recolouring),) = kept(user).items()
    assert name == "Wine & <b>" and recolouring.pairs[0][0] == recolouring.pairs[0][1]


def test_mistakes_are_shown_and_cancelling_keeps_nothing(user, dialog):
    user.type(dialog.colours, "#5a14")
    user.click(dialog.use)
    user.wait(lambda: "'#5a14' is not a colour" in dialog.status.text())
    add(user, dialog, BRAND)
    user.click(dialog.new)
    add(user, dialog, "navy white")
    user.type(dialog.name, "brand")
    user.click(dialog.use)
    assert "Two colourways are named" in dialog.status.text()
    user.click(dialog.cancel)
    assert not kept(user) and user.create.panel.fields["colourway"].value() is None
