"""Many rows and many clusters, beside faiss; and fewer rows than features, beside KMeans."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import faiss
import numpy as np
from numpy.typing import NDArray
from sklearn.cluster import KMeans
from sklearn.datasets import load_sample_image
from sklearn.feature_extraction.image import extract_patches_2d

import softmeans as sm

from ..common import table
from ..public import PublicData
from .timing import THREADS, timed
from .whole import fits_in_turn

ROWS = 200_000


@dataclass
class Faiss:
    """Its k-means with its defaults, and then the labels of all rows."""

    c: int
    random_state: int

    def fit(self, X: NDArray[Any]) -> "Faiss":
        faiss.omp_set_num_threads(THREADS)
        model = faiss.Kmeans(X.shape[1], self.c, seed=self.random_state)
        model.train(X)
        self.cluster_centers_ = model.centroids
        self.labels_ = model.assign(X)[1]
        return self


def patches() -> NDArray[np.float32]:
    photograph = load_sample_image("china.jpg")
    found = extract_patches_2d(photograph, (6, 6), max_patches=ROWS, random_state=0)
    return np.asarray(found, np.float32).reshape(ROWS, -1)


def embeddings(groups: int) -> NDArray[np.float32]:
    rng = np.random.default_rng(0)
    rows = 0.7 * rng.normal(size=(groups, 256))[rng.integers(groups, size=ROWS)]
    rows += rng.normal(size=rows.shape)
    return np.asarray(rows * np.arange(1, 257) ** -0.6, np.float32)


def hard_inertia(model: Any, X: NDArray[Any]) -> float:
    """The sum of squared distances to the nearest centre."""
    return float(np.square(X - model.cluster_centers_[model.labels_]).sum(dtype=np.float64))


def sets(public: PublicData) -> Iterator[tuple[str, NDArray[Any], int]]:
    for c in (32, 256):
        yield f"patches, {c}", patches(), c
    yield "embeddings, 100", embeddings(100), 100
    for name, data in public.each("usps").items():
        yield f"{name}, 200", data.X.astype(np.float32), 200


def against_faiss(public: PublicData) -> None:
    ratios = []

    def rows() -> Iterator[list[object]]:
        for name, X, c in sets(public):
            (peer, *own), (peers, *fits) = fits_in_turn([Faiss, sm.FuzzyCMeans, sm.REFCMFS], X, c)
            ratios.append(np.array(own) / peer)
            kmeans = timed(KMeans(c, random_state=0).fit, X)[0]
            peers_inertia = np.mean([hard_inertia(fit, X) for fit in peers])
            for seconds, [model, *_] in zip(own, fits, strict=True):
                exact = type(model)(c, tol=1e-4, random_state=0).fit(X)
                yield [
                    name,
                    f"{type(model).__name__}, m = {model.m_:.2f}",
                    f"{seconds:.2f}",
                    f"{seconds / peer:.1f}",
                    f"{seconds / kmeans:.2f}",
                    f"{model.n_iter_} of {exact.n_iter_}",
                    f"{model.objective_ / exact.objective_ - 1:+.2%}",
                    f"{hard_inertia(model, X) / peers_inertia:.3f}",
                    ", ".join(model.result_.warning_kinds),
                ]
        for method, mean in zip(["FuzzyCMeans", "REFCMFS"], np.log(ratios).mean(0), strict=True):
            yield ["geometric mean", method, "", f"{np.exp(mean):.1f}", "", "", "", "", ""]

    header = ["data, c", "method", "seconds", "times faiss", "times KMeans", "iterations"]
    more = ["objective over that at tol = 1e-4", "hard inertia over faiss's", "warnings"]
    table("Large fits", [*header, *more], rows())


def few_rows(public: PublicData) -> None:
    def rows() -> Iterator[list[object]]:
        for name, data in public.each("orl", "yale", "lymphoma").items():
            methods = [KMeans, sm.FuzzyCMeans, sm.REFCMFS, partial(sm.FuzzyCMeans, m=1.001)]
            (peer, *own, _), (peers, *_, hard) = fits_in_turn(methods, data.X, data.c)
            inertia = np.mean([hard_inertia(fit, data.X) for fit in hard])
            excess = inertia / np.mean([fit.inertia_ for fit in peers])
            yield [
                name,
                f"{1e3 * peer:.0f}",
                *(f"{each / peer:.2f}" for each in own),
                f"{excess:.3f}",
            ]

    header = ["data", "KMeans, ms", "FuzzyCMeans, times that", "REFCMFS, times that"]
    table("Fewer rows than features", [*header, "the start's inertia over KMeans'"], rows())
