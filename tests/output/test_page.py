import re

import numpy as np
import pytest

from tests.support import page_content, pdf_streams, random_image
from texstudio import InputError
from texstudio.output.page import Page, parse_length
from texstudio.output.pdf import encode_pdf


@pytest.mark.parametrize(
    ("text", "mm"), [("60mm", 60), (" 6,5 CM", 65), ("2in", 50.8), ('.5"', 12.7)]
)
def test_lengths(text, mm):
    assert parse_length(text) == pytest.approx(mm)


@pytest.mark.parametrize(
    "make", [lambda: parse_length("6 ft"), lambda: Page(0), lambda: Page(50, "b5")]
)
def test_bad_sizes_are_refused(make):
    with pytest.raises(InputError):
        make()


def test_the_pdf_has_the_true_size_and_every_pixel_sharp():
    image = random_image(1, (20, 10))[..., :3]
    pdf = encode_pdf(image, Page(25.4, "letter"))
    assert re.search(rb"/MediaBox \[ 0 0 612 792 \]", pdf)
    assert b"72 0 0 36 270 378 cm" in page_content(pdf)
    stored = np.frombuffer(max(pdf_streams(pdf), key=len), np.uint8).reshape(300, 600, 3)
    assert np.array_equal(stored, image.repeat(30, axis=0).repeat(30, axis=1))


def test_paper_turns_on_its_side_for_a_wide_image():
    assert Page(250, "a4").paper_mm((300, 100)) == (297, 210)
    assert Page(50).paper_mm((100, 200)) == (70, 120)
