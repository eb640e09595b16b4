"""SpectralCMeans beside scikit-learn's spectral clustering."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.cluster import SpectralClustering
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

import softmeans as sm

from ..common import table
from ..public import SHAPES, Labelled, PublicData
from .trials import fitted


def peer(c: int, are_distances: bool = False) -> Any:
    affinity = "precomputed_nearest_neighbors" if are_distances else "nearest_neighbors"
    return SpectralClustering(c, affinity=affinity, n_neighbors=10, random_state=0)


def _rows(sets: dict[str, Labelled], metric: Any = "euclidean") -> Iterator[list[str]]:
    scores = []
    for name, (X, y, c) in sets.items():
        fits = [fitted(sm.SpectralCMeans(c, metric=metric), X, seed) for seed in range(3)]
        found = [[labels for _, labels in fits], [peer(c, metric == "precomputed").fit_predict(X)]]
        found.append([fitted(sm.FuzzyCMeans(c), X, 0)[1]])
        scores.append(
            [np.mean([adjusted_rand_score(y[y >= 0], z[y >= 0]) for z in each]) for each in found]
        )
        kinds = {kind for model, _ in fits for kind in model.result_.warning_kinds}
        shown = (f"{score:.2f}" for score in scores[-1])
        yield [name.removeprefix("shapes/"), *shown, ", ".join(sorted(kinds))]
    if scores:
        yield ["mean", *(f"{score:.3f}" for score in np.mean(scores, axis=0)), ""]


def run(public: PublicData) -> None:
    header = ["data", "SpectralCMeans", "SpectralClustering", "FuzzyCMeans", "our warnings"]
    shapes = public.each(*(f"shapes/{name}" for name in SHAPES.split()))
    table("ARI on shapes, without the rows labelled noise", header, _rows(shapes))
    pictures = public.each("coil20", "usps", "mfeat", "digits")
    if "mfeat" in pictures:
        pictures["mfeat"] = pictures["mfeat"]._replace(X=scale(pictures["mfeat"].X))
    table("ARI on pictures", header, _rows(pictures))
    series = public.each("dtw_trace", "dtw_arrowhead", "dtw_chartraj")
    table("ARI on warping distances", header, _rows(series, "precomputed"))
