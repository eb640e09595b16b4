"""Finding out what a table's columns are: in memory, in Dask, or one batch after another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._core import meaning_of
from .._read.faults import Fault, Where, refuse
from .._read.inputs import counted_by
from .._read.numbers import not_numbers
from .._read.table import Table
from .._read.text import misread
from .codes import with_codes
from .distances import refuse_unknown_row
from .doubts import (
    MOST_LEVELS,
    Doubt,
    are_names,
    empty_columns,
    gap_faults,
    identifiers,
    names_fault,
    near_twins,
)
from .encoding import Encoding
from .header import refuse_title, refuse_unsplit
from .levels import joined
from .names import feature_names_of
from .tally import Survey, Tally, survey_of


class Rules(NamedTuple):
    """What an estimator takes."""

    method: str
    categorical_features: Any
    allows_gaps: bool
    needs_whole_rows: bool
    takes_categories: bool
    #: Whether a column may be left out, which it may not in a matrix of distances.
    has_free_columns: bool
    #: Whether more rows may follow.
    is_batch: bool


class Findings(NamedTuple):
    #: The table that was given, as far as it has been converted.
    table: Table
    #: ``None`` if every column is one of numbers.
    encoding: Encoding | None
    doubts: list[Doubt]


def learn(table: Table, rules: Rules, weights: Any) -> Findings:
    """What the first rows show. It fails for all the faulty columns at once."""
    declared = _declared(table, rules.categorical_features)
    refuse_unsplit(table)
    if not declared:
        refuse_title(table)
    names = feature_names_of(table)
    if not table.partitions:
        table = with_codes(table, declared)
        # The core says what is wrong with weights that are all 0.
        weights = weights if np.any(weights) else None
    positions = sorted(declared | table.levels.keys())
    doubts = identifiers(table, positions)
    if not positions and not table.faults and not rules.allows_gaps:
        return Findings(table, None, doubts)

    finds_gaps = not rules.allows_gaps
    if table.partitions:
        from . import lazy

        survey = lazy.survey(table, positions, declared, weights, finds_gaps)
    else:
        survey = survey_of(table, positions, counted_by(weights), finds_gaps)
    if survey.empty and not rules.has_free_columns:
        refuse_unknown_row(table, min(survey.empty))
    if not survey.tallies and not survey.faults and not (survey.empty and rules.allows_gaps):
        return Findings(table, None, doubts)

    width = table.shape[1]
    nothing = Encoding([None] * width, [], None if names is None else list(names))
    found = _extended(replace(nothing, empty=list(range(width))), table, survey, declared, rules)
    if found.encoding and not found.encoding.stored:
        raise ValueError("X has no row with a weight and an observed value")
    return found._replace(doubts=doubts + found.doubts)


def grow(known: Encoding, table: Table, rules: Rules, weights: Any) -> Findings:
    """With what a batch adds: unordered levels, and the columns that were empty so far."""
    declared = _declared(table, rules.categorical_features, known.names)
    codes = {*known.categories, *declared.intersection(known.empty)}
    table = with_codes(table, codes, rounds=known.rounds_codes)
    positions = sorted(codes | table.levels.keys() & set(known.empty))
    survey = survey_of(table, positions, counted_by(weights), not rules.allows_gaps)
    survey = replace(survey, faults=not_numbers(table, "X", but=positions))
    return _extended(known, table, survey, declared, rules)


def _extended(
    known: Encoding, table: Table, survey: Survey, declared: set[int], rules: Rules
) -> Findings:
    """The encoding after some more rows. Before the first, all its columns are empty."""
    levels = list(known.levels)
    ranked = list(known.ranked)
    faults = dict(survey.faults)
    doubts = []
    for position, tally in survey.tallies.items():
        earlier = known.levels[position] or []
        if not tally.counts or position in known.ranked:
            continue
        where = table.where(position)
        is_ranked = bool(tally.orders) and not earlier
        is_declared = position in declared
        if is_ranked:
            longest = max(tally.orders, key=len)
            now = list(longest)
            fault = _order_fault(where, tally, now)
            ranked.append(position)
        else:
            now = joined(earlier, tally.counts, are_codes=is_declared)
            if now == earlier:
                continue
            fault = _levels_fault(where, tally, earlier, is_declared, rules)
        if fault:
            faults[position] = fault
        else:
            levels[position] = now
            doubts += near_twins(where, now)

    listed = [fault for _, fault in sorted(faults.items())]
    if not rules.allows_gaps:
        blank = survey.empty & set(known.empty)
        listed += gap_faults(table, survey.first_gaps, "X", blank, rules.needs_whole_rows)
    refuse(listed)

    empty = sorted(survey.empty.intersection(known.empty))
    arrived = set(known.empty).difference(empty)
    flags = [position for position in survey.flags & arrived if not levels[position]]
    encoding = replace(
        known, levels=levels, ranked=sorted(ranked), flags=sorted(known.flags + flags), empty=empty
    )
    return Findings(table, encoding, doubts + empty_columns(table, empty))


def _levels_fault(
    where: Where, tally: Tally, earlier: list[Any], is_declared: bool, rules: Rules
) -> Fault | None:
    """Why a column cannot be an unordered category, with the ``earlier`` levels and these."""
    counts = Counter(dict.fromkeys(map(meaning_of, earlier), 1))
    for key, count in tally.counts.items():
        counts[meaning_of(key)] += count
    is_categorical = tally.is_category and not tally.is_text
    is_meant = is_declared or is_categorical or len(earlier) > MOST_LEVELS
    has_names = are_names(counts, is_meant, rules.is_batch)
    example = next(iter(tally.counts))
    if not is_meant and not earlier:
        if fault := misread(where, tally.counts, are_names=has_names):
            return fault
        if not tally.is_category:
            text = next(key for key in tally.counts if isinstance(key, str))
            return Fault(
                f"{where} is not numeric: it holds the text {text!r}. {where.drop_it()}, or if it "
                "is a category, name it in categorical_features or pass a data frame"
            )
    if has_names:
        return names_fault(where, counts, rules.takes_categories)
    if not rules.takes_categories:
        return Fault(
            f"{where} is a category, with levels such as {example!r}, which this {rules.method} "
            f"cannot take. {where.drop_it()}, or use FuzzyCMeans or REFCMFS without the cosine "
            "or the correlation, "
            "or PFSCM"
        )
    return None


def _order_fault(where: Where, tally: Tally, longest: list[Any]) -> Fault | None:
    """Why a column cannot be an ordered category."""
    if are_names(tally.counts, is_meant=True, is_batch=False):
        return names_fault(where, tally.counts, may_be_declared=False)
    for order in sorted(tally.orders, key=str):
        members = set(order)
        if [level for level in longest if level in members] != list(order):
            column = f"X[{where.label!r}]"
            return Fault(
                f"{where} is ordered, but its partitions have different levels, such as "
                f"{longest[:3]} and {list(order[:3])}. Give all of them in their order, with "
                f"`{column} = {column}.cat.set_categories([...])`; cat.as_known() would put them "
                "in any order"
            )
    return None


def _declared(table: Table, given: Any, fitted: list[str] | None = None) -> set[int]:
    """The positions of the columns that ``categorical_features`` names."""
    d = table.shape[1]
    labels = fitted or table.columns or []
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
