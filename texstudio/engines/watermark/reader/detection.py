"""Template detection in one window (Pereira and Pun, 2000): an affine search, then the phases.

The search sums the whitened spectrum's magnitude over the template's peaks. In log-polar
coordinates a turn and a change of scale are shifts, so each shear costs one sum of shifted tables.
The best few affine maps are then correlated with the template's phases, at every offset.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.engines.watermark.layout import FREQUENCIES, PERIOD, PHASORS
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized

WINDOW_PIXELS = 128
MIN_WINDOW_DOTS, MAX_WINDOW_DOTS = 27.0, 58.0
"""The dots across a window that are searched for: an octave and a little more."""
_SIDE, _PADDED = WINDOW_PIXELS // 2, WINDOW_PIXELS
"""A window is halved before its transform, which is padded to twice its side."""
_TAPER = np.outer(*[np.sin(np.pi * (np.arange(_SIDE) + 0.5) / _SIDE) ** 0.2] * 2).astype(np.float32)
"""A light taper. The template is faint, so area matters more than leakage."""
_LOG_STEP, _ANGLES = 0.03, 96
"""The log-polar grid, over half a turn. Its steps are about 0.65 cycles at the outermost peaks."""
_SHEAR_STEP, _MAX_SHEAR = 0.04, 0.21
"""A shear is half the log of the dots' aspect. The most is a tilt of 49 degrees."""
_SHEAR_PENALTY = 25.0
"""Times a shear's square, this is taken off its sum, since most photos are tilted little."""
_MAX_MAGNITUDE = 3.0
"""Whitened magnitudes are clipped, so that a few strong peaks of tiles or cloth are no template."""
_MIN_PEAK_SUM, _CANDIDATES = 25.5, 8
"""Noise sums to 18 on average, and to about 26 under its best map. The phases are matched for this
many of the best maps."""
_CUTOUT_SIGMA, _CUTOUT_CLIP = 2.0, 2.5
"""A cut-out's local mean is over this many pixels of the halved window, and its detail is clipped
at this many mean magnitudes. In photos of rings and letters, neither value is critical."""
_OFFSET_STEPS = 40
"""The offsets that are tried along a period. Between two, the correlation falls by under a
tenth."""


def _shears() -> Array:
    steps = np.arange(-8, 9) * _SHEAR_STEP
    pairs = [(u, v) for u in steps for v in steps if np.hypot(u, v) <= _MAX_SHEAR]
    return np.array(
        [np.array([[1 + u, v], [v, 1 - u]]) / np.sqrt(1 - u * u - v * v) for u, v in pairs]
    )


_SHEARS = _shears()
_SHEAR_PENALTIES = (_SHEAR_PENALTY * np.square(_SHEARS - np.eye(2)).sum(axis=(1, 2)) / 2).astype(
    np.float32
)
_SCALES = int(np.log(MAX_WINDOW_DOTS / MIN_WINDOW_DOTS) / _LOG_STEP) + 1
_PEAKS = np.tensordot((1, 1j), _SHEARS @ FREQUENCIES.T, (0, 1)) * MIN_WINDOW_DOTS / PERIOD
_MIN_RADIUS = np.abs(_PEAKS).min()
_PEAK_ROWS = np.rint(np.log(np.abs(_PEAKS) / _MIN_RADIUS) / _LOG_STEP).astype(np.int64)
_PEAK_COLUMNS = np.rint(np.angle(_PEAKS) / np.pi * _ANGLES).astype(np.int64) % _ANGLES
_POLAR = np.outer(
    _MIN_RADIUS * np.exp(_LOG_STEP * np.arange(_PEAK_ROWS.max() + _SCALES)) * _PADDED / _SIDE,
    np.exp(1j * np.pi * np.arange(_ANGLES * 3 // 2) / _ANGLES),
)
_POLAR_X, _POLAR_Y = (
    np.asarray(each + _PADDED // 2, np.float32) for each in (_POLAR.real, _POLAR.imag)
)
_CHEQUER = (1 - 2 * (np.indices(_TAPER.shape).sum(axis=0) % 2)).astype(np.float32)
"""Multiplying by this centres the spectrum."""
_ORIENTATIONS = np.array(
    [m * [[x], [y]] for m in (np.eye(2), np.eye(2)[::-1]) for x in (1, -1) for y in (1, -1)]
)
_OFFSETS = np.indices((_OFFSET_STEPS,) * 2).reshape(2, -1) / _OFFSET_STEPS
_WAVES = PHASORS[:, None] * np.exp(2j * np.pi * FREQUENCIES @ _OFFSETS)
_BASIS = np.asarray(np.r_[_WAVES.real, _WAVES.imag] * np.sqrt(2 / len(FREQUENCIES)), np.float32)


@dataclass(frozen=True)
class Detection:
    score: float
    """The correlation with the template, in deviations of chance, times the share of the peaks'
    amplitude that is in phase with it. That discounts lettering and barcodes, which have peaks."""
    to_dots: Array
    """The affine map, 2x3, from the window to the dots. The window spans from -0.5 to 0.5."""
    polarity: int
    """-1 if light and dark are exchanged."""


def detect_template(window: Array, inside: Array | None = None) -> Detection | None:
    """The best match in one component of a window, unless the spectrum rules any out.

    `inside` marks the pixels of a cut-out, if the window is on one.
    """
    spectrum = _whitened_spectrum(
        _detail(window) if inside is None else _cutout_detail(window, inside)
    )
    magnitudes = cv2.min(cv2.magnitude(spectrum[..., 0], spectrum[..., 1]), _MAX_MAGNITUDE)
    polar = cv2.remap(magnitudes, _POLAR_X, _POLAR_Y, cv2.INTER_LINEAR)
    sums = np.empty((len(_SHEARS), _SCALES, _ANGLES // 2), np.float32)
    _sum_peaks(polar, _PEAK_ROWS, _PEAK_COLUMNS, _SHEAR_PENALTIES, sums)
    if (best := sums.max()) < _MIN_PEAK_SUM:
        return None
    likely = np.flatnonzero(sums > best - 3)
    likely = likely[np.argsort(-sums.ravel()[likely], kind="stable")[:_CANDIDATES]]
    shears, scales, turns = np.unravel_index(likely, sums.shape)
    factors = np.exp(_LOG_STEP * scales + 1j * np.pi * turns / _ANGLES) * MIN_WINDOW_DOTS / PERIOD
    similarities = np.array([[factors.real, -factors.imag], [factors.imag, factors.real]])
    maps = (similarities.transpose(2, 0, 1) @ _SHEARS[shears])[:, None] @ _ORIENTATIONS
    return _match_phases(spectrum, maps.reshape(-1, 2, 2))


def _detail(window: Array) -> Array:
    """The window at half its size, less its local mean.

    A median takes out the paper's edge without spreading it, and the contrast is evened out so
    that no clutter outweighs a faint material.
    """
    small = cv2.pyrDown(window)
    detail = small - cv2.medianBlur(cv2.medianBlur(small, 5), 5)
    local = cv2.blur(np.abs(detail), (7, 7))
    typical = cv2.mean(cv2.min(local, cv2.mean(local)[0]))[0]
    return detail / cv2.max(local, 2.0 * typical + 1e-3)


def _cutout_detail(window: Array, inside: Array) -> Array:
    """The same by normalized convolution (Knutsson and Westin, 1993), over a cut-out's own pixels.

    A narrow shape is mostly edge, and what a median leaves of a curved edge outweighs the code.
    """
    cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    certain = cv2.erode(inside.astype(np.float32), cross)
    sums, weights = cv2.pyrDown(window * certain), cv2.pyrDown(certain)
    means = gaussian_blur(sums, _CUTOUT_SIGMA) / (gaussian_blur(weights, _CUTOUT_SIGMA) + 1e-4)
    detail = sums - means * weights
    limit = _CUTOUT_CLIP * float(np.abs(detail).sum() / (weights.sum() + 1e-4))
    return detail.clip(-limit, limit)


def _whitened_spectrum(detail: Array) -> Array:
    """`[y, x, real or imaginary]`, with a mean power of about 1 at every frequency."""
    padded = np.zeros((_PADDED, _PADDED), np.float32)
    padded[:_SIDE, :_SIDE] = detail * _TAPER * _CHEQUER
    spectrum = cv2.dft(padded, flags=cv2.DFT_COMPLEX_OUTPUT, nonzeroRows=_SIDE)
    mean_magnitude = cv2.blur(cv2.magnitude(spectrum[..., 0], spectrum[..., 1]), (11, 11))
    return spectrum * (np.float32(np.sqrt(np.pi) / 2) / (mean_magnitude + 1e-6))[..., None]


def _match_phases(spectrum: Array, maps: Array) -> Detection:
    """`maps` take the template's frequencies to cycles a window."""
    x, y = np.rint(maps @ FREQUENCIES.T * (_PADDED / _SIDE)).astype(int).swapaxes(0, 1)
    values = spectrum.view(np.complex64)[y + _PADDED // 2, x + _PADDED // 2, 0]
    # The window's middle is at this pixel, since `pyrDown` keeps the even ones.
    values = values * np.exp(2j * np.pi * (x + y) * (_SIDE / 2 - 0.25) / _PADDED)
    values /= np.maximum(1, np.abs(values) / _MAX_MAGNITUDE)
    scores = np.asarray(np.c_[values.real, values.imag], np.float32) @ _BASIS
    index, offset = np.unravel_index(np.abs(scores).argmax(), scores.shape)
    score = float(scores[index, offset])
    coherence = abs(score) / (np.sqrt(2) * float(np.linalg.norm(values[index])) + 1e-9)
    return Detection(
        abs(score) * coherence,
        PERIOD * np.c_[maps[index].T, _OFFSETS[:, offset]],
        1 if score > 0 else -1,
    )


@vectorized
def _sum_peaks(polar: Array, rows: Array, columns: Array, penalties: Array, sums: Array) -> None:
    """`sums[shear, scale, turn]`: the magnitudes at the peaks, less the shear's penalty."""
    for shear in range(sums.shape[0]):
        for scale in range(sums.shape[1]):
            total = sums[shear, scale]
            for turn in range(_ANGLES // 2):
                total[turn] = -penalties[shear]
            for peak in range(0, rows.shape[1], 4):  # an orbit at a time, to spare stores
                a = polar[rows[shear, peak] + scale, columns[shear, peak] :]
                b = polar[rows[shear, peak + 1] + scale, columns[shear, peak + 1] :]
                c = polar[rows[shear, peak + 2] + scale, columns[shear, peak + 2] :]
                d = polar[rows[shear, peak + 3] + scale, columns[shear, peak + 3] :]
                for turn in range(_ANGLES // 2):
                    total[turn] += (a[turn] + b[turn]) + (c[turn] + d[turn])
