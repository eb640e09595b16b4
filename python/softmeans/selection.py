"""Choosing the number of clusters, the sparsity bound and the fuzzifier; and judging a fit."""

from __future__ import annotations

import math

from ._runtime import is_integer
from ._selection.count import ClusterCountSelection, select_n_clusters
from ._selection.markers import markers
from ._selection.sparsity import SparsitySelection, select_sparsity
from ._selection.stability import Stability, stability

__all__ = [
    "ClusterCountSelection",
    "SparsitySelection",
    "Stability",
    "markers",
    "schwaemmle_jensen_m",
    "select_n_clusters",
    "select_sparsity",
    "stability",
]


def schwaemmle_jensen_m(n_samples: int, n_features: int) -> float:
    """The fuzzifier that Schwämmle and Jensen (2010) fitted for standardised expression profiles.

    Examples
    --------
    >>> round(schwaemmle_jensen_m(3000, 17), 2)
    1.15
    """
    for name, value in (("n_samples", n_samples), ("n_features", n_features)):
        if not is_integer(value) or value < 1:
            raise ValueError(f"{name} must be a positive integer, got {value!r}")
    n, d = float(n_samples), float(n_features)
    exponent = -0.0406 * math.log(n) - 0.1134
    return 1 + (1418 / n + 22.05) / d**2 + (12.33 / n + 0.243) * math.pow(d, exponent)
