"""What a user asks of a fitted model. Each answer is a dict of numbers, to set beside another's."""

import re

import dask
import numpy as np
import scipy.sparse
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal

from softmeans import plot
from softmeans import selection as choosing


def gathered(found):
    found = found.compute() if dask.is_dask_collection(found) else found
    return found.toarray() if scipy.sparse.issparse(found) else found


def of_new_rows(method):
    return lambda user: {method: gathered(getattr(user.model, method)(user.given(user.new)))}


def of_fitted_rows(field):
    """A field of the result, for the rows of the last batch."""

    def ask(user):
        found = getattr(user.model.result_, field)
        if found is None or not len(user.model.labels_):
            return {}
        return {field: np.asarray(gathered(found), float)}

    return ask


def score(user):
    found = user.model.score(user.given(user.new), sample_weight=user.new.weights)
    return {"objective": user.in_own_units(-found, user.new)}


def imputed(user):
    return {"impute": user.values_in(gathered(user.model.impute(user.given(user.new))))}


def reordered(user):
    model = user.model
    order = np.roll(np.arange(model.result_.n_clusters), 1)
    other = model.reorder(order)
    X = user.given(user.new)
    found = gathered(other.transform(X))
    assert_array_equal(found, gathered(model.transform(X))[:, order])
    assert_array_equal(other.cluster_centers_, model.cluster_centers_[order])
    assert_array_equal(np.append(order, -1)[gathered(other.labels_)], gathered(model.labels_))
    assert_array_equal(read_summary(other)["sizes"], read_summary(model)["sizes"][order])
    return {"transform": found}


def read_summary(model):
    text = model.result_.summary().replace(",", "")

    def number(pattern):
        found = re.search(pattern, text)
        return float(found[1]) if found else 0.0

    return {
        "rows": number(r"clusters of (\d+) rows"),
        "empty": number(r"(\d+) rows? \w+ empty"),
        "noise": number(r"(\d+) rows? \w+ noise"),
        "sizes": np.array(re.findall(r"^ +\d+ +(\d+) +[\d.]+%", text, re.MULTILINE), float),
    }


def summary(user):
    return read_summary(user.model)


def selection(user):
    rows = user.fitted
    X = user.given(rows)
    count = user.case.setting("clusters")
    found = choosing.select_n_clusters(user.model, X, [count], sample_weight=rows.weights)
    table = dict(found.table)
    # Valleys between levels are judged otherwise than those between numbers.
    del table["valley_depth"], table["separate_groups"]
    table["objective"] = user.in_own_units(table["objective"], rows)
    return table


def stability(user):
    rows = user.fitted
    options = {"n_resamples": 2, "random_state": 0, "verbose": False}
    found = choosing.stability(user.model, user.given(rows), sample_weight=rows.weights, **options)
    return {"clusters": found.clusters, "rows": found.rows, "labels": found.labels}


def markers(user):
    rows = user.fitted
    options = {"n_resamples": 1, "random_state": 0, "verbose": False}
    found = choosing.markers(user.model, user.given(rows), sample_weight=rows.weights, **options)
    assert np.isfinite(found[["effect", "auc", "stability"]]).all(axis=None)
    return {"auc": np.sort(found["auc"])}


def plots(user):
    X = user.given(user.way.batches(user.fitted)[-1])
    left, right = Figure().subplots(1, 2)
    points = plot.scatter(user.model, X, ax=left).collections
    lines = plot.profiles(user.model, X, 0, ax=right).collections
    assert all(np.isfinite(np.asarray(each.get_offsets())).all() for each in points)
    return {
        "points": [len(each.get_offsets()) for each in points],
        "lines": [len(each.get_paths()) for each in lines],
    }
