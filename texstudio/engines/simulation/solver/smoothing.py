"""Wavelet smoothing with a steerable pyramid (section 5.5, figure A5).

It hides the false contours between phrases: the fine bands come from the exemplars, which have no
seams.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.imaging.steerable import ORIENTATIONS, band_filters, low_filter
from texstudio.threads import parallel_map


def smooth_wavelets(
    image: Pixels, exemplars: Sequence[Pixels], origins: Array, scales: int
) -> Task[Pixels]:
    """Replace the high frequency residue and the finest scales of the image's pyramid.

    They become the exemplars' own, permuted as the pixels were, and the pyramid is collapsed. The
    result is still periodic.
    """
    shape, rim = image.shape[:2], 4 << scales
    # The rim is mirrored, since the FFT would otherwise join an exemplar's opposite edges.
    padded = [
        np.pad(
            each,
            [(rim, cv2.getOptimalDFTSize(side + 2 * rim) - side - rim) for side in each.shape[:2]]
            + [(0, 0)],
            "reflect",
        )
        for each in exemplars
    ]
    channels = range(1 if all((each == each[..., :1]).all() for each in exemplars) else 3)

    def spectrum(picture: Pixels, channel: int) -> Array:
        return np.fft.rfft2(picture[..., channel].astype(np.float32))

    spectra = parallel_map(lambda c: [spectrum(each, c) for each in padded], channels)
    low = np.square(low_filter(size_of(image), scales))
    sums = parallel_map(lambda c: spectrum(image, c) * low, channels)
    filters = zip(*(band_filters(size_of(each), scales) for each in (image, *padded)), strict=True)
    for number, (image_filter, *exemplar_filters) in enumerate(filters):
        yield Frame("Smoothing", number / (1 + ORIENTATIONS * scales))

        def add_band(
            channel: int,
            image_filter: Array = image_filter,
            exemplar_filters: list[Array] = exemplar_filters,
        ) -> None:
            bands = [
                np.fft.irfft2(exemplar_spectrum * band, padded_exemplar.shape[:2])[rim:, rim:][
                    : len(exemplar), : exemplar.shape[1]
                ]
                for exemplar_spectrum, band, padded_exemplar, exemplar in zip(
                    spectra[channel], exemplar_filters, padded, exemplars, strict=True
                )
            ]
            permuted = np.concatenate(bands, axis=None).take(origins).reshape(shape)
            sums[channel] += np.fft.rfft2(permuted) * image_filter.conj()

        parallel_map(add_band, channels)
    planes = np.dstack([np.fft.irfft2(each, shape) for each in sums])
    return np.broadcast_to(np.clip(planes + 0.5, 0, 255), image.shape).astype(np.uint8)
