"""How many simulated phone photos read, by the contrast of their colourway."""

import argparse
from bisect import bisect
from collections import Counter

import numpy as np

import texstudio
from benchmarks.cameras import photo
from benchmarks.common import SHIPPED_SETS, header, row
from texstudio.tileset.colourways import map_to_palette, recoloured
from texstudio.tileset.legibility import contrast
from texstudio.tileset.library import snapshots

PALETTES = (
    ((91, 26, 46), (201, 162, 75), (246, 239, 224)),
    ((17, 34, 51), (68, 85, 102), (240, 232, 216)),
    ((20, 70, 45), (225, 110, 80), (250, 225, 215)),
)
CONTRASTS = (2, 4, 6, 8, 10.5, 14, 20)
"""Each set is faded to about these, and is also tried in each palette as it is."""
BOUNDS = (3, 5, 7, 9, 12, 16, 24)


def faded(tileset, palette, target, towards):
    """The palette drawn towards one of its colours, until the set has about this contrast."""
    full = map_to_palette(tileset, palette)
    share = min(1, target / contrast(recoloured(tileset, full)))
    for ink, colour in full.pairs:
        mixed = np.rint(palette[towards] + share * np.subtract(colour, palette[towards]))
        full = full.with_colour(ink, tuple(mixed.astype(int).tolist()))
    return full


def trials(number, photos):
    """For each photo, the colourway's contrast and whether its 32 bytes were read."""
    tileset = texstudio.load_tileset(SHIPPED_SETS[number])
    for k, target in enumerate((*CONTRASTS, *[np.inf] * len(PALETTES))):
        way = faded(tileset, PALETTES[(number + k) % 3], target, -((number + k) % 2))
        message = np.random.default_rng(k).bytes(32)
        image = texstudio.tiles(tileset, colourway=way, message=message, seed=k).image
        for seed in range(photos):
            data = texstudio.decode(photo(image, 1000 * number + 10 * k + seed), first=True).data
            assert data in (None, message)
            yield contrast(recoloured(tileset, way)), data == message
        for path in snapshots():
            path.unlink()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--photos", type=int, default=2, help="of each colourway")
    photos, tried, read = parser.parse_args().photos, Counter(), Counter()
    for number in range(len(SHIPPED_SETS)):
        for measured, was_read in trials(number, photos):
            tried[bisect(BOUNDS, measured)] += 1
            read[bisect(BOUNDS, measured)] += was_read
    header("Contrast", "Read", "Photos")
    for k, (low, high) in enumerate(zip((0, *BOUNDS), (*BOUNDS, None), strict=True)):
        row(f"{low} to {high}" if high else f"{low} or more", read[k], tried[k])


if __name__ == "__main__":
    main()
