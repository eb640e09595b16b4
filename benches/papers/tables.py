"""Tables with categories and gaps, as they are read, beside kmodes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from kmodes.kmodes import KModes
from kmodes.kprototypes import KPrototypes
from numpy.typing import NDArray
from sklearn.metrics import adjusted_rand_score

import softmeans as sm

from ..common import table
from ..public import TABLES, Labelled, PublicData
from .trials import fitted

#: kmodes is slow, and gets this many rows.
MOST_ROWS = 2000


def kmodes_labels(data: Labelled, categories: list[str], seed: int) -> NDArray[Any]:
    """One start, on z-scored numbers. It takes no gaps, so they are the mean, or a level."""
    codes = np.column_stack([data.X[name].factorize()[0] for name in categories])
    numbers = data.X.drop(columns=categories)
    if numbers.empty:
        return np.asarray(KModes(data.c, n_init=1, random_state=seed).fit(codes).labels_)
    X = np.column_stack([codes, ((numbers - numbers.mean()) / numbers.std()).fillna(0)])
    model = KPrototypes(data.c, n_init=1, random_state=seed)
    return np.asarray(model.fit(X, categorical=list(range(len(categories)))).labels_)


def _rows(public: PublicData) -> Iterator[list[object]]:
    scores = []
    for name, (data, categories) in public.tables(*TABLES.split()).items():
        row, kinds = [], set[str]()
        for method, declared in [
            (sm.FuzzyCMeans, []),
            (sm.FuzzyCMeans, categories),
            (sm.REFCMFS, categories),
        ]:
            model = method(data.c, missing="ignore", categorical_features=declared)
            fits = [fitted(model, data.X, seed)[0] for seed in range(3)]
            row.append(np.mean([adjusted_rand_score(data.y, fit.labels_) for fit in fits]))
            kinds.update(kind for fit in fits for kind in fit.result_.warning_kinds)
        few = np.random.default_rng(0).permutation(len(data.y))[:MOST_ROWS]
        peer = kmodes_labels(data._replace(X=data.X.iloc[few]), categories, 0)
        scores.append([*row, adjusted_rand_score(data.y[few], peer)])
        yield [name, *(f"{each:.2f}" for each in scores[-1]), ", ".join(sorted(kinds))]
    if scores:
        yield ["mean", *(f"{each:.3f}" for each in np.mean(scores, axis=0)), ""]


def run(public: PublicData) -> None:
    header = [
        "data",
        "FuzzyCMeans",
        "with codes declared",
        "REFCMFS, likewise",
        "kmodes",
        "warnings",
    ]
    table("ARI on tables with categories", header, _rows(public))
