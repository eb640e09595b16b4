"""Lists and other sequences: of values, or of any containers, such as rows or an image's bands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..matching import matched
from ..numbers import nulls_among
from ..table import Table

#: Deeper than any table or image is nested. It ends the search in a list that holds itself.
_MOST_DEPTH = 8


def is_nested(X: Any) -> bool:
    return isinstance(X, Sequence) and not isinstance(X, str | bytes | memoryview)


def read_nested(X: Any, name: str, read_item: Callable[[Any], Table]) -> Table:
    # Plain lists are only checked, a depth at a time, and are then NumPy's to convert.
    items = X
    kinds = set(map(type, items))
    for _ in range(_MOST_DEPTH):
        if not _are_plain_lists(kinds):
            break
        items = list(chain.from_iterable(items))
        kinds = set(map(type, items))
    if _are_plain_lists(kinds):
        raise ValueError(f"{name} is a list that is nested too deeply to be a table or an image")
    try:
        if kinds == {np.ndarray} or all(map(_is_value, kinds)):
            return _from_values(X, kinds)
        parts = [Table(np.array(item)) if _is_value(type(item)) else read_item(item) for item in X]
        return _stacked(parts, name)
    except ValueError as error:
        if "shape" not in str(error):
            raise
        raise ValueError(f"{name} must have rows of equal length: {error}") from error


def _are_plain_lists(kinds: set[type]) -> bool:
    return bool(kinds) and kinds <= {list, tuple}


def _is_value(kind: type) -> bool:
    """Whether it is one entry, and no container."""
    if issubclass(kind, str | bytes | np.generic | type(np.ma.masked)):
        return True
    return not any(hasattr(kind, method) for method in ("__len__", "__getitem__", "tobytes"))


def _from_values(X: Any, kinds: set[type]) -> Table:
    # One text among them would turn all the others into text.
    if not any(issubclass(kind, str | bytes | type(np.ma.masked)) for kind in kinds):
        return Table(np.asarray(X))
    values = np.asarray(X, dtype=object)
    if type(np.ma.masked) not in kinds:
        return Table(values)
    return Table(values, nulls_among(values.ravel()).reshape(values.shape))


def _stacked(parts: list[Table], name: str) -> Table:
    """Rows that have labels, as pandas' series do, are put into the order of the first."""
    labels = parts[0].row_labels
    parts = [matched(part, labels, f"row {i} of {name}", "row 0") for i, part in enumerate(parts)]
    values = np.stack([part.values for part in parts])
    is_named = labels is not None and all(labels.equals(part.row_labels) for part in parts)
    columns = list(labels) if is_named and values.ndim == 2 else None
    is_masked = any(part.mask is not None for part in parts)
    mask = np.stack([part.gaps for part in parts]) if is_masked else None
    return Table(values, mask, columns)
