"""From the user's columns to squared distances in the model's frame."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._columns.encoding import Encoding
from .._core import meaning_of
from .graph import Tensor

#: Divisors are at least this, so that an empty row gives no NaN on its way to being blanked.
TINY = 1e-300


class Rows(NamedTuple):
    #: In the frame's units, with 0 for a gap.
    features: Tensor
    #: 1 where there is no gap, and otherwise 0.
    seen: Tensor
    #: The number of features over that of the row's own, which its distances are scaled up by.
    stretch: Tensor
    #: Whether the row gets a label.
    is_judged: Tensor


def array_of(stored: dict[str, Any]) -> NDArray[np.float64]:
    """An array of the crate's predictor."""
    return np.reshape(np.array(stored["data"], np.float64), stored["dim"])


def encoded(X: Tensor, encoding: Encoding) -> Tensor:
    """A column for each feature. A level that the fit did not see is a gap."""
    parts = []
    for position in encoding.stored:
        column = X.columns([position])
        if levels := encoding.levels[position]:
            indicators = column.apply("Equal", _numbers(levels, encoding.name(position)))
            column = indicators.to_numbers()
            is_known = column.reduce("Sum") > 0
            if not encoding.is_nominal(position):
                column = column @ np.arange(len(levels))[:, None]
            column = is_known.select(column, np.nan)
        parts.append(column)
    return parts[0].apply("Concat", *parts[1:], axis=1)


def _numbers(levels: list[Any], name: str) -> list[float]:
    meanings = [meaning_of(level) for level in levels]
    if any(isinstance(each, str) or float(each) != each for each in meanings):
        raise ValueError(
            f"an ONNX graph takes one matrix of numbers, but the levels of column {name!r} are "
            "not all such numbers; fit to their codes, named in categorical_features"
        )
    return [float(each) for each in meanings]


def in_frame(features: Tensor, frame: dict[str, Any], takes_gaps: bool) -> Rows:
    shift = array_of(frame["shift"])
    factors = frame["scale"] * (array_of(frame["stretch"]) if frame["stretch"] else 1)
    is_gap = features.apply("IsNaN")
    seen = is_gap.apply("Not").to_numbers()
    count = seen.reduce("Sum")
    stretch = count.at_least(1) ** -1 * len(shift)
    features = is_gap.select(0, (features - shift) * factors)

    metric = frame["reading"]["metric"]
    if metric == "Correlation":
        # About the largest value, so that a constant row becomes exactly 0.
        features = (features - is_gap.select(-np.inf, features).reduce("Max")) * seen
        features = (features - features.reduce("Sum") / count.at_least(1)) * seen

    squared_length = (features * features).reduce("Sum")
    is_finite = squared_length <= np.finfo(np.float64).max
    is_judged = is_finite.apply("And", count > (0 if takes_gaps else len(shift) - 1))
    if metric != "Euclidean":
        features = features / (squared_length * stretch).apply("Sqrt").at_least(TINY)
        is_judged = is_judged.apply("And", squared_length > 0)
    return Rows(is_judged.select(features, 0), seen, stretch, is_judged)


def weights_of(partition: dict[str, Any]) -> NDArray[np.float64]:
    """Each cluster's weight for each feature, under a metric that is along the axes."""
    metric = partition["metric"]
    is_weighted = "Weighted" in metric
    return array_of(metric["Weighted"]) if is_weighted else np.ones(partition["centers"]["dim"])


def observed_distances(rows: Rows, partition: dict[str, Any]) -> Tensor:
    """Along the features that a row has. They are products, so that nothing is n x c x d."""
    centers = array_of(partition["centers"])
    z: Tensor = rows.features
    if "Tied" in partition["metric"]:
        factor = array_of(partition["metric"]["Tied"])
        z, centers = z @ factor.T, centers @ factor.T
    if "Mahalanobis" in partition["metric"]:
        factors = array_of(partition["metric"]["Mahalanobis"])
        offsets = ((z - center) @ own.T for center, own in zip(centers, factors, strict=True))
        lengths: list[Tensor] = [(offset * offset).reduce("Sum") for offset in offsets]
        return lengths[0].apply("Concat", *lengths[1:], axis=1)
    weights = weights_of(partition)
    squares: Tensor = (z * z) @ weights.T + rows.seen @ (weights * centers**2).T
    products: Tensor = z @ (2 * weights * centers).T
    return (squares - products).at_least(0)
