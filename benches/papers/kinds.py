"""Tables with gaps, and documents."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from sklearn.impute import KNNImputer, SimpleImputer
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score
from sklearn.preprocessing import scale
from tests.shapes import with_gaps

import softmeans as sm

from ..common import table
from ..public import PublicData
from .trials import fitted, repeat, spread


def _removed(public: PublicData) -> Iterator[list[str]]:
    for name, data in public.each("iris", "wine", "seeds", "mfeat", "landsat").items():
        X = data.X if name == "landsat" else scale(data.X)
        # Several starts, so that the error is that of the gaps, and not of another local minimum.
        model = sm.FuzzyCMeans(data.c, missing="ignore", n_init=5)
        complete = fitted(sm.FuzzyCMeans(data.c, n_init=30), X, 0)[0]

        def trial(
            seed: int, X: Any = X, model: Any = model, complete: Any = complete
        ) -> list[float]:
            holed = with_gaps(X, 0.3, seed)
            tables = [
                holed,
                *(each.fit_transform(holed) for each in (SimpleImputer(), KNNImputer())),
            ]
            fits = [fitted(model, rows, seed)[0] for rows in tables]
            gaps = [cdist(complete.cluster_centers_, fit.cluster_centers_) for fit in fits]
            errors = [
                gap[linear_sum_assignment(gap)].mean() / np.sqrt(X.var(axis=0).sum())
                for gap in gaps
            ]
            return [*errors, (fits[0].m_ - 1) / (complete.m_ - 1)]

        *errors, ratios = repeat(trial, 5)
        yield [
            name,
            *map(spread, errors),
            f"{complete.m_:.2f}",
            f"{ratios.min():.2f} to {ratios.max():.2f}",
        ]


def _as_they_are(public: PublicData) -> Iterator[list[str]]:
    for name, data in public.each("mfuzz_yeast", "house_votes", "mice_protein").items():
        X, labelled = data.X, data.c > 1
        X = X if name == "house_votes" else scale(X, axis=int(not labelled))
        model = fitted(sm.FuzzyCMeans(data.c if labelled else 16, missing="ignore"), X, 0)[0]
        yield [
            name,
            f"{np.isnan(X).any(axis=1).sum():,} of {len(X):,}",
            f"{(model.labels_ < 0).sum()}",
            f"{model.n_clusters}",
            f"{model.m_:.2f}",
            f"{adjusted_rand_score(data.y, model.labels_):.2f}" if labelled else "",
            ", ".join(model.result_.warning_kinds) or "none",
        ]


def gaps(public: PublicData) -> None:
    header = ["data", "gaps ignored", "SimpleImputer", "KNNImputer", "complete m", "ratio of m - 1"]
    table("Centre error with 30 % of the entries removed, 5 masks", header, _removed(public))
    header = ["data", "rows with gaps", "empty", "clusters", "m", "ARI", "warnings"]
    table("Tables that have gaps", header, _as_they_are(public))


def documents(public: PublicData) -> None:
    sets = public.documents()

    def row(title: str, make: Any) -> list[str]:
        def trial(data: Any, seed: int) -> list[float]:
            labels = fitted(make(data.c), data.X, seed)[1]
            return [normalized_mutual_info_score(data.y, labels, average_method="geometric")]

        scores = (repeat(lambda seed, data=data: trial(data, seed), 5)[0] for data in sets.values())
        return [title, *(spread(each, 3) for each in scores)]

    plain = [KMeans, sm.FuzzyCMeans, sm.PFSCM, sm.EntropyWeightedKMeans]
    methods = {
        "FuzzyCMeans, cosine": lambda c: sm.FuzzyCMeans(c, metric="cosine"),
        "REFCMFS, cosine": lambda c: sm.REFCMFS(c, metric="cosine"),
        **{method.__name__: method for method in plain},
        **{
            f"{method.__name__}, max_features=1000": partial(method, max_features=1000)
            for method in (sm.SparseKMeans, sm.SparseSubspaceKMeans)
        },
    }
    table("NMI on tf-idf, 5 seeds", ["method", *sets], (row(*item) for item in methods.items()))
