"""Settings that shorten the command's start-up, since imports take most of a small run's time.

They change the whole process, so they are not applied when a program imports coupled.
"""

import atexit
import gc
import os

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # more than the imports make
_owns_process = False


def tune_process() -> None:
    """Use one BLAS thread, and keep the garbage collector out of the imports and the exit."""
    global _owns_process
    _owns_process = True
    # Our vectors are short, so BLAS threads cost more than they give.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # otherwise the final collection visits every module


def usable_cores() -> int:
    """Return how many cores a run may take unasked: one, if another program called the command."""
    from coupled.processes import core_count

    return core_count() if _owns_process else 1
