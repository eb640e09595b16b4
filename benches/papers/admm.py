"""FCM by ADMM, tables 2 to 4."""

from collections.abc import Iterator
from typing import Any

from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import minmax_scale

import softmeans as sm

from ..common import table
from ..public import Labelled, PublicData
from .trials import as_published, fitted, repeat, spread

#: The paper's best penalty r*, and its ARI and iterations for GK, for r* and for 4 c n d.
PUBLISHED = {
    "iris": (13, "0.74/67 0.78/35 0.72/2"),
    "wine": (30, "0.34/113 0.81/41 0.90/2"),
    "seeds": (480, "0.72/41 0.71/6 0.71/4"),
    "wdbc": (710, "0.41/35 0.74/7 0.74/3"),
    "drybean": (2e5, "0.70/- 0.32/- 0.32/-"),
    "a1": (2000, "0.90/197 0.23/4 0.20/2"),
    "a3": (1000, "0.93/- 0.16/- 0.16/-"),
    "dim032": (300, "0.44/- 0.57/- 0.57/-"),
    "dim064": (50, "0.18/- 0.68/- 0.68/-"),
    "s1": (100, "0.97/92 0.33/3 0.33/2"),
    "s3": (800, "0.66/37 0.24/- 0.26/-"),
}


def _trial(model: Any, data: Labelled, seed: int) -> list[float]:
    found, labels = fitted(model, minmax_scale(data.X, (-1, 1)), seed)
    return [
        adjusted_rand_score(data.y, labels),
        found.n_iter_,
        found.converged_,
        found.objective_,
    ]


def _rows(public: PublicData) -> Iterator[list[object]]:
    for name, data in public.each(*PUBLISHED).items():
        best, published = PUBLISHED[name]
        models = {
            "GK": (sm.GustafsonKessel(data.c), 5),
            f"ADMM, r* = {best:g}": (sm.FuzzyCMeansADMM(data.c, penalty=best, max_iter=100), 3),
            "ADMM, paper": (sm.FuzzyCMeansADMM(data.c, penalty="paper"), 5),
            "GK, published plan": (as_published(sm.GustafsonKessel(data.c)), 5),
            "ADMM, published plan": (as_published(sm.FuzzyCMeansADMM(data.c)), 5),
            "ADMM, auto": (sm.FuzzyCMeansADMM(data.c), 1),
        }
        of_gk, of_best, of_rule = published.split()
        papers = [of_gk, of_best, of_rule, of_gk, of_rule, ""]
        for (title, (model, seeds)), paper in zip(models.items(), papers, strict=True):
            first = [name, title, paper.replace("/", " / ")]
            try:
                ari, steps, done, objective = repeat(
                    lambda seed, model=model, data=data: _trial(model, data, seed), seeds
                )
            except ValueError as error:
                yield [*first, str(error), "", ""]
                continue
            iterations = f"{steps.mean():,.0f}" + ("" if done.all() else ", not converged")
            yield [*first, spread(ari, 3), iterations, f"{objective.mean():.3f}"]


def run(public: PublicData) -> None:
    header = ["data", "method", "paper: ARI / iterations", "ARI", "iterations", "objective"]
    table("ADMM, features scaled to [-1, 1]", header, _rows(public))
