"""What a QR texture promises, whichever engine makes it."""

import cv2
import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import LINK, qr_texts, random_bytes
from texstudio import InputError, MessageTooLong, NoResult
from texstudio.degrade import camera
from texstudio.engines.qr import synthesis

ENGINES = {
    "tiles": (texstudio.tiles, "Lagoon", {}),
    "coat": (texstudio.coat, "Granite", {}),
    "anneal": (texstudio.anneal, "Ripples", {"ipp": 12}),
}


@pytest.fixture(params=ENGINES)
def make(request):
    function, source, settings = ENGINES[request.param]
    return lambda **more: function(source, **{"qr": LINK, "seed": 1, **settings, **more})


def test_it_reads_from_a_phone_photo_and_replays(make, tmp_path):
    result = make()
    photo, _ = camera.photograph(Image.fromarray(result.image), camera.LEVELS["phone"], 7)
    assert qr_texts(texstudio.load_image(photo)) == [LINK]
    assert result.figures["qr"]["version"] == 3 and 0 <= result.figures["retouched"] <= 1
    for name in ("code.png", "code.jpg", "code.pdf"):
        result.save(tmp_path / name)
        reading = texstudio.decode(tmp_path / name)
        assert (reading.engine, reading.text, reading.others) == ("qr", LINK, ())
    assert np.array_equal(texstudio.replay(tmp_path / "code.png").image, result.image)


def test_the_quiet_zone_is_light_and_the_pattern_carries_on_beyond_it(make):
    plain, wider = make().image, make(surround=3).image
    rim, module = (len(wider) - len(plain)) // 2, len(plain) // 38
    assert np.array_equal(wider[rim:-rim, rim:-rim], plain)
    assert plain[: 4 * module].mean() > 200 and wider[:rim].std() > 20
    assert qr_texts(wider) == [LINK]


def test_a_given_size_is_kept_and_one_too_small_is_refused(make):
    side = make().figures["size"][0]
    size = (2 * side, side + 1)
    result = make(size=size)
    assert result.figures["size"] == size and qr_texts(result.image) == [LINK]
    assert result.image.shape[1] * size[1] == result.image.shape[0] * size[0]
    with pytest.raises(InputError, match="too few for this QR code"):
        make(size=(32, 32))


@pytest.mark.slow
def test_a_hidden_message_lies_around_the_code(make, tmp_path):
    result = make(message="for the cellar", password="sesame")
    result.save(tmp_path / "both.png")
    assert qr_texts(result.image) == [LINK]
    assert texstudio.decode(tmp_path / "both.png").status == "password"
    reading = texstudio.decode(tmp_path / "both.png", password="sesame")
    assert reading.text == "for the cellar" and [each.text for each in reading.others] == [LINK]
    again = texstudio.replay(tmp_path / "both.png", password="sesame")
    assert np.array_equal(again.image, result.image)


@pytest.mark.parametrize("engine", ["tiles", "coat"])
def test_the_capacity_beside_a_code_is_true(engine):
    function, source, _ = ENGINES[engine]
    first = function(source, qr=LINK, message=b"1", seed=1).figures
    same, capacity = {"qr": LINK, "size": first["size"], "seed": 2}, first["capacity_bytes"]
    image = function(source, message=random_bytes(capacity), **same).image
    assert texstudio.decode(image).data == random_bytes(capacity)
    with pytest.raises(MessageTooLong, match="in the pattern around the code") as refusal:
        function(source, message=random_bytes(capacity + 1), **same)
    assert refusal.value.capacity_bytes == capacity and refusal.value.size > first["size"]


def test_nothing_is_given_out_that_the_camera_did_not_read(make, monkeypatch):
    def never(image, layout):
        yield from ()
        return False

    monkeypatch.setattr(synthesis, "passes_proof", never)
    with pytest.raises(NoResult, match="did not read through the simulated camera"):
        make(qr="1")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"qr": ""}, "qr is empty"),
        ({"qr": b"bytes"}, "it must be text"),
        ({"qr": "\udcff"}, "not UTF-8"),
        ({"qr": "x" * 859}, "859 bytes, and a texture's code holds 858"),
        ({"safety": 101}, "from 0 to 100"),
    ],
)
def test_bad_settings_are_explained(make, settings, words):
    with pytest.raises(InputError, match=words):
        make(**settings)


def test_a_sample_of_one_lightness_is_refused():
    stripes = np.where((np.arange(32) // 4 % 2)[:, None, None], (200, 60, 60), (40, 130, 60))
    with pytest.raises(InputError, match="cannot form a QR code: its colours differ by only"):
        texstudio.anneal(np.tile(stripes, (1, 32, 1)).astype(np.uint8), qr=LINK)


def test_an_annealed_code_keeps_to_two_colours():
    image = texstudio.anneal("Spots", qr="1", ipp=10, seed=1, scale=2).image
    assert len(np.unique(image.reshape(-1, 3), axis=0)) == 2 and qr_texts(image) == ["1"]


def test_a_mazes_lines_stay_joined():
    dark = texstudio.anneal("Maze", qr="1", seed=1).image[..., 1] < 128
    _, _, stats, _ = cv2.connectedComponentsWithStats(dark.astype(np.uint8))
    specks = (stats[:, cv2.CC_STAT_AREA] < 8).sum()
    assert specks < 0.1 * 21**2 and len(dark) == 8 * 29
