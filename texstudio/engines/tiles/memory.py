"""`functools.lru_cache` for tasks, whose results it cannot see."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from texstudio.engines.contract import Task

P = ParamSpec("P")
T = TypeVar("T")

_MOST_RESULTS = 128


def remembered(task: Callable[P, Task[T]]) -> Callable[P, Task[T]]:
    results: dict[Any, T] = {}

    @wraps(task)
    def recall(*arguments: P.args, **options: P.kwargs) -> Task[T]:
        key = arguments, tuple(options.items())
        try:
            return results[key]
        except KeyError:
            result = yield from task(*arguments, **options)
        if len(results) >= _MOST_RESULTS:
            results.clear()
        results[key] = result
        return result

    return recall
