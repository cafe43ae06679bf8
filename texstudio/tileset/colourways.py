"""Colourways: a tileset in other inks.

A recoloured set is a tileset like any other, with the rules of its original. Its classes of
look-alike tiles are its own, so a message never depends on a difference that the colours took away.
"""

import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from texstudio.errors import InputError
from texstudio.files import StrPath, unused_name
from texstudio.imaging.ink_matching import match_inks
from texstudio.imaging.inks import find_inks, replace_ink
from texstudio.imaging.palette import (
    MAX_COLOURS,
    PALETTE_SUFFIXES,
    format_rgb,
    opaque,
    parse_colour,
    parse_colours,
    read_palette,
)
from texstudio.imaging.pixels import Pixels
from texstudio.imaging.recolouring import LUMA_PERCENT, Recolouring, Rgb
from texstudio.imaging.unmixing import MAX_INKS
from texstudio.tileset.model import Tile, Tileset
from texstudio.tileset.rules import with_rules
from texstudio.vector.svg_colours import colours_in, recolour_svg

Colours = StrPath | Sequence[str | Sequence[int]] | Mapping[str, str] | Recolouring
"""Colours as text or in a list, a palette file, or the new colour of each ink that changes."""

DEFAULT_NAME = "Brand"
_PAPER, _BLACK = (255, 255, 255), (0, 0, 0)
_MAX_LISTED = 6
_PALEST_ON_PAPER = 170
"""A single colour with more luma than this shows better beside black than on white paper."""
_BATCH_PIXELS = 2**21
"""Tiles are unmixed this many pixels at a time, and their inks are found from this many."""


@dataclass(frozen=True)
class Colourway:
    """A recolouring, with its name if it has one. It is whole without the set that kept it."""

    recolouring: Recolouring
    name: str = ""
    note: str = field(default="", compare=False)
    """What became of given colours that could not be used as they were."""

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "inks": as_text(self.recolouring)}

    @classmethod
    def from_json(cls, stored: Any) -> "Colourway":
        match stored:
            case {"name": str(name), "inks": dict(inks)}:
                return cls(Recolouring(_parse_pairs(inks)), name)
        raise InputError("The recipe's colourway is damaged.")


def as_text(recolouring: Recolouring) -> dict[str, str]:
    return {format_rgb(ink): format_rgb(colour) for ink, colour in recolouring.pairs}


@lru_cache(maxsize=16)
def inks_of(tileset: Tileset) -> tuple[Rgb, ...]:
    """The colours that the set is drawn in, the commonest first."""
    named = {colour for tile in tileset.tiles for text in tile.art for colour in colours_in(text)}
    return find_inks(_sample(tileset), named)


@lru_cache(maxsize=32)
def recoloured(tileset: Tileset, recolouring: Recolouring) -> Tileset:
    """The same arguments give the same object, so what is derived from it can be cached."""
    tiles = tuple(
        replace(tile, images=images, art=(), recoloured_from=(tile, recolouring))
        for tile, images in _with_new_images(tileset, recolouring.pixels)
    )
    design = replace(tileset.design, method="listed", overrides=(), palette=())
    return replace(tileset, tiles=tiles, design=design, colourways={})


def map_to_palette(tileset: Tileset, palette: Sequence[Rgb]) -> Recolouring:
    """Give each ink one of these colours. A single colour is paired with white or with black."""
    if not 0 < len(palette) <= MAX_COLOURS:
        raise InputError(f"A colourway takes 1 to {MAX_COLOURS:,} colours, not {len(palette):,}.")
    inks = _required_inks(tileset)
    if len(set(palette)) == 1 and len(inks) > 1:
        is_pale = LUMA_PERCENT @ palette[0] > 100 * _PALEST_ON_PAPER
        palette = [palette[0], _BLACK if is_pale else _PAPER]
    return match_inks(_sample(tileset), inks, palette)


def palette_note(recolouring: Recolouring, palette: Sequence[Rgb]) -> str:
    """Say which colours `map_to_palette` left out or added, if any."""
    if added := [each for each in recolouring.colours if each not in palette]:
        return f"One colour makes no pattern, so {format_rgb(added[0])} is the second."
    if unused := [each for each in dict.fromkeys(palette) if each not in recolouring.colours]:
        listed = ", ".join(map(format_rgb, unused[:_MAX_LISTED])) + "…" * bool(unused[_MAX_LISTED:])
        return f"The set has fewer inks than there are colours, so it does not use {listed}."
    return ""


def colourway_from(tileset: Tileset, colours: Colours) -> Colourway:
    if isinstance(colours, Recolouring):
        return Colourway(colours)
    if isinstance(colours, str) and "=" in colours and not _is_palette_file(colours):
        sides = parse_colours(colours.replace("=", " "))
        if len(sides) != 2 * colours.count("="):
            raise InputError("Give each ink one colour, like #1b2238=#003049,#e0432b=#d62828.")
        changes = tuple(zip(sides[::2], sides[1::2], strict=True))
        return Colourway(_with_other_inks(tileset, changes))
    if isinstance(colours, Mapping):
        return Colourway(_with_other_inks(tileset, _parse_pairs(colours)))
    palette = palette_from(colours)
    recolouring = map_to_palette(tileset, palette)
    return Colourway(recolouring, note=palette_note(recolouring, palette))


def palette_from(colours: object) -> tuple[Rgb, ...]:
    if isinstance(colours, os.PathLike) or (isinstance(colours, str) and _is_palette_file(colours)):
        return tuple(map(opaque, read_palette(Path(colours))))
    if isinstance(colours, str):
        return parse_colours(colours)
    if isinstance(colours, list | tuple):
        return tuple(map(_one_colour, colours))
    raise InputError(f"{colours!r} is not a colourway. Give a name, colours or a palette file.")


def choose_colourway(tileset: Tileset, choice: Colourway | Colours) -> Colourway:
    """The colourway that the user means: one of the set's by name, or else colours to map."""
    if isinstance(choice, Colourway):
        return choice
    if isinstance(choice, str):
        if name := _kept_name(tileset, choice):
            return Colourway(tileset.colourways[name], name)
        if not (_is_palette_file(choice) or _looks_like_colours(choice)):
            hint = "Or give colours, like '#112233,#f0e8d8', or a palette file."
            raise InputError(f"{_not_kept(tileset, choice)} {hint}")
    return colourway_from(tileset, choice)


def add_colourway(tileset: Tileset, name: str, colours: Colours) -> Tileset:
    """The set with this colourway, in the place of any that has its name."""
    name, recolouring = name.strip(), colourway_from(tileset, colours).recolouring
    if not name or not name.isprintable():
        raise InputError("A colourway needs a name, on one line.")
    old = _kept_name(tileset, name)
    kept = {name if each == old else each: way for each, way in tileset.colourways.items()}
    return replace(tileset, colourways={**kept, name: recolouring})


def with_colourway(tileset: Tileset, colourway: Colourway) -> Tileset:
    """The set with this colourway among its own, under a free name if it had none like it."""
    if colourway.recolouring in tileset.colourways.values():
        return tileset
    name = unused_name(colourway.name or DEFAULT_NAME, lambda n: bool(_kept_name(tileset, n)))
    return add_colourway(tileset, name, colourway.recolouring)


def remove_colourway(tileset: Tileset, name: str) -> Tileset:
    if (old := _kept_name(tileset, name)) is None:
        raise InputError(_not_kept(tileset, name))
    return replace(tileset, colourways={n: c for n, c in tileset.colourways.items() if n != old})


def replace_colour(tileset: Tileset, old: Rgb, new: Rgb) -> Tileset:
    """Repaint one ink in every tile, with its edges, its vector art and the set's colourways."""
    if old == new or not inks_of(tileset):
        return tileset
    repaint = partial(replace_ink, inks=inks_of(tileset), old=old, new=new)

    @cache
    def new_colour(colour: Rgb) -> Rgb:
        red, green, blue, _ = repaint(np.array([[[(*colour, 255)]]], np.uint8)).ravel().tolist()
        return red, green, blue

    tiles = tuple(_repainted(*each, new_colour) for each in _with_new_images(tileset, repaint))
    palette = ((*new, each[3]) if each[:3] == old else each for each in tileset.design.palette)
    edited = replace(
        tileset,
        tiles=tiles,
        design=replace(tileset.design, palette=tuple(dict.fromkeys(palette))),
        colourways={name: _follow(way, old, new) for name, way in tileset.colourways.items()},
    )
    return with_rules(edited) if edited.design.method == "pixels" else edited


def _repainted(tile: Tile, images: tuple[Pixels, ...], new_colour: Callable[[Rgb], Rgb]) -> Tile:
    if all(map(np.array_equal, images, tile.images)):
        return tile
    art = tuple(recolour_svg(text, new_colour) for text in tile.art)
    return replace(tile, images=images, art=art, recoloured_from=None)


def _follow(colourway: Recolouring, old: Rgb, new: Rgb) -> Recolouring:
    """The repainted ink keeps its colour in the colourway, unless it has joined another ink."""
    pairs = [(new if ink == old else ink, to) for ink, to in colourway.pairs]
    if new in colourway.inks:
        pairs = [pair for pair in colourway.pairs if pair[0] != old]
    elif old not in colourway.inks and len(pairs) < MAX_INKS:
        pairs.append((new, colourway.colour(old)))
    return Recolouring(tuple(pairs))


def _with_new_images(
    tileset: Tileset, change: Callable[[Pixels], Pixels]
) -> list[tuple[Tile, tuple[Pixels, ...]]]:
    images = [image for tile in tileset.tiles for image in tile.images]
    step = max(1, _BATCH_PIXELS // images[0][..., 0].size)
    batches = (np.stack(images[start : start + step]) for start in range(0, len(images), step))
    new = (image for batch in batches for image in change(batch))
    return [(tile, tuple(next(new) for _ in tile.images)) for tile in tileset.tiles]


def _sample(tileset: Tileset) -> Pixels:
    """The set's images, or every few pixels of those of a very large set."""
    images = [image for tile in tileset.tiles for image in tile.images]
    step = 1
    while len(images) * images[0][::step, ::step, 0].size > _BATCH_PIXELS:
        step += 1
    return np.stack([image[::step, ::step] for image in images])


def _required_inks(tileset: Tileset) -> tuple[Rgb, ...]:
    if not (inks := inks_of(tileset)):
        raise InputError(f"{tileset.name} is all transparent, so it has no inks to change.")
    return inks


def _with_other_inks(tileset: Tileset, changes: tuple[tuple[Rgb, Rgb], ...]) -> Recolouring:
    inks = _required_inks(tileset)
    for ink in Recolouring(changes).inks:
        if ink not in inks and not (_sample(tileset)[..., :3] == ink).all(axis=-1).any():
            raise InputError(
                f"{tileset.name} has no ink {format_rgb(ink)}. "
                f"Its inks are {', '.join(map(format_rgb, inks))}."
            )
    return Recolouring(tuple(({ink: ink for ink in inks} | dict(changes)).items()))


def _parse_pairs(inks: Mapping[Any, Any]) -> tuple[tuple[Rgb, Rgb], ...]:
    return tuple((_one_colour(ink), _one_colour(colour)) for ink, colour in inks.items())


def _one_colour(colour: object) -> Rgb:
    match colour:
        case str():
            found = parse_colours(colour)
            return found[0] if len(found) == 1 else opaque(parse_colour(colour))
        case [_, _, _] if all(
            isinstance(each, numbers.Integral) and 0 <= int(each) <= 255 for each in colour
        ):
            red, green, blue = np.array(colour).tolist()
            return red, green, blue
    raise InputError(f"{colour!r} is not a colour. Write it like '#ff8800' or (255, 136, 0).")


def _is_palette_file(text: str) -> bool:
    return text.lower().endswith(PALETTE_SUFFIXES)


def _looks_like_colours(text: str) -> bool:
    try:
        return bool(parse_colours(text)) and not text.isalpha()  # "Facade" is a name
    except InputError:
        return any(sign in text for sign in "#,=")


def _kept_name(tileset: Tileset, text: str) -> str | None:
    if text in tileset.colourways:
        return text
    return next((n for n in tileset.colourways if n.casefold() == text.strip().casefold()), None)


def _not_kept(tileset: Tileset, name: str) -> str:
    names = ", ".join(tileset.colourways)
    known = f"Choose from: {names}." if names else "It has none."
    return f"{tileset.name} has no colourway '{name}'. {known}"
