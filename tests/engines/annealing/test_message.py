from dataclasses import replace

import numpy as np
import pytest

import texstudio
from tests.engines.watermark import oracles
from tests.support import random_bytes
from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.annealing.sizing import make_watermark, place_message
from texstudio.engines.annealing.solver.message_term import new_message_term
from texstudio.engines.annealing.solver.problem import build_problem
from texstudio.engines.annealing.solver.schedule import Phase
from texstudio.engines.annealing.solver.solver import Solver
from texstudio.message.envelope import Message, seal


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("name", ["Coral", "Islands"])
def test_the_incremental_responses_equal_those_measured_afresh(name, periodic):
    sample = texstudio.load_exemplar(name, "sample")
    parameters = AnnealParameters(samples=(sample,), size=(200, 221), periodic=periodic, seed=1)
    placement, _ = place_message(parameters, parameters.size, None, Message(b"hi"))
    problem = build_problem(parameters)
    watermark = make_watermark(problem, placement, None, seal(Message(b"hi"), 1))
    solver = Solver(replace(problem, watermark=watermark), parameters, 40_000)
    before = solver.terms[-1]
    solver.advance(Phase("", 0, 40_000, 1e-5, 1e-6), 40_000)
    afresh = new_message_term(
        watermark, solver.pixels, problem.free, periodic, solver.board.padding
    )
    assert np.allclose(solver._objective.message.excesses, afresh.excesses, atol=1e-9)
    assert solver.terms[-1] != before


def test_a_message_is_the_documented_code_and_a_curve_of_the_plot():
    settings = {"size": (192, 192), "ipp": 25, "periodic": True, "seed": 1}
    made = texstudio.anneal("Spots", message=random_bytes(25), scale=2, **settings)
    bits = oracles.dot_bits(seal(Message(random_bytes(25)), 1), 2, 2, annealed=True)
    assert oracles.share_right(made.image, (128, 128), bits) > 0.9
    _, term = made.curves["Energy: message"]
    # The term's weight starts at its least, so the curve peaks before it falls.
    assert term[-1] < max(term) / 8 and term[-1] < term[0]
    assert made.curves["Energy"][1][-1] == pytest.approx(made.figures["energy"])
    assert made.figures["capacity_bytes"] >= 25 and made.smallest_piece == (480, 480)


@pytest.mark.slow
def test_a_message_raises_the_patch_energy_by_under_half():
    made = texstudio.anneal("Ripples", message=random_bytes(25), seed=1)
    plain = texstudio.anneal("Ripples", size=made.figures["size"], seed=1)
    assert made.figures["energy"] < 1.5 * plain.figures["energy"] and not made.notes


def test_too_few_steps_too_small_a_size_and_too_little_contrast_are_explained():
    with pytest.raises(texstudio.NoResult, match="more steps"):
        texstudio.anneal("Maze", message="hello", iterations=50, seed=1)
    with pytest.raises(texstudio.MessageTooLong, match="It fits in 280x280"):
        texstudio.anneal("Maze", message="hello", size=(64, 64))
    faint = np.where(texstudio.load_exemplar("Coral", "sample").pixels[..., :1] > 128, 128, 122)
    with pytest.raises(texstudio.InputError, match=r"too alike|one colour"):
        texstudio.anneal(faint[..., 0].astype(np.uint8), message="hello")
