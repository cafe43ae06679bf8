"""The canvas's picture in the colours that the printer's profile can print."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QImage

from texstudio.gui.create.design_state import DesignState
from texstudio.gui.pictures import from_qimage, to_qimage
from texstudio.gui.runner import Job, Runner, as_task
from texstudio.output.profiles import Profile, soft_proof


class SoftProof(QObject):
    changed = Signal()

    def __init__(self, runner: Runner, action: QAction, state: DesignState) -> None:
        super().__init__(state)
        self._runner, self._action, self._state = runner, action, state
        self._original = self.image = QImage()
        """The proof, or the original while none is wanted or ready."""
        self._job: Job | None = None
        self._proved_by: Profile | None = None
        for signal in (action.toggled, state.press_changed):
            signal.connect(self._settings_changed)

    @property
    def profile(self) -> Profile | None:
        return self._state.press.cmyk if self._state.page else None

    def follow(self, original: QImage) -> None:
        if self._job:
            self._job.stop()
        self._original = self.image = original
        self._job, self._proved_by = None, self._wanted
        if self._proved_by and not original.isNull():
            task = as_task(partial(_proof, original, self._proved_by))
            self._job = self._runner.start(
                task, self._show, lambda _: self._action.setChecked(False)
            )

    @property
    def _wanted(self) -> Profile | None:
        return self.profile if self._action.isChecked() else None

    def _settings_changed(self) -> None:
        if self._wanted != self._proved_by:
            self.follow(self._original)
            self.changed.emit()

    def _show(self, proof: QImage) -> None:
        self._job, self.image = None, proof
        self.changed.emit()


def _proof(image: QImage, profile: Profile) -> QImage:
    return to_qimage(soft_proof(from_qimage(image), profile))
