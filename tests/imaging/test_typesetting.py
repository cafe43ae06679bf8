import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ImageFont

from texstudio.imaging import fonts, lettering
from texstudio.imaging.lettering import draw_lettering
from texstudio.imaging.typesetting import elide, rasterise, set_line

pytestmark = pytest.mark.skipif(
    not all(fonts.find_font(each, False) for each in "שم你테न"),
    reason="needs fonts-noto-core and fonts-noto-cjk",
)


def left_to_right(line):
    return [characters for characters, _ in line.clusters()]


def shapes(text):
    return [glyph.number for glyph in set_line(text).glyphs]


def forget_fonts():
    for cached in (fonts.find_font, fonts._installed_files, fonts._ranked_fonts):
        cached.cache_clear()


@pytest.fixture
def font_folder(tmp_path, monkeypatch):
    """The only folder of fonts on the computer."""
    monkeypatch.setattr(fonts, "font_folders", lambda: [tmp_path, tmp_path / "absent"])
    forget_fonts()
    yield tmp_path
    forget_fonts()


@pytest.fixture
def without_fribidi(monkeypatch):
    monkeypatch.setattr(ImageFont.core, "HAVE_RAQM", False)
    draw_lettering.cache_clear()
    yield
    draw_lettering.cache_clear()


@pytest.mark.parametrize(
    ("text", "pieces"),
    [
        ("אבג 12", ["12 ", "ג", "ב", "א"]),
        ("ab אב 12 cd", ["ab 12 ", "ב", "א", " cd"]),
        ("אב (cd) 5", ["5 )cd( ", "ב", "א"]),  # the brackets are a pair, and are drawn mirrored
        ("بت ٣٤!", ["!", "٣", "٤", " ", "ت", "ب"]),
        ("你好 אב", ["你好 ", "ב", "א"]),
    ],
)
def test_mixed_directions_are_put_in_visual_order(text, pieces):
    assert "".join(left_to_right(set_line(text))) == "".join(pieces)


def test_brackets_are_mirrored_from_right_to_left():
    assert shapes("א(ב")[1] == shapes(")")[0] != shapes("(")[0]


def test_arabic_letters_join_unless_told_not_to():
    final, medial, initial = shapes("ببب")
    assert len({final, medial, initial, *shapes("ب")}) == 4
    assert shapes("ب\u200cب")[0] == shapes("ب")[0]


def test_each_script_finds_a_font():
    line = set_line("Hi שלום مرحبا 你好 테이블 नमस्ते")
    assert not line.missing and len({glyph.font for glyph in line.glyphs}) >= 3


def test_han_takes_its_japanese_form_beside_kana():
    assert shapes("直す")[0] != shapes("直们")[0]


def test_a_character_without_a_font_is_named_and_not_drawn():
    line = set_line("a\U0010fff0\u200fb")
    assert line.missing == "\U0010fff0" and line.width == pytest.approx(set_line("ab").width)


def test_latin_needs_no_installed_font_and_damaged_ones_are_passed_over(font_folder):
    (font_folder / "arial.ttf").write_bytes(b"\0\1\0\0" + bytes(range(200)))
    (font_folder / "empty.otf").touch()
    (font_folder / "gone.ttc").symlink_to("nowhere")
    line = set_line("Café ש")
    assert line.missing == "ש" and "".join(left_to_right(line)).startswith("Café")


def test_elision_keeps_the_start_and_ends_where_the_line_does():
    line = elide("אבג דהו " * 9, 8)
    assert line.elided and 5 < line.width <= 8 and line.text.endswith(("אבג…", "דהו…"))
    assert left_to_right(line)[0] == "…"
    assert not elide("אבג", 8).elided


def test_elision_leaves_marks_on_their_letters():
    pointed = "\u05e9\u05b8\u05c1"
    for width in np.linspace(2, 5, 12):
        assert elide(pointed * 30, width).text.replace(pointed, "") == "…"


@given(st.text(st.sampled_from("aאب你1٣ ([)]\u064e\u200d\u200f\u202b\u202c\u2067\u2069,:")))
def test_any_text_is_elided_to_fit(text):
    line = elide(text, 4)
    assert line.width <= 4 and not line.missing


def test_lettering_is_shaped_without_fribidi(without_fribidi):
    text = "مرحبا 12"
    ink = rasterise([set_line(text, bold=True)], lettering.EM_PIXELS, 1)
    assert np.array_equal(255 - draw_lettering(text)[36:-36, 36:-36, 0], ink)
    low, high = np.array_split(rasterise([set_line("L")], 40, 1)[::-1], 2)
    assert low.sum() > high.sum(), "the right way up"


def test_lettering_mixes_fonts_and_stays_within_bounds():
    picture = draw_lettering("שלום 你好 مرحبا" * 3 + "\nनमस्ते")
    assert picture.min() == 0 and picture[0].min() == 255 and max(picture.shape) < 2200


@pytest.mark.parametrize("text", ["Koi", "Crème brûlée, and a line that wraps", "Ελλάδα"])
def test_european_lettering_is_left_to_pillow(text, without_fribidi, monkeypatch):
    monkeypatch.delattr(lettering, "_typeset")
    assert draw_lettering(text).min() == 0
