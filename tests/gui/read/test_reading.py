import threading

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage

import texstudio
from tests.footage import PLACE, Camera, blank, plug_in, showing, write_video
from tests.output.placed_images import draw_image
from tests.support import shipped_tileset
from texstudio.engines.tasks import Frame
from texstudio.gui.pictures import to_qimage
from texstudio.gui.read import screen_selector
from texstudio.gui.read.card_content import OUTLINE_COLOUR
from texstudio.output.pdf import pdf_canvas
from texstudio.reading.decode import Decoder, Reading
from texstudio.reading.live import LiveReader, LiveState


@pytest.fixture
def reader(user):
    user.window.commands["read_tab"].trigger()
    return user


@pytest.fixture
def stuck(monkeypatch):
    """The live reader gets half way with its first frame, and never ends its second."""

    def read_video_frame(self, frame):
        while hasattr(self, "has_seen"):
            threading.Event().wait(0.005)
            yield Frame("Looking")
        self.has_seen = True
        return LiveState(Reading("none", reason="Come <b>closer</b>."), PLACE, 0.5)

    monkeypatch.setattr(LiveReader, "read_video_frame", read_video_frame)


def test_a_card_shows_its_message_while_the_search_goes_on(reader, tmp_path, monkeypatch):
    canvas = pdf_canvas("Three", (60, 60))
    for message in "abc":
        draw_image(
            canvas, texstudio.tiles(shipped_tileset(), message=message, seed=1).image, 10, 10, 40
        )
        canvas.showPage()
    read, permits = Decoder.read, threading.Semaphore(1)

    def gated(*arguments, **options):
        while not permits.acquire(timeout=0.005):
            yield Frame("Waiting")
        return (yield from read(*arguments, **options))

    def messages():
        return [card.message.toPlainText() for card in reader.read.cards]

    monkeypatch.setattr(Decoder, "read", gated)
    reader.read.read([("sheet", canvas.getpdfdata()), ("next", blank())])
    reader.wait(lambda: messages() == ["a", ""])
    permits.release()
    reader.wait(lambda: messages() == ["a", "b", ""])
    assert "on page 2" in reader.read.cards[1].verdict.text()
    reader.press("stop_reading")
    assert messages() == ["a", "b", ""] and reader.read.cards[2].verdict.text() == "Stopped."
    reader.settle()
    permits.release()
    reader.click(reader.read.cards[2].buttons["Try again"])
    reader.settle()
    assert reader.read.cards[2].reading.status == "none"


def test_dropped_videos_leave_ordinary_cards(reader, tmp_path):
    write_video(tmp_path / "a.mp4", [blank(), showing("film")])
    write_video(tmp_path / "b.mp4", [blank()])
    reader.drop(tmp_path)
    film, empty = reader.read.cards
    assert film.message.toPlainText() == "film" and not film.viewfinder.isVisible()
    assert empty.reading.status == "none" and empty.buttons["Mark the corners…"].isHidden()


def test_a_video_shows_the_outline_the_ring_and_the_hint(reader, tmp_path, stuck):
    reader.window.take([write_video(tmp_path / "a.mp4", [blank()] * 2)])
    reader.wait(lambda: reader.read.cards and reader.read.cards[0].viewfinder.state)
    (card,) = reader.read.cards
    assert card.verdict.text() == "Come <b>closer</b>."
    drawn = card.viewfinder.grab().toImage().scaled(card.viewfinder.size())
    on_outline, ring_right, ring_left = (320, 36), (620, 316), (572, 316)
    lit = [
        drawn.pixelColor(*at).name() == OUTLINE_COLOUR for at in (on_outline, ring_right, ring_left)
    ]
    assert lit == [True, True, False]


def test_a_camera_leaves_a_card_and_is_released(reader, monkeypatch):
    camera = Camera(blank())
    plug_in(monkeypatch, camera)
    reader.press("camera")
    (card,) = reader.read.cards
    reader.wait(lambda: card.viewfinder.state)
    assert card.viewfinder.isVisible() and not reader.read.watcher.chooser.isVisible()
    camera.scene = showing("live")
    reader.settle()
    assert card.message.toPlainText() == "live" and not card.viewfinder.isVisible()
    assert camera.released.is_set()
    reader.window.commands["create_tab"].trigger()
    assert reader.read.cards == [card]


@pytest.mark.parametrize("ending", ["escape", "another tab", "close"])
def test_the_preview_outruns_the_reader_until_it_is_ended(reader, monkeypatch, stuck, ending):
    camera = Camera(blank())
    plug_in(monkeypatch, camera)
    reader.press("camera")
    finder = reader.read.cards[0].viewfinder
    reader.wait(lambda: finder.state)
    for level in (10, 20):
        camera.scene = blank(level)
        reader.wait(lambda level=level: finder.preview.picture.pixelColor(0, 0).red() == level)
    if ending == "escape":
        reader.window.activateWindow()
        reader.wait(reader.window.isActiveWindow)
        reader.bot.keyClick(reader.window, Qt.Key.Key_Escape)
    else:
        reader.window.commands["quit" if ending == "close" else "create_tab"].trigger()
    assert reader.read.cards == []
    reader.settle()
    assert camera.released.is_set()


def test_another_camera_can_be_chosen_and_is_remembered(reader, monkeypatch):
    broken, good = Camera(None), Camera(showing("second"))
    plug_in(monkeypatch, broken, good)
    reader.press("camera")
    reader.settle()
    (card,) = reader.read.cards
    assert "gives no pictures" in card.verdict.text()
    assert reader.read.watcher.chooser.isVisible()
    reader.bot.keyClick(reader.read.watcher.chooser, Qt.Key.Key_Down)
    reader.settle()
    reader.press("camera")
    reader.settle()
    assert [card.reading.text for card in reader.read.cards] == ["second"] * 2


def test_no_camera_is_said_plainly_and_can_be_tried_again(reader, monkeypatch):
    plug_in(monkeypatch)
    reader.press("camera")
    reader.settle()
    assert reader.read.cards[0].reading.status == "error"
    plug_in(monkeypatch, Camera(showing("now")))
    reader.click(reader.read.cards[0].buttons["Try again"])
    reader.settle()
    assert [card.reading.text for card in reader.read.cards] == ["now"]


def test_the_screen_is_read_where_the_frame_is_put_down(reader, monkeypatch):
    regions = []

    def grab(region):
        regions.append(region)
        return to_qimage(showing("screen"))

    monkeypatch.setattr(screen_selector, "grab", grab)
    reader.press("screen")
    frame, left = reader.read.watcher.selector, Qt.MouseButton.LeftButton
    before, corner = frame.region, frame.rect().bottomRight() - QPoint(2, 2)
    assert not frame.mask().contains(frame.rect().center())
    reader.bot.mousePress(frame, left, pos=corner)
    reader.bot.mouseMove(frame, corner + QPoint(60, 40))
    reader.bot.mouseRelease(frame, left, pos=corner + QPoint(60, 40))
    reader.bot.keyClick(frame, Qt.Key.Key_Right)
    reader.settle()
    assert regions[-1] == before.adjusted(16, 0, 76, 40)
    assert reader.read.cards[0].reading.text == "screen" and reader.read.watcher.selector is None


def test_closing_the_frame_stops_reading(reader, monkeypatch):
    monkeypatch.setattr(screen_selector, "grab", lambda _: QImage(1, 1, QImage.Format.Format_RGB32))
    reader.press("screen")
    reader.bot.keyClick(reader.read.watcher.selector, Qt.Key.Key_Escape)
    reader.settle()
    assert reader.read.cards == [] and reader.read.watcher.selector is None


def test_wayland_refuses_the_screen_in_plain_words(reader, monkeypatch):
    monkeypatch.setenv("XDG_SESSION_TYPE", "wayland")
    reader.press("screen")
    assert "Take a screenshot" in reader.read.cards[0].verdict.text()
    assert reader.read.watcher.selector is None
