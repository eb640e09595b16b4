"""Turns off one stage, or one part of a stage, at a time, and prints what a fit loses by that."""

import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

import softmeans as sm

from ..common import table
from ..public import PublicData, arguments
from . import cases
from .weighing import SEEDS, Change, Trial

Trials = dict[str, Trial]


def trials(estimator: Any, chosen: cases.Cases) -> Trials:
    return {f"{name}, by {estimator!r}": Trial(estimator, data) for name, data in chosen.items()}


def parts_with_their_trials(public: PublicData) -> dict[str, Trials]:
    small = cases.small(public)
    large = cases.large(public)
    narrow = cases.narrow(small)
    usual = trials(sm.FuzzyCMeans(), small | cases.wide(public) | large | cases.many(public))
    crowded = trials(sm.FuzzyCMeans(), cases.tripled(small) | cases.crowded())
    others = trials(sm.PFSCM(), cases.tripled(narrow) | cases.crowded())
    others |= trials(sm.GustafsonKessel(), narrow)
    long = cases.narrow(large)
    exact = trials(sm.FuzzyCMeans(tol=1e-4), long)
    warmed = trials(sm.FuzzyCMeans(), large) | exact | trials(sm.REFCMFS(), large)
    for slower in (sm.PFSCM(), sm.GustafsonKessel(), sm.KellerKlawonn()):
        warmed |= trials(slower, {name: data for name, data in long.items() if data.c < 100})
    seeded = usual | trials(sm.SpectralCMeans(), {"touching": large["touching"]})
    robust = trials(sm.REFCMFS(), small | cases.noisy())
    valleys = trials(sm.SAPCM(), small | cases.noisy())
    gaussian = trials(sm.GathGeva(), narrow | cases.ellipsoids())
    balanced = trials(sm.BalancedCMeans(), narrow | {"touching": large["touching"]})
    return {
        **dict.fromkeys(["sample", "Coreset"], usual),
        "WarmStart": warmed,
        "DistinctRows": usual | exact | trials(sm.REFCMFS(), large) | trials(sm.PFSCM(), long),
        **dict.fromkeys(["refine", "FarRows", "Span", "Pca", "Hartigan"], usual),
        "BatchSeeding": seeded,
        **dict.fromkeys(["LocalSearch", "UnsureSwap", "Bisecting", "Joining"], usual),
        "Trimming": robust,
        **dict.fromkeys(["Mixture", "Pieces"], gaussian),
        "RivalStarts": gaussian | balanced,
        "accelerate": usual,
        **dict.fromkeys(["prune", "PrunedBisecting"], usual),
        **dict.fromkeys(["EarlyStop", "TrialEarlyStop"], usual),
        **dict.fromkeys(["SharedLastSweep", "diagnose"], usual),
        **dict.fromkeys(["BoundOnM", "TrialsOfM"], usual | crowded),
        "OddsForM": trials(sm.FuzzyCMeans(), cases.many(public)),
        "Refits": usual | crowded | others,
        "TrustRegions": valleys,
        "FewColumns": trials(sm.SparseKMeans(), cases.genes(public)),
        "Shares": trials(sm.SparseSubspaceKMeans(), cases.genes(public) | cases.subspaces(public)),
    }


def mean_and_error(values: NDArray[Any], form: str) -> str:
    """The mean over cases (rows) and seeds, and the standard error that the seeds give it."""
    values = values[~np.isnan(values).any(axis=1)]
    if not len(values):
        return ""
    error = np.sqrt(values.var(axis=1, ddof=1).sum() / SEEDS) / len(values)
    return f"{values.mean():+{form}} ± {error:{form}}"


def worst(changes: dict[str, Change]) -> str:
    """The case that misses the stage most, by its objective or else by its agreement."""
    for measure, sign, form in [("objective", 1, "+.1%"), ("agreement", -1, "+.2f")]:
        means = {name: getattr(change, measure).mean() for name, change in changes.items()}
        means = {name: mean for name, mean in means.items() if not np.isnan(mean)}
        if means:
            name = max(means, key=lambda name: sign * means[name])
            return f"{name}: {means[name]:{form}}"
    return ""


def rows(parts: dict[str, Trials], is_verbose: bool) -> Iterator[list[object]]:
    for part, tried in parts.items():
        found = {name: trial.without(*part.split("+")) for name, trial in tried.items()}
        changes = {name: change for name, change in found.items() if change}
        for name, change in changes.items() if is_verbose else ():
            means = (f"{key} {values.mean():+.4f}" for key, values in change._asdict().items())
            print(f"{part}, {name}: {', '.join(means)}", file=sys.stderr)
        if not changes:
            yield [part, 0, "", "", "", "", ""]
            continue
        objective, agreement, time, doubts = map(np.array, zip(*changes.values(), strict=True))
        yield [
            part,
            len(changes),
            mean_and_error(objective, ".2%"),
            mean_and_error(agreement, ".3f"),
            f"{np.exp(np.median(time, axis=1).mean()):.2f}",
            f"{doubts.sum():+.0f}",
            worst(changes),
        ]


if __name__ == "__main__":
    public, given = arguments()
    known = parts_with_their_trials(public)
    # "A+B" leaves out both, on the cases of the first.
    if unknown := {name for part in given.parts for name in part.split("+")} - set(known):
        sys.exit(f"unknown parts {sorted(unknown)}; there are {list(known)}")
    chosen = {part: known[part.split("+")[0]] for part in given.parts} or known
    # They are counted.
    warnings.simplefilter("ignore", sm.ClusteringWarning)
    header = ["without", "cases", "objective", "ARI", "time", "fits that warn", "worst case"]
    table(f"Each stage's worth, {SEEDS} seeds", header, rows(chosen, bool(given.parts)))
