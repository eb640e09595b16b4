"""NumPy's arrays, masked or mapped, and the objects that can hand it one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..numbers import plain_flags
from ..table import Table


def offers_array(X: Any) -> bool:
    """Whether NumPy can take it in one piece, without looking at its items."""
    protocols = ("__array__", "__array_interface__", "__array_struct__")
    if isinstance(X, int | float) or any(hasattr(X, each) for each in protocols):
        return True
    try:
        memoryview(X).release()
    except TypeError:
        return False
    return True


def read_array(X: Any, name: str) -> Table:
    # A variable in a netCDF file hands over a masked array, and `asarray` would drop the mask.
    array = np.asanyarray(X)
    if not np.ma.isMaskedArray(array):
        return Table(array if isinstance(array, np.memmap) else np.asarray(array))
    mask: Any = np.ma.getmask(array)
    is_masked = mask.dtype == bool and mask.any()
    return replace(
        read_array(np.ma.getdata(array), name),
        mask=plain_flags(np.asarray(mask)) if is_masked else None,
        restore=np.ma.array,
    )


def labelled(table: Table, X: Any) -> Table:
    """The table of an xarray's values, with its axes."""
    axes = {axis: X.indexes.get(axis) for axis in X.dims}
    return replace(table, axes=axes, restore=lambda filled: X.copy(data=filled))


def read_picture(X: Any, name: str) -> Table:
    """One of Pillow's. The values of one with a palette are only codes for its colours."""
    values = np.asarray(X.convert("RGB") if X.mode in ("P", "PA") else X)
    return Table(values, channel_axis=-1 if values.ndim == 3 else None)
