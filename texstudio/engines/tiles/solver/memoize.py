"""Memoization of tasks. `cached_on_variants` would cache the generator instead of its result."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from texstudio.engines.tasks import Task
from texstudio.engines.tiles.solver.problem import Problem

P = ParamSpec("P")
T = TypeVar("T")


def memoize_task(task: Callable[P, Task[T]]) -> Callable[P, Task[T]]:
    """Cache the results with the task's first argument, a `Variants` or a `Problem`."""

    @wraps(task)
    def memoized(*arguments: P.args, **options: P.kwargs) -> Task[T]:
        first: Any = arguments[0]
        results = (first.variants if isinstance(first, Problem) else first).memo
        key = task, arguments, tuple(options.items())
        if key not in results:
            results[key] = yield from task(*arguments, **options)
        return results[key]

    return memoized
