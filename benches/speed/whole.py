"""Whole default fits, beside scikit-learn's KMeans with its defaults."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import skfuzzy
from numpy.typing import NDArray
from sklearn.cluster import KMeans
from sklearn.datasets import load_sample_image
from sklearn.preprocessing import scale

import softmeans as sm

from ..common import table
from ..public import PublicData
from .timing import blobs, timed

SEEDS = range(3)


def sets(public: PublicData) -> Iterator[tuple[str, NDArray[Any], int]]:
    for name, data in public.each("usps", "coil20", "yaleb", "mfeat", "jasper").items():
        yield name, scale(data.X) if name == "mfeat" else data.X, data.c
    pixels = load_sample_image("china.jpg").reshape(-1, 3).astype(np.float64)
    for c in (64, 256):
        yield f"china.jpg, {c}", pixels, c
    for n, d, c, spread in [(30_000, 128, 100, 0.45), (50_000, 384, 200, 0.25)]:
        yield f"{n:,} x {d} blobs", blobs(n, d, c, spread)[0].astype(np.float32), c


def fits_in_turn(
    methods: list[Any], X: NDArray[Any], c: int
) -> tuple[NDArray[Any], list[list[Any]]]:
    """Each method's median seconds, and its fits. They take turns."""
    runs = [[timed(method(c, random_state=seed).fit, X) for method in methods] for seed in SEEDS]
    seconds = np.median([[run[0] for run in turn] for turn in runs], axis=0)
    return seconds, [[turn[k][1] for turn in runs] for k in range(len(methods))]


def whole_fits(public: PublicData) -> None:
    ratios = []

    def rows() -> Iterator[list[object]]:
        for name, X, c in sets(public):
            (peer, *own), (_, *fits) = fits_in_turn([KMeans, sm.FuzzyCMeans, sm.REFCMFS], X, c)
            ratios.append(np.array(own) / peer)
            for seconds, models in zip(own, fits, strict=True):
                objective = np.mean([model.objective_ for model in models])
                steps = max(model.n_iter_ for model in models)
                yield [
                    name,
                    f"{type(models[0]).__name__}, m = {models[0].m_:.4f}",
                    f"{seconds:.2f}",
                    f"{peer:.2f}",
                    f"{seconds / peer:.2f}",
                    steps if all(model.converged_ for model in models) else "not converged",
                    f"{objective:.6g}",
                ]
        for method, mean in zip(["FuzzyCMeans", "REFCMFS"], np.log(ratios).mean(0), strict=True):
            yield ["geometric mean", method, "", "", f"{np.exp(mean):.2f}", "", ""]

    header = ["data", "method", "seconds", "KMeans", "ratio", "most iterations", "objective"]
    table("Whole default fits", header, rows())


def sparse_fits(public: PublicData) -> None:
    def rows() -> Iterator[list[object]]:
        for name, data in public.each("mfeat", "jasper", "landsat").items():
            X = scale(data.X) if name == "mfeat" else data.X
            (peer, own), (_, fits) = fits_in_turn([KMeans, sm.SparseSubspaceKMeans], X, data.c)
            bounds = ", ".join(f"{model.s_:.1f}" for model in fits)
            objective = f"{np.mean([model.objective_ for model in fits]):.6g}"
            yield [name, f"{own:.2f}", f"{peer:.3f}", f"{own / peer:.1f}", bounds, objective]

    header = ["data", "seconds", "KMeans", "ratio", "s", "objective"]
    table('SparseSubspaceKMeans with s="auto"', header, rows())


def against_scikit_fuzzy(public: PublicData) -> None:
    """It gets our m, since with its customary 2 the centres merge on wide data."""

    def rows() -> Iterator[list[object]]:
        pixels = load_sample_image("china.jpg").reshape(-1, 3).astype(np.float64)
        found = {name: (data.X, data.c) for name, data in public.each("usps", "jasper").items()}
        for name, (X, c) in {**found, "china.jpg, 8": (pixels, 8)}.items():
            (own,), ([model, *_],) = fits_in_turn([sm.FuzzyCMeans], X, c)
            peer, result = timed(
                lambda X=X, c=c, m=model.m_: skfuzzy.cmeans(X.T, c, m, 0.005, 1000, seed=0)
            )
            change = f"{result[4][-1] / model.objective_ - 1:+.2%}"
            yield [name, f"{own:.2f}", f"{peer:.1f}", f"{peer / own:.0f}", change]

    header = ["data", "seconds", "scikit-fuzzy", "times as long", "its objective against ours"]
    table("Whole fits against scikit-fuzzy", header, rows())
