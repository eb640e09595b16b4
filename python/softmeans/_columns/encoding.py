"""Categories as numbers, and back. A fit learns the encoding, and the model keeps it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._read.faults import Where
from .._read.numbers import looked_up, numeric
from .._read.table import Levels, Table
from .._warning import warn
from .names import Origin
from .tally import Coded, coded, key_of, with_nan


class FixedFactor(NamedTuple):
    """What a feature is multiplied by, in place of a factor that its spread would give."""

    feature: int
    factor: float


class Counterpart(NamedTuple):
    """For a feature, one of the same column in an encoding with fewer levels."""

    feature: int
    #: False for a new level, which that encoding has no feature for.
    is_same: bool


class Decoded(NamedTuple):
    #: A number for each of the user's columns.
    values: NDArray[np.float64]
    #: By position, each row's level in the columns that the container holds as levels.
    words: dict[int, NDArray[Any]]


@dataclass(frozen=True)
class Encoding:
    """An ordered column becomes its ranks, and any other category one indicator for each level."""

    #: For each of the user's columns, its levels, or ``None`` if it holds numbers.
    levels: list[list[Any] | None]
    #: The positions of the ordered ones.
    ranked: list[int]
    #: The columns' names, if they have any.
    names: list[str] | None

    @cached_property
    def spans(self) -> list[slice]:
        """The features that each column becomes."""
        widths = [self._width(position) for position in range(len(self.levels))]
        ends = np.cumsum(widths).tolist()
        return [slice(end - width, end) for end, width in zip(ends, widths, strict=True)]

    @property
    def n_features(self) -> int:
        return int(self.spans[-1].stop)

    def _width(self, position: int) -> int:
        return len(self._levels_of(position)) if self.is_nominal(position) else 1

    def _levels_of(self, position: int) -> list[Any]:
        return self.levels[position] or []

    def is_nominal(self, position: int) -> bool:
        return bool(self.levels[position]) and position not in self.ranked

    def name(self, position: int) -> str:
        return self.names[position] if self.names else f"x{position}"

    def feature_names(self) -> NDArray[Any]:
        names = []
        for position in range(len(self.levels)):
            column = self.name(position)
            if self.is_nominal(position):
                names += [f"{column}={level}" for level in self._levels_of(position)]
            else:
                names.append(column)
        return np.array(names, object)

    def factors(self) -> list[FixedFactor]:
        """Times these, the indicators of an evenly used column have a variance of 1 together."""
        found = []
        for position, span in enumerate(self.spans):
            if self.is_nominal(position):
                n_levels = self._width(position)
                factor = (n_levels / max(n_levels - 1, 1)) ** 0.5
                found += [FixedFactor(feature, factor) for feature in range(span.start, span.stop)]
        return found

    def features_in(self, earlier: Encoding) -> list[Counterpart]:
        """For each feature, its counterpart in an encoding with fewer levels."""
        found = []
        for position, span in enumerate(earlier.spans):
            if not self.is_nominal(position):
                found.append(Counterpart(span.start, is_same=True))
                continue
            known = earlier._levels_of(position)
            for level in self._levels_of(position):
                if level in known:
                    found.append(Counterpart(span.start + known.index(level), is_same=True))
                else:
                    found.append(Counterpart(span.start, is_same=False))
        return found

    def origins(self) -> list[Origin]:
        """For each feature, the user's column."""
        return [
            Origin(position, self.name(position))
            for position in range(len(self.levels))
            for _ in range(self._width(position))
        ]

    def encode(self, table: Table, allows_gaps: bool = True, name: str = "X") -> Table:
        """The table in memory as numbers. A level that the fit did not see becomes a gap."""
        if table.is_sparse:
            raise TypeError(f"{name} is sparse, but categories need dense rows")
        table = self._numeric(table, name)
        out = np.empty((table.shape[0], self.n_features))
        for position, span in enumerate(self.spans):
            if self.levels[position] is None:
                column = with_nan(table, position)
                gaps = np.isnan(column)
            else:
                given = coded(table, position)
                gaps = np.isnan(given.codes)
                column = self._fitted_codes(position, given)
            if not allows_gaps and gaps.any():
                raise ValueError(
                    f"{name} contains NaN or a null at row {gaps.argmax()}, column {position} "
                    f'({self.name(position)!r}); pass missing="ignore" to leave such entries out'
                )
            if self.is_nominal(position):
                out[:, span] = column[:, None] == np.arange(self._width(position))
                out[np.isnan(column), span] = np.nan
            else:
                out[:, span.start] = column

        def restore(filled: NDArray[Any]) -> Any:
            values, words = self.decode(filled, table.levels)
            return table.restore(values, words) if words else table.restore(values)

        return Table(
            out, columns=self.origins(), index=table.index, axes=table.axes, restore=restore
        )

    def _numeric(self, table: Table, name: str) -> Table:
        """The table as numbers and codes. It fails for levels where the fit had numbers."""
        unexpected = {
            position: levels
            for position, levels in table.levels.items()
            if self.levels[position] is None
        }
        converted = numeric(replace(table, levels=unexpected), name)
        return replace(converted, levels=table.levels)

    def _fitted_codes(self, position: int, given: Coded) -> NDArray[np.float64]:
        """The codes of a column by the fit's levels."""
        code_of = {level: code for code, level in enumerate(self._levels_of(position))}
        translation = [code_of.get(key_of(level), np.nan) for level in given.levels.values]
        codes = looked_up(given.codes, translation)
        unseen = np.isnan(codes) & ~np.isnan(given.codes)
        if unseen.any():
            example = given.levels.values[int(given.codes[unseen][0])]
            warn(
                f"{Where(self.name(position), 'X')} has levels that the fit did not see, such "
                f"as {example!r}; they count as gaps"
            )
        return codes

    def nearest(self, features: NDArray[Any], position: int) -> NDArray[np.intp]:
        """For each row of features, the code of the level that suits it best."""
        part = features[:, self.spans[position]]
        codes = part.argmax(axis=1) if self.is_nominal(position) else part[:, 0].round()
        return np.asarray(np.clip(codes, 0, len(self._levels_of(position)) - 1), np.intp)

    def decode(self, features: NDArray[Any], given: dict[int, Levels]) -> Decoded:
        """The user's columns again. ``given`` are those that the container holds as levels."""
        values = features[:, [span.start for span in self.spans]].astype(np.float64)
        words = {}
        for position, levels in enumerate(self.levels):
            if not levels:
                continue
            codes = self.nearest(features, position)
            if position in given or any(isinstance(level, str) for level in levels):
                own = given[position].values if position in given else []
                by_key = {key_of(level): level for level in own}
                choices = np.fromiter((by_key.get(level, level) for level in levels), object)
                words[position] = choices[codes]
            else:
                values[:, position] = np.array(levels)[codes]
        return Decoded(values, words)
