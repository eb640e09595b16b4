"""scikit-learn's ``set_output``, which must not gather a lazy result."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

import sklearn

from .._read.reading import is_lazy


def transform_output(model: Any) -> str | None:
    """What ``set_output`` has asked for."""
    chosen: str | None = getattr(model, "_sklearn_output_config", {}).get("transform")
    return chosen


def wants_pandas(model: Any) -> bool:
    return (transform_output(model) or sklearn.get_config()["transform_output"]) == "pandas"


def keeping_lazy(transform: Any) -> Callable[..., Any]:
    """Lets a Dask collection pass by scikit-learn's wrapper around the method."""

    @wraps(transform)
    def method(model: Any, X: Any, *arguments: Any, **options: Any) -> Any:
        chosen = transform.__wrapped__ if is_lazy(X) else transform
        return chosen(model, X, *arguments, **options)

    return method
