"""Peak memory, read from Linux's /proc in a new process, where nothing freed earlier is reused."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from .timing import timed


def megabytes(key: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key)) * 1024 / 1e6


def measured(call: Callable[..., Any], *arguments: Any) -> tuple[float, float, Any]:
    """Seconds, the peak of the added resident megabytes, and the result."""
    Path("/proc/self/clear_refs").write_text("5")
    before = megabytes("VmRSS")
    seconds, result = timed(call, *arguments)
    return seconds, megabytes("VmHWM") - before, result


def in_new_process(call: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(call, *arguments).result()
