"""A result as text."""

from __future__ import annotations

import numpy as np

from .. import _core
from .counts import Counts, countable, counted
from .fields import ResultFields
from .traits import leading_blocks, traits

_SHOWN = 5
_TERMS = 8


def summarize(result: ResultFields, terms: bool) -> str:
    c, d = result.cluster_centers.shape
    counts = result._so_far or counted(
        result.labels, result.memberships, result.noise, result.confidence, c
    )
    n = counts.rows.sum() + counts.empty + counts.trimmed
    width = f"{len(result.encoding.levels):,} columns" if result.encoding else f"{d:,} features"
    outcome = "converged" if result.converged else "stopped without converging"
    lines = [
        f"{result.method}: {c} clusters of {n:,} rows and {width}",
        f"objective {result.objective:.6g}, {outcome} after {result.n_iter} iterations",
    ]
    if result.m is not None:
        lines[1] += f", m = {result.m:.3g}"
    if counts.empty:
        lines.append(f"{_rows_are(counts.empty)} empty, with the label -1")
    if counts.trimmed:
        noise = _rows_are(counts.noise or 0)
        lines.append(f"{noise} noise, and {counts.trimmed:,} trimmed, with the label -1")
    elif counts.noise is not None:
        lines.append(f"{_rows_are(counts.noise)} noise, with an outlier score above 3")
    elif n:
        lines.append("saved without outlier scores: fit again to see which rows are noise")
    if counts.doubtful is not None and counts.rows.any():
        share = counts.doubtful / counts.rows.sum()
        doubtful = f"{_rows_are(counts.doubtful)} doubtful ({share:.1%})"
        lines.append(f"{doubtful}, with a confidence under {_core.SURE}")
    if result.outliers is not None:
        n_outliers = int(countable(result.outliers).sum())
        lines.append(f"{n_outliers:,} rows are outliers, with no membership at all")
    lines += ["", *aligned(_columns(result, counts, terms))]
    lines += [f"Warning: {warning}" for warning in result.warnings]
    return "\n".join(lines)


def _rows_are(count: int) -> str:
    return "1 row is" if count == 1 else f"{count:,} rows are"


def _columns(result: ResultFields, counts: Counts, terms: bool) -> dict[str, list[str]]:
    c = result.n_clusters
    sizes = counts.rows
    columns = {
        "cluster": [str(j) for j in range(c)],
        "rows": [f"{size:,}" for size in sizes],
        "share": [f"{size / max(sizes.sum(), 1):.1%}" for size in sizes],
    }
    if result.memberships is not None and counts.mean_peaks is not None:
        columns["mean membership"] = [
            "-" if np.isnan(peak) else f"{peak:.3f}" for peak in counts.mean_peaks
        ]
    if result.sizes is not None and not np.array_equal(result.sizes, sizes):
        columns["weight"] = [f"{size:,.10g}" for size in result.sizes]
    if result.prices is not None:
        columns["price"] = [f"{price:.3g}" for price in result.prices]
        columns["binds"] = [_binding_limit(price) for price in result.prices]
    if result.relevant_features is not None:
        columns["relevant"] = [f"{count:,}" for count in result.relevant_features.sum(axis=1)]
    if result._is_graph and result.exemplars is not None:
        names = range(len(result.labels)) if result.index is None else result.index
        columns["typical row"] = [
            " ".join(str(names[i] if i < len(names) else i).split()) if i >= 0 else "-"
            for i in result.exemplars
        ]
    centers = result.cluster_centers
    excess = centers - np.average(centers, axis=0, weights=sizes if sizes.any() else None)
    if result.block_names is not None:
        columns["blocks"] = leading_blocks(result, excess)
    if terms:
        columns["leading terms"] = [
            ", ".join(
                result.feature_name(p)
                for p in np.argsort(-row, kind="stable")[:_TERMS]
                if row[p] > 0
            )
            for row in excess
        ]
        return columns
    named = (
        {} if result.feature_names is None or c == 1 else {"stands out by": traits(result, excess)}
    )
    if result.feature_weights is None or result.relevant_features is None:
        if named or result._is_graph:
            return columns | named
        columns["centre"] = [
            _listed([f"{value:.4g}" for value in center[:_SHOWN]], len(center))
            for center in result.cluster_centers
        ]
        return columns
    columns["leading features (weight)"] = [
        ", ".join(
            f"{result.feature_name(p)} ({weights[p]:.2g})"
            for p in np.argsort(-weights, kind="stable")[: min(_SHOWN, max(1, relevant.sum()))]
        )
        for weights, relevant in zip(result.feature_weights, result.relevant_features, strict=True)
    ]
    return columns | named


def _binding_limit(price: float) -> str:
    if price == 0:
        return "-"
    return "size_max" if price > 0 else "size_min"


def _listed(items: list[str], total: int) -> str:
    more = f", and {total - len(items):,} more" if total > len(items) else ""
    return ", ".join(items) + more


def aligned(columns: dict[str, list[str]]) -> list[str]:
    """Right-aligned columns, but for the last, which is free text."""
    *numbers, text = ([title, *cells] for title, cells in columns.items())
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in numbers]
    return ["  ".join(cells) for cells in zip(*padded, text, strict=True)]
