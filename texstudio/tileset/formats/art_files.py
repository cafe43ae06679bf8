"""The SVG files of a tileset: loading them, noticing that they changed, and choosing their names.

An SVG file may be the artist's only original, so a save never replaces or removes one.
"""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from texstudio.errors import InputError
from texstudio.files import read_file, unused_name
from texstudio.imaging.media import SVG_SUFFIXES
from texstudio.imaging.pixels import Pixels, Size, size_of
from texstudio.tileset.formats.folder import (
    IMAGE_FOLDER,
    MAX_ARCHIVE_BYTES,
    Fetch,
    locate,
    stem_for,
)
from texstudio.tileset.model import Tileset, check_extent
from texstudio.tileset.rules import with_rules
from texstudio.vector.svg_text import MAX_SVG_BYTES, decode_svg

ArtNames = Mapping[str, Sequence[str]]
"""Each tile's SVG files."""

_MAX_TOTAL_LENGTH = MAX_ARCHIVE_BYTES // 2
"""So that a set with its pixels still fits in one file."""


def is_svg_name(name: str) -> bool:
    return name.strip().lower().endswith(SVG_SUFFIXES)


def is_tile_svg(path: Path) -> bool:
    """Hidden files are those of editors and of macOS."""
    return is_svg_name(path.name) and not path.name.lstrip().startswith(".")


def read_art(path: Path) -> str:
    return decode_svg(read_file(path, MAX_SVG_BYTES), path.name)


def hash_art(text: str) -> str:
    """White space is evened out, since Git and editors change the ends of lines."""
    return hashlib.sha256(b" ".join(text.encode().split())).hexdigest()[:12]


def hash_image(image: Pixels) -> str:
    return hashlib.sha256(image.tobytes()).hexdigest()[:12]


def load_art(
    fetch: Fetch,
    names: Sequence[Sequence[str]],
    images: Sequence[Sequence[Pixels]],
    notes: list[str],
) -> list[tuple[str, ...]]:
    """The text of each tile's files. A tile that has images opens even if its art does not."""
    art: list[tuple[str, ...]] = []
    length = 0
    for files, pixels in zip(names, images, strict=True):
        texts = []
        for name in files:
            try:
                texts.append(decode_svg(fetch(name), name))
            except InputError as error:
                if not pixels:
                    raise
                notes.append(f"{error} Its tile has pixels alone.")
                texts = []
                break
            if (length := length + len(texts[-1])) > _MAX_TOTAL_LENGTH:
                raise InputError(f"The SVG files have over {_MAX_TOTAL_LENGTH:,} bytes in all.")
        art.append(tuple(texts))
    return art


def render_missing(
    images: Sequence[tuple[Pixels, ...]],
    art: Sequence[tuple[str, ...]],
    names: Sequence[Sequence[str]],
    size: Size | None,
    notes: list[str],
) -> list[tuple[Pixels, ...]]:
    """Give pixels to each tile that has art alone. Stored images decide the size before `size`."""
    missing = [k for k, texts in enumerate(art) if texts and not images[k]]
    if not missing:
        return list(images)
    from texstudio.tileset.art import natural_size, render_tile  # OpenCV is slow to import

    stored = next((size_of(each[0]) for each in images if each), None)
    size = stored or size or natural_size(art[missing[0]][0], names[missing[0]][0])
    check_extent(sum(map(len, art)), size)
    complete = list(images)
    for k in missing:
        rendered = [render_tile(*each, size) for each in zip(art[k], names[k], strict=True)]
        complete[k] = tuple(image for image, _ in rendered)
        notes += [note for _, left_out in rendered for note in left_out]
    return complete


def art_shown_by(
    images: Sequence[Pixels], art: tuple[str, ...], names: Sequence[str], notes: list[str]
) -> tuple[str, ...]:
    """A tile's art if its images were exported from that art, and otherwise none."""
    from texstudio.tileset.art import is_export_of, render_tile

    for image, text, name in zip(images, art, names, strict=False):
        try:
            if not is_export_of(render_tile(text, name, size_of(image))[0], image):
                raise InputError(f"{name} does not show what its tile's PNG does.")
        except InputError as error:
            notes.append(f"{error} Its tile has pixels alone.")
            return ()
    return art


def with_changed_art(
    tileset: Tileset, names: Sequence[Sequence[str]], hashes: Sequence[Sequence[str]]
) -> Tileset:
    """Render again the art that was edited after its pixels were stored, as `hashes` tell."""
    changed = [
        (tile.name, k, text, name)
        for tile, files, stored in zip(tileset.tiles, names, hashes, strict=True)
        for k, (text, name, known) in enumerate(zip(tile.art, files, stored, strict=False))
        if hash_art(text) != known
    ]
    if not changed:
        return tileset
    from texstudio.tileset.art import render_tile, with_art

    draft, notes = tileset, list(tileset.notes)
    for tile, index, text, name in changed:
        try:
            image, left_out = render_tile(text, name, tileset.tile_size)
            draft = with_art(draft, tile, index, text, image)
            notes += left_out
        except InputError as error:
            notes.append(f"{error} Its tile keeps the pixels that it had.")
    if draft.fingerprint == replace(tileset, rules=draft.rules).fingerprint:
        return replace(tileset, notes=tuple(notes))
    edited = ", ".join(name for *_, name in changed)
    notes.append(f"{edited} changed after the set was saved, so the pixels were rendered again.")
    return replace(with_rules(draft), notes=tuple(notes))


def assign_art_files(tileset: Tileset, listed: ArtNames, folder: Path | None) -> ArtNames:
    """Art stays in the file that holds it, even if its tile was renamed. Other art gets a free
    name."""
    names = [name for files in listed.values() for name in files]
    texts = {}
    if folder:
        paths = sorted((*folder.glob("*"), *folder.glob(f"{IMAGE_FOLDER}/*")))
        unlisted = (each.relative_to(folder).as_posix() for each in paths if is_tile_svg(each))
        texts = {name: _art_in(locate(folder, name)) for name in (*names, *unlisted)}
    used: set[str] = set()

    def taken(text: str, stem: str) -> bool:
        path = locate(folder, f"{stem}.svg") if folder else None
        holds_other = path is not None and os.path.lexists(path) and _art_in(path) != text
        return holds_other or f"{stem}.svg".casefold() in used

    final_names: dict[str, list[str]] = {}
    # Tiles that are listed choose first, so that a duplicate does not take its original's file.
    for tile in sorted(tileset.tiles, key=lambda tile: tile.name not in listed):
        for k, text in enumerate(tile.art):
            known = (*listed.get(tile.name, ())[k : k + 1], *texts)
            name = next((n for n in known if texts[n] == text and n.casefold() not in used), "")
            name = name or unused_name(stem_for(tile, k), partial(taken, text)) + ".svg"
            used.add(name.casefold())
            final_names.setdefault(tile.name, []).append(name)
    return final_names


def encode_art(tileset: Tileset, names: ArtNames) -> Iterator[tuple[str, bytes]]:
    for tile in tileset.tiles:
        yield from zip(names.get(tile.name, ()), map(str.encode, tile.art), strict=True)


def _art_in(path: Path) -> str | None:
    with suppress(InputError):
        return read_art(path) if os.path.isfile(path) else None  # noqa: PTH113 (it never raises)
    return None
