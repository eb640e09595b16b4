"""What the estimators can do that need only their centres: start without rows, and take batches."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from .. import _core
from .._columns.doubts import Doubt
from .._columns.names import feature_names_of, naming_columns, other_labels_of
from .._read.inputs import dense_numbers, read_table
from .._read.reading import refuse_lazy
from .._read.table import Rows
from .._results.counts import estimated
from .._results.result import ClusteringResult, result_of, with_rows
from .._sources.sources import Assignment
from .._warning import warn
from .base import ProbabilisticClusterer
from .intake import take_in
from .parameters import by_stored_column, core_parameters

_Self = TypeVar("_Self", bound="CenterClusterer")

#: Doubts about a stream are raised once it has so many rows for each cluster.
_ENOUGH = 10


class CenterClusterer(ProbabilisticClusterer):
    """An estimator that needs only its centres and its parameters to predict."""

    @classmethod
    def from_centers(cls: type[_Self], centers: ArrayLike, **parameters: Any) -> _Self:
        """A model that predicts by exactly these centres, without a fit.

        It has seen no rows: ``labels_`` is empty, there are no outlier scores or cluster
        probabilities, and ``m="auto"`` is 2, or for REFCMFS 1.1. With many features, pass the
        ``m_`` of the fit that the centres came from.

        Parameters
        ----------
        centers : array-like or data frame of shape (n_clusters, n_features)
            For the cosine they are scaled to unit length.
        **parameters
            Those of the class, such as ``m``, ``metric`` and ``column_weights``.

        Examples
        --------
        >>> from softmeans import FuzzyCMeans
        >>> FuzzyCMeans.from_centers([[0.0], [3.0]], m=2).predict_memberships([[1.0]]).round(2)
        array([[0.8, 0.2]])
        """
        table = dense_numbers(read_table(centers, "centers"), "centers")
        values = table.filled()
        model = cls(**{"n_clusters": len(values), **parameters})
        for_core = core_parameters(model, None)
        for_core |= by_stored_column(model, table.column_labels or table.labels, None)
        fields = _core.from_centers(cls._method, for_core, Rows(values))
        predictor = fields.pop("predictor")
        fields.update(model._about(feature_names_of(table), other_labels_of(table), None))
        nothing = Assignment.of(predictor.assign(Rows(values[:0]), model._output(), False, 1))
        model._adopt(result_of(fields, nothing, bool(model.store_memberships), None), predictor)
        return model

    def partial_fit(self: _Self, X: Any, y: Any = None, sample_weight: Any = None) -> _Self:
        """Takes one more batch of rows. If it is refused, the model is left as it was.

        The model keeps a bounded sample of all batches, and fits that again when enough has
        changed, so the order of the rows hardly matters. Clusters keep their numbers. ``labels_``
        and ``memberships_`` are those of this batch; ``objective_`` and the summary speak of all
        rows so far. After ``fit``, it goes on from that fit.

        Parameters
        ----------
        X : array-like, data frame or sparse matrix
            One row or more, with the same columns each time. A category may bring new levels,
            and a column that was empty so far its first values.
        y : ignored
        sample_weight : array-like of shape (n_samples,), optional

        Examples
        --------
        >>> from softmeans import FuzzyCMeans
        >>> model = FuzzyCMeans(2)
        >>> for batch in [[0.0], [0.2]], [[9.0]], [[9.2]]:
        ...     model = model.partial_fit(batch)
        >>> sorted(model.cluster_centers_[:, 0].round(1).tolist())
        [0.1, 9.1]
        """
        refuse_lazy(X, "partial_fit")
        output = self._output()
        is_fitted = hasattr(self, "result_")
        if is_fitted:
            self._check_centers()
        intake = take_in(self, X, sample_weight, columns="grow", in_one_piece=True)
        parameters = core_parameters(self, intake, goes_on=is_fitted)
        source = intake.local

        stream = self._stream or _core.Stream()
        earlier = self._predictor if is_fitted else None
        with naming_columns(intake.features):
            # There are fields only if the stream has fitted its sample again.
            stream, predictor, fields = stream.fed(
                earlier, intake.counterparts, self._method, parameters, source.rows, source.threads
            )
            assignment = source.assign(predictor.reading(parameters), output, with_confidence=True)
        stored = output != "labels"
        if fields:
            del fields["predictor"]
            fields.update(self._about(intake.feature_names, intake.other_labels, intake.encoding))
            result = result_of(fields, assignment, stored, intake.features, intake.doubts)
        else:
            result = with_rows(self.result_, assignment, stored)

        totals = predictor.totals
        assert totals is not None
        so_far = {"objective": totals["objective"], "_so_far": estimated(totals)}
        result = replace(result, index=intake.index, **so_far)

        told = self._warn_once(result, intake.doubts, stream.seen)
        self._adopt(result, predictor, stream)
        self._told = told
        return self

    def _warn_once(self, result: ClusteringResult, doubts: list[Doubt], seen: int) -> set[str]:
        """Raises each kind of warning once in a stream, and returns the kinds raised so far.

        The ``doubts`` about the columns do not wait for enough rows to be ``seen``.
        """
        told = set(vars(self).get("_told", ()) if self._stream else ())
        has_enough_rows = seen >= _ENOUGH * result.n_clusters
        about_columns = {doubt.kind for doubt in doubts}
        for kind, message in zip(result.warning_kinds, result.warnings, strict=True):
            is_due = has_enough_rows or kind in about_columns
            if is_due and kind not in told:
                warn(f"{self._method}: {message}")
                told.add(kind)
        return told
