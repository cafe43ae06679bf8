"""What an engine declares about itself, from which the window builds its actions and views.

The window keeps no list of these, so a new engine's own appear without any change to it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from texstudio.engines.result import Result


@dataclass(frozen=True)
class Action:
    """A menu entry and a button, which are shown while their engine is chosen."""

    name: str
    """The name need only be unique among the same engine's actions."""
    text: str
    """An `&` marks the letter that chooses it in the menu."""
    tip: str
    shortcut: str = ""
    icon: str = ""
    """The stem of a file in resources/icons. Without one, the button shows the text."""


@dataclass(frozen=True)
class Nudge(Action):
    """Adds its name to `Pace.nudges` of the running task."""


@dataclass(frozen=True)
class SecondView(Action):
    """Shows `Frame.second` and `Result.second` in place of the texture."""


@dataclass(frozen=True)
class DotOverlay(Action):
    """Draws `Frame.dots` and `Result.dots` over the texture."""


@dataclass(frozen=True, kw_only=True)
class ChoiceComparison(Action):
    """Makes a texture for every choice of one setting, and shows them side by side."""

    setting: str
    hint: str
    caption: Callable[[Result, Result], str]
    """The text under a result, given that result and the first choice's."""
    overrides: Mapping[str, Any] = field(default_factory=dict)
    """Settings that are the same in every one of them, whatever the user chose."""


@dataclass(frozen=True)
class Figure:
    """A key of `Result.figures`, which is also a key of the command's JSON."""

    key: str
    title: str
    template: str = "{}"
    """The format of the value, for `str.format`."""

    def describe(self, value: Any) -> str:
        return f"{self.title}: {self.template.format(value)}"


COMMON_FIGURES = (
    Figure("seed", "Seed"),
    Figure("size", "Size", "{0[0]}×{0[1]}"),
    Figure("seconds", "Time", "{:.3g} s"),
    Figure("capacity_bytes", "Capacity", "{:,} bytes"),
)
"""Every result has the first three, and a result with a message has the last."""
REPEAT_FIGURE = Figure("repeat", "Code's repeat", "{0[0]}×{0[1]}")


@dataclass(frozen=True)
class Chart:
    """One panel of the run's plot. It draws the curves named `title` or `title: part`."""

    title: str
    logarithmic: bool = True
    """Whether its values may be put on a log axis."""
