import numpy as np
import pytest

import texstudio
from tests.engines.coating import oracles
from tests.support import material, random_bytes
from texstudio import InputError
from texstudio.engines.coating.components import component_of
from texstudio.engines.coating.dots import coating
from texstudio.engines.coating.dots.classes import classify_colours
from texstudio.engines.coating.dots.similarity import build_similarity_map
from texstudio.engines.tasks import finish
from texstudio.message.randomness import random_state

SMALL = material("Granite")[:14, :17]
NO_MAP = np.zeros((*SMALL.shape[:2], 0, 2), np.int32)


def with_two_dots(radius, periodic, similar=NO_MAP):
    canvas, source = (
        coating.new_canvas((9, 8), radius, periodic),
        coating.new_source(SMALL, similar),
    )
    coating.paint_dots(canvas, source, np.array([[2, 2], [6, 5]]), np.array([[3, 9], [12, 4]]), 3)
    return canvas, source


def as_floats(canvas):
    return np.where(canvas.coherence_map[..., :1] < 0, np.nan, coating.to_image(canvas))


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("radius", [1, 3])
def test_exhaustive_coating_and_recoating_equal_the_equations(radius, periodic):
    canvas, source = with_two_dots(radius, periodic)
    free = np.flatnonzero(canvas.coherence_map[..., 0] < 0)
    order = np.r_[np.random.default_rng(radius).permutation(free), free].astype(np.int32)
    wanted = oracles.coat_exhaustively(as_floats(canvas), SMALL, order, radius, periodic)
    coating.coat(canvas, source, order, coating.EXHAUSTIVE, random_state(0), 2**60)
    assert np.array_equal(coating.to_image(canvas), wanted)


@pytest.mark.parametrize("mapped", [False, True])
def test_k_coherence_picks_the_best_candidate_of_equations_4_and_6(mapped):
    similar = finish(build_similarity_map(component_of(SMALL, "y"), 5)) if mapped else NO_MAP
    canvas, source = with_two_dots(2, False, similar)
    checked = 0
    for pixel in np.flatnonzero(canvas.coherence_map[..., 0] < 0):
        y, x = divmod(pixel, 9)
        costs = oracles.dissimilarities(as_floats(canvas), SMALL, x, y, 2, False)
        places = {
            (canvas.coherence_map[v, u, 0] - (u - x), canvas.coherence_map[v, u, 1] - (v - y))
            for v, u in np.argwhere(canvas.coherence_map[..., 0] >= 0)
            if max(abs(u - x), abs(v - y)) == 1
        }
        inside = [(sx, sy) for sx, sy in places if 0 <= sx < 17 and 0 <= sy < 14]
        places |= {tuple(neighbour) for sx, sy in inside for neighbour in similar[sy, sx]}
        coating.coat(canvas, source, np.int32([pixel]), coating.COHERENCE, random_state(0), 99)
        if allowed := [costs[place] for place in places if place in costs]:
            assert costs[tuple(canvas.coherence_map[y, x])] == min(allowed)
            checked += 1
    assert checked > 30


def test_the_similarity_map_holds_the_nearest_squares_in_order():
    values = np.rint(component_of(material("Cork")[:110, :23], "y"))
    similar = finish(build_similarity_map(values, 7))
    for x, y in [(3, 3), (19, 106), (10, 95), (11, 96), (7, 50)]:
        differences = oracles.region_differences(values, x, y, 7)
        found = [differences[tuple(place)] for place in similar[y, x]]
        assert found == sorted(differences.values())[: len(found)]
    assert (similar[:3] == -1).all()


def test_classes_lie_a_threshold_from_the_median_and_screening_drops_edges():
    luma = component_of(material("Granite"), "y")
    values, classes = np.rint(luma).ravel(), classify_colours(luma, 0, 0)
    middle = np.median(values)
    assert classes.threshold == 30
    assert set(values[classes.median]) == {middle}
    assert np.array_equal(np.sort(classes.upper), np.flatnonzero(values >= middle + 30))
    assert np.array_equal(np.sort(classes.lower), np.flatnonzero(values <= middle - 30))
    steepness, screened = np.hypot(*np.gradient(luma)).ravel(), classify_colours(luma, 0, 0.5)
    assert steepness[screened.lower].mean() < 0.7 * steepness[classes.lower].mean()


def test_a_faint_exemplar_gets_a_lower_threshold_and_too_high_a_one_is_refused():
    luma = component_of(material("Oak"), "y") / 4
    assert 1 <= classify_colours(luma, 0, 0.4).threshold < 10
    with pytest.raises(InputError, match=r"too few colours 30 .* or less"):
        classify_colours(luma, 30, 0.4)


@pytest.mark.parametrize("search", ["similarity", "coherence"])
@pytest.mark.parametrize("order", ["hilbert", "random", "scanline"])
def test_every_order_keeps_the_dots_and_uses_only_the_exemplars_colours(order, search):
    exemplar, message = material("Cork")[:64, :64], random_bytes(12)
    made = texstudio.coat(exemplar, message=message, method="dots", order=order, search=search)
    assert oracles.read_painted(made.image, *made.figures["blocks"]) == message
    assert set(map(bytes, made.image.reshape(-1, 3))) <= set(map(bytes, exemplar.reshape(-1, 3)))


def test_wider_searches_and_recoating_match_more_closely():
    def mismatch(**settings):
        frames = []
        exemplar = material("Granite")[:40, :40]
        same = {"method": "dots", "order": "random", "size": (48, 48), "window": 2, "seed": 1}
        texstudio.coat(exemplar, watch=frames.append, region=5, **same, **settings)
        return [frame.values()["Mismatch"] for frame in frames if frame.preview][-1]

    searches = [mismatch(search=each) for each in ("coherence", "similarity", "exhaustive")]
    assert searches == sorted(searches, reverse=True)
    assert mismatch(recoats=3) < mismatch(recoats=1)
