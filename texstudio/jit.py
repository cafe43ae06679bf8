"""The decorators that every Numba kernel uses, and their compilation cache.

Numba's own cache sits beside the source, which fails in a read-only install, and it misses edits to
callees and constants in other files. Ours is in the user's cache folder, under a hash of the
kernel's module and of everything that the module imports from this package.

Only this module imports Numba. Two threads that began with different parts of it would deadlock.
"""

import hashlib
import os
import re
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.cpython.unsafe import numbers
from numba.extending import intrinsic

from texstudio.folders import PACKAGE, cache_folder

F = TypeVar("F", bound=Callable[..., Any])

signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""A cast for kernels, where `int` keeps a number unsigned and mixing the two gives a float."""
unsigned: Callable[[Any], int] = np.uint64  # type: ignore[assignment]
"""A cast for kernels, which spares an index the test for being negative."""
single: Callable[[Any], float] = np.float32  # type: ignore[assignment]
"""A cast for kernels, where any plain float would widen a whole sum to double precision."""

_OWN_IMPORT = re.compile(rb"^from texstudio([\w.]*) import ([\w, ]*)", re.MULTILINE)
_config_lock = threading.Lock()
"""Kernels' modules are imported on first use, which two threads may reach at once."""


def _popcount_intrinsic(context: Any, value: Any) -> Any:
    return numba.int64(numba.int64), lambda _, builder, __, values: builder.ctpop(values[0])


popcount: Callable[[int], int] = intrinsic(_popcount_intrinsic)
"""The population count for kernels: the number of set bits, in one instruction."""
trailing_zeros: Callable[[Any], Any] = numbers.trailing_zeros
"""For kernels: the index of the lowest set bit."""


def kernel(function: F) -> F:
    """Compile a serial function that releases the GIL and works in its caller's arrays.

    Kernels allocate nothing, so reference counting is off: counting the arrays of a state tuple
    at every call costs more than the work itself.
    """
    return _compile(function)


def inline(function: F) -> F:
    """A kernel that is small or hot enough to be merged into its callers."""
    return _compile(function, forceinline=True)


def vectorized(function: F) -> F:
    """A kernel whose float sums may be reordered for SIMD. A reader must not have to replay it."""
    return _compile(function, fastmath=True)


def _compile(function: F, **options: bool) -> F:
    folder = _cache_for(Path(function.__code__.co_filename))
    # Numba reads this setting as it decorates, so other users of Numba never see the change.
    with _config_lock:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return numba.njit(
                nogil=True, cache=folder is not None, error_model="numpy", _nrt=False, **options
            )(function)
        finally:
            numba.config.CACHE_DIR = previous


def source_key(module: Path, package: Path = PACKAGE) -> str:
    """A hash of this module and of all that it imports from the package, however indirectly."""
    sources: dict[Path, bytes] = {}
    pending = [module]
    while pending:
        path = pending.pop()
        if path in sources or not path.is_file():
            continue
        sources[path] = path.read_bytes()
        for dotted, names in _OWN_IMPORT.findall(sources[path]):
            parent = package.joinpath(*dotted.decode().split("."))
            pending.append(parent.with_suffix(".py"))
            pending += [parent / f"{name.strip()}.py" for name in names.decode().split(",")]
    return hashlib.sha256(b"".join(sources.values())).hexdigest()[:16]


@cache
def _cache_for(module: Path) -> Path | None:
    """The folder for this module's kernels, or None where nothing can be written."""
    checked = "-checked" if os.environ.get("NUMBA_BOUNDSCHECK", "0") != "0" else ""
    folder = cache_folder() / "kernels" / f"{module.stem}-{source_key(module)}{checked}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
