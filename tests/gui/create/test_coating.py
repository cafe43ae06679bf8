import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPointF

import texstudio
from tests.support import material, shape_mask
from texstudio.degrade import camera
from texstudio.gui.create.crop_dialog import CropDialog
from texstudio.gui.create.print_dialog import PrintDialog
from texstudio.gui.pictures import from_qimage
from texstudio.output.save import save_image


@pytest.fixture
def coater(user):
    user.switch_to("Coating")
    assert user.finished().engine.name == "coat"
    return user


def type_message(user, text):
    user.bot.keyClicks(user.create.message.text, text)
    return user.finished()


@pytest.mark.slow
def test_from_a_dropped_picture_to_a_photo_and_back(coater, tmp_path):
    save_image(tmp_path / "<b>shelf.jpg", material("Oak"))
    coater.drop(tmp_path / "<b>shelf.jpg", on=coater.create.panel.sources)
    assert coater.window.tabs.currentWidget() is coater.create
    assert type_message(coater, "Shelf 9").parameters.exemplar.name == "<b>shelf"

    coater.click(coater.create.panel.fields["crop"].button)
    dialog = coater.window.findChild(CropDialog)
    dialog.box.translate(-40, 20)
    dialog.numbers[2].setValue(5000)
    coater.click(dialog.crop_button)
    assert coater.finished().parameters.crop == (8, 68, 376, 288)

    coater.export(tmp_path / "label.png")
    data, _ = camera.photograph(Image.open(tmp_path / "label.png"), camera.LEVELS["phone"], 1)
    (tmp_path / "photo.jpg").write_bytes(data)
    coater.drop(tmp_path / "photo.jpg")
    assert coater.read.cards[0].reading.text == "Shelf 9"

    coater.pick(coater.create.panel.sources, 0)
    assert coater.finished().parameters.crop is None
    coater.pick(coater.create.panel.sources, 5)
    assert coater.finished().parameters.crop == (8, 68, 376, 288)
    coater.pick(coater.create.panel.sources, 0)
    coater.window.open(tmp_path / "label.png")
    coater.settle()
    again = coater.finished().result.image
    assert np.array_equal(again, texstudio.load_image(tmp_path / "label.png"))


def test_a_bad_drop_on_the_list_is_explained_and_adds_nothing(coater, tmp_path):
    save_image(tmp_path / "speck.png", material("Oak")[:9, :9])
    before = coater.create.panel.sources.count()
    coater.drop(tmp_path / "speck.png", on=coater.create.panel.sources)
    assert "at least 32x32" in coater.viewer.notice.text
    assert coater.create.panel.sources.count() == before


def test_passes_can_be_stepped_through_under_the_dots(coater):
    assert not coater.window.commands["coat.dots"].isEnabled()
    made = type_message(coater, "dots")
    before = from_qimage(coater.viewer.canvas.grab().toImage())
    coater.press("coat.dots")
    assert (from_qimage(coater.viewer.canvas.grab().toImage()) != before).any(axis=2).mean() > 0.03
    for step in (1, 2, 3):
        coater.press("step")
        coater.wait(lambda step=step: [f.step for f in coater.viewer.history.frames][-1:] == [step])
    assert len(coater.viewer.canvas.dots.signs) == 35 * 35
    coater.viewer.speed.setCurrentText("Instant")
    coater.press("run")
    assert np.array_equal(coater.finished().result.image, made.result.image)


def test_compare_shows_the_same_texture_without_the_message(coater):
    made, comparison = type_message(coater, "plain"), coater.viewer.comparison
    coater.press("compare")
    coater.wait(lambda: comparison.plain)
    plain = comparison.plain.result.image
    assert comparison.canvas.isVisible() and comparison.plain.message is None
    assert np.corrcoef(plain[..., 1].ravel(), made.result.image[..., 1].ravel())[0, 1] > 0.4
    coater.viewer.canvas.zoom(3, QPointF(10, 10))
    width = coater.viewer.canvas.image_rect().width()
    assert comparison.canvas.image_rect().width() == pytest.approx(width, abs=4)
    coater.create.message.text.clear()
    coater.finished()
    assert not comparison.canvas.isVisible()


def test_the_smallest_piece_is_outlined_and_given_in_mm(coater):
    canvas, output = coater.viewer.canvas, coater.create.output
    type_message(coater, "offcut")
    assert canvas.piece is None and "all of it" in output.piece.text()
    coater.create.panel.fields["periodic"].set_value(True)
    coater.finished()
    assert canvas.piece == ((1.25, 1.25), "100 × 100 mm") and "100 × 100 mm" in output.piece.text()
    coater.press("print")
    coater.window.findChild(PrintDialog).width_box.setValue(40)
    assert canvas.piece[1] == "50 × 50 mm" and "40 mm wide" in output.piece.text()
    coater.window.findChild(PrintDialog).reject()
    coater.press("piece")
    assert canvas.piece is None


def test_a_mask_is_chosen_for_tiles_too(user, tmp_path):
    save_image(tmp_path / "disc.png", np.dstack([shape_mask("disc")] * 3))
    user.answer_dialogs(tmp_path / "disc.png")
    user.click(user.create.panel.fields["keep_clear"].button)
    user.settle()
    made = user.finished()
    assert made.parameters.keep_clear.name == "disc" and made.size == (36, 36)


def test_only_the_chosen_methods_settings_show(coater):
    panel = coater.create.panel
    coater.click(panel.advanced)
    assert panel.fields["strength"].isVisible() and not panel.fields["order"].isVisible()
    panel.fields["method"].set_value("dots")
    assert panel.fields["order"].isVisible() and not panel.fields["strength"].isVisible()
