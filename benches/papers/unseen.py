"""The defaults on data that are not the papers'."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import minmax_scale, scale
from tests.shapes import unequal_blobs, with_uniform_noise

import softmeans as sm

from ..common import table
from ..public import PublicData

SIZES = [2, 5, 20, 100]


def _unequal() -> Iterator[list[object]]:
    draws = {d: [unequal_blobs(d, seed)[0] for seed in range(20)] for d in SIZES}
    for title, model in {
        "SAPCM from 12": sm.SAPCM(12),
        "APCM from 12": sm.APCM(12),
        "SequentialPCM": sm.SequentialPCM(),
    }.items():
        model.set_params(random_state=0)
        right = (sum(model.fit(X).n_clusters_ == 5 for X in draws[d]) for d in SIZES)
        yield [f"{title}: draws with 5", *right]

    def flagged(X: Any, seed: int, axis: int | None) -> list[float]:
        noisy, model = with_uniform_noise(X, seed, axis), sm.SAPCM(12, random_state=0)
        above = model.fit(noisy).outlier_scores(noisy) > 3
        return [model.n_clusters_ == 5, above[: len(X)].mean(), above[len(X) :].mean()]

    for axis, where in [(None, "the range of all values"), (0, "each column's range")]:
        found = [[flagged(X, seed, axis) for seed, X in enumerate(draws[d])] for d in SIZES]
        right, clean, noise = np.mean(found, axis=1).T
        yield [f"SAPCM, 10 % noise over {where}: draws with 5", *(f"{20 * r:.0f}" for r in right)]
        yield ["its clean rows that score above 3", *(f"{share:.2%}" for share in clean)]
        yield ["its noise that scores above 3", *(f"{share:.1%}" for share in noise)]


def _genes(public: PublicData) -> Iterator[list[object]]:
    for name, data in public.each("leukemia38", "srbct", "lymphoma", "glioma").items():
        X, cells = scale(np.log(data.X) if name == "srbct" else data.X), []
        for seed in range(5):
            model = sm.SparseKMeans(data.c, random_state=seed)
            for s in ("auto", np.sqrt(X.shape[1])):
                model.set_params(s=s).fit(X)
                cells.append(
                    [model.relevant_features_.mean(), adjusted_rand_score(data.y, model.labels_)]
                )
        auto, dense = np.reshape(cells, (5, 2, 2)).transpose(1, 2, 0)
        yield [
            name,
            f"{X.shape[1]:,}",
            f"{auto[0].mean():.1%} ({auto[0].max():.1%})",
            f"{auto[1].mean():.2f}",
            f"{dense[1].mean():.2f}",
            f"{np.abs(auto[1] - dense[1]).max():.3f}",
        ]


def _admm(public: PublicData) -> Iterator[list[object]]:
    for name, data in public.each("iris", "wine", "seeds", "wdbc", "drybean").items():
        X = minmax_scale(data.X, (-1, 1))
        admm, gk = (
            method(data.c, random_state=0).fit(X)
            for method in (sm.FuzzyCMeansADMM, sm.GustafsonKessel)
        )
        excess = f"{admm.objective_ / gk.objective_ - 1:.3%}"
        yield [name, admm.n_iter_, "yes" if admm.converged_ else "no", excess]


def run(public: PublicData) -> None:
    table("Five unequal blobs, 20 draws", ["", *(f"d = {d}" for d in SIZES)], _unequal())
    header = ["data", "genes", "kept (most)", "ARI", "dense ARI", "largest difference"]
    table("SparseKMeans on z-scored genes, 5 seeds", header, _genes(public))
    header = ["data", "iterations", "converged", "objective above Gustafson-Kessel's"]
    table("ADMM with its defaults, features scaled to [-1, 1]", header, _admm(public))
