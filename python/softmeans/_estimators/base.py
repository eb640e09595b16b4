"""What every estimator shares."""

from __future__ import annotations

import copy
import os
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from .. import _core
from .._results.reorder import as_order, reordered
from .._results.result import ClusteringResult, result_of
from .._results.storage import SavedModel, write
from .._rows.arrays import Rows, as_doubles, as_table
from .._rows.choose import table_of
from .._rows.containers import keeping_lazy, like, transform_output
from .._rows.frames import columns_of, is_pandas
from .._rows.names import check_features, feature_names_of, naming_columns
from .._rows.tables import Output, Table
from .._runtime import RandomState, check_flag, progress_bar, seed_of
from .docstrings import completed

#: The library's own estimators, by the core's name for their method.
METHODS: dict[str, type[Clusterer]] = {}

_Self = TypeVar("_Self", bound="Clusterer")

_SHARED_FIELDS = (
    "cluster_centers",
    "labels",
    "memberships",
    "objective",
    "objective_history",
    "n_iter",
    "converged",
)


class ClusteringWarning(ConvergenceWarning):
    """A fit finished, but its result is in doubt. The message names the cause and the remedy."""


@dataclass(kw_only=True, eq=False, repr=False)
class Clusterer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator):
    """The base of all estimators. A subclass only declares its parameters and attributes."""

    init: str | ArrayLike = "auto"
    n_init: int = 1
    max_iter: int = 300
    tol: float = 1e-4
    random_state: RandomState = None
    n_threads: int | None = None
    verbose: bool = False
    store_memberships: bool = True
    missing: Literal["error", "ignore"] = "error"

    #: The core's name for the method. Users' subclasses inherit it.
    _method: ClassVar[str]
    #: The fields of the result that this method shows as attributes, besides the shared ones.
    _own_fields: ClassVar[tuple[str, ...]] = ()

    if TYPE_CHECKING:
        # Properties, so that type checkers do not take these for constructor arguments.
        @property
        def result_(self) -> ClusteringResult: ...
        @property
        def cluster_centers_(self) -> NDArray[Any]: ...
        @property
        def labels_(self) -> NDArray[np.int32]: ...
        @property
        def memberships_(self) -> NDArray[Any] | None: ...
        @property
        def objective_(self) -> float: ...
        @property
        def objective_history_(self) -> NDArray[np.float64]: ...
        @property
        def n_iter_(self) -> int: ...
        @property
        def converged_(self) -> bool: ...
        @property
        def _predictor(self) -> _core.Predictor: ...

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "_method" not in vars(cls):
            return
        METHODS.setdefault(cls._method, cls)
        # Under python -OO there are no docstrings.
        if cls.__doc__:
            cls.__doc__ = completed(cls.__doc__)

    def fit(self: _Self, X: Any, y: Any = None, sample_weight: Any = None) -> _Self:
        """Clusters the rows of ``X``. If it fails, an earlier fit is left as it was.

        Parameters
        ----------
        X : array-like, data frame, sparse matrix, memory map or Dask collection
            Samples x features. float32 is computed on in float32, and other types in float64.
            For a Dask collection, the results for each row are lazy Dask arrays.
        y : ignored
        sample_weight : array-like of shape (n_samples,), optional
            A weight of 2 counts a row twice.
        """
        parameters, stored = self._core_parameters(), self.store_memberships
        output: Output = "memberships" if check_flag("store_memberships", stored) else "labels"
        table = table_of(X, sample_weight, self.n_threads, self._needs_whole_rows())
        names = feature_names_of(X)
        with naming_columns(X), progress_bar(self._method, self.verbose) as progress:
            fields, assignment = table.fit(self._method, parameters, output, progress)
        predictor = fields.pop("predictor")
        fields.update(
            method=self._method,
            cosine=parameters.get("metric") == "cosine",
            feature_names=names,
            index=X.index if is_pandas(X) else None,
        )
        result = result_of(fields, assignment, stored, columns_of(X))
        # Before anything is changed, since a filter may turn a warning into an error.
        for message in result.warnings:
            warnings.warn(f"{self._method}: {message}", ClusteringWarning, stacklevel=2)
        self._adopt(result, predictor)
        return self

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None) -> NDArray[np.int32]:
        """Fits, and returns ``labels_``."""
        return self.fit(X, sample_weight=sample_weight).labels_

    def predict(self, X: Any) -> NDArray[np.int32]:
        """The best cluster of each row."""
        return self._assign(X, "labels")

    def predict_memberships(self, X: Any) -> NDArray[Any]:
        """The memberships of each row, of shape (n_samples, n_clusters)."""
        return self._assign(X, "memberships")

    def transform(self, X: Any) -> NDArray[Any]:
        """The distance, not squared, from each row to each centre in the model's own metric."""
        return self._assign(X, "distances")

    def outlier_scores(self, X: Any) -> NDArray[Any]:
        """How unusually far each row lies from its best centre, for a row of that cluster.

        The unit is a robust standard deviation. About 1 in 1,000 rows of a Gaussian cluster scores
        above 3, in any number of dimensions; ``result_.noise`` marks the fitted rows that do.
        """
        return self._assign(X, "outlier_scores")[:, 0]

    def impute(self, X: Any) -> Any:
        """A copy of ``X``, of the same kind, with its gaps filled from the row's clusters.

        A gap gets the centres' values, weighted by the row's memberships to the power m. A row with
        nothing observed gets a middle value of each column.
        """
        with naming_columns(X):
            table = self._checked(X, dense=True)
            filled = table.assign(self._predictor.reading({"missing": "ignore"}), "imputed")[1]
        return like(X, table.values, filled)

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Minus the rows' part of the objective, so that higher is better.

        Terms that depend on no row, such as a penalty on the feature weights, are left out.

        It compares fits that differ only in their start. It always favours more clusters and a
        larger ``m``, so a search over those needs another scorer.
        """
        with naming_columns(X):
            return -self._checked(X, sample_weight).loss(self._predictor.reading(vars(self)))

    def reorder(self: _Self, order: ArrayLike) -> _Self:
        """A copy of the fitted model, in which cluster k is the old cluster ``order[k]``.

        Its labels, memberships, predictions and all else that it has for each cluster follow.

        Examples
        --------
        >>> from softmeans import FuzzyCMeans
        >>> model = FuzzyCMeans(2).fit([[9.0], [1.0], [9.2], [1.2]])
        >>> model.reorder(model.cluster_centers_[:, 0].argsort()).labels_.tolist()
        [1, 0, 1, 0]
        """
        check_is_fitted(self)
        order, model = as_order(order, self.result_.n_clusters), copy.copy(self)
        predictor, result = self._predictor.reorder(order), reordered(self.result_, order)
        # The user may have changed the old result's centres in place.
        result.cluster_centers[:] = predictor.centers
        model._adopt(result, predictor)
        model.__dict__.pop("_sklearn_output_config", None)
        model.set_output(transform=transform_output(self))
        return model

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the fitted model, with its whole result, to one file for ``softmeans.load``.

        The file holds no pickle, and replaces an earlier one only once it is complete.
        """
        self._check_centers()
        parameters = {name: getattr(self, name) for name in METHODS[self._method]().get_params()}
        if not isinstance(self.init, str | list | np.ndarray):
            parameters["init"] = as_doubles(self.init, "init")
        write(SavedModel(parameters, self.result_, self._predictor, transform_output(self)), path)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        tags.input_tags.allow_nan = self.missing == "ignore"
        tags.input_tags.sparse = not self._needs_whole_rows()
        return tags

    def _needs_whole_rows(self) -> bool:
        """Whether it takes only dense rows that are complete or empty."""
        return False

    def _is_hard(self) -> bool:
        """Whether every membership is 0 or 1."""
        return False

    def _core_parameters(self) -> dict[str, Any]:
        parameters = {**vars(self), "seed": seed_of(self.random_state)}
        if not isinstance(self.init, str):
            parameters["init"] = as_doubles(self.init, "init")
        return parameters

    def _adopt(self, result: ClusteringResult, predictor: _core.Predictor) -> None:
        """Makes a result this estimator's fit, in one step."""
        state = {f"{name}_": getattr(result, name) for name in _SHARED_FIELDS + self._own_fields}
        state["_n_features_out"], state["n_features_in_"] = result.cluster_centers.shape
        if result.feature_names is None:
            self.__dict__.pop("feature_names_in_", None)
        else:
            state["feature_names_in_"] = result.feature_names
        self.__dict__.update(state, result_=result, _predictor=predictor)

    def _check_centers(self) -> None:
        """Fails unless the model is fitted, and its centres are still those that it predicts by."""
        check_is_fitted(self)
        own = self._predictor.centers.astype(self.result_.cluster_centers.dtype, copy=False)
        if not np.array_equal(self.cluster_centers_, own):
            raise ValueError(
                "cluster_centers_ has been changed, but the model cannot follow that. To number "
                "the clusters anew, use model.reorder(order); for other centres, use "
                "FuzzyCMeans.from_centers(centers), or fit with init=centers"
            )

    def _checked(self, X: Any, sample_weight: Any = None, dense: bool = False) -> Table:
        """New rows for the fitted model, with the same features."""
        self._check_centers()
        table = table_of(X, sample_weight, self.n_threads, dense or self._needs_whole_rows())
        check_features(self, X, table.values)
        return table

    def _assign(self, X: Any, output: Output) -> NDArray[Any]:
        with naming_columns(X):
            labels, matrix, *_ = self._checked(X).assign(
                self._predictor.reading(vars(self)), output
            )
        found: NDArray[Any] = labels if output == "labels" else matrix
        return found


for _name in ("transform", "fit_transform"):
    setattr(Clusterer, _name, keeping_lazy(getattr(Clusterer, _name)))


class ProbabilisticClusterer(Clusterer):
    """An estimator whose memberships sum to 1 in each row."""

    def predict_proba(self, X: Any) -> NDArray[Any]:
        """The same as ``predict_memberships``, under scikit-learn's name."""
        return self.predict_memberships(X)


class CenterClusterer(ProbabilisticClusterer):
    """An estimator that needs only its centres and its parameters to predict."""

    @classmethod
    def from_centers(cls: type[_Self], centers: ArrayLike, **parameters: Any) -> _Self:
        """A model that predicts by exactly these centres, without a fit.

        It has seen no rows: ``labels_`` is empty, there are no outlier scores, and ``m="auto"``
        is 2. With many features, pass the ``m_`` of the fit that the centres came from.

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
        values = as_table(centers, "centers")
        model = cls(**{"n_clusters": len(values), **parameters})
        fields = _core.from_centers(cls._method, model._core_parameters(), Rows(values))
        predictor = fields.pop("predictor")
        cosine, names = vars(model)["metric"] == "cosine", feature_names_of(centers)
        fields.update(method=cls._method, cosine=cosine, feature_names=names)
        nothing = predictor.assign(Rows(values[:0]), "memberships", 1)
        model._adopt(result_of(fields, nothing, model.store_memberships, None), predictor)
        return model
