from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw

import texstudio
from tests.support import BRAND_COLOURS, logo_file, random_image, shipped_tileset
from texstudio import InputError
from texstudio.degrade import camera
from texstudio.designs import editing
from texstudio.designs.elements import WHOLE, ClearArea, Logo, Pin, Stroke
from texstudio.designs.logos import looks_like_logo
from texstudio.designs.masks import clear_pixels, place_logo
from texstudio.output.press import Press
from texstudio.output.raster import render_page
from texstudio.tileset.variants import expand


def cleared(*elements, size=(200, 100)):
    return clear_pixels(elements, None, size, WHOLE, size[0] / size[1])


def test_each_shape_clears_its_own_area():
    box = 0.25, 0.2, 0.5, 0.6
    assert cleared(ClearArea("rectangle", box)).mean() == pytest.approx(0.3, rel=0.04)
    assert cleared(ClearArea("ellipse", box)).mean() == pytest.approx(0.3 * np.pi / 4, rel=0.04)
    stroke = Stroke.through([(0.25, 0.5), (0.75, 0.5)], width=0.1, aspect=2)
    assert cleared(stroke).sum() == pytest.approx(100 * 20 + np.pi * 10**2, rel=0.07)


def test_an_element_is_picked_by_its_shape_and_the_topmost_first():
    below, above = ClearArea("rectangle", (0, 0, 0.5, 0.5)), ClearArea("ellipse", (0, 0, 0.8, 0.8))
    points = (0.4, 0.4), (0.02, 0.02), (0.78, 0.78)
    assert [editing.element_at((below, above), each, 1) for each in points] == [1, 0, None]


def test_a_logo_fills_the_clear_area_that_it_is_dropped_in(tmp_path):
    areas = ClearArea("ellipse", (0.05, 0.1, 0.2, 0.3)), ClearArea("ellipse", (0.5, 0.2, 0.4, 0.7))
    logo = Logo.load(logo_file(tmp_path))
    for at, area in (((0.15, 0.25), areas[0]), (None, areas[1])):
        placed = place_logo(logo, areas, None, 2, at)
        assert not (cleared(placed) & ~cleared(area)).any()
        assert cleared(placed).sum() > 0.35 * cleared(area).sum()


def test_a_scaled_logo_keeps_its_proportions_and_its_middle(tmp_path):
    logo = place_logo(Logo.load(logo_file(tmp_path)), (), None, 0.75)
    left, top, width, height = editing.scaled(logo, 2, (0.9, 0.55), 0.75, uniform=False).box
    assert (left + width, left + width / 2, top + height / 2) == pytest.approx((0.9, 0.5, 0.5))
    assert width * 0.75 / height == pytest.approx(120 / 90)


@pytest.mark.parametrize(
    ("make", "source", "size"),
    [
        (texstudio.tiles, "Ribbons", 12),
        (texstudio.coat, "Oak", 160),
        (texstudio.simulate, "Oak", 160),
    ],
)
def test_the_pattern_keeps_clear_of_a_logo(make, source, size, tmp_path):
    result = make(source, size=(size, size), logo=logo_file(tmp_path), seed=1)
    image = np.array(Image.fromarray(result.image).resize((400, 400), Image.Resampling.NEAREST))
    assert f"#{bytes(image[216, 200, :3]).hex()}" == BRAND_COLOURS[0]
    beside = image[197:203, [146, 253]].reshape(-1, image.shape[2])
    assert len(np.unique(beside, axis=0)) == 1


def test_a_logo_across_the_safe_line_is_warned_of(tmp_path):
    design = texstudio.design("tiles", "Bauhaus", trim="A6", logo=logo_file(tmp_path), seed=1)
    assert not design.make().notes
    at_the_edge = editing.moved(design.elements[0], (0.4, 0), 105 / 148)
    assert "safe line" in replace(design, elements=(at_the_edge,)).make().notes[0]


def test_a_logo_that_draws_nothing_is_refused(tmp_path):
    Image.new("RGBA", (8, 8)).save(tmp_path / "empty.png")
    (tmp_path / "broken.svg").write_text("<svg")
    for name in ("empty.png", "broken.svg", "missing.svg"):
        with pytest.raises(InputError, match=name):
            texstudio.tiles("Ribbons", logo=tmp_path / name)


def test_a_dropped_photo_or_texture_is_no_logo(tmp_path):
    Image.new("RGB", (1600, 1200)).save(tmp_path / "photo.jpg")
    Image.fromarray(random_image(0)[..., :3]).save(tmp_path / "small.png")
    texstudio.tiles("Ribbons", size=(2, 2)).save(tmp_path / "texture.png")
    paths = (
        *(tmp_path / name for name in ("photo.jpg", "texture.png", "small.png")),
        logo_file(tmp_path),
    )
    assert [looks_like_logo(path, on_page=True) for path in paths] == [False, False, True, True]
    assert not looks_like_logo(paths[2], on_page=False)


@pytest.mark.parametrize(("tile_width", "cell"), [(20, (2, 4)), (10, (3, 8)), (5, (5, 16))])
def test_a_pin_keeps_its_place_on_the_page_when_the_grid_changes(tile_width, cell):
    design = texstudio.design("tiles", "Ribbons", trim=(100, 100), bleed=3, tile_width=tile_width)
    pins = Pin("Ribbons", "flower", (0.22, 0.77)), Pin("Lagoon", "sea", (0.5, 0.5))
    result = replace(design, pins=pins).make()
    assert [tuple(each) for each in result.recipe.settings["pins"]] == [(*cell, "flower")]
    variants, side = expand(shipped_tileset()), shipped_tileset().tile_size[0]
    flower = variants.on_paper[[each.tile for each in variants.placed].index("flower")]
    assert (result.image[cell[1] * side :, cell[0] * side :][:side, :side] == flower).all()


def test_an_anti_aliased_logo_adds_only_its_own_inks(tmp_path):
    large = Image.new("RGBA", (800, 800))
    ImageDraw.Draw(large).ellipse((20, 20, 780, 780), fill="#00a070")
    ImageDraw.Draw(large).ellipse((200, 300, 600, 500), fill="#702080")
    large.resize((200, 200), Image.Resampling.BOX).save(tmp_path / "logo.png")

    def inks(**logo):
        result = texstudio.tiles("Bauhaus", trim="A6", seed=1, **logo)
        paths = result.export(tmp_path / "a.pdf", press=Press(inks=True)).paths
        return {path.suffixes[0] for path in paths}

    assert inks(logo=tmp_path / "logo.png") - inks() == {".00a070", ".702080"}


@pytest.mark.slow
@pytest.mark.parametrize("repeat", ["straight", "half-drop"])
def test_a_repeat_with_a_logo_reads_from_the_piece_that_it_names(repeat, tmp_path):
    page = {"trim": "A4", "repeat": repeat, "logo": logo_file(tmp_path)}
    result = texstudio.tiles("Bauhaus", message="from us", seed=1, **page)
    side = round(result.smallest_piece[0] / len(result.image) * result.figures["repeat_mm"][0] * 8)
    piece = render_page(result.artwork(), result.layout, 8 * 25.4)[333:, 222:][:side, :side, :3]
    photo, _ = camera.photograph(Image.fromarray(piece), camera.LEVELS["phone"], 1)
    assert piece.shape[:2] == (side, side) and texstudio.decode(photo).text == "from us"
