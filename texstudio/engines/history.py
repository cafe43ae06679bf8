"""A run's history of `Frame`s, kept in bounded memory for the timeline and for export."""

import csv
import dataclasses
import io
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from texstudio.engines.result import Result
from texstudio.engines.tasks import Curves, Dots, Frame, Pace, Task, map_frames
from texstudio.errors import InputError
from texstudio.files import StrPath, write_file
from texstudio.imaging.pixels import Pixels
from texstudio.output.animation import MAX_ANIMATION_FRAMES

MAX_BYTES = 256 * 2**20
MAX_FRAMES = 600


@dataclass(frozen=True)
class DrawnFrame:
    """A `Frame` with its previews rendered, so that it stays valid after the task resumes."""

    stage: str
    progress: float
    step: int
    picture: Pixels | None
    values: Mapping[str, float]
    dots: Dots | None = None
    second: Pixels | None = None
    curves: Curves | None = None

    @classmethod
    def of(cls, frame: Frame) -> "DrawnFrame":
        return cls(
            frame.stage,
            frame.progress,
            frame.step,
            frame.preview() if frame.preview else None,
            frame.values(),
            frame.dots,
            frame.second() if frame.second else None,
            frame.curves() if frame.curves else None,
        )

    def view(self, second: bool) -> Pixels | None:
        return self.second if second and self.second is not None else self.picture

    @property
    def bytes(self) -> int:
        return sum(each.nbytes for each in (self.picture, self.second) if each is not None)


class History:
    """A bounded list of `DrawnFrame`s. When it is full, it drops the one whose two neighbours are
    the fewest steps apart, so that it still spans the whole run."""

    def __init__(self, max_bytes: int = MAX_BYTES) -> None:
        self.frames: list[DrawnFrame] = []
        self._max_bytes = max_bytes
        self._curves: Curves | None = None

    def add(self, drawn: DrawnFrame) -> None:
        frames, self._curves = self.frames, drawn.curves
        if frames and drawn.step < frames[-1].step:
            frames.clear()  # the engine has started over
        elif frames and drawn.step == frames[-1].step:
            frames.pop()
        frames.append(dataclasses.replace(drawn, curves=None))
        while len(frames) > 2 and (len(frames) > MAX_FRAMES or self.bytes > self._max_bytes):
            inner = range(1, len(frames) - 1)
            del frames[min(inner, key=lambda k: frames[k + 1].step - frames[k - 1].step)]

    @property
    def bytes(self) -> int:
        return sum(frame.bytes for frame in self.frames)

    def pictures(self, second: bool = False) -> list[Pixels]:
        return [view for frame in self.frames if (view := frame.view(second)) is not None]

    def curves(self) -> Curves:
        """Return the engine's own curves, or else build curves from the `Frame`s that were kept."""
        if self._curves is not None:
            return self._curves
        points: dict[str, list[tuple[int, float]]] = {}
        for frame in self.frames:
            for name, value in frame.values.items():
                points.setdefault(name, []).append((frame.step, value))
        return {name: (np.array(each)[:, 0], np.array(each)[:, 1]) for name, each in points.items()}


def record_history(run: Task[Result], pace: Pace, history: History) -> Task[Result]:
    """Wrap the run so that it fills `history` with about as many `Frame`s as an animation holds."""
    pace.steps, next_progress = 1, 0.0

    def record(frame: Frame) -> Frame:
        nonlocal next_progress
        if frame.preview and frame.progress:
            pace.steps = max(1, round(frame.step / frame.progress / MAX_ANIMATION_FRAMES))
            if (
                not next_progress - 1.5 / MAX_ANIMATION_FRAMES
                < frame.progress
                < min(next_progress, 1)
            ):
                history.add(DrawnFrame.of(frame))
                next_progress = frame.progress + 0.9 / MAX_ANIMATION_FRAMES
        return frame

    return map_frames(run, record)


def save_curves(path: StrPath, curves: Curves) -> None:
    """Save as CSV, with a row for each step that any curve has. The numbers read back exactly."""
    if not curves:
        raise InputError("This run has no curves to save.")
    columns = [
        dict(zip(steps.tolist(), values.tolist(), strict=True)) for steps, values in curves.values()
    ]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["Step", *curves])
    for step in sorted(set().union(*columns)):
        writer.writerow([int(step), *(column.get(step, "") for column in columns)])
    write_file(path, text.getvalue().encode())
