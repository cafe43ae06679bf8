import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from texstudio.imaging.curves import hilbert, peano, raster


@given(st.integers(1, 70), st.integers(1, 70))
def test_every_pixel_is_visited_once_by_single_steps(width, height):
    order = hilbert((width, height))
    assert sorted(order) == list(range(width * height))
    steps = np.abs(np.diff(np.divmod(order, width)))
    assert steps.max(initial=0) <= 1
    assert (steps.sum(axis=0) == 2).sum() <= 1


def test_a_square_is_filled_quarter_by_quarter_at_every_scale():
    y, x = np.divmod(hilbert((32, 32)), 32)
    for side in (2, 4, 8, 16):
        squares = (y // side * 32 + x // side).reshape(-1, side**2)
        assert (squares == squares[:, :1]).all()


@given(st.integers(1, 40), st.integers(1, 40), st.sampled_from([raster, peano]))
def test_the_other_curves_visit_every_pixel_once(width, height, curve):
    assert sorted(curve((width, height))) == list(range(width * height))


def test_peanos_curve_and_the_raster_take_single_steps():
    for order in (peano((27, 27)), raster((27, 10))):
        assert (np.abs(np.diff(np.divmod(order, 27))).sum(axis=0) == 1).all()
    y, x = np.divmod(peano((27, 27)).reshape(-1, 9), 27)
    assert np.ptp(x, axis=1).max() == np.ptp(y, axis=1).max() == 2
