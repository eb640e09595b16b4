"""Whether the probability of a row's own cluster says how often that cluster is right."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import roc_auc_score
from sklearn.mixture import GaussianMixture
from tests.reference.calibration import calibration_error, in_main_class
from tests.shapes import overlapping

import softmeans as sm

from ..common import table
from ..public import Labelled, PublicData

DIMENSIONS = [2, 10, 50, 384]
#: One of each other family. The shapes are diagonal, since some sets are wide.
FAMILIES = [
    sm.GathGeva,
    sm.PossibilisticCMeans,
    sm.PFSCM,
    sm.SparseKMeans,
    sm.SpectralCMeans,
    sm.BalancedCMeans,
]


class Claim(NamedTuple):
    labels: NDArray[Any]
    #: How sure each is said to be.
    top: NDArray[Any]


def _memberships(method: Any, data: Labelled) -> Claim:
    model = method(data.c, random_state=0).fit(data.X)
    return Claim(model.labels_, model.memberships_.max(axis=1))


def _confidence(method: Any, data: Labelled) -> Claim:
    own = {"covariance_type": "diag"} if method is sm.GathGeva else {}
    model = method(data.c, random_state=0, **own).fit(data.X)
    return Claim(model.labels_, model.result_.confidence)


def _mixture(data: Labelled) -> Claim:
    model = GaussianMixture(data.c, covariance_type="spherical", random_state=0).fit(data.X)
    return Claim(model.predict(data.X), model.predict_proba(data.X).max(axis=1))


CLAIMS: dict[str, Callable[[Labelled], Claim]] = {
    "FuzzyCMeans: confidence": lambda data: _confidence(sm.FuzzyCMeans, data),
    "FuzzyCMeans: memberships": lambda data: _memberships(sm.FuzzyCMeans, data),
    "REFCMFS: confidence": lambda data: _confidence(sm.REFCMFS, data),
    "REFCMFS: memberships": lambda data: _memberships(sm.REFCMFS, data),
    **{f"{method.__name__}: confidence": partial(_confidence, method) for method in FAMILIES},
    "scikit-learn's spherical mixture": _mixture,
}


def mixtures(d: int) -> Iterator[Labelled]:
    for c in (3, 8):
        for gap in (3, 4, 5):
            yield Labelled(*overlapping(4000, d, c, gap, seed=d + c), c)


def pairs_beside_far_groups() -> Iterator[Labelled]:
    for d in (2, 10):
        for far in (8, 15, 40):
            centers = np.pad(
                [[0, 0], [3, 0], [-far, 0], [0, far], [0, -2 * far]], [(0, 0), (0, d - 2)]
            )
            y = np.arange(2500) % len(centers)
            yield Labelled(np.random.default_rng(d + far).normal(centers[y]), y, len(centers))


def _mean_error(claim: Callable[[Labelled], Claim], sets: Iterable[Labelled]) -> str:
    claims = ((claim(data), data.y) for data in sets)
    errors = [calibration_error(top, in_main_class(labels, y)) for (labels, top), y in claims]
    return f"{np.mean(errors):.3f}"


def _on_real_sets(claim: Callable[[Labelled], Claim], sets: Iterable[Labelled]) -> list[str]:
    errors, sure_but_wrong, areas = [], [], []
    for data in sets:
        labels, top = claim(data)
        is_right = in_main_class(labels, data.y)
        errors.append(calibration_error(top, is_right))
        if not is_right.all():
            sure_but_wrong.append((top[~is_right] > 0.9).mean())
            areas.append(roc_auc_score(is_right, top))
    return [
        f"{np.mean(errors):.3f}",
        f"{max(errors):.2f}",
        f"{np.mean(sure_but_wrong):.0%}",
        f"{np.mean(areas):.2f}",
    ]


def run(public: PublicData) -> None:
    real = public.real().values()
    battery = public.battery().values()
    table(
        f"Confidence on {len(real)} real sets",
        ["", "mean error", "worst", "wrong rows above 0.9", "AUC for being right"],
        ([name, *_on_real_sets(claim, real)] for name, claim in CLAIMS.items()),
    )
    others = {f"d = {d}": list(mixtures(d)) for d in DIMENSIONS}
    others["a pair beside far groups"] = list(pairs_beside_far_groups())
    if battery:
        others["the battery"] = list(battery)
    table(
        "Mean error on Gaussian mixtures, and on the battery",
        ["", *others],
        (
            [name, *(_mean_error(claim, sets) for sets in others.values())]
            for name, claim in CLAIMS.items()
        ),
    )
