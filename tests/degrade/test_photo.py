import itertools
from dataclasses import replace

import cv2
import numpy as np
import pytest

from benchmarks import footage
from texstudio import load_image
from texstudio.degrade import light, printer, sensor
from texstudio.degrade.photo import Conditions, photograph
from texstudio.degrade.view import View

PLAIN = Conditions(
    span=200, ruling=None, turn=0, tilt=0, falloff=0, veil=0, defocus=0, gain=1, sharpening=0
)


def flat(colour, side=64):
    return np.full((side, side, 3), colour, np.uint8)


def print_centre(image, **changes):
    """The middle of the print, in linear light."""
    photo = load_image(photograph(image, replace(PLAIN, **changes), 1)[0])
    middle = len(photo) // 2
    return light.to_linear(photo)[middle - 90 : middle + 90, middle - 90 : middle + 90, 1]


@pytest.mark.parametrize("colour", [(255,) * 3, (200,) * 3, (128,) * 3, (170, 120, 90)])
def test_a_halftone_keeps_printable_colours(colour):
    printed = printer.halftone(flat(colour), (8, 8), 60).mean(axis=(0, 1))
    assert printed == pytest.approx(printer.continuous_tone(flat(colour), (1, 1))[0, 0], abs=0.02)


def test_dot_gain_darkens_a_half_tone_and_spares_paper():
    def tone(grey, gain):
        return printer.halftone(flat(grey), (8, 8), 60, gain).mean()

    assert 0.1 < tone(186, 0) - tone(186, 0.15) < 0.2
    assert tone(255, 0.15) == pytest.approx(1)


@pytest.mark.parametrize(("colour", "channel", "angle"), [((186, 225, 250), 0, 15), (90, 1, 45)])
def test_screens_have_their_ruling_and_angle(colour, channel, angle):
    plane = printer.halftone(flat(colour), (256, 256), 60)[..., channel]
    spectrum = np.abs(np.fft.fft2(plane - plane.mean()))
    y, x = (round(60 * sinusoid(np.radians(angle))) for sinusoid in (np.sin, np.cos))
    assert spectrum[y - 1 : y + 2, x - 1 : x + 2].max() > 0.3 * spectrum.max() > 0


@pytest.mark.parametrize("curvature", [0, 2.1])
def test_casting_inverts_projecting(curvature):
    view = View((160, 120), 90, turn=30, tilt=(20, -10), curvature=curvature, aim=(0.1, -0.05))
    x, y, facing = view.cast_rays()
    rows, columns = np.nonzero(facing > 0.4)
    assert len(rows) > 3000
    pixels = view.project(np.c_[x[rows, columns], y[rows, columns]])
    assert np.abs(pixels - np.c_[columns, rows] - 0.5).max() < 0.01


@pytest.mark.parametrize("curve", [0, 120])
def test_the_reported_corners_are_those_of_the_print(curve):
    image = flat(0, 80)[:60]
    image[:20, :20] = 255, 0, 0
    data, corners = photograph(image, replace(PLAIN, turn=180, tilt=20, curve=curve), 3)
    photo, corners = load_image(data), np.array(corners)
    inward = (corners.mean(axis=0) - corners) * 0.05
    within, beyond = (photo[tuple(np.int32(corners + k * inward).T[::-1])] for k in (1, -1))
    assert (within[:, 1] < 60).all() and (beyond[:, 1] > 90).all()
    assert (within[:, 0] > 80).tolist() == [True, False, False, False]


def test_the_same_seed_gives_the_same_photo():
    first, again, other = (photograph(flat(90), Conditions(span=60), seed) for seed in (1, 1, 2))
    assert first == again != other


def test_a_shadow_takes_its_share_behind_a_hard_edge():
    ratio = print_centre(flat(255), shadow=0.7) / print_centre(flat(255))
    assert np.percentile(ratio, [10, 90]) == pytest.approx([0.3, 1], abs=0.03)
    assert ((ratio > 0.4) & (ratio < 0.9)).mean() < 0.03


def test_glare_lifts_black():
    assert print_centre(flat(0), glare=0.5).max() == pytest.approx(0.5 * PLAIN.exposure, rel=0.2)


def test_a_bottles_sides_are_shaded():
    columns = print_centre(flat(255), curve=120).mean(axis=0)
    assert columns[20] < 0.85 * columns[90] > columns[-20]


def test_shot_noise_grows_as_the_root_of_light_and_gain():
    def sigma(level, gain):
        field = np.full((100, 100, 3), level, np.float32)
        return sensor.expose(field, gain, np.random.default_rng(0)).std()

    assert sigma(0.4, 1) / sigma(0.1, 1) == pytest.approx(2, rel=0.02)
    assert sigma(0.4, 4) / sigma(0.4, 1) == pytest.approx(2, rel=0.02)


def test_blur_spreads_light_as_a_disc_or_a_streak():
    point = np.zeros((41, 41), np.float32)
    point[20, 20] = 1
    disc, streak = (cv2.moments(sensor.blur(point, *given)) for given in ((6,), (0, (12, 0))))
    assert disc["m00"] == pytest.approx(1) == streak["m00"]
    assert (disc["mu20"], disc["mu02"]) == pytest.approx((6**2 / 4,) * 2, abs=0.7)
    assert (streak["mu20"], streak["mu02"]) == pytest.approx((12**2 / 12, 0), abs=1)


def test_sharpening_leaves_a_halo():
    edge = np.full((8, 20, 3), 0.1, np.float32)
    edge[:, 10:] = 0.5
    plain, sharp = (sensor.develop(edge, amount) for amount in (0, 1))
    assert sharp.min() < plain.min() - 10 and sharp.max() > plain.max() + 10


@pytest.mark.parametrize("shape", [(60, 60), (40, 120)])
@pytest.mark.parametrize("views", [footage.sweep_views, footage.bottle_views])
def test_no_video_frame_shows_half_of_the_print(views, shape):
    shares = [footage.share_in_view(np.empty(shape), view) for view in views(np.empty(shape), 5)]
    assert 0.2 < min(shares) <= max(shares) < 0.5


@pytest.mark.parametrize("film", [footage.sweep, footage.turning_bottle])
def test_footage_is_720p_and_moves(film):
    image = np.random.default_rng(0).integers(0, 256, (12, 12, 3), np.uint8)
    first, second = itertools.islice(film(image, 20), 2)
    assert first.shape == (720, 1280, 3) and first.dtype == np.uint8
    assert cv2.absdiff(first, second)[200:500, 600:680].mean() > 10
