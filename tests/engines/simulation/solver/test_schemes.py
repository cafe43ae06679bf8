import numpy as np
import pytest

import texstudio
from tests.support import material
from texstudio import InputError, threads
from texstudio.engines.registry import ENGINES
from texstudio.engines.simulation.parameters import SCHEMES, SimulateParameters
from texstudio.engines.simulation.solver.model import build_model
from texstudio.engines.simulation.solver.sampling import new_sampler, sample_phrase
from texstudio.engines.tasks import Pace, finish
from texstudio.message.randomness import keyed_bytes

CORK = texstudio.load_exemplar("Cork")


def cork_model(**settings):
    parameters = SimulateParameters(exemplars=(CORK,), seed=1, **settings)
    return finish(build_model([CORK.pixels], np.array([384 * 384]), parameters))


def vertical_share(image):
    down, across = (np.square(np.diff(image[..., 1].astype(float), axis=k)).sum() for k in (0, 1))
    return down / (down + across)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_neither_threads_nor_pace_change_the_bytes_and_seeds_do(scheme, monkeypatch):
    def image(count, pace, seed):
        monkeypatch.setattr(threads, "thread_count", lambda: count)
        exemplars = CORK, texstudio.load_exemplar("Oak")
        parameters = SimulateParameters(
            exemplars=exemplars, size=(90, 70), scheme=scheme, seed=seed
        )
        return finish(ENGINES["simulate"].run(parameters, pace=pace)).image

    assert np.array_equal(image(1, Pace(), 1), image(2, Pace(7), 1))
    assert not np.array_equal(image(1, Pace(), 1), image(1, Pace(), 2))


@pytest.mark.parametrize(("period", "noise"), [(8, 0), (16, 0), (32, 0), (11, 6)])
def test_stripes_stay_horizontal_only_once_phrases_keep_their_directions(period, noise):
    stripes = 40 + 170 * (np.arange(256)[:, None] % period < period // 2)
    stripes = (stripes + np.random.default_rng(0).normal(0, noise, (256, 256))).astype(np.uint8)
    shares = {
        s: vertical_share(texstudio.simulate(stripes, scheme=s, seed=1).image) for s in SCHEMES
    }
    assert shares["basic"] < 0.7 and min(shares["directional"], shares["smooth"]) >= 0.8


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("ratios", [(10, 90), (30, 70), (50, 50), (10, 30, 60)])
def test_mixtures_keep_their_ratios_in_output_pixels(ratios, scheme):
    """Each exemplar is bright in its own channel alone, so pixels can be counted by colour."""
    pieces = material("Granite")[:160, :160], material("Oak")[:90, :300], material("Cork")[:64, :50]
    exemplars = [(100 + piece // 2) * (np.arange(3) == k) for k, piece in enumerate(pieces)]
    made = texstudio.simulate(exemplars[: len(ratios)], ratios=ratios, scheme=scheme, seed=1)
    counted = np.bincount(made.image.argmax(axis=2).ravel()) / 160**2
    assert made.figures["shares"] == pytest.approx(np.divide(ratios, 100), abs=0.02)
    assert counted == pytest.approx(np.divide(ratios, 100), abs=0.03)
    assert scheme == "smooth" or counted == pytest.approx(made.figures["shares"])
    assert made.figures["entropy_kind"] == "surprise"


@pytest.mark.parametrize("scan", ["hilbert", "raster", "peano"])
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("piece", "size"), [((1, 1), (5, 3)), ((7, 90), (1, 1)), ((50, 41), (130, 77))]
)
def test_any_size_is_filled_with_the_exemplars_own_pixels(piece, size, scheme, scan):
    exemplar = material("Cork")[: piece[0], : piece[1]] // 2
    image = texstudio.simulate(exemplar, size=size, scheme=scheme, scan=scan, seed=1).image
    assert image.shape == (size[1], size[0], 3) and image.max() < 190
    assert scheme == "smooth" or set(map(bytes, image.reshape(-1, 3))) <= set(
        map(bytes, exemplar.reshape(-1, 3))
    )


@pytest.mark.parametrize("phrase", [48, 128, 300])
@pytest.mark.parametrize("scheme", ["vectors", "predictor"])
def test_quantization_thresholds_give_the_target_phrase_length(scheme, phrase):
    forest = cork_model(scheme=scheme, phrase=phrase).forest
    assert 384 * 384 / forest.size[0] == pytest.approx(phrase, rel=0.15)


def test_sampling_restarts_at_a_preferred_phrase_whenever_one_is_reachable():
    model = cork_model(scheme="context", context=3)
    forest, back_references, sampler = (
        model.forest,
        model.back_references,
        new_sampler(model.forest),
    )
    stream, order, restarts = keyed_bytes(b"any", 2**15).copy(), [0], 0

    def ancestor(node):
        while forest.depth[node] > 3:
            node = forest.parent[node]
        return node

    followers = {}
    for before, after in zip(forest.parse_order[1:-1], forest.parse_order[2:], strict=True):
        if forest.depth[after] >= 3:
            followers.setdefault(back_references.context_of_node[before], set()).add(
                ancestor(after)
            )
    while sampler.unused[0]:
        preferred = followers.get(back_references.context_of_node[order[-1]], ())
        usable = {node for node in preferred if sampler.used[node] and sampler.unused[node]}
        order.append(sample_phrase(forest, back_references, sampler, stream, 0))
        assert forest.parent[order[-1]] in order[:-1]
        assert not usable or ancestor(order[-1]) in usable
        restarts += bool(usable)
    assert sorted(order) == list(range(len(forest.size))) and restarts > len(order) / 2


@pytest.mark.parametrize("number", range(7))
def test_entropy_falls_from_scheme_to_scheme(number, corpus):
    exemplar = texstudio.load_exemplar(sorted((corpus / "textures").iterdir())[number])
    bits = [
        texstudio.simulate(exemplar, scheme=s, seed=1).figures["entropy_bits"]
        for s in list(SCHEMES)[:5]
    ]
    assert (np.diff(bits) < 0).all() and bits[-1] > 100


def test_smoothing_lowers_the_steps_at_borders_and_leaves_the_rest():
    shades = [np.clip(material("Oak") // 4 + shift, 0, 255).astype(np.uint8) for shift in (40, 150)]
    rough, smooth = (
        texstudio.simulate(shades, scheme=scheme, seed=1).image[..., 1].astype(float)
        for scheme in ("directional", "smooth")
    )
    border = np.diff(rough > 120, axis=1)
    before, after = (np.abs(np.diff(image, axis=1)) for image in (rough, smooth))
    assert after[border].mean() < 0.2 * before[border].mean()
    assert np.median(after[~border]) == pytest.approx(np.median(before[~border]), abs=1)


def test_a_sweep_goes_from_each_exemplar_to_the_next():
    inks = [np.full((32, 32), shade, np.uint8) for shade in (0, 100, 200)]
    made = texstudio.simulate(inks, sweep=5, size=(48, 40), scheme="vectors")
    assert np.array_equal(made.image, np.hstack(made.stills)) and made.figures["size"] == (240, 40)
    assert [still.mean() for still in made.stills] == [0, 50, 100, 150, 200]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"ratios": (1, 2)}, "2 numbers for 1"),
        ({"sweep": 3}, "two or more exemplars"),
        ({"scheme": "best"}, "one of basic"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        texstudio.simulate(CORK, **settings)
