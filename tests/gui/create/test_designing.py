import zipfile

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QApplication

import texstudio
from tests.support import BRAND_COLOURS, logo_file
from texstudio.designs.elements import ClearArea, Logo, Stroke
from texstudio.designs.page import PageSetup
from texstudio.gui import dialogs
from texstudio.gui.create.colourway_dialog import ColourwayDialog

RIGHT = Qt.MouseButton.RightButton


@pytest.fixture
def on_page(user):
    user.create.state.update(page=PageSetup((100, 100), 3, 10))
    user.finished()
    return user


def pick_set(user, name):
    sources = user.create.panel.sources
    user.pick(sources, [entry.name for entry in sources.entries].index(name))
    return user.finished()


def command(user, name):
    user.window.commands[name].trigger()
    user.settle()


def test_the_page_decides_the_grid_and_shows_its_lines(on_page):
    user, panel = on_page, on_page.create.page
    assert not user.create.panel.fields["size"].isEnabled()
    user.type(panel.sides[1], "50")
    made = user.finished()
    assert made.size == (12, 7)
    assert made.view.trim == pytest.approx((3 / 106, 3 / 56, 100 / 106, 50 / 56))
    assert made.display.width() / made.display.height() == pytest.approx(106 / 56, rel=0.01)
    user.choose(panel.unit, "in")
    assert panel.sides[0].value() == 3.937 and user.create.state.page.trim_mm == (100, 50)
    user.choose(panel.preset, "None")
    assert user.finished().size == (24, 24) and user.create.panel.fields["size"].isEnabled()


def test_tiles_too_large_for_the_message_offer_smaller_ones(on_page):
    user = on_page
    user.bot.keyClicks(user.create.message.text, "A message of some length")
    user.wait(lambda: "Tiles of about" in user.viewer.notice.text)
    user.click(user.viewer.notice.button)
    assert user.finished().message and user.create.page.tile.text() == "Auto"


def test_areas_are_drawn_moved_scaled_removed_and_undone(on_page):
    user, state = on_page, on_page.create.state
    user.press("clear_rectangle")
    user.drag((0.1, 0.1), (0.3, 0.3), (0.4, 0.3))
    drawn = user.finished().design.elements
    assert drawn == (ClearArea("rectangle", drawn[0].box),)
    assert drawn[0].box == pytest.approx((0.1, 0.1, 0.3, 0.2), abs=0.01)
    user.drag((0.2, 0.2), (0.3, 0.6))
    user.finished()
    user.drag((0.5, 0.7), (0.8, 0.9))
    made = user.finished()
    assert state.elements[0].box == pytest.approx((0.2, 0.5, 0.6, 0.4), abs=0.015)
    middle = made.result.image[len(made.result.image) * 7 // 12 :][:150, 250:500]
    assert (middle == middle[0, 0]).all()

    user.press("clear_brush")
    user.drag((0.1, 0.1), (0.5, 0.2), (0.9, 0.1))
    assert isinstance(user.finished().design.elements[1], Stroke)
    user.press("arrange")
    user.drag((0.5, 0.7))
    user.bot.keyClick(user.viewer.canvas, Qt.Key.Key_Delete)
    assert len(user.finished().design.elements) == 1
    for _ in range(4):
        user.press("undo")
    assert user.finished().design.elements == drawn
    user.press("redo")
    assert state.elements[0].box == pytest.approx((0.2, 0.5, 0.3, 0.2), abs=0.015)


def test_a_dropped_logo_is_placed_and_a_dropped_texture_is_read(on_page, tmp_path):
    user, canvas = on_page, on_page.viewer.canvas
    user.drop(logo_file(tmp_path), on=canvas, at=user.on_artboard((0.3, 0.47)))
    (logo,) = user.finished().design.elements
    left, top, width, height = logo.box
    assert isinstance(logo, Logo)
    assert (left + width / 2, top + height / 2) == pytest.approx((0.3, 0.5), abs=0.01)
    texstudio.tiles("Ribbons", message="hi").save(tmp_path / "t.png")
    user.drop(tmp_path / "t.png", on=canvas, at=user.on_artboard((0.9, 0.9)))
    assert user.read.cards[0].reading.text == "hi" and user.create.state.elements == (logo,)


def test_painted_pins_belong_to_their_tileset_and_keep_their_place(on_page):
    user, tools = on_page, on_page.viewer.tools

    def pins():
        return [tuple(each) for each in user.finished().result.recipe.settings["pins"]]

    pick_set(user, "Ribbons")
    user.press("pin")
    user.wait(tools.tiles.count)
    user.choose(tools.tiles, "flower")
    user.drag((0.15, 0.15), (0.35, 0.15))
    assert len(user.create.state.pins) == 3
    user.drag((0.25, 0.15), button=RIGHT)
    assert pins() == [(2, 2, "flower 0"), (4, 2, "flower 0")]
    pick_set(user, "Lagoon")
    assert pins() == []
    pick_set(user, "Ribbons")
    user.type(user.create.page.tile, "4")
    assert pins() == [(4, 4, "flower 0"), (9, 4, "flower 0")]


def test_a_design_keeps_its_message_only_when_asked(on_page, tmp_path):
    user, path = on_page, tmp_path / "a&b.design"
    user.type(user.create.page.tile, "4")
    user.bot.keyClicks(user.create.message.text, "secret")
    user.bot.keyClicks(user.create.message.password, "sesame")
    user.finished()
    user.answer_dialogs(path)
    command(user, "save_design")
    assert texstudio.load_design(path).message is None
    assert user.window.windowTitle().startswith("a&b - ")
    command(user, "keep_message")
    assert "*" in user.window.windowTitle()
    command(user, "save_design")
    with zipfile.ZipFile(path) as archive:
        assert not any(b"sesame" in archive.read(name) for name in archive.namelist())

    user.launch()
    assert user.asked_to_save == []
    user.drop(path)
    user.wait(lambda: "had a password" in user.viewer.notice.text)
    user.bot.keyClicks(user.create.message.password, "sesame")
    made = user.finished()
    assert (made.message.data, made.design.page) == (b"secret", PageSetup((100, 100), 3, 4))
    assert not user.create.files.modified


def test_closing_asks_about_a_design_and_can_be_cancelled(on_page, tmp_path):
    user = on_page
    user.answer_to_save = None
    assert not user.window.close() and user.asked_to_save == ["Untitled"]
    user.answer_to_save = True
    user.answer_dialogs(tmp_path / "a.design")
    assert user.window.close()
    assert texstudio.load_design(tmp_path / "a.design").page.tile_width_mm == 10


def test_a_design_is_recovered_after_a_crash(on_page, home):
    user = on_page
    user.press("clear_ellipse")
    user.drag((0.2, 0.2), (0.6, 0.6))
    design = user.finished().design
    user.wait(lambda: any(texstudio.load_design(p).elements for p in home.rglob("[!.]*.design")))
    (copy,) = home.rglob("*.design")
    saved = copy.read_bytes()
    user.close()
    assert not copy.exists()
    copy.write_bytes(saved)
    user.launch()
    user.wait(lambda: user.create.creation and user.create.creation.design.page)
    assert user.create.state.elements == design.elements and user.create.files.modified


def test_a_starred_result_is_never_pushed_out(user, monkeypatch):
    monkeypatch.setattr("texstudio.gui.create.recent_results._MAX_RESULTS", 2)
    starred, recent = user.finished(), user.create.recent
    user.press("star")
    for name in ("Ribbons", "Lagoon", "Chipset"):
        pick_set(user, name)
    assert recent.count() == 3
    user.pick(recent, 2)
    assert user.create.creation is starred and user.window.commands["star"].isChecked()


def test_the_save_key_belongs_to_the_tab_in_view(user):
    def owners():
        keys = {name: each.shortcut().toString() for name, each in user.window.commands.items()}
        return [name for name, key in keys.items() if key == "Ctrl+S"]

    assert owners() == ["save_design"]
    command(user, "paint_tab")
    assert owners() == ["save_set"]


def test_a_colourway_outlives_a_later_save_in_the_painter(user):
    user.window.tabs.setCurrentWidget(painter := user.window.paint_tab)
    user.press("use_set")
    user.wait(lambda: user.create.panel.sources.current.name == painter.workspace.draft.name)
    user.finished()
    user.click(user.create.panel.fields["colourway"].button)
    dialog = user.window.findChild(ColourwayDialog)
    user.type(dialog.colours, ", ".join(BRAND_COLOURS))
    user.click(dialog.use)
    user.wait(lambda: user.create.creation and user.create.creation.parameters.colourway)
    assert not painter.workspace.document.modified
    command(user, "paint_tab")
    user.press("duplicate_tile")
    command(user, "save_set")
    stored = texstudio.load_tileset(painter.workspace.document.path)
    assert len(stored.tiles) == len(painter.workspace.draft.tiles) and "Brand" in stored.colourways


def test_a_length_is_typed_over_with_a_point_or_a_comma(on_page):
    user, panel = on_page, on_page.create.page
    for text, width in (("8,5", 8.5), ("12.25", 12.25), ("", None)):
        user.type(panel.tile, text)
        if not text:
            panel.tile.lineEdit().clear()
            user.bot.keyClick(panel.tile, Qt.Key.Key_Return)
        assert user.create.state.page.tile_width_mm == width


def test_the_focus_falling_on_the_recent_results_chooses_none(on_page):
    user, recent = on_page, on_page.create.recent
    user.create.state.update(page=None)
    QApplication.sendEvent(recent, QFocusEvent(QEvent.Type.FocusIn, Qt.FocusReason.TabFocusReason))
    assert user.finished().design.page is None


def test_undoing_the_choice_of_a_qr_code_gives_the_message_back(user):
    user.bot.keyClicks(user.create.message.text, "hello")
    user.finished()
    user.click(user.create.message.audience.anyone)
    user.wait(user.window.commands["undo"].isEnabled)
    user.press("undo")
    assert user.finished().message.data == b"hello"


def test_files_of_inks_are_replaced_only_after_asking(on_page, tmp_path, monkeypatch):
    user, asked = on_page, []
    monkeypatch.setattr(dialogs, "confirm", lambda _, question, *__: asked.append(question))
    user.create.press.inks.setChecked(True)
    user.export(tmp_path / "a[1].pdf")
    first = min(tmp_path.glob("*.pdf"))
    first.write_bytes(b"mine")
    user.export(tmp_path / "a[1].pdf")
    assert len(asked) == 1 and first.name in asked[0] and first.read_bytes() == b"mine"
