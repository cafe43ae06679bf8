"""What tiles, coating and annealing share under a guide."""

import io

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import guide_picture, likeness, random_bytes
from texstudio import InputError
from texstudio.imaging.lettering import centre_on_white, draw_lettering

ENGINES = {
    "tiles": (texstudio.tiles, "Lagoon", {"size": (32, 32)}),
    "coat": (texstudio.coat, "Pebbles", {"size": (256, 256)}),
    "anneal": (texstudio.anneal, "Coral", {"size": (72, 72), "ipp": 20}),
}


@pytest.fixture(params=ENGINES)
def make(request):
    function, source, settings = ENGINES[request.param]
    return lambda **more: function(source, **{"seed": 1, **settings, **more})


def test_a_picture_is_followed_and_replayed(make, tmp_path):
    result = make(guide=guide_picture())
    assert likeness(result.image, guide_picture()) > 0.7
    result.save(tmp_path / "guided.png")
    assert np.array_equal(texstudio.replay(tmp_path / "guided.png").image, result.image)


def test_no_likeness_is_the_plain_texture(make):
    assert np.array_equal(make(guide=guide_picture(), likeness=0).image, make().image)


def test_lettering_is_followed_unstretched(make):
    letter = centre_on_white(draw_lettering("I"), (1, 1))
    assert likeness(make(lettering="I").image, letter) > 0.6


def test_the_automatic_size_has_the_letterings_proportions(make):
    width, height = make(lettering="Hi", size=None).figures["size"]
    rows, columns = draw_lettering("Hi").shape[:2]
    assert width / height == pytest.approx(columns / rows, rel=0.08)


def test_a_guided_run_can_be_watched(make):
    frames = []
    make(
        guide=guide_picture(), watch=lambda frame: frame.preview and frames.append(frame.preview())
    )
    assert frames and all(each.ndim == 3 for each in frames)


def test_a_flat_guide_does_no_harm(make):
    assert make(guide=np.full((1, 1, 3), 128, np.uint8)).image.std() > 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"guide": guide_picture(), "lettering": "A"}, "'Guide' and 'Lettering' cannot"),
        ({"lettering": "A", "qr": "A"}, "'Lettering' cannot be used with a QR code"),
        ({"lettering": " \n"}, "has no letters"),
        ({"lettering": "\U0010fff0"}, "No font on this computer"),
        ({"lettering": 7}, "it must be text"),
        ({"lettering": "a" * 201}, "201 characters"),
    ],
)
def test_bad_guides_are_explained(make, settings, words):
    with pytest.raises(InputError, match=words):
        make(**settings)


@pytest.mark.parametrize(
    ("function", "source", "settings"),
    [
        (texstudio.coat, "Oak", {"size": (384, 384), "likeness": 100}),
        (texstudio.coat, "Pebbles", {"size": (384, 384), "likeness": 100}),
        pytest.param(texstudio.anneal, "Spots", {"size": (224, 224)}, marks=pytest.mark.slow),
    ],
)
def test_a_message_of_the_stated_capacity_fits_under_a_guide(function, source, settings):
    same = {"guide": guide_picture(), "seed": 1, **settings}
    with pytest.raises(texstudio.MessageTooLong) as refusal:
        function(source, message=random_bytes(3000), **same)
    message = random_bytes(refusal.value.capacity_bytes)
    image = function(source, message=message, **same).image
    assert message and texstudio.decode(image).data == message
    assert likeness(image, guide_picture()) > 0.6


def test_a_stretched_guide_is_noted():
    notes = texstudio.tiles("Lagoon", guide=guide_picture(), size=(40, 10)).notes
    assert notes == ("The guide was stretched to this size. 20x20 has its proportions.",)


def test_annealing_takes_a_guide_under_one_name_at_a_time():
    with pytest.raises(InputError, match="another name for 'target'"):
        texstudio.anneal("Coral", guide=guide_picture(), target=guide_picture())


def test_only_a_blend_follows_a_guide():
    with pytest.raises(InputError, match="Only a blend"):
        texstudio.coat("Oak", lettering="A", method="dots")


def test_a_white_logo_shows_on_black(make):
    dark = guide_picture()[..., 0] < 100
    logo = np.dstack([np.full_like(guide_picture(), 255), np.uint8(255 * dark)])
    file = io.BytesIO()
    Image.fromarray(logo).save(file, "PNG")
    assert likeness(make(guide=file.getvalue()).image, logo[..., 3]) > 0.6


def test_a_guide_that_cannot_show_is_noted():
    blank = texstudio.tiles("Lagoon", guide=np.full((8, 8, 3), 255, np.uint8))
    cramped = texstudio.tiles("Lagoon", lettering="Happy Birthday", size=(24, 24))
    assert "all of one tone" in blank.notes[0] and "too small for these tiles" in cramped.notes[0]


def test_a_long_line_of_lettering_wraps():
    rows, columns = draw_lettering(
        "The quick brown fox jumps over the lazy dog, and then does it again"
    ).shape[:2]
    assert 1.5 < columns / rows < 5
