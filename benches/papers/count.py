"""The number of clusters that is chosen, and how well that many agree with known classes."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture
from tests.shapes import overlapping

import softmeans as sm

from ..common import table
from ..public import Labelled, PublicData


class Found(NamedTuple):
    count: int
    ari: float


def _candidates(data: Labelled) -> range:
    return range(2, max(10, data.c + 8) + 1)


def _selected(index: str, data: Labelled) -> int:
    model = sm.FuzzyCMeans(random_state=0)
    options = {"index": index, "verbose": False}
    return sm.selection.select_n_clusters(
        model, data.X, _candidates(data), **options
    ).best_n_clusters


def _by_bic(data: Labelled) -> int:
    def bic(c: int) -> float:
        kind = "full" if data.X.shape[1] <= 20 else "diag"
        return float(
            GaussianMixture(c, covariance_type=kind, random_state=0).fit(data.X).bic(data.X)
        )

    return min(_candidates(data), key=bic)


RULES = {
    "classes": lambda data: data.c,
    "auto": partial(_selected, "auto"),
    "valley_depth": partial(_selected, "valley_depth"),
    "mixture, BIC": _by_bic,
    "SAPCM": lambda data: sm.SAPCM(2 * data.c, random_state=0).fit(data.X).n_clusters_,
    "SequentialPCM": lambda data: sm.SequentialPCM(random_state=0).fit(data.X).n_clusters_,
}


def _found(rule: str, data: Labelled) -> Found:
    count = RULES[rule](data)
    labels = sm.FuzzyCMeans(count, random_state=0).fit_predict(data.X)
    return Found(count, adjusted_rand_score(data.y, labels))


def _rows(sets: dict[str, Labelled]) -> Iterator[list[object]]:
    found = []
    for name, data in sets.items():
        found.append([_found(rule, data) for rule in RULES])
        yield [name, *(each.count for each in found[-1])]
    counts, scores = np.transpose(found, (2, 0, 1))
    yield [f"right, of {len(sets)}", *(counts == counts[:, :1]).sum(axis=0)]
    yield ["mean ARI", *(f"{score:.3f}" for score in scores.mean(axis=0))]


def run(public: PublicData) -> None:
    mixtures = {
        f"d = {d}, c = {c}": Labelled(*overlapping(1000, d, c, 4.5, seed=d * c), c)
        for d in (3, 30)
        for c in (4, 9, 16)
    }
    for title, sets in {
        "the real sets": public.real(),
        "the battery": public.battery(),
        "other sets": public.each("a1", "a3", "s1", "s3", "dim032") | mixtures,
    }.items():
        if sets:
            table(f"The number of clusters on {title}", ["data", *RULES], _rows(sets))
