"""``column_weights``, as a number for each of the user's columns."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np

from .._read.reading import read


def plain_weights(given: Any) -> dict[Any, Any] | list[Any]:
    """From any container: a dict if they have labels, and else a list."""
    if isinstance(given, Mapping):
        return dict(given)
    expected = "column_weights must be a number for each column, or a mapping from their names"
    try:
        table = read(given, "column_weights")
    except (TypeError, ValueError) as error:
        raise TypeError(f"{expected}, got {given!r}") from error
    if len(table.shape) != 1 or table.is_sparse:
        raise ValueError(f"{expected}, got {given!r}")
    weights: list[Any] = np.where(table.gaps, np.array(None), table.values).tolist()
    labels = None if table.row_labels is None else list(table.row_labels)
    # Counting from 0 is what pandas does when it is given no labels.
    if labels is None or labels == list(range(len(labels))):
        return weights
    by_label = dict(zip(labels, weights, strict=True))
    if len(by_label) < len(labels):
        repeated = next(label for label in labels if labels.count(label) > 1)
        raise ValueError(f"column_weights has more than one weight for the column {repeated!r}")
    return by_label


def column_weights_of(given: Any, labels: Sequence[Any]) -> list[float]:
    """One for each of the ``labels``, which are the positions if the columns have no names."""
    weights = plain_weights(given)
    if isinstance(weights, dict):
        weights = _in_order(weights, labels)
    if len(weights) != len(labels):
        surplus = len(weights) > len(labels)
        which = f"the last is {labels[-1]!r}" if surplus else f"{labels[len(weights)]!r} has none"
        raise ValueError(
            f"column_weights has {len(weights)} weights, but X has {len(labels)} columns, of which "
            f"{which}; give one for each column, or a mapping from some of their names"
        )
    wrong = [
        f"{weight!r} for the column {label!r}"
        for label, weight in zip(labels, weights, strict=True)
        if not _is_weight(weight)
    ]
    if wrong:
        raise ValueError(
            f"column_weights must be positive and finite, got {', and '.join(wrong)}. To leave a "
            "column out, drop it from X"
        )
    return list(map(float, weights))


def places_of(named: Iterable[Any], labels: Sequence[Any], parameter: str) -> dict[Any, list[int]]:
    """The positions among the ``labels`` of each column that a parameter has ``named``."""
    positions = defaultdict(list)
    for position, label in enumerate(labels):
        positions[label].append(position)
    # A model keeps labels such as dates as text, so either side may have them so.
    as_text = {str(label): own for label, own in positions.items()}
    places = {label: positions.get(label) or as_text.get(str(label), []) for label in named}
    if unknown := [label for label, own in places.items() if not own]:
        raise ValueError(
            f"{parameter} names {some_of(unknown)}, but X has no such column; its columns are "
            f"{some_of(labels)}"
        )
    return places


def _in_order(by_label: dict[Any, Any], labels: Sequence[Any]) -> list[Any]:
    weights = [1.0] * len(labels)
    for label, places in places_of(by_label, labels, "column_weights").items():
        for position in places:
            weights[position] = by_label[label]
    return weights


def some_of(labels: Sequence[Any], most: int = 20) -> str:
    return repr(list(labels[:most])) + (" and more" if len(labels) > most else "")


def _is_weight(value: Any) -> bool:
    try:
        return isinstance(value, Number) and 0 < float(value) < math.inf  # type: ignore[arg-type]
    except (TypeError, OverflowError):
        return False
