"""The reader for Dask's arrays, frames and series."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import NDArray

from ..numbers import looked_up, numeric, readable_dtype
from ..readers.frames import read_pandas
from ..table import Levels, Table, is_instance
from ..text import BOOLEANS
from .chunks import new_name, with_known_chunks
from .partitions import Partitions


def read_lazy(X: Any, name: str) -> Table:
    """The number of rows in each chunk may be unknown."""
    if _has_query_planning(X):
        raise TypeError(
            f"{name} cannot be read with Dask's query planning for arrays; set the option "
            "array.query-planning to False before dask.array is first imported"
        )
    if is_instance(X, "dask.dataframe", "DataFrame"):
        return Parser(list(X.columns), name).read(X)
    if is_instance(X, "dask.dataframe", "Series"):
        return Table(read_lazy(X.to_frame(), name).values[:, 0], partitions=Partitions(X))
    if not isinstance(X, da.Array):
        raise TypeError(
            f"{name} must be a Dask array or frame, or a DataArray, got a {type(X).__name__}"
        )
    readable_dtype(X.dtype, name)
    values = with_known_chunks(X, None) if np.isnan(sum(X.shape[1:])) else X
    return Table(values, partitions=Partitions(X))


def _has_query_planning(X: Any) -> bool:
    is_planned = isinstance(X, da.Array) and hasattr(X, "expr")
    return bool(dask.config.get("array.query-planning", False)) or is_planned


@dataclass(frozen=True)
class Parser:
    """Reads a frame's partitions. Dask does not hold them to its columns' order or types."""

    columns: list[Any]
    name: str
    #: The positions of the columns whose text is levels, even if it spells numbers.
    categories: tuple[int, ...] = ()
    dtype: np.dtype[Any] | None = None

    def read(self, frame: Any) -> Table:
        """The whole frame, still lazy."""
        example = self.table(frame._meta)
        # Only a pass can tell whether these columns hold categories, and which.
        unsure = {
            position: Levels([])
            for position, dtype in enumerate(frame.dtypes)
            if dtype.kind in "OU" or position in example.levels
        }
        typed = replace(self, dtype=readable_dtype(example.values.dtype))
        table = typed._lazy_table(frame, len(self.columns))
        # The empty example shows which types are neither numbers nor categories.
        return replace(
            table, levels=unsure, faults=example.faults, dtypes=example.dtypes, library="dask"
        )

    def _lazy_table(self, frame: Any, width: int) -> Table:
        parts = frame.to_delayed()
        name = new_name("values")
        layer: dict[Any, Any] = {(name, k, 0): (self, part.key) for k, part in enumerate(parts)}
        # All partitions come with the one graph.
        graph = HighLevelGraph.from_collections(name, layer, parts[:1])
        unknown_lengths = (np.nan,) * len(parts)
        values = da.Array(graph, name, (unknown_lengths, (width,)), self.dtype)
        return Table(values, columns=self.columns, partitions=Partitions(frame, self))

    def with_weights(self, columns: list[Any]) -> Parser:
        """A parser for these columns: its own, and then one of weights."""
        return replace(self, columns=columns)

    def in_order(self, partition: Any) -> Any:
        if odd := set(partition.columns) ^ set(self.columns):
            raise ValueError(
                f"only some partitions of {self.name} have the columns {sorted(odd, key=str)}; "
                "select the columns that all of them have"
            )
        return partition if list(partition.columns) == self.columns else partition[self.columns]

    def table(self, partition: Any) -> Table:
        """Dask turns every column of objects into text, so text that spells numbers is numbers."""
        table = read_pandas(self.in_order(partition), self.name)
        kept = {}
        dtypes = list(table.dtypes)
        for position, levels in table.levels.items():
            if levels.is_text and position not in self.categories and is_spelled(levels.values):
                numbers = [_number(text) for text in levels.values]
                table.values[:, position] = looked_up(table.values[:, position], numbers)
                if spells_booleans(levels.values):
                    dtypes[position] = np.dtype(bool)
            else:
                kept[position] = levels
        return replace(table, levels=kept, dtypes=dtypes, library="dask")

    def __call__(self, partition: Any) -> NDArray[Any]:
        """A partition's block of the lazy array."""
        values: NDArray[Any] = numeric(self.table(partition), self.name).values
        # Integers may have become floats, to hold a NaN.
        is_float = self.dtype is not None and self.dtype.kind == "f"
        return values.astype(self.dtype, copy=False) if is_float else values

    def restore(self, partition: Any, filled: NDArray[Any]) -> Any:
        """The partition again, from its block with the gaps filled."""
        return type(partition)(filled, index=partition.index, columns=self.columns)


def _number(text: Any) -> float:
    # Python would read "2020_01" and the digits of other scripts, but never writes a number so.
    if isinstance(text, str) and ("_" in text or not text.isascii()):
        raise ValueError(f"{text!r} is no number")
    return float(BOOLEANS.get(text, text))


def spells_booleans(texts: Iterable[Any]) -> bool:
    return all(text in BOOLEANS for text in texts)


def is_spelled(texts: Iterable[Any]) -> bool:
    try:
        list(map(_number, texts))
    except (TypeError, ValueError):
        return False
    return True
