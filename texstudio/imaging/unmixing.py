"""Linear unmixing: each pixel as a convex mix of one, two or three inks, in integers.

Colour alone is ambiguous: the edge between black and white passes through any grey ink. So a mix
of the inks that lie around a pixel is preferred. Costs are squared distances in 8-bit steps.
"""

import numpy as np

from texstudio.imaging.pixels import Array, Pixels

MAX_INKS = 39
"""A colour's 24 bits and a bit for each ink fit in one signed 64-bit integer."""
WHOLE = 1024
"""The sum of a mix's shares."""
_REACH = 2
"""The inks of an anti-aliased edge are pure within this many pixels of it."""
SAME_INK = 12
"""Resampling leaves ripples of up to two steps in each channel of a flat area."""
_PART_COST = 3
"""A further ink must explain more than rounding does, which is up to a step in each channel."""
_STRAY_COST, _HAIRLINE_COST = 16**2, 3**2
"""The cost of an ink that is not nearby. It is small where fewer than two are, since a hairline
never reaches its ink's full colour."""
_IMPOSSIBLE = 2**20
_CHUNK = 2**17
"""How many candidate mixes are compared at a time, to stay within the processor's cache."""


def pack(colours: Array) -> Array:
    """Each RGB colour as one integer."""
    return colours[..., :3].astype(np.int64) @ np.array([2**16, 2**8, 1])


def unpack(codes: Array) -> Array:
    return codes[..., None] >> np.array([16, 8, 0]) & 255


def squared_distances(colours: Array, inks: Array) -> Array:
    """`[colour, ink]`."""
    return np.square(colours).sum(axis=1)[:, None] - 2 * colours @ inks.T + np.square(inks).sum(1)


def distinct_pixels(image: Pixels, inks: Array) -> tuple[Array, Array, Array]:
    """The distinct pairs of a colour and the inks nearby, as bits, and which pair each pixel is."""
    codes = pack(image)
    palette = np.unique(codes)
    where = np.searchsorted(palette, codes)
    pure = np.zeros(len(palette), np.int64)
    for number in range(len(inks)):
        same = squared_distances(unpack(palette), inks[number : number + 1])[:, 0] <= SAME_INK
        pure |= same.astype(np.int64) << number
    nearby = pure[where] * (image[..., 3] > 0 if image.shape[-1] == 4 else 1)
    for view in (nearby, nearby.swapaxes(-1, -2)) * _REACH:
        view[..., 1:] |= view[..., :-1].copy()
        view[..., :-1] |= view[..., 1:].copy()
    keys = nearby << 24 | codes
    distinct = np.unique(keys)
    return unpack(distinct), distinct >> 24, np.searchsorted(distinct, keys)


def unmix(colours: Array, nearby: Array, inks: Array) -> tuple[Array, Array]:
    """For each colour, the numbers of three inks and their shares. An ink is all itself."""
    parts, shares = np.zeros((2, len(colours), 3), np.int64)
    step = _CHUNK // len(inks) ** 2
    for start in range(0, len(colours), step):
        rows = slice(start, start + step)
        parts[rows], shares[rows] = _best_mix(colours[rows], nearby[rows], inks)
    return parts, shares


def pair_fits(colours: Array, inks: Array) -> tuple[Array, Array, Array, Array]:
    """Every pair of inks, each ink with itself included, as its first and its second; then, by
    `[colour, pair]`, the second's share in the nearest mix and the squared distance from that."""
    first, second = np.triu_indices(len(inks))
    distances, lengths = squared_distances(colours, inks), squared_distances(inks, inks)
    length, from_first = lengths[first, second], distances[:, first]
    twice_along = from_first - distances[:, second] + length
    share = ((twice_along * WHOLE + length) // np.maximum(2 * length, 1)).clip(0, WHOLE)
    error = from_first + share * (share * length - WHOLE * twice_along) // WHOLE**2
    return first, second, share, error


def _best_mix(colours: Array, nearby: Array, inks: Array) -> tuple[Array, Array]:
    """The best pair and the best pair of nearby inks are each tried with every third ink."""
    rows, absent = np.arange(len(colours)), 1 - (nearby[:, None] >> np.arange(len(inks)) & 1)
    hairline = len(inks) - absent.sum(axis=1, keepdims=True) < 2
    ink_costs = _PART_COST + absent * np.where(hairline, _HAIRLINE_COST, _STRAY_COST)
    first, second, share, error = pair_fits(colours, inks)
    costs = error + ink_costs[:, first] + ink_costs[:, second] * (first != second)
    costs[(error == 0) & (first == second)] = -1
    best = costs.argmin(axis=1)
    parts = np.stack([first[best], second[best], second[best]], axis=1)
    shares = np.stack([WHOLE - share[rows, best], share[rows, best], 0 * best], axis=1)
    least = costs[rows, best]
    best_nearby = (costs + _IMPOSSIBLE * (absent[:, first] + absent[:, second])).argmin(axis=1)
    for pair in (best, best_nearby):
        a, b = first[pair], second[pair]
        triple_shares, triple_costs = _triple_fits(colours, inks[a], inks[b], inks)
        triple_costs += ink_costs + (ink_costs[rows, a] + ink_costs[rows, b])[:, None]
        c = triple_costs.argmin(axis=1)
        better = triple_costs[rows, c] < least
        parts[better] = np.stack([a, b, c], axis=1)[better]
        shares[better] = triple_shares[rows, c][better]
        least = np.minimum(least, triple_costs[rows, c])
    return parts, shares


def _triple_fits(colours: Array, first: Array, second: Array, inks: Array) -> tuple[Array, Array]:
    """By `[colour, third ink]`, the least-squares shares, by Cramer's rule, and their error."""
    target, u, v = (colours - first)[:, None], (second - first)[:, None], inks - first[:, None]
    uu, uv, vv, tu, tv = (
        np.einsum("...c,...c", a, b) for a, b in ((u, u), (u, v), (v, v), (target, u), (target, v))
    )
    determinant = uu * vv - uv * uv
    along_u, along_v = (
        WHOLE * numerator // np.maximum(determinant, 1)
        for numerator in (tu * vv - tv * uv, tv * uu - tu * uv)
    )
    shares = np.stack([WHOLE - along_u - along_v, along_u, along_v], axis=-1)
    inside = (determinant > 0) & (along_u >= 0) & (along_v >= 0) & (along_u + along_v <= WHOLE)
    shares *= inside[..., None]
    miss = WHOLE * target - shares[..., 1:2] * u - shares[..., 2:] * v
    return shares, np.where(inside, np.einsum("...c,...c", miss, miss) // WHOLE**2, _IMPOSSIBLE)
