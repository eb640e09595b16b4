"""Rows with gaps, and sparse rows."""

import warnings
from collections.abc import Iterator
from functools import partial

from sklearn.cluster import KMeans
from tests.shapes import documents, with_gaps

import softmeans as sm

from ..common import table
from ..public import PublicData
from .memory import in_new_process, measured
from .timing import THREADS, best_times, blobs, ours, per_iteration, plain_fcm, shape
from .whole import fits_in_turn


def _peak_with_gaps(n: int, d: int, c: int) -> float:
    warnings.simplefilter("ignore")
    X = with_gaps(blobs(n, d, c)[0], 0.1)
    return measured(sm.FuzzyCMeans(c, missing="ignore", store_memberships=False).fit, X)[1]


def gaps() -> None:
    def rows() -> Iterator[list[str]]:
        for n, d, c, m in [(200_000, 16, 10, 1.25), (20_000, 256, 50, 1.1)]:
            (X, centers), ignoring = blobs(n, d, c), plain_fcm(m).set_params(missing="ignore")
            runners = {
                "complete": (ours(plain_fcm(m), X, centers), 20),
                "gaps": (ours(ignoring, with_gaps(X, 0.1), centers), 20),
            }
            complete, holed = per_iteration(runners).values()
            fits = {
                each: partial(sm.FuzzyCMeans(c, missing=each, random_state=0).fit, X)
                for each in ("error", "ignore")
            }
            default, ignored = best_times(fits).values()
            peak = f"{in_new_process(_peak_with_gaps, 4 * n, d, c):.0f} of {32 * n * d / 1e6:.0f}"
            yield [
                shape(n, d, c),
                f"{complete:.1f}",
                f"{holed:.1f}",
                f"{holed / complete:.2f}",
                f"{ignored / default:.2f}",
                peak,
            ]

    header = ["shape", "complete, ms", "10 % gaps, ms", "ratio", 'a complete fit with "ignore"']
    table("A sweep with gaps", [*header, "peak MB beside X's, at 4 n"], rows())


def _sparse_fit(n: int, d: int) -> list[str]:
    warnings.simplefilter("ignore")
    X = documents(n, d, 20, words=60)[0]
    model = sm.FuzzyCMeans(20, metric="cosine", random_state=0, n_threads=THREADS)
    seconds, peak, _ = measured(model.fit, X)
    returned = sum(getattr(value, "nbytes", 0) for value in vars(model.result_).values()) / 1e6
    return [f"{seconds:.1f}", f"{peak - returned:.0f}"]


def sparse(public: PublicData) -> None:
    def sweeps() -> Iterator[list[str]]:
        for n, d in [(200_000, 100_000), (20_000, 10_000)]:
            X = documents(n, d, 20, words=60)[0]
            # Rows of one topic, so that k-means takes several steps.
            init = X[:400:20].toarray()
            runners = {
                "ours": (ours(plain_fcm(1.05), X, init + 1 / d), 5),
                "peer": (
                    lambda k, X=X, init=init: (
                        KMeans(20, init=init, max_iter=k, tol=0).fit(X).n_iter_
                    ),
                    5,
                ),
            }
            own, peer = per_iteration(runners, 2).values()
            times = [f"{own:.0f}", f"{peer:.0f}", f"{own / peer:.2f}"]
            yield [shape(n, d, 20), f"{X.nnz:,}", *times, *in_new_process(_sparse_fit, n, d)]

    header = ["shape", "non-zeros", "a sweep, ms", "a Lloyd step, ms", "ratio", "a default fit, s"]
    table("Sparse rows", [*header, "its peak MB beyond X and the result"], sweeps())

    def fits() -> Iterator[list[str]]:
        for name, data in public.documents().items():
            methods = [partial(sm.FuzzyCMeans, metric="cosine"), KMeans]
            own, peer = fits_in_turn(methods, data.X, data.c)[0]
            yield [name, f"{own:.2f}", f"{peer:.2f}", f"{own / peer:.1f}"]

    table("Whole default fits with the cosine", ["data", "seconds", "KMeans", "ratio"], fits())
