"""A thousand clusters and more, beside SuperKMeans; and the passes that surround a fit."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from numpy.typing import NDArray
from superkmeans import SuperKMeans

import softmeans as sm

from ..common import table
from .crowded import embeddings, hard_inertia, patches
from .timing import THREADS, best_times
from .whole import fits_in_turn


@dataclass
class Super:
    """Its flat k-means with its defaults, and then the labels of all rows."""

    c: int
    random_state: int

    def fit(self, X: NDArray[Any]) -> "Super":
        model = SuperKMeans(
            self.c, X.shape[1], hierarchical=False, n_threads=THREADS, seed=self.random_state
        )
        self.cluster_centers_ = model.train(X)
        self.labels_ = model.assign(X, self.cluster_centers_)
        return self


def against_superkmeans() -> None:
    refcmfs = partial(sm.REFCMFS, store_memberships=False)

    def rows() -> Iterator[list[object]]:
        for name, X in {"patches": patches(), "embeddings": embeddings(1000)}.items():
            first = None
            for c in (1024, 4096):
                (peer, own), (peers, fits) = fits_in_turn([Super, refcmfs], X, c)
                first = first or own
                inertia = sum(hard_inertia(fit, X) for fit in fits)
                kinds = {kind for fit in fits for kind in fit.result_.warning_kinds}
                yield [
                    f"{name}, {c:,}",
                    f"{own:.2f}",
                    f"{own / peer:.2f}",
                    f"{own / first:.1f}",
                    f"{inertia / sum(hard_inertia(fit, X) for fit in peers):.3f}",
                    ", ".join(sorted(kinds)),
                ]

    header = ["data, c", "seconds", "times SuperKMeans", "times ours at 1,024"]
    table("REFCMFS", [*header, "hard inertia over SuperKMeans'", "warnings"], rows())


def one_iteration() -> None:
    X = patches()
    centers = sm.REFCMFS(256, store_memberships=False, random_state=0).fit(X).cluster_centers_
    options: dict[str, Any] = {"init": centers, "max_iter": 1, "store_memberships": False}

    def rows() -> Iterator[list[object]]:
        for name, model in {
            "REFCMFS": sm.REFCMFS(256, **options),
            "FuzzyCMeans, m = 1.1": sm.FuzzyCMeans(256, m=1.1, **options),
            'FuzzyCMeans, m = "auto"': sm.FuzzyCMeans(256, **options),
        }.items():
            calls = {"fit": partial(model.fit, X), "predict": partial(model.predict, X)}
            fit, predict = best_times(calls).values()
            yield [name, f"{fit:.0f}", f"{fit / predict:.1f}"]

    table("One iteration from 256 given centres", ["method", "ms", "times its predict"], rows())


def run() -> None:
    against_superkmeans()
    one_iteration()
