"""REFCMFS, tables II to V: raw pixels."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from numpy.typing import NDArray
from sklearn.cluster import KMeans, SpectralClustering
from sklearn.metrics import normalized_mutual_info_score
from sklearn.mixture import GaussianMixture

import softmeans as sm

from ..common import table
from ..public import Labelled, PublicData
from .baselines import LandmarkSpectral, Medoids
from .trials import as_published, fitted, repeat, spread

SETS = ["orl", "yale", "coil20", "usps", "yaleb", "coil100"]
#: ACC / NMI for each set.
PUBLISHED = {
    "k-means": "48.6/71.3 42.9/49.7 53.0/73.4 64.3/61.0 9.4/12.3 48.2/75.7",
    "k-means++": "50.7/73.6 37.5/45.6 57.7/75.8 64.1/60.8 9.6/13.0 46.3/75.6",
    "k-medoids": "42.1/63.0 37.6/43.5 50.2/65.3 51.1/43.7 6.7/8.3 31.6/63.1",
    "Gaussian mixture": "53.9/75.5 40.6/48.3 59.8/75.5 68.8/72.4 9.7/13.6 43.5/75.9",
    "spectral": "37.6/66.8 24.8/35.8 57.8/75.7 26.0/10.2 7.7/10.0 8.9/26.7",
    "landmark spectral": "53.7/75.1 42.2/48.5 59.8/73.4 62.4/58.4 9.6/12.5 48.1/75.7",
    "FCM, m = 2": "19.3/44.5 24.4/30.4 23.9/41.3 37.8/29.7 7.5/9.9 10.4/42.2",
    "RSFKM": "53.9/75.8 39.2/46.1 65.8/76.1 67.4/61.7 9.6/12.6 51.8/76.1",
    "simREFCMFS": "57.9/77.4 46.2/53.6 68.6/76.4 67.6/61.4 9.9/12.8 52.6/76.5",
    "REFCMFS": "60.5/78.4 47.9/54.2 69.5/77.6 70.0/66.8 10.0/13.6 53.2/77.8",
}


def _models(c: int) -> list[Any]:
    return [
        KMeans(c, init="random", n_init=1),
        KMeans(c, n_init=1),
        Medoids(c),
        GaussianMixture(c, covariance_type="diag"),
        SpectralClustering(c, affinity="nearest_neighbors"),
        LandmarkSpectral(c),
        sm.FuzzyCMeans(c, m=2),
        sm.RSFKM(c),
        sm.REFCMFS(c, loss="squared"),
        sm.REFCMFS(c),
    ]


def _scores(model: Any, data: Labelled, seeds: int) -> NDArray[Any]:
    def trial(seed: int) -> list[float]:
        _, labels = fitted(model, data.X, seed)
        nmi = normalized_mutual_info_score(data.y, labels, average_method="max")
        return [100 * sm.metrics.clustering_accuracy(data.y, labels), 100 * nmi]

    return repeat(trial, seeds)


def _rows(name: str, data: Labelled) -> Iterator[list[str]]:
    def row(title: str, published: str, scores: NDArray[Any]) -> list[str]:
        paper = published.split()[SETS.index(name)].replace("/", " / ")
        return [title, paper, spread(scores[0], 1), spread(scores[1], 1)]

    for (title, published), model in zip(PUBLISHED.items(), _models(data.c), strict=True):
        seeds = 10 if title == "REFCMFS" else 3
        yield row(title, published, _scores(model, data, seeds))
        if isinstance(model, sm.REFCMFS | sm.RSFKM):
            scores = _scores(as_published(model), data, seeds)
            yield row(f"{title}, published plan", published, scores)
    grid = {
        (m, k): _scores(sm.REFCMFS(data.c, m=m, n_nonzero=k), data, 3)
        for m, k in product([1.1, 1.25, 1.5], [2, 3, 6])
    }
    m, k = max(grid, key=lambda point: grid[point][0].mean())
    yield row(f"REFCMFS, tuned on the labels: m = {m}, K = {k}", PUBLISHED["REFCMFS"], grid[m, k])


def run(public: PublicData) -> None:
    for name, data in public.each(*SETS).items():
        table(
            f"REFCMFS on {name}",
            ["method", "paper: ACC / NMI", "ACC", "NMI"],
            _rows(name, data),
        )
