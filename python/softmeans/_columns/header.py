"""Frames whose file was read with the wrong line for a header, or the wrong separator."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from .._read.table import Table

#: What pandas and Polars call a column whose name is blank.
_NAMELESS = re.compile(r"|Unnamed: \d+|_duplicated_\d+")
#: In fewer rows, one whose values occur in no other is no sign of a header.
_LEAST_ROWS = 10


def refuse_unsplit(table: Table) -> None:
    label, *others = table.columns or [""]
    separator = re.search(r"[;\t|]", str(label))
    if others or not separator:
        return
    # With decimal commas, all but the last piece of each line ends up in the index.
    if table.levels or any(separator[0] in str(part) for part in _first_label(table)):
        raise ValueError(
            f"X has one column, called {label!r}, so its file was not split into columns; read "
            f"it with sep={separator[0]!r}, and if its numbers have commas, decimal=','"
        )


def refuse_title(table: Table) -> None:
    """Below a title, the header counts as a row, and so every column is text."""
    if table.partitions or table.shape[0] < _LEAST_ROWS:
        return
    is_all_text = len(table.levels) >= table.shape[1]
    if not is_all_text or not _is_named_as_by_a_title(table):
        return
    codes = table.filled()
    first = codes[np.isfinite(codes).all(axis=1).argmax()]
    is_like_no_other = ((codes == first).sum(axis=0) == 1).all()
    if is_like_no_other:
        header = [table.levels[position].values[int(code)] for position, code in enumerate(first)]
        raise ValueError(
            f"the columns of X are called {table.columns!r}, but its first full row, {header!r}, "
            "looks like a header, so a title may stand above it: read the file with skiprows. If "
            "it is a row like the others, name the columns in categorical_features"
        )


def _is_named_as_by_a_title(table: Table) -> bool:
    # A spreadsheet pads the title with commas.
    if any(_NAMELESS.fullmatch(str(name)) for name in (table.columns or [])[1:]):
        return True
    # If not, pandas takes the first columns for an index, which has no name.
    label = _first_label(table)
    is_text = bool(label) and all(isinstance(part, str) for part in label)
    return is_text and not any(getattr(table.index, "names", ()))


def _first_label(table: Table) -> list[Any]:
    """The parts of the first row's entry in the index."""
    return [] if table.index is None else np.array(list(table.index[:1]), object).ravel().tolist()
