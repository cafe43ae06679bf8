"""The oracle of a fill is the same drawing rendered in the new colour."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from texstudio.imaging.pixels import on_white
from texstudio.painter.filling import fill, starting_tolerance
from texstudio.painter.pixel_editor import LEFT_RIGHT, PixelEditor, Tool

CREAM, NAVY, RED = (245, 235, 210, 255), (20, 30, 60, 255), (220, 50, 30, 255)
GREEN, CLEAR = (10, 110, 40, 255), (0, 0, 0, 0)
EVERYWHERE = np.ones((48, 48), bool)


def ring(outside, inside, line=NAVY):
    image = Image.new("RGBA", (384, 384), outside)
    ImageDraw.Draw(image).ellipse((53, 53, 330, 330), inside, line, 29)
    return np.array(image.reduce(8))


def error(image, expected):
    alpha = np.abs(image[..., 3].astype(int) - expected[..., 3]).max()
    return max(alpha, np.abs(on_white(image).astype(int) - on_white(expected)).max())


@pytest.mark.parametrize(
    ("old", "new"), [(CREAM, GREEN), (RED, CREAM), (CLEAR, GREEN), (CREAM, CLEAR)]
)
def test_a_fill_with_a_tolerance_leaves_no_fringe_and_does_not_cross_a_line(old, new):
    exact, tolerant = (fill(ring(old, old), (0, 0), new, t, EVERYWHERE, False) for t in (0, 10))
    assert error(exact, ring(new, old)) > 100
    assert error(tolerant, ring(new, old)) <= 3


def test_the_tolerance_decides_whether_a_near_shade_is_filled():
    image = np.full((48, 48, 4), CREAM, np.uint8)
    image[:, 24:, :3] -= 20
    apart, joined = (fill(image, (0, 0), RED, t, EVERYWHERE, False) for t in (7, 8))
    assert (apart[:, :24] == RED).all() and np.array_equal(apart[:, 24:], image[:, 24:])
    assert (joined == RED).all()


def test_the_rim_stays_within_the_selection_and_follows_the_wrap():
    image, left = ring(CREAM, RED), EVERYWHERE & (np.arange(48) < 20)
    assert np.array_equal(fill(image, (0, 0), GREEN, 10, left, False)[:, 20:], image[:, 20:])
    split, expected = (np.roll(each, 7, axis=1) for each in (image, ring(CREAM, GREEN)))
    split, expected = (np.roll(each, 24, axis=0) for each in (split, expected))
    assert error(fill(split, (30, 0), GREEN, 10, EVERYWHERE, True), expected) <= 3


def test_a_mirrored_fill_mixes_the_rim_once():
    editor = PixelEditor(ring(CREAM, RED))
    editor.tool, editor.tolerance, editor.colour = Tool.FILL, 10, GREEN
    editor.mirrors = {LEFT_RIGHT}
    editor.press((0, 0))
    assert error(editor.image, ring(GREEN, RED)) <= 3


def test_only_smooth_art_starts_with_a_tolerance():
    pixel_art = ring(CREAM, RED)[::8, ::8].repeat(8, axis=0).repeat(8, axis=1)
    assert starting_tolerance(ring(CREAM, RED)) > starting_tolerance(pixel_art) == 0
