"""Timing on a machine that is never quiet: contenders take turns, and the best time counts."""

from collections.abc import Callable, Mapping
from time import perf_counter, sleep
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone

import softmeans as sm

#: Runs at most so many iterations, and returns how many it ran.
Runner = Callable[[int], int]
THREADS = 2


def blobs(n: int, d: int, c: int, spread: float = 3.0) -> tuple[NDArray[Any], NDArray[Any]]:
    """Unit Gaussians, and their centres, which have the deviation `spread`."""
    rng = np.random.default_rng(0)
    centers = rng.normal(size=(c, d)) * spread
    return centers[rng.integers(c, size=n)] + rng.normal(size=(n, d)), centers


def timed(call: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    # BLAS and OpenMP threads spin for a while after their last job, on the cores that we need.
    sleep(0.15)
    began = perf_counter()
    result = call(*arguments)
    return perf_counter() - began, result


def best_times(calls: Mapping[str, Callable[[], Any]], repeats: int = 5) -> dict[str, float]:
    """Milliseconds for each call."""
    rounds = [{name: timed(call)[0] for name, call in calls.items()} for _ in range(repeats)]
    return {name: 1e3 * min(times[name] for times in rounds) for name in calls}


def per_iteration(runners: Mapping[str, tuple[Runner, int]], repeats: int = 5) -> dict[str, float]:
    """Milliseconds an iteration: a long run less a short one, which cancels the setting up."""
    runs: dict[tuple[str, bool], list[tuple[float, int]]] = {}
    for _ in range(repeats):
        for name, (run, extra) in runners.items():
            for long in (False, True):
                runs.setdefault((name, long), []).append(timed(run, 1 + long * extra))
    steps = {name: np.subtract(min(runs[name, True]), min(runs[name, False])) for name in runners}
    return {name: 1e3 * seconds / count for name, (seconds, count) in steps.items()}


def ours(model: Any, X: Any, init: NDArray[Any], threads: int | None = THREADS) -> Runner:
    model = clone(model).set_params(
        n_clusters=len(init), init=init, tol=0, n_threads=threads, store_memberships=False
    )
    return lambda n_iter: int(model.set_params(max_iter=n_iter).fit(X).n_iter_)


def plain_fcm(m: float = 2.0) -> sm.FuzzyCMeans:
    return sm.FuzzyCMeans(m=m, accelerate=False)


def shape(n: int, d: int, c: int) -> str:
    return f"{n:,} x {d:,}, c = {c}"
