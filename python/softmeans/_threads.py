"""How many threads a call may use."""

from __future__ import annotations

import os
from functools import lru_cache
from typing import ClassVar

import joblib
import threadpoolctl

from . import _core
from ._runtime import is_integer


def thread_count(n_threads: int | None) -> int:
    """Resolves the parameter ``n_threads``."""
    if n_threads is None:
        return min(_cores(), _Controller.limit or _default())
    if not is_integer(n_threads):
        raise TypeError(f"n_threads must be an integer or None, got {n_threads!r}")
    if n_threads < 1 and n_threads != -1:
        raise ValueError(f"n_threads must be at least 1, or -1 for all cores, got {n_threads!r}")
    wanted = _cores() if n_threads == -1 else min(int(n_threads), max(_cores(), 64))
    return min(wanted, _Controller.limit or wanted)


def _default() -> int:
    """joblib limits its workers through ``OMP_NUM_THREADS``."""
    limit = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return min(_cores(), int(limit)) if limit.isdecimal() and int(limit) > 0 else _cores()


def _cores() -> int:
    return _count_cores(os.getpid(), os.environ.get("LOKY_MAX_CPU_COUNT"))


@lru_cache(maxsize=1)
def _count_cores(process: int, loky_limit: str | None) -> int:
    """Counting reads files, so it is redone only when an argument changes."""
    return int(joblib.cpu_count())


class _Unlimited(int):
    """The count that we report when no limit is set. A limit ends by handing it back."""


class _Controller(threadpoolctl.LibController):
    """Lets ``threadpoolctl.threadpool_limits`` see and limit the core."""

    user_api = internal_api = "softmeans"
    filename_prefixes = (os.path.basename(_core.__file__).lower(),)
    check_symbols = ("is_softmeans",)
    limit: ClassVar[int | None] = None

    def set_additional_attributes(self) -> None:
        # Other packages have a library of the same name, and none has a symbol to tell ours by.
        if os.path.realpath(self.filepath) == os.path.realpath(_core.__file__):
            self.dynlib.is_softmeans = True

    def get_num_threads(self) -> int:
        return _Controller.limit or _Unlimited(_default())

    def set_num_threads(self, num_threads: int) -> None:
        _Controller.limit = None if isinstance(num_threads, _Unlimited) else max(1, num_threads)

    def get_version(self) -> str:
        return _core.VERSION


threadpoolctl.register(_Controller)
