"""More cores for serial kernels: independent jobs on threads, so no result depends on the count."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

J = TypeVar("J")
T = TypeVar("T")

_MOST_THREADS = 8


def core_count() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return usable or 1


def thread_count() -> int:
    return min(core_count(), _MOST_THREADS)


def side_by_side(function: Callable[[J], T], jobs: Sequence[J]) -> list[T]:
    """The results in the jobs' order. A job must not call this itself."""
    if len(jobs) < 2 or thread_count() < 2:
        return [function(job) for job in jobs]
    return list(_pool(os.getpid()).map(function, jobs))


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a fork inherits the pool without its threads."""
    return ThreadPoolExecutor(thread_count(), "kernel")
