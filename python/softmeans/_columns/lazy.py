"""A Dask collection's categories: one pass finds their levels, and blocks are encoded lazily."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import dask.base
import numpy as np
from dask.delayed import delayed
from numpy.typing import NDArray

from .._read.lazy.chunks import whole_rows, with_known_chunks
from .._read.lazy.reader import Parser, is_spelled
from .._read.numbers import numeric
from .._read.readers.frames import with_words
from .._read.reading import read
from .._read.table import Levels, Table
from .encoding import Encoding, Tally, tally
from .header import refuse_title


def tallies(table: Table, places: list[int], declared: set[int]) -> dict[int, Tally]:
    """The columns that are categories. Text that spells numbers is not, unless declared."""
    reader: Callable[[Any], Table]
    if table.partitions.is_array:
        reader, parts = partial(read, name="X"), _blocks(table).to_delayed().ravel()
    else:
        reader = Parser(table.columns or [], "X", categories=tuple(places)).table
        parts = table.partitions.collection.to_delayed()
    count = delayed(partial(_count, reader=reader, places=places))
    found: dict[int, Tally] = {}
    tops = (k == 0 and not declared for k in range(len(parts)))
    for part in dask.base.compute(*map(count, parts, tops)):
        for p, (levels, counts) in part.items():
            earlier, total = found.setdefault(p, (levels or Levels([]), Counter()))
            total.update(counts)
            found[p] = (levels if levels and not earlier.is_text and counts else earlier), total
    return {
        p: (levels, counts)
        for p, (levels, counts) in found.items()
        if p in declared or (levels.is_category and not (levels.is_text and is_spelled(counts)))
    }


def _count(part: Any, may_have_title: bool, reader: Any, places: list[int]) -> dict[int, Tally]:
    table = reader(part)
    # Dask holds numbers as text if they were objects. A header among them would be a word.
    if may_have_title and not any(is_spelled(own.values) for own in table.levels.values()):
        refuse_title(table)
    table = table if table.levels else numeric(table, "X")
    return {p: tally(table, p) for p in places}


def _blocks(table: Table) -> Any:
    return whole_rows(with_known_chunks(table.values, None))


def encoded(table: Table, encoding: Encoding, allows_gaps: bool) -> Table:
    if not table.partitions.is_array:
        parser = EncodingParser(
            table.columns or [],
            "X",
            categories=tuple(position for position, own in enumerate(encoding.levels) if own),
            dtype=np.dtype(float),
            encoding=encoding,
            allows_gaps=allows_gaps,
        )
        return parser.read(table.partitions.collection)

    def by_block(change: Any, array: Any, width: int) -> Any:
        return array.map_blocks(
            change, chunks=(array.chunks[0], (width,)), meta=np.empty((0, width))
        )

    def encode(block: Any) -> Any:
        return encoding.encode(read(block, "X"), allows_gaps).values

    def restore(filled: Any) -> Any:
        decode = partial(encoding.decode, given={})
        return table.restore(by_block(lambda block: decode(block)[0], filled, table.shape[1]))

    values = by_block(encode, _blocks(table), encoding.spans[-1].stop)
    return replace(table, values=values, columns=encoding.origins(), restore=restore)


@dataclass(frozen=True, kw_only=True)
class EncodingParser(Parser):
    """Reads a frame's partitions as the features of an encoding."""

    encoding: Encoding
    allows_gaps: bool

    def read(self, frame: Any) -> Table:
        return self._lazy_table(frame, self.encoding.origins())

    def with_weights(self, columns: list[Any]) -> Parser:
        levels = [*self.encoding.levels, None]
        names = self.encoding.names and [*self.encoding.names, "sample_weight"]
        encoding = replace(self.encoding, levels=levels, names=names)
        return replace(self, columns=columns, encoding=encoding)

    def __call__(self, partition: Any) -> NDArray[Any]:
        values: NDArray[Any] = self.encoding.encode(self.table(partition), self.allows_gaps).values
        return values

    def restore(self, partition: Any, filled: NDArray[Any]) -> Any:
        partition = self.in_order(partition)
        values, words = self.encoding.decode(filled, self.table(partition).levels)
        out = super().restore(partition, values)
        for position, own in words.items():
            out.isetitem(position, with_words(partition.iloc[:, position], own))
        return out
