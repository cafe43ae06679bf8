from functools import cache

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import random_bytes
from texstudio.degrade import camera
from texstudio.degrade.damage import cut_from_repeat
from texstudio.engines.tiles.reader.cells import Cells
from texstudio.engines.tiles.reader.repeats import Repeat, find_repeats, fold

CLASSES = np.arange(12)


def cells_of(labels, confidence=1.0):
    return Cells(labels, labels, np.ones(labels.shape) * confidence, recognised=True)


@pytest.mark.parametrize(
    "repeat", [Repeat(18, 18), Repeat(20, 13), Repeat(18, 18, drop=9), Repeat(21, 21, slide=7)]
)
def test_the_lattice_is_found_and_the_copies_outvote_doubtful_cells(repeat):
    rng = np.random.default_rng(0)
    texture = rng.integers(0, 12, repeat.width * repeat.height)
    labels, wrong = texture[repeat.indices(50, 50)], rng.random((50, 50)) < 0.03
    cells = cells_of(np.where(wrong, 0, labels), np.where(wrong, 0.3, 1))
    assert repeat in find_repeats(cells, CLASSES)
    folded = fold(cells, repeat, CLASSES).labels
    assert np.array_equal(folded[: repeat.height, : repeat.width].ravel(), texture)


def test_neither_chance_nor_wide_ground_is_a_repeat():
    labels = np.random.default_rng(0).integers(0, 12, (40, 40))
    assert not find_repeats(cells_of(labels), CLASSES)
    labels[:, 15:] = 0
    assert not find_repeats(cells_of(labels), CLASSES)


@cache
def seamless(length, **settings):
    made = texstudio.tiles(
        "Bauhaus", message=random_bytes(length), periodic=True, seed=1, **settings
    )
    return made.image


@pytest.mark.parametrize("mode", ["robust", "dense"])
def test_clean_files_read_when_laid_two_by_two_or_rolled(mode):
    image = seamless(25, mode=mode)
    copies = np.tile(image, (2, 2, 1))
    files = [copies, copies[128:, 192:]] + [np.roll(image, (320, 448), (0, 1))] * (mode == "robust")
    assert [texstudio.decode(each).data for each in files] == [random_bytes(25)] * len(files)


@pytest.mark.parametrize(
    ("layout", "length"), [("straight", 25), ("half-drop", 25), ("half-drop", 32), ("brick", 32)]
)
def test_a_photo_of_a_piece_reads_across_the_seams(layout, length):
    image = seamless(length)
    assert len(image) // 64 % 2 == (length == 32), "an odd side puts copies half a tile out of line"
    piece = Image.fromarray(cut_from_repeat(image, layout, 1.25, 7))
    photo = camera.photograph(piece, camera.LEVELS["phone"], 2)[0]
    assert texstudio.decode(photo).data == random_bytes(length)


def test_a_file_that_is_cut_through_tiny_tiles_reads(corpus):
    rooms = corpus / "gumin" / "Rooms.xml"
    image = texstudio.tiles(rooms, message="tiny", periodic=True, seed=1).image
    assert texstudio.decode(np.tile(image, (2, 2, 1))[7:-30, 11:-29], tileset=rooms).text == "tiny"


def test_the_stated_piece_of_a_large_texture_reads_wherever_it_is_cut():
    made = texstudio.tiles("Chipset", message=random_bytes(25), size=(40, 40), seed=1)
    width, height = made.smallest_piece
    assert width == height < len(made.image) * 0.7
    for x, y in ((0, 0), (333, 801), (900, 70)):
        assert texstudio.decode(made.image[y : y + height, x : x + width]).data == random_bytes(25)
