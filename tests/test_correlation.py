"""The correlation is the cosine of rows that have lost their means."""

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist

from softmeans import FuzzyCMeans, metrics
from support import assert_close, blobs, make

_RNG = np.random.default_rng(0)
X = blobs(300, 9, gap=12)[0] * _RNG.uniform(0.1, 9, (300, 1)) + _RNG.uniform(-50, 50, (300, 1))


@pytest.mark.parametrize("name", ["fcm", "refcmfs", "spectral"])
@pytest.mark.parametrize("container", [np.asarray, scipy.sparse.csr_array])
def test_it_equals_the_cosine_of_centred_rows(name, container):
    rows = np.where(_RNG.random(X.shape) < 0.01, 0, X)
    centred = rows - rows.mean(axis=1, keepdims=True)
    model = make(name, metric="correlation").fit(container(rows))
    twin = make(name, metric="cosine").fit(centred)
    assert_close(model.cluster_centers_, twin.cluster_centers_, 1e-6)
    assert_close(model.predict_memberships(container(rows)), twin.memberships_, 1e-6)
    found = metrics.fuzzy_silhouette(container(rows), model.memberships_, model=model)
    assert found == pytest.approx(metrics.fuzzy_silhouette(centred, twin.memberships_, model=twin))


def test_the_squared_distance_is_twice_one_less_pearsons():
    model = FuzzyCMeans.from_centers(X[:3], metric="correlation")
    assert_close(model.transform(X[3:]) ** 2, 2 * cdist(X[3:], X[:3], "correlation"))


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_constant_row_has_no_shape(dtype):
    rows = np.vstack([X, np.full(9, 0.1), np.r_[np.nan, np.full(8, 7.7)]]).astype(dtype)
    model = make("fcm", metric="correlation", missing="ignore").fit(rows)
    assert_array_equal(np.flatnonzero(model.labels_ < 0), [300, 301])
    assert_close(model.impute(rows)[-1], np.full(9, 7.7), 1e-6)


def test_a_bad_value_is_named_where_it_is():
    rows = X.copy()
    rows[7, 4] = np.inf
    with pytest.raises(ValueError, match="row 7, column 4"):
        make("fcm", metric="correlation").fit(rows)
