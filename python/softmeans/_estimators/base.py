"""What every estimator shares."""

from __future__ import annotations

import inspect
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
from sklearn.utils.validation import check_is_fitted, validate_data

from .. import _core
from .._results.result import ClusteringResult
from .._results.storage import SavedModel, write
from .._rows.arrays import as_doubles
from .._rows.choose import table_of
from .._rows.frames import (
    feature_names_of,
    is_instance,
    naming_columns,
    with_column_name,
    with_gaps_filled,
)
from .._rows.tables import Output, Table
from .._runtime import RandomState, check_flag, progress_bar, seed_of

#: The library's own estimators, by the core's name for their method.
METHODS: dict[str, type[Clusterer]] = {}

_Self = TypeVar("_Self", bound="Clusterer")

_SHARED_PARAMETERS = """\
init : {"auto", "k-means++", "random", "max-min"} or array of centres, default="auto"
    The start. "auto" is k-means++, then k-means, then swaps of whole centres.
n_init : int, default=1
    How many starts to try; the lowest objective is kept.
max_iter : int, default=300
    The most iterations from one start.
tol : float, default=1e-4
    The fit ends when no centre moves by more than this share of the data's spread.
    With 0 it runs exactly ``max_iter`` iterations.
random_state : int, NumPy generator or None, default=None
    The same integer gives the same bits, for any number of threads.
n_threads : int or None, default=None
    ``None`` uses all cores, up to ``OMP_NUM_THREADS``; -1 uses all cores.
verbose : bool, default=False
    Whether to draw a progress bar.
store_memberships : bool, default=True
    Whether to build ``memberships_``.
missing : {"error", "ignore"}, default="error"
    With "ignore", NaN, nulls and masked entries are gaps, and a row is judged by the features
    that it has. A row with none gets the label -1 and memberships of 0."""

_SHARED_ATTRIBUTES = """\
cluster_centers_ : ndarray of shape (n_clusters, n_features)
labels_ : ndarray of shape (n_samples,)
memberships_ : ndarray of shape (n_samples, n_clusters), or None if not stored
objective_ : float
    Lower is better.
objective_history_ : ndarray of shape (n_iter_,)
    The objective after each iteration.
n_iter_ : int
converged_ : bool
result_ : ClusteringResult
    The same arrays in one frozen object, with ``summary()``."""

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
            text = inspect.cleandoc(cls.__doc__).replace("{shared parameters}", _SHARED_PARAMETERS)
            cls.__doc__ = text.replace("{shared attributes}", _SHARED_ATTRIBUTES)

    def fit(self: _Self, X: Any, y: Any = None, sample_weight: Any = None) -> _Self:
        """Clusters the rows of ``X``. If it fails, an earlier fit is left as it was.

        Parameters
        ----------
        X : array-like, data frame, sparse matrix, memory map or Dask array
            Samples x features. float32 is computed on in float32, and other types in float64.
            For a Dask array, the results for each row are lazy Dask arrays.
        y : ignored
        sample_weight : array-like of shape (n_samples,), optional
            A weight of 2 counts a row twice.
        """
        parameters, stored = self._core_parameters(), self.store_memberships
        output: Output = "memberships" if check_flag("store_memberships", stored) else "labels"
        table, names = table_of(X, sample_weight, self.n_threads), feature_names_of(X)
        with naming_columns(X), progress_bar(self._method, self.verbose) as progress:
            fields, (labels, memberships, outliers, noise) = table.fit(
                self._method, parameters, output, progress
            )
        predictor = fields.pop("predictor")
        fields["cluster_centers"] = fields["cluster_centers"].astype(memberships.dtype)
        doubts = fields.pop("warnings")
        result = ClusteringResult(
            method=self._method,
            labels=labels,
            memberships=memberships if stored else None,
            outliers=outliers,
            noise=noise,
            cosine=parameters.get("metric") == "cosine",
            warning_kinds=tuple(kind for kind, _, _ in doubts),
            warnings=tuple(
                with_column_name(X, *about) if about and hasattr(X, "columns") else text
                for _, text, about in doubts
            ),
            feature_names=names,
            index=X.index if is_instance(X, "pandas", "DataFrame") else None,
            **fields,
        )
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
        return with_gaps_filled(X, self._assign(X, "imputed"))

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Minus the rows' part of the objective, so that higher is better.

        Terms that depend on no row, such as a penalty on the feature weights, are left out.
        """
        with naming_columns(X):
            return -self._checked(X, sample_weight).loss(self._predictor.reading(vars(self)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the fitted model, with its whole result, to one file for ``softmeans.load``.

        The file holds no pickle, and replaces an earlier one only once it is complete.
        """
        check_is_fitted(self)
        parameters = {name: getattr(self, name) for name in METHODS[self._method]().get_params()}
        if not isinstance(self.init, str | list | np.ndarray):
            parameters["init"] = as_doubles(self.init, "init")
        output = getattr(self, "_sklearn_output_config", {}).get("transform")
        write(SavedModel(parameters, self.result_, self._predictor, output), path)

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

    def _checked(self, X: Any, sample_weight: Any = None) -> Table:
        """New rows for the fitted model, with the same features."""
        check_is_fitted(self)
        table = table_of(X, sample_weight, self.n_threads)
        fitted = self.result_.feature_names
        if fitted is None or not is_instance(X, "polars", "DataFrame"):
            checked = X if hasattr(X, "columns") else table.values
            validate_data(self, checked, reset=False, skip_check_array=True)
        elif X.columns != list(fitted):
            raise ValueError(
                f"The feature names should match those of the fit, {list(fitted)}, got {X.columns}"
            )
        return table

    def _assign(self, X: Any, output: Output) -> NDArray[Any]:
        with naming_columns(X):
            table, missing = self._checked(X), "ignore" if output == "imputed" else self.missing
            predictor = self._predictor.reading({"missing": missing})
            labels, matrix, *_ = table.assign(predictor, output)
        found: NDArray[Any] = labels if output == "labels" else matrix
        return found


class ProbabilisticClusterer(Clusterer):
    """An estimator whose memberships sum to 1 in each row."""

    def predict_proba(self, X: Any) -> NDArray[Any]:
        """The same as ``predict_memberships``, under scikit-learn's name."""
        return self.predict_memberships(X)
