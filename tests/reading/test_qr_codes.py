from contextlib import closing

import numpy as np
import pytest
import segno
from PIL import Image

import texstudio
from tests import footage
from tests.support import LINK
from texstudio.engines.tasks import Frame, finish
from texstudio.reading.decode import Decoder
from texstudio.reading.live import LiveReader
from texstudio.reading.video_frames import read_video_frames


def code(content=LINK, scale=6, **options):
    modules = np.array(list(segno.make_qr(content, **options).matrix_iter(scale=scale)))
    return np.dstack([np.uint8(255 - 255 * modules)] * 3)


def sheet(*pictures, size=(1100, 700)):
    page, left = np.full((*size[::-1], 3), 255, np.uint8), 30
    for each in pictures:
        page[60 : 60 + len(each), left : left + each.shape[1]] = each
        left += each.shape[1] + 30
    return page


@pytest.fixture(scope="module")
def hidden():
    image = texstudio.tiles("Lagoon", message="hidden", seed=1).image
    return np.asarray(Image.fromarray(image).resize((520, 520), Image.Resampling.LANCZOS))


def test_a_code_is_located_with_its_quiet_zone():
    reading = texstudio.decode(sheet(np.rot90(picture := code())))
    assert (reading.status, reading.engine, reading.text) == ("ok", "qr", LINK)
    assert np.allclose(reading.corners[0], (30, 60 + len(picture)), atol=3)


def test_other_encodings_and_bytes_are_read():
    assert texstudio.decode(code("Grüße", encoding="latin-1")).text == "Grüße"
    for data in (bytes(range(20)) + b"\xff", b"no controls under 32 \x85\x90\xff\xfd\x80"):
        assert texstudio.decode(code(data)).data == data


def test_a_small_code_in_a_large_photo_is_read():
    assert texstudio.decode(sheet(code(scale=3), size=(4000, 3000))).text == LINK


def test_a_hidden_message_comes_before_any_code(hidden):
    page, found = sheet(code(), hidden, code("second", 4)), []
    reading = texstudio.decode(page, found=found.append)
    assert [each.text for each in (reading, *reading.others)] == ["hidden", LINK, "second"]
    assert [each.text for each in found] == ["hidden", LINK, "second"]
    first = texstudio.decode(page, first=True)
    assert (first.text, first.others) == ("hidden", ())


def test_marked_corners_choose_among_codes():
    corners = [(250, 40), (480, 40), (480, 260), (250, 260)]
    reading = texstudio.decode(sheet(code(), code("second")), corners=corners)
    assert (reading.text, reading.others) == ("second", ())


@pytest.mark.parametrize("first", [False, True])
def test_a_later_pages_hidden_message_comes_first(hidden, tmp_path, first):
    pages = [Image.fromarray(sheet(each)) for each in (code(), hidden)]
    pages[0].save(tmp_path / "two.pdf", save_all=True, append_images=pages[1:], resolution=200)
    reading = texstudio.decode(tmp_path / "two.pdf", first=first)
    assert (reading.text, reading.page) == ("hidden", 2)
    assert [each.text for each in reading.others] == [LINK] * (not first)


def test_a_camera_gives_a_code_soon_and_a_video_only_if_it_has_nothing_hidden(hidden, tmp_path):
    states = []
    frames = (sheet(code()) for _ in range(100))
    reading = finish(read_video_frames(Decoder(), frames, on_state=states.append))
    assert reading.text == LINK and len(states) < 20
    footage.write_video(tmp_path / "code.mp4", [sheet(code())] * 3)
    assert texstudio.decode(tmp_path / "code.mp4").text == LINK
    footage.write_video(tmp_path / "both.mp4", [sheet(code())] * 20 + [sheet(hidden)] * 10)
    assert texstudio.decode(tmp_path / "both.mp4").text == "hidden"


class Endless:
    """A reader that notes the scene that it is given, and never ends its search."""

    def tracker(self):
        return None

    def read(self, scene):
        self.scene, self.was_prepared = scene, "regions" in vars(scene)
        while True:
            yield Frame("Searching")


def endless_decoder():
    decoder = Decoder.for_source("qr", None)
    decoder.readers = [Endless()]
    return decoder, decoder.readers[0]


def test_the_search_around_a_code_learns_that_the_view_has_moved():
    decoder, reader = endless_decoder()
    live, page = LiveReader(decoder), sheet(code())
    finish(live.read_video_frame(page))
    assert not reader.scene.moved and reader.scene.image.min() == 255
    finish(live.read_video_frame(page - 5 * (page > 0).astype(np.uint8)))
    assert reader.scene.moved


def test_the_scene_around_a_code_is_prepared_while_the_image_is_opened():
    decoder, reader = endless_decoder()
    with closing(decoder.read(sheet(code()))) as task:
        next(frame for frame in task if frame.stage == "Searching")
    assert reader.was_prepared and reader.scene.image.min() == 255


def test_the_stress_test_takes_a_qr_texture(mildest_degradations):
    report = texstudio.stress(texstudio.tiles("Bracken", qr=LINK, seed=1).image, trials=1)
    assert report.rates["JPEG"] == (1,) and report.smallest_print_mm
    assert "More safety" in report.verdict
