"""The frozen record of a fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from .._columns.doubts import Doubt
from .._columns.names import with_column_name
from .._sources.sources import Assignment
from .fields import ResultFields
from .memberships import peaks
from .stages import Stage, Stages
from .summary import summarize
from .traits import center_columns


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ClusteringResult(ResultFields):
    """What a fit found: an estimator's ``result_``.

    Each field is the same object as the estimator's attribute of that name with a trailing
    underscore, and is ``None`` where the method has no such result.

    Attributes
    ----------
    method : str
        The estimator's class name.
    warnings : tuple of str
        The doubts that the fit raised.
    warning_kinds : tuple of str
        The kind of each, such as ``"merged_centers"``. Test these, as the texts may change.
    stages : list
        The stages that ran, in order, each with ``name``, ``rows``, ``sweeps`` and ``seconds``. It
        prints as a table. It is empty in a model that release 0.4 or an earlier one saved.
    feature_names : ndarray of str or None
        The input's column names. A category has a feature for each level, called ``column=level``,
        and a column with nothing observed has none.
    index : pandas.Index or None
        The input's row index.
    cosine : bool
        Whether the centres are directions, of unit length.
    correlation : bool
        Whether they also have the mean 0.
    noise : ndarray of bool
        The rows whose outlier score is above 3, and those that are trimmed. ``None`` in a model
        that release 0.1 saved.
    confidence : ndarray of shape (n_samples,)
        The probability of each row's own cluster, as ``cluster_probabilities`` gives it. Rows under
        0.8 count as doubtful. ``None`` in a model that release 0.3 or an earlier one saved.
    exemplars : ndarray of shape (n_clusters,)
        The position of each cluster's most typical row, or -1 if it has none. On large data it is
        chosen among some thousands, and after ``partial_fit`` it counts the rows of all batches.
        ``None`` in a model that an earlier release saved.
    block_names, blocks : ndarray or None
        The names of ``feature_blocks`` as text, in the order of their first columns; and for each
        feature, the place of its block among those.
    scale_factors : ndarray of shape (n_features,) or None
        What each feature is multiplied by before distances are taken, if any is. It includes the
        root of its column's weight.
    """

    def centers_frame(self) -> Any:
        """A pandas frame with a row for each cluster, in the input's own columns and units.

        A category shows the cluster's most common level, and an ordered one its mean level. A
        boolean beside categories shows its more common value, and an empty column NaN.
        """
        frame = pandas_module().DataFrame(center_columns(self)).rename_axis("cluster")
        return frame if self._column_names is None else frame.set_axis(self._column_names, axis=1)

    def to_frame(self) -> Any:
        """A pandas frame with each row's label, top membership and memberships.

        It has the input's own index, and a column ``outlier`` for the methods that find them.
        Sparse memberships give sparse columns.
        """
        memberships = self._stored_memberships()
        columns: dict[str, Any] = {"label": self.labels, "top_membership": peaks(memberships)}
        if self.outliers is not None:
            columns["outlier"] = self.outliers
        columns.update((f"membership_{j}", u) for j, u in enumerate(_each_column(memberships)))
        return pandas_module().DataFrame(columns, index=self.index)

    def core(self, threshold: float = 0.5) -> list[NDArray[np.intp]]:
        """Each cluster's confident members, as rising row positions.

        They are the rows with its label and a membership of at least ``threshold``, which is above
        0 and at most 1.
        """
        if not 0 < threshold <= 1:
            raise ValueError(f"threshold must be above 0 and at most 1, got {threshold!r}")
        confident = peaks(self._stored_memberships()) >= threshold
        return [np.flatnonzero(confident & (self.labels == j)) for j in range(self.n_clusters)]

    def _stored_memberships(self) -> NDArray[Any]:
        if self.memberships is None:
            raise ValueError("there are no memberships: fit with store_memberships=True")
        if hasattr(self.memberships, "map_blocks"):
            raise TypeError(
                "the memberships are a lazy Dask array, which would have to be gathered here; "
                "work on memberships_ and labels_ with Dask, or fit a sample in memory"
            )
        return self.memberships

    def __repr__(self) -> str:
        return (
            f"ClusteringResult({self.method}: {self.n_clusters} clusters of {len(self.labels)} x "
            f"{self.cluster_centers.shape[1]}, objective={self.objective:.6g}, "
            f"n_iter={self.n_iter}, converged={self.converged})"
        )

    def summary(self, feature_names: ArrayLike | None = None) -> str:
        """A table of the clusters with what sets each apart, or their centres, as text to print.

        Parameters
        ----------
        feature_names : array-like of shape (n_features,), optional
            Such as a vectoriser's ``get_feature_names_out()``. Each cluster is then described by
            its leading terms: those in which its centre most exceeds the mean.
        """
        if feature_names is None:
            return summarize(self, terms=False)
        names, d = np.asarray(feature_names, dtype=object), self.cluster_centers.shape[1]
        if names.shape != (d,):
            raise ValueError(f"feature_names must have shape ({d},), got shape {names.shape}")
        return summarize(replace(self, feature_names=names), terms=True)


def _each_column(memberships: Any) -> list[Any]:
    if not scipy.sparse.issparse(memberships):
        return list(memberships.T)
    by_column = memberships.tocsc()
    sparse_column = pandas_module().arrays.SparseArray.from_spmatrix
    return [sparse_column(by_column[:, [j]]) for j in range(memberships.shape[1])]


def pandas_module() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("a frame of results needs pandas: pip install pandas") from error
    return pandas


def result_of(
    fields: dict[str, Any],
    assignment: Assignment,
    stored: bool,
    columns: list[Any] | None,
    doubts: Sequence[Doubt] = (),
) -> ClusteringResult:
    """The record of what the core returned, after the ``doubts`` about the table.

    ``columns`` go into the warnings that are about one.
    """
    found = [*((*doubt, None) for doubt in doubts), *fields["warnings"]]
    changed = {
        "cluster_centers": fields["cluster_centers"].astype(assignment.matrix.dtype),
        "stages": Stages(Stage(*stage) for stage in fields["stages"]),
        "warning_kinds": tuple(kind for kind, _, _ in found),
        "warnings": tuple(
            with_column_name(columns, *about) if about else text for _, text, about in found
        ),
    }
    if fields.get("block_names") is not None:
        changed["block_names"] = np.array(fields["block_names"], object)
    result = ClusteringResult(labels=assignment.labels, **fields | changed)
    return with_rows(result, assignment, stored)


def with_rows(result: ClusteringResult, assignment: Assignment, stored: bool) -> ClusteringResult:
    return replace(
        result,
        labels=assignment.labels,
        memberships=assignment.matrix if stored else None,
        outliers=assignment.outliers,
        noise=assignment.noise,
        confidence=assignment.confidence,
    )
