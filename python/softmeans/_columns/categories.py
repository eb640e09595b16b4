"""Finding a table's categories, and refusing the text that only looks like one."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._read.numbers import column_of, numeric
from .._read.table import Table
from .._read.text import refuse_misread
from .encoding import Encoding, key_of, tally
from .header import refuse_title, refuse_unsplit
from .names import feature_names_of

#: The most levels of a column, and of one that ``categorical_features`` names.
_MOST, _MOST_DECLARED = 255, 1000
_FEW = 20

#: The kind of a warning, and its text.
Doubt = tuple[str, str]


def learn(
    table: Table, categorical_features: Any, is_batch: bool = False
) -> tuple[Encoding | None, list[Doubt]]:
    """The encoding, if the table has categories, and the doubts about its columns."""
    labels, declared = (
        table.columns or range(table.shape[1]),
        _declared(table, categorical_features),
    )
    refuse_unsplit(table)
    if not declared:
        refuse_title(table)
    places, doubts = sorted(declared | set(table.levels)), _identifiers(table, declared)
    if not places:
        return None, doubts
    if table.is_sparse:
        raise TypeError("X is sparse, but categorical_features needs dense rows")
    if table.partitions:
        from .lazy import tallies

        found = tallies(table, places, declared)
    else:
        table = table if table.levels else numeric(table, "X")
        found = {p: tally(table, p) for p in places}
    levels: list[list[Any] | None] = [None] * len(labels)
    for p, (own, counts) in found.items():
        where = column_of(labels[p], "X")
        if own.is_text and p not in declared:
            refuse_misread(where, counts)
        # A few rows of a stream may well differ all.
        _refuse_names(
            where, counts, p in declared or not own.is_text or (is_batch and len(counts) <= _FEW)
        )
        doubts += _near_twins(where, counts)
        # In the same order, whatever the container and the order of its rows.
        order = list(map(key_of, own.values)) if own.is_ordered else sorted(counts, key=_rank)
        levels[p] = order or None
    if not any(levels):
        return None, doubts
    names, ranked = feature_names_of(table), [p for p in found if found[p][0].is_ordered]
    return Encoding(levels, ranked, None if names is None else list(names)), doubts


def grown(encoding: Encoding | None, table: Table) -> tuple[Encoding | None, list[Doubt]]:
    """The encoding with the unordered levels that a batch adds, and the doubts about those."""
    if encoding is None or table.is_sparse:
        return encoding, []
    levels, doubts = list(encoding.levels), []
    table = table if table.levels else numeric(table, "X")
    for p, known in enumerate(encoding.levels):
        if known and encoding.is_nominal(p):
            own, counts = tally(table, p)
            if counts.keys() - set(known):
                where, counts = column_of(encoding.name(p), "X"), Counter(known * 2) + counts
                _refuse_names(where, counts, not own.is_text or len(counts) <= _FEW)
                doubts += _near_twins(where, counts)
                levels[p] = sorted(counts, key=_rank)
    return replace(encoding, levels=levels), doubts


def _rank(level: Any) -> tuple[bool, Any]:
    return isinstance(level, str), level


def _declared(table: Table, given: Any) -> set[int]:
    d, labels = table.shape[1], table.columns or []
    if given is None or (isinstance(given, str) and given == "from_dtype"):
        return set()
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    items: list[Any] = list(given) if is_list else [None]
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        if len(items) == d:
            return set(np.flatnonzero(items).tolist())
    elif all(isinstance(item, str) and item in labels for item in items):
        return {p for p, label in enumerate(labels) if label in items}
    elif all(isinstance(item, int | np.integer) and 0 <= item < d for item in items):
        return set(map(int, items))
    raise ValueError(
        'categorical_features must be "from_dtype", or a list of the names or positions of columns '
        f"of X, or a mask of its {d} columns, got {given!r}"
    )


def _refuse_names(where: str, counts: Counter[Any], is_meant: bool) -> None:
    distinct, rows = len(counts), counts.total()
    are_names = distinct == rows > 2 or (distinct > 10 and 2 * distinct > rows)
    if distinct > _MOST_DECLARED or (not is_meant and (are_names or distinct > _MOST)):
        raise ValueError(
            f"{where} has at least {distinct:,} values, such as {next(iter(counts))!r}, so "
            "it holds names, identifiers or free text, and no category. Drop it, or make it the "
            f"index; categorical_features takes a column of up to {_MOST_DECLARED:,} levels"
        )


def _near_twins(where: str, counts: Counter[Any]) -> list[Doubt]:
    firsts: dict[str, str] = {}
    for level in (level for level in counts if isinstance(level, str)):
        plain = "".join(unicodedata.normalize("NFKC", level).split()).casefold()
        if not plain:
            text = (
                f"{where} has blank values, such as {level!r}, which count as a level; if they are "
                "gaps, make them nulls, or read the file with skipinitialspace=True"
            )
            return [("similar_levels", text)]
        if (first := firsts.setdefault(plain.removesuffix("."), level)) != level:
            text = (
                f"{where} has levels that differ only in case, spaces or spelling, such as "
                f"{first!r} and {level!r}; make them equal if they are meant to be"
            )
            return [("similar_levels", text)]
    return []


def _identifiers(table: Table, declared: set[int]) -> list[Doubt]:
    """Numbers cannot be refused for their name, as they may be meant."""
    if table.partitions or table.is_sparse or table.shape[0] < 10:
        return []
    for p, label in enumerate(table.columns or []):
        is_named = re.search(r"^(Unnamed: 0|index|(.*[_ ])?(id|ID|Id))$|[a-z](Id|ID)$", str(label))
        if is_named and p not in declared and p not in table.levels:
            column = table.values[:, p]
            if (column % 1 == 0).all() and len(np.unique(column)) == len(column):
                text = (
                    f"{column_of(label, 'X')} looks like an identifier, with values such as "
                    f"{column[0]:.0f}, but counts as a measurement; drop it, or make it the index"
                )
                return [("identifier_column", text)]
    return []
