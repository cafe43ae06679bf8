"""Exporting the viewer's run: its plot as CSV, and its `Frame`s as an animation."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from texstudio.designs.synthesis import run_design
from texstudio.engines.history import History, record_history, save_curves
from texstudio.engines.tasks import Pace, Task
from texstudio.gui import dialogs
from texstudio.gui.actions import Actions
from texstudio.gui.create.creation import Creation
from texstudio.gui.create.viewer import Viewer
from texstudio.gui.runner import Runner, as_task
from texstudio.imaging.pixels import Pixels
from texstudio.output.animation import MAX_ANIMATION_FRAMES, check_animation_path, save_animation


class RunExport(QObject):
    notified = Signal(str)
    failed = Signal(object)

    def __init__(self, viewer: Viewer, runner: Runner, actions: Actions) -> None:
        super().__init__(viewer)
        self._viewer, self._runner, self._actions = viewer, runner, actions
        actions["export_animation"].triggered.connect(self._animation)
        actions["export_curves"].triggered.connect(self._curves)

    def _animation(self) -> None:
        viewer, kinds = self._viewer, "Animations (*.gif *.webp *.png)"
        if (creation := viewer.final) and (
            path := dialogs.ask_save(viewer, "Export the run", "run.gif", kinds)
        ):
            second = viewer.in_second_view
            self.notified.emit(f"Making {path.name}…")
            self._save(path, _animate(path, creation, viewer.history.pictures(second), second))

    def _curves(self) -> None:
        curves = self._viewer.plot.shown
        if path := dialogs.ask_save(self._viewer, "Export the plot", "run.csv", "CSV (*.csv)"):
            self._save(path, as_task(partial(save_curves, path, curves)), must_finish=True)

    def _save(self, path: Path, task: Task[None], must_finish: bool = False) -> None:
        def saved(_: None) -> None:
            self.notified.emit(f"Exported {path.name} to {path.parent}.")

        self._runner.start(task, saved, self.failed.emit, must_finish=must_finish)


def _animate(
    path: Path, creation: Creation, pictures: Sequence[Pixels], second: bool
) -> Task[None]:
    """A run that was too fast to leave many `Frame`s is run again, if it is repeatable."""
    check_animation_path(path)
    if creation.result.stills:
        return save_animation(path, creation.result.stills, looping=True)
    if len(pictures) < MAX_ANIMATION_FRAMES // 2 and creation.result.repeatable:
        pace, history = Pace(), History()
        run = run_design(creation.settled_design, creation.message, pace)
        yield from record_history(run, pace, history)
        pictures = history.pictures(second)
    return save_animation(path, [*pictures, creation.result.image])
