"""`kept_with_variants` for tasks, whose results it cannot see."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from texstudio.engines.tasks import Task
from texstudio.engines.tiles.solver.problem import Problem

P = ParamSpec("P")
T = TypeVar("T")


def remembered(task: Callable[P, Task[T]]) -> Callable[P, Task[T]]:
    """Its first argument is a `Variants` or a `Problem`."""

    @wraps(task)
    def recall(*arguments: P.args, **options: P.kwargs) -> Task[T]:
        first: Any = arguments[0]
        results = (first.variants if isinstance(first, Problem) else first).derived
        key = task, arguments, tuple(options.items())
        if key not in results:
            results[key] = yield from task(*arguments, **options)
        return results[key]

    return recall
