"""Tasks on a QThreadPool: run, pause, step and stop, with nothing done on the interface thread."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QRunnable, Qt, QThread, QThreadPool, Signal

from texstudio.engines.history import DrawnFrame
from texstudio.engines.tasks import FULL_SPEED, Frame, Pace, Task
from texstudio.errors import OUT_OF_MEMORY, StudioError

T = TypeVar("T")

FRAME_SECONDS = 1 / 30
STACK_BYTES = 8 * 2**20
"""macOS gives threads 512 KB, which BLAS overflows."""
_WORK_TO_DRAWING_RATIO = 8
"""At full speed, the task works for this many times as long as its previews take to draw."""


def as_task(function: Callable[[], T]) -> Task[T]:
    yield Frame("Working")
    return function()


def describe(error: BaseException) -> str:
    if isinstance(error, StudioError):
        return str(error)
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    return f"Something went wrong inside Texture Studio: {type(error).__name__}: {error}"


class Job(QObject):
    """One task. Its public signals arrive on the interface thread, and never after `stop`."""

    advanced = Signal(DrawnFrame)
    finished = Signal(object)
    failed = Signal(object)
    released = Signal()
    """The job holds no thread, and never will again."""

    _frame_ready = Signal()
    _ended = Signal()

    def __init__(self, pool: QThreadPool, task: Task[Any], pace: Pace) -> None:
        super().__init__()
        self.seconds: float | None = None
        """How long the whole run should take on screen. None means full speed."""
        self._pool, self._task, self._pace = pool, task, pace
        self._lock = threading.Lock()
        self._interrupt = threading.Event()
        self._paused = self._stopped = self._on_thread = self._done = False
        self._pending_steps = 0
        self._frame: Frame | None = None
        self._newest: DrawnFrame | None = None
        self._outcome: tuple[Any, BaseException | None] = (None, None)
        self._frame_ready.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._conclude, Qt.ConnectionType.QueuedConnection)

    @property
    def paused(self) -> bool:
        return self._paused

    def resume(self) -> None:
        self._set_state(paused=False)

    def pause(self) -> None:
        self._set_state(paused=True)

    def step(self) -> None:
        self._set_state(paused=True, steps=1)

    def nudge(self, name: str) -> None:
        self._pace.nudges.append(name)

    def stop(self) -> None:
        self._stopped = True
        self._set_state(paused=False)

    def _set_state(self, paused: bool, steps: int = 0) -> None:
        with self._lock:
            self._paused = paused
            self._pending_steps = self._pending_steps + steps if steps else 0
            self._interrupt.set()
            if not (self._on_thread or self._done):
                self._on_thread = True
                self._pool.start(_Runnable(self._work))

    def _deliver(self) -> None:
        with self._lock:
            drawn, self._newest = self._newest, None
        if drawn and not self._stopped:
            self.advanced.emit(drawn)

    def _conclude(self) -> None:
        (result, error), self._outcome = self._outcome, (None, None)
        if not self._stopped:
            (self.failed if error else self.finished).emit(error or result)
        self.released.emit()

    # The rest runs on the pool.

    def _work(self) -> None:
        try:
            if self._advance():
                return
            self._task.close()
        except StopIteration as end:
            self._outcome = end.value, None
        except Exception as error:
            if not isinstance(error, StudioError):
                logging.getLogger(__name__).exception("A task failed")
            self._outcome = None, error
        with self._lock:
            self._done, self._on_thread, self._frame = True, False, None
        self._ended.emit()

    def _advance(self) -> bool:
        """Run the task until it is paused (True), which frees the thread, or stopped (False)."""
        published, next_publish = True, 0.0
        while not self._stopped:
            with self._lock:
                self._interrupt.clear()
                stepping = self._pending_steps > 0
                idle = self._paused and not stepping
                if idle and published and not self._stopped:
                    self._on_thread = False
                    return True
            if idle:
                published = self._publish_frame()
                continue
            began, before = time.monotonic(), self._frame.step if self._frame else 0
            self._pace.steps, delay = (1, 0.0) if stepping else self._step_budget()
            self._frame = frame = next(self._task)
            stepped = frame.preview is not None and frame.step != before
            if stepping and stepped:
                with self._lock:
                    self._pending_steps = max(0, self._pending_steps - 1)
            published = False
            if (now := time.monotonic()) >= next_publish or (delay and stepped):
                published = self._publish_frame()
                next_publish = now + max(
                    FRAME_SECONDS, _WORK_TO_DRAWING_RATIO * (time.monotonic() - now)
                )
            if stepped:
                self._interrupt.wait(began + delay - time.monotonic())
        return False

    def _step_budget(self) -> tuple[int, float]:
        """Return the steps to take before the next `Frame`, and the seconds they should last."""
        seconds, frame = self.seconds, self._frame
        if seconds is None:
            return FULL_SPEED, 0.0
        if frame is None or not frame.step or not frame.progress:
            return 1, FRAME_SECONDS
        steps_per_second = frame.step / frame.progress / seconds
        steps = max(1, round(steps_per_second * FRAME_SECONDS))
        return steps, min(1.0, steps / steps_per_second)

    def _publish_frame(self) -> bool:
        if frame := self._frame:
            drawn = DrawnFrame.of(frame)
            with self._lock:
                waiting, self._newest = self._newest is not None, drawn
            if not waiting:
                self._frame_ready.emit()
        return True


class _Runnable(QRunnable):
    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__()
        self._work = work

    def run(self) -> None:
        self._work()


class Runner(QObject):
    """Owns the thread pool, and each job until that has released its thread."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.pool = QThreadPool(self)
        self.pool.setStackSize(STACK_BYTES)
        # A slowed run mostly sleeps, and must not keep a reading or an export waiting.
        self.pool.setMaxThreadCount(max(4, QThread.idealThreadCount()))
        self._jobs: dict[Job, bool] = {}
        self._closed = False

    @property
    def idle(self) -> bool:
        return not self._jobs

    def job(self, task: Task[Any], pace: Pace | None = None, *, must_finish: bool = False) -> Job:
        """Make a job without starting it. Connect to its signals, then call `resume` or `step`."""
        job = Job(self.pool, task, pace or Pace())
        self._jobs[job] = must_finish
        job.released.connect(self._forget, Qt.ConnectionType.QueuedConnection)
        if self._closed:  # a timer may still fire, and must leave no thread running
            job.stop()
            self.pool.waitForDone()
        return job

    def start(
        self,
        task: Task[T],
        finished: Callable[[T], None],
        failed: Callable[[BaseException], None],
        *,
        must_finish: bool = False,
    ) -> Job:
        job = self.job(task, must_finish=must_finish)
        job.finished.connect(finished)
        job.failed.connect(failed)
        job.resume()
        return job

    def shut_down(self) -> None:
        """Cancel everything but what is being saved, and wait."""
        self._closed = True
        for job, must_finish in self._jobs.items():
            if not must_finish:
                job.stop()
        self.pool.waitForDone()

    def _forget(self) -> None:
        job = self.sender()
        if isinstance(job, Job):
            del self._jobs[job]
            job.deleteLater()
