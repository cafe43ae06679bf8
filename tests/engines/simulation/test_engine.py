import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

import texstudio
from tests.engines.simulation import oracles
from tests.support import material, random_bytes
from texstudio import InputError, MessageTooLong
from texstudio.degrade import damage

PIECE = material("Granite")[:64, :64]


def basic(exemplar, **settings):
    return texstudio.simulate(exemplar, scheme="basic", **settings)


@given(st.integers(1, 33), st.integers(1, 33), st.sampled_from([2, 3, 256]), st.integers(0, 99))
def test_the_output_has_the_exemplars_phrases_and_the_closed_forms_entropy(
    width, height, shades, seed
):
    image = (
        np.random.default_rng(seed).integers(0, shades, (height, width, 1), np.uint8).repeat(3, 2)
    )
    made = basic(image, seed=seed)
    (phrases, tail), (drawn, rest) = (
        oracles.parse(oracles.symbols_of(i)) for i in (image, made.image)
    )
    assert (set(drawn), len(rest)) == (set(phrases), len(tail))
    assert made.figures["entropy_bits"] == pytest.approx(
        oracles.class_bits(oracles.symbols_of(image))
    )
    assert (made.figures["phrases"], made.figures["entropy_kind"]) == (
        len(phrases) + bool(tail),
        "class",
    )


def test_colour_is_permuted_with_its_luma():
    image = material("Pebbles")[:128, :128]
    made = basic(image, seed=1).image
    (phrases, tail), (drawn, _) = (oracles.parse(oracles.symbols_of(i)) for i in (image, made))
    assert set(drawn) == set(phrases) and drawn != phrases
    colours = [Counter(map(bytes, each.reshape(-1, 3))) for each in (made, image)]
    assert (colours[0] - colours[1]).total() <= len(tail)


@pytest.mark.parametrize("text", ["010011011", "0001101100", "10110100011"])
def test_the_universal_type_class_is_sampled_uniformly(text):
    def tree(bits):
        return set(oracles.parse(bits)[0])

    bits = tuple(map(int, text))
    members = [each for each in product((0, 1), repeat=len(bits)) if tree(each) == tree(bits)]
    exemplar = texstudio.load_exemplar(np.uint8([bits]))
    runs = [basic(exemplar, seed=seed) for seed in range(12 * len(members))]
    drawn = Counter(tuple(run.image[0, :, 0].tolist()) for run in runs)
    assert drawn.keys() == set(members) and len(members) > 15
    assert chisquare(list(drawn.values())).pvalue > 0.01
    assert runs[0].figures["entropy_bits"] == pytest.approx(math.log2(len(members)))


@pytest.mark.parametrize("password", [None, "sesame"])
@pytest.mark.parametrize("size", [(64, 64), (45, 70)])
def test_the_capacity_fits_exactly_and_both_readers_get_it(size, password):
    def hide(length):
        return texstudio.simulate(
            PIECE, message=random_bytes(length), password=password, size=size, seed=1
        )

    figures = hide(0).figures
    capacity = figures["capacity_bytes"]
    assert figures["scheme"] == "basic" and capacity > figures["entropy_bits"] / 8 - 40
    made = hide(capacity)
    assert texstudio.decode(made.image, password=password).data == random_bytes(capacity)
    assert oracles.read(made.image, password) == random_bytes(capacity)
    with pytest.raises(MessageTooLong, match="It fits in"):
        hide(capacity + 1)


def test_a_message_of_90_percent_of_the_entropy_reads_back(corpus, tmp_path):
    gravel = corpus / "textures" / "gravel_grey.png"
    message = random_bytes(math.ceil(0.9 * basic(gravel).figures["entropy_bits"] / 8))
    texstudio.simulate(gravel, message=message).save(tmp_path / "t.png")
    reading = texstudio.decode(tmp_path / "t.png")
    assert (reading.engine, reading.data) == ("simulate", message)


def test_a_long_message_grows_the_texture_and_a_mixture_carries_one():
    made = texstudio.simulate(
        [PIECE, material("Cork")], ratios=(30, 70), message=random_bytes(3000)
    )
    assert made.figures["size"][0] > 64 and texstudio.decode(made.image).data == random_bytes(3000)
    assert made.figures["shares"] == pytest.approx([0.3, 0.7], abs=0.005)


def test_the_user_is_told_that_it_is_fragile_and_jpeg_is_refused(tmp_path):
    made = texstudio.simulate(PIECE, message="for files")
    assert "does not survive printing, JPEG" in made.notes[0]
    for name in ("t.jpg", "t.pdf"):
        with pytest.raises(InputError, match="would not survive"):
            made.save(tmp_path / name)
    for image in (damage.recompress(made.image, 98), basic(PIECE).image):
        assert texstudio.decode(image).status == "none"


def test_what_cannot_carry_a_message_says_why():
    with pytest.raises(
        MessageTooLong, match=r"too few for any\. Shorten it, or choose a more varied"
    ):
        texstudio.simulate(np.full((40, 40), 255, np.uint8), message="a")
    with pytest.raises(InputError, match="Hilbert"):
        texstudio.simulate(PIECE, message="a", scan="raster")
