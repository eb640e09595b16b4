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


@dataclass
class Faiss:
    """Its k-means with its defaults, and then the labels of all rows."""

    c: int
    random_state: int

    def fit(self, X: NDArray[Any]) -> "Faiss":
        faiss.omp_set_num_threads(THREADS)
        model = faiss.Kmeans(X.shape[1], self.c, seed=self.random_state)
        model.train(X)
        self.inertia = float(model.assign(X)[0].sum(dtype=np.float64))
        return self


def sets(public: PublicData) -> Iterator[tuple[str, NDArray[Any], int]]:
    n, rng = 200_000, np.random.default_rng(0)
    patches = extract_patches_2d(
        load_sample_image("china.jpg"), (6, 6), max_patches=n, random_state=0
    )
    for c in (32, 256):
        yield f"patches, {c}", patches.reshape(n, -1).astype(np.float32), c
    rows = 0.7 * rng.normal(size=(100, 256))[rng.integers(100, size=n)] + rng.normal(size=(n, 256))
    yield "embeddings, 100", (rows * np.arange(1, 257) ** -0.6).astype(np.float32), 100
    for name, data in public.each("usps").items():
        yield f"{name}, 200", data.X.astype(np.float32), 200


def against_faiss(public: PublicData) -> None:
    ratios = []

    def rows() -> Iterator[list[object]]:
        for name, X, c in sets(public):
            (peer, *own), (peers, *fits) = fits_in_turn([Faiss, sm.FuzzyCMeans, sm.REFCMFS], X, c)
            ratios.append(np.array(own) / peer)
            kmeans = timed(KMeans(c, random_state=0).fit, X)[0]
            hard = sm.FuzzyCMeans(c, m=1.05, random_state=0).fit(X).transform(X).min(axis=1)
            inertia = np.square(hard, dtype=np.float64).sum() / np.mean([p.inertia for p in peers])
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
                    f"{inertia:.3f}" if type(model) is sm.FuzzyCMeans else "",
                    ", ".join(model.result_.warning_kinds),
                ]
        for method, mean in zip(["FuzzyCMeans", "REFCMFS"], np.log(ratios).mean(0), strict=True):
            yield ["geometric mean", method, "", f"{np.exp(mean):.1f}", "", "", "", "", ""]

    header = ["data, c", "method", "seconds", "times faiss", "times KMeans", "iterations"]
    more = ["objective over that at tol = 1e-4", "hard inertia over faiss's, m = 1.05", "warnings"]
    table("Large fits", [*header, *more], rows())


def few_rows(public: PublicData) -> None:
    def rows() -> Iterator[list[object]]:
        for name, data in public.each("orl", "yale", "lymphoma").items():
            methods = [KMeans, sm.FuzzyCMeans, sm.REFCMFS, partial(sm.FuzzyCMeans, m=1.001)]
            (peer, *own, _), (peers, *_, hard) = fits_in_turn(methods, data.X, data.c)
            inertia = np.mean([(fit.transform(data.X).min(axis=1) ** 2).sum() for fit in hard])
            excess = inertia / np.mean([fit.inertia_ for fit in peers])
            yield [
                name,
                f"{1e3 * peer:.0f}",
                *(f"{each / peer:.2f}" for each in own),
                f"{excess:.3f}",
            ]

    header = ["data", "KMeans, ms", "FuzzyCMeans, times that", "REFCMFS, times that"]
    table("Fewer rows than features", [*header, "the start's inertia over KMeans'"], rows())
