import io
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pypdfium2
import pytest
import segno
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

import texstudio
from tests.output.placed_images import draw_image
from tests.support import random_image, shipped_tileset
from texstudio.engines.tasks import finish
from texstudio.imaging import pdf as pdf_module
from texstudio.imaging.pdf import Pdf
from texstudio.output.page import Page
from texstudio.output.pdf import POINTS_PER_MM, pdf_canvas
from texstudio.output.save import encode_image
from texstudio.reading.document import _undo_upscaling, _upscale_factor


@cache
def texture(message="hello", size=(24, 21), **settings):
    return texstudio.tiles(shipped_tileset(), message=message, size=size, seed=1, **settings).image


def page_with(draw, **options):
    canvas = Canvas(io.BytesIO(), (300, 400), **options)
    draw(canvas)
    canvas.showPage()
    return canvas.getpdfdata()


def encode_pdf(image, page):
    return encode_image(image, ".pdf", page=page)


def decode(source, **options):
    return texstudio.decode(source, tileset=shipped_tileset(), **options)


@pytest.mark.parametrize(
    "page", [Page(5, "a3"), Page(33.3, "letter"), Page(80), Page(187, "a4"), Page(4000)], ids=str
)
def test_a_print_renders_to_the_pixels_that_were_printed(page):
    image = random_image(1, (157, 93))[..., :3]
    with Pdf(encode_pdf(image, page)).page(0) as opened:
        (area,) = opened.images
        rendered = finish(opened.render(area, None))
    assert np.array_equal(next(_undo_upscaling(rendered)), image)


@pytest.mark.parametrize(("across", "down", "factor"), [(6, 6, 6), (6, 4, 2), (3, 1, 1)])
def test_repetition_is_common_to_rows_and_columns(across, down, factor):
    assert _upscale_factor(random_image(2, (12, 12)).repeat(across, 1).repeat(down, 0)) == factor


@pytest.mark.parametrize("mode", ["robust", "dense"])
def test_tiles_read_with_their_place_on_the_page(mode):
    reading = decode(encode_pdf(texture(mode=mode), Page(40, "a4")))
    assert (reading.text, reading.page, reading.others) == ("hello", 1, ())
    corners_mm = [(85, 131), (125, 131), (125, 166), (85, 166)]
    assert np.allclose(reading.corners, np.multiply(corners_mm, POINTS_PER_MM), atol=0.1)


def test_a_coating_reads_whatever_the_file_is_called(tmp_path):
    made = texstudio.coat("Oak", message="oak", seed=1)
    (tmp_path / "print.png").write_bytes(b"\xef\xbb\xbf\r\n" + encode_pdf(made.image, Page(30)))
    reading = texstudio.decode(tmp_path / "print.png")
    assert (reading.text, reading.engine) == ("oak", "coat")


def test_every_label_of_a_batch_reads_in_order(tmp_path):
    messages = [f"Lot {number}" for number in range(8)]
    (tmp_path / "m.csv").write_text("\n".join(["message", *messages]))
    sheet = tmp_path / "labels.pdf"
    texstudio.batch(
        tmp_path / "m.csv",
        tmp_path,
        "tiles",
        shipped_tileset(),
        labels=sheet,
        width_mm=80,
        size=(18, 18),
    )
    found = []
    reading = decode(sheet, found=found.append)
    for readings in (found, (reading, *reading.others)):
        assert [each.text for each in readings] == messages
        assert [each.page for each in readings] == [1] * 6 + [2] * 2
    assert all(each.image is None for each in reading.others)
    found.clear()
    assert decode(sheet, first=True, found=found.append).others == ()
    assert [each.text for each in found] == ["Lot 0"]


def test_a_message_with_a_password_needs_it():
    pdf = encode_pdf(texture(size=(24, 24), password="sesame"), Page(20))
    assert decode(pdf).status == "password"
    assert decode(pdf, password="sesame").text == "hello"


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_a_turned_page_with_the_texture_in_a_form(degrees):
    def draw(canvas):
        canvas.beginForm("inner")
        draw_image(canvas, texture(), 0, 0, 80 / POINTS_PER_MM)
        canvas.endForm()
        canvas.translate(20, 30)
        canvas.scale(2, 2)
        canvas.doForm("inner")

    turned = io.BytesIO()
    with pypdfium2.PdfDocument(page_with(draw)) as document:
        page = document[0]
        page.set_rotation(degrees)
        document.save(turned)
    reading = decode(turned.getvalue())
    assert np.array_equal(reading.image, np.rot90(texture(), -degrees // 90))
    top_left = {0: (20, 230), 90: (170, 20), 180: (280, 170), 270: (230, 280)}[degrees]
    assert reading.text == "hello" and np.allclose(reading.corners[0], top_left, atol=0.1)


def test_a_texture_that_a_driver_cut_into_strips_reads():
    def draw(canvas):
        for number, strip in enumerate(np.split(texture(), 16)[::-1]):
            draw_image(canvas, strip, 10, 10 + number * 63 * 60 / 1152, 60)

    assert decode(page_with(draw)).text == "hello"


def draw_qr_label(canvas):
    draw_image(canvas, qr_code("label", 8), 10, 10, 40)
    canvas.drawString(30, 15, "A caption")


def qr_code(text, scale):
    modules = np.array(list(segno.make_qr(text).matrix_iter(scale=scale)))
    return np.dstack([np.uint8(255 - 255 * modules)] * 3)


def test_a_page_of_qr_labels_is_not_read_whole(monkeypatch):
    monkeypatch.delattr("texstudio.reading.document._whole_page")
    assert decode(page_with(draw_qr_label)).text == "label"


def test_vector_art_beside_a_qr_label_is_read():
    def draw(canvas):
        draw_qr_label(canvas)
        for y, x in np.argwhere(qr_code("drawn", 1)[..., 0] == 0).tolist():
            canvas.rect(160 + 4 * x, 280 - 4 * y, 4, 4, stroke=0, fill=1)

    reading = decode(page_with(draw))
    assert [each.text for each in (reading, *reading.others)] == ["label", "drawn"]


def test_strips_beside_a_qr_label_are_read():
    def draw(canvas):
        draw_qr_label(canvas)
        image = texture()
        strips = np.split(image, 3)
        height = 80 * len(strips[0]) / image.shape[1]
        for number, strip in enumerate(reversed(strips)):
            draw_image(canvas, strip, 20, 60 + number * height, 80)

    reading = decode(page_with(draw))
    assert [each.text for each in (reading, *reading.others)] == ["hello", "label"]


def test_what_is_painted_over_is_not_read():
    def draw(canvas):
        draw_image(canvas, texture(), 10, 10, 60)
        canvas.rect(0, 0, 300, 400, fill=True)

    reading = decode(page_with(draw))
    assert reading.status == "none" and reading.reason


def test_a_huge_page_is_rendered_within_bounds(monkeypatch):
    sizes = []

    def render(self, area, tick):
        sizes.append(area.size)
        yield tick
        return np.full((8, 8, 3), 255, np.uint8)

    monkeypatch.setattr(pdf_module.PdfPage, "render", render)
    assert decode(page_with(lambda canvas: canvas.setPageSize((10**6, 10**6)))).status == "none"
    assert sizes == [(6000, 6000)]


def many_pages():
    canvas = pdf_canvas("Many", (10, 10))
    for _ in range(1001):
        canvas.showPage()
    return canvas.getpdfdata()


def vast_image():
    pdf = encode_pdf(random_image(1, (1001, 1001))[..., :3], Page(5))
    return pdf.replace(b"/Height 1001", b"/Height 99999").replace(b"/Width 1001", b"/Width 99999")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: page_with(lambda _: None, encrypt="secret"), "locked by a PDF password"),
        (lambda: encode_pdf(texture(), Page(5))[:3000], "damaged or cut short"),
        (lambda: b"%PDF-1.7\n", "damaged or cut short"),
        (many_pages, "over 1,000 pages"),
        (vast_image, "over 268 megapixels"),
    ],
)
def test_a_pdf_that_cannot_be_read_says_why(make, words):
    reading = decode(make())
    assert reading.status == "error" and words in reading.reason


def test_a_web_page_saved_as_a_pdf_is_called_that(tmp_path):
    (tmp_path / "a.pdf").write_text("<html>Not found</html>")
    assert "is not a PDF" in decode(tmp_path / "a.pdf").reason


def test_a_file_over_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(pdf_module, "MAX_BYTES", 100)
    assert "too large" in decode(page_with(lambda _: None)).reason


def test_a_bad_page_does_not_lose_the_messages_before_it():
    joined = io.BytesIO()
    with pypdfium2.PdfDocument(encode_pdf(texture(), Page(5))) as document:
        with pypdfium2.PdfDocument(vast_image()) as bad:
            document.import_pages(bad)
        document.save(joined)
    reading = decode(joined.getvalue())
    assert reading.text == "hello" and [each.status for each in reading.others] == ["error"]


def test_an_image_that_mentions_the_header_is_no_pdf():
    file = io.BytesIO()
    Image.fromarray(texture()).save(file, "JPEG", quality=95, comment="%PDF-1.4")
    assert decode(file.getvalue()).text == "hello"


def test_threads_render_at_once():
    images = [random_image(seed, (200, 150))[..., :3] for seed in range(12)]

    def rendered(pdf):
        with Pdf(pdf).page(0) as page:
            return next(_undo_upscaling(finish(page.render(page.images[0], None))))

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(rendered, [encode_pdf(image, Page(30)) for image in images]))
    assert all(map(np.array_equal, results, images))
