"""A finished texture, and saving it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from texstudio.engines.recipe import PNG_KEY, Recipe
from texstudio.engines.tasks import Curves, Dots, Task, finish
from texstudio.errors import InputError
from texstudio.files import StrPath, write_file
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import Pixels, Size
from texstudio.output.page import DEFAULT_WIDTH_MM, Page
from texstudio.output.save import LOSSY, check_image_path, encode_image

if TYPE_CHECKING:
    from texstudio.vector.artwork import Artwork


@dataclass(frozen=True)
class Result:
    image: Pixels = field(repr=False)
    figures: Mapping[str, Any]
    """The keys of the command's JSON: `seed`, `size`, `seconds` and the engine's own."""
    recipe: Recipe
    notes: tuple[str, ...] = ()
    """Warnings, in words."""
    reads_back: Callable[[Pixels], Task[bool]] | None = field(default=None, repr=False)
    """Checks whether a copy of the image still holds the message. It is None without a message."""
    dots: Dots | None = field(default=None, repr=False)
    curves: Curves = field(default_factory=dict, repr=False)
    repeatable: bool = True
    """False if the run was nudged, so that its recipe makes another texture."""
    printable: bool = True
    """False if it holds a message that no print will."""
    remark: str = ""
    """The result's most important figure, in a few words."""
    second: Callable[[], Pixels] | None = field(default=None, repr=False)
    """Draws the image in the engine's second view."""
    stills: Sequence[Pixels] = field(default=(), repr=False)
    """The pictures that an animation shows in place of the run, if there are any."""
    writers: Mapping[str, Callable[[Path], None]] = field(default_factory=dict, repr=False)
    """A function that writes each of the engine's `output_formats`, by suffix."""
    keep_snapshots: Callable[[], tuple[str, ...]] = field(default=tuple, repr=False)
    """Stores the sources that the recipe names in the library, and returns any warnings."""
    smallest_piece: Size | None = None
    """The pixels of the smallest piece that reads wherever it is cut, if a piece reads at all."""
    artwork: "Callable[[], Artwork] | None" = field(default=None, repr=False)
    """Draws the texture as vector art, if it is more than its pixels."""

    def encoded(self, suffix: str, page: Page | None = None) -> bytes:
        """The bytes of a file. For a PNG, which holds the recipe, this counts as saving it."""
        data = self._encode(suffix, page)
        self._keep_recipe_usable(suffix)
        return data

    def save(
        self, path: StrPath, *, width_mm: float | None = None, paper: str = "fit"
    ) -> tuple[str, ...]:
        """Write the image, with its recipe if it is a PNG. A PDF is `width_mm` wide on paper.

        Returns any warnings that `notes` does not have already.
        """
        sized = width_mm is not None or paper != "fit"
        page = Page(DEFAULT_WIDTH_MM if width_mm is None else width_mm, paper) if sized else None
        suffix = check_image_path(path, self.writers)
        if suffix in self.writers:
            self.writers[suffix](Path(path))
            return ()
        if suffix == ".pdf" and not self.printable:
            raise InputError("This message would not survive printing. Save it as .png.")
        data = self._encode(suffix, page)
        if suffix in LOSSY and self.reads_back and not finish(self.reads_back(load_image(data))):
            raise InputError(f"The message would not survive {suffix}. Save it as .png.")
        write_file(path, data)
        return self._keep_recipe_usable(suffix)

    def _encode(self, suffix: str, page: Page | None) -> bytes:
        return encode_image(self.image, suffix, {PNG_KEY: self.recipe.to_json()}, page)

    def _keep_recipe_usable(self, suffix: str) -> tuple[str, ...]:
        warnings = self.keep_snapshots() if suffix == ".png" else ()
        return tuple(each for each in warnings if each not in self.notes)
