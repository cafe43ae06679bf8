"""Half-drop and brick repeats: tilings of a twisted torus."""

import numpy as np
import pytest

import texstudio
from tests import oracles
from tests.support import checkerboard, random_bytes, shipped_tileset, solve, wang_set
from texstudio import InputError, NoTiling
from texstudio.degrade.damage import cut_from_repeat
from texstudio.engines.tasks import finish
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.solver import UNLIMITED
from texstudio.engines.tiles.solver.wave import DONE, collapse, rewind, run_propagation
from texstudio.tileset.variants import expand

RIBBONS = shipped_tileset()
staggers = pytest.mark.parametrize("stagger", ["half-drop", "brick"])


def sheet(copy, stagger):
    """Two by two copies."""
    if stagger == "brick":
        return sheet(copy.swapaxes(0, 1), "half-drop").swapaxes(0, 1)
    row = np.concatenate([copy, np.roll(copy, len(copy) // 2, axis=0)], axis=1)
    return np.concatenate([row, row])


def labels_in(image, tileset):
    variants = expand(tileset)
    numbers = {tile.tobytes(): k for k, tile in enumerate(variants.on_paper)}
    rows = np.split(image[..., :3], len(image) // variants.tile_size[1])
    count = image.shape[1] // variants.tile_size[0]
    return np.array([[numbers[c.tobytes()] for c in np.split(row, count, axis=1)] for row in rows])


@staggers
@pytest.mark.parametrize("size", [(2, 2), (4, 10), (14, 8)])
@pytest.mark.parametrize("how", [{}, {"by_entropy": True}])
def test_copies_join(stagger, size, how):
    tileset = wang_set(3, 40)
    labels = solve(tileset, size, periodic=True, stagger=stagger, **how)
    assert oracles.is_legal(sheet(labels, stagger), tileset, periodic=True)


@staggers
def test_rewinding_restores_the_domains(stagger):
    problem = Problem(expand(wang_set(3, 60)), (4, 6), periodic=True, stagger=stagger)
    labels = solve(problem.variants.tileset, problem.size, periodic=True, stagger=stagger)
    wave, history = finish(problem.start()), []
    for cell, label in enumerate(labels.ravel()):
        history.append(wave.domains.copy())
        collapse(wave, None, cell, label)
        run_propagation(wave, problem.rules, None, UNLIMITED)
    for cell in reversed(range(problem.cells)):
        rewind(wave, problem.rules, None, cell)
        assert run_propagation(wave, problem.rules, None, UNLIMITED) == DONE
        assert (wave.domains == history[cell]).all()


@staggers
@pytest.mark.parametrize("mode", ["robust", "dense"])
def test_a_message_reads_from_any_piece_of_a_sheet(stagger, mode):
    message = random_bytes(22)
    made = texstudio.tiles(
        RIBBONS, message=message, periodic=True, stagger=stagger, mode=mode, seed=1
    )
    assert made.figures["size"][stagger == "half-drop"] % 2 == 0
    assert oracles.is_legal(sheet(labels_in(made.image, RIBBONS), stagger), RIBBONS, periodic=True)
    tile = RIBBONS.tile_size[0]
    pieces = [sheet(made.image, stagger)[3 * tile :, 5 * tile :]]
    pieces += [cut_from_repeat(made.image, stagger, 1.25, 0)] * (mode == "robust")
    for piece in pieces:
        assert texstudio.decode(piece, tileset=RIBBONS, first=True).data == message


@staggers
def test_lettering_gets_an_even_side_and_joins(stagger):
    made = texstudio.tiles(RIBBONS, lettering="A", periodic=True, stagger=stagger, seed=1)
    assert oracles.is_legal(sheet(labels_in(made.image, RIBBONS), stagger), RIBBONS, periodic=True)


def test_a_qr_code_gets_an_even_side():
    made = texstudio.tiles("Bauhaus", qr="hi", periodic=True, stagger="brick", surround=6, seed=1)
    assert made.figures["size"][0] % 2 == 0


def test_a_checkerboard_joins_at_an_odd_width_with_an_odd_drop():
    labels = solve(checkerboard(), (5, 6), periodic=True, stagger="half-drop")
    assert oracles.is_legal(sheet(labels, "half-drop"), checkerboard(), periodic=True)


def test_pins_clash_across_the_twist():
    pins = (3, 2, "a"), (0, 0, "a")
    with pytest.raises(NoTiling, match="'a 0' at 3,2 may not touch 'a 0' at 0,0"):
        solve(checkerboard(), (4, 4), periodic=True, stagger="half-drop", pins=pins)


def test_the_halved_side_must_be_even():
    with pytest.raises(InputError, match=r"half their height.*Use 10"):
        texstudio.tiles(RIBBONS, size=(8, 9), periodic=True, stagger="half-drop")
    with pytest.raises(InputError, match=r"half their width.*Use 10"):
        texstudio.tiles(RIBBONS, size=(9, 8), periodic=True, stagger="brick")
