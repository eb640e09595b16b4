"""Columns that are no category, or are likely not what their owner thinks."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from .._read.faults import Fault, Where
from .._read.table import Table

#: The most levels of text that nobody called a category. More are names or free text.
MOST_LEVELS = 255
#: The most levels of any column, since each becomes a feature.
_MOST_DECLARED_LEVELS = 1000
#: So many rows may all differ by chance.
_DISTINCT_BY_CHANCE = 2
#: So many levels are a category even if the table is too short to repeat them.
_SURELY_FEW_LEVELS = 10
#: In fewer rows, whole numbers that all differ are no sign of an identifier.
_LEAST_ROWS_FOR_IDENTIFIER = 10

_IDENTIFIER_NAME = re.compile(r"^(Unnamed: 0|index|(.*[_ ])?(id|ID|Id))$|[a-z](Id|ID)$")


class Doubt(NamedTuple):
    """A warning that is not raised yet."""

    kind: str
    text: str


def are_names(counts: Counter[Any], is_meant: bool, is_batch: bool) -> bool:
    """Whether a column has too many levels. It may have more if it ``is_meant`` as a category.

    In a stream only their number counts: how often they repeat so far depends on the batches.
    """
    if is_meant:
        return len(counts) > _MOST_DECLARED_LEVELS
    return len(counts) > MOST_LEVELS or (not is_batch and _seldom_repeat(counts))


def names_fault(where: Where, counts: Counter[Any], may_be_declared: bool) -> Fault:
    distinct = len(counts)
    otherwise = ""
    if distinct > _MOST_DECLARED_LEVELS:
        otherwise = f"; a category may have up to {_MOST_DECLARED_LEVELS:,} levels"
    elif may_be_declared:
        otherwise = ", or if it is a category, name it in categorical_features"
    return Fault(
        f"{where} has at least {distinct:,} values, such as {next(iter(counts))!r}, so it holds "
        f"names, identifiers or free text, and no category. {where.drop_it()}{otherwise}"
    )


def gap_faults(
    table: Table,
    first_gaps: dict[int, int],
    name: str = "X",
    empty: Collection[int] = (),
    needs_whole_rows: bool = False,
) -> list[Fault]:
    """What to say of gaps where none is allowed."""
    faults = [
        Fault(f'{where} has nothing observed. {where.drop_it()}, or pass missing="ignore"')
        for where in (table.where(position, name) for position in sorted(empty))
    ]
    positions = sorted(first_gaps.keys() - set(empty))
    if not positions:
        return faults
    first, *others = positions
    place = f"row {first_gaps[first]}, column {first}"
    if table.columns:
        place += f" ({table.columns[first]!r})"
    if others:
        place += f", and in the columns {[table.labels[position] for position in others]!r}"
    remedy = 'pass missing="ignore" to leave such entries out'
    if needs_whole_rows:
        remedy = "this method needs whole rows, so drop those rows or fill their gaps"
    return [*faults, Fault(f"{name} contains NaN or a null at {place}; {remedy}")]


def empty_columns(table: Table, empty: Collection[int]) -> list[Doubt]:
    if not empty:
        return []
    first, *others = (table.where(position) for position in sorted(empty))
    labels = [where.label for where in others]
    also = f", and so are {labels!r}" if labels else ""
    text = (
        f"{first} has nothing observed, and is left out{also}. A separator at the end of each "
        "line of a file makes such a column; drop it to be rid of this warning"
    )
    return [Doubt("empty_column", text)]


def _seldom_repeat(counts: Counter[Any]) -> bool:
    distinct = len(counts)
    rows = counts.total()
    never_repeat = distinct == rows and rows > _DISTINCT_BY_CHANCE
    seldom_repeat = distinct > _SURELY_FEW_LEVELS and 2 * distinct > rows
    return never_repeat or seldom_repeat


def near_twins(where: Where, levels: list[Any]) -> list[Doubt]:
    """A doubt about the first level that is blank, or nearly the same as another."""
    firsts = {str(level): level for level in levels if not isinstance(level, str)}
    for level in (level for level in levels if isinstance(level, str)):
        plain = "".join(unicodedata.normalize("NFKC", level).split()).casefold()
        if not plain:
            text = (
                f"{where} has blank values, such as {level!r}, which count as a level; if they are "
                "gaps, make them nulls, or read the file with skipinitialspace=True"
            )
            return [Doubt("similar_levels", text)]
        # The code "07" becomes the number 7 in a chunk of a file that has only digits.
        as_number = firsts.get(plain.lstrip("0"), "")
        is_padded = not isinstance(as_number, str)
        first = as_number if is_padded else firsts.setdefault(plain.removesuffix("."), level)
        if first != level:
            text = (
                f"{where} has levels that differ only in case, spaces or spelling, such as "
                f"{first!r} and {level!r}; make them equal if they are meant to be"
            )
            return [Doubt("similar_levels", text)]
    return []


def identifiers(table: Table, categories: Collection[int]) -> list[Doubt]:
    """Numbers cannot be refused for their name, as they may be meant."""
    if table.partitions or table.is_sparse or table.shape[0] < _LEAST_ROWS_FOR_IDENTIFIER:
        return []
    for position, label in enumerate(table.columns or []):
        if not _IDENTIFIER_NAME.search(str(label)) or position in categories:
            continue
        column = table.values[:, position]
        if (column % 1 == 0).all() and len(np.unique(column)) == len(column):
            text = (
                f"{table.where(position)} looks like an identifier, with values such as "
                f"{column[0]:.0f}, but counts as a measurement; drop it, or make it the index"
            )
            return [Doubt("identifier_column", text)]
    return []
