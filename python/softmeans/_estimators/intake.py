"""The one way in: from the user's container to rows that the core can take."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from numpy.typing import NDArray

from .._columns.categories import grown, learn
from .._columns.doubts import Doubt
from .._columns.encoding import Encoding
from .._columns.names import check_features, feature_names_of
from .._read.inputs import read_table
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
    def _needs_whole_rows(self) -> bool: ...
    def _takes_categories(self) -> bool: ...


@dataclass(frozen=True, eq=False)
class Intake:
    """Rows that are ready for the core, and what was found out about them."""

    source: Source
    #: The labels of the user's columns, if they have any.
    columns: list[Any] | None
    encoding: Encoding | None
    feature_names: NDArray[Any] | None
    doubts: list[Doubt]
    #: What the core is to do about a gap.
    missing: str

    @property
    def features(self) -> list[Any] | None:
        """For each feature, what a message calls its column."""
        return self.source.table.columns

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
    given = read_table(X, lazy=not in_one_piece, dense=fills or model._needs_whole_rows())
    if columns == "check":
        found = _checked(model, given)
    elif columns == "grow" and hasattr(model, "result_"):
        found = _grown(model, given)
    else:
        found = _learned(model, given, is_batch=columns == "grow")

    missing = "ignore" if fills else model.missing
    table = _encoded(given, found.encoding, allows_gaps=missing == "ignore")
    if found.encoding and columns != "learn":
        # The encoding has refused the nulls, but a level that it lacks is a gap in any case.
        missing = "ignore"

    make_source = LocalSource if in_one_piece else source_of
    return Intake(
        source=make_source(table, sample_weight, model.n_threads),
        columns=given.columns,
        encoding=found.encoding,
        feature_names=found.feature_names,
        doubts=found.doubts,
        missing=missing,
    )


def read_once(model: Model, X: Any) -> Table:
    """The first step alone, for rows in memory that will be taken in several times."""
    return read_table(X, dense=model._needs_whole_rows())


class _Columns(NamedTuple):
    encoding: Encoding | None
    feature_names: NDArray[Any] | None
    doubts: list[Doubt]


def _learned(model: Model, table: Table, is_batch: bool) -> _Columns:
    encoding, doubts = learn(table, model.categorical_features, is_batch)
    if encoding is None:
        return _Columns(None, feature_names_of(table), doubts)
    for position, levels in enumerate(encoding.levels):
        if levels and encoding.is_nominal(position) and not model._takes_categories():
            raise ValueError(
                f"column {encoding.name(position)!r} of X is a category, with levels such as "
                f"{levels[0]!r}, which this {model._method} cannot take. Drop it, or use "
                "FuzzyCMeans or REFCMFS without the cosine, or PFSCM"
            )
    return _Columns(encoding, encoding.feature_names(), doubts)


def _checked(model: Model, table: Table) -> _Columns:
    result = model.result_
    check_features(table, type(model).__name__, result._column_names, model.n_features_in_)
    return _Columns(result.encoding, result.feature_names, [])


def _grown(model: Model, table: Table) -> _Columns:
    fitted = _checked(model, table)
    if fitted.encoding is None:
        return fitted
    encoding, doubts = grown(fitted.encoding, table)
    assert encoding is not None
    return _Columns(encoding, encoding.feature_names(), doubts)


def _encoded(table: Table, encoding: Encoding | None, allows_gaps: bool) -> Table:
    if encoding is None:
        return table
    if table.partitions:
        from .._columns import lazy

        return lazy.encoded(table, encoding, allows_gaps)
    return encoding.encode(table, allows_gaps)
