"""Blur, light, registration and motion, recovered from pictures that were made with them."""

import cv2
import numpy as np
import pytest

from tests.vision.truth import QUAD, grain, mosaic, pasted
from texstudio.imaging.colour import to_opponent
from texstudio.imaging.pixels import orient
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.blur import Blur
from texstudio.vision.flow import Keyframe, track_mesh
from texstudio.vision.lighting import equalize_light
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.mosaic import MaskedPyramid, Mosaic
from texstudio.vision.panorama import Panorama
from texstudio.vision.registration import cell_shifts

SHAKE = Blur(np.array([[2.0, -0.7], [-0.7, 0.9]]))
PLANES = np.ascontiguousarray(to_opponent(grain(120, sigma=1.2)).transpose(2, 0, 1))
EVERY_CELL = np.ones((20, 20), np.float32)


def test_a_blur_has_its_covariance():
    response, places = SHAKE.matrix(15)[112], np.indices((15, 15)).reshape(2, -1)[::-1] - 7
    assert places * response @ places.T == pytest.approx(SHAKE.covariance, abs=0.1)


@pytest.mark.parametrize("orientation", range(8))
def test_a_blur_turns_with_its_picture(orientation):
    turned = SHAKE.oriented(orientation).apply(orient(PLANES[0], orientation).copy())
    assert np.abs(turned - orient(SHAKE.apply(PLANES[0]), orientation)).max() < 0.01


def test_a_shake_is_recovered_from_an_isotropic_guess():
    blur, seen = Blur.isotropic(0.8), SHAKE.apply(PLANES[0])[None]
    for _ in range(8):
        drawn = blur.apply(PLANES[0])[None]
        blur = blur.refitted(drawn, seen - drawn, EVERY_CELL)
    assert blur.covariance == pytest.approx(SHAKE.covariance, abs=0.1)


def test_shade_glare_and_a_shadows_edge_are_taken_out():
    y, x = np.indices((120, 120), np.float32)
    seen = PLANES * np.where(x + y / 3 > 75, 0.5, 1).astype(np.float32) * (1 + y / 400)
    seen[0] += 20 * np.exp(-((x - 20) ** 2 + (y - 90) ** 2) / 900)
    errors = np.abs(equalize_light(seen, PLANES, EVERY_CELL) - PLANES)[0]
    at_the_edge = np.abs(x + y / 3 - 75) < 6
    assert errors.mean() < 3
    assert errors[at_the_edge].mean() < np.abs(seen - PLANES)[0, at_the_edge].mean() / 3


def test_a_shift_is_measured_in_cells():
    drawn = cv2.GaussianBlur(PLANES[0], (0, 0), 1.5)
    seen = cv2.warpAffine(drawn, np.array([[1, 0, 0.5], [0, 1, -0.25]]), (120, 120))
    information_vector, precision = cell_shifts(drawn[None], (seen - drawn)[None], EVERY_CELL)
    shift = np.linalg.solve(precision.sum(axis=(0, 1)), information_vector.sum(axis=(0, 1)))
    assert shift == pytest.approx((0.5 / 6, -0.25 / 6), abs=0.005)


def test_optical_flow_tracks_a_mesh_to_the_next_video_frame_and_not_to_another_scene():
    box, later = Box(0, 0, 24, 24), QUAD * 1.03 + (25, -18)
    before, after, other = (
        Keyframe.of(Pyramid(each))
        for each in (pasted(mosaic()), pasted(mosaic(), later), pasted(grain()))
    )
    assert track_mesh(Mesh.of_quad(QUAD, box), box, before, after).quad(box) == pytest.approx(
        later, abs=1
    )
    assert track_mesh(Mesh.of_quad(QUAD, box), box, before, other) is None


def test_a_mosaic_averages_by_weight_and_masks_unseen_cells():
    made = Mosaic(2)
    made.add(np.full((4, 4, 3), 10.0), Box(0, 0, 2, 2), np.ones((2, 2)))
    made.add(np.full((4, 4, 3), 50.0), Box(-1, 1, 1, 3), np.full((2, 2), 3.0))
    assert made.picture()[::2, 2, 0] == pytest.approx([10, 40, 50], abs=0.01)
    seen = MaskedPyramid(made.picture(), made.weights > 0)
    assert seen.contains(np.array([(1.0, 1), (3, 1), (7, 1)])).tolist() == [False, True, False]


def test_a_panorama_of_a_sweep_is_the_picture_that_was_swept():
    whole, panorama = grain(900)[:300], Panorama()
    for left in range(0, 501, 25):
        assert panorama.add(Pyramid(whole[:, left : left + 400])) == (left > 0)
    picture, _ = panorama.picture()
    assert picture.shape[:2] == pytest.approx((300, 900), abs=2)
    assert cv2.matchTemplate(picture, whole[20:-20, 20:-20], cv2.TM_CCOEFF_NORMED).max() > 0.98
