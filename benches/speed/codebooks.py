"""Time and inertia of both plans, beside faiss and SuperKMeans. It draws the README's plot."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import softmeans as sm

from ..common import table
from ..public import PublicData
from . import crowded
from .thousand import Super
from .whole import fits_in_turn

PLOT = Path(__file__).parents[2] / "docs" / "images" / "time_to_quality.png"
METHODS: dict[str, Any] = {
    "faiss": crowded.Faiss,
    "SuperKMeans": Super,
    'plan="fast"': partial(sm.FuzzyCMeans, plan="fast", store_memberships=False),
    'plan="auto"': partial(sm.FuzzyCMeans, store_memberships=False),
}


class Race(NamedTuple):
    """One set, with a figure for each of the methods."""

    seconds: NDArray[np.float64]
    #: As a multiple of SuperKMeans'.
    inertia: NDArray[np.float64]
    warnings: str


def _sets(public: PublicData) -> Iterator[tuple[str, NDArray[Any], int]]:
    yield from crowded.sets(public)
    yield "patches, 1,024", crowded.patches(), 1024
    yield "embeddings, 1,024", crowded.embeddings(1000), 1024


def _race(X: NDArray[Any], c: int) -> Race:
    seconds, fits = fits_in_turn(list(METHODS.values()), X, c)
    inertia = np.array([sum(crowded.hard_inertia(fit, X) for fit in each) for each in fits])
    kinds = {kind for each in fits[2:] for fit in each for kind in fit.result_.warning_kinds}
    return Race(seconds, inertia / inertia[1], ", ".join(sorted(kinds)))


def _rows(races: dict[str, Race]) -> Iterator[list[str]]:
    ratios = []
    for name, (seconds, inertia, warnings) in races.items():
        faiss, superkmeans, fast, auto = seconds
        ratios.append([fast / faiss, fast / superkmeans, auto / faiss, auto / superkmeans])
        figures = [
            *(f"{each:.2f}" for each in ratios[-1]),
            *(f"{each:.3f}" for each in inertia[2:]),
        ]
        yield [name, f"{fast:.2f}", *figures, warnings]
    means = np.exp(np.log(ratios).mean(axis=0))
    yield ["geometric mean", "", *(f"{each:.2f}" for each in means), "", "", ""]


def _draw(races: dict[str, Race]) -> None:
    figure, panels = plt.subplots(2, 3, figsize=(9, 5), layout="constrained")
    for panel, (name, race) in zip(panels.flat, races.items(), strict=False):
        for method, marker, x, y in zip(METHODS, "s^oD", race.seconds, race.inertia, strict=True):
            panel.plot(x, y, marker, markersize=8, label=method)
        panel.margins(0.15)
        panel.set(title=f"{name} clusters", xlim=(0, None))
    figure.supxlabel("seconds")
    figure.supylabel("inertia over SuperKMeans' (lower is better)")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.savefig(PLOT, dpi=100)


def run(public: PublicData) -> None:
    races = {name: _race(X, c) for name, X, c in _sets(public)}
    times = [f"{plan}, times {peer}" for plan in ("fast", "auto") for peer in list(METHODS)[:2]]
    header = ["data, c", "fast, seconds", *times, "inertia, fast", "inertia, auto", "warnings"]
    table("FuzzyCMeans under both plans", header, _rows(races))
    _draw(races)
