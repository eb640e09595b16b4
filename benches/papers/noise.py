"""Ranking outliers beside scikit-learn's detectors, and trimming the noise of subspace clusters."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import IsolationForest
from sklearn.metrics import adjusted_rand_score, roc_auc_score
from sklearn.neighbors import LocalOutlierFactor, NearestNeighbors
from sklearn.preprocessing import scale

import softmeans as sm

from ..common import table
from ..public import Labelled, PublicData

OUTLIERS = """
    breastw cardio fault hepatitis landsat lymphography mammography musk pageblocks pima satimage-2
    skin stamps vertebral waveform wdbc wine yeast
"""
#: Each subspace set, and how it is trimmed. Half of the last is noise.
TRIMS = {"D10": "auto", "D20": "auto", "D50": "auto", "N30": "auto", "N50": 0.5}
SEEDS = range(5)
#: A time is the least of so many.
REPEATS = 3

DETECTORS: dict[str, Callable[[NDArray[Any], int], NDArray[Any]]] = {
    "anomaly_scores": lambda X, seed: sm.FuzzyCMeans(random_state=seed).fit(X).anomaly_scores(X),
    "outlier_scores": lambda X, seed: sm.FuzzyCMeans(random_state=seed).fit(X).outlier_scores(X),
    "IsolationForest": lambda X, seed: -IsolationForest(random_state=seed).fit(X).score_samples(X),
    "kNN": lambda X, _: NearestNeighbors(n_neighbors=5).fit(X).kneighbors()[0][:, -1],
    "LOF": lambda X, _: -LocalOutlierFactor().fit(X).negative_outlier_factor_,
}


def _seconds(call: Callable[..., Any], *arguments: Any) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        call(*arguments)
        times.append(time.perf_counter() - start)
    return min(times)


def _detectors(sets: list[Labelled]) -> Iterator[list[object]]:
    times = {
        name: sum(_seconds(detect, data.X, 0) for data in sets)
        for name, detect in DETECTORS.items()
    }
    for name, detect in DETECTORS.items():
        areas = [roc_auc_score(data.y, detect(data.X, seed)) for data in sets for seed in SEEDS]
        yield [name, f"{np.mean(areas):.3f}", f"{times[name] / times['anomaly_scores']:.1f}"]


def _scoring(sets: list[Labelled]) -> list[object]:
    models = [sm.FuzzyCMeans(random_state=0).fit(data.X) for data in sets]
    ratios = [
        _seconds(model.anomaly_scores, data.X) / _seconds(model.predict, data.X)
        for model, data in zip(models, sets, strict=True)
    ]
    n_warned = sum(bool(model.result_.warnings) for model in models)
    return [f"{np.mean(ratios):.2f}", f"{max(ratios):.2f}", n_warned]


def _trimmed(data: Labelled, features: NDArray[np.bool_], trim: Any, seed: int) -> list[float]:
    plain = sm.PFSCM(data.c, random_state=seed)
    model = sm.PFSCM(data.c, random_state=seed, trim=trim)
    ratio = _seconds(model.fit, data.X) / _seconds(plain.fit, data.X)
    labels, is_noise = model.labels_, data.y < 0
    mains = [np.bincount(labels[data.y == k] + 1).argmax() - 1 for k in range(data.c)]
    is_exact = (model.relevant_features_[mains] == features).all(axis=1)
    return [
        np.mean(labels[is_noise] < 0),
        np.mean(labels[~is_noise] < 0),
        adjusted_rand_score(data.y[~is_noise], labels[~is_noise]),
        np.mean(is_exact & (np.array(mains) >= 0)),
        ratio,
        bool(model.result_.warnings),
    ]


def _subspaces(public: PublicData) -> Iterator[list[object]]:
    automatic = []
    for name, trim in TRIMS.items():
        if data := public.load(f"subspace/{name}"):
            features = np.load(f"{public.folder}/subspace/{name}.npz")["features"]
            means = np.mean([_trimmed(data, features, trim, seed) for seed in SEEDS], axis=0)
            automatic += [means] * (trim == "auto")
            yield [f"{name}, {trim}", *(f"{mean:.3f}" for mean in means)]
    if automatic:
        yield ["mean of auto", *(f"{mean:.3f}" for mean in np.mean(automatic, axis=0))]


def run(public: PublicData) -> None:
    found = public.each(*(f"outliers/{name}" for name in OUTLIERS.split())).values()
    if sets := [data._replace(X=scale(data.X[:, data.X.std(axis=0) > 0])) for data in found]:
        header = ["", "mean AUC", "time of fit and scores, over ours"]
        table(f"Ranking the outliers of {len(sets)} sets", header, _detectors(sets))
        header = ["mean time over predict's", "worst", "fits that warn"]
        table("anomaly_scores alone", header, [_scoring(sets)])
    header = [
        "noise trimmed",
        "others trimmed",
        "ARI",
        "exact features",
        "time over plain",
        "warned",
    ]
    table("PFSCM on subspace clusters in noise", ["data, trim", *header], _subspaces(public))
