"""Outlines, edges and lattices, on pictures whose truth is known."""

import cv2
import numpy as np
import pytest

from tests.vision.truth import QUAD, UNIT, corner_error, grain, mosaic, pasted
from texstudio.imaging.border import add_border, border_margin
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.edges import PRINT_BOX, trace_edges
from texstudio.vision.lattice import Lattice, lattices_in_outline, salient_lattices
from texstudio.vision.margins import upright_regions
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.quality import measure_quality
from texstudio.vision.ranking import LatticeQueue, same_grid
from texstudio.vision.scene import Scene

LIGHTS = {
    "even": lambda image: image,
    "dim": lambda image: image // 10,
    "shadow": lambda image: image // np.where(np.indices(image.shape).sum(axis=0) > 700, 2, 1),
    "glare": lambda image: 170 + image // 3,
}


@pytest.mark.parametrize("light", LIGHTS)
def test_a_print_is_the_first_outline_in_any_light(light):
    first, *_ = Scene(np.uint8(LIGHTS[light](pasted(grain())))).outlines
    assert corner_error(first.quad, QUAD) < 8
    assert first.on_paper and not first.two_tone


def test_a_print_without_a_margin_is_outlined_by_its_colour():
    brown = np.uint8(grain() / 4 + (110, 70, 30))
    first, *_ = Scene(pasted(brown, paper=(60, 90, 130))).outlines
    assert corner_error(first.quad, QUAD) < 10 and not first.on_paper


def test_a_barcode_is_two_tone_and_blank_paper_has_no_outline():
    code = np.uint8(mosaic()[..., :1] > 110).repeat(3, axis=2) * 200
    assert Scene(pasted(code)).outlines[0].two_tone
    assert all(each.score < 0.01 for each in Scene(pasted(code * 0 + 230)).outlines)


@pytest.mark.parametrize("bordered", [False, True])
def test_a_rough_outline_is_traced_to_the_textures_own_edge(bordered):
    picture, margin = (add_border(grain()), border_margin((384, 384))) if bordered else (grain(), 0)
    whole = Box(0, 0, len(picture), len(picture))
    rough = QUAD + np.random.default_rng(0).uniform(-9, 9, (4, 2)).astype(np.float32)
    mesh, *_ = trace_edges(Pyramid(pasted(picture)), rough)
    assert (
        corner_error(mesh.quad(PRINT_BOX), Mesh.of_quad(QUAD, whole).quad(whole.grown(-margin))) < 2
    )


@pytest.mark.parametrize("cells", [12, 24, 48])
def test_the_true_count_is_among_the_first_lattices_of_an_outline(cells):
    queue, true = LatticeQueue(), Mesh.of_quad(QUAD, Box(0, 0, cells, cells))
    queue.add(lattices_in_outline(Pyramid(pasted(mosaic(cells, 384 // cells))), QUAD))
    queue.demote(first := queue.pop(0).mesh)
    assert any(same_grid(each.steps, true.steps) for each in (first, queue.pop(0).mesh))


def test_a_window_finds_a_turned_grid_and_none_in_grain():
    turn = cv2.getRotationMatrix2D((200, 200), 25, 1)
    found = {}
    for name, picture in (("grid", mosaic(48, 9)), ("grain", grain(432))):
        pyramid = Pyramid(cv2.warpAffine(picture, turn, (400, 400))[100:300, 100:300])
        lattices = [each for window in salient_lattices(pyramid, 0, 4, np.any) for each in window]
        found[name] = max(lattices, key=lambda each: each.score, default=Lattice(None, 0))
    assert (
        np.abs(
            np.abs(found["grid"].mesh.steps @ np.linalg.inv(9 * turn[:, :2].T)).max(axis=1) - 1
        ).max()
        < 0.02
    )
    assert found["grain"].score < 6 < 15 < found["grid"].score


def test_a_grid_that_was_tried_is_demoted_below_another():
    text, tiles = Mesh(np.diag([8.0, 12, 1])), Mesh(np.diag([20.0, 20, 1]))
    queue = LatticeQueue()
    queue.add([Lattice(text, 30), Lattice(text.shifted(9, 9), 29), Lattice(tiles, 20)])
    queue.demote(queue.pop(0).mesh)
    assert queue.pop(0).mesh is tiles and queue.pop(25) is None


def test_quality_is_measured_from_the_print():
    photo = cv2.GaussianBlur(pasted(grain()), (0, 0), 3) // 2
    quality = measure_quality(Pyramid(photo), Mesh.of_quad(QUAD, UNIT), UNIT, (100, 0.01))
    assert quality.blur * quality.pixels == pytest.approx(3, rel=0.25)
    assert (quality.white, quality.cut_off) == (pytest.approx(115, abs=2), False)
    assert measure_quality(Pyramid(photo[:, :545]), Mesh.of_quad(QUAD, UNIT), UNIT, (1, 1)).cut_off


def test_only_an_upright_grid_all_over_is_taken_for_a_file_of_tiles():
    regions = [upright_regions(each)[0] for each in (mosaic(60, 11), grain(660), pasted(mosaic()))]
    assert [each.is_stationary for each in regions] == [True, True, False]
    assert [each.has_upright_grid for each in regions[:2]] == [True, False]
