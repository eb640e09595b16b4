"""The one way in: from the user's container to rows that the core can take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._columns.categories import Rules, grow, learn
from .._columns.distances import in_order_of, refuse_condensed
from .._columns.doubts import Doubt
from .._columns.encoding import Counterpart, Encoding, counterparts
from .._columns.names import check_features, check_order, feature_names_of, other_labels_of
from .._columns.recoding import encode
from .._read.faults import refuse
from .._read.inputs import counted_by, read_table, read_weights
from .._read.reading import read, refuse_lazy
from .._read.table import Table
from .._results.result import ClusteringResult
from .._sources.choose import source_of
from .._sources.sources import LocalSource, Source


class Model(Protocol):
    """What an estimator has to say about its rows."""

    @property
    def categorical_features(self) -> Any: ...
    @property
    def missing(self) -> str: ...
    @property
    def n_threads(self) -> int | None: ...
    @property
    def result_(self) -> ClusteringResult: ...
    @property
    def n_features_in_(self) -> int: ...
    @property
    def _method(self) -> str: ...
    def _abilities(self) -> _core.Abilities: ...


@dataclass(frozen=True, eq=False)
class Intake:
    """Rows that are ready for the core, and what was found out about them."""

    source: Source
    #: The labels of the user's columns, if they have any.
    columns: list[Any] | None
    #: What parameters call those columns: by the fit's labels, else by their own or positions.
    labels: Sequence[Any]
    encoding: Encoding | None
    feature_names: NDArray[Any] | None
    #: The labels of the fitted columns, where they are no feature names.
    other_labels: list[Any] | None
    doubts: list[Doubt]
    #: If a batch has brought new features: for each feature, its counterpart in the model.
    counterparts: list[Counterpart] | None
    #: What the core is to do about a gap.
    missing: str

    @property
    def features(self) -> list[Any] | None:
        """For each feature, what a message calls its column."""
        return self.source.table.features

    @property
    def index(self) -> Any:
        return self.source.table.index

    @property
    def local(self) -> LocalSource:
        """The source of rows that were taken ``in_one_piece``."""
        assert isinstance(self.source, LocalSource)
        return self.source


def take_in(
    model: Model,
    X: Any,
    sample_weight: Any = None,
    *,
    columns: Literal["learn", "grow", "check"],
    in_one_piece: bool = False,
    fills: bool = False,
) -> Intake:
    """Reads ``X``, settles what its columns are, encodes them, and chooses a source.

    Parameters
    ----------
    X : any container, or the table that ``read_once`` made of it
    columns : {"learn", "grow", "check"}
        A fit learns them anew. A prediction checks them against the model's fit. A batch grows
        them: the first learns them, and a later one is checked but may bring new levels.
    in_one_piece : bool
        Whether the core needs all rows at once, which rules out Dask.
    fills : bool
        Whether the gaps are to be filled, so that they are allowed and the table is dense.
    """
    is_first = columns == "learn" or not hasattr(model, "result_")
    given = _read(model, X, is_first, lazy=not in_one_piece, dense=fills)
    if not is_first:
        given = _with_fitted_columns(model, given, fills)
    elif model._abilities().takes_distances:
        given = in_order_of(given.row_labels, given)
    weights = sample_weight if given.partitions else read_weights(sample_weight, given)
    missing = "ignore" if fills else model.missing
    if columns == "check":
        found = _checked(model, given)
    elif is_first:
        found = _learned(model, given, weights, is_batch=columns == "grow")
    else:
        found = _grown(model, given, weights)

    table = found.table
    encoding = found.encoding
    if encoding:
        is_new = columns == "learn"
        table = _encoded(table, encoding, missing != "error", weights, is_new)
        may_lack_levels = bool(encoding.categories) and (weights is not None or not is_new)
        if may_lack_levels and missing == "error":
            # The encoding has refused the nulls, but a level that it lacks is a gap in any case.
            missing = "ignore"
        if may_lack_levels and model._abilities().needs_whole_rows and not table.partitions:
            table = _without_broken_rows(table, counted_by(weights))

    make_source = LocalSource if in_one_piece else source_of
    fitted_labels = None if is_first else model.result_._column_labels
    return Intake(
        source=make_source(table, weights, model.n_threads),
        columns=given.column_labels,
        labels=fitted_labels or given.column_labels or given.labels,
        encoding=encoding,
        feature_names=found.feature_names,
        other_labels=other_labels_of(given) if is_first else model.result_._other_labels,
        doubts=found.doubts,
        counterparts=found.counterparts,
        missing=missing,
    )


def read_once(model: Model, X: Any, purpose: str) -> Table:
    """The first step alone, for a function that takes in the same rows several times."""
    refuse_lazy(X, purpose)
    return replace(_read(model, X, is_first=True, lazy=False, dense=False), is_own=False)


def _read(model: Model, X: Any, is_first: bool, lazy: bool, dense: bool) -> Table:
    if is_first and model._abilities().takes_distances:
        X = read(X, "X", lazy=lazy)
        refuse_condensed(X)
    return read_table(X, lazy=lazy, dense=dense or model._abilities().needs_whole_rows)


def _with_fitted_columns(model: Model, table: Table, fills: bool) -> Table:
    """Distances are matched by their labels. Features, as in scikit-learn, must be in order."""
    result = model.result_
    # What ``impute`` gives back has the columns as they came.
    is_matched = model._abilities().takes_distances and not fills
    if is_matched:
        table = in_order_of(result._column_labels, table)
    check_features(table, type(model).__name__, result._column_names, model.n_features_in_)
    if not is_matched:
        check_order(table, result._column_labels)
    return table


class _Columns(NamedTuple):
    table: Table
    encoding: Encoding | None
    feature_names: NDArray[Any] | None
    doubts: list[Doubt]
    counterparts: list[Counterpart] | None = None


def _rules(model: Model, is_batch: bool) -> Rules:
    return Rules(
        method=model._method,
        categorical_features=model.categorical_features,
        allows_gaps=model.missing != "error",
        needs_whole_rows=model._abilities().needs_whole_rows,
        takes_categories=model._abilities().takes_categories,
        has_free_columns=not model._abilities().takes_distances,
        is_batch=is_batch,
    )


def _learned(model: Model, given: Table, weights: Any, is_batch: bool) -> _Columns:
    table, encoding, doubts = learn(given, _rules(model, is_batch), weights)
    if encoding is None or _is_plain(encoding):
        return _Columns(table, None, feature_names_of(table), doubts)
    return _Columns(table, encoding, encoding.feature_names(), doubts)


def _checked(model: Model, table: Table) -> _Columns:
    result = model.result_
    if table.partitions:
        # Its types show these now, and not only once it is computed.
        left_out = result.encoding.empty if result.encoding else []
        refuse(fault for position, fault in table.faults.items() if position not in left_out)
    return _Columns(table, result.encoding, result.feature_names, [])


def _grown(model: Model, given: Table, weights: Any) -> _Columns:
    fitted = _checked(model, given)
    known = fitted.encoding
    if known is None:
        return fitted
    table, encoding, doubts = grow(known, given, _rules(model, is_batch=True), weights)
    assert encoding is not None
    if encoding == known:
        return fitted._replace(table=table, doubts=doubts)
    pairs = counterparts(encoding.features(), known.features())
    if _is_plain(encoding):
        return _Columns(table, None, model.result_._column_names, doubts, pairs)
    return _Columns(table, encoding, encoding.feature_names(), doubts, pairs)


def _is_plain(encoding: Encoding) -> bool:
    """Whether every column is one feature, of numbers."""
    return not encoding.categories and not encoding.empty


def _encoded(
    table: Table, encoding: Encoding, allows_gaps: bool, weights: Any, is_new: bool
) -> Table:
    """If the encoding ``is_new``, it lacks only the levels of rows that have no weight."""
    if table.partitions:
        from .._columns import lazy

        return lazy.encoded(table, encoding, allows_gaps, warns=not is_new)
    # Learning it has refused the gaps already.
    return encode(encoding, table, allows_gaps or is_new, counted=counted_by(weights))


def _without_broken_rows(table: Table, counted: NDArray[np.bool_] | None) -> Table:
    """A row without weight must not be refused for a level of its own, so it is emptied."""
    if counted is None:
        return table
    broken = ~counted & np.isnan(table.values).any(axis=1)
    return replace(table, values=np.where(broken[:, None], np.nan, table.values))
