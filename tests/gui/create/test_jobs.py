"""The three jobs of docs/how-to, each done by mouse and read from poppler's rendering of its PDF.

To take their pictures again, run this on a display with TEXTURE_STUDIO_PICTURES=docs/images.
"""

import shutil

import numpy as np
import pypdfium2
import pytest
from PIL import Image

import texstudio
from tests.output.renderers import poppler
from tests.support import BRAND_COLOURS, logo_file, qr_texts
from texstudio.degrade import camera
from texstudio.gui.create.colourway_dialog import ColourwayDialog
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import MM_PER_INCH

pytestmark = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="poppler is not installed")

LINK = "https://example.org/wine"
MAX_ACTIONS = 19
_COSTS = {"click": 1, "press": 1, "pick": 1, "drag": 1, "drop": 1, "choose": 2, "type": 2}
"""Opening a list and choosing are two actions, and so are clicking in a box and typing."""


class Designer:
    """A user whose actions are counted."""

    def __init__(self, user):
        self.user, self.actions = user, 0

    def __getattr__(self, name):
        self.actions += _COSTS[name]
        return getattr(self.user, name)

    def pick_set(self, name):
        sources = self.user.create.panel.sources
        self.pick(sources, [entry.name for entry in sources.entries].index(name))

    def export(self, path):
        """The button, and Save in the dialog."""
        self.actions += 2
        self.user.export(path)
        assert self.actions <= MAX_ACTIONS
        return path.read_bytes()


@pytest.fixture
def designer(user):
    return Designer(user)


def boxes_mm(pdf):
    with pypdfium2.PdfDocument(pdf) as document:
        boxes = [document[0].get_trimbox(), document[0].get_bleedbox()]
    return np.array(boxes) / 72 * MM_PER_INCH


def cut_to_size(pdf, trim_mm, dpi):
    """poppler's rendering of the page, cut at its trim box. It must have 3 mm of bleed."""
    trim, bleed = boxes_mm(pdf)
    assert trim[2:] - trim[:2] == pytest.approx(trim_mm, abs=0.01)
    assert bleed - trim == pytest.approx([-3, -3, 3, 3], abs=0.01)
    left, top, right, bottom = np.rint(trim * dpi / MM_PER_INCH).astype(int)
    return poppler(pdf, dpi)[top:bottom, left:right]


def photo_of(image, seed):
    return camera.photograph(Image.fromarray(image), camera.LEVELS["phone"], seed)[0]


def read_in_the_window(user, photo, folder):
    (folder / "photo.jpg").write_bytes(photo)
    user.drop(folder / "photo.jpg")
    return user.read.cards[0].reading.text


def test_a_poster_with_bleed(designer, user, tmp_path):
    tab = user.create
    designer.pick_set("Bauhaus")
    designer.type(tab.message.text, LINK)
    designer.choose(tab.page.preset, "Poster, 50 × 70 cm")
    designer.type(tab.page.tile, "20")
    designer.click(tab.press.fold)
    designer.click(tab.press.marks)
    user.finished()
    assert tab.state.press.marks and tab.page.facts.text() == "Tiles of 20 mm, all vector."
    user.take_picture("poster")
    pdf = designer.export(tmp_path / "poster.pdf")

    assert len(pdf) < 2_000_000 and b"/Image" not in pdf.replace(b"/ImageB /ImageC /ImageI", b"")
    poster = cut_to_size(pdf, (500, 700), dpi=72)
    assert read_in_the_window(user, photo_of(poster, 1), tmp_path) == LINK


def test_wrapping_paper_that_reads_from_any_piece(designer, user, tmp_path):
    tab = user.create
    designer.pick_set("Trellis")
    designer.type(tab.message.text, LINK)
    designer.choose(tab.page.preset, "A4")
    designer.choose(tab.page.repeat, "Half-drop")
    made = user.finished()
    assert tab.output.piece.text().endswith("of the page will read.")
    user.take_picture("wrapping")
    pdf = designer.export(tmp_path / "paper.pdf")

    dpi, rng = 200, np.random.default_rng(0)
    sheet = cut_to_size(pdf, (210, 297), dpi)
    piece_mm = np.multiply(made.result.smallest_piece, made.pixel_mm(0))
    width, height = np.ceil(piece_mm * dpi / MM_PER_INCH).astype(int)
    assert width * height < sheet[..., 0].size / 3
    for seed in range(3):
        x, y = rng.integers(sheet.shape[1] - width), rng.integers(len(sheet) - height)
        photo = photo_of(sheet[y : y + height, x : x + width], seed)
        assert texstudio.decode(load_image(photo)).text == LINK


@pytest.mark.parametrize("audience", ["hidden", "qr"])
def test_a_label_in_brand_colours_with_a_logo(designer, user, tmp_path, audience):
    tab = user.create
    designer.pick_set("Bauhaus")
    designer.choose(tab.page.preset, "Wine label")
    designer.click(tab.panel.fields["colourway"].button)
    dialog = user.window.findChild(ColourwayDialog)
    designer.type(dialog.colours, ", ".join(BRAND_COLOURS))
    user.wait(lambda: dialog.drafts.chosen)
    user.settle()
    user.take_picture("label-colours", dialog)
    designer.click(dialog.use)
    user.wait(lambda: tab.creation and tab.creation.parameters.colourway)
    designer.drop(logo_file(tmp_path), on=user.viewer.canvas, at=user.on_artboard((0.5, 0.5)))
    if audience == "qr":
        designer.click(tab.message.audience.anyone)
    designer.type(tab.message.audience.text if audience == "qr" else tab.message.text, LINK)
    user.finished()
    user.take_picture(f"label-{audience}")
    pdf = designer.export(tmp_path / "label.pdf")

    label = cut_to_size(pdf, (90, 120), dpi=300)
    colours, counts = np.unique(label[::3, ::3].reshape(-1, 3), axis=0, return_counts=True)
    commonest = np.argsort(counts)[-3:]
    assert {f"#{bytes(each).hex()}" for each in colours[commonest]} == set(BRAND_COLOURS)
    assert counts[commonest].sum() > 0.85 * counts.sum()
    (logo,) = tab.state.elements
    left, top, width, height = logo.box
    assert (left + width / 2, top + height / 2) == pytest.approx((0.5, 0.5))
    grape = round((top + height * 64 / 90) * len(label)), label.shape[1] // 2
    assert f"#{bytes(label[grape]).hex()}" == BRAND_COLOURS[0]
    photo = photo_of(label, 1)
    assert read_in_the_window(user, photo, tmp_path) == LINK
    assert qr_texts(load_image(photo)) == [LINK] * (audience == "qr")
