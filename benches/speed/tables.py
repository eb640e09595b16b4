"""What scaling and categories cost."""

from collections.abc import Iterator
from functools import partial

from sklearn.preprocessing import scale

import softmeans as sm

from ..common import table
from ..papers.tables import kmodes_labels
from ..public import PublicData
from .timing import best_times, blobs, shape, timed


def _rows(public: PublicData) -> Iterator[list[object]]:
    for name, (data, categories) in public.tables("adult_10k").items():
        model = sm.FuzzyCMeans(data.c, missing="ignore", random_state=0)
        own = best_times({"fit": partial(model.fit, data.X)})["fit"]
        peer = 1e3 * timed(kmodes_labels, data, categories, 0)[0]
        yield [name, f"{own:.0f}", "KPrototypes, one start", f"{peer:.0f}", f"{own / peer:.3f}"]
    for n, d, c in [(1_000_000, 3, 8), (200_000, 16, 10), (20_000, 256, 50)]:
        X = blobs(n, d, c)[0] * [10 ** (p % 4) for p in range(d)]
        calls = {
            "raw": partial(sm.FuzzyCMeans(c, scale=True, random_state=0).fit, X),
            "scaled": partial(sm.FuzzyCMeans(c, random_state=0).fit, scale(X)),
        }
        own, peer = best_times(calls, 15).values()
        yield [
            shape(n, d, c),
            f"{own:.0f}",
            "scaled beforehand",
            f"{peer:.0f}",
            f"{own / peer:.2f}",
        ]


def run(public: PublicData) -> None:
    header = ["data", "ms", "against", "ms", "ratio"]
    table("Whole fits with categories, and with scale=True", header, _rows(public))
