"""A hidden message in the choices that a QR code leaves to its tiles."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests import oracles
from tests.support import LINK, qr_texts, random_bytes, saved_map, shipped_tileset
from texstudio import InputError, MessageTooLong
from texstudio.degrade import camera
from texstudio.engines.tiles.reader import qr_search
from texstudio.message.qr import Symbol


def photo_of(image, seed=3):
    return camera.photograph(Image.fromarray(image), camera.LEVELS["phone"], seed)[0]


@pytest.mark.parametrize(
    "name", ["Bracken", "Upstream", pytest.param("Bauhaus", marks=pytest.mark.slow)]
)
def test_the_code_is_no_larger_and_gives_both_from_a_photo(name, tmp_path):
    result = texstudio.tiles(name, qr=LINK, message="Barrel 7", seed=1)
    assert result.figures["size"] == texstudio.tiles(name, qr=LINK, seed=0).figures["size"]
    assert result.figures["retouched"] == 0 and qr_texts(result.image) == [LINK]
    assert oracles.is_legal(saved_map(result, tmp_path)[0], shipped_tileset(name))
    for turned in (result.image, np.rot90(result.image).copy()):
        reading = texstudio.decode(photo_of(turned))
        assert (reading.text, [each.text for each in reading.others]) == ("Barrel 7", [LINK])


def test_it_is_locked_saved_and_replayed_like_any_message(tmp_path):
    result = texstudio.tiles("Upstream", qr=LINK, message="key", password="sesame", frame=True)
    for name in ("both.png", "both.jpg", "both.pdf"):
        result.save(tmp_path / name)
        assert texstudio.decode(tmp_path / name).status == "password"
        assert texstudio.decode(tmp_path / name, password="sesame").text == "key"
    again = texstudio.replay(tmp_path / "both.png", password="sesame")
    assert result.figures["size"] == (37, 37) and np.array_equal(again.image, result.image)


def test_its_capacity_is_true_and_a_longer_message_goes_around_the_code():
    first = texstudio.tiles("Bracken", qr=LINK, message="1", seed=1).figures
    same, capacity = {"qr": LINK, "size": first["size"], "seed": 2}, first["capacity_bytes"]
    full, longer = random_bytes(capacity), random_bytes(capacity + 1)
    assert texstudio.decode(texstudio.tiles("Bracken", message=full, **same).image).data == full
    with pytest.raises(MessageTooLong) as refusal:
        texstudio.tiles("Bracken", message=longer, **same)
    wider = texstudio.tiles("Bracken", message=longer, qr=LINK, seed=2)
    assert refusal.value.capacity_bytes == capacity >= 24
    assert wider.figures["size"] == refusal.value.size > first["size"]
    assert texstudio.decode(wider.image).data == longer


def test_it_is_found_within_a_surround():
    result = texstudio.tiles("Upstream", qr=LINK, message=random_bytes(30), surround=6, seed=1)
    reading = texstudio.decode(result.image)
    assert result.figures["size"] == (49, 49) and result.figures["capacity_bytes"] >= 30
    assert reading.data == random_bytes(30) and [each.text for each in reading.others] == [LINK]


def test_an_artists_own_set_is_told_from_the_shipped_one_that_it_resembles(tmp_path):
    original = shipped_tileset("Upstream")
    tiles = [
        dataclasses.replace(t, images=tuple(each[..., [2, 1, 0, 3]] for each in t.images))
        for t in original.tiles
    ]
    own = dataclasses.replace(original, name="Own", tiles=tuple(tiles))
    result = texstudio.tiles(own, qr=LINK, message="mine", seed=1)
    result.save(tmp_path / "own.png")
    reading = texstudio.decode(photo_of(result.image))
    assert result.figures["size"] == (37, 37) and reading.text == "mine"


def test_dense_mode_is_refused():
    with pytest.raises(InputError, match="Dense mode cannot be used with a QR code"):
        texstudio.tiles("Bracken", qr=LINK, message="1", mode="dense")


def test_no_tiles_are_sought_in_a_plain_code(monkeypatch):
    modules = np.where(np.pad(Symbol(LINK, 3, "Q").dark, 4), np.uint8(0), np.uint8(255))
    monkeypatch.setattr(qr_search, "rank_families", None)
    plain = np.dstack([modules.repeat(20, axis=0).repeat(20, axis=1)] * 3)
    assert texstudio.decode(photo_of(plain)).text == LINK


def test_a_released_code_gives_both():
    reading = texstudio.decode(Path(__file__).parents[2] / "golden" / "robust-1-in-qr.jpg")
    assert reading.text == "Orders outlive releases." and reading.others[0].text == LINK
