"""SAPCM, tables 1 and 2 and experiment 3."""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from sklearn.metrics import rand_score

import softmeans as sm

from ..common import table
from .trials import as_published, fitted, repeat, spread


def _row(experiment: int, title: str, model: Any, published: str) -> list[object]:
    def trial(seed: int) -> list[float]:
        data = sm.datasets.make_sapcm_experiment(experiment, random_state=seed)
        found, labels = fitted(model, data.X, seed)
        centers = found.cluster_centers_
        error = cdist(centers, data.centers).min(axis=1).mean() if len(centers) == 3 else np.nan
        return [
            len(centers) == 3,
            rand_score(data.y[data.y >= 0], labels[data.y >= 0]),
            error,
        ]

    three, rand, error = repeat(trial, 20)
    return [
        experiment,
        title,
        published,
        int(three.sum()),
        spread(rand, 3),
        spread(error, 3),
    ]


def run() -> None:
    cases: list[tuple[int, str, Any, str]] = [
        (1, "k-means, 3", KMeans(3), "Rand 0.947"),
        (1, "k-means, 5", KMeans(5), "Rand 0.857"),
        (1, "FCM, 3", sm.FuzzyCMeans(3), "Rand 0.946"),
        (1, "FCM, 5", sm.FuzzyCMeans(5), "Rand 0.838"),
        (1, "PCM, 3", sm.PossibilisticCMeans(3), "Rand 0.333"),
        (1, "PCM, published plan, 3", as_published(sm.PossibilisticCMeans(3)), "Rand 0.333"),
        (1, "PCM, 8", sm.PossibilisticCMeans(8), "Rand 0.764"),
        (1, "sequential, lambda = 10, q = 2", sm.SequentialPCM(radius=5**0.5, q=2), "Rand 0.772"),
    ]
    for experiment, penalty, plain, sparse in [
        (1, 0.05, "Rand 0.946", "Rand 0.946"),
        (2, 0.1, "error 0.226", "error 0.147"),
        (3, 0.3, "2 clusters", "3 clusters"),
    ]:
        cases += [
            (experiment, "APCM, published plan, 5", as_published(sm.APCM(5)), plain),
            (
                experiment,
                f"SAPCM, published plan, lambda = {penalty}, 5",
                as_published(sm.SAPCM(5, penalty=penalty)),
                sparse,
            ),
            *((experiment, f"SAPCM, defaults, {c}", sm.SAPCM(c), "") for c in (5, 10)),
        ]
    header = [
        "experiment",
        "method, first clusters",
        "paper",
        "draws that end with 3",
        "Rand",
        "centre error in those",
    ]
    table("SAPCM, 20 draws", header, (_row(*case) for case in cases))
