"""The cores that a command may use, and how it spares them."""

import atexit
import ctypes
import gc
import os
import sys

_THREAD_COUNTS = (
    "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS",
)  # fmt: skip
_OBJECTS_OF_IMPORTS, _OBJECTS_BETWEEN_COLLECTIONS = 400_000, 100_000
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # as in malloc.h


def available_cores() -> int:
    """Honours the affinity mask that taskset and batch systems set."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _collect_more_often(*_: object) -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def manage_memory_lazily() -> None:
    """For a command or its workers, never for a user's script.

    The libraries' objects live to the end, and searching them for garbage costs a second a command.
    And dask has glibc hand each large temporary array back to the system, to fault it in again.
    """
    if _collect_more_often not in gc.callbacks:
        gc.set_threshold(_OBJECTS_OF_IMPORTS)
        gc.callbacks.append(_collect_more_often)
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_TRIM_THRESHOLD, 128 << 20)
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)


def pin_threads() -> None:
    """For libraries loaded from now on. Threads would fight the workers and change last digits."""
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
