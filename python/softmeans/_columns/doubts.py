"""Columns that are no category, or are likely not what their owner thinks."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from .._read.faults import Where
from .._read.table import Table

#: The most levels of text that nobody called a category. More are names or free text.
_MOST_LEVELS = 255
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


def refuse_names(where: Where, counts: Counter[Any], is_meant: bool) -> None:
    """Fails for too many levels. More are allowed if the column ``is_meant`` as a category."""
    distinct = len(counts)
    is_refused = distinct > _MOST_DECLARED_LEVELS if is_meant else _are_names(counts)
    if is_refused:
        raise ValueError(
            f"{where} has at least {distinct:,} values, such as {next(iter(counts))!r}, so "
            "it holds names, identifiers or free text, and no category. Drop it, or make it the "
            f"index; categorical_features takes a column of up to {_MOST_DECLARED_LEVELS:,} levels"
        )


def _are_names(counts: Counter[Any]) -> bool:
    distinct = len(counts)
    rows = counts.total()
    never_repeat = distinct == rows and rows > _DISTINCT_BY_CHANCE
    seldom_repeat = distinct > _SURELY_FEW_LEVELS and 2 * distinct > rows
    return never_repeat or seldom_repeat or distinct > _MOST_LEVELS


def near_twins(where: Where, counts: Counter[Any]) -> list[Doubt]:
    """A doubt about the first level that is blank, or nearly the same as another."""
    firsts: dict[str, str] = {}
    for level in (level for level in counts if isinstance(level, str)):
        plain = "".join(unicodedata.normalize("NFKC", level).split()).casefold()
        if not plain:
            text = (
                f"{where} has blank values, such as {level!r}, which count as a level; if they are "
                "gaps, make them nulls, or read the file with skipinitialspace=True"
            )
            return [Doubt("similar_levels", text)]
        first = firsts.setdefault(plain.removesuffix("."), level)
        if first != level:
            text = (
                f"{where} has levels that differ only in case, spaces or spelling, such as "
                f"{first!r} and {level!r}; make them equal if they are meant to be"
            )
            return [Doubt("similar_levels", text)]
    return []


def identifiers(table: Table, categories: list[int]) -> list[Doubt]:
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
