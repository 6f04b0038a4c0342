"""Loads the extension module, and with it OpenBLAS."""

import importlib
import os
import resource

_THREADS = "OPENBLAS_NUM_THREADS"


def _memory_is_limited() -> bool:
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return any(limit != resource.RLIM_INFINITY for limit in limits)


def _load_core() -> None:
    """Under a limit, OpenBLAS must start no threads: one that gets no memory tries for ever."""
    if not _memory_is_limited():
        return
    # NumPy has an OpenBLAS of its own, whose threads are the host's business.
    importlib.import_module("numpy")
    before = os.environ.get(_THREADS)
    os.environ[_THREADS] = "1"
    try:
        importlib.import_module("._core", __package__)
    except ImportError as error:
        if "failed to map segment" not in str(error):
            raise
        raise MemoryError("out of memory while loading the libraries of rightmost") from error
    finally:
        if before is None:
            del os.environ[_THREADS]
        else:
            os.environ[_THREADS] = before


_load_core()
