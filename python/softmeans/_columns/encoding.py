"""Which features a table's columns become. A fit learns the encoding, and the model keeps it."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .names import Origin


class Feature(NamedTuple):
    """What a feature is known by in any model."""

    #: The position or the name of its column.
    column: Any
    #: The level that it indicates, if any.
    level: Any = None


class Counterpart(NamedTuple):
    """For a feature, one of the same column in another model."""

    #: ``None`` if that model has no feature for the column.
    feature: int | None
    #: False for a level that it has no feature for.
    is_same: bool


def counterparts(features: list[Feature], others: list[Feature]) -> list[Counterpart]:
    place_of = {feature: place for place, feature in enumerate(others)}
    first_of = {feature.column: place for feature, place in reversed(place_of.items())}
    return [
        Counterpart(place_of.get(feature, first_of.get(feature.column)), feature in place_of)
        for feature in features
    ]


@dataclass(frozen=True)
class Encoding:
    """An ordered column becomes its ranks, and any other category a feature for each level.

    The rows that the core gets have one stored column for all those features, of codes.
    """

    #: For each of the user's columns, its levels, or ``None`` if it holds numbers or nothing.
    levels: list[list[Any] | None]
    #: The positions of the ordered ones.
    ranked: list[int]
    #: The columns' names, if they have any.
    names: list[str] | None
    #: The positions of the booleans. Beside categories, they count as text does.
    flags: list[int] = field(default_factory=list)
    #: The positions of the columns in which nothing was observed. They have no feature.
    empty: list[int] = field(default_factory=list)
    #: Whether its levels were rounded to floats, as release 0.3 did with long codes.
    rounds_codes: bool = False

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def _schema(self) -> _core.Schema:
        """The crate's, which says what follows from the fields."""
        return _core.Schema(self.levels, self.names, self.ranked, self.flags, self.empty)

    @cached_property
    def categories(self) -> list[int]:
        return [position for position, levels in enumerate(self.levels) if levels]

    @cached_property
    def stored(self) -> list[int]:
        """The positions of the columns that the core gets."""
        return sorted(set(range(len(self.levels))) - set(self.empty))

    @cached_property
    def n_levels(self) -> tuple[int, ...]:
        """For each stored column, the number of its codes, or 0. Empty if none has codes."""
        counts = tuple(self._schema.n_levels())
        return counts if any(counts) else ()

    @cached_property
    def spans(self) -> list[slice]:
        """The features that each column becomes."""
        widths = self._schema.widths()
        ends = np.cumsum(widths).tolist()
        return [slice(end - width, end) for end, width in zip(ends, widths, strict=True)]

    @cached_property
    def origins(self) -> list[Origin]:
        """For each feature, the user's column."""
        found = []
        for position, span in enumerate(self.spans):
            found += [Origin(position, self.name(position))] * (span.stop - span.start)
        return found

    @property
    def n_features(self) -> int:
        return int(self.spans[-1].stop)

    def _levels_of(self, position: int) -> list[Any]:
        return self.levels[position] or []

    def is_nominal(self, position: int) -> bool:
        return bool(self.levels[position]) and position not in self.ranked

    def is_flag(self, position: int) -> bool:
        return bool(self.categories) and position in self.flags

    def choices(self, position: int) -> list[Any]:
        """The values that a category or a flag can have. Empty for numbers."""
        return [False, True] if self.is_flag(position) else self._levels_of(position)

    def name(self, position: int) -> str:
        return self.names[position] if self.names else f"x{position}"

    def features(self) -> list[Feature]:
        """With the positions of their columns."""
        return [
            Feature(position, level)
            for position in self.stored
            for level in (self._levels_of(position) if self.is_nominal(position) else [None])
        ]

    def feature_names(self) -> NDArray[Any]:
        return np.array(self._schema.feature_names(), object)

    def without_empty(self) -> Encoding:
        """That of a table with the stored columns alone."""
        place_of = {position: place for place, position in enumerate(self.stored)}
        return replace(
            self,
            levels=[self.levels[position] for position in self.stored],
            ranked=[place_of[position] for position in self.ranked],
            names=self.names and [self.names[position] for position in self.stored],
            flags=[place_of[position] for position in self.flags],
            empty=[],
        )

    def rounded(self, numbers: NDArray[Any], position: int) -> NDArray[np.intp]:
        """The codes that are nearest to some codes, ranks or shares of True."""
        return np.asarray(np.clip(numbers.round(), 0, len(self.choices(position)) - 1), np.intp)

    def nearest(self, features: NDArray[Any], position: int) -> NDArray[np.intp]:
        """For each row of features, the code of the level that suits it best."""
        part = features[:, self.spans[position]]
        return (
            part.argmax(axis=1) if self.is_nominal(position) else self.rounded(part[:, 0], position)
        )
