import pytest

import texstudio
from tests.support import own
from texstudio.reading.stress import StressReport

STURDY = {
    "JPEG": (1, 1, 0), "Shrinking": (1,), "Noise": (1, 0.5, 1), "Covering": (1, 1),
    "Photos": (1, 1, 1), "Small prints": (1, 1, 1, 1, 0.3, 0),
}  # fmt: skip


def test_the_verdict_counts_only_unbroken_success():
    report = StressReport(STURDY)
    assert report.smallest_print_mm == 50
    assert report.verdict.startswith("Dependable")
    assert (
        "JPEG quality 50, shrinking to 70%, noise in 10% of its pixels, having 10% covered"
        in report.verdict
    )
    assert StressReport(STURDY, width_share=0.5).smallest_print_mm == 25


def test_a_frail_texture_gets_no_print_size():
    report = StressReport(STURDY | {"Photos": (0,), "Small prints": (0,), "JPEG": (0,)})
    assert report.smallest_print_mm is None
    assert report.verdict.startswith("For files only")
    assert "mildest JPEG" in report.verdict


@pytest.mark.parametrize(("mode", "rate"), [("robust", 1), ("dense", 0)])
def test_covering_tells_the_modes_apart(brief_ordeals, mode, rate):
    image = texstudio.tiles(own(), message="x" * 3 + "a sturdy message", mode=mode, seed=1).image
    assert texstudio.stress(image, trials=1).rates["Covering"] == (rate,)
