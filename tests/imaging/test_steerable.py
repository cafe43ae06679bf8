import numpy as np
import pytest

from texstudio.imaging.steerable import band_filters, low_filter


def test_every_band_equals_that_of_pyrtools():
    from pyrtools.pyramids import SteerablePyramidFreq

    image = np.random.default_rng(0).normal(size=(64, 96))
    theirs, spectrum = (
        SteerablePyramidFreq(image, height=3, order=3).pyr_coeffs,
        np.fft.rfft2(image),
    )
    names = ["residual_highpass", *np.ndindex(3, 4), "residual_lowpass"]
    for name, band in zip(
        names, [*band_filters((96, 64), 3), low_filter((96, 64), 3)], strict=True
    ):
        step = len(image) // len(theirs[name])
        ours = np.fft.irfft2(spectrum * band)[::step, ::step] * step**2
        assert np.abs(ours - theirs[name]).max() < 1e-3 * np.abs(theirs[name]).max(), name


@pytest.mark.parametrize("size", [(64, 64), (45, 18), (1, 7)])
def test_collapsing_gives_the_image_back(size):
    image = np.random.default_rng(1).normal(size=size[::-1])
    bands = [*band_filters(size, 2), low_filter(size, 2)]
    parts = (np.fft.irfft2(np.fft.rfft2(image) * band, image.shape) for band in bands)
    total = sum(np.fft.rfft2(part) * band.conj() for part, band in zip(parts, bands, strict=True))
    assert np.allclose(np.fft.irfft2(total, image.shape), image, atol=1e-4)
