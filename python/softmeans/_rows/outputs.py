"""Giving a matrix back in the kind of container that the user passed, or asked for."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
import sklearn

from .arrays import is_lazy
from .frames import is_dask_frame, is_frame, is_instance, with_gaps_filled


def like(X: Any, values: Any, filled: Any) -> Any:
    """The ``filled`` rows as the kind of table that ``X``, which has those ``values``, is."""
    if is_frame(X):
        return with_gaps_filled(X, values, filled)
    if is_instance(X, "xarray", "DataArray"):
        return X.copy(data=filled)
    if is_dask_frame(X):
        from .lazy.collections import as_frame

        return as_frame(filled, list(X.columns), X)
    return np.ma.array(filled) if np.ma.isMaskedArray(X) else filled


def transform_output(model: Any) -> str | None:
    """What ``set_output`` has asked for."""
    chosen: str | None = getattr(model, "_sklearn_output_config", {}).get("transform")
    return chosen


def keeping_lazy(transform: Any) -> Callable[..., Any]:
    """Keeps scikit-learn's wrapper for ``set_output`` from gathering a method's lazy result."""

    @wraps(transform)
    def method(model: Any, X: Any, *arguments: Any, **options: Any) -> Any:
        if not is_lazy(X):
            return transform(model, X, *arguments, **options)
        from .lazy.collections import as_frame

        found = transform.__wrapped__(model, X, *arguments, **options)
        wanted = transform_output(model) or sklearn.get_config()["transform_output"]
        is_due = wanted == "pandas" and not is_dask_frame(found)
        return as_frame(found, model.get_feature_names_out(), X) if is_due else found

    return method
