"""Cooperative tasks, written as generators.

A `Task` yields a `Frame` every few milliseconds and returns its result. Its driver pauses it by not
resuming it, and stops it by closing it.
"""

import time
from collections import deque
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, field
from typing import TypeVar

from texstudio.imaging.pixels import Array, Pixels

T = TypeVar("T")

FULL_SPEED = 2**40
SLICE_SECONDS = 0.02
"""The time between `Frame`s while another thread works: a fifth of Stop's limit of 100 ms."""

Curves = Mapping[str, tuple[Array, Array]]
"""Each curve's steps and values, by name. `Energy: 2x2` is drawn on the same chart as `Energy`."""


@dataclass(frozen=True)
class Titles:
    """The words on a curve's chart."""

    heading: str
    """What the curve shows, in plain words."""
    values: str
    """The unit of the upright axis, which has room for about ten letters."""
    steps: str = "Steps"
    tip: str = ""
    """The explanation, with the field's own term."""


class CurveName(str):
    """The name of a curve, which heads its column in a CSV file, with the titles of its chart.

    They travel with the curve because a chart's units depend on which solver drew it.
    """

    titles: Titles

    @classmethod
    def titled(cls, name: str, titles: Titles) -> str:
        named = cls(name)
        named.titles = titles
        return named


def titles_of(name: str) -> Titles:
    return name.titles if isinstance(name, CurveName) else Titles(name, "Value")


@dataclass
class Pace:
    """How many steps a task may take before its next `Frame`. The driver may change it at any time,
    and the result never depends on that."""

    steps: int = FULL_SPEED
    nudges: deque[str] = field(default_factory=deque)
    """The names of the `Nudge`s that the user has asked for. These do change the result."""


@dataclass(frozen=True)
class Dots:
    """Where a code lies in a texture, for an overlay."""

    places: Array
    """The (x, y) of each dot, in shares of the texture's width and height."""
    signs: Array
    """1 or -1 for a dot above or below its surroundings, and 0 for the centre of a block."""
    radius: float
    """The radius of a dot, as a share of the texture's width."""


@dataclass(frozen=True)
class Frame:
    stage: str
    progress: float = 0.0
    """The share of the work that is done, from 0 to 1."""
    step: int = 0
    """Steps taken so far; 0 in stages that cannot be stepped through."""
    preview: Callable[[], Pixels] | None = None
    """Draws the present state. It may be called only until the task is resumed."""
    values: Callable[[], Mapping[str, float]] = dict
    """Gives a point for each curve of the plot, by name. It too is valid only until resuming."""
    dots: Dots | None = None
    second: Callable[[], Pixels] | None = None
    """Another preview, for the engine's `SecondView`."""
    curves: Callable[[], Curves] | None = None
    """Gives the whole plot so far, if an engine records more points than it yields `Frame`s."""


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


def map_frames(task: Task[T], transform: Callable[[Frame], Frame]) -> Task[T]:
    """Wrap the task so that each of its `Frame`s passes through `transform`."""
    with closing(task):
        while True:
            try:
                frame = next(task)
            except StopIteration as end:
                return end.value
            yield transform(frame)


def with_fixed_frame(frame: Frame, task: Task[T]) -> Task[T]:
    """Wrap the task so that it reports this `Frame` in place of each of its own."""
    return map_frames(task, lambda _: frame)


def counting_steps(task: Task[T]) -> Task[tuple[T, int]]:
    """Return the task's result and its last step, from which a later stage can count on."""
    last = 0

    def note(frame: Frame) -> Frame:
        nonlocal last
        last = max(last, frame.step)
        return frame

    return (yield from map_frames(task, note)), last


def in_background(work: Callable[[], T], frame: Frame) -> Task[T]:
    """Run a call that has no steps on another thread. Closing the task discards its result."""
    pool = ThreadPoolExecutor(1, "task")
    future = pool.submit(work)
    pool.shutdown(wait=False)
    while not wait([future], SLICE_SECONDS).done:
        yield frame
    return future.result()


def timed(task: Task[T]) -> Task[tuple[T, float]]:
    """Return the task's result and its running time in seconds, which leaves out any pauses."""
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
