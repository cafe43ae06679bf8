"""Small tilesets and pictures to work from, made through `import texstudio` alone."""

import dataclasses
import hashlib
import os
from contextlib import chdir, contextmanager
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np
from PIL import Image

import texstudio
from texstudio import Placed, Rule, Symmetry, Tile, Tileset, save_tileset

PASSWORD = "sésame"
TABLE = 'name,message\nOne,first\nTwo,"=1+1, and ü"\n'


@contextmanager
def working_in(folder):
    """With `folder` as the current one, so that paths are relative, and `home` as the library."""
    folder.mkdir(parents=True, exist_ok=True)
    with chdir(folder), mock.patch.dict(os.environ, TEXTURE_STUDIO_HOME=str(folder / "home")):
        os.environ.pop("TEXTURE_STUDIO_PASSWORD", None)
        yield


def blocks(seed, count=4, side=3):
    """Squares of random colours: from a hash, as numpy's generators may change between versions."""
    colours = hashlib.shake_128(seed.encode()).digest(count * count * 3)
    image = np.frombuffer(colours, np.uint8).reshape(count, count, 3)
    return image.repeat(side, 0).repeat(side, 1)


def _tile(name, seed, symmetry=Symmetry.UPRIGHT, weight=1.0, images=1):
    pictures = (Image.fromarray(blocks(f"{seed} {name} {k}")) for k in range(images))
    return Tile(name, tuple(np.array(each.convert("RGBA")) for each in pictures), symmetry, weight)


def plain_set(name="Plain", seed=""):
    """In format 1. Any tile may touch any other."""
    tiles = tuple(_tile(each, name + seed, weight=1 + k / 2) for k, each in enumerate("abcd"))
    placed = [Placed(tile.name) for tile in tiles]
    rules = tuple(Rule(*each) for each in product(placed, placed, (False, True)))
    return Tileset(name, tiles, rules, {"Few": ("a", "b", "c")})


def turning_set():
    """In format 1, with each of its symmetries, and an image for each variant of one tile."""
    symmetries = (Symmetry.X, Symmetry.I, Symmetry.DIAGONAL, Symmetry.T, Symmetry.L, Symmetry.F)
    tiles = [_tile(each.name, "turning", each) for each in symmetries]
    tiles.append(_tile("two ways", "turning", Symmetry.I, 0.25, images=2))
    rules = [Rule(Placed("X"), Placed(tile.name, k)) for k, tile in enumerate(tiles)]
    return Tileset("Détour", tuple(tiles), tuple(rules))


def designed_set():
    """With all that format 2 adds."""
    symmetries = (Symmetry.E, Symmetry.J, Symmetry.S, Symmetry.PINWHEEL)
    tiles = tuple(_tile(each.name, "designed", each) for each in symmetries)
    tiles[0].images[0][0, :, 3] = 128
    rules = tuple(Rule(Placed("E"), Placed(tile.name, 1), vertical=True) for tile in tiles)
    tileset = Tileset("Designed", tiles, rules, {"Pair": ("E", "J")}, "Pair")
    design = dataclasses.replace(
        tileset.design,
        method="labels",
        tolerance=25,
        labels={"E": (1, 0, 2, 0, 1, 0, 1, 0), "S": (1, 3, 2, 0, 1, 3, 2, 0)},
        overrides=((rules[1], True), (Rule(Placed("S"), Placed("J", 2)), False)),
        detected=frozenset({"J"}),
        palette=((255, 0, 0, 255), (0, 40, 80, 128)),
        pins=((1, 2, Placed("E", 1)),),
        intended=frozenset({"a finding"}),
    )
    return dataclasses.replace(tileset, design=design)


def write_inputs():
    """Into the current folder."""
    save_tileset(plain_set(), "Plain.tileset")
    save_tileset(designed_set(), "Designed.tileset")
    save_tileset(Tileset("Stuck", (_tile("alone", "stuck"),), ()), "Stuck.tileset")
    Image.fromarray(blocks("grain", 32, 2)).save("grain.png")
    Image.fromarray(blocks("sheet", 8)).save("sheet.png")
    for name in ("spots", "mask"):
        Image.fromarray(blocks(name, 8, 2)[..., 0] > 127).save(f"{name}.png")
    Image.new("RGB", (32, 32), "white").save("blank.png")
    textures = (texstudio.tiles(plain_set(), message="twin", seed=seed).image for seed in (1, 2))
    apart = [np.pad(each, ((40, 40), (40, 40), (0, 0)), constant_values=255) for each in textures]
    Image.fromarray(np.hstack(apart)).save("two.png")
    Path("bytes.bin").write_bytes(b"\xff\x00")
    Path("messages.csv").write_text(TABLE, encoding="utf-8")
    Path("gaps.csv").write_text("name,message\nFull,hello\nEmpty,\n", encoding="utf-8")
    Path("Config.ini").write_text(
        "SizeX = 16\nSizeY = 12\nSample = spots.png\nOutput = ini.png\n[SA]\nIterations = 500\n"
    )
