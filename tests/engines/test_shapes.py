"""Keeping parts clear, in every engine that can."""

import cv2
import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import random_bytes, shape_depths, shape_mask, shipped_tileset, trim_shape
from texstudio.__main__ import main
from texstudio.degrade import camera
from texstudio.engines.tiles.reader.matching import exact_labels
from texstudio.imaging.pixels import on_white
from texstudio.output.save import save_image
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import expand

MAKERS = {
    "tiles": lambda **given: texstudio.tiles("Bauhaus", seed=1, **given),
    "coat": lambda **given: texstudio.coat("Cork", seed=1, **given),
    "anneal": lambda **given: texstudio.anneal("Spots", seed=1, ipp=20, **given),
}


@pytest.mark.parametrize("engine", MAKERS)
def test_the_masks_white_parts_stay_empty_and_the_rest_does_not(engine):
    image = on_white(MAKERS[engine](keep_clear=shape_mask("ring")).image)
    inside = shape_depths(image, "ring") > 0
    outside = cv2.erode(np.uint8(~inside), np.ones((5, 5))) > 0
    assert len(np.unique(image[outside], axis=0)) == 1
    assert image[inside].std(axis=0).max() > 10


@pytest.mark.parametrize(
    ("engine", "name"),
    [
        ("tiles", "ring"),
        ("coat", "letter"),
        *(
            pytest.param(*each, marks=pytest.mark.slow)
            for each in (("tiles", "letter"), ("coat", "ring"), ("anneal", "disc"))
        ),
    ],
)
def test_the_stated_capacity_reads_from_a_photo_after_trimming(engine, name):
    first = MAKERS[engine](keep_clear=shape_mask(name), message=random_bytes(25))
    settings = {"keep_clear": shape_mask(name), "size": first.figures["size"]}
    message = random_bytes(first.figures["capacity_bytes"])
    image = on_white(MAKERS[engine](message=message, **settings).image)
    assert texstudio.decode(image).data == message
    trimmed = trim_shape(image, name)
    photo = camera.photograph(Image.fromarray(trimmed), camera.LEVELS["phone"], 3)[0]
    assert texstudio.decode(photo).data == message
    with pytest.raises(texstudio.MessageTooLong):
        MAKERS[engine](message=message + b"\xf1", **settings)


def test_tiles_close_around_a_hole_by_their_rules_and_spend_no_correction():
    mask = np.zeros((30, 30), np.uint8)
    mask[9:20, 10:19] = 255
    made = texstudio.tiles("Knotwork", keep_clear=mask, message=random_bytes(40), seed=2)
    variants = expand(shipped_tileset("Knotwork"))
    labels = exact_labels(on_white(made.image), variants)
    assert variants.allowed[RIGHT, labels[:, :-1], labels[:, 1:]].all()
    assert variants.allowed[DOWN, labels[:-1], labels[1:]].all()
    assert variants.placed[labels[len(labels) // 2, len(labels) // 2]].tile == "ground"
    assert texstudio.decode(made.image).correction_used < 0.05 and not made.notes


def test_a_set_with_no_ground_is_cut_out_with_a_note():
    made = texstudio.tiles("Ribbons", keep_clear=shape_mask("disc"), message="round", seed=1)
    assert made.image[0, 0, 3] == 0 and "no plain tile" in made.notes[0]
    assert texstudio.decode(made.image).text == "round"


def test_pins_that_spoil_blocks_are_announced():
    pins = [(x, y, "paper") for x in range(8, 19) for y in range(8, 17)]
    made = texstudio.tiles("Bauhaus", pins=pins, message=random_bytes(25), seed=1)
    assert "pins spoil" in made.notes[0]


@pytest.mark.parametrize("engine", MAKERS)
def test_the_automatic_size_has_the_masks_proportions(engine):
    mask = np.pad(np.zeros((40, 100), np.uint8), ((5, 5), (0, 0)), constant_values=255)
    width, height = MAKERS[engine](keep_clear=mask).figures["size"]
    assert width / height == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("engine", MAKERS)
def test_a_mask_that_leaves_nothing_or_only_a_thread_is_refused(engine):
    mask = np.full((200, 200), 255, np.uint8)
    with pytest.raises(texstudio.InputError, match="keeps everything clear"):
        MAKERS[engine](keep_clear=mask)
    mask[:, 96:104] = 0
    with pytest.raises(texstudio.InputError, match=r"^The shape is too thin"):
        MAKERS[engine](keep_clear=mask, message="thin")


@pytest.mark.parametrize(
    ("engine", "settings"), [("tiles", {"mode": "dense"}), ("coat", {"method": "dots"})]
)
def test_carriers_that_need_the_whole_rectangle_say_so(engine, settings):
    with pytest.raises(texstudio.InputError, match="kept clear"):
        MAKERS[engine](keep_clear=shape_mask("disc"), message="a", **settings)


def test_a_transparent_mask_is_kept_in_the_recipe_after_its_file_has_gone(tmp_path):
    black = np.zeros((200, 200, 3), np.uint8)
    save_image(tmp_path / "mask.png", np.dstack([black, 255 - shape_mask("disc")]))
    flags = ["--keep-clear", str(tmp_path / "mask.png"), "--message", "hi"]
    assert main(["tiles", "Trellis", *flags, "-o", str(tmp_path / "out.png")]) == 0
    (tmp_path / "mask.png").unlink()
    assert not texstudio.replay(tmp_path / "out.png").notes


@pytest.mark.parametrize("colour", [(255, 200, 0), (200, 200, 200)])
def test_a_shape_may_be_drawn_in_any_colour_but_white(colour):
    mask = np.where(shape_mask("disc")[..., None] < 128, colour, 255).astype(np.uint8)
    drawn, black = (MAKERS["tiles"](keep_clear=each).image for each in (mask, shape_mask("disc")))
    assert np.array_equal(drawn, black)


def test_a_cut_out_shape_reads_as_a_file_and_from_a_photo():
    message = random_bytes(45)
    made = texstudio.tiles("Ribbons", message=message, keep_clear=shape_mask("ring"), seed=3)
    photo = camera.photograph(Image.fromarray(on_white(made.image)), camera.LEVELS["phone"], 1)[0]
    assert texstudio.decode(made.image).sighting.corners[0] == (0, 0)
    assert texstudio.decode(made.image).data == texstudio.decode(photo).data == message


def bars(thickness):
    mask = np.full((200, 600), 255, np.uint8)
    for top in (20, 110):
        mask[top : top + thickness, 20:-20] = 0
    return mask


def test_the_automatic_size_follows_the_mask():
    width, height = MAKERS["coat"](keep_clear=bars(70), message="hi").figures["size"]
    assert width / height == pytest.approx(3, rel=0.01)
    thick, thin = (MAKERS["tiles"](keep_clear=bars(each)).figures["size"] for each in (70, 14))
    assert thin[0] > thick[0]


@pytest.mark.parametrize(
    ("engine", "settings", "note"),
    [
        ("tiles", {"keep_clear": shape_mask("disc"), "size": (40, 20)}, "28x28 has its"),
        ("tiles", {"keep_clear": bars(14), "size": (30, 10)}, "finer than these tiles"),
        ("tiles", {"periodic": True, "frame": True}, "bars between"),
        ("coat", {"keep_clear": np.zeros((9, 9), np.uint8)}, "nothing is kept clear"),
        ("coat", {"periodic": True, "method": "dots", "message": "hi"}, "will not read"),
        ("anneal", {"keep_clear": shape_mask("disc"), "size": (40, 20)}, "stretched"),
    ],
)
def test_settings_that_may_surprise_get_a_note(engine, settings, note):
    assert note in " ".join(MAKERS[engine](**settings).notes)


@pytest.mark.parametrize("engine", MAKERS)
def test_a_missing_mask_is_not_called_an_exemplar(engine):
    with pytest.raises(texstudio.InputError, match=r"^There is no image at nope\.png\.$"):
        MAKERS[engine](keep_clear="nope.png")
