"""Tilesets from pictures alone: a folder of PNGs or a sprite sheet. Edge pixels give the rules."""

import dataclasses
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.pixels import Pixels
from texstudio.tileset.design import Design
from texstudio.tileset.detection import symmetry_of
from texstudio.tileset.formats.folder import from_folder, load_tile_images
from texstudio.tileset.formats.sheet import Cutting
from texstudio.tileset.model import Tile, Tileset, check_extent
from texstudio.tileset.rules import choose_tolerance, with_rules
from texstudio.tileset.symmetry import Symmetry


def loose_images(folder: Path) -> dict[str, list[str]]:
    """The folder's own PNGs, by the names of their tiles."""
    return {
        path.stem.strip(): [path.name]
        for path in sorted(folder.iterdir())
        if path.suffix.lower() == ".png" and path.is_file() and path.stem.strip()[:1] not in "."
    }


def read_loose(folder: Path, turn: bool = True, tolerance: int | None = None) -> Tileset:
    files = loose_images(folder)
    images = load_tile_images(from_folder(folder), list(files.values()))
    pictures = zip(files, (image for (image,) in images), strict=True)
    return _from_pictures(folder.resolve().name, pictures, turn, tolerance)


def from_sheet(
    name: str, sheet: Pixels, cutting: Cutting, turn: bool = False, tolerance: int | None = None
) -> Tileset:
    """Cells that are wholly transparent are not tiles."""
    cells = cutting.cut(sheet)
    used = np.flatnonzero(cells[..., 3].any(axis=(2, 3)))
    if not len(used):
        raise InputError("Every cell of the sheet is transparent.")
    pictures = ((f"t{k}", cells[divmod(k, cells.shape[1])].copy()) for k in used)
    return _from_pictures(name, pictures, turn, tolerance)


def _from_pictures(
    name: str, pictures: Iterable[tuple[str, Pixels]], turn: bool, tolerance: int | None
) -> Tileset:
    """A picture that an earlier tile already shows is left out."""
    tiles: list[Tile] = []
    seen: set[bytes] = set()
    for title, image in pictures:
        if image.tobytes() not in seen:
            tiles.append(Tile(title, (image,), symmetry_of(image) if turn else Symmetry.UPRIGHT))
            seen |= {tiles[-1].image(v).tobytes() for v in range(tiles[-1].symmetry.variants)}
            check_extent(len(seen), (image.shape[1], image.shape[0]))
    bare = Tileset(name, tuple(tiles), ())
    design = Design(
        "pixels",
        choose_tolerance(bare) if tolerance is None else tolerance,
        detected=frozenset(tile.name for tile in tiles if tile.symmetry is not Symmetry.UPRIGHT),
    )
    return with_rules(dataclasses.replace(bare, design=design))
