"""The colourways of one set while the dialog edits them. Nothing here is a widget."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from texstudio.engines.sources import Sources
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.files import unused_name
from texstudio.imaging.palette import format_rgb
from texstudio.imaging.pixels import Pixels
from texstudio.imaging.recolouring import Recolouring, Rgb
from texstudio.tileset.colourways import (
    DEFAULT_NAME,
    Colourway,
    add_colourway,
    recoloured,
    with_colourway,
)
from texstudio.tileset.legibility import colourway_warnings
from texstudio.tileset.model import Tileset


@dataclass(eq=False)
class Draft:
    name: str
    recolouring: Recolouring
    palette: tuple[Rgb, ...]
    """The colours that were given, of which the inks may use only some."""

    @property
    def text(self) -> str:
        return ", ".join(map(format_rgb, self.palette))

    def set_ink(self, ink: Rgb, colour: Rgb) -> None:
        self.recolouring = self.recolouring.with_colour(ink, colour)
        self.palette = tuple(dict.fromkeys((*self.palette, colour)))


class Drafts:
    def __init__(self, tileset: Tileset, current: Colourway | None) -> None:
        """`current` joins the set's own colourways if it is not one of them."""
        self.tileset = tileset
        ways = (with_colourway(tileset, current) if current else tileset).colourways
        self._drafts = [Draft(name, way, way.colours) for name, way in ways.items()]
        same = [each for each in self if current and each.recolouring == current.recolouring]
        same.sort(key=lambda each: current is None or each.name != current.name)
        self.chosen: Draft | None = next(iter(same), None)
        """None stands for the set's own colours."""

    def __iter__(self) -> Iterator[Draft]:
        return iter(self._drafts)

    @property
    def colourway(self) -> Colourway | None:
        chosen = self.chosen
        return Colourway(chosen.recolouring, chosen.name.strip()) if chosen else None

    def add(self, recolouring: Recolouring, palette: tuple[Rgb, ...]) -> None:
        names = {each.name.strip().casefold() for each in self}
        name = unused_name(DEFAULT_NAME, lambda each: each.casefold() in names)
        self.chosen = Draft(name, recolouring, palette)
        self._drafts.append(self.chosen)

    def set_colours(self, recolouring: Recolouring, palette: tuple[Rgb, ...]) -> None:
        """Change the chosen colourway, or start one if the original is chosen."""
        if self.chosen is None:
            self.add(recolouring, palette)
        else:
            self.chosen.recolouring, self.chosen.palette = recolouring, palette

    def remove_chosen(self) -> None:
        self._drafts = [each for each in self if each is not self.chosen]
        self.chosen = None

    def as_kept(self) -> dict[str, Recolouring]:
        """Raises `InputError` for a name that is missing or used twice."""
        kept = replace(self.tileset, colourways={})
        for count, draft in enumerate(self, 1):
            kept = add_colourway(kept, draft.name, draft.recolouring)
            if len(kept.colourways) < count:
                raise InputError(f"Two colourways are named “{draft.name}”. Rename one of them.")
        return dict(kept.colourways)


def with_changes(before: Tileset, kept: dict[str, Recolouring], stored: Tileset) -> Tileset:
    """The stored set with the dialog's colourways, and any that it has gained meanwhile."""
    gained = {n: way for n, way in stored.colourways.items() if n not in before.colourways}
    return replace(stored, colourways=gained | kept)


def sample_of(
    sources: Sources, tileset: Tileset, recolouring: Recolouring | None
) -> Task[tuple[Pixels, tuple[str, ...]]]:
    """A small tiling in this colourway, and the warnings about it."""
    if recolouring is None:
        return (yield from sources.thumbnail(tileset)), ()
    picture = yield from sources.thumbnail(recoloured(tileset, recolouring))
    return picture, colourway_warnings(tileset, recolouring)
