import numpy as np
import pytest
from sklearn.datasets import load_breast_cancer, load_iris, load_wine
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import minmax_scale

from reference import ellipsoidal as reference
from softmeans import ClusteringWarning, FuzzyCMeans, FuzzyCMeansADMM, GustafsonKessel
from support import (
    assert_close,
    assert_fit_equals,
    assert_never_rises,
    blobs,
    doubts_allowed,
    textbook,
)

LOADERS = {"iris": load_iris, "wine": load_wine, "wdbc": load_breast_cancer}


def scaled(name):
    X, y = LOADERS[name](return_X_y=True)
    return minmax_scale(X, (-1, 1)), y, y.max() + 1


@doubts_allowed
@pytest.mark.parametrize("shape", [(203, 1, 2), (301, 3, 4), (611, 17, 3), (900, 50, 2)])
@pytest.mark.parametrize(("m", "shrinkage"), [(2.0, 0.0), (1.4, 0.3)])
@pytest.mark.parametrize("kind", ["full", "diag"])
def test_gustafson_kessel_equals_the_reference(shape, m, shrinkage, kind):
    X, _, centers = blobs(*shape, gap=4)
    mixing = np.eye(shape[1]) * np.linspace(1, 9, shape[1]) + 0.3
    X, init = X @ mixing, centers @ mixing
    model = GustafsonKessel(
        m=m, covariance_type=kind, shrinkage=shrinkage, **textbook(init, 5)
    ).fit(X)
    *expected, F = reference.gustafson_kessel(X, init, m, 5, kind == "diag", shrinkage)
    assert_fit_equals(model, *expected)
    assert_close(model.covariances_, F if kind == "full" else np.einsum("jpp->jp", F))
    D = reference.distances(X, expected[0], reference.unit_volume_inverses(F))
    assert_close(model.transform(X) ** 2, D)
    if not shrinkage:
        assert_never_rises(model.objective_history_)


@pytest.mark.parametrize(
    ("name", "ari", "objective"),
    [("iris", 0.74, 11.401), ("wine", 0.34, 67.246), ("wdbc", 0.41, 58.141)],
)
def test_gustafson_kessel_matches_the_paper(name, ari, objective):
    X, y, c = scaled(name)
    model = GustafsonKessel(c, random_state=0).fit(X)
    assert adjusted_rand_score(y, model.labels_) == pytest.approx(ari, abs=0.02)
    assert model.objective_ == pytest.approx(objective, abs=1e-3)


def test_crossing_clusters_with_one_centre_are_not_called_merged():
    rng = np.random.default_rng(0)
    bar = rng.normal(size=(200, 2)) * [5, 0.1]
    X = np.vstack([bar, -bar, bar[:, ::-1], -bar[:, ::-1]])
    model = GustafsonKessel(2, init=[[4, 0], [0, 4]]).fit(X)
    assert np.abs(model.cluster_centers_).max() < 0.01
    assert adjusted_rand_score(np.arange(800) // 400, model.labels_) > 0.85


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("case", ["collinear", "few rows"])
def test_singular_covariances_warn_and_still_fit(case, dtype):
    X, y, _ = blobs() if case == "collinear" else blobs(24, 30, gap=30)
    X = np.column_stack([X, X[:, 0] - 2 * X[:, 1]]).astype(dtype)
    with pytest.warns(ClusteringWarning, match="singular.*floor.*shrinkage"):
        assert adjusted_rand_score(y, GustafsonKessel(3, random_state=0).fit_predict(X)) == 1
    assert (
        adjusted_rand_score(y, GustafsonKessel(3, shrinkage=0.2, random_state=0).fit_predict(X))
        == 1
    )


def test_columns_in_very_different_units_need_no_floor():
    X, _, centers = blobs()
    units = np.array([1e-9, 1, 1e9, 1e3])
    plain = GustafsonKessel(3, init=centers, tol=1e-12).fit(X)
    skewed = GustafsonKessel(3, init=centers * units, tol=1e-12).fit(X * units)
    assert_close(skewed.memberships_, plain.memberships_, 1e-8)


@doubts_allowed
@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("metric", ["mahalanobis", "euclidean"])
@pytest.mark.parametrize("penalty", [40.0, "paper"])
def test_admm_equals_the_reference(penalty, metric, dense):
    X, _, _ = scaled("iris")
    init = X[[0, 60, 120]] + 0.01
    model = FuzzyCMeansADMM(metric=metric, penalty=penalty, **textbook(init, 6)).fit(X)
    r = 4 * 3 * X.size if penalty == "paper" else penalty
    assert model.penalty_ == r
    assert_fit_equals(
        model, *reference.published_admm(X, init, r, 6, metric == "mahalanobis", dense)
    )
    assert model.memberships_.min() >= 0
    assert_close(model.memberships_.sum(axis=1), np.ones(150), 1e-14)


@doubts_allowed
def test_admm_equals_the_reference_over_many_tiles():
    X = minmax_scale(blobs(2500, 3, 4, gap=3)[0], (-1, 1))
    model = FuzzyCMeansADMM(penalty=25.0, **textbook(X[:4] + 0.01, 3)).fit(X)
    assert_fit_equals(model, *reference.published_admm(X, X[:4] + 0.01, 25.0, 3, True, False))


@pytest.mark.parametrize(("name", "ari"), [("iris", 0.70), ("wine", 0.84), ("wdbc", 0.70)])
def test_the_papers_penalty_stops_at_once_above_the_minimum(name, ari):
    X, y, c = scaled(name)
    model = FuzzyCMeansADMM(c, penalty="paper", random_state=0).fit(X)
    assert model.n_iter_ <= 5
    assert adjusted_rand_score(y, model.labels_) >= ari
    assert model.objective_ > 1.05 * GustafsonKessel(c, random_state=0).fit(X).objective_


@pytest.mark.parametrize("name", LOADERS)
def test_the_adaptive_penalty_reaches_the_minimum(name):
    X, _, c = scaled(name)
    model = FuzzyCMeansADMM(c, random_state=0).fit(X)
    assert model.objective_ == pytest.approx(
        GustafsonKessel(c, random_state=0).fit(X).objective_, rel=1e-3
    )
    assert_never_rises(model.objective_history_)
    assert model.converged_
    result = model.result_
    assert len(result.primal_residuals) == len(result.dual_residuals) == model.n_iter_
    assert (
        max(result.primal_residuals[-1], result.dual_residuals[-1])
        <= 1e-3
        < result.dual_residuals[0]
    )


def test_the_adaptive_penalty_does_not_mind_a_linear_map():
    X = scaled("iris")[0]
    skewed = X @ (np.diag([1, 0.01, 30, 1]) + np.eye(4, k=1))
    model = FuzzyCMeansADMM(3, random_state=0).fit(skewed)
    best = GustafsonKessel(3, random_state=0).fit(skewed).objective_
    assert model.converged_
    assert model.objective_ == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize("kind", ["full", "diag"])
def test_merged_centres_name_the_automatic_m_which_parts_them(kind):
    X, y, _ = blobs(1200, 30, 6, gap=6)
    model = GustafsonKessel(6, m=2, covariance_type=kind, random_state=0)
    with pytest.warns(ClusteringWarning, match='try m="auto"'):
        assert model.fit(X).m_ == 2
    assert model.set_params(m="auto").fit(X).m_ < 1.5
    assert adjusted_rand_score(y, model.labels_) > 0.9


def test_an_unfinished_fit_does_not_claim_convergence():
    with pytest.warns(ClusteringWarning, match="did not converge"):
        assert not FuzzyCMeansADMM(2, max_iter=3, random_state=0).fit(scaled("wdbc")[0]).converged_


@pytest.mark.parametrize("penalty", [0.1, 0.5, 1.0, 2.0])
def test_too_small_a_penalty_is_reported(penalty):
    model = FuzzyCMeansADMM(3, penalty=penalty, max_iter=200, random_state=0)
    with pytest.warns(ClusteringWarning) as caught:
        model.fit(scaled("iris")[0])
    assert "raise the penalty" in str(caught[0].message)
    assert not model.converged_


def test_euclidean_admm_reaches_fuzzy_c_means():
    X = scaled("iris")[0]
    model = FuzzyCMeansADMM(
        3, metric="euclidean", init=X[[0, 60, 120]], tol=1e-8, max_iter=5000
    ).fit(X)
    expected = FuzzyCMeans(3, m=2, init=X[[0, 60, 120]], tol=1e-10).fit(X)
    assert_close(model.cluster_centers_, expected.cluster_centers_, 1e-6)


def test_state_that_cannot_fit_is_refused_at_once():
    X = np.broadcast_to(np.zeros(1000), (10**7, 1000))
    with pytest.raises(MemoryError, match=r"needs \d+ bytes .*GustafsonKessel"):
        FuzzyCMeansADMM(5).fit(X)
    with pytest.raises(MemoryError, match="diagonal"):
        GustafsonKessel(2).fit(np.broadcast_to(np.zeros(10**6), (9, 10**6)))
