import dataclasses
from unittest import mock

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QDesktopServices, QGuiApplication
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QLabel, QLineEdit

import texstudio
from tests.output.placed_images import texture_widths
from tests.output.renderers import pdfium
from tests.support import random_bytes, shipped_tileset, tile, unconstrained_set
from texstudio.degrade import camera
from texstudio.engines.tiles.reader.photo.search import PhotoSearch
from texstudio.gui.create.print_dialog import PrintDialog
from texstudio.gui.create.printer import print_pdf
from texstudio.gui.create.stress_dialog import StressDialog
from texstudio.gui.pictures import to_qimage
from texstudio.gui.read.card_content import first_link
from texstudio.gui.read.corners_dialog import CornersDialog
from texstudio.output.page import Page
from texstudio.tileset.model import Tile


def last_step(user):
    frames = user.viewer.history.frames
    return frames[-1].step if frames else 0


def test_it_opens_on_a_finished_example(user):
    assert not user.viewer.canvas.image.isNull()
    assert {"Lagoon", "Ribbons"} <= {entry.name for entry in user.create.panel.sources.entries}
    assert user.window.commands["export"].isEnabled()


def test_from_a_message_to_a_file_and_back(user, tmp_path, home):
    names = [entry.name for entry in user.create.panel.sources.entries]
    user.pick(user.create.panel.sources, names.index("Ribbons"))
    user.bot.keyClicks(user.create.message.text, "<b>WHISPER</b>")
    assert not user.window.commands["export"].isEnabled()
    user.viewer.speed.setCurrentText("Fast")
    user.press("run")
    user.export(tmp_path / "out.png")
    assert len(user.viewer.history.frames) > 3
    assert user.create.message.usage.text().startswith("14 of ")

    user.drop(tmp_path / "out.png", on=user.create.message.text)
    (card,) = user.read.cards
    assert card.isVisible()
    assert card.message.toPlainText() == "<b>WHISPER</b>"
    assert "Ribbons" in card.verdict.text()
    user.click(card.buttons["Copy"])
    assert QGuiApplication.clipboard().text() == "<b>WHISPER</b>"
    user.answer_dialogs(tmp_path / "message.txt")
    user.click(card.buttons["Save…"])
    user.close()
    assert (tmp_path / "message.txt").read_text() == "<b>WHISPER</b>"
    assert not any(b"WHISPER" in path.read_bytes() for path in home.rglob("*.*"))


def test_run_pause_step_scrub_and_resume(user):
    at_once = user.finished().result.image
    user.viewer.speed.setCurrentText("Very slow")
    user.press("run")
    user.wait(lambda: last_step(user) >= 3)
    user.press("pause")
    user.wait(lambda: user.window.runner.pool.activeThreadCount() == 0)
    user.bot.wait(50)
    paused_at = last_step(user)
    for count in (1, 2):
        user.press("step")
        user.wait(lambda count=count: last_step(user) >= paused_at + count)
        user.wait(lambda: user.window.runner.pool.activeThreadCount() == 0)
        assert last_step(user) == paused_at + count
    user.viewer.timeline.setValue(0)
    assert user.viewer.canvas.image == to_qimage(user.viewer.history.frames[0].picture)
    assert user.viewer.plot.curves["Bits"].xData[-1] == paused_at + 2
    user.viewer.speed.setCurrentText("Instant")
    user.press("run")
    assert np.array_equal(user.finished().result.image, at_once)


def test_stop_goes_back_to_the_finished_texture(user):
    before = user.finished()
    user.viewer.speed.setCurrentText("Very slow")
    user.press("run")
    user.wait(lambda: last_step(user))
    user.press("stop")
    user.settle()
    assert user.create.creation is before
    assert user.viewer.canvas.image == before.display
    assert user.viewer.status.text().startswith("Stopped")
    enabled = [
        name
        for name in ("run", "pause", "stop", "export")
        if user.window.commands[name].isEnabled()
    ]
    assert enabled == ["run", "export"]


def test_closing_in_mid_run_and_mid_read_leaves_no_thread(user, tmp_path):
    texstudio.tiles(shipped_tileset()).save(tmp_path / "plain.jpg")
    user.viewer.speed.setCurrentText("Very slow")
    user.press("run")
    user.wait(lambda: last_step(user))
    user.read.read([("plain", tmp_path / "plain.jpg")] * 20)
    user.close()
    user.settle()
    assert user.create.creation is None
    assert user.read.cards[-1].reading is None


def test_a_message_that_does_not_fit_offers_a_size(user):
    user.create.panel.fields["size"].set_value((5, 5))
    user.create.message.text.setPlainText("rather more than twenty-five tiles can hold")
    user.wait(lambda: "It fits in" in user.viewer.notice.text)
    assert not user.window.commands["export"].isEnabled()
    user.click(user.viewer.notice.button)
    assert user.finished().size[0] > 5
    assert user.viewer.notice.text == ""


def test_conflicting_pins_are_marked_on_the_canvas(user):
    sources = user.create.panel.sources
    user.pick(sources, [sources.item(k).text() for k in range(sources.count())].index("Lagoon"))
    user.create.panel.fields["pins"].lines.setPlainText("1, 1, sea\n2, 1, grove")
    user.wait(lambda: "Pins conflict" in user.viewer.notice.text)
    assert set(user.viewer.canvas.marks) == {(1, 1), (2, 1)}
    user.viewer.canvas.grab()
    user.click(user.viewer.notice.button)
    assert user.finished().parameters.pins == ()


def test_open_restores_the_settings_even_of_an_unlisted_tileset(user, tmp_path):
    tileset = unconstrained_set(tile("a", 1), tile("b", 2))
    made = texstudio.tiles(
        tileset, size=(9, 7), seed=2**63, periodic=True, scale=3, order="entropy"
    )
    made.save(tmp_path / "a&b.png")
    user.answer_dialogs(tmp_path / "a&b.png")
    user.window.commands["open"].trigger()
    user.settle()
    assert np.array_equal(user.finished().result.image, made.image)
    assert user.create.panel.fields["size"].value() == (9, 7)
    user.launch()
    assert [action.text() for action in user.window.recent_menu.actions()] == ["a&&b.png"]


def test_a_recent_result_comes_back_with_its_message(user):
    user.create.message.text.setPlainText("first")
    first = user.finished()
    user.viewer.speed.setCurrentText("Instant")
    user.press("shuffle")
    user.finished()
    user.create.message.text.setPlainText("second")
    user.finished()
    user.pick(user.create.recent, 2)
    assert user.create.creation is first
    assert user.create.message.text.toPlainText() == "first"


def test_a_dropped_tileset_joins_the_library(user, tmp_path):
    texstudio.save_tileset(unconstrained_set(tile("a", 1), tile("b", 2)), tmp_path / "set.tileset")
    user.drop(tmp_path / "set.tileset", on=user.create.panel.sources)
    assert user.finished().parameters.tileset.name == "Free"
    (tmp_path / "bad.xml").write_text("<set>")
    user.drop(tmp_path / "bad.xml")
    assert "bad.xml" in user.viewer.notice.text
    user.launch()
    assert user.create.panel.sources.entries[-1].name == "Free"


def test_a_file_and_a_password(user, tmp_path):
    (tmp_path / "key.bin").write_bytes(b"\xff" + random_bytes(9))
    user.answer_dialogs(tmp_path / "key.bin")
    user.click(user.create.message.file_button)
    user.settle()
    user.bot.keyClicks(user.create.message.password, "open")
    user.export(tmp_path / "out.png")
    user.drop(tmp_path / "out.png")
    (card,) = user.read.cards
    for guess, words in (("shut", "does not open"), ("open", "not text")):
        card.password.setText(guess)
        user.bot.keyClick(card.password, Qt.Key.Key_Return)
        user.settle()
        assert words in card.verdict.text()
    assert card.reading.data == (tmp_path / "key.bin").read_bytes()


def test_a_folder_gets_a_card_for_each_image(user, tmp_path):
    texstudio.tiles(shipped_tileset(), message="one").save(tmp_path / "a.png")
    texstudio.tiles(shipped_tileset()).save(tmp_path / "b.png")
    (tmp_path / "<i>c.JPG").write_text("no image")
    (tmp_path / "notes.txt").touch()
    user.drop(tmp_path)
    assert [card.reading.status for card in user.read.cards] == ["error", "ok", "none"]
    labels = user.read.findChildren(QLabel)
    assert all(each.textFormat() == Qt.TextFormat.PlainText for each in labels if each.text())
    user.click(user.read.clear_button)
    assert user.read.cards == []


def test_a_pasted_link_opens_only_on_a_click(user, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toString()))
    image = texstudio.tiles(shipped_tileset(), message="See https://example.org/a.").image
    QGuiApplication.clipboard().setImage(to_qimage(image))
    user.window.commands["paste"].trigger()
    user.settle()
    (card,) = user.read.cards
    assert "https://example.org/a" in card.address.text()
    assert opened == []
    user.click(card.buttons["Open link"])
    assert opened == ["https://example.org/a"]
    assert not any(
        map(first_link, ("file:///x", "javascript:http://x", "https://ex\u0430mple.org"))
    )


def test_a_typed_size_counts_before_it_is_confirmed(user):
    size = user.create.panel.fields["size"]
    size.set_value((12, 12))
    user.finished()
    size.sides[0].selectAll()
    user.bot.keyClicks(size.sides[0], "40")
    assert not user.window.commands["export"].isEnabled()
    assert user.finished().size == (40, 12)


def test_an_image_pasted_in_the_message_box_is_read(user):
    QGuiApplication.clipboard().setImage(
        to_qimage(texstudio.tiles(shipped_tileset(), message="hi").image)
    )
    user.window.activateWindow()
    user.wait(user.window.isActiveWindow)
    user.bot.keyClick(user.create.message.text, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    user.settle()
    assert [card.reading.text for card in user.read.cards] == ["hi"]


def test_a_photo_of_two_textures_gets_two_cards(user, tmp_path):
    images = [
        texstudio.tiles(shipped_tileset(), message=text, size=(18, 18), seed=1).image
        for text in "ab"
    ]
    sheet = Image.fromarray(
        np.hstack([images[0], np.full((864, 150, 3), 255, np.uint8), images[1]])
    )
    (tmp_path / "two.jpg").write_bytes(camera.photograph(sheet, camera.LEVELS["scan"], 1)[0])
    user.drop(tmp_path / "two.jpg")
    assert sorted(card.message.toPlainText() for card in user.read.cards) == ["a", "b"]
    assert "of the error correction" in user.read.cards[1].verdict.text()


def test_corners_can_be_dragged_when_nothing_was_found(user, tmp_path):
    tileset = dataclasses.replace(
        shipped_tileset(),
        tiles=tuple(
            dataclasses.replace(t, images=(t.images[0][..., [2, 1, 0, 3]],))
            for t in shipped_tileset().tiles
        ),
    )
    image = Image.fromarray(texstudio.tiles(tileset, message="found", seed=1).image)
    data, corners = camera.photograph(image, camera.LEVELS["phone"], 2)
    (tmp_path / "p.jpg").write_bytes(data)
    with mock.patch.object(PhotoSearch, "_try_lattices", lambda *_: iter(())):
        user.drop(tmp_path / "p.jpg")
    (card,) = user.read.cards
    user.click(card.buttons["Mark the corners…"])
    user.settle()
    dialog = card.findChild(CornersDialog)
    for old, new in zip(dialog.editor.corners, corners, strict=True):
        start, end = (dialog.editor.on_screen(QPointF(*point)).toPoint() for point in (old, new))
        user.bot.mousePress(dialog.editor, Qt.MouseButton.LeftButton, pos=start)
        user.bot.mouseMove(dialog.editor, end)
        user.bot.mouseRelease(dialog.editor, Qt.MouseButton.LeftButton, pos=end)
    user.click(dialog.read_button)
    user.settle()
    assert np.abs(np.subtract(card.corners, corners)).max() < 5
    assert card.message.toPlainText() == "found"


@pytest.mark.slow
def test_testing_an_embed_advises_the_print_dialog(user, tmp_path, mildest_degradations):
    assert not user.window.commands["test"].isEnabled()
    user.create.message.text.setPlainText("hi")
    user.finished()
    user.press("test")
    user.settle()
    test = user.window.findChild(StressDialog)
    assert "Print it at least 145 mm" in test.verdict.text()
    assert list(test.bars["JPEG"].opts["height"]) == [100]
    user.click(test.button)
    user.press("print")
    dialog = user.window.findChild(PrintDialog)
    dialog.unit.setCurrentText("inches")
    dialog.width_box.setValue(20)
    assert not dialog.save_button.isEnabled()
    dialog.width_box.setValue(2)
    assert "under the 145 mm" in dialog.advice.text()
    user.answer_dialogs(tmp_path / "t.pdf")
    user.click(dialog.save_button)
    user.settle()
    assert texture_widths((tmp_path / "t.pdf").read_bytes()) == [[50.8]]


def test_closing_the_test_stops_it(user):
    user.create.message.text.setPlainText("hi")
    user.finished()
    user.press("test")
    user.click(user.window.findChild(StressDialog).button)
    user.settle()
    assert user.window.runner.idle


def test_a_printer_gets_the_true_size(qtbot, tmp_path):
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(tmp_path / "p.pdf"))
    ink = Tile("ink", (np.full((4, 4, 4), (0, 0, 0, 255), np.uint8),))
    black = texstudio.tiles(unconstrained_set(ink), size=(4, 4))
    print_pdf(printer, black.encoded(".pdf", Page(50.8)), (50.8, 50.8))
    inked = pdfium(tmp_path / "p.pdf", dpi=254).max(axis=2) < 128
    assert inked.any(axis=0).sum() == pytest.approx(508, abs=2)
    with pytest.raises(texstudio.InputError, match="larger than"):
        print_pdf(printer, black.encoded(".pdf", Page(900)), (900, 900))


def test_it_fits_1280_by_720_and_every_control_has_a_name(user):
    user.click(user.create.panel.advanced)
    least = user.window.minimumSizeHint()
    assert least.width() <= 1280 and least.height() <= 690
    for kind in (QAbstractButton, QComboBox, QAbstractSpinBox, QLineEdit):
        for widget in user.create.findChildren(kind):
            inner = isinstance(widget.parent(), QAbstractSpinBox)
            assert inner or not widget.isVisible() or widget.accessibleName() or widget.text()


def test_the_theme_and_the_speed_are_remembered(user):
    user.window.commands["dark"].trigger()
    user.viewer.speed.setCurrentText("Slow")
    user.launch()
    assert QGuiApplication.palette().window().color().lightness() < 80
    assert user.viewer.speed.currentText() == "Slow"
