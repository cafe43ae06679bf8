"""How many simulated phone photos of colourways read: by contrast, and without the colourway."""

import argparse
from bisect import bisect
from collections import Counter

import numpy as np

import texstudio
from benchmarks.cameras import photo
from benchmarks.common import SHIPPED_SETS, header, row
from texstudio.errors import StudioError
from texstudio.imaging.palette import parse_colours
from texstudio.tileset.colourways import map_to_palette, recoloured
from texstudio.tileset.legibility import contrast
from texstudio.tileset.library import snapshots

FADED_PALETTES = (
    "#5b1a2e #c9a24b #f6efe0",
    "#112233 #445566 #f0e8d8",
    "#14462d #e16e50 #fae1d7",
    "#d0503c #2e9048 #4f7fe0",
)
"""The last differs in hue, and hardly in lightness."""
CONTRASTS = (2, 4, 6, 8, 10.5, 14, 18, 26)
"""Each set is faded to about these."""
BOUNDS = (3, 5, 7, 9, 12, 16, 22)
BRAND_PALETTES = (
    "#7b2d26 #d7c9aa",
    "#0d3b66 #f95738 #faf0ca",
    "#2d1e2f #4e937a #f4e9cd",
    "#582f0e #bc6c25 #ffffff",
    "#22223b #9a8c98 #f2cc8f #f2e9e4",
)
"""The reader was tuned on none of these."""


def faded(tileset, palette, target, towards):
    """The palette drawn towards one of its colours, until the set has about this contrast."""
    full = map_to_palette(tileset, palette)
    share = min(1, target / contrast(recoloured(tileset, full)))
    for ink, colour in full.pairs:
        mixed = np.rint(palette[towards] + share * np.subtract(colour, palette[towards]))
        full = full.with_colour(ink, tuple(mixed.astype(int).tolist()))
    return full


def reads(picture, message):
    data = texstudio.decode(picture, first=True).data
    assert data in (None, message)
    return data == message


def forget_colourways():
    for path in snapshots():
        path.unlink()


def faded_trials(number, photos):
    """For each photo, the colourway's contrast and whether it read."""
    tileset = texstudio.load_tileset(SHIPPED_SETS[number])
    for k, target in enumerate(CONTRASTS):
        palette = parse_colours(FADED_PALETTES[(number + k) % len(FADED_PALETTES)])
        way = faded(tileset, palette, target, -((number // 2 + k) % 2))
        message = np.random.default_rng(k).bytes(32)
        try:
            image = texstudio.tiles(tileset, colourway=way, message=message, seed=k).image
        except StudioError:  # the tiles have become too alike to carry anything
            continue
        for seed in range(photos):
            was_read = reads(photo(image, 1000 * number + 10 * k + seed), message)
            yield contrast(recoloured(tileset, way)), was_read
        forget_colourways()


def by_contrast(photos):
    tried, read = Counter(), Counter()
    for number in range(len(SHIPPED_SETS)):
        for measured, was_read in faded_trials(number, photos):
            tried[bisect(BOUNDS, measured)] += 1
            read[bisect(BOUNDS, measured)] += was_read
    header("Contrast", "Photos", "Read")
    for k, (low, high) in enumerate(zip((0, *BOUNDS), (*BOUNDS, None), strict=True)):
        row(f"{low} to {high}" if high else f"{low} or more", tried[k], read[k])


def by_library():
    header("Colours", "Photos", "Read with the colourway", "Read with only the original set")
    for k, palette in enumerate(BRAND_PALETTES):
        known = unknown = 0
        for number, name in enumerate(SHIPPED_SETS):
            message = np.random.default_rng(number).bytes(32)
            image = texstudio.tiles(name, colourway=palette, message=message, seed=k).image
            picture = photo(image, 100 * number + k)
            known += reads(picture, message)
            forget_colourways()
            unknown += reads(picture, message)
        row(palette, len(SHIPPED_SETS), known, unknown)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("contrast", "library"))
    parser.add_argument("--photos", type=int, default=2, help="of each faded colourway")
    arguments = parser.parse_args()
    by_contrast(arguments.photos) if arguments.table == "contrast" else by_library()


if __name__ == "__main__":
    main()
