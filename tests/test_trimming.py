"""Noise that stays out of the clusters."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.metrics import adjusted_rand_score

import softmeans as sm
from reference.fuzzy import trimmed_fcm
from shapes import amid_noise
from support import assert_close, doubts_allowed, every_estimator, make

X, Y = amid_noise(3, 8)


def unequal(sizes, spreads, d, seed):
    """Gaussian groups, each three of their summed deviations or more from the one before."""
    y = np.repeat(np.arange(len(sizes)), sizes)
    steps = np.r_[0, 3 * np.add(spreads[1:], spreads[:-1]).cumsum()] * max(1, np.sqrt(d) / 3)
    centers = np.eye(d)[np.arange(len(sizes)) % d] * steps[:, None]
    return np.random.default_rng(seed).normal(centers[y], np.take(spreads, y)[:, None])


@doubts_allowed
@pytest.mark.parametrize("share", [0.05, 0.12, 0.3])
def test_a_share_equals_the_reference(share):
    model = make("fcm", m=1.6, trim=share, tol=1e-11).fit(X)
    centers, trimmed = trimmed_fcm(X, model.cluster_centers_, 1.6, int(share * len(X)))
    assert_close(model.cluster_centers_, centers, 1e-7)
    assert_array_equal(np.flatnonzero(model.labels_ < 0), trimmed)


@doubts_allowed
@every_estimator
def test_noise_gets_no_cluster_and_moves_nothing(name):
    model = make(name, trim="auto").fit(X)
    is_trimmed = model.labels_ < 0
    # The sparse methods see few columns, in which some noise lies inside the clusters.
    assert is_trimmed[Y < 0].mean() >= (0.9 if "skm" in name else 0.95)
    assert is_trimmed[Y >= 0].mean() <= 0.01
    assert adjusted_rand_score(Y[Y >= 0], model.labels_[Y >= 0]) > 0.98
    assert_array_equal(model.predict(X) < 0, is_trimmed)
    assert not model.memberships_[is_trimmed].any()
    assert not model.predict_memberships(X)[is_trimmed].any()
    assert model.result_.noise[is_trimmed].all()
    assert f"{is_trimmed.sum()} trimmed" in model.result_.summary()

    without = make(name).fit(X[~is_trimmed]).align(model)
    assert_close(model.cluster_centers_, without.cluster_centers_, 5e-3)


@pytest.mark.parametrize("d", [2, 10, 50])
@pytest.mark.parametrize("name", ["fcm", "gg-diag"])
@pytest.mark.parametrize(
    ("sizes", "spreads"),
    [
        ([300, 300, 300], [1, 1, 10]),
        ([1000, 1000, 100], [1, 1, 1]),
        ([100, 1000, 1000], [1, 10, 10]),
    ],
)
def test_clean_clusters_of_unequal_spread_or_size_are_kept_without_a_warning(
    sizes, spreads, name, d
):
    for seed in range(10, 13):
        rows = unequal(sizes, spreads, d, seed)
        assert not make(name).fit(rows).result_.warnings
        assert np.mean(make(name, trim="auto").fit_predict(rows) < 0) <= 0.015


@pytest.mark.parametrize("name", ["fcm", "refcmfs", "pfscm", "gg-diag"])
def test_a_cluster_of_noise_is_named(name):
    rows, y = amid_noise(6, 30, noise=150)
    with pytest.warns(sm.ClusteringWarning, match='diffuse noise.*trim="auto"') as caught:
        model = make(name, 7).fit(rows)
    assert f"[{np.bincount(model.labels_[y < 0]).argmax()}]" in str(caught[0].message)


@pytest.mark.parametrize("trim", ["auto", 0.1])
def test_a_large_fit_trims_alike_in_memory_and_on_dask(trim):
    rows, y = amid_noise(4, 6, noise=4000, each=9000)
    model = make("fcm", 4, trim=trim).fit(rows)
    assert np.mean((model.labels_ < 0) == (y < 0)) > 0.99
    lazy = make("fcm", 4, trim=trim).fit(da.from_array(rows, (15_000, -1)))
    assert_close(lazy.cluster_centers_, model.cluster_centers_)
    assert_array_equal(lazy.labels_.compute(), model.labels_)


def test_the_score_leaves_trimmed_rows_out():
    model = make("fcm", trim="auto").fit(X)
    assert -model.score(X) == pytest.approx(model.objective_)
    assert model.score(X[Y < 0]) == 0


def test_limits_of_size_count_the_rows_that_are_kept():
    labels = make("balanced", trim=0.2).fit_predict(X)
    assert np.bincount(labels + 1).tolist() == [102, 136, 136, 136]


@pytest.mark.parametrize("trim", [-0.1, 1, np.nan, "all", True])
def test_other_values_are_refused(trim):
    with pytest.raises((ValueError, TypeError), match="trim must be"):
        make("fcm", trim=trim).fit(X)


def test_given_centres_have_no_rows_to_trim():
    with pytest.raises(ValueError, match=r"trim .* without rows"):
        sm.FuzzyCMeans.from_centers(X[:3], trim="auto")
