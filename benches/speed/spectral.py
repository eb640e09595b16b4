"""SpectralCMeans: against scikit-learn's spectral clustering, and as the rows grow."""

from collections.abc import Iterator
from functools import partial

import softmeans as sm

from ..common import table
from ..papers.shapes import peer
from ..public import PublicData
from .memory import in_new_process, measured
from .timing import best_times, blobs, shape


def _against_peer(public: PublicData) -> Iterator[list[object]]:
    for name, (X, _, c) in public.each("digits", "usps").items():
        models = {"own": sm.SpectralCMeans(c, random_state=0), "peer": peer(c)}
        own, other = best_times({key: partial(m.fit, X) for key, m in models.items()}).values()
        yield [name, f"{own:.0f}", f"{other:.0f}", f"{other / own:.1f}"]


def _large(n: int) -> list[str]:
    X = blobs(n, 16, 10)[0]
    seconds, added, model = measured(sm.SpectralCMeans(10, random_state=0).fit, X)
    result = model.memberships_.nbytes + model.labels_.nbytes + model.result_.noise.nbytes
    kinds = ", ".join(model.result_.warning_kinds)
    return [shape(n, 16, 10), f"{seconds:.2f}", f"{added - result / 1e6:.0f}", kinds]


def run(public: PublicData) -> None:
    header = ["data", "SpectralCMeans, ms", "SpectralClustering, ms", "times as fast"]
    table("Against spectral clustering with ten neighbours", header, _against_peer(public))
    rows = (in_new_process(_large, n) for n in (100_000, 1_000_000, 4_000_000))
    table(
        "SpectralCMeans on many rows", ["data", "s", "MB beyond X and the result", "warnings"], rows
    )
