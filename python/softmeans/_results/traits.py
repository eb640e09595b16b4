"""The centres in the user's own columns, units and levels."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .fields import ResultFields

_SHOWN = 3
_BLOCKS = 8


def center_columns(result: ResultFields) -> dict[int, NDArray[Any]]:
    """Each of the user's columns: the centres' values, or their most common levels."""
    centers, encoding = result.cluster_centers, result.encoding
    if encoding is None:
        return dict(enumerate(centers.T))
    columns = {p: np.full(len(centers), np.nan) for p in range(len(encoding.levels))}
    for p in encoding.stored:
        if encoding.is_flag(p):
            columns[p] = encoding.nearest(centers, p).astype(bool)
        elif levels := encoding.levels[p]:
            columns[p] = np.fromiter(levels, object)[encoding.nearest(centers, p)]
        else:
            columns[p] = centers[:, encoding.spans[p].start]
    return columns


def traits(result: ResultFields, excess: NDArray[Any]) -> list[str]:
    """For each cluster, the columns in which its ``excess`` over the mean counts most."""
    encoding, values = result.encoding, center_columns(result)
    said = excess * (1 if result.scale_factors is None else result.scale_factors)
    if result.feature_weights is not None:
        said = said * np.sqrt(result.feature_weights)
    origins = [each.position for each in encoding.origins] if encoding else range(excess.shape[1])

    def describe(j: int) -> str:
        found: dict[int, str] = {}
        for feature in np.argsort(-np.abs(said[j]), kind="stable"):
            p, amount = origins[feature], said[j, feature]
            if len(found) == _SHOWN or abs(amount) <= 0.2 * np.abs(said[j]).max():
                break
            share = result.cluster_centers[j, feature]
            if encoding and encoding.is_flag(p):
                name = result.feature_name(feature)
                found[p] = f"{name}={amount > 0} ({share if amount > 0 else 1 - share:.0%})"
            elif not (encoding and encoding.is_nominal(p)):
                value = values[p][j]
                shown = value if encoding and encoding.levels[p] else _rounded(value)
                side = "high" if amount > 0 else "low"
                found[p] = f"{side} {result.feature_name(feature)} ({shown})"
            elif amount > 0:
                found.setdefault(p, f"{result.feature_name(feature)} ({share:.0%})")
        # A line break in a name must not break the table.
        return " ".join(", ".join(found.values()).splitlines()) or "-"

    return [describe(j) for j in range(result.n_clusters)]


def leading_blocks(result: ResultFields, excess: NDArray[Any]) -> list[str]:
    """For each cluster the blocks that it uses, those first in which its ``excess`` is largest."""
    assert result.block_names is not None
    assert result.blocks is not None
    found = []
    for j, own in enumerate((excess * result.scale_factors) ** 2):
        sums = np.bincount(result.blocks, own, len(result.block_names))
        order = np.argsort(-sums, kind="stable")
        if result.block_weights is None:
            order = order[:_SHOWN]
        else:
            order = order[result.block_weights[j, order] > 0]
        more = f", and {len(order) - _BLOCKS} more" if len(order) > _BLOCKS else ""
        found.append(" ".join(", ".join(result.block_names[order[:_BLOCKS]]).splitlines()) + more)
    return found


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.3g}"
