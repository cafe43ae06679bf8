"""Pieces of blends and annealed patterns, in files and in simulated photos."""

from functools import cache

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import random_bytes
from texstudio.degrade import camera, damage
from texstudio.engines.tasks import finish
from texstudio.reading.decode import Decoder

MESSAGE = random_bytes(25)


@cache
def seamless(engine):
    if engine == "coat":
        return texstudio.coat("Oak", message=MESSAGE, periodic=True, seed=1)
    settings = {"size": (192, 192), "ipp": 25, "periodic": True, "seed": 1}
    return texstudio.anneal("Spots", message=MESSAGE, **settings)


def photo(image, seed=1):
    return camera.photograph(Image.fromarray(image), camera.LEVELS["phone"], seed)[0]


def read(image):
    return finish(Decoder.for_source("coat", None).read(image))


@pytest.mark.parametrize("engine", ["coat", "anneal"])
def test_a_piece_of_a_repeat_reads_and_names_its_engine(engine):
    made = seamless(engine)
    assert made.figures["repeat"] == made.figures["size"]
    assert made.smallest_piece == tuple(side * 5 // 4 for side in made.figures["size"])
    piece = damage.cut_from_repeat(made.image, "straight", 1.25, 2)
    for image in (made.image, piece, 255 - piece[::-1], photo(piece)):
        reading = texstudio.decode(image)
        assert (reading.data, reading.engine, reading.others) == (MESSAGE, engine, ())


def test_a_photo_with_no_edge_in_it_reads():
    printed = Image.fromarray(np.tile(seamless("coat").image, (2, 2, 1)))
    data, corners = camera.photograph(printed, camera.LEVELS["phone"], 4)
    (x, y), reach = np.mean(corners, axis=0), 0.31 * np.hypot(*np.subtract(*corners[:2]))
    view = texstudio.load_image(data)[
        int(y - reach) : int(y + reach), int(x - reach) : int(x + reach)
    ]
    assert read(view).data == MESSAGE


def test_a_large_coating_repeats_its_code_but_not_its_picture():
    made = texstudio.coat("Granite", message=MESSAGE, size=(1100, 700), seed=1)
    (repeat, _), (width, height) = made.figures["repeat"], made.smallest_piece
    copies = (made.image[:, x : x + repeat, 1].ravel() for x in (0, repeat))
    assert np.corrcoef(*copies)[0, 1] < 0.3
    assert read(made.image[37 : 37 + height, 401 : 401 + width]).data == MESSAGE


def test_every_copy_in_view_adds_evidence():
    grey = damage.rescale(np.tile(seamless("coat").image, (3, 3, 1)), 0.25)[..., 1]
    noisy = np.random.default_rng(0).normal(grey, 30).clip(0, 255).astype(np.uint8)
    assert read(noisy[:128, :128]).data is None
    assert read(noisy).data == MESSAGE


def test_where_no_torus_fits_a_blend_falls_back_to_the_grid_and_says_so():
    made = texstudio.coat("Granite", message="hi", size=(700, 160), seed=1)
    assert "four edges" in made.notes[0] and made.smallest_piece is None
    assert texstudio.decode(made.image).text == "hi"
    with pytest.raises(texstudio.MessageTooLong, match="It fits in 512x512"):
        texstudio.coat("Granite", message="hi", size=(700, 160), code="torus")
