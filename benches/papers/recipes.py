"""The manual's recipes, beside what one might do without them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.metrics import adjusted_rand_score

import softmeans as sm

from ..common import table
from ..public import PublicData, cell_components
from .trials import fitted, repeat, spread

COSINE = sm.FuzzyCMeans(metric="cosine")
DIRECTIONS = {
    "as they are": (sm.FuzzyCMeans(), np.asarray),
    "the cosine": (COSINE, np.asarray),
    "SpectralCMeans, the cosine": (sm.SpectralCMeans(metric="cosine"), np.asarray),
}
WAYS: dict[str, dict[str, tuple[Any, Any]]] = {
    "cell_lines": {
        "raw counts": (sm.FuzzyCMeans(), np.asarray),
        "raw counts, the cosine": (COSINE, np.asarray),
        "components of the logarithms": (sm.FuzzyCMeans(), cell_components),
    },
    "office": DIRECTIONS,
}


def _rows(public: PublicData) -> Iterator[list[str]]:
    for name, (X, y, c) in public.each(*WAYS).items():
        for way, (model, prepare) in WAYS[name].items():
            rows, model = prepare(X), model.set_params(n_clusters=c)

            def trial(seed: int, model: Any = model, rows: Any = rows, y: Any = y) -> list[float]:
                return [adjusted_rand_score(y, fitted(model, rows, seed)[1])]

            kinds = fitted(model, rows, 0)[0].result_.warning_kinds
            yield [name, way, spread(repeat(trial, 5)[0]), ", ".join(kinds)]


def run(public: PublicData) -> None:
    table("ARI by preparation, 5 seeds", ["data", "how", "ARI", "warnings"], _rows(public))
