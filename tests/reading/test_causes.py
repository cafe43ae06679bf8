"""A failure names its cause. Every photo is drawn here: a print on white paper, then harmed."""

import dataclasses
from functools import cache

import cv2
import numpy as np
import pytest

import texstudio
from tests.support import random_bytes, shipped_tileset
from texstudio.degrade.damage import recompress, rescale
from texstudio.engines.tasks import finish
from texstudio.reading.decode import Decoder


@cache
def texture(engine):
    if engine == "tiles":
        return texstudio.tiles("Chipset", message=random_bytes(32), seed=1).image
    return texstudio.coat("Oak", message=random_bytes(32), code="grid", seed=1).image


def on_paper(image, side=420):
    sheet = np.pad(
        rescale(image, side / len(image)), ((150, 150), (200, 200), (0, 0)), constant_values=235
    )
    turn = cv2.getRotationMatrix2D((len(sheet) / 2,) * 2, 8, 1)
    return cv2.warpAffine(sheet, turn, sheet.shape[1::-1], borderMode=cv2.BORDER_REPLICATE)


HARMS = {
    "too dark": lambda image: recompress(on_paper(image) // 60, 50),
    "too small": lambda image: on_paper(image, 56),
    "blurred": lambda image: cv2.GaussianBlur(on_paper(image), (0, 0), 10),
    "cut off": lambda image: on_paper(image)[:, :370],
}


@pytest.mark.parametrize("cause", HARMS)
@pytest.mark.parametrize("engine", ["tiles", "coat"])
def test_the_true_cause_is_named_and_no_other(engine, cause):
    reading = texstudio.decode(HARMS[cause](texture(engine)))
    assert reading.status == "none"
    assert [each for each in (*HARMS, "unknown") if each in reading.reason] == [cause]


def test_tiles_of_another_set_are_not_claimed_for_one_of_ours():
    rng = np.random.default_rng(0)
    pictures = np.full((12, 32, 32, 4), 255, np.uint8)
    for picture in pictures:
        for _ in range(3):
            colour = [*rng.integers(0, 220, 3).tolist(), 255]
            cv2.circle(
                picture, rng.integers(9, 23, 2).tolist(), int(rng.integers(4, 9)), colour, -1
            )
    image = pictures[rng.integers(0, 12, (22, 22))].swapaxes(1, 2).reshape(704, 704, 4)[..., :3]
    reading = texstudio.decode(on_paper(image))
    assert reading.sighting is None and "tileset is unknown" in reading.reason


def test_a_field_of_black_and_white_modules_is_not_claimed_for_terrain():
    modules = (
        np.uint8(np.random.default_rng(0).random((29, 29, 1)) < 0.5) * np.uint8([215] * 3) + 20
    )
    for sigma in (0.5, 4):
        photo = cv2.GaussianBlur(
            on_paper(modules.repeat(16, axis=0).repeat(16, axis=1)), (0, 0), sigma
        )
        reading = texstudio.decode(photo)
        assert reading.sighting is None and reading.reason.startswith("No texture was found")


def test_a_set_that_was_edited_in_one_tile_is_told_from_its_earlier_self():
    """Both match the photo, but only the one that made it numbers the tiles as the message
    needs."""
    before = shipped_tileset("Bauhaus")
    photo = on_paper(texstudio.tiles(before, message="hello", seed=1).image)
    texstudio.tiles(dataclasses.replace(before, tiles=before.tiles[::-1]))
    assert texstudio.decode(photo).text == "hello"


def test_a_black_box_a_sliver_and_a_set_that_has_gone_are_no_error(home):
    boxed = texture("tiles").copy()
    boxed[300:1000, 300:1000] = 0
    assert texstudio.decode(on_paper(boxed)).status != "error"
    sliver = np.random.default_rng(0).integers(0, 256, (1, 20_000, 3), np.uint8)
    assert texstudio.decode(sliver).status == "none"
    texstudio.tiles(shipped_tileset("Lagoon"))
    decoder = Decoder()
    for snapshot in (home / "snapshots").glob("*"):
        snapshot.unlink()
    assert finish(decoder.read(on_paper(texture("coat")))).data == random_bytes(32)
