"""The names of a table's columns: checking them, and putting them into messages."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.validation import validate_data

from .frames import columns_of, is_dask_frame, is_pandas


def feature_names_of(X: Any) -> NDArray[Any] | None:
    """A frame's column names if all are text, which is scikit-learn's rule."""
    columns = columns_of(X) or []
    others = {type(label).__name__ for label in columns if not isinstance(label, str)}
    if others and any(isinstance(label, str) for label in columns):
        raise TypeError(
            f"the column names of X are partly text and partly {sorted(others)}; make them all "
            "text, as with X.columns = X.columns.astype(str)"
        )
    return np.array(columns, dtype=object) if columns and not others else None


def check_features(model: Any, X: Any, values: Any) -> None:
    """Fails unless ``X``, whose values those are, has the features that the model was fitted to."""
    if is_dask_frame(X):
        X = X._meta
    fitted, given = model.result_.feature_names, feature_names_of(X)
    is_unique = given is not None and len(set(given)) == len(given)
    if fitted is None or given is None or (is_pandas(X) and is_unique):
        validate_data(model, X if is_unique else values, reset=False, skip_check_array=True)
    elif list(given) != list(fitted):
        # Which other frames scikit-learn recognises depends on its release.
        raise ValueError(
            f"The feature names should match those of the fit, {list(fitted)}, got {list(given)}"
        )


def with_column_name(columns: list[Any] | None, column: int, template: str) -> str:
    """One of the core's messages, which has ``{}`` where it mentions the column."""
    return template.format(f"{column} ({columns[column]!r})" if columns else column)


@contextmanager
def naming_columns(X: Any) -> Iterator[None]:
    """Adds a frame's name for the column to the core's error about a value in it."""
    try:
        yield
    except ValueError as error:
        if hasattr(error, "about_column") and (columns := columns_of(X)):
            raise ValueError(with_column_name(columns, *error.about_column)) from None
        raise
