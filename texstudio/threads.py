"""A thread pool for serial kernels. Jobs are independent, so no result depends on its size."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

J = TypeVar("J")
T = TypeVar("T")

_MAX_THREADS = 8


def core_count() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return usable or 1


def thread_count() -> int:
    return min(core_count(), _MAX_THREADS)


def parallel_map(function: Callable[[J], T], jobs: Sequence[J]) -> list[T]:
    """The results in the jobs' order. A job must not call this itself."""
    if len(jobs) < 2 or thread_count() < 2:
        return [function(job) for job in jobs]
    return list(_pool(os.getpid()).map(function, jobs))


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Each process has its own pool, since a fork inherits the pool without its threads."""
    return ThreadPoolExecutor(thread_count(), "kernel")


class _SerialBlas:
    """A reference-counted context that limits BLAS to one thread until its last user leaves.

    The limit belongs to the process. If overlapping users each restored what they had found, the
    later one would put back the earlier one's limit for good.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()  # the collector may close a dropped read at any point
        self._users = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = _controller().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


serial_blas = _SerialBlas()


@cache
def _controller() -> Any:
    """Finding the loaded libraries takes longer than a small read, so it is done once."""
    return ThreadpoolController()
