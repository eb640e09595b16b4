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
from .._read.table import Table
from .encoding import Encoding
from .header import refuse_title
from .tally import Tally, tally


def tallies(table: Table, positions: list[int], declared: set[int]) -> dict[int, Tally]:
    """The columns that are categories. Text that spells numbers is not, unless declared."""
    reader: Callable[[Any], Table]
    if table.partitions.is_array:
        reader = partial(read, name="X")
        parts = _blocks(table).to_delayed().ravel()
    else:
        reader = Parser(table.columns or [], "X", categories=tuple(positions)).table
        parts = table.partitions.collection.to_delayed()
    count = delayed(partial(_count, reader=reader, positions=positions))
    tasks = [count(part, may_have_title=k == 0 and not declared) for k, part in enumerate(parts)]
    by_part = dask.base.compute(*tasks)
    totals = {position: _total([part[position] for part in by_part]) for position in positions}
    return {
        position: total
        for position, total in totals.items()
        if position in declared or _is_category(total)
    }


def _count(part: Any, may_have_title: bool, reader: Any, positions: list[int]) -> dict[int, Tally]:
    table = reader(part)
    # Dask holds numbers as text if they were objects. A header among them would be a word.
    if may_have_title and not any(is_spelled(own.values) for own in table.levels.values()):
        refuse_title(table)
    table = table if table.levels else numeric(table, "X")
    return {position: tally(table, position) for position in positions}


def _total(parts: list[Tally]) -> Tally:
    """A column is text once a partition has text. A partition of gaps says nothing of its kind."""
    kind = parts[0].kind
    counts = Counter[Any]()
    for part in parts:
        counts.update(part.counts)
        if part.counts and not kind.is_text:
            kind = part.kind
    return Tally(kind, counts)


def _is_category(total: Tally) -> bool:
    spells_numbers = total.kind.is_text and is_spelled(total.counts)
    return total.kind.is_category and not spells_numbers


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

    def decode(block: Any) -> Any:
        return encoding.decode(block, given={}).values

    def restore(filled: Any) -> Any:
        return table.restore(by_block(decode, filled, table.shape[1]))

    values = by_block(encode, _blocks(table), encoding.n_features)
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
