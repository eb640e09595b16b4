"""Repeating an experiment over seeds."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone


def fitted(model: Any, X: NDArray[Any], seed: int) -> tuple[Any, NDArray[Any]]:
    """A fitted copy, and its labels."""
    model = clone(model).set_params(random_state=seed)
    return model, model.fit_predict(X)


def as_published(model: Any) -> Any:
    """A copy with nothing around its paper's method."""
    return clone(model).set_params(plan="published")


def repeat(trial: Callable[[int], Sequence[float]], seeds: int) -> NDArray[np.float64]:
    """One row for each of the trial's figures, and one column for each seed."""
    return np.array([trial(seed) for seed in range(seeds)], dtype=float).T


def spread(values: NDArray[Any], digits: int = 2) -> str:
    values = values[~np.isnan(values)]
    return f"{values.mean():.{digits}f} ± {values.std():.{digits}f}" if len(values) else "-"
