import zipfile
from pathlib import Path

import pypdfium2
import pytest

import texstudio
from tests.support import logo_file

LABEL = "tiles", "Ribbons", "--trim", "90x120mm", "--bleed", "3mm"


def test_a_page_sets_the_grid(run):
    (made,) = run(*LABEL, "--tile-width", "1cm", "-o", "a.pdf", "--json")
    assert (made["size"], made["trim_mm"], made["bleed_mm"]) == ([11, 14], [90, 120], 3)
    assert (made["tile_width_mm"], made["ppi"], made["low_resolution"]) == (10, None, False)
    run(*LABEL, "--dpi", "254", "-o", "a.png")
    assert texstudio.load_image("a.png").shape == (1260, 960, 3)


def test_a_saved_design_is_made_again_and_holds_no_message(run, tmp_path):
    flags = "--logo", str(logo_file(tmp_path)), "--marks", "--message", "a secret word"
    run(*LABEL, *flags, "--save-design", "a.design", "-o", "a.svg")
    with zipfile.ZipFile("a.design") as archive:
        assert not any(b"secret" in archive.read(name) for name in archive.namelist())
    run("make", "a.design", *flags[-2:], "-o", "b.svg")
    assert Path("a.svg").read_bytes() == Path("b.svg").read_bytes()
    run("make", "a.design", "--message", "another", "--plain", "-o", "c.pdf")
    with pypdfium2.PdfDocument("c.pdf") as document:
        assert document[0].get_mediabox() == document[0].get_bleedbox()
    assert run("decode", "c.pdf") == b"another"


def test_a_sheet_has_the_design_on_every_label(run):
    run("tiles", "Ribbons", "--trim", "L7165", "--bleed", "3mm", "--sheet", "-o", "a.pdf")
    with pypdfium2.PdfDocument("a.pdf") as document:
        assert document[0].get_size() == pytest.approx((595.3, 841.9), abs=0.1)
        sheet = document[0].render(254 / 72).to_numpy().astype(int)
    first, last = (sheet[y : y + 660, x : x + 970] for x, y in ((57, 140), (1073, 2171)))
    assert abs(first - last).mean() < abs(first - last[::-1]).mean() / 4
    assert (sheet[:90] == 255).all()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--trim", "500x700"), "not a trim size"),
        (("--tile-width", "5mm"), "needs a page"),
        (("--trim", "A4", "--print-width", "80mm"), "The trim sets the size"),
        (("--trim", "A4", "--sheet"), "L7160"),
        (("--logo", "a.pdf"), "would be lost"),
        (("--save-design", "a.json"), ".design"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(run, flags, cause):
    run("tiles", "Ribbons", *flags, "-o", "a.pdf", code=2)
    assert cause in run.errors and not Path("a.pdf").exists()
