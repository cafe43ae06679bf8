"""Time slicing of independent tasks on a thread pool, as one task that can be paused or stopped."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import TypeVar

from texstudio.engines.tasks import SLICE_SECONDS, Frame, Task
from texstudio.threads import thread_count

T = TypeVar("T")


def run_concurrently(
    tasks: Sequence[Task[T]], progress_frame: Callable[[], Frame], on_done: Callable[[int, T], None]
) -> Task[None]:
    """`on_done` is given each task's index and result as it ends, on the driver's thread.

    Closing does not wait for a task that is running, but closes it when its time slice ends.
    """
    waiting, threads = deque(range(len(tasks))), thread_count()
    running: dict[Future[list[T]], int] = {}
    pool = ThreadPoolExecutor(threads, "task")
    try:
        while waiting or running:
            while waiting and len(running) < threads:
                index = waiting.popleft()
                running[pool.submit(_run_slice, tasks[index])] = index
            for future in wait(running, SLICE_SECONDS, FIRST_COMPLETED).done:
                index = running.pop(future)
                if result := future.result():
                    on_done(index, result[0])
                else:
                    waiting.appendleft(index)
            yield progress_frame()
    finally:
        for future, index in running.items():
            future.add_done_callback(lambda _, task=tasks[index]: task.close())  # type: ignore[misc]
        for index in waiting:
            tasks[index].close()
        pool.shutdown(wait=False)


def _run_slice(task: Task[T]) -> list[T]:
    """Run the task for one time slice. The list holds its result if it has ended, or is empty."""
    deadline = time.monotonic() + SLICE_SECONDS
    try:
        next(task)
        while time.monotonic() < deadline:
            next(task)
    except StopIteration as end:
        return [end.value]
    return []
