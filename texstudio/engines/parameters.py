"""Engine parameters: frozen dataclasses whose fields say how to check, show and store them.

The window builds its controls from the fields, the command line its flags, and a recipe its keys.
"""

import dataclasses
import numbers
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Self

from texstudio.errors import InputError

MAX_SEED = 2**64 - 1
MAX_SOURCES = 16


class Kind(Enum):
    SOURCE = auto()
    """What the engine works from; its `Sources` loads, shows and stores it."""
    SOURCES = auto()
    """A tuple of one or more sources."""
    SHARES = auto()
    """A number for each of the sources, or none for equal shares."""
    PART = auto()
    """The name of a part of the source, or None for all of it."""
    COLOURWAY = auto()
    """A `Colourway` of the source, or None for its own colours. The engine's parameters also take
    a name or colours, and turn them into one."""
    BOX = auto()
    """(left, top, width, height) in the source's picture, or None for all of it."""
    SIZE = auto()
    """(width, height), or None for automatic."""
    SEED = auto()
    """A whole number, or None to draw a seed at random."""
    FLAG = auto()
    MASK = auto()
    """An image over the first source, or None. The window lets it be painted."""
    IMAGE = auto()
    """An image, or None. Like a mask, it is loaded and stored by the engine's `images`."""
    TEXT = auto()
    """Some text, or None."""
    CHOICE = auto()
    INTEGER = auto()
    NUMBER = auto()
    """A real number, or None for automatic."""
    PLACES = auto()
    """A tuple of (x, y, text)."""


SOURCE_KINDS = (Kind.SOURCE, Kind.SOURCES)


@dataclass(frozen=True)
class Control:
    kind: Kind
    label: str
    help: str
    choices: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """Maps each value to its name in the window. An integer parameter may name its lowest value."""
    limits: tuple[int, int] = (0, 0)
    unit: str = ""
    advanced: bool = False
    active_if: tuple[str, str] | None = None
    """Another parameter's name, and the value that it must have for this one to take effect."""
    needs: tuple[str, ...] = ()
    """Other parameters, one of which must be set for this one to take effect."""
    ends: tuple[str, str] | None = None
    """The words at the ends of a slider, if an integer has one in the window."""
    alias: str = ""
    """Another name for its flag and its keyword."""
    before: Any = ...
    """For a parameter that the first release lacked, the value that its recipes stand for."""


def parameter(default: Any, kind: Kind, label: str, help: str, **details: Any) -> Any:
    control = Control(kind, label, help, **details)
    return dataclasses.field(default=default, metadata={"control": control})


def controls_of(parameters: "Parameters | type[Parameters]") -> dict[str, Control]:
    return {field.name: field.metadata["control"] for field in dataclasses.fields(parameters)}


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Checks every field against its control, so that no engine starts on bad input."""

    seed: int | None = parameter(
        None,
        Kind.SEED,
        "Seed",
        "The same seed gives the same texture. Without one, a new one is drawn.",
        limits=(0, MAX_SEED),
    )

    @property
    def drawn_seed(self) -> int:
        """The seed as an int. It is valid in a run, since `Engine.run` draws any missing seed."""
        return self.seed or 0

    def in_colourway(self) -> Self:
        """The settings with the source as it is drawn, which is what a reader must know."""
        return self

    def source_to_share(self) -> Any:
        """The source with all that somebody else needs to read the texture."""
        return sources_of(self)[0]

    def warnings(self, *, has_message: bool) -> tuple[str, ...]:
        """What is wrong with the settings, short of an error. A run adds these to its notes."""
        return ()

    def __post_init__(self) -> None:
        for name, control in controls_of(self).items():
            object.__setattr__(self, name, _validate(name, getattr(self, name), control))


def later_settings(parameters: Parameters | type[Parameters]) -> dict[str, Any]:
    """The parameters that the first release lacked, with the values that its recipes stand for."""
    controls = controls_of(parameters).items()
    return {name: c.before for name, c in controls if c.before is not ...}


def without_aliases(parameters: type[Parameters], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings, each under its parameter's own name."""
    renamed = dict(settings)
    for name, control in controls_of(parameters).items():
        if control.alias and control.alias in renamed:
            if name in renamed:
                raise InputError(f"'{control.alias}' is another name for '{name}'. Give only one.")
            renamed[name] = renamed.pop(control.alias)
    return renamed


def source_field(parameters: Parameters | type[Parameters]) -> str:
    return next(name for name, c in controls_of(parameters).items() if c.kind in SOURCE_KINDS)


def map_sources(
    parameters: type[Parameters],
    settings: Mapping[str, Any],
    convert: Callable[[Any], Any],
    convert_image: Callable[[Any], Any],
) -> dict[str, Any]:
    """Return the settings with every source converted, and every mask and image."""
    controls, converted = controls_of(parameters), dict(settings)
    for name, value in settings.items():
        if (kind := controls[name].kind) is Kind.SOURCES:
            converted[name] = [
                convert(v) for v in (value if isinstance(value, list | tuple) else [value])
            ]
        elif kind is Kind.SOURCE:
            converted[name] = convert(value)
        elif kind in (Kind.MASK, Kind.IMAGE) and value is not None:
            converted[name] = convert_image(value)
    return converted


def map_colourways(
    parameters: type[Parameters], settings: Mapping[str, Any], convert: Callable[[Any], Any]
) -> dict[str, Any]:
    names = [name for name, c in controls_of(parameters).items() if c.kind is Kind.COLOURWAY]
    return {**settings, **{n: convert(settings[n]) for n in names if settings.get(n) is not None}}


def sources_of(parameters: Parameters) -> tuple[Any, ...]:
    value = getattr(parameters, source_field(parameters))
    return value if isinstance(value, tuple) else (value,)


def check_loaded(source: Any, kind: type) -> None:
    if not isinstance(source, kind):
        raise InputError(
            f"{source!r} is not loaded; open it with load_{kind.__name__.lower()} first."
        )


def check_shares(name: str, shares: tuple[float, ...], sources: int) -> None:
    if shares and len(shares) != sources:
        raise InputError(
            f"{name} has {len(shares)} numbers for {sources} images. Give one for each."
        )
    if shares and not any(shares):
        raise InputError(f"{name} are all 0. At least one must be more.")


def parse_place(text: str) -> tuple[int, int, str]:
    if not (found := re.fullmatch(r"\s*(\d{1,9})\s*,\s*(\d{1,9})\s*,(.+)", text)):
        raise InputError(f"'{text}' is not a column, a row and a name. Write it like 3,0,sky.")
    return int(found[1]), int(found[2]), found[3].strip()


def _validate(name: str, value: Any, control: Control) -> Any:
    """Check the value and return its canonical form, in which JSON's lists are tuples and numpy's
    integers are plain ones."""
    low, high = control.limits

    def is_whole(number: Any) -> bool:
        integral = isinstance(number, numbers.Integral) and not isinstance(number, bool)
        return integral and low <= number <= high

    def is_real(number: Any, minimum: float, maximum: float) -> bool:
        return (
            isinstance(number, int | float)
            and not isinstance(number, bool)
            and minimum <= number <= maximum
        )

    def is_row(entry: Any, length: int) -> bool:
        return isinstance(entry, tuple | list) and len(entry) == length

    optional = control.kind in (Kind.PART, Kind.BOX, Kind.SIZE, Kind.SEED, Kind.NUMBER, Kind.TEXT)
    checked_by_engine = control.kind in (Kind.SOURCE, Kind.MASK, Kind.IMAGE, Kind.COLOURWAY)
    if checked_by_engine or (optional and value is None):
        return value
    match control.kind:
        case Kind.SOURCES:
            if isinstance(value, tuple | list) and 0 < len(value) <= MAX_SOURCES:
                return tuple(value)
            raise InputError(f"{name} must be a list of 1 to {MAX_SOURCES} images.")
        case Kind.SHARES:
            if isinstance(value, tuple | list) and all(is_real(each, 0, 1e9) for each in value):
                return tuple(map(float, value))
            expected = "a list of numbers that are 0 or more"
        case Kind.NUMBER:
            if is_real(value, low, high):
                return float(value)
            expected = f"a number from {low} to {high}"
        case Kind.PART:
            if isinstance(value, str):
                return value
            expected = "a name"
        case Kind.TEXT:
            if isinstance(value, str) and 0 < len(value) <= high:
                return value
            if isinstance(value, str):
                fault = f"has {len(value):,} characters, and the limit is {high:,}"
                raise InputError(f"{name} {fault if value else 'is empty'}.")
            expected = "text"
        case Kind.FLAG:
            if isinstance(value, bool):
                return value
            expected = "true or false"
        case Kind.CHOICE:
            if isinstance(value, str) and value in control.choices:
                return value
            expected = f"one of {', '.join(control.choices)}"
        case Kind.INTEGER | Kind.SEED:
            if is_whole(value):
                return int(value)
            expected = f"a whole number from {low} to {high}"
        case Kind.SIZE:
            if is_row(value, 2) and all(map(is_whole, value)):
                return int(value[0]), int(value[1])
            expected = f"a width and a height from {low} to {high}"
        case Kind.BOX:
            if is_row(value, 4) and all(map(is_whole, value)):
                return tuple(map(int, value))
            expected = f"a left, top, width and height from {low} to {high}"
        case Kind.PLACES:
            if isinstance(value, tuple | list) and all(
                is_row(e, 3) and is_whole(e[0]) and is_whole(e[1]) and isinstance(e[2], str)
                for e in value
            ):
                return tuple((int(x), int(y), text) for x, y, text in value)
            expected = f"a list of (x, y, name), with x and y from {low} to {high}"
    raise InputError(f"{name} is {value!r}; it must be {expected}.")
