"""Fuzzy c-means against its peers."""

import warnings
from typing import Any

import numpy as np
import skfuzzy
from scipy.spatial.distance import cdist

import softmeans as sm
from softmeans.compat import skfuzzy as drop_in

from ..common import table
from . import peers
from .memory import in_new_process, measured
from .timing import THREADS, best_times, blobs, ours, per_iteration, plain_fcm, shape

SHAPES = [
    (1_000_000, 3, 8, 2.0),
    (1_000_000, 3, 8, 1.5),
    (200_000, 16, 10, 1.25),
    (100_000, 40, 20, 1.2),
    (20_000, 256, 50, 1.1),
]


def sweeps() -> None:
    square = np.ones((2500, 2500))
    rate = 2 * 2500**3 / best_times({"": lambda: square @ square})[""] / 1e6
    rows, shares = [], []
    for n, d, c, m in SHAPES:
        X, centers = blobs(n, d, c)
        others = {
            name: (run, 20 if name == "KMeans" else 3)
            for name, run in peers.runners(X, c, m).items()
        }
        times = per_iteration({"": (ours(plain_fcm(m), X, centers), 40), **others}, 3)
        own = times.pop("")
        rows.append(
            [
                shape(n, d, c),
                m,
                f"{own:.2f}",
                *(f"{t:.1f} ({t / own:.2f}x)" for t in times.values()),
            ]
        )
        speed = 4 * n * d * c / own / 1e6
        shares.append(
            [shape(n, d, c), f"{speed:.0f}", f"{speed / rate:.0%}", f"{X.nbytes / own / 1e6:.1f}"]
        )
    table("Milliseconds a sweep", ["shape", "m", "softmeans", *others], rows)
    header = ["shape", "Gflop/s", f"share of NumPy's {rate:.0f}", "GB/s of X"]
    table("The two matrix products of a sweep, against the machine's rate", header, shares)


def scaling() -> None:
    X, centers = blobs(200_000, 16, 10)
    cases = {
        "float64, two threads": (X, 2),
        "float32, two threads": (X.astype("f4"), 2),
        "float64, one thread": (X, 1),
        "float64, column-major, two threads": (np.asfortranarray(X), 2),
        "uint8, two threads": ((X * 8 + 128).astype("u1"), 2),
    }
    starts = {
        name: centers * 8 + 128 if data.dtype == "u1" else centers
        for name, (data, _) in cases.items()
    }
    times = per_iteration(
        {
            name: (ours(plain_fcm(), data, starts[name], threads), 60)
            for name, (data, threads) in cases.items()
        }
    )
    first = next(iter(times.values()))
    rows = [[name, f"{t:.2f}", f"{t / first:.2f}"] for name, t in times.items()]
    table(f"A sweep at {shape(200_000, 16, 10)}", ["data", "ms", "relative time"], rows)


def _whole_fit(library: str, n: int, d: int, c: int) -> list[str]:
    warnings.simplefilter("ignore")
    X = blobs(n, d, c)[0]
    seconds, peak, centers = measured(peers.default_fit, library, X, c)
    objective = (1 / (1 / cdist(X, centers, "sqeuclidean")).sum(axis=1)).sum()
    return [shape(n, d, c), library, f"{seconds:.3f}", f"{objective:,.0f}", f"{peak:.0f}"]


def whole_fits() -> None:
    libraries = ["softmeans", "scikit-fuzzy", "fuzzy-c-means", "tribble-clustering"]
    cases = [
        (library, *size) for size in [(200_000, 3, 8), (100_000, 16, 10)] for library in libraries
    ]
    rows = (in_new_process(_whole_fit, *case) for case in cases)
    table("A whole fit with m = 2", ["shape", "library", "seconds", "objective", "peak MB"], rows)


def _overhead(model: Any) -> list[str]:
    warnings.simplefilter("ignore")
    X = blobs(10_000_000, 3, 8, spread=10)[0]
    seconds, peak, _ = measured(model.set_params(random_state=0, n_threads=THREADS).fit, X)
    returned = sum(getattr(value, "nbytes", 0) for value in vars(model.result_).values()) / 1e6
    return [type(model).__name__, f"{seconds:.1f}", f"{returned:.0f}", f"{peak - returned:.0f}"]


def memory() -> None:
    rows = (
        in_new_process(_overhead, method(8)) for method in (sm.FuzzyCMeans, sm.REFCMFS, sm.SAPCM)
    )
    header = ["method", "seconds", "MB returned", "peak MB beyond X and those"]
    table(f"Default fits at {shape(10_000_000, 3, 8)}", header, rows)


def compat() -> None:
    data = blobs(1_000_000, 3, 8)[0].T
    calls = {
        module.__name__: lambda module=module: module.cmeans(data, 8, 2, 0, 20, seed=0)
        for module in (drop_in, skfuzzy)
    }
    own, other = best_times(calls, 2).values()
    row = [f"{own / 1e3:.2f}", f"{other / 1e3:.1f} ({other / own:.0f}x)"]
    table(
        f"Seconds for cmeans at {shape(1_000_000, 3, 8)}, 20 iterations",
        ["the drop-in", "scikit-fuzzy"],
        [row],
    )
