"""Tilesets from pictures alone: a folder of PNGs or SVGs, or a sprite sheet. Edges give rules."""

import dataclasses
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.media import SVG_SUFFIXES
from texstudio.imaging.pixels import Pixels, Size
from texstudio.tileset.design import Design
from texstudio.tileset.detection import symmetry_of
from texstudio.tileset.formats.art_files import load_art, render_missing
from texstudio.tileset.formats.folder import from_folder, load_tile_images
from texstudio.tileset.formats.sheet import Cutting
from texstudio.tileset.model import Tile, Tileset, check_extent
from texstudio.tileset.rules import choose_tolerance, with_rules
from texstudio.tileset.symmetry import Symmetry

_MIN_ART_TOLERANCE = 5
"""In percent. Edges that are drawn to meet still differ by 1.5% at 64 pixels for each outline that
crosses them at 45°, and by as much where its coordinates were rounded."""


def loose_images(folder: Path) -> dict[str, list[str]]:
    """The folder's own PNGs, by the names of their tiles. A tile that is an SVG alone has none.

    A few SVGs among many PNGs are taken for the artist's sheets and sketches, and not for tiles.
    """
    images = _files_in(folder, (".png",))
    drawn: dict[str, list[str]] = {name: [] for name in loose_art(folder) if name not in images}
    return drawn | images if len(drawn) > len(images) else images


def loose_art(folder: Path) -> dict[str, list[str]]:
    return _files_in(folder, SVG_SUFFIXES)


def _files_in(folder: Path, suffixes: tuple[str, ...]) -> dict[str, list[str]]:
    return {
        path.stem.strip(): [path.name]
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in suffixes and path.is_file() and path.stem.strip()[:1] not in "."
    }


def read_loose(
    folder: Path, turn: bool = True, tolerance: int | None = None, size: Size | None = None
) -> Tileset:
    """SVGs are rendered at the size of the PNGs, or else at `size`, or else at their own."""
    files, svgs, fetch = loose_images(folder), loose_art(folder), from_folder(folder)
    notes = [
        f"{name} was left out, since the tiles here are PNGs. Add it as a tile in Paint."
        for tile, (name,) in svgs.items()
        if tile not in files
    ]
    names = [svgs.get(tile, []) for tile in files]
    stored = load_tile_images(fetch, list(files.values()))
    art = load_art(fetch, names, stored, notes)
    images = [image for (image,) in render_missing(stored, art, names, size, notes)]
    is_rendered = not all(stored)
    if is_rendered:
        from texstudio.tileset.art import with_exact_repeats

        images = with_exact_repeats(images, turn)
    pictures = zip(files, images, art, strict=True)
    least = _MIN_ART_TOLERANCE * is_rendered
    tileset = _from_pictures(folder.resolve().name, pictures, turn, tolerance, least)
    notes += [
        f"{svgs[tile][0]} was left out, since an earlier tile shows the same picture."
        for tile in files
        if not files[tile] and tile not in tileset.by_name
    ]
    return dataclasses.replace(tileset, notes=tuple(notes))


def from_sheet(
    name: str, sheet: Pixels, cutting: Cutting, turn: bool = False, tolerance: int | None = None
) -> Tileset:
    """Cells that are wholly transparent are not tiles."""
    cells = cutting.cut(sheet)
    used = np.flatnonzero(cells[..., 3].any(axis=(2, 3)))
    if not len(used):
        raise InputError("Every cell of the sheet is transparent.")
    pictures = ((f"t{k}", cells[divmod(k, cells.shape[1])].copy(), ()) for k in used)
    return _from_pictures(name, pictures, turn, tolerance)


def _from_pictures(
    name: str,
    pictures: Iterable[tuple[str, Pixels, tuple[str, ...]]],
    turn: bool,
    tolerance: int | None,
    least_tolerance: int = 0,
) -> Tileset:
    """A picture that an earlier tile already shows is left out."""
    tiles: list[Tile] = []
    seen: set[bytes] = set()
    for title, image, art in pictures:
        if image.tobytes() not in seen:
            symmetry = symmetry_of(image) if turn else Symmetry.UPRIGHT
            tiles.append(Tile(title, (image,), symmetry, art=art))
            seen |= {tiles[-1].image(v).tobytes() for v in range(tiles[-1].symmetry.variants)}
            check_extent(len(seen), (image.shape[1], image.shape[0]))
    bare = Tileset(name, tuple(tiles), ())
    design = Design(
        "pixels",
        max(least_tolerance, choose_tolerance(bare)) if tolerance is None else tolerance,
        detected=frozenset(tile.name for tile in tiles if tile.symmetry is not Symmetry.UPRIGHT),
    )
    return with_rules(dataclasses.replace(bare, design=design))
