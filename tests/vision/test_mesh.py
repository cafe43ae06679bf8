import cv2
import numpy as np
import pytest

from tests.vision.truth import QUAD, mosaic, on_cylinder, pasted
from texstudio.engines.tiles.reader.photo.growth import GROWTH_PRIOR
from texstudio.imaging.pixels import orient
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.rectifier import rectify

BOX = Box(0, 0, 24, 24)
BOTTLE = Mesh.from_nodes(on_cylinder(*BOX.nodes()), BOX)


def test_a_mesh_follows_120_degrees_of_a_bottle():
    apart = BOTTLE.at(*BOX.centres()) - on_cylinder(*BOX.centres())
    assert np.abs(apart).max() < 0.02 * BOTTLE.pitch


def test_the_steps_are_those_of_the_middle_cell():
    (origin, right), (below, _) = BOTTLE.at(*[np.array([12, 12.001])] * 2)
    assert BOTTLE.steps == pytest.approx(
        1000 * np.array([right - origin, below - origin]), abs=0.01
    )


@pytest.mark.parametrize("orientation", range(8))
def test_orienting_renumbers_the_same_cells(orientation):
    box = Box(2, 3, 22, 15)
    turned, same = BOTTLE.oriented(box, orientation)
    wanted = orient(BOTTLE.at(*box.centres()), orientation)
    assert turned.at(*same.centres()) == pytest.approx(wanted, abs=0.1)


def test_renumbering_moves_no_cell():
    moved = BOTTLE.renumbered(5, -7).at(*BOX.shifted(5, -7).centres())
    assert moved == pytest.approx(BOTTLE.at(*BOX.centres()))


def test_noisy_shifts_of_half_the_cells_bend_a_plane_into_the_bottle():
    rng, mesh = np.random.default_rng(0), Mesh.of_quad(BOTTLE.quad(BOX), BOX)
    truth = on_cylinder(*BOX.centres())
    precision = np.eye(2) * (rng.random((24, 24, 1, 1)) < 0.5) / 0.05**2
    for _ in range(4):
        to_cells = np.linalg.inv(mesh.homography)
        here, there = (
            cv2.perspectiveTransform(p, to_cells) for p in (mesh.at(*BOX.centres()), truth)
        )
        shifts = there - here + rng.normal(0, 0.05, here.shape)
        mesh = mesh.refitted(BOX, (precision @ shifts[..., None])[..., 0], precision, GROWTH_PRIOR)
    assert np.abs(mesh.at(*BOX.centres()) - truth).max() < 0.1 * BOTTLE.pitch


def test_a_cell_with_one_edge_constrains_the_mesh_across_that_edge_alone():
    plane, precision = (
        Mesh(np.diag([10.0, 10, 1]), BOX),
        np.tile(np.diag([400.0, 0]), (24, 24, 1, 1)),
    )
    mesh = plane.refitted(BOX, precision @ np.array([0.2, 0.3]), precision, GROWTH_PRIOR)
    moved = mesh.at(*BOX.centres()) - plane.at(*BOX.centres())
    assert moved == pytest.approx(np.broadcast_to((2, 0), moved.shape), abs=0.01)


@pytest.mark.parametrize("samples", [3, 9, 30])
def test_rectifying_gives_back_what_was_printed(samples):
    printed = mosaic()
    picture = rectify(Pyramid(pasted(printed)), Mesh.of_quad(QUAD, BOX), BOX, (24 * samples,) * 2)
    middles = picture[samples // 2 :: samples, samples // 2 :: samples]
    assert np.abs(middles - printed[::16, ::16]).mean() < (2 if samples == 3 else 0.1)


def test_rectifying_at_the_pixels_own_places_changes_nothing_and_repeats_the_edge():
    image = np.random.default_rng(0).integers(0, 256, (9, 14, 3), np.uint8)
    picture = rectify(Pyramid(image), Mesh(np.eye(3)), Box(-2, -1, 17, 12), (19, 13))
    assert picture == pytest.approx(np.pad(image, ((1, 3), (2, 3), (0, 0)), "edge"), abs=0.01)


def test_a_mesh_through_the_horizon_reads_nothing_outside_the_image():
    horizon = Mesh(np.array([[30, 0, 0], [0, 30, 0], [0.5, 0, 1.0]]))
    picture = rectify(
        Pyramid(np.full((20, 20, 3), 77, np.uint8)), horizon, Box(-6, -6, 6, 6), (48, 48)
    )
    assert picture[:, 30:] == pytest.approx(77)
