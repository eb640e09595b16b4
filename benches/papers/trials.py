"""Repeating an experiment over seeds."""

from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone


def fitted(model: Any, X: NDArray[Any], seed: int) -> tuple[Any, NDArray[Any], float]:
    """A fitted copy, its labels, and the seconds that it took."""
    model = clone(model).set_params(random_state=seed)
    began = perf_counter()
    labels = model.fit_predict(X)
    return model, labels, perf_counter() - began


def repeat(trial: Callable[[int], Sequence[float]], seeds: int) -> NDArray[np.float64]:
    """One row for each of the trial's figures, and one column for each seed."""
    return np.array([trial(seed) for seed in range(seeds)], dtype=float).T


def spread(values: NDArray[Any], digits: int = 2) -> str:
    values = values[~np.isnan(values)]
    return f"{values.mean():.{digits}f} ± {values.std():.{digits}f}" if len(values) else "-"


def duration(seconds: NDArray[Any]) -> str:
    mean = float(np.mean(seconds))
    return (
        f"{mean:.1f} s"
        if mean >= 1
        else f"{1e3 * mean:.0f} ms"
        if mean >= 0.01
        else f"{1e3 * mean:.1f} ms"
    )
