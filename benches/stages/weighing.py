"""What a fit loses without one stage: the same data and seeds, with and without it."""

from dataclasses import dataclass, field
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

import softmeans as sm

from ..public import Labelled
from ..speed.timing import THREADS

SEEDS = 5


@dataclass(frozen=True)
class Without(sm.Plan):
    """The automatic plan, but for switches, or parts as the crate's `plan/part.rs` names them."""

    parts: tuple[str, ...] = ()

    def _left_out(self) -> list[str]:
        return list(self.parts)


class Fit(NamedTuple):
    model: Any
    #: With the known classes, if there are any.
    agreement: float
    seconds: float


class Change(NamedTuple):
    """For each seed, how a fit without the stage differs."""

    #: As a share of the usual one.
    objective: NDArray[np.float64]
    agreement: NDArray[np.float64]
    #: The logarithm of the ratio.
    time: NDArray[np.float64]
    warnings: NDArray[np.float64]


@dataclass
class Trial:
    """An estimator on some data. It keeps its usual fits, which every stage is compared with."""

    estimator: Any
    data: Labelled
    usual: dict[int, Fit] = field(default_factory=dict)

    def fit(self, seed: int, *parts: str) -> Fit:
        model = clone(self.estimator).set_params(
            n_clusters=self.data.c,
            random_state=seed,
            n_threads=THREADS,
            store_memberships=False,
            plan=Without(parts=parts),
        )
        if scipy.sparse.issparse(self.data.X) and hasattr(model, "metric"):
            model.set_params(metric="cosine")
        if isinstance(model, sm.SAPCM):
            model.set_params(n_clusters=2 * self.data.c)
        began = perf_counter()
        model.fit(self.data.X)
        seconds = perf_counter() - began
        known = np.flatnonzero(self.data.y >= 0)
        agreement = adjusted_rand_score(self.data.y[known], model.labels_[known])
        return Fit(model, agreement if len(known) else np.nan, seconds)

    def without(self, *parts: str) -> Change | None:
        """`None` if the first seed shows that they have no part in this fit."""
        changes = []
        for seed in range(SEEDS):
            other = self.fit(seed, *parts)
            if seed == 0 and seed in self.usual and _are_alike(self.usual[0].model, other.model):
                return None
            # Made again each time, since times compare only within the same minute.
            usual = self.usual[seed] = self.fit(seed)
            if seed == 0 and _are_alike(usual.model, other.model):
                return None
            doubts = [bool(fit.model.result_.warnings) for fit in (other, usual)]
            changes.append(
                [
                    self._objective(other.model, usual.model),
                    other.agreement - usual.agreement,
                    np.log(other.seconds / usual.seconds),
                    int(doubts[0]) - int(doubts[1]),
                ]
            )
        return Change(*np.transpose(changes))

    def _objective(self, model: Any, usual: Any) -> float:
        """Objectives compare only at one m. Otherwise it is that of k-means, for round clusters."""
        values = [model.objective_, usual.objective_]
        if isinstance(model, sm.SAPCM):
            return np.nan
        if model.result_.m != usual.result_.m:
            if not isinstance(model, sm.FuzzyCMeans):
                return np.nan
            nearest = (each.transform(self.data.X).min(axis=1) for each in (model, usual))
            values = [np.square(distances).sum(dtype=np.float64) for distances in nearest]
        return float((values[0] - values[1]) / abs(values[1]))


def _are_alike(usual: Any, other: Any) -> bool:
    has_same_stages = usual.result_.stages == other.result_.stages
    return has_same_stages and np.array_equal(usual.cluster_centers_, other.cluster_centers_)
