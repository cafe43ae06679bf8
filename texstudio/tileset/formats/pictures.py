"""Tilesets from pictures alone: a folder of PNGs or SVGs, or a sprite sheet. Edges give rules."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.media import SVG_SUFFIXES
from texstudio.imaging.pixels import ORIENTATIONS, Pixels, Size, orient, size_of
from texstudio.tileset.detection import symmetry_of
from texstudio.tileset.editing_state import DEFAULT_TOLERANCE, EditingState
from texstudio.tileset.formats.art_files import art_shown_by, load_art, render_missing
from texstudio.tileset.formats.folder import Fetch, from_folder, load_tile_images
from texstudio.tileset.formats.sheet import Cutting
from texstudio.tileset.model import Tile, Tileset, check_extent
from texstudio.tileset.rules import choose_tolerance, premultiply, with_rules
from texstudio.tileset.symmetry import Symmetry

_Picture = tuple[str, Pixels, tuple[str, ...]]
"""A tile's name, its image and its art."""

_MIN_ART_TOLERANCE = 5
"""In percent. Edges that are drawn to meet still differ by 1.5% at 64 pixels for each outline that
crosses them at 45°, and by as much where its coordinates were rounded."""


def has_pictures(folder: Path) -> bool:
    return bool(loose_images(folder) or loose_art(folder))


def loose_images(folder: Path) -> dict[str, list[str]]:
    """The folder's own PNGs, by the names of their tiles."""
    return _files_in(folder, (".png",))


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
    pngs, svgs, fetch, notes = (
        loose_images(folder),
        loose_art(folder),
        from_folder(folder),
        list[str](),
    )
    stored = dict(zip(pngs, load_tile_images(fetch, list(pngs.values())), strict=True))
    if stored:
        pictures = _beside_pngs(stored, svgs, fetch, turn, notes)
    else:
        names, no_images = list(svgs.values()), [()] * len(svgs)
        art = load_art(fetch, names, no_images, notes)
        images = render_missing(no_images, art, names, size, notes)
        pictures = list(zip(svgs, (image for (image,) in images), art, strict=True))
    rendered = [tile for tile, _, _ in pictures if tile not in stored]
    if rendered:
        from texstudio.tileset.art import with_exact_repeats

        exact = with_exact_repeats([image for _, image, _ in pictures], turn)
        pictures = [
            (tile, image if tile in stored else repeat, texts)
            for (tile, image, texts), repeat in zip(pictures, exact, strict=True)
        ]
    least = _MIN_ART_TOLERANCE * bool(rendered)
    tileset = _from_pictures(folder.resolve().name, pictures, turn, tolerance, least)
    notes += [
        f"{svgs[tile][0]} was left out, since an earlier tile shows the same picture."
        for tile in rendered
        if tile not in tileset.by_name
    ]
    return dataclasses.replace(tileset, notes=tuple(notes))


def _beside_pngs(
    stored: Mapping[str, tuple[Pixels, ...]],
    svgs: Mapping[str, list[str]],
    fetch: Fetch,
    turn: bool,
    notes: list[str],
) -> list[_Picture]:
    """An SVG with a PNG's name is that tile's art. Another is a tile if it fits among the rest,
    since artists also keep their sheets, sketches and logos beside their tiles."""
    size = size_of(next(iter(stored.values()))[0])
    names = [svgs.get(tile, []) for tile in stored]
    art = load_art(fetch, names, list(stored.values()), notes)
    pictures = [
        (tile, images[0], texts and art_shown_by(images, texts, files, notes))
        for (tile, images), texts, files in zip(stored.items(), art, names, strict=True)
    ]
    drawn: list[_Picture] = []
    for tile, files in svgs.items():
        if tile not in stored:
            check_extent(len(pictures) + len(drawn) + 1, size)
            try:
                texts = load_art(fetch, [files], [()], notes)
                ((image,),) = render_missing([()], texts, [files], size, notes)
                drawn.append((tile, image, texts[0]))
            except InputError as error:
                notes.append(f"{error} It was left out.")
    if 0 < len(drawn) < len(pictures):
        others = [image for _, image, _ in pictures]
        strays = [tile for tile, image, _ in drawn if not _fits_among(image, others, turn)]
        notes += [
            f"{svgs[tile][0]} was left out, since its edges do not meet those of the PNGs. "
            "If it is a tile, add it in Paint."
            for tile in strays
        ]
        drawn = [each for each in drawn if each[0] not in strays]
    return pictures + drawn


def _fits_among(image: Pixels, others: Sequence[Pixels], turn: bool) -> bool:
    """Whether each side has one of the others as a neighbour."""
    poses = ORIENTATIONS if turn and image.shape[0] == image.shape[1] else (0,)
    posed = [orient(each, k) for each in others if each.shape == image.shape for k in poses]
    for side in range(4):
        own = premultiply(np.rot90(image, side)[None, 0])
        facing = premultiply(np.array([np.rot90(each, side)[-1] for each in posed]))
        squares = np.square(facing - own).sum(axis=1).min() / (3 * own.size / 4)
        if np.sqrt(squares) * 100 / 255 > DEFAULT_TOLERANCE:
            return False
    return True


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
    pictures: Iterable[_Picture],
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
    design = EditingState(
        "pixels",
        max(least_tolerance, choose_tolerance(bare)) if tolerance is None else tolerance,
        detected=frozenset(tile.name for tile in tiles if tile.symmetry is not Symmetry.UPRIGHT),
    )
    return with_rules(dataclasses.replace(bare, design=design))
