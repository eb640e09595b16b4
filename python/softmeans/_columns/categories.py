"""Finding a table's categories, and refusing the text that only looks like one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._read.faults import refuse
from .._read.numbers import numeric
from .._read.table import Table
from .._read.text import misread
from .doubts import Doubt, identifiers, near_twins, refuse_names
from .encoding import Encoding
from .header import refuse_title, refuse_unsplit
from .names import feature_names_of
from .tally import Tally, key_of, tally

#: A few rows of a stream may well differ all, so up to so many levels are never taken for names.
_FEW_IN_A_STREAM = 20


class Findings(NamedTuple):
    #: ``None`` if no column is a category.
    encoding: Encoding | None
    doubts: list[Doubt]


def learn(table: Table, categorical_features: Any, is_batch: bool = False) -> Findings:
    """The encoding, if the table has categories, and the doubts about its columns."""
    declared = _declared(table, categorical_features)
    refuse(table.faults.values())
    refuse_unsplit(table)
    if not declared:
        refuse_title(table)
    positions = sorted(declared | set(table.levels))
    doubts = identifiers(table, positions)
    if not positions:
        return Findings(None, doubts)
    tallies = _tallies(table, positions, declared)
    labels = table.columns or range(table.shape[1])
    levels: list[list[Any] | None] = [None] * len(labels)
    for position, found in tallies.items():
        where = table.where(position)
        may_be_other_text = found.kind.is_text and position not in declared
        if may_be_other_text:
            refuse(filter(None, [misread(where, found.counts)]))
        is_too_early = is_batch and len(found.counts) <= _FEW_IN_A_STREAM
        refuse_names(where, found.counts, is_meant=not may_be_other_text or is_too_early)
        doubts += near_twins(where, found.counts)
        levels[position] = _levels_in_order(found) or None
    if not any(levels):
        return Findings(None, doubts)
    names = feature_names_of(table)
    ranked = [position for position, found in tallies.items() if found.kind.is_ordered]
    return Findings(Encoding(levels, ranked, None if names is None else list(names)), doubts)


def grown(encoding: Encoding, table: Table) -> Findings:
    """The encoding with the unordered levels that a batch adds, and the doubts about those."""
    if table.is_sparse:
        return Findings(encoding, [])
    table = table if table.levels else numeric(table, "X")
    levels = list(encoding.levels)
    doubts = []
    for position, known in enumerate(encoding.levels):
        if not known or not encoding.is_nominal(position):
            continue
        found = tally(table, position)
        if found.counts.keys() <= set(known):
            continue
        # The earlier counts are not kept. As two rows each, known levels do not look like names.
        counts = Counter(known * 2) + found.counts
        where = table.where(position)
        is_too_early = len(counts) <= _FEW_IN_A_STREAM
        refuse_names(where, counts, is_meant=not found.kind.is_text or is_too_early)
        doubts += near_twins(where, counts)
        levels[position] = _sorted(counts)
    return Findings(replace(encoding, levels=levels), doubts)


def _tallies(table: Table, positions: list[int], declared: set[int]) -> dict[int, Tally]:
    if table.is_sparse:
        raise TypeError("X is sparse, but categorical_features needs dense rows")
    if table.partitions:
        from . import lazy

        return lazy.tallies(table, positions, declared)
    table = table if table.levels else numeric(table, "X")
    return {position: tally(table, position) for position in positions}


def _levels_in_order(found: Tally) -> list[Any]:
    if found.kind.is_ordered:
        return [key_of(level) for level in found.kind.values]
    return _sorted(found.counts)


def _sorted(levels: Iterable[Any]) -> list[Any]:
    """The same order, whatever the container and the order of its rows: numbers, then text."""
    return sorted(levels, key=lambda level: (isinstance(level, str), level))


def _declared(table: Table, given: Any) -> set[int]:
    """The positions of the columns that ``categorical_features`` names."""
    d = table.shape[1]
    labels = table.columns or []
    if given is None or (isinstance(given, str) and given == "from_dtype"):
        return set()
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    items: list[Any] = list(given) if is_list else [None]
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        if len(items) == d:
            return set(np.flatnonzero(items).tolist())
    elif all(isinstance(item, str) and item in labels for item in items):
        return {position for position, label in enumerate(labels) if label in items}
    elif all(isinstance(item, int | np.integer) and 0 <= item < d for item in items):
        return set(map(int, items))
    raise ValueError(
        'categorical_features must be "from_dtype", or a list of the names or positions of columns '
        f"of X, or a mask of its {d} columns, got {given!r}"
    )
