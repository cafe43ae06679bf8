from statistics import median

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import texstudio
from tests.engines.annealing import oracles
from tests.support import sample
from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.registry import ENGINES
from texstudio.engines.tasks import Pace

MOVES = [{"block": 1}] + [
    {"move": move, "block": block, "vary_block": vary}
    for move in ("fitting", "sample", "random")
    for block, vary in ((4, False), (2, False), (4, True))
]
SIZES = ["Energy: 1x1", "Energy: 2x2", "Energy: 3x3", "Energy: 4x4"]


def blotches(seed, colours):
    shades = np.random.default_rng(seed).integers(0, colours, (5, 6)).repeat(2, 0).repeat(2, 1)
    shades.flat[:colours] = range(colours)
    return np.dstack([30 * shades] * 3).astype(np.uint8)


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize("move", MOVES, ids=lambda move: "-".join(map(str, move.values())))
@pytest.mark.parametrize("distance", oracles.DISTANCES)
@settings(max_examples=4)
@given(
    seed=st.integers(0, 999),
    colours=st.sampled_from([2, 3, 8]),
    size=st.tuples(st.integers(10, 19), st.integers(10, 19)),
    method=st.sampled_from(["anneal", "staged", "climb"]),
    model=st.fixed_dictionaries(
        dict.fromkeys(("periodic", "symmetric", "wrap_samples"), st.booleans())
        | {"scales": st.integers(1, 2), "weights": st.sampled_from([(), (1, 3)])}
    ),
)
def test_the_running_energy_equals_a_recomputation(
    distance, move, seed, colours, size, method, model
):
    samples = [blotches(seed + k, colours) for k in range(2)]
    made = texstudio.anneal(
        samples,
        seed=seed,
        size=size,
        method=method,
        ipp=8,
        heat=50,
        distance=distance,
        **move,
        **model,
    )
    expected = oracles.terms(made.image, samples, distance=distance, **model)
    assert [made.curves[name][1][-1] for name in SIZES] == pytest.approx(expected, abs=1e-9)
    assert made.figures["energy"] == pytest.approx(sum(expected), abs=1e-9)


def test_every_point_of_the_curves_is_the_energy_of_the_image_at_that_step():
    maze = texstudio.load_exemplar(sample("Maze")[:20, :20])
    parameters = AnnealParameters(samples=(maze,), size=(20, 20), ipp=10, seed=1)
    frames = (frame for frame in ENGINES["anneal"].run(parameters, pace=Pace(400)) if frame.preview)
    seen = [(frame.step, frame.preview(), frame.curves()["Energy"]) for frame in frames]
    assert len(seen) == 10
    for step, image, (steps, energies) in seen:
        assert steps[-1] == step
        assert energies[-1] == pytest.approx(sum(oracles.terms(image, [maze.pixels])), abs=1e-9)


def test_l2_stays_exact_when_its_hashed_bins_overflow():
    samples, model = [blotches(1, 8)], {"distance": "l2", "scales": 2}
    made = texstudio.anneal(samples, size=(16, 16), move="random", heat=900, seed=1, **model)
    assert made.figures["energy"] == pytest.approx(sum(oracles.terms(made.image, samples, **model)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "max_energy"), [("Caves", 0.387), ("Rooms", 0.387), ("gravel", 0.056)]
)
def test_the_defaults_reach_the_energy_of_the_articles_program(name, max_energy, corpus):
    pixels = texstudio.load_image(corpus / "binary" / f"{name}.pbm")
    images = [texstudio.anneal(pixels, seed=seed).image for seed in range(5)]
    assert images[0].shape == (128, 128, 3)
    assert median(sum(oracles.terms(image, [pixels])) for image in images) <= max_energy
