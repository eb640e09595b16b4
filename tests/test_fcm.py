import numpy as np
import pytest
import skfuzzy
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist, pdist
from sklearn.datasets import load_digits, load_iris, load_wine
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

from reference import fuzzy as reference
from softmeans import ClusteringWarning, FuzzyCMeans
from support import (
    assert_close,
    assert_fit_equals,
    assert_never_rises,
    blobs,
    doubts_allowed,
    finds_every_center,
    textbook,
)

# Both sides of the switch between the kernels, and no multiples of a tile or a vector.
SHAPES = [(7, 1, 2), (1031, 3, 8), (517, 17, 5), (300, 47, 7), (333, 48, 11), (131, 101, 13)]


@doubts_allowed
@pytest.mark.parametrize("m", [1.0001, 1.05, 1.25, 1.3, 1.5, 2.0, 10.0])
@pytest.mark.parametrize("shape", SHAPES)
def test_iterates_equal_the_reference(shape, m):
    X, _, _ = blobs(*shape, gap=3)
    init = X[: shape[2]]
    weights = np.random.default_rng(0).uniform(0.1, 3, len(X))
    model = FuzzyCMeans(m=m, accelerate=False, **textbook(init, 5)).fit(X, sample_weight=weights)
    V, U, history = reference.fcm(X, init, m, 5, weights)
    assert_close(model.cluster_centers_, V)
    assert_close(model.objective_history_, history)
    # With m = 10 a centre can stay within rounding of its row, whose memberships then hang on it.
    apart = cdist(X, V).min(axis=1) > 1e-5
    assert_close(model.memberships_[apart], U[apart])
    assert (model.n_iter_, model.converged_) == (5, False)


@doubts_allowed
@pytest.mark.parametrize("m", [1.1, 2.0])
@pytest.mark.parametrize("shape", SHAPES)
def test_float32_follows_the_reference(shape, m):
    X, _, init = blobs(*shape)
    X = (X + 100).astype(np.float32)
    model = FuzzyCMeans(m=m, accelerate=False, **textbook(init + 100, 4)).fit(X)
    V, U, history = reference.fcm(X.astype(float), init + 100, m, 4)
    assert_close(model.cluster_centers_, V, 1e-6)
    assert_close(model.memberships_, U, 1e-4)
    assert_close(model.objective_history_, history, 1e-5)


@pytest.mark.parametrize("d", [2, 64])
@pytest.mark.parametrize("m", [1.0001, 2.0, 10.0, 500.0])
@doubts_allowed
def test_a_row_on_centres_is_shared_evenly_among_them(d, m):
    points = np.random.default_rng(0).normal(size=(2, d)) + 1000
    model = FuzzyCMeans(m=m, **textbook(points[[0, 0, 1]], 2)).fit(np.repeat(points, 4, axis=0))
    centers = model.cluster_centers_
    assert_array_equal(model.predict_memberships(centers[1:]), [[0.5, 0.5, 0], [0, 0, 1]])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_product_kernel_is_accurate_next_to_a_centre(dtype):
    X = blobs(200, 80, gap=1e4)[0].astype(dtype)
    model = FuzzyCMeans(3, random_state=0).fit(X)
    ratios = model.transform(X) / cdist(X, model.cluster_centers_)
    assert np.abs(ratios - 1).max() < (1e-4 if dtype == np.float32 else 1e-11)


@pytest.mark.parametrize("accelerate", [False, True])
def test_converged_centres_equal_scikit_fuzzy(accelerate):
    X = load_iris().data
    init = X[[0, 60, 120]]
    U = reference.memberships(reference.squared_distances(X, init), 2)
    expected = skfuzzy.cmeans(X.T, 3, 2.0, 1e-13, 1000, init=U.T)[0]
    model = FuzzyCMeans(3, m=2, init=init, tol=1e-12, accelerate=accelerate).fit(X)
    assert_close(model.cluster_centers_, expected)


def test_acceleration_halves_the_sweeps_and_never_raises_the_objective():
    ratios = []
    for X, c in [
        (load_iris().data, 5),
        (scale(load_wine().data), 3),
        (blobs(2000, 2, 9, gap=2)[0], 9),
    ]:
        shared = {"init": "random", "random_state": 0, "tol": 1e-8, "max_iter": 3000}
        plain = FuzzyCMeans(c, accelerate=False, **shared).fit(X)
        fast = FuzzyCMeans(c, **shared).fit(X)
        assert fast.objective_ == pytest.approx(plain.objective_, rel=1e-9)
        assert_never_rises(plain.objective_history_)
        assert_never_rises(fast.objective_history_)
        ratios.append(fast.n_iter_ / plain.n_iter_)
    assert np.exp(np.log(ratios).mean()) <= 0.5


def test_the_default_start_finds_all_of_many_clusters():
    rng = np.random.default_rng(0)
    centers = 5.0 * np.indices((7, 7)).reshape(2, -1).T
    X = np.repeat(centers, 100, axis=0) + rng.normal(size=(4900, 2))
    found = [FuzzyCMeans(49, random_state=seed).fit(X).cluster_centers_ for seed in range(20)]
    assert sum(finds_every_center(V, centers) for V in found) >= 19


@pytest.mark.parametrize(
    ("d", "c", "spread"), [(300, 12, 0.5), (128, 60, 0.5)], ids=["pca", "whole"]
)
def test_the_default_start_finds_all_clusters_in_many_dimensions(d, c, spread):
    rng = np.random.default_rng(0)
    centers = rng.normal(0, spread, (c, d))
    X = np.repeat(centers, 60, axis=0) + rng.normal(size=(60 * c, d))
    for seed in range(3):
        assert finds_every_center(
            FuzzyCMeans(c, random_state=seed).fit(X).cluster_centers_, centers
        )


@doubts_allowed
def test_condensing_repeated_rows_changes_nothing():
    rng = np.random.default_rng(0)
    X, weights = rng.integers(0, 12, (20_000, 3)), rng.uniform(0, 2, 20_000)
    init = rng.uniform(0, 12, (16, 3))
    model = FuzzyCMeans(m=1.5, accelerate=False, **textbook(init, 4)).fit(X, sample_weight=weights)
    assert_fit_equals(model, *reference.fcm(X.astype(float), init, 1.5, 4, weights))


def test_the_sample_for_the_start_covers_sorted_data():
    X, y, centers = blobs(60_000, 2, 12)
    model = FuzzyCMeans(12, random_state=0).fit(X[np.argsort(y)])
    assert finds_every_center(model.cluster_centers_, centers)


def test_restarts_keep_the_lowest_objective():
    X, _, centers = blobs(900, 2, 9)
    one, many = (FuzzyCMeans(9, m=1.2, init="random", n_init=k, random_state=0) for k in (1, 60))
    assert many.fit(X).objective_ < one.fit(X).objective_
    assert finds_every_center(many.cluster_centers_, centers)


@pytest.mark.parametrize("X", [load_digits().data, load_iris().data, blobs(400, 90, 20)[0]])
def test_automatic_m_follows_the_eigenvalue_rule(X):
    m = FuzzyCMeans(2, random_state=0).fit(X).m_
    exponent = 1 / (reference.automatic_m(X) - 1)
    rounded = round(exponent) if abs(exponent / round(exponent) - 1) <= 1 / 6 else exponent
    assert 1 / (m - 1) == pytest.approx(rounded, rel=5e-3)


def test_defaults_keep_ten_centres_on_digits():
    X, y = load_digits(return_X_y=True)
    model = FuzzyCMeans(10, random_state=0).fit(X)
    assert pdist(model.cluster_centers_).min() > 10
    assert adjusted_rand_score(y, model.labels_) >= 0.60


def test_m_of_two_on_digits_warns_and_suggests_another():
    with pytest.warns(ClusteringWarning, match=r"centres merged: only 1 of 10.*try m=1\.11"):
        FuzzyCMeans(10, m=2, random_state=0).fit(load_digits().data)


def test_rare_distinct_rows_are_found_outside_the_sample():
    X = np.zeros((200_000, 2))
    X[[7, 150_001]] = [[1, 0], [0, 2]]
    model = FuzzyCMeans(3, random_state=0).fit(X)
    assert sorted(np.bincount(model.labels_)) == [1, 1, 199_998]


def test_one_far_outlier_does_not_cost_float32_its_precision():
    X, y, _ = blobs()
    X = np.vstack([X, np.full(4, 1e11)]).astype(np.float32)
    with pytest.warns(ClusteringWarning, match=r"stray rows \[300\]"):
        assert adjusted_rand_score(y, FuzzyCMeans(4, random_state=0).fit_predict(X)[:-1]) == 1
