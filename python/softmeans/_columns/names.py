"""The names of a table's columns: checking them, and putting them into messages."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._read.matching import order_for, plain_label
from .._read.table import Table
from .._warning import warn

#: How many differing names a message lists, as in scikit-learn.
_MOST_LISTED = 5


def feature_names_of(table: Table) -> NDArray[Any] | None:
    """The column names if all are text, which is scikit-learn's rule."""
    columns = table.columns or []
    others = {type(label).__name__ for label in columns if not isinstance(label, str)}
    if others and any(isinstance(label, str) for label in columns):
        raise TypeError(
            f"the column names of X are partly text and partly {sorted(others)}; make them all "
            "text, as with X.columns = X.columns.astype(str)"
        )
    return np.array(list(map(str.__str__, columns)), object) if columns and not others else None


def other_labels_of(table: Table) -> list[Any] | None:
    """The labels of the columns, if they have some that are no feature names."""
    labels = table.column_labels
    if labels is None or feature_names_of(table) is not None:
        return None
    return list(map(plain_label, labels))


def check_order(table: Table, fitted: list[Any] | None) -> None:
    """Fails if the table has the labels of a fit's columns, of any type, in another order."""
    order = order_for(table, fitted, "X", "the fitted columns", axis=1)
    if fitted and order:
        moved = next(position for position, found in enumerate(order) if found != position)
        raise ValueError(
            f"X has the columns of the fit in another order, with {fitted[moved]!r} at position "
            f"{order[moved]} and not {moved}; put them into the order of the fit"
        )


def check_features(table: Table, method: str, fitted: NDArray[Any] | None, count: int) -> None:
    """Fails unless the table has the features of a fit.

    Programs filter and test for scikit-learn's words, so these messages keep to them.
    """
    given = feature_names_of(table)
    if given is None and fitted is not None:
        doubt = f"X does not have valid feature names, but {method} was fitted with feature names"
        warn(doubt, UserWarning)
    elif given is not None and fitted is None:
        doubt = f"X has feature names, but {method} was fitted without feature names"
        warn(doubt, UserWarning)
    elif given is not None and fitted is not None and list(given) != list(fitted):
        differences = _listed("unseen at fit time", set(given) - set(fitted))
        differences += _listed("seen at fit time, yet now missing", set(fitted) - set(given))
        raise ValueError(
            "The feature names should match those that were passed during fit.\n"
            + (differences or "Feature names must be in the same order as they were in fit.\n")
        )
    if table.shape[1] != count:
        raise ValueError(
            f"X has {table.shape[1]} features, but {method} is expecting {count} features as input."
        )


def _listed(title: str, names: set[str]) -> str:
    if not names:
        return ""
    shown = sorted(names)[:_MOST_LISTED]
    if len(names) > _MOST_LISTED:
        shown.append("...")
    return f"Feature names {title}:\n" + "".join(f"- {name}\n" for name in shown)


class Origin(NamedTuple):
    """The user's column that a feature comes from."""

    position: int
    label: Any


def with_column_name(columns: list[Any] | None, features: list[int], template: str) -> str:
    """One of the core's messages, which has ``{}`` where it mentions those columns."""

    def named(feature: int) -> str:
        if not columns:
            return str(feature)
        column = columns[feature]
        origin = column if isinstance(column, Origin) else Origin(feature, column)
        return f"{origin.position} ({origin.label!r})"

    return template.format(", ".join(dict.fromkeys(map(named, features))))


@contextmanager
def naming_columns(columns: list[Any] | None, where: str = "") -> Iterator[None]:
    """Adds the name of the column to the core's error about a value in it."""
    try:
        yield
    except ValueError as error:
        if hasattr(error, "about_column") and columns:
            raise ValueError(where + with_column_name(columns, *error.about_column)) from None
        raise
