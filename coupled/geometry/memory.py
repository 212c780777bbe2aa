"""The memory that a run on a mesh needs, and the refusal of a mesh that would not fit."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from coupled.errors import InputError
from coupled.formats.formatting import file_size

# The peak memory of a whole run, measured at a million nodes and rounded up.
_BYTES_PER_NODE, _BYTES_PER_QUADRATIC_NODE = 2500, 4000
_PROGRAM_BYTES = 150e6
_LEAST_MACHINE_MEMORY = 5e8  # bytes
_CGROUPS = Path("/sys/fs/cgroup")


def run_memory(node_count: float, quadratic: bool = False) -> float:
    """Return the peak memory [bytes] of a run on that many nodes. It errs high."""
    per_node = _BYTES_PER_QUADRATIC_NODE if quadratic else _BYTES_PER_NODE
    return _PROGRAM_BYTES + node_count * per_node


def require_memory(node_count: float, advice: str, key: str, quadratic: bool = False) -> None:
    """Refuse a mesh that would not fit, before it is built."""
    needed = run_memory(node_count, quadratic)
    if not fits_in_memory(needed):
        raise InputError(
            f"gives a mesh of about {node_count:,.0f} nodes, which needs {file_size(needed)} of "
            f"memory; this machine allows {file_size(memory_limit())}. {advice}",
            key,
        )


def fits_in_memory(size: float) -> bool:
    """Return whether this machine has that much memory [bytes]."""
    return size <= _LEAST_MACHINE_MEMORY or size <= memory_limit()


def memory_limit() -> int:
    """Return the memory [bytes] that is installed, or less where this process is limited."""
    import psutil

    limits = [psutil.virtual_memory().total]
    if sys.platform == "linux":
        limits += [*_process_limits(), *_container_limits()]
    return min(limit for limit in limits if limit > 0)


def _process_limits() -> Iterator[int]:
    """Yield the limits [bytes] that `ulimit` sets. A negative one means none."""
    import psutil

    for kind in (psutil.RLIMIT_AS, psutil.RLIMIT_DATA):
        yield psutil.Process().rlimit(kind)[0]


def _container_limits() -> Iterator[int]:
    """Yield the limits [bytes] of the control groups, which Docker and batch schedulers set."""
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text(encoding="utf-8").splitlines():
            group = Path(line.split(":", 2)[-1].lstrip("/"))
            for folder in (group, *group.parents):
                version_1 = _CGROUPS / "memory" / folder / "memory.limit_in_bytes"
                for file in (_CGROUPS / folder / "memory.max", version_1):
                    with suppress(OSError, ValueError):  # it is absent, or says "max"
                        yield int(file.read_bytes())
