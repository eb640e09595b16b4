"""From squared distances to labels and memberships: the rules of the crate's ``Rule``."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .distances import TINY, Rows, weights_of
from .graph import Tensor

#: A priced cost is at least this share of the largest price, as in the crate.
_LEAST_COST = 1e-3
#: From a start above the root, Newton's iteration has all digits after so many steps.
_NEWTON_STEPS = 6
#: At the edge the root is double, and the slope vanishes.
_LEAST_SLOPE = 1e-8


class Measured(NamedTuple):
    rows: Rows
    partition: dict[str, Any]
    #: Along the features that a row has, and scaled up to all.
    observed: Tensor
    distances: Tensor

    @property
    def n_clusters(self) -> int:
        return int(self.partition["centers"]["dim"][0])


class Assigned(NamedTuple):
    #: n x 1.
    labels: Tensor
    memberships: Tensor


def assigned(measured: Measured) -> Assigned:
    rule = measured.partition["rule"]
    [(name, parameters)] = [(rule, {})] if isinstance(rule, str) else rule.items()
    return _RULES[name](measured, parameters)


def _shared_out(costs: Tensor, m: float) -> Tensor:
    least = costs.reduce("Min")
    odds = (costs <= least).select(1, least / costs) ** (1 / (m - 1))
    return odds / odds.reduce("Sum")


def _hard(measured: Measured, _: dict[str, Any]) -> Assigned:
    labels = measured.distances.argmin()
    clusters = labels.graph.constant(range(measured.n_clusters), np.int64)
    return Assigned(labels, labels.apply("Equal", clusters).to_numbers())


def _fuzzy(measured: Measured, rule: dict[str, Any]) -> Assigned:
    return Assigned(measured.distances.argmin(), _shared_out(measured.distances, rule["m"]))


def _nearest(measured: Measured, rule: dict[str, Any]) -> Assigned:
    distances = measured.distances
    least, clusters = distances.least(rule["k"])
    shares = _shared_out(least if rule["squared"] else least.apply("Sqrt"), rule["m"])
    memberships = (distances * 0).apply("ScatterElements", clusters, shares, axis=1)
    return Assigned(distances.argmin(), memberships)


def _simplex(measured: Measured, rule: dict[str, Any]) -> Assigned:
    lengths = measured.distances.apply("Sqrt").at_most(rule["cap"] or np.inf)
    costs = (lengths - lengths.reduce("Min")) / (2 * rule["gamma"])
    c = measured.n_clusters
    sums = costs.least(c)[0].apply("CumSum", costs.graph.constant(1, np.int64))
    level = ((sums + 1) / np.arange(1, c + 1)).reduce("Min")
    return Assigned(measured.distances.argmin(), (level - costs).at_least(0))


def _typicality(measured: Measured, rule: dict[str, Any]) -> Assigned:
    distances = measured.distances
    widths = np.array(rule["widths"])
    relative = distances / widths
    if rule["shells"]:
        least = distances.reduce("Min")
        beyond = (least - rule["shells"]).at_least(0)
        relative = (beyond + (distances - least) * (1 + rule["shells"] / widths)) / widths
    if not rule["sparsity"]:
        return Assigned(relative.argmin(), (relative * -1).apply("Exp"))
    memberships = _roots(relative, widths, rule["sparsity"])
    has_any = memberships.reduce("Max") > 0
    return Assigned(has_any.select(memberships * -1, relative).argmin(), memberships)


def _roots(relative: Tensor, widths: Any, sparsity: dict[str, Any]) -> Tensor:
    """As ``kernels/roots.rs`` has it: y + exp(-1 - slack - y) = 0, for y = (1 - p) (t + ln u)."""
    p = sparsity["p"]
    penalty = sparsity["lambda"] / (1 if sparsity["per_width"] else widths)
    scale = np.log(np.maximum(penalty * (1 - p), TINY))
    edge = (-scale - np.log(p) - 1) / (1 - p)
    cut = (-scale - p) / (1 - p) if sparsity["strict"] else edge

    slack = ((relative - edge) * (p - 1)).at_least(0)
    y = ((slack * 2).apply("Sqrt") - 1).at_most(0)
    for _ in range(_NEWTON_STEPS):
        term = ((slack + y + 1) * -1).apply("Exp")
        y = y - (y + term) / (term * -1 + 1).at_least(_LEAST_SLOPE)
    has_root: Tensor = relative <= cut
    return has_root.select((y / (1 - p) - relative).apply("Exp"), 0)


def _within(distances: Tensor, radii: Any) -> Tensor:
    """The squared radius over the squared distance, and 1 within the radius."""
    ratios: Tensor = distances / np.square(radii)
    return ratios.at_least(1) ** -1


def _plateau(measured: Measured, rule: dict[str, Any]) -> Assigned:
    ratios = _within(measured.distances, rule["radius"])
    return Assigned(measured.distances.argmin(), ratios ** (1 / (rule["q"] - 1)))


def _balls(measured: Measured, rule: dict[str, Any]) -> Assigned:
    ratios = _within(measured.distances, rule["radii"])
    among_best = (ratios.reduce("Max") <= ratios).select(measured.distances, np.inf)
    return Assigned(among_best.argmin(), ratios ** (1 / (rule["q"] - 1)))


def _gaussian(measured: Measured, rule: dict[str, Any]) -> Assigned:
    # A row with gaps has the volume along its own features.
    weights = weights_of(measured.partition)
    log_widths = -np.log(np.where(weights > 0, weights, 1)) / 2
    log_widths -= log_widths.mean(axis=1, keepdims=True)
    volumes = (measured.rows.seen @ log_widths.T) * measured.rows.stretch
    costs = measured.distances / 2 + volumes + rule["offsets"]
    odds = ((costs.reduce("Min") - costs) / (rule["m"] - 1)).apply("Exp")
    return Assigned(costs.argmin(), odds / odds.reduce("Sum"))


def _priced(measured: Measured, rule: dict[str, Any]) -> Assigned:
    priced = measured.observed + rule["prices"]
    level = min(np.abs(rule["prices"]).max(), rule["spacing"] or np.inf)
    least = measured.observed.reduce("Min").at_least(_LEAST_COST * level)
    costs = priced - priced.reduce("Min") + least
    return Assigned(priced.argmin(), _shared_out(costs, rule["m"]))


_RULES: dict[str, Callable[[Measured, dict[str, Any]], Assigned]] = {
    "Hard": _hard,
    "Fuzzy": _fuzzy,
    "Nearest": _nearest,
    "Simplex": _simplex,
    "Typicality": _typicality,
    "Plateau": _plateau,
    "Balls": _balls,
    "Gaussian": _gaussian,
    "Priced": _priced,
}
