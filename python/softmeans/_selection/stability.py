"""How well a model's clusters come back when the rows are drawn anew."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._estimators.base import Clusterer
from .._results.summary import aligned
from .._runtime import RandomState
from .resampling import resampled

#: The word for a cluster, and the least mean Jaccard index that earns it.
VERDICTS = {"firm": 0.75, "loose": 0.5, "dissolves": 0.0}


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """What ``stability`` found. Print it to have it in words.

    Attributes
    ----------
    clusters : ndarray of shape (n_clusters,)
        How well each cluster comes back: the mean Jaccard index with its match, from 0 to 1.
    rows : ndarray of shape (n_samples,)
        The share of the fits in which each row stayed in its cluster. NaN for the label -1.
    labels : ndarray of shape (n_samples,)
        The clusters that were judged.
    n_resamples : int
    """

    clusters: NDArray[np.float64]
    rows: NDArray[np.float64]
    labels: NDArray[np.int32]
    n_resamples: int

    @property
    def verdicts(self) -> list[str]:
        """For each cluster "firm" from 0.75 on, "loose" from 0.5 on, and else "dissolves"."""
        return [
            next(word for word, least in VERDICTS.items() if jaccard >= least)
            for jaccard in self.clusters
        ]

    def __repr__(self) -> str:
        c, verdicts = len(self.clusters), self.verdicts
        firm = [str(j) for j in range(c) if verdicts[j] == "firm"]
        stays = [self.rows[self.labels == j] for j in range(c)]
        columns = {
            "cluster": [str(j) for j in range(c)],
            "rows": [f"{len(own):,}" for own in stays],
            "comes back": [f"{jaccard:.2f}" for jaccard in self.clusters],
            "its rows stay": [f"{own.mean():.0%}" if len(own) else "-" for own in stays],
            "verdict": verdicts,
        }
        which = f": {', '.join(firm)}" if 0 < len(firm) < c else ""
        head = f"In {self.n_resamples} resamples, {len(firm)} of {c} clusters are firm{which}"
        return "\n".join([head, "", *aligned(columns)])


def stability(
    model: Clusterer,
    X: Any,
    *,
    n_resamples: int = 20,
    random_state: RandomState = None,
    sample_weight: Any = None,
    verbose: bool | Literal["auto"] = "auto",
) -> Stability:
    """Fits again and again to rows drawn with replacement, and sees which clusters come back.

    Each fit has a new seed, and the draw as its weights, so ``X`` is not copied. Its clusters are
    paired one to one with the model's, by the rows that they share (Hennig, 2007).

    Parameters
    ----------
    model : softmeans estimator
        It is left as it is. If it is not fitted, a copy is fitted to ``X`` first.
    X : array-like, data frame, sparse matrix or memory map of shape (n_samples, n_features)
    n_resamples : int, default=20
    random_state : int, NumPy generator or None, default=None
        The same integer gives the same result, for any number of threads.
    sample_weight : array-like of shape (n_samples,), optional
    verbose : bool or "auto", default="auto"
        Whether to draw a progress bar. "auto" does in a terminal or a notebook, and not in a log.
    """
    (clusters, stays), labels, _ = resampled(
        _core.stability, model, X, n_resamples, random_state, sample_weight, verbose
    )
    return Stability(clusters, stays, labels, n_resamples)
