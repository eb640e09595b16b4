"""The features behind a cluster: planted genes, tumours, pure noise, blocks and a tied shape."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale
from tests.shapes import planted

import softmeans as sm

from ..common import table
from ..public import Labelled, PublicData

TUMOURS = """
    alizadeh-2000-v1 alizadeh-2000-v2 alizadeh-2000-v3 bhattacharjee-2001 bredel-2005 chowdary-2006
    garber-2001 gordon-2002 laiho-2007 liang-2005 pomeroy-2002-v1 pomeroy-2002-v2 risinger-2003
    singh-2002 tomlins-2006 tomlins-2006-v2 yeoh-2002-v1 yeoh-2002-v2
"""
#: The studies that groups are planted in, and for each group its genes and their shift.
HOSTS = ["bhattacharjee-2001", "gordon-2002", "tomlins-2006", "yeoh-2002-v1"]
SIGNALS = [(10, 3.0), (30, 2.0)]
SPARSE = [sm.SparseKMeans, sm.SparseSubspaceKMeans]
MFEAT = {"fou": 76, "fac": 216, "kar": 64, "pix": 240, "zer": 47, "mor": 6}
SEEDS = range(3)


def _dice(a: NDArray[np.bool_], b: NDArray[np.bool_]) -> float:
    return float(2 * (a & b).sum() / max(a.sum() + b.sum(), 1))


def _means(values: Any) -> list[str]:
    return [f"{mean:.3f}" for mean in np.mean(values, axis=0)]


def _residuals(data: Labelled) -> Any:
    return data.X - np.array([data.X[data.y == k].mean(axis=0) for k in range(data.c)])[data.y]


def planted_sets(public: PublicData) -> list[tuple[Any, Any, Any]]:
    hosts = public.each(*(f"tumours/{name}" for name in HOSTS)).values()
    return [planted(_residuals(data), *signal, seed=0) for data in hosts for signal in SIGNALS]


def _planted(method: Any, X: Any, y: Any, genes: Any, seed: int) -> list[float]:
    model = method(3, random_state=seed).fit(X)
    count = genes.size if method is sm.SparseKMeans else genes.shape[1]
    given = method(3, max_features=count, random_state=seed).fit(X)
    true = np.array([X[y == k].mean(axis=0) for k in range(3)])
    ideal = method(3, max_features=count, init=true).fit(X)
    return [
        adjusted_rand_score(y, model.labels_),
        _dice(model.relevant_features_.any(axis=0), np.isin(range(X.shape[1]), genes)),
        given.objective_ / ideal.objective_ > 0.99,
        bool(model.result_.warnings),
    ]


def _tumour(method: Any, data: Labelled) -> list[float]:
    fits = [method(data.c, random_state=seed).fit(data.X) for seed in SEEDS]
    rng = np.random.default_rng(0)
    parts = [rng.permutation(data.X)[: len(data.X) * 4 // 5] for _ in range(6)]
    lists = [method(data.c, random_state=0).fit(X).relevant_features_.any(axis=0) for X in parts]
    return [
        np.mean([adjusted_rand_score(data.y, fit.labels_) for fit in fits]),
        np.mean([_dice(*pair) for pair in combinations(lists, 2)]),
    ]


def _without_groups(method: Any, X: Any) -> list[float]:
    model = method(3, random_state=0).fit(X)
    found = sm.selection.markers(model, X, random_state=0, verbose=False)
    return [
        model.relevant_features_.any(axis=0).mean(),
        bool(model.result_.warnings),
        np.mean(found["stability"] >= 0.75) if len(found) else 0,
        sm.selection.stability(model, X, random_state=0, verbose=False).clusters.mean(),
    ]


def _noise(hosts: list[Labelled]) -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    kinds = {
        "independent noise": [rng.normal(size=(120, 1500)) for _ in range(4)],
        "a study's noise": [planted(_residuals(data), 10, 0, 0)[0] for data in hosts],
        "the same with groups": [planted(_residuals(data), 30, 2, 0)[0] for data in hosts],
    }
    for kind, sets in kinds.items():
        for method in SPARSE:
            yield [kind, method.__name__, *_means([_without_groups(method, X) for X in sets])]


def _blocks(data: Labelled) -> Iterator[list[object]]:
    X = scale(data.X)
    names = np.repeat(list(MFEAT), list(MFEAT.values()))
    rng = np.random.default_rng(0)
    useless = {f"noise {width}": rng.normal(size=(len(X), width)) for width in (5, 20)}
    useless |= {f"mixed {name}": rng.permutation(X[:, names == name]) for name in ("mor", "zer")}
    more = np.r_[names, np.repeat(list(useless), [part.shape[1] for part in useless.values()])]
    padded = np.hstack([X, *useless.values()])
    trials = {
        "FuzzyCMeans": (sm.FuzzyCMeans(), X),
        "FuzzyCMeans, six blocks": (sm.FuzzyCMeans(feature_blocks=names), X),
        **{
            f"{method.__name__}, 6 of 10": (method(feature_blocks=more, max_blocks=6), padded)
            for method in SPARSE
        },
    }
    for title, (model, rows) in trials.items():
        found = []
        for seed in SEEDS:
            result = model.set_params(n_clusters=data.c, random_state=seed).fit(rows).result_
            weights = result.block_weights
            are_true = np.nan if weights is None else (weights[:, : len(MFEAT)] > 0).mean()
            found.append([adjusted_rand_score(data.y, result.labels), are_true])
        yield [title, *_means(found)]


def _tied(sets: dict[str, Labelled]) -> Iterator[list[object]]:
    found = []
    for name, data in sets.items():
        models = sm.FuzzyCMeans(data.c), sm.GathGeva(data.c, covariance_type="tied")
        results = [model.set_params(random_state=0).fit(data.X).result_ for model in models]
        found.append([adjusted_rand_score(data.y, result.labels) for result in results])
        yield [name, *_means(found[-1:]), ", ".join(results[1].warning_kinds)]
    yield ["mean", *_means(found), ""]


def run(public: PublicData) -> None:
    if sets := planted_sets(public):
        rows = (
            [method.__name__, *_means([_planted(method, *own, k) for own in sets for k in SEEDS])]
            for method in SPARSE
        )
        header = ["", "ARI", "Dice", "with max_features, within 1 % of the true start", "warned"]
        table(f"{len(sets)} planted sets", header, rows)
    if studies := public.each(*(f"tumours/{name}" for name in TUMOURS.split())):
        rows = (
            [method.__name__, *_means([_tumour(method, data) for data in studies.values()])]
            for method in SPARSE
        )
        table(f"{len(studies)} tumour sets", ["", "ARI", "Dice between subsamples"], rows)
    if hosts := list(public.each(*(f"tumours/{name}" for name in HOSTS)).values()):
        header = ["data", "", "listed", "warned", "markers that are stable", "clusters come back"]
        table("With and without groups", header, _noise(hosts))
    if data := public.load("mfeat"):
        table("mfeat in blocks", ["", "ARI", "true blocks that are used"], _blocks(data))


def run_tied(public: PublicData) -> None:
    table(
        "A tied covariance", ["data", "FuzzyCMeans", "GathGeva", "warnings"], _tied(public.real())
    )
