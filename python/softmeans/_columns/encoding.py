"""Categories as numbers, and back. A fit learns the encoding, and the model keeps it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._read.numbers import column_of, numeric
from .._read.table import Levels, Table
from .._warning import warn
from .names import Origin

#: A column's levels, and how many rows have each.
Tally = tuple[Levels, Counter[Any]]
#: More levels than this are refused in any case, and need not be counted.
_MOST_COUNTED = 10_000


def key_of(level: Any) -> Any:
    """What a level is known by, in any container and in a saved file."""
    level = level.item() if isinstance(level, np.number | np.bool_) else level
    if isinstance(level, float):
        return int(level) if level.is_integer() else level
    return level if type(level) in (str, int, bool) else str(level)


def as_levels(table: Table, p: int) -> tuple[NDArray[np.float64], Levels]:
    """A column's codes, with NaN for gaps, and their levels. Numbers stand for themselves."""
    column = np.where(table.gaps[:, p], np.nan, table.values[:, p].astype(np.float64))
    if p in table.levels:
        return column, table.levels[p]
    values = np.unique(column[~np.isnan(column)])
    return column * 0 + np.searchsorted(values, column), Levels(values.tolist())


def tally(table: Table, p: int) -> Tally:
    codes, levels = as_levels(table, p)
    sizes, counts = np.bincount(codes[~np.isnan(codes)].astype(np.intp)), Counter[Any]()
    for k in np.flatnonzero(sizes)[:_MOST_COUNTED]:
        counts[key_of(levels.values[k])] += int(sizes[k])
    return levels if levels.is_ordered else levels._replace(values=[]), counts


@dataclass(frozen=True)
class Encoding:
    """An ordered column becomes its ranks, and any other category one indicator for each level."""

    #: For each of the user's columns, its levels, or ``None`` if it holds numbers.
    levels: list[list[Any] | None]
    #: The ordered ones.
    ranked: list[int]
    #: The columns' names, if they have any.
    names: list[str] | None

    @cached_property
    def spans(self) -> list[slice]:
        """The features that each column becomes."""
        widths = [len(each) if self.is_nominal(p) else 1 for p, each in enumerate(self._levels)]
        ends = np.cumsum(widths).tolist()
        return [slice(end - width, end) for end, width in zip(ends, widths, strict=True)]

    @property
    def _levels(self) -> list[list[Any]]:
        return [each or [] for each in self.levels]

    def is_nominal(self, p: int) -> bool:
        return bool(self.levels[p]) and p not in self.ranked

    def name(self, p: int) -> str:
        return self.names[p] if self.names else f"x{p}"

    def feature_names(self) -> NDArray[Any]:
        names = [
            f"{self.name(p)}={level}" if self.is_nominal(p) else self.name(p)
            for p, levels in enumerate(self._levels)
            for level in (levels if self.is_nominal(p) else [None])
        ]
        return np.array(names, object)

    def factors(self) -> list[tuple[int, float]]:
        """Times these, the indicators of an evenly used column have a variance of 1 together."""
        return [
            (feature, (len(levels) / max(len(levels) - 1, 1)) ** 0.5)
            for p, levels in enumerate(self._levels)
            if self.is_nominal(p)
            for feature in range(self.spans[p].start, self.spans[p].stop)
        ]

    def features_in(self, earlier: Encoding) -> list[tuple[int, bool]]:
        """For each feature, one of its column in an encoding with fewer levels, and if it is it."""
        return [
            (span.start + old.index(level), True) if level in old else (span.start, False)
            for p, span in enumerate(earlier.spans)
            for old in [earlier._levels[p] if self.is_nominal(p) else [None]]
            for level in (self._levels[p] if self.is_nominal(p) else [None])
        ]

    def origins(self) -> list[Origin]:
        each = enumerate(self.spans)
        return [Origin(p, self.name(p)) for p, span in each for _ in range(span.start, span.stop)]

    def encode(self, table: Table, allows_gaps: bool = True, name: str = "X") -> Table:
        """The table in memory as numbers. A level that the fit did not see becomes a gap."""
        if table.is_sparse:
            raise TypeError(f"{name} is sparse, but categories need dense rows")
        others = {p: each for p, each in table.levels.items() if self.levels[p] is None}
        table = replace(numeric(replace(table, levels=others), name), levels=table.levels)
        out = np.empty((table.shape[0], self.spans[-1].stop))
        for p, (levels, span) in enumerate(zip(self.levels, self.spans, strict=True)):
            if levels is None:
                codes = places = np.where(table.gaps[:, p], np.nan, table.values[:, p])
            else:
                codes, own = as_levels(table, p)
                places = self._places(p, codes, own)
            if not allows_gaps and np.isnan(codes).any():
                raise ValueError(
                    f"{name} contains NaN or a null at row {np.isnan(codes).argmax()}, column {p} "
                    f'({self.name(p)!r}); pass missing="ignore" to leave such entries out'
                )
            if self.is_nominal(p):
                out[:, span] = places[:, None] == np.arange(span.stop - span.start)
                out[np.isnan(places), span] = np.nan
            else:
                out[:, span.start] = places

        def restore(filled: NDArray[Any]) -> Any:
            values, words = self.decode(filled, table.levels)
            return table.restore(values, words) if words else table.restore(values)

        return Table(
            out, columns=self.origins(), index=table.index, axes=table.axes, restore=restore
        )

    def _places(self, p: int, codes: NDArray[Any], own: Levels) -> NDArray[np.float64]:
        """The codes of a column by the fit's levels."""
        known = {level: k for k, level in enumerate(self._levels[p])}
        lookup = np.array([*(known.get(key_of(each), np.nan) for each in own.values), np.nan])
        places: NDArray[np.float64] = lookup[np.nan_to_num(codes, nan=-1).astype(np.intp)]
        if (unseen := np.isnan(places) & ~np.isnan(codes)).any():
            warn(
                f"{column_of(self.name(p), 'X')} has levels that the fit did not see, such as "
                f"{own.values[int(codes[unseen][0])]!r}; they count as gaps"
            )
        return places

    def nearest(self, features: NDArray[Any], p: int) -> NDArray[np.intp]:
        """For each row of features, the place of the level that suits it best."""
        part = features[:, self.spans[p]]
        found = part.argmax(axis=1) if self.is_nominal(p) else part[:, 0].round()
        return np.asarray(np.clip(found, 0, len(self._levels[p]) - 1), np.intp)

    def decode(
        self, features: NDArray[Any], given: dict[int, Levels]
    ) -> tuple[NDArray[np.float64], dict[int, NDArray[Any]]]:
        """A number for each of the user's columns, and levels for those ``given`` as levels."""
        values, words = features[:, [span.start for span in self.spans]].astype(np.float64), {}
        for p, levels in enumerate(self._levels):
            if levels and (p in given or any(isinstance(level, str) for level in levels)):
                own = {key_of(each): each for each in given[p].values} if p in given else {}
                choices = np.fromiter((own.get(level, level) for level in levels), object)
                words[p] = choices[self.nearest(features, p)]
            elif levels:
                values[:, p] = np.array(levels)[self.nearest(features, p)]
        return values, words
