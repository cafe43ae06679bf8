import numpy as np
import pytest
import segno

from tests.support import LINK
from texstudio.engines.qr.beads import with_beads
from texstudio.engines.qr.inks import Inks, inks_of
from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.margins import margins, plane_of, sharp_margins
from texstudio.engines.qr.markers import draw_markers
from texstudio.engines.qr.proof import passes_proof
from texstudio.engines.qr.retouch import retouched_share
from texstudio.engines.tasks import finish
from texstudio.message.qr import Symbol, smallest_symbol

INKS = Inks(np.zeros(3), np.full(3, 255.0))


def plain(symbol, pitch, dark=0, light=255):
    modules = np.where(np.pad(symbol.dark, 4), dark, light).astype(np.uint8)
    return np.dstack([modules.repeat(pitch, 0).repeat(pitch, 1)] * 3)


@pytest.mark.parametrize("version", [1, 2, 7, 20])
def test_the_markers_are_where_the_standard_has_them(version):
    symbol = Symbol("1", version, "M", 3)
    standard = segno.make_qr("1", version=version, error="M", mask=3, boost_error=False)
    assert np.array_equal(symbol.dark, standard.matrix)
    layout, image = Layout.square(symbol, 3), np.full_like(plain(symbol, 3), 99)
    draw_markers(image, layout, INKS)
    covered = layout.covered(layout.size)
    assert (
        np.array_equal(image[covered], plain(symbol, 3)[covered]) and (image[~covered] == 99).all()
    )


def test_the_smallest_symbol_has_the_most_error_correction_that_fits():
    found = [smallest_symbol(LINK, level) for level in "LMQH"]
    assert [(each.version, each.level) for each in found] == [
        (2, "L"),
        (3, "Q"),
        (3, "Q"),
        (4, "H"),
    ]
    assert smallest_symbol("x" * 858, "H").level == "L"


def test_only_a_wrong_module_has_a_negative_margin():
    symbol = smallest_symbol(LINK, "Q")
    layout, image = Layout.square(symbol, 10), plain(symbol, 10)
    image[180:190, 150:160] ^= 255
    assert np.argwhere(margins(plane_of(image, layout), symbol) < 0).tolist() == [[14, 11]]


def test_a_thin_light_line_counts_against_a_module_only_in_a_sharp_file():
    symbol = smallest_symbol(LINK, "Q")
    layout, image = Layout.square(symbol, 16), plain(symbol, 16)
    row, column = np.argwhere(symbol.dark[10:20, 10:20])[0] + 10
    image[(row + 4) * 16 + 6 :, (column + 4) * 16 :][:2, :16] = 150
    plane = plane_of(image, layout)
    assert margins(plane, symbol).min() > 0
    assert np.argwhere(sharp_margins(plane, symbol) < 0).tolist() == [[row, column]]


def test_beads_make_a_faint_code_pass_its_proof():
    symbol = smallest_symbol(LINK, "Q")
    layout, faint = Layout.square(symbol, 20), plain(symbol, 20, 138, 142)
    beaded, _ = finish(with_beads(faint, layout, INKS, 20))
    assert 0.1 < retouched_share(faint, beaded, layout) < 0.6
    for image in (faint, beaded):
        draw_markers(image, layout, INKS)
    assert [finish(passes_proof(each, layout)) for each in (faint, beaded)] == [False, True]


def test_inks_are_the_arts_own_unless_they_are_too_close():
    def inks(*colours):
        return [each.tolist() for each in inks_of(np.repeat(np.uint8(colours), 50, axis=0))]

    assert inks((20, 30, 90), (200, 60, 60), (250, 240, 210)) == [[20, 30, 90], [250, 240, 210]]
    ink, paper = inks((160, 100, 100), (150, 150, 190))
    assert ink[0] > ink[1] and max(ink) < 100 and paper[2] > paper[0] > 200
