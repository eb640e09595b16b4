"""Which of the candidates for the number of clusters wins, and which come close."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._results.separation import APART, Separation

#: Each index, with 1 if higher is better and -1 if lower is.
DIRECTIONS = {
    "valley_depth": 1,
    "fuzzy_silhouette": 1,
    "xie_beni": -1,
    "fukuyama_sugeno": -1,
    "partition_coefficient": 1,
    "modified_partition_coefficient": 1,
    "partition_entropy": -1,
}
#: A count's gain is set against that of so many after it. One alone is too unsteady.
_FOLLOWERS = 3
_LEAST_FOLLOWERS = 2
#: A gain under this share of the mean one is as good as none,
_LEAST_GAIN = 0.1
#: and so is a sum of squares under this share of all.
_LEAST_UNEXPLAINED = 1e-12
#: A score comes close if it is within this share of the way from the best to the worst.
_CLOSE = 0.1
#: A count whose valleys are this deep has only just missed.
_NEARLY_APART = 1.5
_MOST_RUNNERS_UP = 3


@dataclass(frozen=True)
class Candidate:
    """What is kept of one fit."""

    asked: int
    #: Some methods end with fewer clusters.
    found: int
    #: Whether it has as many distinct clusters as it says.
    is_sound: bool
    #: Its row of the table.
    scores: dict[str, float]
    #: ``None`` unless two clusters have rows.
    separation: Separation | None


@dataclass(frozen=True)
class Choice:
    best: Candidate
    #: The column of the table that chose.
    index: str
    runners_up: list[int]


def elbows(candidates: Sequence[Candidate]) -> dict[int, float]:
    """By the count that was asked for: how much more it gains than the next ones do.

    On one lump the sum of squares falls as a power of the count. A gain is that power, between
    a count and the one before.
    """
    asked = []
    counts = [1]
    unexplained = [1.0]
    for each in candidates:
        if each.separation and each.is_sound and each.found > counts[-1]:
            asked.append(each.asked)
            counts.append(each.found)
            unexplained.append(max(each.separation.unexplained, _LEAST_UNEXPLAINED))
    gains = -np.diff(np.log(unexplained)) / np.diff(np.log(counts))
    if not gains.sum() > 0:
        return {}
    least = _LEAST_GAIN * gains.mean()
    return {
        count: float(gains[k] / max(gains[k + 1 : k + 1 + _FOLLOWERS].mean(), least))
        for k, count in enumerate(asked[:-_LEAST_FOLLOWERS])
    }


def choose(candidates: Sequence[Candidate], index: str) -> Choice | None:
    """``None`` if no candidate has two clusters with rows."""
    if index == "auto":
        choice = _by_elbow_and_valleys(candidates) or _by_valleys(candidates)
    elif index == "valley_depth":
        choice = _by_valleys(candidates)
    else:
        return _by_score(candidates, index)
    return choice or _by_score(candidates, "fuzzy_silhouette")


def _by_elbow_and_valleys(candidates: Sequence[Candidate]) -> Choice | None:
    """The sharpest elbow, within what the valleys allow."""
    elbow = _by_score(candidates, "bend")
    if not elbow:
        return None
    sound = [each for each in candidates if each.is_sound and each.separation]
    n_groups = max(each.scores["separate_groups"] for each in sound)
    within = [each for each in sound if each.found <= n_groups]
    most = max(within, key=lambda each: each.found, default=None)
    valleys = _by_valleys(candidates)
    if valleys and valleys.best.found >= elbow.best.found:
        best, index = valleys.best, "valley_depth"
    elif valleys and most and most.found < elbow.best.found:
        best, index = most, "separate_groups"
    else:
        best, index = elbow.best, "bend"

    others = [elbow.best.found, *elbow.runners_up]
    # Where those two agree, one group more is a valley that chance has dug.
    if not (valleys and valleys.best.found == elbow.best.found):
        others[1:1] = [each.found for each in (most, valleys and valleys.best) if each]
    return Choice(best, index, _runners_up(others, best))


def _by_valleys(candidates: Sequence[Candidate]) -> Choice | None:
    """The most clusters that have a valley between all neighbours."""
    depths = [(each, each.scores["valley_depth"]) for each in candidates if each.is_sound]
    apart = [each for each, depth in depths if depth >= APART]
    if not apart:
        return None
    best = max(apart, key=lambda each: each.found)
    more = [each.found for each, depth in depths if depth >= _NEARLY_APART]
    return Choice(best, "valley_depth", _runners_up([c for c in more if c > best.found], best))


def _by_score(candidates: Sequence[Candidate], index: str) -> Choice | None:
    scored = [each for each in candidates if not math.isnan(each.scores[index])]
    rivals = [each for each in scored if each.is_sound] or scored
    if not rivals:
        return None

    def merit(each: Candidate) -> float:
        return DIRECTIONS.get(index, 1) * each.scores[index]

    best, *others = ranked = sorted(rivals, key=merit, reverse=True)
    worst = min(filter(math.isfinite, map(merit, ranked)), default=0.0)
    least = merit(best) - _CLOSE * (merit(best) - worst)
    close = [each.found for each in others if merit(each) >= least]
    return Choice(best, index, _runners_up(close, best))


def _runners_up(counts: Sequence[int], best: Candidate) -> list[int]:
    return [count for count in dict.fromkeys(counts) if count != best.found][:_MOST_RUNNERS_UP]
