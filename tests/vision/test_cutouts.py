"""Finding a cut-out, and reading the torus code within it."""

import cv2
import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import random_bytes, shape_mask, trim_shape
from texstudio.degrade import camera
from texstudio.engines.readers import Sighting
from texstudio.engines.watermark.reader.search import TorusSearch
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import on_white
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.cutouts import find_cutout
from texstudio.vision.scene import Scene


def grain(height, width):
    noise = np.random.default_rng(0).normal(130, 12, (height, width, 1))
    return noise.repeat(3, axis=2).astype(np.uint8)


@pytest.mark.parametrize("table", [20, 240])
def test_a_ring_is_found_on_a_darker_or_a_lighter_table(table):
    ring = cv2.circle(np.zeros((600, 800), np.uint8), (450, 280), 150, 1, 60)
    cutout = find_cutout(Pyramid(np.where(ring[..., None], grain(600, 800), np.uint8(table))))
    assert cutout.light == (table < 130)
    assert cutout.bounds == pytest.approx((270, 100, 360, 360), abs=4)
    assert cutout.share_of(400, 230, 100) == 0 and cutout.share_of(280, 260, 40) == 1


@pytest.mark.parametrize("size", [(600, 800), (3, 2000), (1, 1)])
def test_a_material_alone_has_no_cutout(size):
    assert find_cutout(Pyramid(grain(*size))) is None


def test_the_search_of_a_cutout_alone_reads_a_trimmed_ring():
    mask = shape_mask("ring")
    image = on_white(texstudio.coat("Oak", keep_clear=mask, message=random_bytes(25), seed=1).image)
    trimmed = Image.fromarray(trim_shape(image, "ring"))
    photo = load_image(camera.photograph(trimmed, camera.LEVELS["phone"], 2)[0])
    found = TorusSearch(Scene(photo)).search_cutout()
    assert any(isinstance(each, Sighting) and each.envelope for each in found)
