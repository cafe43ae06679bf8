"""Reciprocal lattice fitting: two basis frequencies whose harmonics explain a spectrum's peaks."""

import math

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel
from texstudio.vision.spectrum import HALF_WINDOW, WINDOW_PIXELS

_MIN_STEP_PIXELS, _MAX_STEP_PIXELS = 3.4, 17.0
"""Limits on a lattice's step, in a window's pixels. They span over two octaves, so every grid is
seen on two levels."""
_PEAKS, _PAIRED_PEAKS, _MIN_PROMINENCE = 8, 5, 2.6
"""The highest peaks are taken if they have this prominence, which a few peaks of noise reach
too."""
_MAX_SLANT, _MAX_STRETCH = 0.65, 1.1
"""The limits on the cosine between the steps, and on the log of their ratio. They are those of a
square cell at a tilt of 65 degrees."""
_SLANT_PENALTY, _STRETCH_PENALTY = 7, 5
"""These multiply the squares of slant and stretch, in nats. They are Gaussian priors with the
spread that was seen in photos of real scenes."""
_HARMONICS = np.array([
    (1, 0), (0, 1), (1, 1), (1, -1), (2, 0), (0, 2), (3, 0), (0, 3),
    (2, 1), (1, 2), (2, -1), (1, -2), (2, 2), (2, -2), (4, 0), (0, 4),
], float)  # fmt: skip
_PRESENCE = np.repeat([0.85, 0.5, 0.6, 0.35, 0.2, 0.2, 0.15, 0.15], 2)
"""The probability that each harmonic shows. Missing ones count against a lattice that is too
fine."""
_EVEN_ODDS_PROMINENCE, _ODDS_EXPONENT = 2.0, 3.0
"""A harmonic is as likely as not at this prominence, and its odds grow by this power, which is slow
enough that one strong peak cannot outvote the rest."""
_MAX_PROMINENCE = 7.0
"""More prominence than this adds nothing, or a clean picture's highest harmonics would win."""
_SQUARE_GRID_NATS = 2.5
"""The prior in favour of as many columns as rows, which every automatic size has."""
MIN_LATTICE_SCORE = -2.0
"""Lattices that score less never led to a texture in photos of real scenes."""
_BASES_PER_WINDOW = 4
"""This allows for the true basis, its diagonal, its double and its half."""
_SAME_FREQUENCY, _SAME_BASIS = 0.3, 1.2
"""A peak's accuracy and its width, in cycles per window."""
_MAX_FREQUENCIES = 3 * _PEAKS + 2 * _PAIRED_PEAKS * (_PAIRED_PEAKS - 1)


def find_bases(spectrum: Array) -> list[list[float]]:
    """Rows of a score and two frequencies, from the spectrum's peaks."""
    peaks, best = np.zeros((_PEAKS, 3)), np.full((_BASES_PER_WINDOW, 5), -np.inf)
    if (count := _find_peaks(spectrum, peaks)) >= 2:
        _best_bases(spectrum, peaks[:count], np.empty((_MAX_FREQUENCIES, 3)), best)
    return best[best[:, 0] > MIN_LATTICE_SCORE].tolist()


def find_square_bases(spectrum: Array, aspect: float) -> list[list[float]]:
    """The same rows for upright grids with as many columns as rows, which need no clear peak."""
    best = np.full((2, 5), -np.inf)
    _best_upright(spectrum, aspect, best)
    return best[best[:, 0] > MIN_LATTICE_SCORE].tolist()


@kernel
def _find_peaks(spectrum: Array, peaks: Array) -> int:
    """The highest local maxima of one half of the spectrum, as x, y and height."""
    count = 0
    for y in range(HALF_WINDOW, WINDOW_PIXELS - 3):
        for x in range(3, WINDOW_PIXELS - 3):
            height = spectrum[y, x]
            if (
                height < _MIN_PROMINENCE
                or height <= peaks[-1, 2]
                or (y == HALF_WINDOW and x <= HALF_WINDOW)
            ):
                continue
            if math.hypot(x - HALF_WINDOW, y - HALF_WINDOW) < WINDOW_PIXELS / _MAX_STEP_PIXELS:
                continue
            highest = True
            for dy in range(-2, 3):
                for dx in range(-2, 3):
                    highest &= spectrum[y + dy, x + dx] <= height
            if not highest:
                continue
            place = min(count, len(peaks) - 1)
            while place and peaks[place - 1, 2] < height:
                for k in range(3):
                    peaks[place, k] = peaks[place - 1, k]
                place -= 1
            peaks[place, 0] = (
                x - HALF_WINDOW + _subpixel_peak(spectrum[y, x - 1], height, spectrum[y, x + 1])
            )
            peaks[place, 1] = (
                y - HALF_WINDOW + _subpixel_peak(spectrum[y - 1, x], height, spectrum[y + 1, x])
            )
            peaks[place, 2], count = height, min(count + 1, len(peaks))
    return count


@inline
def _subpixel_peak(before: float, top: float, after: float) -> float:
    """The offset of the peak of the Gaussian through three values."""
    rise, fall = math.log(top / (before + 1e-6)), math.log(top / (after + 1e-6))
    return (rise - fall) / (2 * (rise + fall) + 1e-6)


@kernel
def _best_bases(spectrum: Array, peaks: Array, frequencies: Array, best: Array) -> None:
    """Fill `best` with rows of a score and two frequencies. A peak may be a harmonic or a diagonal,
    so its fractions, and its sums and differences with the others, are tried too."""
    count = 0
    for divisor in range(1, 4):
        for k in range(len(peaks)):
            count = _add_frequency(frequencies, count, peaks[k, 0] / divisor, peaks[k, 1] / divisor)
    for k in range(min(len(peaks), _PAIRED_PEAKS)):
        for other in range(k):
            for sign in (-1, 1):
                x, y = peaks[k, 0] + sign * peaks[other, 0], peaks[k, 1] + sign * peaks[other, 1]
                count = _add_frequency(
                    frequencies, _add_frequency(frequencies, count, x / 2, y / 2), x, y
                )
    for k in range(count):
        x, y = frequencies[k, 0], frequencies[k, 1]
        frequencies[k, 2] = 0
        for h in range(len(_HARMONICS)):
            if _HARMONICS[h, 1] == 0:
                frequencies[k, 2] += _harmonic_llr(
                    spectrum, _HARMONICS[h, 0] * x, _HARMONICS[h, 0] * y, _PRESENCE[h]
                )
    for k in range(count):
        for other in range(k):
            ax, ay, bx, by = (
                frequencies[k, 0],
                frequencies[k, 1],
                frequencies[other, 0],
                frequencies[other, 1],
            )
            first, second = math.hypot(ax, ay), math.hypot(bx, by)
            slant, stretch = (
                abs(ax * bx + ay * by) / (first * second),
                abs(math.log(first / second)),
            )
            if slant > _MAX_SLANT or stretch > _MAX_STRETCH:
                continue
            score = (
                frequencies[k, 2]
                + frequencies[other, 2]
                - _SLANT_PENALTY * slant**2
                - _STRETCH_PENALTY * stretch**2
            )
            for h in range(len(_HARMONICS)):
                i, j = _HARMONICS[h, 0], _HARMONICS[h, 1]
                if i and j:
                    score += _harmonic_llr(spectrum, i * ax + j * bx, i * ay + j * by, _PRESENCE[h])
            if score > best[-1, 0]:
                _insert_basis(best, score, ax, ay, bx, by)


@kernel
def _best_upright(spectrum: Array, aspect: float, best: Array) -> None:
    frequency = WINDOW_PIXELS / _MAX_STEP_PIXELS
    while frequency < WINDOW_PIXELS / _MIN_STEP_PIXELS:
        x, y, score = (
            frequency / math.sqrt(aspect),
            frequency * math.sqrt(aspect),
            _SQUARE_GRID_NATS,
        )
        for h in range(len(_HARMONICS)):
            score += _harmonic_llr(
                spectrum, _HARMONICS[h, 0] * x, _HARMONICS[h, 1] * y, _PRESENCE[h]
            )
        if score > best[-1, 0]:
            _insert_basis(best, score, x, 0.0, 0.0, y)
        frequency += 0.125


@inline
def _add_frequency(frequencies: Array, count: int, x: float, y: float) -> int:
    if not WINDOW_PIXELS / _MAX_STEP_PIXELS <= math.hypot(x, y) <= WINDOW_PIXELS / _MIN_STEP_PIXELS:
        return count
    for k in range(count):
        if _is_near(x, y, frequencies[k, 0], frequencies[k, 1], _SAME_FREQUENCY):
            return count
    frequencies[count, 0], frequencies[count, 1] = x, y
    return count + 1


@inline
def _is_near(x: float, y: float, other_x: float, other_y: float, tolerance: float) -> bool:
    """A frequency and its negative count as the same."""
    squared_distance = min(
        (x - other_x) ** 2 + (y - other_y) ** 2, (x + other_x) ** 2 + (y + other_y) ** 2
    )
    return squared_distance < tolerance**2


@kernel
def _insert_basis(best: Array, score: float, ax: float, ay: float, bx: float, by: float) -> None:
    """Keep the rows sorted, with only the best of those that are nearly one lattice."""
    place = len(best) - 1
    for k in range(len(best)):
        cx, cy, dx, dy = best[k, 1], best[k, 2], best[k, 3], best[k, 4]
        straight = _is_near(ax, ay, cx, cy, _SAME_BASIS) and _is_near(bx, by, dx, dy, _SAME_BASIS)
        if straight or (
            _is_near(ax, ay, dx, dy, _SAME_BASIS) and _is_near(bx, by, cx, cy, _SAME_BASIS)
        ):
            if best[k, 0] >= score:
                return
            place = k
            break
    while place and best[place - 1, 0] < score:
        for k in range(5):
            best[place, k] = best[place - 1, k]
        place -= 1
    best[place, 0], best[place, 1], best[place, 2] = score, ax, ay
    best[place, 3], best[place, 4] = bx, by


@inline
def _harmonic_llr(spectrum: Array, x: float, y: float, presence: float) -> float:
    """The log likelihood ratio of a harmonic that shows with this probability."""
    if max(abs(x), abs(y)) >= HALF_WINDOW - 1:
        return 0.0
    column, row = int(x + HALF_WINDOW), int(y + HALF_WINDOW)
    right, down = x + HALF_WINDOW - column, y + HALF_WINDOW - row
    upper = spectrum[row, column] * (1 - right) + spectrum[row, column + 1] * right
    lower = spectrum[row + 1, column] * (1 - right) + spectrum[row + 1, column + 1] * right
    height = min(upper * (1 - down) + lower * down, _MAX_PROMINENCE) / _EVEN_ODDS_PROMINENCE
    return math.log(1 - presence + presence * height**_ODDS_EXPONENT)
