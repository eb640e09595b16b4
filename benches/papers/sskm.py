"""Sparse Subspace K-means, the table of performances."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score
from sklearn.preprocessing import scale

import softmeans as sm

from ..common import table
from ..public import Labelled, PublicData
from .trials import fitted, repeat, spread

METHODS = [KMeans, sm.EntropyWeightedKMeans, sm.SparseKMeans, sm.SparseSubspaceKMeans]
#: NMI / ARI for each method.
PUBLISHED = {
    "X2, our stand-in": "0.76/0.77 0.47/0.45 0.89/0.92 0.92/0.92",
    "mfeat": "0.73/0.63 0.49/0.38 0.78/0.71 0.81/0.75",
    "segmentation": "0.57/0.47 0.47/0.34 0.56/0.46 0.57/0.46",
}


def _trial(method: Any, data: Labelled | None, seed: int) -> list[float]:
    if data is None:
        drawn = sm.datasets.make_sskm_experiment(random_state=seed)
        data = Labelled(drawn.X, drawn.y, 4)
    _, labels = fitted(method(data.c), scale(data.X), seed)
    nmi = normalized_mutual_info_score(data.y, labels, average_method="geometric")
    return [nmi, adjusted_rand_score(data.y, labels)]


def _rows(public: PublicData) -> Iterator[list[str]]:
    for name, data in {"X2, our stand-in": None, **public.each("mfeat", "segmentation")}.items():
        for method, paper in zip(METHODS, PUBLISHED[name].split(), strict=True):
            figures = [*repeat(partial(_trial, method, data), 5)]
            if method is not KMeans:
                figures += [*repeat(partial(_trial, partial(method, plan="published"), data), 5)]
            cells = [spread(each, 3) for each in figures] + [""] * (4 - len(figures))
            yield [name, method.__name__, paper.replace("/", " / "), *cells]


def run(public: PublicData) -> None:
    table(
        "SSKM, z-scored, 5 seeds",
        ["data", "method", "paper: NMI / ARI", "NMI", "ARI", "published plan: NMI", "ARI"],
        _rows(public),
    )
