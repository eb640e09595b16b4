"""From the user's columns to those that the core gets, and back."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import codes_among, meaning_of
from .._read.faults import refuse
from .._read.numbers import is_single, looked_up, not_numbers
from .._read.readers.sparse import checked
from .._read.table import Column, Levels, Table
from .._warning import warn
from .codes import with_codes, writable
from .doubts import gap_faults
from .encoding import Encoding
from .levels import key_of
from .tally import columns_with_gaps, first_gaps


def encode(
    encoding: Encoding,
    table: Table,
    allows_gaps: bool = True,
    name: str = "X",
    counted: NDArray[np.bool_] | bool | None = None,
) -> Table:
    """A table in memory as the stored columns. Its values are used up, if they are its own.

    A level that the fit did not see becomes a gap, with a warning if its row is ``counted``.
    """
    table = with_codes(table, encoding.categories, name, encoding.rounds_codes)
    found = not_numbers(table, name, but=encoding.categories)
    faults = [fault for position, fault in found.items() if position not in encoding.empty]
    if not allows_gaps:
        gaps = {p: row for p, row in first_gaps(table).items() if p not in encoding.empty}
        faults += gap_faults(table, gaps, name)
    refuse(faults)

    stored = (
        _recoded(encoding, table, counted) if encoding.categories else _narrowed(encoding, table)
    )
    return replace(
        stored,
        index=table.index,
        axes=table.axes,
        n_levels=encoding.n_levels,
        origins=encoding.origins,
        restore=partial(_decoded, encoding, table, stored),
    )


def stored_dtype(encoding: Encoding, table: Table) -> np.dtype[Any]:
    """A column that is left out has no say in the precision."""
    are_single = all(is_single(table.dtype_of(position)) for position in encoding.stored)
    return np.dtype(np.float32 if are_single and not encoding.categories else np.float64)


def _narrowed(encoding: Encoding, table: Table) -> Table:
    """A table of numbers without its empty columns. It is a view if those are at its sides."""
    kept: Any = encoding.stored
    if kept[-1] - kept[0] + 1 == len(kept):
        kept = slice(kept[0], kept[-1] + 1)
    values = (checked(table.values) if table.is_sparse else table.values)[:, kept]
    if table.dtypes and stored_dtype(encoding, table) == np.float32:
        values = values.astype(np.float32, copy=False)
    return Table(values, None if table.mask is None else table.mask[:, kept])


def _recoded(encoding: Encoding, table: Table, counted: NDArray[np.bool_] | bool | None) -> Table:
    """The stored columns, moved to the left, with the codes of the fit's levels."""
    for place, position in enumerate(encoding.stored):
        column = _fitted_codes(encoding, table, position, counted)
        if column is not None or place != position:
            table = writable(table)
            table.values[:, place] = table.values[:, position] if column is None else column
    return Table(table.values[:, : len(encoding.stored)])


def _fitted_codes(
    encoding: Encoding, table: Table, position: int, counted: NDArray[np.bool_] | bool | None
) -> NDArray[np.float64] | None:
    """``None`` if the column is right as it is."""
    known = encoding.levels[position]
    if not known:
        return None
    own = table.levels[position].values
    translation = codes_among(known, list(map(key_of, own)))
    if translation == list(range(len(own))):
        return None
    given = table.values[:, position]
    codes = looked_up(given, [np.nan if code is None else code for code in translation])
    if None in translation:
        unseen = np.isnan(codes) & ~np.isnan(given) & (True if counted is None else counted)
        if unseen.any():
            example = own[int(given[unseen.argmax()])]
            warn(
                f"column {encoding.name(position)!r} of X has levels that the fit did not see, "
                f"such as {example!r}; they count as gaps"
            )
    return codes


def _decoded(encoding: Encoding, table: Table, stored: Table, filled: NDArray[Any]) -> Any:
    """The user's container, from the ``stored`` columns with their gaps ``filled``."""
    if table.fill is None:
        # Sparse rows are filled only if they have no gaps.
        return table.values.copy()
    changes = {}
    for place in columns_with_gaps(stored):
        position = encoding.stored[place]
        numbers = filled[:, place]
        choices = encoding.choices(position)
        if not choices:
            changes[position] = Column(numbers)
            continue
        is_blank = bool(np.isnan(stored.values[:, place]).all())
        levels = Levels(_spelled(choices, table, position, is_blank))
        changes[position] = Column(encoding.rounded(numbers, position), levels)
    return table.fill(changes)


def _spelled(levels: list[Any], table: Table, position: int, is_blank: bool) -> list[Any]:
    """The fit's levels as this column would hold them. One that ``is_blank`` may hold anything."""
    own = table.levels.get(position, Levels([]))
    if own.is_category or own.is_text:
        codes = codes_among(list(map(key_of, own.values)), levels)
        has_text = any(isinstance(value, str) for value in own.values)
        others = map(str, levels) if has_text else levels
        pairs = zip(codes, others, strict=True)
        return [other if code is None else own.values[code] for code, other in pairs]
    if table.dtype_of(position).kind == "b":
        return [bool(each) if each in (0, 1) else each for each in map(meaning_of, levels)]
    if is_blank:
        return levels
    return [int(each) if isinstance(each, bool) else each for each in map(meaning_of, levels)]


def as_indicators(table: Table) -> NDArray[Any]:
    """A few encoded rows with a column for each feature, and NaN for gaps."""
    values = table.filled()
    if not table.n_levels:
        return values
    parts = []
    for column, count in zip(values.T[:, :, None], table.n_levels, strict=True):
        parts.append(
            np.where(np.isnan(column), np.nan, column == np.arange(count)) if count else column
        )
    return np.hstack(parts)
