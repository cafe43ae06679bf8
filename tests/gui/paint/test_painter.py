import subprocess
import sys
import textwrap

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QInputDevice, QPointingDevice, QTabletEvent
from PySide6.QtWidgets import QApplication, QDialogButtonBox

import texstudio
from tests.support import random_image
from texstudio import Placed, load_tileset, recovery
from texstudio.degrade import camera
from texstudio.gui.paint.new_dialog import NewDialog
from texstudio.gui.paint.replace_dialog import ReplaceDialog
from texstudio.gui.paint.sheet_dialog import SheetDialog
from texstudio.gui.paint.tune_dialog import TuneDialog
from texstudio.gui.pictures import from_qimage
from texstudio.output.save import save_image
from texstudio.painter.document import Document
from texstudio.painter.templates import from_template
from texstudio.tileset import edits

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
NO_KEYS = Qt.KeyboardModifier.NoModifier


class Artist:
    def __init__(self, user):
        self.user, self.bot, self.tab = user, user.bot, user.window.paint_tab
        self.workspace, self.canvas = self.tab.workspace, self.tab.pixels.canvas
        self.do("paint_tab")
        self.wait_for_preview()

    def do(self, name):
        assert self.user.window.commands[name].isEnabled()
        self.user.window.commands[name].trigger()

    def wait_for_preview(self):
        self.user.settle()
        self.user.wait(lambda: self.workspace.current_preview)
        return self.workspace.preview

    def finding_texts(self):
        self.user.wait(lambda: self.tab.findings.capacity)
        listed = self.tab.findings.list
        return [listed.item(row).text() for row in range(listed.count())]

    def accept(self, kind, prepare=lambda dialog: None):
        self.user.wait(lambda: self.tab.findChild(kind))
        dialog = self.tab.findChild(kind)
        prepare(dialog)
        self.user.click(
            dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)
        )
        self.wait_for_preview()

    def choose(self, name):
        self.user.pick(self.tab.tiles.tiles, list(self.workspace.draft.by_name).index(name))

    @staticmethod
    def position(canvas, cell, cells):
        rect = canvas.image_rect()
        return rect.topLeft() + QPointF(cell[0] + 0.5, cell[1] + 0.5) * rect.width() / cells

    def stroke(self, *pixels, button=LEFT, keys=NO_KEYS):
        spots = [
            self.position(self.canvas, p, self.workspace.draft.tile_size[0]).toPoint()
            for p in pixels
        ]
        self.bot.mousePress(self.canvas, button, keys, spots[0])
        for position in spots[1:]:
            self.bot.mouseMove(self.canvas, position)
        self.bot.mouseRelease(self.canvas, button, keys, spots[-1])

    def pin(self, cell, button=LEFT):
        canvas = self.tab.live.canvas
        self.bot.mouseClick(
            canvas, button, NO_KEYS, self.position(canvas, cell, self.workspace.side).toPoint()
        )
        return self.wait_for_preview()

    @property
    def inked(self):
        return (self.workspace.tile.images[0] == self.tab.pixels.editor.colour).all(axis=2)


@pytest.fixture
def artist(user):
    return Artist(user)


def test_a_set_painted_from_a_template_carries_a_message_through_a_photo(
    artist, user, tmp_path, home
):
    user.press("new_set")
    artist.accept(NewDialog, lambda dialog: user.pick(dialog.templates, 2))
    before = artist.wait_for_preview().image
    artist.choose("land")
    user.pick(artist.tab.pixels.colours.swatches, 6)
    for name in ("filled", "ellipse"):
        user.press(name)
    artist.stroke((8, 8), (15, 30), (23, 23))
    assert 180 < artist.inked.sum() < 220
    assert not np.array_equal(artist.wait_for_preview().image, before)
    assert artist.finding_texts() == [] and "bytes in print" in artist.tab.findings.figures.text()

    user.press("use_set")
    user.wait(
        lambda: user.create.isVisible() and user.create.panel.sources.current.name == "My terrain"
    )
    user.bot.keyClicks(user.create.message.text, "Painted by me")
    user.export(tmp_path / "out.png")
    image = texstudio.load_image(tmp_path / "out.png")
    assert (image == artist.tab.pixels.editor.colour[:3]).all(axis=2).any()
    (tmp_path / "photo.jpg").write_bytes(
        camera.photograph(Image.fromarray(image), camera.LEVELS["phone"], 1)[0]
    )

    artist.do("paint_tab")
    for name in ("land", "water"):
        artist.choose(name)
        user.press("fill")
        artist.stroke((0, 0))
    artist.do("save_set")
    user.settle()
    assert (
        load_tileset("My terrain").fingerprint
        == artist.wait_for_preview().variants.tileset.fingerprint
    )
    user.drop(tmp_path / "photo.jpg")
    assert user.read.isVisible() and user.read.cards[0].reading.text == "Painted by me"
    assert user.asked_to_save == [] and recovery.copies(".tileset") == []


@pytest.mark.slow
def test_work_survives_the_process_being_killed(user):
    script = """
        from PySide6.QtCore import QPoint, Qt, QTimer
        from PySide6.QtTest import QTest
        from PySide6.QtWidgets import QApplication
        from texstudio.gui.window import Window
        from texstudio import recovery

        app = QApplication([])
        window = Window()
        window.show()
        window.commands["paint_tab"].trigger()
        canvas = window.paint_tab.pixels.canvas
        QTest.mouseClick(canvas, Qt.MouseButton.LeftButton)
        QTest.mousePress(canvas, Qt.MouseButton.LeftButton, pos=QPoint(canvas.width() // 2, 150))
        timer = QTimer(interval=50)
        timer.timeout.connect(lambda: recovery.copies(".tileset") and print("kept", flush=True))
        timer.start()
        app.exec()
    """
    command = [sys.executable, "-c", textwrap.dedent(script)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "kept\n"
            user.launch()
            assert not user.window.paint_tab.workspace.document.modified, (
                "it is still another's work"
            )
        finally:
            process.kill()
    user.launch()
    tab = user.window.paint_tab
    assert tab.isVisible() and "is back as you left it" in tab.notice.text
    assert tab.workspace.document.modified and Artist(user).inked.sum() == 1


def test_closing_asks_and_stays_open_unless_the_work_is_safe(artist, user, home):
    artist.stroke((3, 3))
    user.answer_to_save = None
    assert not user.window.close()
    (home / "tilesets").touch()
    user.answer_to_save = True
    assert not user.window.close() and "Cannot write" in artist.tab.notice.text
    (home / "tilesets").unlink()
    assert user.window.close() and user.asked_to_save == ["My pipes"] * 3
    assert (
        load_tileset("My pipes").by_name["end"].images[0][3, 3, 0]
        == artist.tab.pixels.editor.colour[0]
    )
    assert list(recovery.recovery_folder().glob("*")) == []


def test_keys_buttons_pen_clipboard_and_undo(artist, user):
    original, editor = artist.workspace.draft, artist.tab.pixels.editor
    user.press("wrap")
    artist.stroke((30, 30), (33, 33))
    assert np.flatnonzero(artist.inked.diagonal()).tolist() == [0, 1, 30, 31]
    artist.stroke((0, 0), button=RIGHT)
    assert artist.workspace.tile.images[0][0, 0, 3] == 0

    pen = QPointingDevice(
        "pen", 1, QInputDevice.DeviceType.Stylus, QPointingDevice.PointerType.Pen,
        QInputDevice.Capability.Position, 1, 1,
    )  # fmt: skip
    for kind, x in (("Press", 2), ("Move", 20), ("Release", 25)):
        position = artist.position(artist.canvas, (x, 10), 32)
        event = QTabletEvent(
            QEvent.Type[f"Tablet{kind}"],
            pen,
            position,
            position,
            1,
            0,
            0,
            0,
            0,
            0,
            NO_KEYS,
            LEFT,
            LEFT,
        )
        QApplication.sendEvent(artist.canvas, event)
    assert artist.inked[10].sum() == 24

    user.press("select")
    artist.stroke((2, 10), (5, 11))
    artist.do("copy")
    artist.choose("cross")
    artist.do("paste")
    user.bot.keyClick(artist.canvas, Qt.Key.Key_Down)
    assert np.argwhere(artist.inked).tolist() == [[11, x] for x in range(2, 6)]
    artist.stroke((31, 31), keys=Qt.KeyboardModifier.AltModifier)
    assert editor.colour == tuple(original.tiles[0].images[0][0, 0])

    for _ in range(5):
        user.press("undo")
    assert artist.workspace.draft is original and artist.workspace.chosen == Placed("end")
    assert np.array_equal(editor.image, original.tiles[1].images[0])
    artist.do("create_tab")
    assert not any(user.window.commands[name].isEnabled() for name in ("redo", "pencil", "clear"))


def test_rules_labels_findings_and_pins_by_clicking(artist, user):
    tab, rules = artist.tab, artist.tab.rules
    tab.pages.setCurrentIndex(1)
    artist.choose("cross")
    variants = artist.wait_for_preview().variants
    cross, tee = variants.index("cross"), variants.index("tee")
    position = rules.pairs.visualRect(rules.pairs.index_of(tee)).center()
    user.bot.mouseClick(rules.pairs.viewport(), LEFT, NO_KEYS, position)
    assert not artist.wait_for_preview().variants.allowed[0, cross, tee]
    assert rules.implied.count() == 7
    user.press("undo")

    user.pick(rules.labels, 2)
    user.bot.mouseClick(rules.sheet, LEFT, NO_KEYS, rules.sheet.slot_position(1, 4).toPoint())
    user.bot.mouseClick(rules.sheet, LEFT, NO_KEYS, rules.sheet.slot_position(1, 3).toPoint())
    assert artist.workspace.draft.design.labels["end"] == (0, 0, 0, 2, 2, 2, 0, 0)
    user.press("undo")
    user.press("undo")

    artist.choose("tee")
    user.press("remove_tile")
    assert "combination is missing" in artist.finding_texts()[0]
    user.pick(tab.findings.list, 0)
    assert artist.workspace.chosen == tab.findings.finding.tiles[0] and tab.pixels.isVisible()
    user.click(tab.findings.fill_button)
    assert not any("missing" in text for text in artist.finding_texts())

    for name, cell in (("cross", (2, 2)), ("empty", (3, 2))):
        artist.choose(name)
        artist.pin(cell)
    assert sorted(tab.live.canvas.marks) == [(2, 2), (3, 2)]
    assert artist.pin((3, 2), RIGHT).grid[2, 2] == artist.workspace.preview.shown.index("cross")
    user.press("use_set")
    user.wait(lambda: user.create.state.pins)
    (pin,), side = user.create.state.pins, artist.workspace.side
    assert (pin.tile, pin.cell((side, side), (0, 0, 1, 1))) == ("cross 0", (2, 2))
    assert user.finished().result.recipe.settings["pins"][0][2] == "cross 0"


def test_a_finding_pictures_and_marks_the_pixel_that_breaks_an_edge(artist, user):
    by_pixels = edits.set_method(from_template("Pipes"), "pixels")
    artist.workspace.open(Document(edits.set_design(by_pixels, tolerance=5)))
    artist.choose("end")
    artist.stroke((31, 5))
    artist.choose("cross")
    assert "but for pixel (31, 5)" in artist.finding_texts()[0]
    picture = artist.tab.findings.list.item(0).icon().pixmap(192, 192).toImage()
    assert (from_qimage(picture) == (0xFF, 0x2D, 0x92, 255)).all(axis=2).any()

    for tile, pixel in (("end", (31, 5)), ("empty", (0, 5)), ("end", (31, 5))):
        user.pick(artist.tab.findings.list, 0)
        assert artist.workspace.chosen == Placed(tile) and artist.canvas.marked == [pixel]
        assert artist.canvas.isVisible()
    artist.stroke((31, 6), keys=Qt.KeyboardModifier.AltModifier)
    artist.stroke((31, 5))
    assert not artist.canvas.marked and artist.finding_texts() == []


def test_smooth_art_is_filled_with_a_tolerance_and_recoloured_in_one_step(artist, user):
    workspace, page = artist.workspace, artist.tab.pixels
    user.press("fill")
    assert page.tolerance.isVisible() and page.editor.tolerance == 0
    workspace.open(Document(before := load_tileset("Bauhaus")))
    assert page.editor.tolerance == page.tolerance.value() > 0

    def choose(dialog):
        user.wait(lambda: dialog.inks)
        user.pick(dialog.old, dialog.inks.index(paper))
        dialog.text.setText("no colour")
        assert not dialog.use.isEnabled()
        dialog.text.setText("#00ff00")

    def count(tileset, colour):
        return sum((tile.images[0][..., :3] == colour).all(axis=2).sum() for tile in tileset.tiles)

    paper = tuple(before.by_name["paper"].images[0][0, 0, :3].tolist())
    user.press("replace_colour")
    artist.accept(ReplaceDialog, choose)
    assert count(workspace.draft, (0, 255, 0)) >= count(before, paper) > 0
    assert count(workspace.draft, paper) == 0
    user.press("undo")
    assert workspace.draft is before


def test_sheets_palettes_maps_and_folders_are_imported(artist, user, tmp_path):
    texstudio.save_tileset(from_template("Pipes", 16), tmp_path / "sheet.png", margin=1, spacing=2)
    user.drop(tmp_path / "sheet.png")

    def measure(dialog):
        for box, value in zip(dialog.numbers.values(), (16, 16, 1, 2), strict=True):
            box.setValue(value)

    artist.accept(SheetDialog, measure)
    assert artist.wait_for_preview().variants.pair_counts == (128, 128)
    (tmp_path / "p.hex").write_text("102030\n405060")
    user.drop(tmp_path / "p.hex")
    assert artist.tab.pixels.colours.swatches.count() == 2

    texstudio.tiles(from_template("Pipes", 16), size=(3, 1)).save(tmp_path / "map.tmx")
    user.answer_dialogs(tmp_path / "map.tmx")
    artist.do("learn")
    assert artist.wait_for_preview().variants.pair_counts in ((1, 0), (2, 0))
    artist.finding_texts()
    user.pick(artist.tab.findings.list, 1)
    assert artist.tab.rules.isVisible()

    user.answer_dialogs(tmp_path / "folder")
    artist.do("save_folder")
    user.settle()
    save_image(tmp_path / "folder/tiles/t0.png", random_image(1, (16, 16)))
    user.wait(lambda: "Reloaded t0.png" in artist.tab.notice.text)
    assert np.array_equal(artist.workspace.draft.tiles[0].images[0], random_image(1, (16, 16)))


@pytest.mark.slow
def test_a_shipped_set_is_tuned_as_a_copy(artist, user):
    artist.do("create_tab")
    names = [entry.name for entry in user.create.panel.sources.entries]
    user.pick(user.create.panel.sources, names.index("Lagoon"))
    user.press("edit_set")
    artist.wait_for_preview()
    assert (artist.workspace.draft.name, artist.workspace.document.path) == ("Lagoon copy", None)
    artist.finding_texts()
    before = artist.tab.findings.capacity.bits_per_tile
    user.press("tune")
    artist.accept(TuneDialog, lambda dialog: user.wait(lambda: dialog.outcome))
    artist.finding_texts()
    assert artist.tab.findings.capacity.bits_per_tile > before
    assert artist.workspace.document.to_undo.description == "tuning"
