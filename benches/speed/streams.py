"""Fitting in batches, in three orders of the rows, beside MiniBatchKMeans."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.cluster import KMeans, MiniBatchKMeans
from sklearn.preprocessing import scale

import softmeans as sm

from ..common import table
from ..public import Labelled, PublicData
from .timing import blobs, timed

BATCH = 1000


def _sets(public: PublicData) -> dict[str, Labelled]:
    sets = {}
    for n, d, c in [(200_000, 2, 15), (1_000_000, 16, 15), (40_000, 64, 30)]:
        X, centers = blobs(n, d, c, spread=10 if d == 2 else 3)
        sets[f"{n:,} x {d} blobs"] = Labelled(X, sm.FuzzyCMeans.from_centers(centers).predict(X), c)
    sets |= public.each("usps", "drybean")
    if "drybean" in sets:
        sets["drybean"] = sets["drybean"]._replace(X=scale(sets["drybean"].X))
    return sets


def _fed(model: Any, X: NDArray[Any]) -> Any:
    for first in range(0, len(X), BATCH):
        model.partial_fit(X[first : first + BATCH])
    return model


def _cell(whole: Any, X: NDArray[Any]) -> str:
    """The stream's centres are judged as the whole fit's are, at its m."""
    is_peer = isinstance(whole, KMeans)
    model = MiniBatchKMeans(whole.n_clusters, random_state=0) if is_peer else clone(whole)
    seconds, model = timed(_fed, model, X)
    judged = model if is_peer else whole.from_centers(model.cluster_centers_, m=whole.m_)
    kinds = "" if is_peer else "".join(f", {kind}" for kind in model.result_.warning_kinds)
    return f"{judged.score(X) / whole.score(X) - 1:+.2%}, {1e6 * seconds / len(X):.1f}{kinds}"


def _rows(public: PublicData) -> Iterator[list[str]]:
    for name, (X, y, c) in _sets(public).items():
        shuffled = np.random.default_rng(0).permutation(len(X))
        orders = [shuffled, np.argsort(y, kind="stable"), X[:, X.var(axis=0).argmax()].argsort()]
        for whole in (sm.FuzzyCMeans(c), sm.REFCMFS(c), KMeans(c, n_init=3)):
            whole.set_params(random_state=0).fit(X)
            method = "MiniBatchKMeans" if isinstance(whole, KMeans) else type(whole).__name__
            yield [f"{name}, c = {c}", method, *(_cell(whole, X[order]) for order in orders)]


def run(public: PublicData) -> None:
    header = ["data", "method", "shuffled", "sorted by class", "sorted by a column"]
    table("A stream's objective over the whole fit's, and µs a row", header, _rows(public))
