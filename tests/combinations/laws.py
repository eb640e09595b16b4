"""What holds in every case that is not refused. The fifth law is in `test_remedies.py`."""

import re
from copy import copy
from dataclasses import replace

import dask
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from support import ESTIMATORS, make

from .questions import gathered, read_summary
from .rows import Drawn, draw
from .table import ROW_BY_ROW, STREAMS, WHOLE_WEIGHTS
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
#: Such a fit has the objective 0 wherever its centres are, so only the warning can be compared.
CAPTURED = "capturing_column"
#: The twin has no such columns, or has no such parameter.
ABOUT_COLUMNS = {"empty_column", "column_weights_ignored", "unequal_scales"}


def check(case, folder):
    with dask.config.set(scheduler="sync"):
        _check(case, folder)


def _check(case, folder):
    user = User(case, draw(case), folder)
    if case.refusals:
        the_refusal_names_both(user)
        return
    if CAPTURED in _warning_kinds(user.fit()):
        in_memory = case.changed(way="memory", copy="original")
        assert CAPTURED in _warning_kinds(_twin(user, in_memory))
        return
    the_twin_agrees(user)
    the_way_does_not_matter(user)
    weights_are_repetitions(user)
    labels_count(user)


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
    tolerance = _tolerance(user, twin)
    if is_stream:
        # It is many fits, and may have had other scales on its way.
        tolerance = SAME_MINIMUM
    _assert_same(_fit_of(user), _fit_of(twin), tolerance)
    kinds = [set(each.model.result_.warning_kinds) - ABOUT_COLUMNS for each in (user, twin)]
    assert kinds[0] == kinds[1]
    if case["question"] == "selection":
        # It fits anew, to all rows and without weights.
        twin = Twin(plain, _drawn(user), user.folder, replace(user.fitted, weights=None)).fit()
    ask = case.setting("question")
    found = ask(user)
    expected = ask(twin)
    if _lacks_results_for_rows(case) and not found:
        return
    if case["question"] == "stability" and twin.is_scaled:
        # Each resample is scaled by its own deviations, and the twin's are not.
        found, expected = ({"labels": each["labels"]} for each in (found, expected))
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

    tolerance = ESTIMATED_OBJECTIVE if is_stream else _tolerance(user, whole)
    _assert_same(_fit_of(user), _fit_of(whole), tolerance)

    are_estimates = is_stream or _lacks_results_for_rows(case)
    share = ESTIMATED_COUNTS_WITHOUT_WEIGHT if case["row_weights"] == "0 to 2" else ESTIMATED_COUNTS
    slack = share * len(user.fitted) if are_estimates else 0
    told = read_summary(model)
    right = read_summary(whole.model)
    assert told["rows"] == right["rows"]
    for name in ("sizes", "empty"):
        assert_allclose(told[name], right[name], rtol=0, atol=slack, err_msg=name)
    scores = whole.model.outlier_scores(whole.in_memory(user.fitted))
    doubt = ESTIMATED_SCORE if is_stream else SAME_MINIMUM
    least = (scores > NOISE + doubt).sum() - slack
    most = (scores > NOISE - doubt).sum() + slack
    assert least <= (model.outlier_scores(X) > NOISE).sum() <= most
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
    weighted = User(in_memory, _drawn(user), user.folder).fit(**steps)
    repeated = User(in_memory, Drawn(copies, new), user.folder).fit(**steps)
    found, expected = (
        each.model.predict(each.in_memory(each.new)) for each in (weighted, repeated)
    )
    if case["estimator"] in WHOLE_WEIGHTS:
        assert (found != expected).sum() <= weighted.model.n_clusters
    else:
        assert_array_equal(found[:, None] == found, expected[:, None] == expected)
    if is_exact:
        _assert_same(_fit_of(weighted), _fit_of(repeated), ROUNDING[rows.dtype])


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


def _warning_kinds(user):
    """Those that the fit has, or would have with its review."""
    if user.case["plan"] == "not diagnosed":
        return copy(user).fit(plan="auto").model.result_.warning_kinds
    return user.model.result_.warning_kinds


def _drawn(user):
    return Drawn(user.fitted, user.new)


def _fit_of(user):
    objective = user.in_own_units(user.model.objective_, user.fitted)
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


def _tolerance(user, twin):
    is_same_path = user.model.n_iter_ == twin.model.n_iter_
    return ROUNDING[user.fitted.dtype] if is_same_path else SAME_MINIMUM


def _assert_same(found, expected, tolerance):
    assert found.keys() == expected.keys()
    for name, numbers in expected.items():
        # No quantity here has a unit below 1, though some come out as 0 but for rounding.
        largest = np.abs(np.nan_to_num(numbers)).max(initial=1)
        assert_allclose(found[name], numbers, rtol=0, atol=tolerance * largest, err_msg=name)
