"""The reciprocal lattice of a spectrum: two frequencies whose harmonics account for its peaks."""

import math

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel
from texstudio.vision.spectrum import MIDDLE, WINDOW

_SHORTEST_STEP, _LONGEST_STEP = 3.4, 17.0
"""In a window's pixels. That is over two octaves, so every grid is seen on two levels."""
_PEAKS, _PAIRED_PEAKS, _LEAST_PEAK = 8, 5, 2.6
"""The highest peaks are taken, if they have this prominence, which noise has a few of."""
_MOST_SLANT, _MOST_STRETCH = 0.65, 1.1
"""The cosine between the steps, and the log of their ratio: a square cell at a tilt of 65
degrees."""
_SLANT_LOSS, _STRETCH_LOSS = 7, 5
"""In nats, times their squares: Gaussian priors with the spread of those in photos of real
scenes."""
_HARMONICS = np.array([
    (1, 0), (0, 1), (1, 1), (1, -1), (2, 0), (0, 2), (3, 0), (0, 3),
    (2, 1), (1, 2), (2, -1), (1, -2), (2, 2), (2, -2), (4, 0), (0, 4),
], float)  # fmt: skip
_PRESENCE = np.repeat([0.85, 0.5, 0.6, 0.35, 0.2, 0.2, 0.15, 0.15], 2)
"""How likely each is to show. Missing ones count against a lattice that is too fine to be true."""
_EVEN, _POWER = 2.0, 3.0
"""A harmonic is as likely as not at this prominence, and its odds grow by this power, which is slow
enough that one bold peak cannot outvote the rest."""
_CERTAIN = 7.0
"""More prominence than this adds nothing, or a clean picture's highest harmonics would win."""
_SQUARE_GRID = 2.5
"""In nats: the prior for as many columns as rows, which every automatic size has."""
LEAST_SCORE = -2.0
"""Lattices that score less never led to a texture in photos of real scenes."""
_BASES_A_WINDOW = 4
"""The true one, and room for its diagonal, its double and its half."""
_SAME_WAVE, _SAME_BASIS = 0.3, 1.2
"""In cycles a window: how exact a peak is, and how wide."""
_MOST_WAVES = 3 * _PEAKS + 2 * _PAIRED_PEAKS * (_PAIRED_PEAKS - 1)


def any_bases(spectrum: Array) -> list[list[float]]:
    """Rows of a score and two frequencies, from the spectrum's peaks."""
    peaks, best = np.zeros((_PEAKS, 3)), np.full((_BASES_A_WINDOW, 5), -np.inf)
    if (count := _find_peaks(spectrum, peaks)) >= 2:
        _best_bases(spectrum, peaks[:count], np.empty((_MOST_WAVES, 3)), best)
    return best[best[:, 0] > LEAST_SCORE].tolist()


def square_bases(spectrum: Array, aspect: float) -> list[list[float]]:
    """The same of upright grids with as many columns as rows, which need no peak to stand out."""
    best = np.full((2, 5), -np.inf)
    _best_upright(spectrum, aspect, best)
    return best[best[:, 0] > LEAST_SCORE].tolist()


@kernel
def _find_peaks(spectrum: Array, peaks: Array) -> int:
    """The highest local maxima of one half of the spectrum, as x, y and height."""
    count = 0
    for y in range(MIDDLE, WINDOW - 3):
        for x in range(3, WINDOW - 3):
            height = spectrum[y, x]
            if height < _LEAST_PEAK or height <= peaks[-1, 2] or (y == MIDDLE and x <= MIDDLE):
                continue
            if math.hypot(x - MIDDLE, y - MIDDLE) < WINDOW / _LONGEST_STEP:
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
            peaks[place, 0] = x - MIDDLE + _vertex(spectrum[y, x - 1], height, spectrum[y, x + 1])
            peaks[place, 1] = y - MIDDLE + _vertex(spectrum[y - 1, x], height, spectrum[y + 1, x])
            peaks[place, 2], count = height, min(count + 1, len(peaks))
    return count


@inline
def _vertex(before: float, top: float, after: float) -> float:
    """Of the Gaussian through three values."""
    rise, fall = math.log(top / (before + 1e-6)), math.log(top / (after + 1e-6))
    return (rise - fall) / (2 * (rise + fall) + 1e-6)


@kernel
def _best_bases(spectrum: Array, peaks: Array, waves: Array, best: Array) -> None:
    """Rows of a score and two frequencies. A peak may be a harmonic or a diagonal, so its
    fractions, and its sums and differences with the others, are tried too."""
    count = 0
    for divisor in range(1, 4):
        for k in range(len(peaks)):
            count = _add_wave(waves, count, peaks[k, 0] / divisor, peaks[k, 1] / divisor)
    for k in range(min(len(peaks), _PAIRED_PEAKS)):
        for other in range(k):
            for sign in (-1, 1):
                x, y = peaks[k, 0] + sign * peaks[other, 0], peaks[k, 1] + sign * peaks[other, 1]
                count = _add_wave(waves, _add_wave(waves, count, x / 2, y / 2), x, y)
    for k in range(count):
        x, y = waves[k, 0], waves[k, 1]
        waves[k, 2] = 0
        for h in range(len(_HARMONICS)):
            if _HARMONICS[h, 1] == 0:
                waves[k, 2] += _evidence(
                    spectrum, _HARMONICS[h, 0] * x, _HARMONICS[h, 0] * y, _PRESENCE[h]
                )
    for k in range(count):
        for other in range(k):
            ax, ay, bx, by = waves[k, 0], waves[k, 1], waves[other, 0], waves[other, 1]
            first, second = math.hypot(ax, ay), math.hypot(bx, by)
            slant, stretch = (
                abs(ax * bx + ay * by) / (first * second),
                abs(math.log(first / second)),
            )
            if slant > _MOST_SLANT or stretch > _MOST_STRETCH:
                continue
            score = (
                waves[k, 2] + waves[other, 2] - _SLANT_LOSS * slant**2 - _STRETCH_LOSS * stretch**2
            )
            for h in range(len(_HARMONICS)):
                i, j = _HARMONICS[h, 0], _HARMONICS[h, 1]
                if i and j:
                    score += _evidence(spectrum, i * ax + j * bx, i * ay + j * by, _PRESENCE[h])
            if score > best[-1, 0]:
                _insert(best, score, ax, ay, bx, by)


@kernel
def _best_upright(spectrum: Array, aspect: float, best: Array) -> None:
    frequency = WINDOW / _LONGEST_STEP
    while frequency < WINDOW / _SHORTEST_STEP:
        x, y, score = frequency / math.sqrt(aspect), frequency * math.sqrt(aspect), _SQUARE_GRID
        for h in range(len(_HARMONICS)):
            score += _evidence(spectrum, _HARMONICS[h, 0] * x, _HARMONICS[h, 1] * y, _PRESENCE[h])
        if score > best[-1, 0]:
            _insert(best, score, x, 0.0, 0.0, y)
        frequency += 0.125


@inline
def _add_wave(waves: Array, count: int, x: float, y: float) -> int:
    if not WINDOW / _LONGEST_STEP <= math.hypot(x, y) <= WINDOW / _SHORTEST_STEP:
        return count
    for k in range(count):
        if _is_near(x, y, waves[k, 0], waves[k, 1], _SAME_WAVE):
            return count
    waves[count, 0], waves[count, 1] = x, y
    return count + 1


@inline
def _is_near(x: float, y: float, other_x: float, other_y: float, reach: float) -> bool:
    """A frequency and its negative are one."""
    apart = min((x - other_x) ** 2 + (y - other_y) ** 2, (x + other_x) ** 2 + (y + other_y) ** 2)
    return apart < reach**2


@kernel
def _insert(best: Array, score: float, ax: float, ay: float, bx: float, by: float) -> None:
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
def _evidence(spectrum: Array, x: float, y: float, presence: float) -> float:
    """The log likelihood ratio of a harmonic that shows with this probability."""
    if max(abs(x), abs(y)) >= MIDDLE - 1:
        return 0.0
    column, row = int(x + MIDDLE), int(y + MIDDLE)
    right, down = x + MIDDLE - column, y + MIDDLE - row
    upper = spectrum[row, column] * (1 - right) + spectrum[row, column + 1] * right
    lower = spectrum[row + 1, column] * (1 - right) + spectrum[row + 1, column + 1] * right
    height = min(upper * (1 - down) + lower * down, _CERTAIN) / _EVEN
    return math.log(1 - presence + presence * height**_POWER)
