"""Wavelet smoothing (figure A5): the fine bands come from the exemplars, which have no seams."""

from collections.abc import Sequence

import cv2
import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.imaging.steerable import ORIENTATIONS, band_filters, low_filter
from texstudio.threads import side_by_side


def smoothed(image: Pixels, samples: Sequence[Pixels], origins: Array, scales: int) -> Task[Pixels]:
    """Replace the high residue and the finest scales of the image's steerable pyramid by the
    exemplars' own, moved as their pixels were, and collapse it. The result still wraps."""
    shape, rim = image.shape[:2], 4 << scales
    # A mirrored rim, since the transform would join an exemplar's opposite edges.
    padded = [
        np.pad(
            each,
            [(rim, cv2.getOptimalDFTSize(side + 2 * rim) - side - rim) for side in each.shape[:2]]
            + [(0, 0)],
            "reflect",
        )
        for each in samples
    ]
    channels = range(1 if all((each == each[..., :1]).all() for each in samples) else 3)

    def spectrum(picture: Pixels, channel: int) -> Array:
        return np.fft.rfft2(picture[..., channel].astype(np.float32))

    spectra = side_by_side(lambda c: [spectrum(each, c) for each in padded], channels)
    low = np.square(low_filter(size_of(image), scales))
    sums = side_by_side(lambda c: spectrum(image, c) * low, channels)
    filters = zip(*(band_filters(size_of(each), scales) for each in (image, *padded)), strict=True)
    for number, (own, *theirs) in enumerate(filters):
        yield Frame("Smoothing", number / (1 + ORIENTATIONS * scales))

        def replace(channel: int, own: Array = own, theirs: list[Array] = theirs) -> None:
            bands = [
                np.fft.irfft2(whole * band, wide.shape[:2])[rim:, rim:][
                    : len(sample), : sample.shape[1]
                ]
                for whole, band, wide, sample in zip(
                    spectra[channel], theirs, padded, samples, strict=True
                )
            ]
            moved = np.concatenate(bands, axis=None).take(origins).reshape(shape)
            sums[channel] += np.fft.rfft2(moved) * own.conj()

        side_by_side(replace, channels)
    planes = np.dstack([np.fft.irfft2(each, shape) for each in sums])
    return np.broadcast_to(np.clip(planes + 0.5, 0, 255), image.shape).astype(np.uint8)
