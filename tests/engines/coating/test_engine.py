import numpy as np
import pytest

import texstudio
from tests.support import material, random_bytes
from texstudio import InputError, MessageTooLong, threads
from texstudio.engines.coating import synthesis
from texstudio.engines.coating.parameters import CoatParameters
from texstudio.engines.registry import ENGINES
from texstudio.engines.tasks import Pace, finish
from texstudio.message.envelope import Message
from texstudio.output.save import save_image

PIECE = material("Granite")[:96, :96]
Y, X = np.mgrid[:128, :128]


@pytest.mark.parametrize("method", ["blend", "dots"])
def test_neither_threads_nor_pace_change_the_bytes(method, monkeypatch):
    exemplar = texstudio.load_exemplar(material("Oak")[:200, :200])
    parameters = CoatParameters(exemplar=exemplar, method=method, seed=7, periodic=True)
    images = []
    for count, pace in ((1, Pace()), (2, Pace(997))):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        images.append(finish(ENGINES["coat"].run(parameters, Message(b"same"), pace)).image)
    assert np.array_equal(*images)


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize("password", [None, "sesame"])
@pytest.mark.parametrize("protection", ["low", "high"])
def test_the_capacity_fits_exactly_and_the_size_offered_is_the_smallest(protection, password):
    def coat(length, size):
        settings = {"protection": protection, "password": password, "size": size, "seed": 1}
        return texstudio.coat(PIECE, message=random_bytes(length), code="grid", **settings)

    capacity = coat(0, (420, 360)).figures["capacity_bytes"]
    full = coat(capacity, (420, 360)).image
    assert texstudio.decode(full, password=password).data == random_bytes(capacity)
    with pytest.raises(MessageTooLong, match=r"420x360 pixels hold .* It fits in") as error:
        coat(capacity + 1, (420, 360))
    side = error.value.size[0]
    assert coat(capacity + 1, None).image.shape == (side, side, 3)
    with pytest.raises(MessageTooLong):
        coat(capacity + 1, (side - 1, side - 1))


@pytest.mark.parametrize("size", [(1000, 148), (175, 700), (512, 512)])
def test_a_short_message_reads_from_any_shape_with_spare_capacity(size):
    assert texstudio.decode(texstudio.coat(PIECE, message="hi", size=size).image).text == "hi"


def test_a_message_that_no_size_holds_reports_the_largest_capacity():
    with pytest.raises(MessageTooLong, match=r"4096x4096 pixels hold 6,.*Shorten") as error:
        texstudio.coat(PIECE, message=random_bytes(7000))
    assert error.value.size is None


@pytest.mark.parametrize("method", ["blend", "dots"])
@pytest.mark.parametrize("component", ["y", "cb", "cr"])
def test_the_reader_finds_the_component(component, method):
    made = texstudio.coat("Pebbles", message="hue", component=component, method=method, seed=1)
    assert made.figures["component"] == component
    assert texstudio.decode(made.image).text == "hue"


def test_an_exemplar_that_varies_only_in_hue_is_coded_in_it():
    grain = (PIECE[..., 1] - PIECE[..., 1].mean()) / 2
    exemplar = np.dstack([128 + grain, 128 - 0.509 * grain, 128 + 0 * grain]).round()
    assert texstudio.coat(exemplar.astype(np.uint8), message="a").figures["component"] == "cr"


@pytest.mark.parametrize("method", ["blend", "dots"])
def test_a_flat_exemplar_makes_a_texture_but_carries_no_message(method):
    white = np.full((64, 64), 255, np.uint8)
    assert (texstudio.coat(white, size=(40, 33), method=method).image == 255).all()
    with pytest.raises(InputError, match=r"cannot carry a message.*too flat.*visible grain"):
        texstudio.coat(white, message="a", method=method)


def test_a_grey_exemplar_is_refused_in_a_colour_component():
    with pytest.raises(InputError, match=r"in Cb.*Leave the component automatic"):
        texstudio.coat(PIECE[..., 0], message="a", component="cb")


@pytest.mark.parametrize("pattern", [(X // 8 + Y // 8) % 2, Y // 6 % 2])
def test_a_regular_exemplar_draws_a_warning_only_with_a_message(pattern):
    exemplar = (30 + 190 * pattern).astype(np.uint8)
    made = texstudio.coat(exemplar, message="plain to see", seed=1)
    assert "so regular" in made.notes[0]
    assert texstudio.decode(made.image).text == "plain to see"
    assert not texstudio.coat(exemplar, size=(64, 64)).notes


def test_a_failed_read_back_is_retried_with_larger_margins_and_then_refused(monkeypatch):
    gains = []

    def without_the_code(problem, pace):
        gains.append(problem.margin_gain)
        yield from ()
        return np.resize(PIECE, (*problem.size, 3))

    monkeypatch.setattr(synthesis, "blend", without_the_code)
    monkeypatch.setattr(synthesis, "_compiled", {without_the_code})
    with pytest.raises(InputError, match="cannot carry this message"):
        texstudio.coat(PIECE, message="lost")
    assert len(gains) > 1 and gains == sorted(set(gains))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"size": (31, 64)}, "from 32 to 4096"),
        ({"crop": (90, 0, 40, 40)}, "outside Picture, which is 96x96"),
        ({"crop": (0, 0, 20, 50)}, "20x50 pixels; it needs at least 32x32"),
        ({"crop": (0, 0, 50)}, "left, top, width and height"),
        ({"shrink": 4}, "once it is shrunk"),
        ({"block": 5}, "12 or more"),
        ({"method": "dots", "window": 15, "shrink": 2}, "Use 12 or less"),
        ({"region": 6}, "odd"),
        ({"method": "quilt"}, "one of blend, dots"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        texstudio.coat(PIECE, **settings)


@pytest.mark.parametrize("method", ["blend", "dots"])
@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize(
    ("exemplar", "size"), [((32, 32), (75, 33)), ((35, 300), (32, 130)), ((200, 171), (97, 101))]
)
def test_any_shapes_give_exactly_the_size(exemplar, size, periodic, method):
    piece = material("Cork")[: exemplar[0], : exemplar[1]]
    image = texstudio.coat(
        piece, size=size, periodic=periodic, method=method, window=8, seed=1
    ).image
    assert image.shape == (size[1], size[0], 3)
    assert np.abs(image.mean(axis=(0, 1)) - piece.mean(axis=(0, 1))).max() < 25


def test_a_recipe_makes_the_same_texture_after_the_exemplar_has_gone(tmp_path, home):
    save_image(tmp_path / "mine.jpg", material("Oak"))
    settings = {"crop": (10, 20, 150, 99), "frame": True, "password": "HUNTER2"}
    made = texstudio.coat(tmp_path / "mine.jpg", message="SECRETWORDS", **settings)
    made.save(tmp_path / "t.png")
    (tmp_path / "mine.jpg").unlink()
    restored = ENGINES["coat"].restore(texstudio.read_recipe(tmp_path / "t.png"))
    again = texstudio.coat(message="SECRETWORDS", password="HUNTER2", **vars(restored))
    assert np.array_equal(again.image, made.image)
    stored = b"".join(path.read_bytes() for path in (tmp_path / "t.png", *home.rglob("*.*")))
    assert not any(text.encode() in stored for text in ("SECRETWORDS", "HUNTER2", str(tmp_path)))
    made.save(tmp_path / "t.jpg")
    assert texstudio.decode(tmp_path / "t.jpg", password="HUNTER2").text == "SECRETWORDS"


def test_a_photo_is_reduced_with_a_note_and_a_crop_of_it_is_not():
    photo = texstudio.load_exemplar(np.tile(PIECE, (13, 16, 1)))
    assert "reduced to 768x624" in texstudio.coat(photo, size=(64, 64)).notes[0]
    assert not texstudio.coat(photo, size=(64, 64), crop=(900, 700, 300, 300)).notes
