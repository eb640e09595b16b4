"""The reader for Dask's arrays, frames and series."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import NDArray

from ..._columns.encoding import Encoding
from ..numbers import numeric, readable_dtype
from ..readers.frames import read_pandas
from ..table import Levels, Table, is_instance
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
        return read_frame(X, Parser(list(X.columns), name))
    if is_instance(X, "dask.dataframe", "Series"):
        return Table(read_lazy(X.to_frame(), name).values[:, 0], partitions=Partitions(X))
    if not isinstance(X, da.Array):
        raise TypeError(
            f"{name} must be a Dask array or frame, or a DataArray, got a {type(X).__name__}"
        )
    readable_dtype(X.dtype, name)
    values = with_known_chunks(X, None) if np.isnan(sum(X.shape[1:])) else X
    return Table(values, partitions=Partitions(X))


def read_frame(X: Any, parser: Parser) -> Table:
    # The empty example fails now for a column whose type is neither numbers nor categories.
    example, encoding = parser.table(X._meta), parser.encoding
    unsure = [p for p, dtype in enumerate(X.dtypes) if dtype.kind in "OU" or p in example.levels]
    parser = replace(
        parser, dtype=np.dtype(float) if encoding else readable_dtype(example.values.dtype)
    )
    parts, own = X.to_delayed(), new_name("values")
    layer: dict[Any, Any] = {(own, k, 0): (parser, part.key) for k, part in enumerate(parts)}
    # All partitions come with the one graph.
    graph = HighLevelGraph.from_collections(own, layer, parts[:1])
    columns = encoding.origins() if encoding else parser.columns
    values = da.Array(graph, own, ((np.nan,) * len(parts), (len(columns),)), parser.dtype)
    # Only a pass can tell whether those columns hold categories, and which.
    levels = {} if encoding else dict.fromkeys(unsure, Levels([]))
    return Table(values, columns=columns, levels=levels, partitions=Partitions(X, parser))


@dataclass(frozen=True)
class Parser:
    """Reads a frame's partitions. Dask does not hold them to its columns' order or types."""

    columns: list[Any]
    name: str
    encoding: Encoding | None = None
    allows_gaps: bool = True
    dtype: np.dtype[Any] | None = None

    def in_order(self, partition: Any) -> Any:
        if odd := set(partition.columns) ^ set(self.columns):
            raise ValueError(
                f"only some partitions of {self.name} have the columns {sorted(odd, key=str)}; "
                "select the columns that all of them have"
            )
        return partition if list(partition.columns) == self.columns else partition[self.columns]

    def table(self, partition: Any, as_text: Collection[int] = ()) -> Table:
        """Dask turns every column of objects into text, so text that spells numbers is numbers."""
        table = read_pandas(self.in_order(partition), self.name)
        levels, values = dict(table.levels), table.values
        for p, own in table.levels.items():
            is_level = p in as_text or (self.encoding and self.encoding.levels[p])
            if own.is_text and not is_level and is_spelled(own.values):
                numbers = np.array([*map(_number, levels.pop(p).values), np.nan])
                values[:, p] = numbers[np.nan_to_num(values[:, p], nan=-1).astype(np.intp)]
        return replace(table, levels=levels)

    def __call__(self, partition: Any) -> NDArray[Any]:
        table = self.table(partition)
        table = self.encoding.encode(table, self.allows_gaps) if self.encoding else table
        values: NDArray[Any] = numeric(table, self.name).values
        # Integers may have become floats, to hold a NaN.
        is_float = self.dtype is not None and self.dtype.kind == "f"
        return values.astype(self.dtype, copy=False) if is_float else values


def _number(text: Any) -> float:
    return float({"True": 1, "False": 0}.get(text, text))


def is_spelled(texts: Iterable[Any]) -> bool:
    try:
        list(map(_number, texts))
    except (TypeError, ValueError):
        return False
    return True
