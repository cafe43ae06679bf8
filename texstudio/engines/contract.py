"""What every engine provides. The window, the command line and the API know engines only by this.

Long work is a generator, a `Task`: it yields a `Frame` every few milliseconds and returns its
result. Whoever drives it can pause by not resuming it, and stop by closing it.
"""

import dataclasses
import secrets
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from texstudio.engines.parameters import Parameters, controls_of, source_field, with_sources
from texstudio.engines.recipe import PNG_KEY, Recipe
from texstudio.errors import InputError
from texstudio.files import StrPath, write_file
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import Array, Pixels
from texstudio.imaging.printing import DEFAULT_WIDTH_MM, Page
from texstudio.imaging.save import LOSSY, check_image_path, encode_image
from texstudio.message.envelope import Envelope, Message

if TYPE_CHECKING:
    from texstudio.imaging.pyramid import Pyramid

T = TypeVar("T")
P = TypeVar("P", bound=Parameters)

FULL_SPEED = 2**40

Curves = Mapping[str, tuple[Array, Array]]
"""Steps and values by name. One named `Energy: 2x2` is drawn with the one named `Energy`."""


@dataclass
class Pace:
    """How many steps a task may take before its next frame. The driver may change it at any time,
    and the result never depends on that."""

    steps: int = FULL_SPEED
    nudges: deque[str] = field(default_factory=deque)
    """What the user asks of a running task, from `Engine.nudges`. These do change its result."""


@dataclass(frozen=True)
class Dots:
    """Where a code lies in a texture, for an overlay."""

    places: Array
    """Each (x, y), in shares of the texture's width and height."""
    signs: Array
    """1 or -1 for a dot above or below its surroundings, and 0 for the centre of a block."""
    radius: float
    """As a share of the width."""


@dataclass(frozen=True)
class Frame:
    stage: str
    progress: float = 0.0
    """From 0 to 1."""
    step: int = 0
    """Steps taken so far; 0 in stages that cannot be stepped through."""
    preview: Callable[[], Pixels] | None = None
    """Draws the present state. It may be called only until the task is resumed."""
    values: Callable[[], Mapping[str, float]] = dict
    """Points for the plot by their curve's name, on the same terms."""
    dots: Dots | None = None
    second: Callable[[], Pixels] | None = None
    """Another preview, for the view that `Engine.second_view` names."""
    curves: Callable[[], Curves] | None = None
    """The whole plot so far, from an engine that notes more points than it yields frames."""


Task = Generator[Frame, None, T]


def finish(task: Task[T], watch: Callable[[Frame], None] | None = None) -> T:
    """Drive a task to its end on this thread."""
    try:
        while True:
            frame = next(task)
            if watch:
                watch(frame)
    except StopIteration as end:
        return end.value
    finally:
        task.close()


def relayed(task: Task[T], change: Callable[[Frame], Frame]) -> Task[T]:
    """The task, with each of its frames passed through `change`."""
    with closing(task):
        while True:
            try:
                frame = next(task)
            except StopIteration as end:
                return end.value
            yield change(frame)


def timed(task: Task[T]) -> Task[tuple[T, float]]:
    """The result, and the seconds that the task ran for: not those for which it was paused."""
    seconds = 0.0
    with closing(task):
        while True:
            began = time.perf_counter()
            try:
                frame = next(task)
            except StopIteration as end:
                return end.value, seconds + time.perf_counter() - began
            seconds += time.perf_counter() - began
            yield frame


@dataclass(frozen=True)
class Result:
    image: Pixels = field(repr=False)
    figures: Mapping[str, Any]
    """The keys of the command's JSON: `seed`, `size`, `seconds` and the engine's own."""
    recipe: Recipe
    notes: tuple[str, ...] = ()
    """Warnings, in words."""
    reads_back: Callable[[Pixels], Task[bool]] | None = field(default=None, repr=False)
    """With a message: whether this copy of the image still holds it."""
    dots: Dots | None = field(default=None, repr=False)
    curves: Curves = field(default_factory=dict, repr=False)
    repeatable: bool = True
    """False if the run was nudged, so that its recipe makes another texture."""
    printable: bool = True
    """False if it holds a message that no print will."""
    remark: str = ""
    """Its chief figure, in a few words."""
    second: Callable[[], Pixels] | None = field(default=None, repr=False)
    """Draws the image in the engine's second view."""
    stills: Sequence[Pixels] = field(default=(), repr=False)
    """What an animation shows, if not the run itself."""
    writers: Mapping[str, Callable[[Path], None]] = field(default_factory=dict, repr=False)
    """By suffix, for the engine's `other_formats`."""

    def save(self, path: StrPath, *, width_mm: float | None = None, paper: str = "fit") -> None:
        """Write the image, with its recipe if it is a PNG. A PDF is `width_mm` wide on paper."""
        sized = width_mm is not None or paper != "fit"
        page = Page(DEFAULT_WIDTH_MM if width_mm is None else width_mm, paper) if sized else None
        suffix = check_image_path(path, self.writers)
        if suffix in self.writers:
            self.writers[suffix](Path(path))
            return
        if suffix == ".pdf" and not self.printable:
            raise InputError("This message would not survive printing. Save it as .png.")
        data = encode_image(self.image, suffix, {PNG_KEY: self.recipe.to_json()}, page)
        if suffix in LOSSY and self.reads_back and not finish(self.reads_back(load_image(data))):
            raise InputError(f"The message would not survive {suffix}. Save it as .png.")
        write_file(path, data)


@dataclass(frozen=True)
class Region:
    """A part of an image that may be a texture; `right` and `bottom` are one past its pixels."""

    image: Pixels
    left: int
    top: int
    right: int
    bottom: int

    @property
    def pixels(self) -> Pixels:
        return self.image[self.top : self.bottom, self.left : self.right]

    @property
    def corners(self) -> list[tuple[float, float]]:
        """Clockwise from the top left."""
        left, top, right, bottom = self.left, self.top, self.right, self.bottom
        return [(left, top), (right, top), (right, bottom), (left, bottom)]


@dataclass(frozen=True)
class Scene:
    """An image to be read, with the places in it that any carrier should look at first."""

    pyramid: "Pyramid"
    regions: Sequence[Region]
    """Where the texture may be if this is an upright file."""
    outlines: Callable[[], Sequence[Array]]
    """Where it may be in a photo: four corners each, clockwise, the likeliest first."""
    by_hand: bool = False
    """The one outline is the user's, so nothing outside it is wanted."""
    further_outlines: Callable[[], Sequence[Array]] = list
    """Less likely places, for a reader that cannot find its texture without an outline."""


@dataclass(frozen=True)
class Sighting:
    """A texture that a reader recognised, with or without a message in it."""

    engine: str
    description: str
    corners: Sequence[tuple[float, float]]
    """In the image, from the texture's own top left, then along its top edge."""
    picture: Pixels = field(repr=False)
    """The texture, straightened."""
    confidence: Array = field(repr=False)
    """A grid over `picture`, from 0 to 1."""
    envelope: Envelope | None = None
    correction_used: float | None = None
    """The share of the error correction that was needed; None if the carrier has none."""
    source: Any = field(default=None, repr=False)
    """The tileset, for a carrier whose reader needs one."""


class Reader(Protocol):
    def read(self, scene: Scene) -> Iterator[Sighting | Frame]:
        """Every texture that is found, and frames often enough to be stopped."""


class Sources(ABC):
    """How an engine's source, a tileset or an exemplar, is found, shown and named in a recipe."""

    noun: str
    suffixes: tuple[str, ...]
    paintable = False

    @abstractmethod
    def names(self) -> list[str]:
        """What the library holds."""

    @abstractmethod
    def accepts(self, path: Path) -> bool:
        """Whether a file that is dropped anywhere on the window is one of these."""

    @abstractmethod
    def load(self, name_or_path: Any) -> Any: ...

    @abstractmethod
    def add(self, source: Any) -> str:
        """Copy it into the library, and return its name there."""

    @abstractmethod
    def parts(self, source: Any) -> list[str]: ...

    def picture(self, source: Any) -> Pixels | None:
        """What a crop is chosen in, for a source that can be cropped."""
        return None

    @abstractmethod
    def thumbnail(self, source: Any) -> Task[Pixels]: ...

    @abstractmethod
    def reference(self, source: Any) -> dict[str, str]:
        """What a recipe stores: equal for equal sources, with a `name`, and with no path."""

    @abstractmethod
    def resolve(self, reference: Any) -> Any: ...


@dataclass(frozen=True)
class Preset:
    """What another program's settings file asks for."""

    settings: Mapping[str, Any]
    """By parameter name, with sources as paths."""
    output: Path
    notes: tuple[str, ...]


class Engine(ABC, Generic[P]):
    name: str
    """The command, and the key in recipes."""
    title: str
    summary: str
    size_unit: str
    advice: str = ""
    """What would make its messages survive more."""
    parameters: type[P]
    sources: Sources
    carries_messages = True
    has_dots = False
    with_a_message: Mapping[str, Any] = MappingProxyType({})
    """Settings that a message overrules."""
    other_formats: Mapping[str, str] = MappingProxyType({})
    """What a result can be saved as besides an image: names by suffix."""
    nudges: tuple[str, ...] = ()
    second_view = ""
    """The window's action that switches to the frames' second previews."""
    compared = ""
    """A setting whose choices the window can show side by side."""
    preset_help = ""
    """Of the flag `--config`, for an engine that has a `preset`."""

    def run(
        self, parameters: P, message: Message | None = None, pace: Pace | None = None
    ) -> Task[Result]:
        if message and not self.carries_messages:
            raise InputError(f"{self.title} cannot carry a message.")
        if message:
            parameters = dataclasses.replace(parameters, **self.with_a_message)
        if parameters.seed is None:
            parameters = dataclasses.replace(parameters, seed=secrets.randbelow(2**31))
        return self.synthesize(parameters, message, pace or Pace())

    @abstractmethod
    def synthesize(self, parameters: P, message: Message | None, pace: Pace) -> Task[Result]:
        """`run`, once the seed is drawn."""

    def reader(self, source: Any | None, part: str | None, notes: list[str]) -> Reader:
        """A reader for this source, or for the whole library; it adds its warnings to `notes`."""
        raise InputError(f"{self.title} carries no messages to read.")

    def preset(self, path: Path) -> Preset:
        raise InputError(f"{self.title} has no settings file.")

    def prepared(self, parameters: P) -> list[Pixels]:
        """The sources as the engine will see them, if the settings change that."""
        return []

    def recipe(self, parameters: P) -> Recipe:
        settings = {name: getattr(parameters, name) for name in controls_of(parameters)}
        return Recipe(self.name, with_sources(self.parameters, settings, self.sources.reference))

    def restore(self, recipe: Recipe) -> P:
        if unknown := sorted(recipe.settings.keys() - controls_of(self.parameters).keys()):
            raise InputError(f"The recipe sets '{unknown[0]}', which needs a newer Texture Studio.")
        settings = {source_field(self.parameters): None, **recipe.settings}
        return self.parameters(**with_sources(self.parameters, settings, self.sources.resolve))
