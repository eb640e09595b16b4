"""Gath-Geva beside a Gaussian mixture."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import scale

import softmeans as sm

from ..common import table
from ..public import Labelled, PublicData
from .trials import fitted

METHODS: dict[str, Callable[[int], Any]] = {
    "GathGeva": sm.GathGeva,
    "GaussianMixture, 3 starts": partial(GaussianMixture, n_init=3),
    "GustafsonKessel": sm.GustafsonKessel,
    "FuzzyCMeans": sm.FuzzyCMeans,
}


def _rows(sets: dict[str, Labelled]) -> Iterator[list[str]]:
    scores = []
    for name, (X, y, c) in sets.items():
        fits = [[fitted(make(c), X, seed)[1] for seed in range(3)] for make in METHODS.values()]
        scores.append(
            [np.mean([adjusted_rand_score(y, labels) for labels in each]) for each in fits]
        )
        yield [name, *(f"{score:.2f}" for score in scores[-1])]
    if scores:
        yield ["mean", *(f"{score:.3f}" for score in np.mean(scores, axis=0))]


def run(public: PublicData) -> None:
    table("ARI on the battery, 3 seeds", ["data", *METHODS], _rows(public.battery()))
    for title, names in [
        (
            "the sets that the defaults were chosen on",
            "iris wine seeds wdbc drybean segmentation landsat a1 s3 dim032",
        ),
        ("sets that had no part in the design", "a3 s1 dim064 digits"),
    ]:
        sets = public.each(*names.split())
        for name in sets.keys() - {"a1", "a3", "s1", "s3", "dim032", "dim064", "digits"}:
            sets[name] = sets[name]._replace(X=scale(sets[name].X))
        table(f"ARI on {title}, 3 seeds", ["data", *METHODS], _rows(sets))
