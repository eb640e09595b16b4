import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

import softmeans as sm
from reference import robust as reference
from shapes import overlapping
from softmeans import REFCMFS, RSFKM, SAPCM
from support import (
    assert_close,
    assert_fit_equals,
    assert_never_rises,
    blobs,
    doubts_allowed,
    make,
    textbook,
)

SHAPES = [(401, 2, 5), (233, 19, 7), (301, 67, 13), (1500, 4, 40), (500, 6, 40)]


@doubts_allowed
@pytest.mark.parametrize("loss", ["l21", "squared"])
@pytest.mark.parametrize(("m", "k"), [(1.1, 3), (2.0, 1), (1.7, 2), (2.0, 99), (1.2, 4), (1.5, 7)])
@pytest.mark.parametrize("shape", SHAPES)
def test_refcmfs_equals_the_reference(shape, m, k, loss):
    X = blobs(*shape, gap=3)[0]
    init = X[: shape[2]]
    model = REFCMFS(m=m, n_nonzero=k, loss=loss, **textbook(init, 6)).fit(X)
    assert_fit_equals(model, *reference.refcmfs(X, init, m, k, loss == "squared", 6))
    assert np.count_nonzero(model.memberships_, axis=1).max() == min(k, shape[2])
    assert_never_rises(model.objective_history_)


@doubts_allowed
@pytest.mark.parametrize(
    ("gamma", "capped"), [(0.01, False), (0.8, False), (0.3, True), (50, False)]
)
@pytest.mark.parametrize("shape", SHAPES)
def test_rsfkm_equals_the_reference(shape, gamma, capped):
    X, _, centers = blobs(*shape, gap=3)
    cap = 1.2 * np.sqrt(shape[1]) if capped else None
    model = RSFKM(gamma=gamma, cap=cap, **textbook(centers, 6)).fit(X)
    assert_fit_equals(model, *reference.rsfkm(X, centers, gamma, cap or np.inf, 6))
    assert_never_rises(model.objective_history_)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("method", [REFCMFS, RSFKM])
def test_acceleration_reaches_the_plain_iterations_minimum(method, dtype):
    X, _, centers = blobs(3000, 2, 9, gap=3)
    fast = method(9, init=centers, tol=1e-6).fit(X.astype(dtype))
    plain = method(**textbook(centers, 300)).fit(X)
    assert fast.objective_ == pytest.approx(plain.objective_, rel=1e-5)
    assert fast.n_iter_ < 60


def test_tied_distances_do_not_exceed_n_nonzero():
    corners = np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])
    model = REFCMFS(4, n_nonzero=2, init=corners).fit(np.repeat(corners, 3, axis=0))
    assert_array_equal(model.predict_memberships([[0, 0]]), [[0.5, 0.5, 0, 0]])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("method", [REFCMFS, RSFKM])
def test_a_centre_leaves_a_row_unless_that_is_the_median(method, dtype):
    X = np.array([[0], [1], [2], [3], [100]], dtype)
    assert method(1, init=X[[0]], tol=1e-9).fit(X).cluster_centers_ == pytest.approx(2, abs=1e-4)
    assert method(1, init=X[[2]]).fit(X).cluster_centers_ == 2


def test_automatic_gamma_is_a_quarter_of_the_median_gap():
    X, _, centers = blobs(301)
    nearest = np.sort(cdist(X, centers))
    assert_close(RSFKM(3, init=centers).fit(X).gamma_, np.median(nearest[:, 1] - nearest[:, 0]) / 4)


@pytest.mark.parametrize("reach", [3, 30, 1e4])
@pytest.mark.parametrize("d", [2, 10])
@pytest.mark.parametrize("model", [REFCMFS(5), RSFKM(5, cap=6.0), SAPCM(5)], ids=repr)
def test_far_outliers_leave_one_centre_on_each_blob(model, d, reach):
    for seed in range(5):
        X, _, centers = blobs(1000, d, 5, seed, gap=12)
        directions = np.random.default_rng(seed).normal(size=(50, d))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        outliers = X.mean(axis=0) + directions * reach * np.ptp(X, axis=0).max()
        found = model.set_params(random_state=seed).fit(np.vstack([outliers, X])).cluster_centers_
        assert len(found) == 5
        assert cdist(centers, found).min(axis=1).max() < 1


@pytest.mark.parametrize("name", ["refcmfs", "refcmfs-squared", "rsfkm"])
@pytest.mark.parametrize(("d", "c", "far"), [(50, 6, 0), (200, 12, 0), (100, 8, 60)])
def test_the_default_is_not_too_soft_for_groups_that_overlap_in_many_dimensions(name, d, c, far):
    X, y = overlapping(4000, d, c, 5, seed=d)
    X[y < c // 2, 0] += far
    model = make(name, c, **{"n_nonzero": 3} if name == "refcmfs" else {}).fit(X)
    hard = make("fcm", c, m=1.001).fit_predict(X)
    assert adjusted_rand_score(y, model.labels_) > adjusted_rand_score(y, hard) - 0.03
    assert model.memberships_.max(axis=1).mean() > 0.6


def test_memberships_that_are_flat_among_the_few_warn():
    X = overlapping(4000, 100, 8, 4, seed=0)[0]
    with pytest.warns(sm.ClusteringWarning, match="memberships are flat"):
        REFCMFS(8, m=1.1, random_state=0).fit(X)
