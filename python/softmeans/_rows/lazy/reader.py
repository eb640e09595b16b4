"""The reader for Dask's arrays, frames and series."""

from __future__ import annotations

from functools import partial
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import NDArray

from ..numbers import readable, readable_dtype
from ..readers.frames import read_pandas
from ..table import Table, is_instance
from .chunks import new_name, with_known_chunks
from .partitions import Partitions


def read_lazy(X: Any, name: str) -> Table:
    """The number of rows in each chunk may be unknown."""
    if dask.config.get("array.query-planning", False) or (
        isinstance(X, da.Array) and hasattr(X, "expr")
    ):
        raise TypeError(
            f"{name} cannot be read with Dask's query planning for arrays; set the option "
            "array.query-planning to False before dask.array is first imported"
        )
    if is_instance(X, "dask.dataframe", "DataFrame"):
        return _read_frame(X, name)
    if is_instance(X, "dask.dataframe", "Series"):
        return Table(_read_frame(X.to_frame(), name).values[:, 0], partitions=Partitions(X))
    if not isinstance(X, da.Array):
        raise TypeError(
            f"{name} must be a Dask array or frame, or a DataArray, got a {type(X).__name__}"
        )
    readable_dtype(X.dtype, name)
    values = with_known_chunks(X, None) if np.isnan(sum(X.shape[1:])) else X
    return Table(values, partitions=Partitions(X))


def _read_frame(X: Any, name: str) -> Table:
    # The empty example fails now for a column whose type is not numeric.
    columns = list(X.columns)
    dtype = partition_values(X._meta, columns, name).dtype
    parts, own = X.to_delayed(), new_name("values")
    convert = partial(partition_values, columns=columns, name=name, dtype=dtype)
    layer: dict[Any, Any] = {(own, k, 0): (convert, part.key) for k, part in enumerate(parts)}
    # All partitions come with the one graph.
    graph = HighLevelGraph.from_collections(own, layer, parts[:1])
    values = da.Array(graph, own, ((np.nan,) * len(parts), (len(columns),)), dtype)
    return Table(values, columns=columns, partitions=Partitions(X))


def partition_values(
    partition: Any, columns: list[Any], name: str, dtype: np.dtype[Any] | None = None
) -> NDArray[Any]:
    """A partition's numbers. Dask does not hold it to the order or the types of the columns."""
    if list(partition.columns) != columns:
        if odd := set(partition.columns) ^ set(columns):
            raise ValueError(
                f"only some partitions of {name} have the columns {sorted(odd, key=str)}; select "
                "the columns that all of them have"
            )
        partition = partition[columns]
    texts = [
        p for p, own in enumerate(partition.dtypes) if is_instance(own, "pandas", "StringDtype")
    ]
    partition = partition.copy(deep=False) if texts else partition
    for p in texts:
        partition.isetitem(p, _parsed(partition.iloc[:, p]))
    values = readable(read_pandas(partition, name).values)
    # Integers may have become floats, to hold a NaN.
    return values.astype(dtype, copy=False) if dtype is not None and dtype.kind == "f" else values


def _parsed(column: Any) -> Any:
    """Dask turns every column of objects into text, so text that spells numbers is numbers."""
    try:
        spelled = column.replace({"True": "1", "False": "0"})
        return spelled.to_numpy(object, na_value=np.nan).astype(np.float64)
    except ValueError:
        return column
