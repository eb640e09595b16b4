"""What scaling and categories cost."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.preprocessing import scale

import softmeans as sm

from ..common import table
from ..papers.tables import kmodes_labels
from ..public import PublicData
from .memory import in_new_process, measured, megabytes
from .timing import best_times, blobs, shape, timed

_GROUPS = 8
_LOYAL = 0.7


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


def _answers(n: int, categories: int, levels: int) -> Any:
    """Eight groups in one number and some categories. Most of a group's rows have its own level."""
    rng = np.random.default_rng(0)
    group = rng.integers(_GROUPS, size=n, dtype=np.int16)
    columns = {"number": rng.normal(3 * group, 1)}
    names = [f"level {k}" for k in range(levels)]
    for k in range(categories):
        other = rng.integers(levels, size=n, dtype=np.int16)
        codes = np.where(rng.random(n) < _LOYAL, group, other)
        columns[f"question {k}"] = pd.Categorical.from_codes(codes, names)
    return pd.DataFrame(columns, copy=False)


def _fit_answers(n: int, categories: int, levels: int) -> tuple[float, float, float, str]:
    """The best seconds, the added and the total megabytes at the first fit's peak, and warnings."""
    X = _answers(n, categories, levels)
    model = sm.FuzzyCMeans(_GROUPS, random_state=0)
    _, added, _ = measured(model.fit, X)
    total = megabytes("VmHWM")
    seconds = best_times({"fit": partial(model.fit, X)}, 3)["fit"] / 1e3
    return seconds, added, total, ", ".join(model.result_.warning_kinds)


def _many_levels() -> Iterator[list[object]]:
    for n, categories, levels in [(400_000, 5, 8), (400_000, 5, 200), (3_000_000, 10, 200)]:
        seconds, added, total, kinds = in_new_process(_fit_answers, n, categories, levels)
        yield [
            f"{n:,}",
            categories,
            levels,
            f"{seconds:.2f}",
            f"{added:.0f}",
            f"{total:.0f}",
            kinds,
        ]


def run(public: PublicData) -> None:
    header = ["data", "ms", "against", "ms", "ratio"]
    table("Whole fits with categories, and with scale=True", header, _rows(public))
    header = [
        "rows",
        "categories",
        "levels",
        "seconds",
        "added MB",
        "whole process, MB",
        "warnings",
    ]
    table("Categories with many levels", header, _many_levels())
