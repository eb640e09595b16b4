"""The record that a reader makes of a container, and the rows that the core takes."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from .faults import Fault, Where


def is_instance(value: object, module: str, *names: str) -> bool:
    """``isinstance`` for classes of an optional library, without importing that library."""
    classes = (getattr(sys.modules.get(module), name, None) for name in names)
    return any(cls is not None and isinstance(value, cls) for cls in classes)


class Levels(NamedTuple):
    """What the codes 0, 1, 2, ... in a column of categories stand for."""

    values: list[Any]
    #: Whether the container calls it a category, or it is text.
    is_category: bool = False
    #: Whether it is plain text, which may have been meant as something else.
    is_text: bool = False
    is_ordered: bool = False


class Column(NamedTuple):
    #: Its numbers, or its codes. Nulls are NaN.
    values: NDArray[Any]
    #: What the codes stand for.
    levels: Levels | None = None
    #: Whether its numbers were booleans.
    is_flag: bool = False


class Filling(NamedTuple):
    """The levels for the gaps in a column."""

    #: Those that some gap gets.
    levels: list[Any]
    #: For each gap, which of them.
    picks: NDArray[np.intp]

    @classmethod
    def of(cls, column: Column, gaps: NDArray[np.bool_]) -> Filling:
        assert column.levels
        used, picks = np.unique(column.values[gaps].astype(np.intp), return_inverse=True)
        return cls([column.levels.values[code] for code in used], picks)


@dataclass(frozen=True, eq=False)
class Table:
    """All that is known of a container, once it has been read."""

    #: An array of any shape and type, a SciPy matrix of compressed rows, or a Dask array.
    values: Any
    #: True at the gaps, where the values do not show them as NaN.
    mask: NDArray[np.bool_] | None = None
    #: The labels of the columns.
    columns: list[Any] | None = None
    #: The columns whose values are codes, by position.
    levels: dict[int, Levels] = field(default_factory=dict)
    #: The columns that hold neither numbers nor levels, by position. Their values are NaN.
    faults: dict[int, Fault] = field(default_factory=dict)
    #: The type that each column was read in, if they have types of their own.
    dtypes: list[np.dtype[Any]] = field(default_factory=list)
    #: Gives the numbers in a column with all their digits, which floats may have lost.
    exact: Callable[[int], NDArray[Any]] | None = None
    #: The package whose frame it is.
    library: str | None = None
    #: Whether nothing else uses the values, so that they may be changed in place.
    is_own: bool = False
    #: The labels of the rows, as a pandas index.
    index: Any = None
    #: If the axes have names: each one's labels, as a pandas index or ``None``.
    axes: dict[Any, Any] = field(default_factory=dict)
    #: The axis that is known to hold a picture's colours.
    channel_axis: int | None = None
    #: Makes a container of the same kind from the values with their gaps filled.
    restore: Callable[[Any], Any] = lambda filled: filled
    #: The same from some columns, by position, each with its gaps filled by numbers or by levels.
    fill: Callable[[dict[int, Column]], Any] | None = None
    #: For a Dask collection, its ``lazy.partitions.Partitions``.
    partitions: Any = None
    #: Once it is encoded and has categories: each column's number of levels, or 0 for numbers.
    n_levels: tuple[int, ...] = ()
    #: Once it is encoded: what a message calls the column of each feature.
    origins: list[Any] | None = None
    #: What the indices are to multiply each feature by.
    factors: NDArray[np.float64] | None = None

    @property
    def shape(self) -> tuple[Any, ...]:
        return tuple(self.values.shape)

    @property
    def is_sparse(self) -> bool:
        return bool(scipy.sparse.issparse(self.values))

    @property
    def column_labels(self) -> list[Any] | None:
        """Those of a frame's columns, or along an xarray's second axis."""
        if len(self.axes) != 2:
            return self.columns
        _, labels = self.axes.values()
        return None if labels is None else list(labels)

    @property
    def labels(self) -> Sequence[Any]:
        """Those of the columns, or else their positions."""
        return self.columns or range(self.shape[1])

    @property
    def features(self) -> list[Any] | None:
        """For each feature, what a message calls its column."""
        return self.origins or self.columns

    @property
    def row_labels(self) -> Any:
        return next(iter(self.axes.values()), self.index)

    @property
    def gaps(self) -> NDArray[np.bool_]:
        """The mask, even if nothing is masked."""
        return np.broadcast_to(False, self.shape) if self.mask is None else self.mask

    def where(self, position: int, name: str = "X") -> Where:
        return Where(self.labels[position], name, self.library)

    def dtype_of(self, position: int) -> np.dtype[Any]:
        return self.dtypes[position] if self.dtypes else self.values.dtype

    def filled(self) -> NDArray[Any]:
        """Dense numbers, with NaN at the gaps."""
        values: NDArray[Any] = self.values
        return values if self.mask is None else np.where(self.mask, np.nan, values)


class Indices(NamedTuple):
    """The two index arrays of compressed rows."""

    #: The column of each stored value.
    columns: NDArray[Any]
    #: Where each row's values begin, and then where the last one's end.
    starts: NDArray[Any]


class Pattern(NamedTuple):
    """Where a sparse table's stored values belong."""

    indices: Indices
    n_columns: int


class Rows(NamedTuple):
    """A table in memory, as the core takes it."""

    #: n x d; or for a sparse table, its stored values as one column.
    values: NDArray[Any]
    weights: NDArray[np.float64] | None = None
    first_row: int = 0
    mask: NDArray[np.bool_] | None = None
    pattern: Pattern | None = None
    #: If some columns hold codes: each column's number of levels, or 0 for numbers.
    levels: tuple[int, ...] = ()
    #: What the indices multiply each feature by.
    factors: NDArray[np.float64] | None = None
