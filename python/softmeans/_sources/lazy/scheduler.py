"""The scheduler for a whole fit."""

from __future__ import annotations

import importlib
import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import dask
import dask.base
import dask.multiprocessing
import dask.system

from ... import _core
from ..._read.table import is_instance
from .tasks import check_releases


@contextmanager
def scheduler_of(array: Any) -> Iterator[Any]:
    """Dask's current ``get``. Its process scheduler would start a new pool for every pass."""
    get = dask.base.get_scheduler(collections=[array])
    if get is not dask.multiprocessing.get or dask.config.get("pool", None):
        yield get
        return
    # As Dask does, so that hashes agree between the processes.
    os.environ.setdefault("PYTHONHASHSEED", "1")
    setup = "multiprocessing.initializer"
    n_workers = dask.config.get("num_workers", None) or dask.system.CPU_COUNT
    users_setup = dask.config.get(setup, None)
    initializer = partial(dask.multiprocessing.initialize_worker_process, users_setup)
    with ProcessPoolExecutor(n_workers, dask.multiprocessing.get_context(), initializer) as pool:

        def on_pool(graph: Any, keys: Any, **options: Any) -> Any:
            with dask.config.set({setup: None}):
                return get(graph, keys, pool=pool, **options)

        yield on_pool


def client_of(get: Any) -> Any:
    owner = getattr(get, "__self__", None)
    return owner if is_instance(owner, "distributed", "Client") else None


def check_workers(array: Any) -> None:
    """Fails if a worker of the current cluster has another release."""
    client = client_of(dask.base.get_scheduler(collections=[array]))
    if client is None:
        return

    # Being nested, it travels as code, so it runs even where our modules are laid out otherwise.
    def release() -> str:
        try:
            return str(importlib.import_module("softmeans").__version__)
        except ImportError:
            return "none"

    found = client.run(release, on_error="ignore")
    check_releases(
        _core.VERSION, {f"the worker {address}": each for address, each in found.items()}
    )
