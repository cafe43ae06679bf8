"""Drawings in a colourway."""

import numpy as np
import pytest

from texstudio.imaging.recolouring import Recolouring
from texstudio.output.raster import render_drawing
from texstudio.vector.drawing import Drawing, Fill, Picture, rectangle_path
from texstudio.vector.flat_colours import MAX_FLAT_COLOURS, recolour_drawing

BLACK, GREY, WHITE = (0, 0, 0), (128, 128, 128), (255, 255, 255)
WINE, GOLD, CREAM = (91, 26, 46), (201, 162, 75), (246, 239, 224)
BRAND = Recolouring(((BLACK, WINE), (GREY, GOLD), (WHITE, CREAM)))


def band(left, width, colour, opacity=1.0):
    return Fill(rectangle_path((left, 0, width, 4)), colour, opacity)


def columns(drawing):
    """The colour of each quarter, or None where nothing is drawn."""
    row = render_drawing(drawing, (32, 32))[16, 4::8].tolist()
    return [tuple(each[:3]) if each[3:] != [0] else None for each in row]


def test_a_shadow_becomes_opaque_ink_or_goes():
    layers = band(0, 4, WHITE), band(2, 2, BLACK), band(1, 2, BLACK, 0.5), band(0, 1, BLACK, 0.05)
    flat = recolour_drawing(Drawing((4, 4), layers), BRAND)
    assert {each.opacity for each in flat.layers} == {1}
    assert columns(flat) == [CREAM, GOLD, WINE, WINE]


def test_a_translucent_shape_on_nothing_stays_translucent():
    flat = recolour_drawing(Drawing((4, 4), (band(0, 2, WHITE), band(1, 2, BLACK, 0.5))), BRAND)
    assert [(each.colour, each.opacity) for each in flat.layers] == [
        (CREAM, 1),
        (GOLD, 1),
        (WINE, 0.5),
    ]


@pytest.mark.parametrize("sharp", [False, True])
@pytest.mark.parametrize("last", [255, 0])
def test_a_picture_is_traced_in_the_colours(sharp, last):
    row = np.array([(10, 10, 10, 255), (*GREY, 255), (*WHITE, 255), (*BLACK, last)], np.uint8)
    picture = Picture(np.tile(row.repeat(8, axis=0), (32, 1, 1)), (0, 0, 4, 4), sharp)
    flat = recolour_drawing(Drawing((4, 4), (picture,)), BRAND)
    assert flat.is_vector and columns(flat) == [WINE, GOLD, CREAM, WINE if last else None]


def test_a_colourway_of_many_colours_keeps_shading():
    inks = [(30 * k, 0, 0) for k in range(MAX_FLAT_COLOURS + 1)]
    bluer = Recolouring(tuple((ink, (ink[0], 0, 99)) for ink in inks))
    (veil,) = recolour_drawing(Drawing((4, 4), (band(0, 4, (45, 0, 0), 0.5),)), bluer).layers
    assert (veil.colour, veil.opacity) == ((45, 0, 99), 0.5)
