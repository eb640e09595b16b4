"""A Dask collection's columns: one pass surveys them, and its blocks are encoded lazily."""

from __future__ import annotations

import operator
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

import dask.array as da
import dask.base
import numpy as np
from dask.delayed import delayed
from numpy.typing import NDArray

from .._read.lazy.parts import Part, blocks_of, has_zero_at_hand, parts_of
from .._read.lazy.reader import Parser, is_spelled, spells_booleans
from .._read.reading import read
from .._read.table import Table
from .codes import with_codes
from .encoding import Encoding
from .header import refuse_title
from .recoding import encode, stored_dtype
from .tally import Survey, Tally, survey_of


def survey(
    table: Table, positions: list[int], declared: set[int], sample_weight: Any, finds_gaps: bool
) -> Survey:
    """The ``positions`` may hold categories. Text that spells numbers is none, unless declared."""
    parser = None
    if not table.partitions.is_array:
        parser = Parser(table.columns or [], "X", categories=tuple(positions))
    task = delayed(partial(_survey_part, parser=parser, positions=positions, finds_gaps=finds_gaps))

    def of(parts: list[Part]) -> Survey:
        tasks = [task(*part, k == 0 and not declared) for k, part in enumerate(parts)]
        total: Survey = reduce(operator.add, dask.base.compute(*tasks))
        return total

    if not positions and not table.faults and not has_zero_at_hand(sample_weight):
        # In a table of numbers, the first part nearly always shows that no column is empty.
        first = of(parts_of(table)[:1])
        if not first.empty:
            return first
    total = of(parts_of(table, sample_weight))
    tallies = {p: own for p, own in total.tallies.items() if p in declared or _has_levels(own)}
    spelled = {p for p, own in total.tallies.items() if own.is_text and spells_booleans(own.counts)}
    return replace(total, tallies=tallies, flags=total.flags | spelled)


def _survey_part(
    rows: Any,
    counted: NDArray[np.bool_] | None,
    may_have_title: bool,
    *,
    parser: Parser | None,
    positions: list[int],
    finds_gaps: bool,
) -> Survey:
    table = parser.table(rows) if parser else read(rows, "X")
    # Dask holds numbers as text if they were objects. A header among them would be a word.
    if may_have_title and not any(is_spelled(own.values) for own in table.levels.values()):
        refuse_title(table)
    return survey_of(with_codes(table, positions), positions, counted, finds_gaps)


def _has_levels(total: Tally) -> bool:
    return not is_spelled(total.counts) if total.is_text else total.is_category


def encoded(table: Table, encoding: Encoding, allows_gaps: bool, warns: bool) -> Table:
    """The lazy stored columns. If it ``warns``, it does so of levels that the fit did not see."""
    dtype = stored_dtype(encoding, table)
    if not table.partitions.is_array:
        parser = EncodingParser(
            table.columns or [],
            "X",
            categories=tuple(encoding.categories),
            dtype=dtype,
            encoding=encoding,
            allows_gaps=allows_gaps,
            warns=warns,
        )
        return parser.read(table.partitions.collection)

    # A fit's lazy results hold this, so it must be no closure, which cannot be pickled.
    encode_block = partial(_encoded_block, encoding, allows_gaps, warns, dtype)
    decode_block = partial(_decoded_block, encoding)
    blocks = blocks_of(table)
    nothing = np.empty((0, len(encoding.stored)), dtype)

    def restore(filled: Any) -> Any:
        meta = decode_block(np.empty((0, table.shape[1]), blocks.dtype), nothing)
        whole = da.map_blocks(decode_block, blocks, filled, chunks=blocks.chunks, meta=meta)
        return table.restore(whole)

    chunks = (blocks.chunks[0], nothing.shape[1:])
    return replace(
        table,
        values=blocks.map_blocks(encode_block, chunks=chunks, meta=nothing),
        n_levels=encoding.n_levels,
        origins=encoding.origins,
        restore=restore,
    )


def _encoded_block(
    encoding: Encoding, allows_gaps: bool, warns: bool, dtype: np.dtype[Any], block: Any
) -> Any:
    stored = encode(encoding, read(block, "X"), allows_gaps, counted=warns)
    return stored.filled().astype(dtype, copy=False)


def _decoded_block(encoding: Encoding, block: Any, filled: NDArray[Any]) -> Any:
    return encode(encoding, read(block, "X"), counted=False).restore(filled)


@dataclass(frozen=True, kw_only=True)
class EncodingParser(Parser):
    """Reads a frame's partitions as the stored columns of an encoding."""

    encoding: Encoding
    allows_gaps: bool
    warns: bool

    def read(self, frame: Any) -> Table:
        table = self._lazy_table(frame, len(self.encoding.stored))
        return replace(table, n_levels=self.encoding.n_levels, origins=self.encoding.origins)

    def with_weights(self, columns: list[Any]) -> Parser:
        levels = [*self.encoding.levels, None]
        names = self.encoding.names and [*self.encoding.names, "sample_weight"]
        encoding = replace(self.encoding, levels=levels, names=names)
        return replace(self, columns=columns, encoding=encoding, dtype=np.dtype(float))

    def __call__(self, partition: Any) -> NDArray[Any]:
        stored = encode(self.encoding, self.table(partition), self.allows_gaps, counted=self.warns)
        values: NDArray[Any] = stored.values.astype(self.dtype, copy=False)
        return values

    def restore(self, partition: Any, filled: NDArray[Any]) -> Any:
        out = encode(self.encoding, self.table(partition), counted=False).restore(filled)
        # A column must have one type in all partitions, whether they had gaps in it or not.
        for place, position in enumerate(self.encoding.stored):
            if not self.encoding.choices(position):
                out.isetitem(position, filled[:, place])
        return out
