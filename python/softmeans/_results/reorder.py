"""Numbering a result's clusters anew."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._columns.encoding import Counterpart, Feature, counterparts
from .memberships import columns_in_order
from .result import ClusteringResult


def as_order(order: ArrayLike, c: int) -> list[int]:
    """A list of numbers of clusters. The crate sees to it that each comes once."""
    given = np.asarray(order)
    if given.dtype.kind not in "iu" or given.ndim != 1 or (given < 0).any():
        raise ValueError(f"order must be each cluster from 0 to {c - 1} once, got {order!r}")
    return [int(j) for j in given]


def features_in(result: ClusteringResult, other: ClusteringResult) -> list[Counterpart] | None:
    """Each feature's counterpart among the other's; ``None`` if they agree."""
    own_labels = set(result._column_labels or ())
    differing = own_labels ^ set(other._column_labels or ())
    if differing and result._column_names is not None and other._column_names is not None:
        raise ValueError(
            f"the two models must have the same columns, but only one has {min(differing)!r}"
        )
    are_named = bool(own_labels) and not differing
    if not are_named and result._n_columns != other._n_columns:
        counts = [each.cluster_centers.shape[1] for each in (result, other)]
        if counts[0] == counts[1]:
            return None
        raise ValueError("the model has {} features, but other has {}".format(*counts))
    own = _features(result, are_named)
    theirs = _features(other, are_named)
    return None if own == theirs else counterparts(own, theirs)


def _features(result: ClusteringResult, by_name: bool) -> list[Feature]:
    positions = range(result._n_columns)
    features = result.encoding.features() if result.encoding else map(Feature, positions)
    labels: Any = result._column_labels if by_name else positions
    return [Feature(labels[position], _core.meaning_of(level)) for position, level in features]


def reordered(result: ClusteringResult, order: list[int]) -> ClusteringResult:
    """A copy in which cluster k is the old ``order[k]``."""
    places, warnings = _core.renumbered(order, result.warnings)
    # The label -1 reads the last entry.
    labels = _by_block(np.array([*places, -1], np.int32).take, result.labels)
    changed = {"labels": labels, "warnings": tuple(warnings)}
    for name, [form, *_] in _core.result_shapes().items():
        if "c" in form and (array := getattr(result, name)) is not None:
            by_rows = partial(np.take, indices=order, axis=0)
            change = by_rows if form.startswith("c") else partial(columns_in_order, order=order)
            changed[name] = _by_block(change, array)
    if result._so_far is not None:
        changed["_so_far"] = result._so_far.reordered(order)
    return replace(result, **changed)


def _by_block(change: Callable[[Any], Any], array: Any) -> Any:
    if hasattr(array, "in_any_order"):
        return array.of(_by_block(change, array.in_any_order))
    is_lazy = hasattr(array, "map_blocks")
    return array.map_blocks(change, meta=array._meta) if is_lazy else change(array)
