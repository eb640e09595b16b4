"""What the defaults of fuzzy c-means achieve on public data."""

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

import softmeans as sm

from ..common import table
from ..public import Labelled, PublicData


def _finds_all(data: Labelled, init: str) -> int:
    true = np.array([data.X[data.y == k].mean(axis=0) for k in np.unique(data.y)])
    fits = (sm.FuzzyCMeans(data.c, init=init, random_state=seed).fit(data.X) for seed in range(20))
    gaps = (cdist(true, fit.cluster_centers_) for fit in fits)
    return sum(
        len(set(gap.argmin(axis=0))) == len(set(gap.argmin(axis=1))) == data.c for gap in gaps
    )


def _fuzzifier(name: str, data: Labelled) -> list[str]:
    fits = [sm.FuzzyCMeans(data.c, m=m, random_state=0).fit(data.X) for m in (2, "auto")]
    doubts = [" (warns)" if fit.result_.warnings else "" for fit in fits]
    scores = [
        f"{adjusted_rand_score(data.y, fit.labels_):.2f}{doubt}"
        for fit, doubt in zip(fits, doubts, strict=True)
    ]
    return [name, scores[0], f"{fits[1].m_:.2f}", scores[1]]


def _acceleration(public: PublicData) -> None:
    ms = {"drybean": 2, "segmentation": 1.5, "mfeat": 1.15, "a3": 2, "s3": 2}
    rows, ratios = [], []
    for name, data in public.each(*ms).items():
        shared = {
            "m": ms[name],
            "init": "k-means++",
            "tol": 1e-6,
            "max_iter": 3000,
            "random_state": 0,
        }
        plain, fast = (
            sm.FuzzyCMeans(data.c, accelerate=on, **shared).fit(scale(data.X))
            for on in (False, True)
        )
        # There is one sweep for each iteration, and one before the first.
        ratios.append((fast.n_iter_ + 1) / (plain.n_iter_ + 1))
        change = f"{fast.objective_ / plain.objective_ - 1:.0e}"
        rows.append(
            [name, ms[name], plain.n_iter_ + 1, fast.n_iter_ + 1, f"{ratios[-1]:.2f}", change]
        )
    if ratios:
        rows.append(["geometric mean", "", "", "", f"{np.exp(np.log(ratios).mean()):.2f}", ""])
    header = ["data", "m", "plain", "accelerated", "ratio", "relative change of the objective"]
    table("Sweeps to tol = 1e-6, z-scored, from k-means++", header, rows)


def run(public: PublicData) -> None:
    starts = ["random", "k-means++", "auto"]
    rows = (
        [name, *(_finds_all(data, init) for init in starts)]
        for name, data in public.each("a1", "a3", "s1", "s3").items()
    )
    table("Seeds of 20 that find every true cluster", ["data", *starts], rows)
    sets = public.each("iris", "digits", "usps", "coil20", "orl")
    table(
        "The automatic fuzzifier",
        ["data", "ARI with m = 2", "automatic m", "its ARI"],
        (_fuzzifier(*item) for item in sets.items()),
    )
    _acceleration(public)
