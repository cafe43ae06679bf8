"""How far a QR code is from plain squares, as a quick test of whether its art could hold more."""

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.barcodes import QrCode
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.rectifier import rectify

_MODULES, _SAMPLES = 10, 5
"""The side of the patch, and the samples across each of its modules."""


def ornament_share(pyramid: Pyramid, code: QrCode, at: tuple[float, float] = (0.5, 0.5)) -> float:
    """The share of a patch's variance that its modules' tones leave unexplained. The patch lies
    `at` these shares of the symbol's side.

    Each place in a module is regressed on the tones of the nine modules around it, which explains
    any blur, and any error in where the modules were taken to be.
    """
    reach = _MODULES // 2 + 1
    x, y = (min(max(int(each * code.modules), reach), code.modules - reach - 1) for each in at)
    mesh = Mesh.of_quad(code.quad, Box(0, 0, code.modules, code.modules)).shifted(x, y)
    count = 2 * reach + 1
    box = Box(-reach, -reach, reach + 1, reach + 1)
    luma = rectify(pyramid, mesh, box, (count * _SAMPLES,) * 2) @ YCBCR[0]
    luma = cv2.GaussianBlur(luma.astype(np.float32), (0, 0), 0.6)
    side = (count - 1) * _SAMPLES
    phases = luma[:side, :side].reshape(count - 1, _SAMPLES, count - 1, _SAMPLES)
    down, across = divmod(int(phases.var(axis=(0, 2)).argmax()), _SAMPLES)
    middles = phases[:, down, :, across]
    around = sliding_window_view(middles, (3, 3)).reshape(-1, 9)
    top, left = (each + _SAMPLES - _SAMPLES // 2 for each in (down, across))
    inner = luma[top:, left:][: _MODULES * _SAMPLES, : _MODULES * _SAMPLES]
    samples = inner.reshape(_MODULES, _SAMPLES, _MODULES, _SAMPLES).swapaxes(1, 2)
    samples = samples.reshape(len(around), -1)
    terms = np.column_stack([around, np.ones(len(around))])
    residuals = samples - terms @ np.linalg.lstsq(terms, samples, rcond=None)[0]
    return float(residuals.var() / (samples.var() + 1e-6))
