"""The other methods, against our own fuzzy c-means or a peer."""

import warnings
from collections.abc import Iterator
from typing import Any

import fcmeans
import numpy as np
from sklearn.cluster import KMeans
from sklearn.datasets import load_iris
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import minmax_scale, scale
from tests.reference.ellipsoidal import Admm
from tests.reference.fuzzy import memberships, squared_distances

import softmeans as sm

from ..common import table
from ..public import PublicData
from . import peers
from .memory import in_new_process, measured
from .timing import THREADS, Runner, best_times, blobs, ours, per_iteration, plain_fcm, shape

HEADER = ["what", "data", "ms", "against", "ms", "ratio"]


def _row(data: str, times: dict[str, float]) -> list[str]:
    (what, own), (against, other) = times.items()
    return [what, data, f"{own:.2f}", against, f"{other:.2f}", f"{own / other:.2f}"]


def _public_or_like(public: PublicData, name: str, *size: int) -> tuple[Any, str]:
    found = public.load(name)
    return (found.X, name) if found else (blobs(*size, spread=1)[0], f"blobs the size of {name}")


def _iterations(public: PublicData) -> Iterator[list[str]]:
    for model, m, size in [
        (sm.REFCMFS(n_nonzero=5), 1.1, (20_000, 256, 50)),
        (sm.REFCMFS(), 1.1, (1_000_000, 3, 8)),
        (sm.REFCMFS(), 1.1, (300_000, 3, 256)),
        (sm.SAPCM(), 2.0, (1_000_000, 3, 8)),
        (sm.PFSCM(m=2), 2.0, (200_000, 16, 10)),
    ]:
        # So far apart that SAPCM keeps every cluster.
        X, centers = blobs(*size, spread=10)
        runners = {
            repr(model): (ours(model, X, centers), 20),
            "our FCM": (ours(plain_fcm(m), X, centers), 20),
        }
        yield _row(shape(*size), per_iteration(runners, 3))

    X, centers = blobs(100_000, 16, 7)
    # With m = 2 the centres merge, and the search for a lower one would be timed too.
    runners = {
        "GustafsonKessel(m=1.4)": (ours(sm.GustafsonKessel(m=1.4), X, centers), 20),
        "fcmeans.GK": (peers.counting(fcmeans.GK, X, 7, 1.4), 4),
    }
    yield _row(shape(100_000, 16, 7), per_iteration(runners))
    for kind in ("full", "diag"):
        mixture = GaussianMixture(
            7,
            covariance_type=kind,
            tol=0,
            init_params="random_from_data",
            means_init=centers,
            random_state=0,
        )
        runners = {
            f"GathGeva, {kind}": (ours(sm.GathGeva(covariance_type=kind), X, centers), 20),
            "GaussianMixture": (
                lambda k, X=X, model=mixture: model.set_params(max_iter=k).fit(X).n_iter_,
                5,
            ),
        }
        yield _row(shape(100_000, 16, 7), per_iteration(runners))

    X, name = _public_or_like(public, "drybean", 13_611, 16, 7)
    X = minmax_scale(X, (-1, 1))
    centers = sm.FuzzyCMeans(7, m=2, random_state=0).fit(X).cluster_centers_
    runners = {
        "FuzzyCMeansADMM": (ours(sm.FuzzyCMeansADMM(), X, centers), 15),
        "NumPy": (_numpy_admm(X, centers), 3),
    }
    yield _row(name, per_iteration(runners))


def _numpy_admm(X: Any, centers: Any) -> Runner:
    def run(n_iter: int) -> int:
        state = Admm(X, centers, memberships(squared_distances(X, centers), 2).T, True)
        for _ in range(n_iter):
            state.iterate(4 * len(centers) * X.size)
        return n_iter

    return run


def _fits(public: PublicData) -> Iterator[list[str]]:
    shared = {"ridge": 0.1, "random_state": 0, "n_threads": THREADS}
    for name, X in [
        ("the paper's 400 x 13", sm.datasets.make_pfscm_experiment(13, random_state=0).X),
        (shape(200_000, 16, 4), blobs(200_000, 16, 4)[0]),
    ]:
        calls = {
            method.__name__: lambda method=method, X=X: method(4, **shared).fit(X)
            for method in (sm.PFSCM, sm.KellerKlawonn)
        }
        yield _row(name, best_times(calls, 15))
    X, name = _public_or_like(public, "mfeat", 2000, 649, 10)
    X = scale(X)
    sparse = sm.SparseSubspaceKMeans(10, s=0.5 * np.sqrt(649), random_state=0, n_threads=THREADS)
    calls = {
        "SSKM at one s": lambda: sparse.fit(X),
        "KMeans, n_init=10": lambda: KMeans(10, n_init=10, random_state=0).fit(X),
    }
    yield _row(name, best_times(calls))


def relative(public: PublicData) -> None:
    table("One iteration", HEADER, _iterations(public))
    table("A whole fit", HEADER, _fits(public))


def _growth(model: Any, n: int, d: int) -> tuple[float, float]:
    warnings.simplefilter("ignore")
    X, centers = blobs(n, d, 5)
    model.set_params(init=centers, tol=0, max_iter=20, n_threads=THREADS)
    first = measured(model.fit, X)
    return min(first[0], measured(model.fit, X)[0]), first[1]


def growth() -> None:
    def rows() -> Iterator[list[str]]:
        for model, n, d in [
            (sm.PFSCM(5, m=1.5), 50_000, 20),
            (sm.SparseSubspaceKMeans(5, s=3), 50_000, 20),
            (sm.WLFC(5), 10_000, 4),
        ]:
            found = [
                in_new_process(_growth, model, *size) for size in [(n, d), (10 * n, d), (n, 10 * d)]
            ]
            yield [
                type(model).__name__,
                f"{n:,} x {d}",
                *(f"{seconds:.3f} s, {peak:.0f} MB" for seconds, peak in found),
            ]

    table(
        "Twenty iterations at ten times the size, c = 5",
        ["method", "size", "at that size", "10 n", "10 d"],
        rows(),
    )


def graph() -> None:
    ordered = np.column_stack([np.arange(200_000), blobs(200_000, 2, 1)[0]])
    shuffled, model = np.random.default_rng(0).permutation(ordered), sm.WLFC(3, max_iter=1, tol=0)
    calls = {"ordered": lambda: model.fit(ordered), "shuffled": lambda: model.fit(shuffled)}
    table("WLFC's graph and one iteration", HEADER, [_row("200,000 x 3", best_times(calls, 2))])


def defaults() -> None:
    sets = [(load_iris().data, 3, 15), (blobs(100_000, 16, 7)[0], 7, 1)]

    def row(method: Any) -> list[str]:
        times = [
            best_times({"": lambda X=X, c=c: method(c, random_state=0).fit(X)}, repeats)[""]
            for X, c, repeats in sets
        ]
        return [method.__name__, *(f"{t:,.1f}" for t in times)]

    methods = [
        sm.FuzzyCMeans,
        sm.REFCMFS,
        sm.SAPCM,
        sm.PFSCM,
        sm.SparseSubspaceKMeans,
        sm.GustafsonKessel,
        sm.GathGeva,
        sm.FuzzyCMeansADMM,
        KMeans,
        GaussianMixture,
    ]
    table(
        "Milliseconds for a default fit",
        ["method", "iris", shape(100_000, 16, 7)],
        map(row, methods),
    )


def _silhouette() -> list[str]:
    X = blobs(80_000, 20, 8)[0]
    u = sm.FuzzyCMeans(8, random_state=0).fit(X).memberships_
    seconds, peak, _ = measured(sm.metrics.fuzzy_silhouette, X, u)
    return [f"{seconds:.1f}", f"{peak:.0f}"]


def silhouette() -> None:
    table(
        "The fuzzy silhouette of 80,000 x 20", ["seconds", "peak MB"], [in_new_process(_silhouette)]
    )
