"""What holds for every estimator, as far as it shows within one process."""

import dataclasses
import tracemalloc
import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import load_iris
from sklearn.exceptions import NotFittedError
from sklearn.metrics import adjusted_rand_score

from softmeans import ClusteringWarning
from support import OWN_MEMBERSHIPS, assert_close, blobs, doubts_allowed, every_estimator, make

pytestmark = every_estimator


def test_finds_separated_blobs(name):
    X, y, centers = blobs()
    model = make(name).fit(X)
    assert adjusted_rand_score(y, model.labels_) == 1
    assert model.converged_
    assert np.abs(model.cluster_centers_[model.labels_] - centers[y]).max() < 0.6


def test_attributes_agree_with_methods_and_with_the_result(name):
    X = blobs()[0]
    model = make(name).fit(X)
    assert_array_equal(model.predict(X), model.labels_)
    assert_array_equal(
        model.memberships_.argmax(axis=1)[inside := model.memberships_.any(axis=1)],
        model.labels_[inside],
    )
    if name not in OWN_MEMBERSHIPS:
        assert_array_equal(model.predict_memberships(X), model.memberships_)
    sums_to_one = np.allclose(model.memberships_.sum(axis=1), 1, atol=1e-12, rtol=0)
    assert hasattr(model, "predict_proba") == sums_to_one
    assert 0 <= model.memberships_.min() <= model.memberships_.max() <= 1
    if name != "spectral":
        assert_close(np.diag(model.transform(model.cluster_centers_)) + 1, np.ones(3), 1e-12)
    assert model.objective_ == model.objective_history_[-1]
    assert model.n_iter_ == len(model.objective_history_)

    result = model.result_
    assert result.labels is model.labels_
    assert result.memberships is model.memberships_
    assert result.cluster_centers is model.cluster_centers_
    assert "3 clusters of 300 x 4" in repr(result)
    assert result.summary().count("33.3%") == 3
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.labels = None


@doubts_allowed
def test_transform_is_the_distance_that_the_attributes_define(name):
    if name == "spectral":
        pytest.skip("its distances are between places, which its own reference states")
    X = blobs()[0] * [1, 2, 3, 4] * 1000
    model = make(name).fit(X)
    steps, result = X[:, None] - model.cluster_centers_, model.result_
    if (F := result.covariances) is not None:
        F = F if F.ndim == 3 else F[:, None] * np.eye(4)
        volumes = 1 if name.startswith("gg") else np.linalg.det(F)[:, None, None] ** (1 / 4)
        squares = np.einsum("ijp,jpq,ijq->ij", steps, volumes * np.linalg.inv(F), steps)
    else:
        weights = np.ones((3, 4)) if result.feature_weights is None else result.feature_weights
        weights = weights ** (1 if name in {"skm", "sskm", "ewkm"} else 2)
        weights += getattr(model, "ridge", 0) * weights.mean(axis=1, keepdims=True)
        squares = (steps**2 * weights).sum(axis=2)
    assert_close(model.transform(X), np.sqrt(squares), 1e-7)


def test_memberships_need_not_be_stored(name):
    X = blobs()[0]
    lean = make(name, store_memberships=False).fit(X)
    assert lean.memberships_ is None
    assert_array_equal(lean.labels_, make(name).fit_predict(X))
    assert "33.3%" in lean.result_.summary()


@doubts_allowed
@pytest.mark.parametrize("X", [blobs(gap=4)[0], load_iris().data], ids=["blobs", "iris"])
def test_defaults_work_in_any_units(name, X):
    labels = make(name).fit_predict(X)
    for changed in (X * 1e-6, X * 1e6, X + 1e6):
        assert_array_equal(make(name).fit_predict(changed), labels)


@doubts_allowed
@pytest.mark.parametrize(("shape", "dtype"), [((20_011, 3), "f4"), ((1501, 50), "f8")])
def test_same_seed_same_bits_for_any_number_of_threads(name, shape, dtype):
    X = blobs(*shape, gap=6)[0].astype(dtype)
    first, *others = (make(name, n_threads=k, max_iter=8).fit(X) for k in (1, 2, 5))
    for other in others:
        assert_array_equal(other.cluster_centers_, first.cluster_centers_)
        assert_array_equal(other.memberships_, first.memberships_)
        assert_array_equal(other.objective_history_, first.objective_history_)


@doubts_allowed
@pytest.mark.parametrize("init", ["k-means++", "random", "max-min"])
def test_every_start_works_with_restarts(name, init):
    X, y, _ = blobs()
    assert adjusted_rand_score(y, make(name, init=init, n_init=12).fit_predict(X)) > 0.5


def test_a_weight_counts_as_repeated_rows(name):
    if name in {"wlfc", "skm", "sskm", "sequential"}:
        pytest.skip("a neighbour graph, a permutation or a radius depends on the rows one by one")
    X, _, centers = blobs(gap=5)
    weights = np.random.default_rng(0).integers(0, 4, len(X))
    X[weights == 0] *= 1e100
    shared = {"init": centers, "max_iter": 4, "tol": 0}
    weighted = make(name, **shared).fit(X, sample_weight=weights)
    repeated = make(name, **shared).fit(np.repeat(X, weights, axis=0))
    assert_close(weighted.cluster_centers_, repeated.cluster_centers_, 1e-7)
    assert weighted.objective_ == pytest.approx(repeated.objective_, rel=1e-7)


def test_running_out_of_iterations_warns(name):
    X = np.random.default_rng(0).normal(size=(300, 4))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ClusteringWarning)
        # Below rounding, as Euclidean ADMM starts from what is already its minimum.
        model = make(name, init="random", max_iter=1, tol=1e-20).fit(X)
    assert not model.converged_
    assert "not_converged" in model.result_.warning_kinds
    assert len(model.result_.warning_kinds) == len(model.result_.warnings) == len(caught)
    assert any("max_iter=1 iterations; raise max_iter" in str(w.message) for w in caught)


def test_fewer_distinct_rows_than_clusters_warns(name):
    if name == "sequential":
        pytest.skip("it takes no n_clusters")
    with pytest.warns(ClusteringWarning, match="only 2 distinct rows.*lower n_clusters"):
        model = make(name).fit(np.tile([[0.0, 1.0], [2.0, 0.0]], (20, 1)))
    assert np.isfinite(model.memberships_).all()
    assert model.result_.warning_kinds == ("few_distinct_rows",)


@pytest.mark.parametrize(
    ("parameter", "value"),
    [
        ("n_init", 0),
        ("max_iter", -1),
        ("max_iter", 2.5),
        ("tol", -0.5),
        ("tol", "small"),
        ("init", "best"),
        ("random_state", "seven"),
        ("n_threads", 0),
        ("verbose", "yes"),
        ("store_memberships", None),
    ],
)
def test_a_bad_parameter_is_named_with_its_value(name, parameter, value):
    with pytest.raises((ValueError, TypeError), match=f"{parameter} must .* got '?{value}"):
        make(name, **{parameter: value}).fit(blobs()[0])


def test_a_failed_fit_leaves_the_input_and_the_earlier_fit(name):
    X = blobs()[0]
    model = make(name)
    bad = np.ones((40, 7))
    bad[[30, 31], [5, 0]] = np.nan
    with pytest.raises(ValueError, match="NaN at row 30, column 5"):
        model.fit(bad)
    with pytest.raises(NotFittedError):
        model.predict(X)

    before = dict(vars(model.fit(X)))
    with pytest.raises(ValueError, match="NaN at row 30, column 5"):
        model.fit(bad)
    assert vars(model).keys() == before.keys()
    assert all(vars(model)[key] is value for key, value in before.items())
    assert_array_equal(X, blobs()[0])


@doubts_allowed
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_floats_are_not_copied_and_keep_their_type(name, dtype):
    X = blobs(6000, 6)[0].astype(dtype)
    X.setflags(write=False)
    model = make(name, max_iter=2).fit(X[:100])
    tracemalloc.start()
    model.fit(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < X.nbytes / 4
    assert model.cluster_centers_.dtype == model.memberships_.dtype == dtype
    assert model.transform(X).dtype == dtype


def test_verbose_draws_a_bar_and_changes_nothing(name, capsys):
    X = blobs()[0]
    quiet = make(name).fit(X)
    assert capsys.readouterr().err == ""
    loud = make(name, verbose=True).fit(X)
    assert f"{type(loud).__name__}: fitting: 100%" in capsys.readouterr().err
    assert_array_equal(loud.memberships_, quiet.memberships_)
