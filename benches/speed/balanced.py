"""Clusters within limits of size, beside k-means-constrained."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from k_means_constrained import KMeansConstrained
from numpy.typing import NDArray
from sklearn.preprocessing import scale

import softmeans as sm

from ..common import table
from ..public import PublicData
from .memory import in_new_process, measured
from .timing import blobs, timed
from .whole import SEEDS, fits_in_turn


class Task(NamedTuple):
    data: str
    c: int
    size_min: int
    size_max: int


TASKS = [
    Task("cities", 10, 100, 101),
    Task("drybean", 20, 680, 681),
    Task("a3", 60, 120, 130),
    Task("a1", 12, 200, 300),
    Task("battery/sipu_unbalance", 8, 400, 1200),
    Task("battery/sipu_unbalance", 10, 650, 650),
]


def _inertia(X: NDArray[Any], labels: NDArray[Any]) -> float:
    return sum(X[labels == j].var(axis=0).sum() * (labels == j).sum() for j in np.unique(labels))


def against_peer(public: PublicData) -> Iterator[list[object]]:
    for name, c, least, most in TASKS:
        if not (data := public.load(name)):
            continue
        X = scale(data.X) if name == "drybean" else data.X
        limits = {"size_min": least, "size_max": most}
        peer_seconds, peer = timed(KMeansConstrained(c, **limits, n_init=1, random_state=0).fit, X)
        (seconds,), (fits,) = fits_in_turn([partial(sm.BalancedCMeans, **limits)], X, c)
        sizes = np.concatenate([np.bincount(fit.labels_, minlength=c) for fit in fits])
        worst = max(_inertia(X, fit.labels_) for fit in fits)
        yield [
            f"{name.rpartition('/')[2]}, {c}, {least:,} to {most:,}",
            f"{sizes.min():,} to {sizes.max():,}",
            f"{seconds:.2f}",
            f"{peer_seconds / seconds:.0f}",
            f"{worst / _inertia(X, peer.labels_):.3f}",
            ", ".join({kind for fit in fits for kind in fit.result_.warning_kinds}),
        ]


def _large(groups: int) -> list[object]:
    X = blobs(1_000_000, 16, groups)[0]
    methods = [
        partial(each, store_memberships=False) for each in (sm.BalancedCMeans, sm.FuzzyCMeans)
    ]
    peak = measured(methods[0](50, random_state=SEEDS[0]).fit, X)[1]
    (own, plain), (fits, _) = fits_in_turn(methods, X, 50)
    spread = max(np.ptp(np.bincount(fit.labels_)) for fit in fits)
    kinds = ", ".join({kind for fit in fits for kind in fit.result_.warning_kinds})
    return [groups, f"{own:.1f}", f"{own / plain:.1f}", f"{peak:.0f}", spread, kinds]


def _mostly_equal(n: int) -> list[object]:
    rng = np.random.default_rng(0)
    X = np.where(rng.random((n, 1)) < 0.7, 0, rng.normal(size=(n, 4)))
    (own, plain), _ = fits_in_turn([sm.BalancedCMeans, sm.FuzzyCMeans], X, 10)
    return [f"{n:,}", f"{own:.1f}", f"{own / plain:.0f}"]


def run(public: PublicData) -> None:
    header = ["data, c, limits", "sizes", "seconds", "times as fast", "inertia over the peer's"]
    table("Against k-means-constrained", [*header, "warnings"], against_peer(public))
    header = ["groups", "seconds", "times FuzzyCMeans", "peak MB", "largest less least", "warnings"]
    rows = (in_new_process(_large, groups) for groups in (50, 20, 1))
    table("1,000,000 x 16 in 50 equal clusters", header, rows)
    rows = map(_mostly_equal, (100_000, 400_000))
    table("Seven rows in ten equal, in 10 clusters", ["rows", "seconds", "times FuzzyCMeans"], rows)
