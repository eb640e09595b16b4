"""Numbering a result's clusters anew."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .fields import SHAPES
from .result import ClusteringResult

#: The warnings whose texts have the numbers of clusters in them.
_NAMING_CLUSTERS = ("empty_clusters", "tiny_clusters", "singular_covariances", "capturing_column")


def as_order(order: ArrayLike, c: int) -> list[int]:
    given = np.asarray(order)
    if given.dtype.kind not in "iu" or given.shape != (c,) or sorted(given) != list(range(c)):
        raise ValueError(f"order must be each cluster from 0 to {c - 1} once, got {order!r}")
    return [int(j) for j in given]


def features_in(result: ClusteringResult, other: ClusteringResult) -> list[tuple[int, bool]] | None:
    """Each feature's place among the other's, and whether it is there; ``None`` if they agree."""
    own, theirs = (
        None if each.feature_names is None else list(each.feature_names) for each in (result, other)
    )
    counts = result.cluster_centers.shape[1], other.cluster_centers.shape[1]
    if own == theirs or own is None or theirs is None:
        if counts[0] == counts[1]:
            return None
        raise ValueError("the model has {} features, but other has {}".format(*counts))
    columns = [
        {*([] if each._column_names is None else each._column_names)} for each in (result, other)
    ]
    if differing := columns[0] ^ columns[1]:
        raise ValueError(
            f"the two models must have the same columns, but only one has {min(differing)!r}"
        )
    places = {name: p for p, name in enumerate(theirs)}
    return [(places.get(name, 0), name in places) for name in own]


def reordered(result: ClusteringResult, order: list[int]) -> ClusteringResult:
    """A copy in which cluster k is the old ``order[k]``."""
    # The label -1 reads the last entry.
    places = np.append(np.argsort(order), -1).astype(np.int32)
    changed = {"labels": _by_block(places.take, result.labels)}
    for name, [form, *_] in SHAPES.items():
        if "c" in form and (array := getattr(result, name)) is not None:
            changed[name] = _by_block(partial(np.take, indices=order, axis=form.index("c")), array)
    changed["warnings"] = tuple(
        f"{text} (numbered as before reorder({order}))" if kind in _NAMING_CLUSTERS else text
        for text, kind in zip(result.warnings, result.warning_kinds, strict=True)
    )
    return replace(result, **changed)


def _by_block(change: Callable[[Any], Any], array: Any) -> Any:
    return (
        change(array)
        if isinstance(array, np.ndarray)
        else array.map_blocks(change, meta=array._meta)
    )
