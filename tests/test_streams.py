"""partial_fit."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal
from sklearn.metrics import adjusted_rand_score

import softmeans as sm
from reference.fuzzy import memberships
from shapes import with_gaps
from support import ROOT, assert_close, blobs, doubts_allowed, make

both = pytest.mark.parametrize("name", ["fcm", "refcmfs"])
X, Y, CENTERS = blobs(40_000, 5, 6, gap=7)
ORDERS = {
    "shuffled": (np.arange(len(X)), 0.005),
    "by class": (Y.argsort(kind="stable"), 0.02),
    "by a column": (X[:, 0].argsort(), 0.02),
}


def fed(model, rows, size, weights=None):
    for first in range(0, rows.shape[0], size):
        part = slice(first, first + size)
        model.partial_fit(rows[part], sample_weight=None if weights is None else weights[part])
    return model


def excess(model, whole, rows, weights=None):
    given = whole.from_centers(model.cluster_centers_, m=whole.m_, missing=whole.missing)
    return given.score(rows, sample_weight=weights) / -whole.objective_ - 1


@both
@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("follows_fit", [False, True])
def test_a_stream_in_any_order_ends_near_the_whole_fit(name, order, follows_fit):
    rows, model = X[ORDERS[order][0]], make(name, 6)
    if follows_fit:
        model, rows = model.fit(rows[:15_000]), rows[15_000:]
    assert abs(excess(fed(model, rows, 5000), make(name, 6).fit(X), X)) < ORDERS[order][1]


def test_a_short_stream_ends_at_a_minimum_of_all_its_rows():
    model = fed(make("fcm", 6, m=2, tol=1e-10), X[:900], 300)
    pulls = memberships(((X[:900, None] - model.cluster_centers_) ** 2).sum(axis=2), 2) ** 2
    assert_close(model.cluster_centers_, pulls.T @ X[:900] / pulls.sum(axis=0)[:, None], 1e-7)
    assert_array_equal(model.labels_, model.predict(X[600:900]))
    assert_array_equal(model.predict(X[model.result_.exemplars]), range(6))


@both
def test_clusters_keep_their_numbers(name):
    model = make(name, 6).partial_fit(X[:500]).reorder([3, 1, 5, 0, 2, 4])
    first = model.predict(CENTERS)
    for step in range(1, 12):
        model.partial_fit(X[500 * step :][:500] + 0.1 * step)
        assert_array_equal(model.predict(CENTERS + 0.05 * step), first)


def test_a_late_cluster_takes_the_number_of_a_needless_one():
    rng = np.random.default_rng(0)
    model = make("fcm").partial_fit(rng.normal(size=(600, 2)) + np.repeat([0, 20], 300)[:, None])
    before = model.cluster_centers_
    model.partial_fit(rng.normal(size=(300, 2)) + np.array([20, -20]))
    assert (np.abs(model.cluster_centers_ - before).max(axis=1) > 2).sum() == 1
    assert len(set(model.predict([[0, 0], [20, 20], [20, -20]]))) == 3


def test_the_state_is_bounded_and_keeps_a_rare_far_cluster():
    model, sizes = make("fcm", 7), []
    for step in range(8):
        far = X[:12] + 300 if step == 5 else X[:0]
        model.partial_fit(np.r_[X + step / 1e3, far])
        sizes.append(len(pickle.dumps(model._stream)))
    assert max(sizes) < 1.02 * sizes[0] < X.nbytes
    assert model.cluster_centers_.max() > 250


@both
@pytest.mark.parametrize("kind", ["one row", "sparse", "mixed", "weights", "gaps", "float32"])
def test_kinds_of_batches(name, kind):
    rows, weights = X[:600], 1.0 + Y[:600] * 3 if kind == "weights" else None
    rows = {"gaps": with_gaps(rows, 0.15), "float32": rows.astype("f4")}.get(kind, rows)
    given = scipy.sparse.csr_array(rows) if kind in ("sparse", "mixed") else rows
    model, whole = (make(name, 6, missing="ignore") for _ in range(2))
    if kind == "mixed":
        model, given = model.partial_fit(rows[:100]), given[100:]
    with warnings.catch_warnings():
        # Among a few rows with gaps, one may have a cluster to itself.
        warnings.filterwarnings("ignore" if kind == "gaps" else "error")
        fed(model, given, 1 if kind in ("one row", "gaps") else 100, weights)
    assert abs(excess(model, whole.fit(rows, sample_weight=weights), rows, weights)) < 0.01
    assert model.cluster_centers_.dtype == rows.dtype


@doubts_allowed
def test_a_column_may_begin_with_gaps_alone():
    model = make("fcm", 6, missing="ignore").partial_fit(X[:1] * [1, 1, np.nan, 1, 1])
    assert model.result_.warning_kinds == ("empty_column", "few_distinct_rows")
    assert adjusted_rand_score(Y, model.partial_fit(X[:900]).predict(X)) > 0.98


@both
def test_the_cosine_and_scaling(name):
    lengths = np.random.default_rng(0).uniform(1, 99, (3000, 1))
    for rows, parameters in [
        (X[:3000] * lengths, {"metric": "cosine"}),
        (X[:3000] * [1, 1e3, 1, 1e-3, 1], {"scale": True}),
    ]:
        model = fed(make(name, 6, **parameters), rows[Y[:3000].argsort()], 500)
        whole = make(name, 6, **parameters).fit(rows)
        assert adjusted_rand_score(whole.labels_, model.predict(rows)) > 0.97


@both
@pytest.mark.parametrize("follows_fit", [False, True])
def test_a_batch_may_bring_a_new_level(name, follows_fit):
    rows, y, _ = blobs(900, 2)
    frame = pd.DataFrame(rows, columns=["a", "b"]).assign(town=np.take(["Ulm", "Bonn", "Kiel"], y))
    model, ordered = make(name), frame.iloc[y.argsort()]
    (model.fit if follows_fit else model.partial_fit)(ordered[:450])
    fed(model, ordered[450:], 150)
    assert list(model.result_.feature_names) == ["a", "b", "town=Bonn", "town=Kiel", "town=Ulm"]
    assert sorted(model.result_.centers_frame()["town"]) == ["Bonn", "Kiel", "Ulm"]
    assert adjusted_rand_score(y, model.predict(frame)) == 1
    with pytest.raises(ValueError, match="names, identifiers or free text"):
        model.partial_fit(frame.assign(town=[f"name {i}" for i in range(900)]))
    with pytest.warns(sm.ClusteringWarning, match="differ only in case"):
        model.partial_fit(frame[:1].assign(town="ulm"))


@pytest.mark.parametrize(
    ("batch", "weights", "message"),
    [
        (X[:9] * [1, np.nan, 1, 1, 1], None, "NaN at row 0, column 1"),
        (X[:9] * np.inf, None, "inf"),
        (X[:9, :4], None, "4 features"),
        (X[:0], None, "0 sample"),
        (X[:9], -np.ones(9), "sample_weight"),
        (X[:9] * 1e200, None, "column"),
    ],
)
def test_a_bad_batch_leaves_the_model_as_it_was(batch, weights, message):
    model, clean = (make("fcm", 6).partial_fit(X[:300]) for _ in range(2))
    with pytest.raises(ValueError, match=message):
        model.partial_fit(batch, sample_weight=weights)
    for each in (model, clean):
        each.partial_fit(X[300:600])
    assert_array_equal(model.cluster_centers_, clean.cluster_centers_)


def test_the_number_of_clusters_cannot_change_but_fit_starts_anew():
    model = make("fcm", 6).partial_fit(X[:300] + 99).set_params(n_clusters=5)
    with pytest.raises(ValueError, match="n_clusters must be 6"):
        model.partial_fit(X[:300])
    assert model.fit(X[:300]).partial_fit(X[300:600]).cluster_centers_.max() < 50


@both
def test_saving_and_threads_change_nothing(name, tmp_path):
    rows = X[ORDERS["by a column"][0]]
    model = fed(make(name, 6, random_state=None), rows[:21_000], 3000)
    model.save(tmp_path / "model")
    others = [
        sm.load(tmp_path / "model").set_params(n_threads=3),
        pickle.loads(pickle.dumps(model)),
    ]
    for each in (model, *others):
        fed(each, rows[21_000:], 3000)
        assert_array_equal(each.cluster_centers_, model.cluster_centers_)


def test_it_can_be_saved_without_its_rows(tmp_path):
    model, path = fed(make("fcm", 6), X[:3000], 1000), tmp_path / "model"
    for keep_rows in (True, False):
        model.save(path, keep_rows=keep_rows)
        assert (X[1234].tobytes() in path.read_bytes()) == keep_rows
    loaded = sm.load(path)
    assert_array_equal(loaded.predict_memberships(X), model.predict_memberships(X))
    assert_close(loaded.partial_fit(X[:10] + 1).cluster_centers_, model.cluster_centers_, 0.01)


def numbers_in_summary(model):
    lines = model.result_.summary().replace(",", "").splitlines()
    sizes = sorted(int(line.split()[1]) for line in lines[lines.index("") + 2 :])
    return int(lines[0].split()[4]), int(lines[2].split()[0]), sizes


@both
@pytest.mark.parametrize("first", ["batches", "fit", "fit and saved", "saved without rows"])
@pytest.mark.parametrize("last", [10, 500, 6000])
def test_what_is_reported_after_a_batch_is_of_all_rows_so_far(name, first, last, tmp_path):
    rows, model = X[: 6000 + last], make(name, 6)
    model = model.fit(rows[:6000]) if "fit" in first else fed(model, rows[:6000], 2000)
    if "saved" in first:
        model.save(tmp_path / "model", keep_rows=False)
        model = sm.load(tmp_path / "model")
    model.partial_fit(rows[6000:])
    assert model.objective_ == pytest.approx(-model.score(rows), rel=0.02)
    is_noise = model.outlier_scores(rows) > 3
    assert is_noise.mean() < 0.01
    n, noise, sizes = numbers_in_summary(model)
    assert n == len(rows)
    assert abs(noise - is_noise.sum()) < 0.003 * n
    assert sizes == pytest.approx(sorted(np.bincount(model.predict(rows))), rel=0.02)


def test_the_summary_of_a_stream_is_saved_and_follows_its_clusters(tmp_path):
    model = fed(make("fcm", 6), X[:3000], 1000)
    model.save(tmp_path / "model", keep_rows=False)
    assert sm.load(tmp_path / "model").result_.summary() == model.result_.summary()
    before, after = (
        [line.split()[1:] for line in each.result_.summary().splitlines()[-6:]]
        for each in (model, model.reorder([5, 4, 3, 2, 1, 0]))
    )
    assert after == before[::-1]


def test_a_fit_that_was_saved_without_totals_counts_its_rows_too():
    file = ROOT / "tests" / "fixtures" / "format5" / "fcm-codes-weights.softmeans"
    model = sm.load(file)
    with np.load(file.with_name("expected.npz")) as expected:
        rows = expected[f"{file.stem}.X"]
    n, objective = len(model.labels_), model.objective_
    model.partial_fit(pd.DataFrame(rows, columns=list("abcd")))
    assert numbers_in_summary(model)[0] == n + len(rows)
    assert model.objective_ == pytest.approx(2 * objective, rel=0.05)


def test_a_doubt_is_raised_once():
    rows = np.random.default_rng(0).normal(size=(900, 4)) * [1e4, 1e4, 1, 1]
    with pytest.warns(sm.ClusteringWarning, match="no say") as caught:
        fed(make("fcm"), rows, 100)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("saved", "shift"),
    [("format4/fcm-stream", [1, 1, 1, 1]), ("format5/fcm-stream-codes", [1, 1, 0, 0])],
)
def test_a_stream_that_was_saved_earlier_goes_on(saved, shift):
    file = ROOT / "tests" / "fixtures" / f"{saved}.softmeans"
    model = sm.load(file)
    with np.load(file.with_name("expected.npz")) as expected:
        rows = pd.DataFrame(expected[f"{file.stem}.X"], columns=list("abcd"))
    before = model.result_.centers_frame().to_numpy(float)
    assert model._stream.seen == len(rows)
    after = model.partial_fit(rows + shift).result_.centers_frame().to_numpy(float)
    assert_close(after, before + np.divide(shift, 2), 0.01)
