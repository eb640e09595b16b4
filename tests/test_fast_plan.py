"""The fast plan: a fit to a sample alone, and one pass over all rows."""

import dask.array as da
import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

import softmeans as sm
from reference.fuzzy import memberships, squared_distances
from support import blobs, doubts_allowed, every_estimator, make

X = blobs(30_000, 4, 3)[0]
TOUCHING = blobs(60_000, 12, 64, gap=4)[0]


def fast(c=3, **options):
    return sm.FuzzyCMeans(c, plan="fast", random_state=0, **options)


def test_all_rows_are_swept_once():
    stages = fast(64).fit(TOUCHING).result_.stages
    of_all = [(each.name, each.sweeps) for each in stages if each.rows > len(TOUCHING) / 5]
    assert of_all == [("assignment", 1)]


def test_what_it_reports_is_true_of_all_rows():
    model = fast(64).fit(TOUCHING)
    squares = squared_distances(TOUCHING, model.cluster_centers_)
    expected = memberships(squares, model.m_)
    assert_array_equal(model.labels_, squares.argmin(axis=1))
    assert_allclose(model.memberships_, expected, atol=1e-9)
    assert model.objective_ == pytest.approx((expected**model.m_ * squares).sum())


@pytest.mark.parametrize("c", [8, 64])
def test_its_inertia_is_near_that_of_k_means(c):
    inertia = np.square(fast(c).fit(TOUCHING).transform(TOUCHING).min(axis=1)).sum()
    assert inertia < 1.03 * KMeans(c, random_state=0).fit(TOUCHING).inertia_


@doubts_allowed
@every_estimator
def test_every_method_finds_what_it_finds_with_the_usual_plan(name):
    labels = [make(name, plan=plan).fit(X).labels_ for plan in ("fast", "auto")]
    assert adjusted_rand_score(*labels) > 0.97


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize("row", [0, 12_345, 29_999])
def test_a_bad_value_is_refused_wherever_it_is(value, row):
    spoilt = X.copy()
    spoilt[row, 2] = value
    model = fast().fit(X)
    for call in (model.predict, model.predict_memberships, fast().fit):
        with pytest.raises(ValueError, match=rf"row {row}\b"):
            call(spoilt)


def test_threads_change_no_bit():
    one, two = (fast(64, n_threads=threads).fit(TOUCHING) for threads in (1, 2))
    assert_array_equal(one.cluster_centers_, two.cluster_centers_)
    assert one.objective_ == two.objective_


def test_other_containers_give_the_same_groups():
    dense = fast().fit(X)
    lazy = fast().fit(da.from_array(X, (7000, 4)))
    assert_allclose(lazy.cluster_centers_, dense.cluster_centers_, atol=1e-9)
    assert adjusted_rand_score(fast().fit(scipy.sparse.csr_array(X)).labels_, dense.labels_) == 1


def test_rows_without_weight_change_nothing():
    padded = np.vstack([np.full((5000, 4), 50.0), X])
    model = fast().fit(padded, sample_weight=np.arange(len(padded)) >= 5000)
    assert_allclose(model.cluster_centers_, fast().fit(X).cluster_centers_, atol=1e-9)


@doubts_allowed
def test_rows_that_a_background_hides_from_the_sample_are_found():
    rows = np.zeros((200_000, 2))
    rows[[5, 70_000]] = [[3, 0], [0, 4]]
    assert len(np.unique(fast().fit(rows).labels_)) == 3


def test_a_saved_model_keeps_the_plan(tmp_path):
    model = fast().fit(X)
    model.save(tmp_path / "model")
    loaded = sm.load(tmp_path / "model")
    assert_array_equal(loaded.predict(X), model.labels_)
    assert_array_equal(loaded.fit(X).cluster_centers_, model.cluster_centers_)
