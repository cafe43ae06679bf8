import pytest

from texstudio import InputError
from texstudio.output.page import Page, parse_length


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


def test_paper_turns_on_its_side_for_a_wide_image():
    assert Page(250, "a4").paper_mm((300, 100)) == (297, 210)
    assert Page(50).paper_mm((100, 200)) == (70, 120)
