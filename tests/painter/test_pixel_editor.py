import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import random_image
from texstudio import InputError
from texstudio.imaging.palette import read_palette
from texstudio.painter.pixel_editor import LEFT_RIGHT, TOP_BOTTOM, PixelEditor, Tool

INK = (255, 0, 0, 255)
POINTS = st.tuples(st.integers(0, 15), st.integers(0, 15))


def make_editor(image=None, **settings):
    made = PixelEditor(np.full((16, 16, 4), 255, np.uint8) if image is None else image)
    vars(made).update({"colour": INK} | settings)
    return made


def stroke(editor, *points, shift=False, **options):
    editor.press(points[0], shift=shift, **options)
    for point in points[1:]:
        editor.drag(point, shift=shift)
    editor.release()
    return (editor.image == INK).all(axis=2)


def points_of(mask):
    return {(int(x), int(y)) for y, x in np.argwhere(mask)}


@given(st.lists(POINTS, min_size=1, max_size=5), st.integers(1, 4))
def test_a_stroke_has_no_gaps(points, brush):
    inked = stroke(make_editor(brush=brush), *points)
    assert set(points) <= points_of(inked)
    assert cv2.connectedComponents(inked.astype(np.uint8))[0] == 2


@given(st.sampled_from(list(Tool)[:7]), POINTS, POINTS, st.integers(-1, 1), st.integers(-1, 1))
def test_a_tool_does_the_same_in_any_repeat_of_the_tile(tool, a, b, across, down):
    moved = [(x + 16 * across, y + 16 * down) for x, y in (a, b)]
    first, second = (
        stroke(make_editor(tool=tool, wrap=True, brush=3), *p) for p in ((a, b), moved)
    )
    assert np.array_equal(first, second)


def test_a_stroke_across_a_corner_wraps_or_is_cut_off():
    assert points_of(stroke(make_editor(wrap=True), (14, 14), (17, 17))) == {
        (14, 14),
        (15, 15),
        (0, 0),
        (1, 1),
    }
    assert points_of(stroke(make_editor(), (14, 14), (17, 17))) == {(14, 14), (15, 15)}
    outside = make_editor()
    assert not stroke(outside, (20, 3)).any() and not outside.stroke_hit


@pytest.mark.parametrize(("wrap", "pixels"), [(True, 15 * 15), (False, 8 * 8)])
def test_a_fill_crosses_the_edges_only_in_the_repeat(wrap, pixels):
    crossed = np.full((16, 16, 4), 255, np.uint8)
    crossed[8, :, :3] = crossed[:, 8, :3] = 0
    assert stroke(make_editor(crossed, tool=Tool.FILL, wrap=wrap), (0, 0)).sum() == pixels


def test_shapes_follow_the_pointer_and_leave_no_trail():
    assert stroke(make_editor(tool=Tool.RECTANGLE), (9, 9), (0, 0), (6, 5)).sum() == 14
    assert (
        stroke(make_editor(tool=Tool.RECTANGLE, filled=True), (2, 2), (5, 3), shift=True).sum()
        == 16
    )
    assert points_of(stroke(make_editor(tool=Tool.LINE), (1, 1), (4, 2), shift=True)) == {
        (k, 1) for k in range(1, 5)
    }
    ring = stroke(make_editor(tool=Tool.ELLIPSE), (2, 4), (13, 11))
    assert (
        np.array_equal(ring, ring[::-1, ::-1]) and ring[7, 2] and not ring[7, 7] and not ring[4, 2]
    )


def test_mirrors_and_the_right_button():
    mirrored = make_editor(mirrors={LEFT_RIGHT, TOP_BOTTOM})
    assert points_of(stroke(mirrored, (1, 2))) == {(1, 2), (14, 2), (1, 13), (14, 13)}
    assert not stroke(mirrored, (14, 13), erase=True).any()
    assert (mirrored.image[..., 3] == 0).sum() == 4


def test_a_selection_limits_paint_and_floats_until_it_is_dropped():
    image = random_image(1, (16, 16))
    moving = make_editor(image, tool=Tool.SELECT)
    stroke(moving, (1, 1), (3, 2))
    stroke(moving, (2, 2), (7, 7))
    stroke(moving, (7, 7), (12, 12))
    expected = image.copy()
    expected[11:13, 11:14], expected[1:3, 1:4] = image[1:3, 1:4], 0
    assert np.array_equal(moving.image, expected)
    moving.tool = Tool.PENCIL
    assert stroke(moving, (0, 11), (15, 11)).sum() == 3


def test_copy_paste_move_and_cancel():
    image = random_image(1, (16, 16))
    target = make_editor(tool=Tool.MOVE, wrap=True)
    target.paste(make_editor(image).copy())
    target.cancel()
    stroke(target, (0, 0), (3, -2))
    assert np.array_equal(target.image, np.roll(image, (-2, 3), axis=(0, 1)))
    before = target.image
    target.press((0, 0))
    target.drag((5, 5))
    target.cancel()
    assert target.image is before


@pytest.mark.parametrize(
    "data",
    [
        "GIMP Palette\nName: Été\nColumns: 2\n#\n255   0   0\tRed\n 0 16 255\n".encode("cp1252"),
        "GIMP Palette\r\nChannels: RGBA\r\n255 0 0 255 a\r\n0 16 255 255 b".encode("utf-16"),
        b"GIMP Palette\rChannels: RGBA\r255 0 0 255\r0 16 255 255\r255 0 0 255",
        b"\xef\xbb\xbfFF0000\r\n\r\n #0010ff \r\n",
    ],
)
def test_palettes_load_as_editors_save_them(tmp_path, data):
    (tmp_path / "p.gpl").write_bytes(data)
    assert read_palette(tmp_path / "p.gpl") == (INK, (0, 16, 255, 255))


@pytest.mark.parametrize(
    ("text", "words"),
    [("GIMP Palette\n1 2 300", "line 2"), ("ff0000\nred", "line 2: 'red'"), ("", "0 colours")],
)
def test_a_bad_palette_is_refused_by_its_line(tmp_path, text, words):
    (tmp_path / "p.hex").write_text(text)
    with pytest.raises(InputError, match=words):
        read_palette(tmp_path / "p.hex")
