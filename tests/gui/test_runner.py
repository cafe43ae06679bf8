import threading

import numpy as np
import pytest

from texstudio.engines.history import DrawnFrame, History
from texstudio.engines.tasks import Frame
from texstudio.gui.runner import STACK_BYTES, Runner, as_task, describe


@pytest.fixture
def runner(qtbot):
    runner = Runner()
    yield runner
    runner.shut_down()


def test_work_is_done_on_the_pool_and_reported_on_this_thread(runner, qtbot):
    seen = []
    runner.start(
        as_task(threading.get_ident),
        lambda id_: seen.extend([id_, threading.get_ident()]),
        seen.append,
    )
    qtbot.waitUntil(lambda: runner.idle)
    assert seen[0] != seen[1] == threading.get_ident()
    assert runner.pool.stackSize() == STACK_BYTES


def test_any_exception_is_reported_even_from_a_preview(runner, qtbot):
    def task():
        yield Frame("Drawing", preview=lambda: 1 / 0)

    errors = []
    runner.start(task(), errors.append, errors.append)
    qtbot.waitUntil(lambda: runner.idle)
    assert "ZeroDivisionError" in describe(errors[0])


def test_a_busy_interface_gets_only_the_newest_frame(runner, qtbot):
    def task():
        for step in range(1, 6):
            yield Frame("Counting", step / 5, step, lambda: np.zeros((1, 1, 3), np.uint8))

    job, steps = runner.job(task()), []
    job.advanced.connect(lambda drawn: steps.append(drawn.step))
    job.seconds = 0.05
    job.resume()
    runner.pool.waitForDone()
    qtbot.waitUntil(lambda: runner.idle)
    assert steps == [5]


def test_stopping_a_paused_job_closes_its_task(runner, qtbot):
    closed = []

    def task():
        try:
            while True:
                yield Frame("Forever")
        finally:
            closed.append(True)

    job = runner.job(task())
    with qtbot.waitSignal(job.advanced):
        job.resume()
    job.pause()
    assert runner.pool.waitForDone(10_000)
    assert not closed
    job.stop()
    qtbot.waitUntil(lambda: runner.idle)
    assert closed


def test_history_is_bounded_and_spans_the_run():
    history = History(max_bytes=20 * 300)
    for step in range(1000):
        history.add(DrawnFrame("", 0, step, np.zeros((10, 10, 3), np.uint8), {}))
    steps = [frame.step for frame in history.frames]
    assert (len(steps), steps[0], steps[-1]) == (20, 0, 999)
    assert np.diff(steps).max() < 150
