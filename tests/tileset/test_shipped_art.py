"""The shipped sets' vector art, held to their pixels."""

import json
import subprocess
import sys
from functools import cache

import cv2
import numpy as np
import pytest

from tests.support import SHIPPED_SETS, shipped_tileset
from texstudio.folders import bundled
from texstudio.imaging.pixels import orient
from texstudio.output.raster import render_drawing
from texstudio.tileset.drawings import tile_drawing
from texstudio.tileset.formats.art_files import hash_art
from texstudio.tileset.variants import expand

FINGERPRINTS = {
    "Bauhaus": "90a6c26ac3d6dcf8db6a4189692f864c",
    "Bracken": "9cde8bccb59b2ff6776795612780589d",
    "Chipset": "6d6e00a0812a728a761b691aa3323bc3",
    "Inkwell": "1c1dc0f5c79014b6c2fbbc4da0c91579",
    "Knotwork": "bd0cef168a1ae23241ec516263985289",
    "Lagoon": "ea98b104b2151752e0d8a4d3430f7c88",
    "Orchard": "57c41a2dc0041082144da1272c83dab2",
    "Ribbons": "bf71ad7ef3d21adbe5a64b3c42ae9688",
    "Trellis": "8c7d8e9ae8cf2991265fa0ee65d4ef0a",
    "Upstream": "f946b4dc031b754774275af93086a607",
}
"""As in release 2840eab, whose recipes name the sets by these."""
ZOOM = 8


@cache
def enlarged(tile, index):
    height, width = tile.images[index].shape[:2]
    return render_drawing(tile_drawing(tile, index)[0], (ZOOM * width, ZOOM * height))


def edges(image):
    """Right, bottom, left and top, as the sides are numbered in the rules."""
    return [each.astype(np.int16) for each in (image[:, -1], image[-1], image[:, 0], image[0])]


@pytest.mark.parametrize("name", SHIPPED_SETS)
def test_every_tile_has_art_in_flat_inks_that_agrees_with_its_pixels(name):
    tileset = shipped_tileset(name)
    assert (tileset.fingerprint, tileset.notes) == (FINGERPRINTS[name], ())
    for tile in tileset.tiles:
        assert tile.art, tile.name
        for index, image in enumerate(tile.images):
            drawing, notes = tile_drawing(tile, index)
            assert drawing.is_vector and not notes, tile.name
            assert all(fill.opacity == 1 for fill in drawing.layers), tile.name
            reduced = cv2.resize(
                enlarged(tile, index), image.shape[1::-1], interpolation=cv2.INTER_AREA
            )
            difference = (reduced.astype(np.float32) - image)[..., :3]
            # A stray stalk of 1.5x3 pixels gave 100 in the second figure.
            assert np.abs(difference).mean() < 3, tile.name
            assert np.abs(cv2.blur(difference, (3, 3))).max() < 45, tile.name


@pytest.mark.parametrize("name", sorted(set(SHIPPED_SETS) - {"Bauhaus"}))
def test_art_meets_to_within_a_pixel_wherever_tiles_may_touch(name):
    """Bauhaus is left out, since its colours are meant to change at the edges."""
    variants, sides = expand(shipped_tileset(name)), []
    for placed in variants.placed:
        tile = variants.tileset.by_name[placed.tile]
        if len(tile.images) > 1:
            sides.append(edges(enlarged(tile, tile.symmetry.poses.index(placed.orientation))))
        else:
            sides.append(edges(orient(enlarged(tile, 0), placed.orientation)))
    for side, first, second in np.argwhere(variants.allowed[:2]):
        differs = np.abs(sides[first][side] - sides[second][side + 2]).max(axis=1) > 40
        longest = np.diff(np.flatnonzero(~np.pad(differs, 1))).max() - 1
        # The samples lie just inside their tiles, so lines that cross at a slant differ a little.
        assert longest < ZOOM, (variants.placed[first], variants.placed[second], side)


@pytest.mark.parametrize("name", SHIPPED_SETS)
def test_the_manifest_names_each_svg_with_its_hash(name):
    """Art with another hash is rendered on loading, which would change the released pixels."""
    folder = bundled("tilesets") / name
    named = {
        folder / file: known
        for tile in json.loads((folder / "tileset.json").read_text())["tiles"]
        for file, known in zip(tile["art"], tile["art_hashes"], strict=True)
    }
    assert named == {path: hash_art(path.read_text()) for path in folder.rglob("*.svg")}


def test_loading_them_needs_no_svg_library():
    program = (
        "import sys, texstudio\n"
        f"for name in {SHIPPED_SETS}: texstudio.load_tileset(name)\n"
        "print(*{'resvg_py', 'svgelements', 'vtracer'} & set(sys.modules), end='')"
    )
    assert subprocess.check_output([sys.executable, "-c", program]) == b""
