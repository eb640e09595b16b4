import numpy as np
import pytest
import scipy.sparse
from sklearn.datasets import load_breast_cancer
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

from reference.gaussian import gath_geva
from shapes import gaussians, tight_beside_wide
from softmeans import GathGeva, GustafsonKessel
from support import assert_close, assert_fit_equals, blobs, doubts_allowed, textbook

both_kinds = pytest.mark.parametrize("kind", ["full", "diag"])


def assert_equals_the_reference(model, *arguments):
    *expected, covariances, priors = gath_geva(*arguments)
    assert_fit_equals(model, *expected)
    assert_close(model.covariances_, covariances)
    assert_close(model.priors_, priors)
    assert (model.labels_ == expected[1].argmax(axis=1)).all()


@doubts_allowed
@pytest.mark.parametrize("shape", [(203, 1, 2), (301, 3, 4), (611, 17, 3), (900, 50, 2)])
@pytest.mark.parametrize(("m", "prior_rows"), [(2.0, 1.0), (1.4, 20.0), (2.7, 0.1)])
@pytest.mark.parametrize("kind", ["full", "diag", "tied"])
def test_equals_the_reference(shape, m, prior_rows, kind):
    X, _, centers = blobs(*shape, gap=3)
    mixing = np.eye(shape[1]) * np.linspace(1, 9, shape[1]) + 0.3
    X, init = X @ mixing + 50, centers @ mixing + 50
    model = GathGeva(m=m, covariance_type=kind, prior_rows=prior_rows, **textbook(init, 5)).fit(X)
    assert_equals_the_reference(model, X, init, m, 5, kind == "diag", prior_rows, kind == "tied")
    assert model.score(X) == pytest.approx(-model.objective_)
    assert_close(model.fit(X.astype("f4")).memberships_, model.fit(X).memberships_, 2e-3)


@pytest.mark.parametrize("container", [np.asarray, scipy.sparse.csr_array])
@pytest.mark.parametrize("d", [5, 60])
def test_a_row_with_gaps_has_the_density_of_its_own_features(container, d):
    rng = np.random.default_rng(0)
    X, y, centers = blobs(400, d, gap=3)
    X = centers[y] + (X - centers[y]) * rng.uniform(0.2, 2, (3, d))[y]
    X[:, 1:][rng.random((400, d - 1)) < 0.3] = np.nan
    model = GathGeva(covariance_type="diag", missing="ignore", **textbook(centers, 4))
    assert_equals_the_reference(model.fit(container(X)), X, centers, 2.0, 4, True)


@both_kinds
def test_finds_the_volumes_and_sizes_that_gustafson_kessel_cannot(kind):
    X, y = gaussians(0, (900, [0, 0], 2), (100, [6, 0], 0.3), (100, [0, 6], [0.6, 0.15]))
    model = GathGeva(3, covariance_type=kind, random_state=0).fit(X)
    assert adjusted_rand_score(y, model.labels_) > 0.95
    assert np.sort(model.priors_) == pytest.approx([1 / 11, 1 / 11, 9 / 11], abs=0.02)
    equal = GustafsonKessel(3, covariance_type=kind, random_state=0).fit_predict(X)
    assert adjusted_rand_score(y, equal) < 0.6


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "parts",
    [
        [(500, [0, 0], [20, 0.5]), (500, [0, 4], [20, 0.5])],
        [(400, [0, 0, 0], 0.3), (400, [0, 0, 0], 4)],
    ],
    ids=["side by side", "nested"],
)
def test_the_start_finds_clusters_that_k_means_cuts_across(parts, seed):
    X, y = gaussians(seed, *parts)
    assert adjusted_rand_score(y, GathGeva(2, random_state=seed).fit_predict(X)) > 0.9


def test_strongly_correlated_columns_are_not_blurred_by_the_prior():
    X, y = load_breast_cancer(return_X_y=True)
    assert adjusted_rand_score(y, GathGeva(2, random_state=0).fit_predict(scale(X))) > 0.6


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("case", ["collinear", "few rows"])
def test_singular_data_fit_without_doubt(case, dtype):
    X, y, _ = blobs() if case == "collinear" else blobs(24, 30, gap=30)
    X = np.column_stack([X, X[:, 0] - 2 * X[:, 1], X[:, 2]]).astype(dtype)
    model = GathGeva(3, random_state=0).fit(X)
    assert adjusted_rand_score(y, model.labels_) == 1
    assert np.linalg.eigvalsh(model.covariances_).min() > 1e-4


@both_kinds
def test_the_columns_units_do_not_matter(kind):
    (X, y, _), units = blobs(), np.array([1e-9, 1, 1e9, 1e3])
    model = GathGeva(3, covariance_type=kind, random_state=0)
    plain = model.fit(X).objective_
    assert adjusted_rand_score(y, model.fit_predict(X * units)) == 1
    assert model.objective_ == pytest.approx(plain + len(X) * np.log(units).sum(), abs=0.01)


@both_kinds
@pytest.mark.parametrize("wide", [100, [1e4, 1]])
def test_a_wide_cluster_does_not_inflate_a_tight_one(kind, wide):
    X, y = gaussians(0, (200, [0, 0], 1), (200, [8e4, 800], wide))
    model = GathGeva(2, covariance_type=kind, random_state=0).fit(X)
    found = model.covariances_[model.labels_[0]]
    assert (np.diag(found) if kind == "full" else found) == pytest.approx(
        X[y == 0].var(0), rel=0.05
    )


@pytest.mark.parametrize(("seed", "tight", "d"), [(0, 2, 2), (1, 2, 6), (2, 3, 2), (3, 4, 3)])
def test_the_start_finds_tight_neighbours_beside_a_wide_cluster(seed, tight, d):
    X, y = tight_beside_wide(seed, tight, d)
    assert adjusted_rand_score(y, GathGeva(tight + 1, random_state=seed).fit_predict(X)) > 0.99


@pytest.mark.parametrize(("n", "seed"), [(60, 2), (60, 4), (180, 39)])
def test_no_rival_start_wins_by_being_flat_along_a_column_of_few_values(n, seed):
    X, y, _ = blobs(n, 2, seed=seed)
    levels = (y + (np.random.default_rng(seed).random(n) < 0.05)) % 3
    model = GathGeva(3, covariance_type="diag", random_state=0).fit(np.column_stack([X, levels]))
    assert model.covariances_.min() > 1e-6
