"""Small pages with every kind of art. Their sides are whole pixels at 72 and at 600 dpi, and their
tiles are not."""

from dataclasses import replace

import cv2
import numpy as np

import texstudio
from tests.support import shipped_tileset, unconstrained_set
from texstudio import Symmetry, Tile

PAGE = {"trim": "2.25x1.75in", "bleed": "0.125in", "seed": 1}
TILES = {**PAGE, "tile_width": 9.37}
LOGO = b"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 30">
<circle cx="20" cy="15" r="13" fill="#c8102e"/><path d="M12 9h16l-8 15z" fill="#fff"/></svg>"""
_WINDOW = np.pad(np.full((20, 20, 3), 255, np.uint8), ((40, 40), (40, 40), (0, 0)))


def without_art(name):
    tileset = shipped_tileset(name)
    return replace(tileset, tiles=tuple(replace(tile, art=()) for tile in tileset.tiles))


def _set_of(images):
    tiles = (Tile(f"t{k}", (each,), Symmetry.parse("F")) for k, each in enumerate(images))
    return unconstrained_set(*tiles)


def sprites(*alphas):
    """Pixel art in three dark colours of these opacities, on which any hairline is plain."""
    colours = np.column_stack([[(20, 30, 90), (120, 20, 30), (10, 80, 40)], alphas])
    labels = np.random.default_rng(0).integers(0, 3, (3, 4, 4)).repeat(2, 1).repeat(2, 2)
    return _set_of(colours.astype(np.uint8)[labels])


def photographs():
    """Dark, smooth tiles of thousands of colours."""
    coarse = np.random.default_rng(0).integers(10, 120, (3, 4, 4, 3), np.uint8)
    smooth = (cv2.resize(each, (64, 64), interpolation=cv2.INTER_CUBIC) for each in coarse)
    return _set_of(cv2.cvtColor(each, cv2.COLOR_RGB2RGBA) for each in smooth)


def _repeat(tileset, repeat):
    return texstudio.tiles(tileset, **PAGE, tile_width=5.37, size=(4, 4), repeat=repeat)


def _with_logo(folder):
    (folder / "logo.svg").write_bytes(LOGO)
    return texstudio.tiles(shipped_tileset("Bauhaus"), **TILES, logo=folder / "logo.svg")


PAGES = {
    "vector": lambda _: texstudio.tiles(shipped_tileset("Bauhaus"), **TILES),
    "traced": lambda _: texstudio.tiles(without_art("Lagoon"), **TILES),
    "pixel art": lambda _: texstudio.tiles(sprites(255, 255, 255), **TILES),
    "cut-out": lambda _: texstudio.tiles(sprites(255, 255, 0), **TILES),
    "translucent": lambda _: texstudio.tiles(sprites(255, 160, 0), **TILES),
    "photographic": lambda _: texstudio.tiles(photographs(), **TILES),
    "straight repeat": lambda _: _repeat(shipped_tileset("Chipset"), "straight"),
    "half-drop repeat": lambda _: _repeat(shipped_tileset("Bauhaus"), "half-drop"),
    "brick repeat": lambda _: _repeat(sprites(255, 255, 255), "brick"),
    "clear area": lambda _: texstudio.tiles(sprites(255, 255, 255), **TILES, keep_clear=_WINDOW),
    "logo": _with_logo,
    "coating repeat": lambda _: texstudio.coat("Oak", **PAGE, size=(96, 96), repeat="straight"),
    "annealed": lambda _: texstudio.anneal("Maze", **PAGE, size=(48, 40), iterations=2000),
}
"""Each takes a folder for its files."""
