"""A camera's blur, measured from a scene and a photo of it. JPEG blurs chroma more than luma."""

from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.imaging.pixels import Array

_TAPS = 7
_RIM = _TAPS // 2
_CHANNELS = (slice(0, 1), slice(1, 3))
_INERTIA = 0.01
"""How firmly a fit holds on to the last one, against the scene's own variance."""


@dataclass(frozen=True)
class Blur:
    luma: Array
    chroma: Array

    @classmethod
    def guessed(cls) -> "Blur":
        luma, chroma = (cv2.getGaussianKernel(_TAPS, sigma, cv2.CV_32F) for sigma in (0.7, 0.9))
        return cls(luma @ luma.T, chroma @ chroma.T)

    @property
    def kernels(self) -> list[tuple[slice, Array]]:
        return list(zip(_CHANNELS, (self.luma, self.chroma), strict=True))

    def of(self, image: Array) -> Array:
        kernels = (self.luma, self.chroma, self.chroma)
        planes = zip(cv2.split(image), kernels, strict=True)
        return cv2.merge([cv2.filter2D(plane, -1, kernel) for plane, kernel in planes])

    def within_cells(self, cells: Array) -> Array:
        """Blur `[..., channel, sample]` square cells, each as if it had nothing around it."""
        side = round(cells.shape[-1] ** 0.5)
        apart = np.subtract.outer(np.arange(side), np.arange(side)) + side + _RIM
        blurred = np.empty_like(cells)
        for channels, kernel in self.kernels:
            matrix = np.pad(kernel, side)[apart[:, None, :, None], apart[None, :, None, :]]
            part = cells[..., channels, :]
            product = part.reshape(-1, side**2) @ matrix.reshape(side**2, side**2)
            blurred[..., channels, :] = product.reshape(part.shape)
        return blurred

    def fitted(self, scene: Array, photo: Array, ys: Array, xs: Array, weight: Array) -> "Blur":
        """By least squares at these places. A shift is the mesh's to mend, so it is left out."""
        mean, root = scene[ys, xs].mean(axis=0), np.sqrt(weight)
        around = (surroundings(scene, ys, xs) - mean).swapaxes(1, 2) * root[..., None]
        wanted, kernels = (photo[ys, xs] - mean) * root, []
        for channels, last in self.kernels:
            design = around[:, channels].reshape(-1, _TAPS**2)
            normal = (design.T @ design).astype(float)
            ridge = _INERTIA * normal[0, 0] + len(ys)
            target = design.T @ wanted[:, channels].ravel() + ridge * last.ravel()
            taps = np.linalg.solve(normal + ridge * np.eye(_TAPS**2), target)
            taps = np.maximum(taps + taps[::-1], -0.02).reshape(_TAPS, _TAPS)
            kernels.append((taps / taps.sum()).astype(np.float32) if taps.sum() > 0.4 else last)
        return Blur(*kernels)


def surroundings(image: Array, ys: Array, xs: Array) -> Array:
    """`[place, tap, channel]`: the pixels that a blur gathers into each place."""
    steps, width = np.arange(-_RIM, _RIM + 1), image.shape[1]
    taps = (steps[:, None] * width + steps).ravel()
    return image.reshape(-1, image.shape[2]).take((ys * width + xs)[:, None] + taps, axis=0)
