"""A finished texture, and saving it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from texstudio.engines.recipe import PNG_KEY, Recipe
from texstudio.engines.tasks import Curves, Dots, Task, finish
from texstudio.errors import InputError
from texstudio.files import StrPath, check_destination, write_file
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import Pixels, Size
from texstudio.output.bitmaps import FORMATS
from texstudio.output.export import Job
from texstudio.output.layout import Layout
from texstudio.output.page import DEFAULT_WIDTH_MM, Page
from texstudio.output.press import Press
from texstudio.output.profiles import Profile
from texstudio.output.save import SUFFIXES, check_image_path
from texstudio.vector.artwork import Artwork


@dataclass(frozen=True)
class Exported:
    paths: tuple[Path, ...]
    """The files that were written: one, or one for each ink."""
    notes: tuple[str, ...] = ()
    """Any warnings that the result's own notes do not have already."""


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
    artwork: Callable[[], Artwork] | None = field(default=None, repr=False)
    """Draws the texture as vector art, if it is more than its pixels."""
    layout: Layout | None = field(default=None, repr=False)
    """The page that it is saved as, if it was made for one."""

    def encoded(self, suffix: str, page: Page | None = None, press: Press | None = None) -> bytes:
        """The bytes of a file. For a PNG, which holds the recipe, this counts as saving it."""
        if suffix not in SUFFIXES:
            raise InputError(f"suffix is '{suffix}'; it must be one of {', '.join(SUFFIXES)}.")
        if press and press.inks:
            raise InputError("Each ink is a file of its own. Save them with `save`.")
        data = self._job(page, press).encode(suffix, self._text).contents[None]
        self._keep_recipe_usable(suffix)
        return data

    def save(
        self,
        path: StrPath,
        *,
        width_mm: float | None = None,
        paper: str = "fit",
        marks: bool = False,
        dpi: float | None = None,
        cmyk: StrPath | Profile | None = None,
        inks: bool = False,
    ) -> tuple[str, ...]:
        """Write the page, or without a layout the texture, `width_mm` wide and in a PDF on paper.

        A PNG holds the recipe. Returns any warnings that `notes` does not have already.
        """
        sized = width_mm is not None or paper != "fit"
        if sized and self.layout:
            raise InputError("The trim sets this page's size. Leave width_mm and paper out.")
        page = Page(DEFAULT_WIDTH_MM if width_mm is None else width_mm, paper) if sized else None
        profile = cmyk if isinstance(cmyk, Profile | None) else Profile.load(cmyk)
        return self.export(path, page, Press(marks, dpi, profile, inks)).notes

    def export(
        self, path: StrPath, page: Page | None = None, press: Press | None = None
    ) -> Exported:
        """Like `save`, and tells which files were written."""
        suffix = check_image_path(path, self.writers)
        if suffix in self.writers:
            if press not in (None, Press()):
                raise InputError(f"A {suffix} file has no crop marks, dpi, CMYK or inks.")
            self.writers[suffix](Path(path))
            notes = [f"A {suffix} file holds the texture without its page."] if self.layout else []
            return Exported((Path(path),), tuple(notes))
        job = self._job(page, press)
        if not self.printable and (job.press.cmyk or not job.keeps_pixels(suffix)):
            raise InputError(
                "This message would not survive printing. Save it as .png, at its own pixels."
            )
        files = job.encode(suffix, self._text)
        if self.reads_back and job.keeps_pixels(suffix) and FORMATS[suffix].is_lossy:
            self._check_survival(self.reads_back, files.contents[None], suffix)
        contents = files.by_path(Path(path))
        for each in contents:
            check_destination(each)
        for each, data in contents.items():
            write_file(each, data)
        notes = [*files.notes, *self._keep_recipe_usable(suffix)]
        return Exported(tuple(contents), tuple(each for each in notes if each not in self.notes))

    @staticmethod
    def _check_survival(
        reads_back: Callable[[Pixels], Task[bool]], data: bytes, suffix: str
    ) -> None:
        if not finish(reads_back(load_image(data))):
            raise InputError(f"The message would not survive {suffix}. Save it as .png.")

    @property
    def _text(self) -> Mapping[str, str]:
        return {PNG_KEY: self.recipe.to_json()}

    def _job(self, page: Page | None, press: Press | None) -> Job:
        return Job(self.image, self.artwork, self.layout, page, press or Press())

    def _keep_recipe_usable(self, suffix: str) -> tuple[str, ...]:
        return self.keep_snapshots() if suffix == ".png" else ()
