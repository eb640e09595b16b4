"""From a table that has been read to the rows and the parameters that the core takes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._columns.encoding import Encoding
from .._read.inputs import read_doubles, read_table
from .._read.matching import matched
from .._read.table import Table


def encoded(table: Table, encoding: Encoding | None, missing: str) -> Table:
    if encoding is None:
        return table
    if table.partitions:
        from .._columns import lazy as categories

        return categories.encoded(table, encoding, missing == "ignore")
    return encoding.encode(table, missing == "ignore")


def first_centers(init: Any, columns: Any, encoding: Encoding | None) -> NDArray[np.float64]:
    """``init`` in the user's columns, or with categories also as ``cluster_centers_`` has them."""
    table = read_table(init, "init")
    if encoding is None:
        return read_doubles(table, "init", columns=columns)
    is_raw = table.shape[1] == len(encoding.levels)
    if is_raw and (table.levels or table.shape[1] != encoding.n_features):
        table = encoding.encode(matched(table, encoding.names, "init", "X", axis=1), False, "init")
    return read_doubles(replace(table, columns=None), "init")


def scaling(scale: Any, encoding: Encoding | None) -> dict[str, Any]:
    """The core's parameters for it."""
    if not (isinstance(scale, bool | np.bool_) or (isinstance(scale, str) and scale == "auto")):
        raise ValueError(f'scale must be True, False or "auto", got {scale!r}')
    return {
        "scale": encoding is not None if isinstance(scale, str) else bool(scale),
        "fixed_factors": encoding.factors() if encoding else [],
    }
