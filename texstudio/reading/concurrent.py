"""Independent tasks on several cores, as one task that can still be paused and stopped."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import TypeVar

from texstudio.engines.tasks import SLICE_SECONDS, Frame, Task
from texstudio.threads import thread_count

T = TypeVar("T")


def concurrently(
    tasks: Sequence[Task[T]], frame: Callable[[], Frame], done: Callable[[int, T], None]
) -> Task[None]:
    """`done` is given each task's index and result as it ends, on the driver's thread.

    Closing does not wait for a task that is between two of its frames, but closes it at the next.
    """
    waiting, threads = deque(range(len(tasks))), thread_count()
    running: dict[Future[list[T]], int] = {}
    pool = ThreadPoolExecutor(threads, "task")
    try:
        while waiting or running:
            while waiting and len(running) < threads:
                index = waiting.popleft()
                running[pool.submit(_advance, tasks[index])] = index
            for future in wait(running, SLICE_SECONDS, FIRST_COMPLETED).done:
                index = running.pop(future)
                if result := future.result():
                    done(index, result[0])
                else:
                    waiting.appendleft(index)
            yield frame()
    finally:
        for future, index in running.items():
            future.add_done_callback(lambda _, task=tasks[index]: task.close())  # type: ignore[misc]
        for index in waiting:
            tasks[index].close()
        pool.shutdown(wait=False)


def _advance(task: Task[T]) -> list[T]:
    """For one slice of time. The list holds the result, if the task has ended."""
    until = time.monotonic() + SLICE_SECONDS
    try:
        next(task)
        while time.monotonic() < until:
            next(task)
    except StopIteration as end:
        return [end.value]
    return []
