"""Two users who want the same: one leaves the columns to the library, and its twin does not."""

import numpy as np

from softmeans import GathGeva
from support import make

from . import containers
from .rows import BOOLEAN, CODES, EMPTY
from .table import COUNTING_COPIES, DIRECTIONS, PARAMETERS

#: For the first columns. Of those, the second is the odd one, if a case has any.
COLUMN_WEIGHTS = [2.0, 0.5, 1.0, 3.0]
BLOCK_WIDTH = 3
#: Beside categories, True and False are as far apart as two levels.
FLAG_FACTOR = 2.0


class User:
    """Gives the estimator the case's container and parameters, in the case's way."""

    def __init__(self, case, drawn, folder):
        self.case = case
        self.fitted = drawn.fitted
        self.new = drawn.new
        self.folder = folder
        self.way = case.setting("way")
        self.model = None

    def parameters(self):
        missing = "error" if self.case["gaps"] == "no gaps" else "ignore"
        found = {"n_clusters": self.case.setting("clusters"), "n_threads": 1, "missing": missing}
        for axis in PARAMETERS:
            found |= self.case.setting(axis)
        return found | self.about_columns() | self.case.get("steps", {})

    def about_columns(self):
        rows = self.fitted
        found = {}
        if CODES in rows.kinds:
            found["categorical_features"] = [rows.kinds.index(CODES)]
        weights = self.column_weights()
        if self.case["column_weights"] == "by position":
            found["column_weights"] = weights
        if self.case["column_weights"] == "by label":
            has_labels = self.case["container"] in ("pandas", "polars", "arrow", "xarray")
            labels = rows.column_labels if has_labels else range(len(weights))
            found["column_weights"] = dict(zip(labels[3::-1], weights[3::-1], strict=True))
        if self.case["column_weights"] == "in blocks":
            found["feature_blocks"] = self.blocks()
        return found

    def blocks(self):
        return np.arange(len(self.fitted.kinds)) // BLOCK_WIDTH

    def column_weights(self):
        weights = np.ones(len(self.fitted.kinds))
        if self.case["column_weights"].startswith("by"):
            weights[: len(COLUMN_WEIGHTS)] = COLUMN_WEIGHTS
        return weights

    def in_memory(self, rows):
        return self.case.setting("container")(rows)

    def given(self, rows):
        return self.way.place(self.in_memory(rows), self.folder)

    def fit(self, **parameters):
        copy = self.case.setting("copy")
        model = copy.before(make(self.case["estimator"], **self.parameters() | parameters))
        first, *others = self.way.batches(self.fitted)
        self._feed(getattr(model, self.way.first), first)
        self.model = copy.midway(model, self.folder)
        for batch in others:
            self._feed(self.model.partial_fit, batch)
        return self

    def _feed(self, method, rows):
        X = self.given(rows)
        method(X, sample_weight=containers.weights_for(rows, X))

    def values_in(self, X):
        return containers.values_in(X, self.fitted.kinds)

    def centers(self):
        return self.model.cluster_centers_

    def in_own_units(self, objective, rows):
        return objective


class Twin(User):
    """Encodes, scales and weights the columns by hand, as the manual says, into a float64 array.

    The deviations are those of the rows that are `measured`.
    """

    def __init__(self, case, drawn, folder, measured):
        super().__init__(case, drawn, folder)
        kinds = self.fitted.kinds
        widths = [len(kind.levels) if kind.is_nominal else int(kind is not EMPTY) for kind in kinds]
        #: For each feature, its column.
        self.origins = np.repeat(np.arange(len(kinds)), widths)
        # The cosine takes each column as it is.
        is_mixed = any(kind.is_category for kind in kinds) and case["metric"] not in DIRECTIONS
        self.is_scaled = is_mixed if case["scale"] == "auto" else case["scale"] == "scaled"
        factors = [_factor(measured, p, is_mixed, self.is_scaled) for p in range(len(kinds))]
        self.roots = np.sqrt(self.column_weights())[self.origins]
        self.counts_copies = case["estimator"] in COUNTING_COPIES
        self.factors = np.take(factors, self.origins) * (1 if self.counts_copies else self.roots)
        if case["column_weights"] == "in blocks":
            blocks = self.blocks()[self.origins]
            variances = [
                _variance(column, measured.weights) for column in self.in_memory(measured).T
            ]
            totals = np.bincount(blocks, variances)[blocks]
            self.factors /= np.sqrt(np.where(totals > 0, totals, 1))

    def about_columns(self):
        """`test_column_weights.py` holds copies to real ones."""
        if self.case["column_weights"] == "in blocks":
            # Methods that weight features also go by a block's width.
            has_weights = self.counts_copies or "skm" in self.case["estimator"]
            return {
                "scale": False,
                "feature_blocks": self.blocks()[self.origins] if has_weights else None,
            }
        has_copies = self.counts_copies and self.case["column_weights"] != "even columns"
        return {"scale": False, "column_weights": self.roots**2 if has_copies else None}

    def in_memory(self, rows):
        features = rows.values[:, self.origins]
        for position, kind in enumerate(rows.kinds):
            if kind.is_nominal:
                codes = rows.values[:, [position]]
                indicators = codes == np.arange(len(kind.levels))
                features[:, self.origins == position] = np.where(
                    np.isnan(codes), np.nan, indicators
                )
        return features * self.factors

    def values_in(self, X):
        features = X / self.factors
        kinds = self.fitted.kinds
        has_categories = any(kind.is_category for kind in kinds)
        values = np.full((len(X), len(kinds)), np.nan)
        for position in set(self.origins):
            kind = kinds[position]
            own = features[:, self.origins == position]
            values[:, position] = own.argmax(axis=1) if kind.is_nominal else own[:, 0]
            if kind.levels and has_categories:
                values[:, position] = values[:, position].round()
        return values

    def centers(self):
        return self.model.cluster_centers_ / self.factors

    def in_own_units(self, objective, rows):
        """That of GathGeva is a likelihood, of the rows as the user has them."""
        if not isinstance(self.model, GathGeva):
            return objective
        features = self.in_memory(rows)
        is_kept = self.model.predict(features) >= 0
        varies = np.nanmax(features, axis=0) > np.nanmin(features, axis=0)
        weights = np.ones(len(rows)) if rows.weights is None else rows.weights
        # The core gives a row with gaps its share of all the factors, not those of its own columns.
        shares = np.isfinite(features).mean(axis=1) * is_kept
        return objective - weights @ shares * np.log(self.factors[varies]).sum()


def _factor(rows, position, is_mixed, is_scaled):
    kind = rows.kinds[position]
    if kind.is_nominal:
        return np.sqrt(len(kind.levels) / (len(kind.levels) - 1))
    if kind is BOOLEAN and is_mixed:
        return FLAG_FACTOR
    variance = _variance(rows.values[:, position], rows.weights)
    return variance**-0.5 if is_scaled and variance else 1.0


def _variance(column, weights):
    is_seen = ~np.isnan(column)
    if len(np.unique(column[is_seen])) < 2:
        return 0.0
    return np.cov(column[is_seen], aweights=None if weights is None else weights[is_seen], ddof=0)
