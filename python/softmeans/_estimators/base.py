"""What every estimator shares."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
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
from sklearn.utils.validation import check_is_fitted

from .. import _core
from .._columns.blocks import plain_blocks
from .._columns.encoding import Encoding
from .._columns.names import naming_columns
from .._columns.weights import plain_weights
from .._onnx import pipelines
from .._plan import Plan
from .._read.readers.wrapped import wrapped_like
from .._results.reorder import as_order, features_in, reordered
from .._results.result import ClusteringResult, result_of
from .._results.storage import SavedModel, write
from .._runtime import RandomState, check_flag, progress_bar
from .._sources.sources import Output, Source
from .._warning import warn
from .docstrings import completed
from .intake import take_in
from .outputs import keeping_lazy, transform_output, wants_pandas
from .parameters import core_parameters, first_centers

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


@dataclass(kw_only=True, eq=False, repr=False)
class Clusterer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator):
    """The base of all estimators. A subclass only declares its parameters and attributes."""

    init: str | ArrayLike = "auto"
    n_init: int = 1
    max_iter: int = 300
    tol: float | Literal["auto"] = "auto"
    random_state: RandomState = None
    n_threads: int | None = None
    verbose: bool = False
    store_memberships: bool | Literal["sparse"] = True
    missing: Literal["error", "ignore"] = "error"
    scale: bool | Literal["auto"] = "auto"
    categorical_features: ArrayLike | Literal["from_dtype"] = "from_dtype"
    column_weights: ArrayLike | Mapping[Any, float] | None = None
    feature_blocks: ArrayLike | Mapping[Any, Iterable[Any]] | None = None
    plan: Literal["auto", "fast", "published"] | Plan = "auto"
    trim: float | Literal["auto"] | None = None

    #: The core's name for the method. Users' subclasses inherit it.
    _method: ClassVar[str]
    #: The fields of the result that this method shows as attributes, besides the shared ones.
    _own_fields: ClassVar[tuple[str, ...]] = ()
    #: The parameters that may have a number for each cluster.
    _by_cluster: ClassVar[tuple[str, ...]] = ()
    #: Whether most of its memberships are exactly 0.
    _has_sparse_memberships: ClassVar[bool] = False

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

    @property
    def _stream(self) -> _core.Stream | None:
        """What ``partial_fit`` keeps between batches."""
        return vars(self).get("_batches")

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
        output = self._output()
        intake = take_in(self, X, sample_weight, columns="learn")
        parameters = core_parameters(self, intake)
        with naming_columns(intake.features), progress_bar(self._method, self.verbose) as progress:
            fields, assignment = intake.source.fit(self._method, parameters, output, progress)
        predictor = fields.pop("predictor")
        fields.update(self._about(intake.feature_names, intake.other_labels, intake.encoding))
        fields["index"] = intake.index
        stored = output != "labels"
        result = result_of(fields, assignment, stored, intake.features, intake.doubts)
        # Before anything is changed, since a filter may turn a warning into an error.
        for message in result.warnings:
            warn(f"{self._method}: {message}")
        self._adopt(result, predictor)
        return self

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None) -> NDArray[np.int32]:
        """Fits, and returns ``labels_``."""
        labels = self.fit(X, sample_weight=sample_weight).labels_
        # Where lazy rows have no order, predicting says so now and not when they are computed.
        return self.predict(X) if hasattr(labels, "in_any_order") else labels

    def predict(self, X: Any) -> NDArray[np.int32]:
        """The best cluster of each row."""
        return self._assign(X, "labels")

    def predict_memberships(self, X: Any) -> NDArray[Any]:
        """The memberships of each row, of shape (n_samples, n_clusters).

        Under ``store_memberships="sparse"`` they are a SciPy ``csr_array``.
        """
        is_sparse = self._output() == "sparse_memberships"
        return self._assign(X, "sparse_memberships" if is_sparse else "memberships")

    def cluster_probabilities(self, X: Any) -> NDArray[Any]:
        """How likely each row is to belong to each cluster, of shape (n_samples, n_clusters).

        A row's probabilities sum to 1, and the largest is at its label. Unlike memberships, they
        mean the same for every method and number of features: of the rows that get 0.9, about nine
        in ten are in the right cluster. ``result_.confidence`` has the largest for the fitted rows.

        They only compare the clusters, so a row of noise can be sure of the nearest one; see
        ``outlier_scores``. A row with nothing observed gets the same for each.
        """
        return self._assign(X, "probabilities")

    def transform(self, X: Any) -> NDArray[Any]:
        """The distance, not squared, from each row to each centre in the model's own metric."""
        with self._predicting(X) as (source, predictor):
            columns = list(self.get_feature_names_out()) if wants_pandas(self) else None
            found: NDArray[Any] = source.distances(predictor, columns)
        return found

    def outlier_scores(self, X: Any) -> NDArray[Any]:
        """How unusually far each row lies from its best centre, for a row of that cluster.

        The unit is a robust standard deviation. About 1 in 1,000 rows of a round Gaussian cluster
        scores above 3, in any number of dimensions; ``result_.noise`` marks those that were fitted.
        """
        return self._assign(X, "outlier_scores")[:, 0]

    def anomaly_scores(self, X: Any) -> NDArray[Any]:
        """How far each row lies from the bulk of the data. Rank rows by it to find outliers.

        It is the root of a row's mean squared distance to the rows of the nearest clusters that
        hold 15 % of them. So a small or diffuse cluster does not hide its own rows, as it does from
        ``outlier_scores``.
        """
        return self._assign(X, "anomaly_scores")[:, 0]

    def impute(self, X: Any) -> Any:
        """A copy of ``X``, of the same kind, with its gaps filled from the row's clusters.

        A gap gets the centres' values, weighted by the row's memberships to the power m. A row with
        nothing observed gets a middle value of each column. A category gets its likeliest level.
        """
        with self._predicting(X, fills=True) as (source, predictor):
            return wrapped_like(X, source.impute(predictor))

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Minus the rows' part of the objective, so that higher is better.

        Terms that depend on no row, such as a penalty on the feature weights, are left out.

        It compares fits that differ only in their start. It always favours more clusters and a
        larger ``m``, so a search over those needs another scorer.
        """
        with self._predicting(X, sample_weight) as (source, predictor):
            return -source.loss(predictor)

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
        order = as_order(order, self.result_.n_clusters)
        model = copy.copy(self)
        predictor = self._predictor.reorder(order)
        result = reordered(self.result_, order)
        # The user may have changed the old result's centres in place.
        result.cluster_centers[:] = predictor.centers
        model._adopt(result, predictor, self._stream)
        for name in self._by_cluster:
            if np.shape(each := getattr(self, name)) == (len(order),):
                setattr(model, name, np.take(np.asarray(each), order).tolist())
        model.__dict__.pop("_sklearn_output_config", None)
        model.set_output(transform=transform_output(self))
        return model

    def align(self: _Self, other: Clusterer) -> _Self:
        """A copy of the fitted model, whose clusters are numbered like their matches in ``other``.

        That may be any fitted estimator with the same columns. Clusters are paired one to one, so
        that the centres are nearest. Those without a match, or whose match has a number that this
        model lacks, take the numbers that are left.

        Examples
        --------
        >>> from softmeans import REFCMFS, FuzzyCMeans
        >>> before = FuzzyCMeans.from_centers([[9.0], [1.0]])
        >>> REFCMFS(3).fit([[1.2], [30.0], [9.4]]).align(before).labels_.tolist()
        [1, 2, 0]
        """
        if not isinstance(other, Clusterer):
            raise TypeError(f"other must be a fitted estimator of softmeans, got {other!r}")
        self._check_centers()
        other._check_centers()
        features = features_in(self.result_, other.result_)
        theirs = other._predictor.with_features(features) if features else other._predictor
        return self.reorder(self._predictor.order_like(theirs))

    def save(self, path: str | os.PathLike[str], *, keep_rows: bool = True) -> None:
        """Writes the fitted model, with its whole result, to one file for ``softmeans.load``.

        The file holds no pickle, and replaces an earlier one only once it is complete.

        Parameters
        ----------
        keep_rows : bool, default=True
            After ``partial_fit``, whether to write its sample of the rows. Without it the loaded
            model predicts the same, and takes further batches as it would after ``fit``.
        """
        self._check_centers()
        parameters = {name: getattr(self, name) for name in METHODS[self._method]().get_params()}
        if not isinstance(self.init, str) and type(self.init) is not np.ndarray:
            result = self.result_
            # A column that was empty in the first batch may be so in ``init``.
            centers = first_centers(
                self.init, result._column_labels, result.encoding, allows_gaps=True
            )
            parameters["init"] = centers.tolist() if isinstance(self.init, list) else centers
        if not isinstance(self.categorical_features, str | None):
            parameters["categorical_features"] = list(parameters["categorical_features"])
        if self.column_weights is not None:
            parameters["column_weights"] = plain_weights(self.column_weights)
        if self.feature_blocks is not None:
            parameters["feature_blocks"] = plain_blocks(self.feature_blocks)
        stream = self._stream if check_flag("keep_rows", keep_rows) else None
        output = transform_output(self)
        write(SavedModel(parameters, self.result_, self._predictor, output, stream), path)

    # skl2onnx looks for these three, so it needs no registering, in any order of imports.
    def onnx_parser(self) -> Callable[..., Any]:
        """For skl2onnx: the outputs, which are those of ``softmeans.to_onnx``."""
        return pipelines.outputs

    def onnx_shape_calculator(self) -> Callable[..., Any]:
        """For skl2onnx: their shapes."""
        return pipelines.set_shapes

    def onnx_converter(self) -> Callable[..., Any]:
        """For skl2onnx: the nodes."""
        return pipelines.convert

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        tags.input_tags.allow_nan = self.missing == "ignore"
        tags.input_tags.sparse = not self._abilities().needs_whole_rows
        return tags

    def _abilities(self) -> _core.Abilities:
        try:
            return _core.abilities(self._method, vars(self))
        except (TypeError, ValueError):
            # A fit will say what is wrong with the parameters. Tags must not fail.
            return _core.abilities(self._method, vars(METHODS[self._method]()))

    def _output(self) -> Output:
        """What a fit gives for each of its rows."""
        stored = self.store_memberships
        if not isinstance(stored, str):
            return "memberships" if check_flag("store_memberships", stored) else "labels"
        if stored != "sparse":
            raise ValueError(f'store_memberships must be True, False or "sparse", got {stored!r}')
        if not self._has_sparse_memberships:
            *others, last = sorted(
                name for name, kind in METHODS.items() if kind._has_sparse_memberships
            )
            raise ValueError(
                f"{self._method} gives each row a share in every cluster, so it cannot take "
                f'store_memberships="sparse"; use True or False, or a method whose memberships are '
                f"mostly 0: {', '.join(others)} or {last}"
            )
        return "sparse_memberships"

    def _about(
        self, names: NDArray[Any] | None, other_labels: list[Any] | None, encoding: Encoding | None
    ) -> dict[str, Any]:
        """The fields of a result that do not come from the core."""
        return {
            "method": self._method,
            "cosine": vars(self).get("metric") in ("cosine", "correlation"),
            "correlation": vars(self).get("metric") == "correlation",
            "feature_names": names,
            "_other_labels": other_labels,
            "encoding": encoding,
        }

    def _adopt(
        self,
        result: ClusteringResult,
        predictor: _core.Predictor,
        stream: _core.Stream | None = None,
    ) -> None:
        """Makes a result this estimator's fit, in one step."""
        state = {f"{name}_": getattr(result, name) for name in _SHARED_FIELDS + self._own_fields}
        state["_n_features_out"] = result.n_clusters
        state["n_features_in_"] = result._n_columns
        if result._column_names is None:
            self.__dict__.pop("feature_names_in_", None)
        else:
            state["feature_names_in_"] = result._column_names
        self.__dict__.update(state, result_=result, _predictor=predictor, _batches=stream)

    def _check_centers(self) -> None:
        """Fails unless the model is fitted, and its centres are still those that it predicts by."""
        check_is_fitted(self)
        if not np.array_equal(self.cluster_centers_, self._predictor.centers):
            raise ValueError(
                "cluster_centers_ has been changed, but the model cannot follow that. To number "
                "the clusters anew, use model.reorder(order); for other centres, use "
                "FuzzyCMeans.from_centers(centers), or fit with init=centers"
            )

    @contextmanager
    def _predicting(
        self, X: Any, sample_weight: Any = None, fills: bool = False
    ) -> Iterator[tuple[Source, _core.Predictor]]:
        """New rows that have the features of the fit, and the predictor for them."""
        self._check_centers()
        intake = take_in(self, X, sample_weight, columns="check", fills=fills)
        with naming_columns(intake.features):
            yield intake.source, self._predictor.reading({"missing": intake.missing})

    def _assign(self, X: Any, output: Output) -> NDArray[Any]:
        with self._predicting(X) as (source, predictor):
            assignment = source.assign(predictor, output)
        return assignment.labels if output == "labels" else assignment.matrix


for _name in ("transform", "fit_transform"):
    setattr(Clusterer, _name, keeping_lazy(getattr(Clusterer, _name)))


class ProbabilisticClusterer(Clusterer):
    """An estimator whose memberships sum to 1 in each row."""

    def predict_proba(self, X: Any) -> NDArray[Any]:
        """The same as ``predict_memberships``, under scikit-learn's name."""
        return self.predict_memberships(X)
