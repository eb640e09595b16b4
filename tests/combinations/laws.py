"""What holds in every case that is not refused. The fifth law is in `test_remedies.py`."""

import json
import re
from copy import copy
from dataclasses import replace

import dask
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from softmeans import GathGeva
from support import ESTIMATORS, make

from .questions import gathered, read_summary
from .rows import Drawn, draw
from .table import ROW_BY_ROW, STREAMS, WHOLE_WEIGHTS, Forced
from .users import Twin, User

#: Rounding, as some tens of iterations blow it up. Each is a share of the largest magnitude.
ROUNDING = {"f8": 1e-6, "i4": 1e-6, "f4": 2e-3}
#: Two fits that reach one minimum by different paths, and stop within `tol` of it.
SAME_MINIMUM = 2e-3
#: A stream that has only micro-clusters for its first rows estimates the objective.
ESTIMATED_OBJECTIVE = 0.1
#: The share of the rows by which a stream's counts, of noise and of members, may be off.
ESTIMATED_COUNTS = 0.03
#: Rows of weight 0 are in no sample, and are taken to be shared as the others are.
ESTIMATED_COUNTS_WITHOUT_WEIGHT = 0.08
#: Rows with an odd level have nearly one outlier score, and cross the threshold together.
ESTIMATED_SCORE = 1.0
NOISE = 3
#: A row with no more confidence lies on a border, where a stream's sample decides.
TIED = 0.55
#: The manual says that rounding decides such a fit, so of its twin only the warning is compared.
CAPTURED = "capturing_column"
HEAVIER = 4
#: Of the 24 new rows. Each of two fits trims up to two or so.
AT_FENCES = 4
#: One places rows by a graph, and the other takes no number of centres.
WITHOUT_CENTERS = ["spectral", "sequential"]
#: The twin has no such columns, or has no such parameter.
ABOUT_COLUMNS = {"empty_column", "column_weights_ignored", "unequal_scales", "scaled_indicators"}


def check(case, folder):
    with dask.config.set(scheduler="sync"):
        _check(case, folder)


def _check(case, folder):
    user = User(case, draw(case), folder)
    if case.refusals:
        the_refusal_names_both(user)
        return
    user.fit()
    labels_count(user)
    a_heavier_column_counts_for_more(user)
    if CAPTURED in _warning_kinds(user):
        in_memory = case.changed(way="memory", copy="original")
        assert CAPTURED in _warning_kinds(_twin(user, in_memory))
        return
    rows_without_weight_change_nothing(user)
    user = _in_step_with_twin(user)
    the_twin_agrees(user)
    the_way_does_not_matter(user)
    weights_are_repetitions(user)


def the_refusal_names_both(user):
    case = user.case
    try:
        case.setting("question")(user.fit())
    except (ValueError, TypeError, AttributeError) as refusal:
        message = str(refusal)
    else:
        message = "nothing was refused"
    method = type(ESTIMATORS[case["estimator"]]).__name__
    assert any(
        all(re.search(word.format(method=method), message) for word in clash.words)
        for clash in case.refusals
    ), message


def the_twin_agrees(user):
    """Every answer is that of the same estimator on a float64 array that was encoded by hand."""
    case = user.case
    is_stream = case["way"] in STREAMS
    # What a saved model lacks, its twin must lack too.
    lacks_rows = case["copy"] == "saved without rows"
    plain = case.changed(
        way=case["way"] if is_stream else "memory", copy=case["copy"] if lacks_rows else "original"
    )
    twin = _twin(user, plain)
    tolerance = _tolerance(user)
    if is_stream:
        # It is many fits, and may have had other scales on its way.
        tolerance = SAME_MINIMUM
    _assert_same(_fit_of(user), _fit_of(twin), tolerance)
    kinds = [set(each.model.result_.warning_kinds) - ABOUT_COLUMNS for each in (user, twin)]
    assert kinds[0] == kinds[1]
    if case["question"] == "selection":
        # It fits anew, to all rows.
        twin = Twin(plain, _drawn(user), user.folder, user.fitted).fit()
    ask = case.setting("question")
    found = ask(user)
    expected = ask(twin)
    if _lacks_results_for_rows(case) and not found:
        return
    _assert_same(found, expected, tolerance)


def the_way_does_not_matter(user):
    """The labels, the objective, the noise and the summary are those of one fit in memory."""
    case = user.case
    model = user.model
    m = {"m": model.m_} if case["way"] in STREAMS else {}
    whole = _twin(user, case.changed(way="memory", copy="original"), **m)
    expected = whole.model.result_
    X = user.in_memory(user.fitted)
    plain = whole.in_memory(user.fitted)
    tops = whole.model.cluster_probabilities(plain).max(axis=1)
    labels = whole.model.predict(plain)
    is_stream = case["way"] in STREAMS
    is_clear = (tops > TIED) | (labels < 0) | (not is_stream)
    assert_array_equal(model.predict(X)[is_clear], labels[is_clear])
    if not _lacks_results_for_rows(case):
        last = len(user.way.batches(user.fitted)[-1])
        kept = is_clear[-last:]
        assert_array_equal(gathered(model.labels_)[kept], expected.labels[-last:][kept])

    tolerance = ESTIMATED_OBJECTIVE if is_stream else _tolerance(user)
    _assert_same(_fit_of(user), _fit_of(whole), tolerance)

    are_estimates = is_stream or _lacks_results_for_rows(case)
    share = ESTIMATED_COUNTS_WITHOUT_WEIGHT if case["row_weights"] == "0 to 2" else ESTIMATED_COUNTS
    slack = share * len(user.fitted) if are_estimates else 0
    if are_estimates and isinstance(model.plan, Forced):
        # Three standard errors of a cluster's count in a draw of half of the rows.
        slack = max(slack, 3 * np.sqrt(len(user.fitted) / expected.n_clusters))
    told = read_summary(model)
    right = read_summary(whole.model)
    assert told["rows"] == right["rows"]
    for name in ("sizes", "empty"):
        assert_allclose(told[name], right[name], rtol=0, atol=slack, err_msg=name)
    scores = whole.model.outlier_scores(whole.in_memory(user.fitted))
    doubt = ESTIMATED_SCORE if is_stream else SAME_MINIMUM
    is_trimmed = (labels < 0) & (case["trim"] != "untrimmed") & (scores != 0) & ~np.isnan(scores)
    least = (is_trimmed | (scores > NOISE + doubt)).sum() - slack
    most = (is_trimmed | (scores > NOISE - doubt)).sum() + slack
    assert least <= (is_trimmed | (model.outlier_scores(X) > NOISE)).sum() <= most
    assert least <= told["noise"] <= most


def weights_are_repetitions(user):
    """A weight of 2 is the row twice, and 0 is no row."""
    case = user.case
    rows = user.fitted
    if rows.weights is None:
        return
    positions = np.repeat(np.arange(len(rows)), rows.weights.astype(int))
    copies = replace(rows.take(positions), weights=None)
    new = user.new
    is_exact = case["estimator"] not in ROW_BY_ROW and case["metric"] != "precomputed"
    if case["metric"] == "precomputed":
        copies = replace(copies.take_columns(positions), column_labels=_fresh(case, positions))
        new = replace(new.take_columns(positions), column_labels=copies.column_labels)
    copies = replace(copies, row_labels=_fresh(case, positions))

    # The law of the ways carries this over to the others.
    in_memory = case.changed(way="memory", copy="original")
    steps = {"init": user.model.cluster_centers_, "max_iter": 4, "tol": 0} if is_exact else {}
    if steps and hasattr(user.model, "n_clusters"):
        steps["n_clusters"] = len(steps["init"])
    if is_exact and isinstance(user.model.plan, Forced):
        # The manual says that automatic parameters come from a draw, which copies change.
        steps["plan"] = Forced(sample=False)
    if hasattr(user.model, "s_"):
        # The manual says that the automatic bound shuffles rows one by one.
        steps["s"] = user.model.s_
    weighted = User(in_memory, _drawn(user), user.folder).fit(**steps)
    repeated = User(in_memory, Drawn(copies, new), user.folder).fit(**steps)
    found, expected = (
        each.model.predict(each.in_memory(each.new)) for each in (weighted, repeated)
    )
    if not is_exact or case["estimator"] in WHOLE_WEIGHTS:
        # Fits that differ a little may differ about a row at a fence.
        is_at_fence = (found < 0) != (expected < 0)
        assert is_at_fence.sum() <= (0 if case["trim"] == "untrimmed" else AT_FENCES)
        found, expected = found[~is_at_fence], expected[~is_at_fence]
    if case["estimator"] in WHOLE_WEIGHTS:
        assert (found != expected).sum() <= weighted.model.n_clusters
    else:
        assert_array_equal(found[:, None] == found, expected[:, None] == expected)
    if is_exact:
        _assert_same(_fit_of(weighted), _fit_of(repeated), ROUNDING[rows.dtype])


def rows_without_weight_change_nothing(user):
    """Not even the draws of a fit that takes short cuts."""
    case = user.case
    rows = user.fitted
    if case["row_weights"] != "0 to 2" or case["way"] in STREAMS or case["metric"] == "precomputed":
        return
    counted = Drawn(rows.take(np.flatnonzero(rows.weights)), user.new)
    without = User(case, counted, user.folder).fit()
    _assert_same(_fit_of(user), _fit_of(without), ROUNDING[rows.dtype])


def a_heavier_column_counts_for_more(user):
    """Its share in the model's distances does not fall."""
    case = user.case
    if case["column_weights"] != "by position" or case["estimator"] in WITHOUT_CENTERS:
        return
    in_memory = case.changed(way="memory", copy="original")
    heavier = user.column_weights() * np.where(np.arange(len(user.fitted.kinds)), 1, HEAVIER)
    start = {"init": user.model.cluster_centers_, "max_iter": 1, "tol": 0}
    start["n_clusters"] = len(start["init"])
    says = []
    for weights in (user.column_weights(), heavier):
        model = (
            User(in_memory, _drawn(user), user.folder).fit(column_weights=weights, **start).model
        )
        says.append(_say_of_first_feature(model))
    assert says[1] >= says[0] - ROUNDING["f4"]


def _say_of_first_feature(model):
    """Its share in the squared distance of a step along every feature, over all clusters."""
    predictor = json.loads(model._predictor.to_json())
    metric = predictor["partition"]["metric"]
    squares = model.result_.scale_factors**2
    if metric != "Euclidean":
        [(kind, array)] = metric.items()
        values = np.reshape(array["data"], array["dim"])
        squares = squares * (values if kind == "Weighted" else (values**2).sum(axis=-2))
    return np.mean(squares[..., 0] / squares.sum(axis=-1))


def labels_count(user):
    """Rows or columns in another order are matched by their labels, or refused for their order."""
    case = user.case
    if case["container"] not in ("pandas", "xarray", "polars", "arrow"):
        return
    model = user.model
    new = user.new
    backwards = np.arange(len(new.kinds))[::-1]
    expected = model.transform(user.in_memory(new))
    try:
        found = gathered(model.transform(user.given(new.take_columns(backwards))))
    except ValueError as refusal:
        if "order" not in str(refusal):
            raise
    else:
        assert_allclose(found, expected, atol=ROUNDING[new.dtype])

    if case["container"] not in ("pandas", "xarray"):
        return
    if new.weights is not None:
        X = user.in_memory(new)
        weights = pd.Series(new.weights, new.row_labels)
        assert model.score(X, sample_weight=weights[::-1]) == model.score(X, sample_weight=weights)
    if case["metric"] == "precomputed":
        mixed = user.in_memory(user.fitted.take_columns(backwards))
        again = make("spectral", **user.parameters()).fit(mixed, sample_weight=user.fitted.weights)
        assert_allclose(again.transform(user.in_memory(new)), expected, atol=ROUNDING[new.dtype])


def _in_step_with_twin(user):
    """If rounding has ended the two fits at different iterations, all take the same number."""
    case = user.case
    if case["way"] in STREAMS:
        return user
    if _twin(user, case.changed(way="memory", copy="original")).model.n_iter_ == user.model.n_iter_:
        return user
    fixed = case.changed(steps={"tol": 0, "max_iter": user.model.n_iter_})
    return User(fixed, _drawn(user), user.folder).fit()


def _warning_kinds(user):
    """Those that the fit has, or would have with its review."""
    if user.case["plan"] == "not diagnosed":
        return copy(user).fit(plan="auto").model.result_.warning_kinds
    return user.model.result_.warning_kinds


def _drawn(user):
    return Drawn(user.fitted, user.new)


def _fit_of(user):
    objective = user.model.objective_
    if user.case["trim"] != "untrimmed" and isinstance(user.model, GathGeva):
        # Its units depend on which rows count. Those of the last fit may differ at the fences.
        objective = -user.model.score(
            user.in_memory(user.fitted), sample_weight=user.fitted.weights
        )
    objective = user.in_own_units(objective, user.fitted)
    return {"centres": user.centers(), "objective": objective}


def _fresh(case, positions):
    return [case.setting("labels")(k) for k in range(len(positions))]


def _keeps_first_scaling(case):
    """A stream goes on with the scaling of a fit, and of a model that has lost its sample."""
    return case["way"] == "fit and batches" or case["copy"] == "saved without rows"


def _lacks_results_for_rows(case):
    return case["way"] == "dask" and case["copy"].startswith("saved")


def _twin(user, case, **parameters):
    """Fitted as the `case` says, with the user's scaling and its numbers for the clusters."""
    rows = user.fitted
    measured = user.way.batches(rows)[0] if _keeps_first_scaling(user.case) else rows
    twin = Twin(case, _drawn(user), user.folder, measured).fit(**parameters)
    assert twin.centers().shape == user.centers().shape
    twin.model = twin.model.reorder(linear_sum_assignment(cdist(user.centers(), twin.centers()))[1])
    return twin


def _tolerance(user):
    """Sparse rows take fewer short cuts than dense ones, as the manual says."""
    takes_another_path = user.case["container"] == "sparse" and isinstance(user.model.plan, Forced)
    return SAME_MINIMUM if takes_another_path else ROUNDING[user.fitted.dtype]


def _assert_same(found, expected, tolerance):
    assert found.keys() == expected.keys()
    for name, numbers in expected.items():
        # No quantity here has a unit below 1, though some come out as 0 but for rounding.
        largest = np.abs(np.nan_to_num(numbers)).max(initial=1)
        assert_allclose(found[name], numbers, rtol=0, atol=tolerance * largest, err_msg=name)
