"""PFSCM, tables 2 to 4."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import softmeans as sm

from ..common import table
from .trials import as_published, fitted, repeat, spread

SIZES = [5, 7, 9, 11, 13]
_DEFAULTS = "PFSCM, defaults"
#: delta / theta / phi for each size.
PUBLISHED = {
    "WLFC": "0.58/52/1.83 0.72/53/1.93 0.86/48/2.20 0.99/48/2.06 1.12/58/2.99",
    "Keller-Klawonn": "1.18/51/1.59 1.49/51/1.74 1.98/46/2.14 2.02/50/1.97 1.77/56/2.99",
    "Gustafson-Kessel": "0.59/29/11.7 0.75/17/13.8 3.36/12/15.2 9.78/3/- 19.4/1/-",
    "PFSCM": "0.60/63/1.32 0.73/68/1.73 0.84/74/2.37 0.98/78/1.93 1.11/85/3.12",
}


def _trial(model: Any, d: int, seed: int, by_cut: bool) -> list[float]:
    data = sm.datasets.make_pfscm_experiment(d, random_state=seed)
    found, _ = fitted(model, data.X, seed)
    gaps = cdist(data.centers, found.cluster_centers_)
    true, match = linear_sum_assignment(gaps)
    if isinstance(found, sm.GustafsonKessel):
        weights = np.einsum("jpp->jp", np.linalg.inv(found.covariances_))
        weights = weights / weights.sum(axis=1, keepdims=True)
    else:
        weights = found.feature_weights_
    relevant = (weights > 1 / (2 * d) if by_cut else found.relevant_features_)[match]
    exact = (relevant == data.relevant_features).all(axis=1)
    ratios = [
        w.max() / w[own].min()
        for w, own in zip(weights[match][exact], relevant[exact], strict=True)
    ]
    return [gaps[true, match].sum(), 100 * exact.mean(), np.mean(ratios or np.nan)]


def _ideal(d: int, seed: int) -> list[float]:
    data = sm.datasets.make_pfscm_experiment(d, random_state=seed)
    return [np.linalg.norm(data.X.reshape(4, -1, d).mean(axis=1) - data.centers, axis=1).sum()]


def _rows() -> Iterator[list[object]]:
    models = {
        "WLFC": sm.WLFC(4),
        "WLFC, published plan": as_published(sm.WLFC(4, ridge=0)),
        "Keller-Klawonn": sm.KellerKlawonn(4, m=2),
        "Gustafson-Kessel": sm.GustafsonKessel(4),
        "PFSCM, the paper's parameters": sm.PFSCM(4, m=2, gamma=1000, ridge=0),
        "PFSCM, published plan": as_published(sm.PFSCM(4, gamma=1000, ridge=0)),
        _DEFAULTS: sm.PFSCM(4),
    }
    for k, d in enumerate(SIZES):
        for title, model in models.items():
            published = title != _DEFAULTS
            delta, theta, phi = repeat(
                lambda seed, model=model, d=d, cut=published: _trial(model, d, seed, cut), 100
            )
            figures = PUBLISHED[title.split(",")[0]].split()[k]
            paper = figures.replace("/", " / ") if published else ""
            yield [
                d,
                title,
                paper,
                spread(delta),
                f"{theta.mean():.0f}",
                spread(phi, 1),
            ]
        yield [
            d,
            "the true classes' means",
            "",
            spread(repeat(lambda seed, d=d: _ideal(d, seed), 100)[0]),
            "",
            "",
        ]


def run() -> None:
    table(
        "PFSCM, 100 draws",
        ["d", "method", "paper: delta / theta / phi", "delta", "theta, %", "phi"],
        _rows(),
    )
