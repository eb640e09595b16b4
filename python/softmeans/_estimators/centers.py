"""What the estimators can do that need only their centres: start without rows, and take batches."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from .. import _core
from .._columns.categories import grown
from .._columns.names import check_features, naming_columns
from .._read.inputs import dense_numbers, read_table, read_weights, rows_of
from .._read.table import Rows
from .._results.result import result_of, with_rows
from .._threads import thread_count
from .._warning import warn
from .base import ProbabilisticClusterer
from .parameters import encoded

_Self = TypeVar("_Self", bound="CenterClusterer")

#: Doubts about a stream are raised once it has so many rows for each cluster.
_ENOUGH = 10


class CenterClusterer(ProbabilisticClusterer):
    """An estimator that needs only its centres and its parameters to predict."""

    @classmethod
    def from_centers(cls: type[_Self], centers: ArrayLike, **parameters: Any) -> _Self:
        """A model that predicts by exactly these centres, without a fit.

        It has seen no rows: ``labels_`` is empty, there are no outlier scores, and ``m="auto"``
        is 2, or for REFCMFS 1.1. With many features, pass the ``m_`` of the fit that the centres
        came from.

        Parameters
        ----------
        centers : array-like or data frame of shape (n_clusters, n_features)
            For the cosine they are scaled to unit length.
        **parameters
            Those of the class, such as ``m`` and ``metric``.

        Examples
        --------
        >>> from softmeans import FuzzyCMeans
        >>> FuzzyCMeans.from_centers([[0.0], [3.0]], m=2).predict_memberships([[1.0]]).round(2)
        array([[0.8, 0.2]])
        """
        table = dense_numbers(read_table(centers, "centers"), "centers")
        values = table.filled()
        model = cls(**{"n_clusters": len(values), **parameters})
        fields = _core.from_centers(cls._method, model._core_parameters(None), Rows(values))
        predictor = fields.pop("predictor")
        fields.update(model._about(table, None))
        nothing = predictor.assign(Rows(values[:0]), "memberships", 1)
        model._adopt(result_of(fields, nothing, model.store_memberships, None), predictor)
        return model

    def partial_fit(self: _Self, X: Any, y: Any = None, sample_weight: Any = None) -> _Self:
        """Takes one more batch of rows. If it is refused, the model is left as it was.

        The model keeps a bounded sample of all batches, and fits that again when enough has
        changed, so the order of the rows hardly matters. Clusters keep their numbers. ``labels_``
        and ``memberships_`` are those of this batch. After ``fit``, it goes on from that fit.

        Parameters
        ----------
        X : array-like, data frame or sparse matrix
            One row or more, with the same columns each time. A category may bring new levels.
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
        given, output = read_table(X, dense=False), self._output()
        stream, predictor = self._stream or _core.Stream(), None
        if hasattr(self, "result_"):
            self._check_centers()
            old, predictor = self.result_, self._predictor
            check_features(given, type(self).__name__, old._column_names, self.n_features_in_)
            encoding, doubts = grown(old.encoding, given) if old.encoding else (None, [])
            if encoding and old.encoding and encoding != old.encoding:
                features = encoding.features_in(old.encoding)
                stream, predictor = (
                    stream.with_features(features),
                    predictor.with_features(features),
                )
            about = self._about(given, encoding)
            about.update({} if encoding else {"feature_names": old.feature_names})
            table = encoded(given, encoding, self.missing)
            parameters = self._core_parameters(given.columns, encoding)
        else:
            table, parameters, encoding, doubts = self._prepared(given, is_batch=True)
            about = self._about(given, encoding)
        # The encoding has refused the nulls, but an ordered level that is new is a gap in any case.
        parameters["missing"] = "ignore" if encoding else self.missing
        rows = rows_of(table, read_weights(sample_weight, table))
        threads = thread_count(self.n_threads)
        with naming_columns(table.columns):
            stream, fields = stream.fed(predictor, self._method, parameters, rows, threads)
            predictor = fields.pop("predictor") if fields else self._predictor
            assignment = predictor.reading(parameters).assign(rows, output, threads)
        if fields:
            fields.update(about)
            result = result_of(fields, assignment, self.store_memberships, table.columns, doubts)
        else:
            result = with_rows(self.result_, assignment, self.store_memberships)
        told = set(vars(self).get("_told", ()) if self._stream else ())
        is_early = stream.seen < _ENOUGH * result.n_clusters
        for kind, message in zip(result.warning_kinds, result.warnings, strict=True):
            if kind not in told and (kind in dict(doubts) or not is_early):
                warn(f"{self._method}: {message}")
                told.add(kind)
        self._adopt(replace(result, index=table.index), predictor, stream)
        self._told = told
        return self
