"""SpectralCMeans: against its NumPy statement, on curved clusters, and on distances."""

import dask.array as da
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import cross_val_predict

import softmeans as sm
import softmeans.plot
from reference import spectral
from shapes import with_gaps
from support import assert_close, blobs, every_estimator, make


def rings(n=900, radii=(1, 2, 3), seed=0):
    rng = np.random.default_rng(seed)
    y, angles = np.arange(n) % len(radii), rng.uniform(0, 2 * np.pi, n)
    X = np.take(radii, y)[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    return X + 0.06 * rng.normal(size=X.shape), y


@pytest.mark.parametrize(("d", "k"), [(2, 8), (5, 20), (60, 11)])
def test_it_follows_the_reference(d, k):
    X, new = np.split(blobs(450, d, gap=3.5)[0], [400])
    model = make("spectral", n_neighbors=k, m=1.7, tol=1e-10).fit(X)
    V = spectral.landmark_places(cdist(X, X, "sqeuclidean"), k, 3)
    own, others = (spectral.places(cdist(rows, X, "sqeuclidean"), k, V) for rows in (X, new))
    # At the minimum, the centres are the means that the memberships give.
    pulls = model.memberships_**1.7
    centers = pulls.T @ own / pulls.sum(axis=0)[:, None]
    assert_close(model.transform(new), cdist(others, centers), 1e-3)
    u = cdist(own, centers) ** (-2 / 0.7)
    assert_close(model.memberships_, u / u.sum(axis=1, keepdims=True), 1e-3)
    assert model.objective_ == pytest.approx((pulls * cdist(own, centers) ** 2).sum(), 1e-3)
    t = np.cbrt(spectral.links(cdist(X, X, "sqeuclidean"), k)[1])
    for own in np.eye(3, dtype=bool)[:, model.labels_]:
        assert_close(model.outlier_scores(X)[own], spectral.scores(t[own]), 1e-9)
    assert model.score(X) == pytest.approx(-model.objective_)
    assert_close(model.cluster_centers_, pd.DataFrame(X).groupby(model.labels_).mean().to_numpy())


@pytest.mark.parametrize("n", [900, 5000, 80_000])
def test_it_finds_rings_and_predicts_them(n):
    (X, y), (new, z) = rings(n), rings(seed=1)
    model = make("spectral").fit(X)
    assert adjusted_rand_score(np.r_[y, z], np.r_[model.labels_, model.predict(new)]) == 1
    assert_array_equal(model.labels_[model.result_.exemplars], range(3))
    assert model.result_.noise.mean() < 0.02


@pytest.mark.parametrize(
    "form",
    [
        scipy.sparse.csr_array,
        lambda X: da.from_array(X, chunks=(500, 2)),
        lambda X: X.astype(np.float32),
        lambda X: X * [1, 1e4],
    ],
)
def test_rings_are_found_in_any_kind_of_rows(form):
    X, y = rings(1800)
    assert adjusted_rand_score(y, make("spectral", scale=True).fit_predict(form(X))) == 1


def test_the_cosine_follows_bands_on_a_sphere():
    X, y = rings()
    X = np.c_[X, np.full(len(X), 4)] * np.random.default_rng(0).uniform(1, 100, (len(X), 1))
    assert adjusted_rand_score(y, make("spectral", metric="cosine").fit_predict(X)) == 1


def test_rows_with_gaps_do_not_tie_rings_together_and_are_filled_along_the_shape():
    X, y = rings(1500)
    gappy = with_gaps(X, 0.1)
    whole = ~np.isnan(gappy).any(axis=1)
    labels = make("spectral", missing="ignore").fit_predict(gappy)
    assert adjusted_rand_score(y[whole], labels[whole]) == 1
    t = np.linspace(0, 9, 500)
    curve = make("spectral", 1).fit(np.c_[t, np.sin(t)])
    assert_close(curve.impute([[1.5, np.nan], [4.7, np.nan]])[:, 1], np.sin([1.5, 4.7]), 0.02)


def test_noise_does_not_tie_shapes_together():
    X, y = make_moons(3000, noise=0.06, random_state=3)
    noise = np.random.default_rng(3).uniform(X.min(axis=0), X.max(axis=0), (300, 2))
    model = make("spectral", 2).fit(np.r_[X, noise])
    assert adjusted_rand_score(y, model.labels_[:3000]) > 0.99
    assert model.result_.noise[3000:].mean() > 10 * model.result_.noise[:3000].mean()


def test_a_row_on_a_bridge_is_divided():
    rng = np.random.default_rng(0)
    ends = np.r_[rng.normal(size=(300, 2)), rng.normal(size=(300, 2)) + np.array([12, 0])]
    model = make("spectral", 2).fit(np.r_[ends, np.c_[np.linspace(2, 10, 40), np.zeros(40)]])
    top = model.memberships_.max(axis=1)
    assert top[600:].min() < 0.6 < 0.99 < np.quantile(top[:600], 0.05)


@pytest.mark.parametrize("n", [600, 4000])
@pytest.mark.parametrize("sizes", [[1], [6], [12], [25], [3, 8, 15]])
def test_an_island_takes_no_cluster_and_its_rows_are_outliers(n, sizes):
    X, y = make_moons(n, noise=0.1, random_state=0)
    rng = np.random.default_rng(0)
    far = [rng.normal([8 * k, 9], 0.05, (size, 2)) for k, size in enumerate(sizes)]
    model = make("spectral", 2).fit(np.concatenate([X, *far]))
    assert adjusted_rand_score(y, model.labels_[:n]) > 0.95
    assert model.result_.noise[n:].all()
    assert model.outlier_scores([[-20, 0]]) > 10


def test_an_island_keeps_a_cluster_that_the_others_have_no_use_for():
    X, y = rings(900, (1, 2))
    X, y = np.r_[X, np.random.default_rng(0).normal(9, 0.1, (25, 2))], np.r_[y, [2] * 25]
    assert adjusted_rand_score(y, make("spectral").fit_predict(X)) == 1


@pytest.mark.parametrize("n", [600, 2400])
def test_a_background_is_a_cluster_of_its_own(n):
    X, y = rings(n, (1, 2))
    X, y = np.r_[X, [[4, 4]] * 3000, [[-9, 9]] * 8], np.r_[y, [2] * 3000]
    assert adjusted_rand_score(y, make("spectral").fit_predict(X)[:-8]) == 1


def test_more_parts_than_clusters_warns_and_joins_the_nearest():
    places = np.repeat([0, 20, 200, 220, 240], 20)
    X = np.random.default_rng(0).normal(size=(100, 2)) + places[:, None]
    with pytest.warns(sm.ClusteringWarning, match="5 parts.*n_clusters=5"):
        model = make("spectral", 2).fit(X)
    assert model.result_.warning_kinds == ("disconnected_graph",)
    assert adjusted_rand_score(places > 100, model.labels_) == 1
    assert adjusted_rand_score(places, make("spectral", 5).fit_predict(X)) == 1


@pytest.mark.parametrize("size", [30, 120])
def test_a_small_far_group_keeps_its_cluster(size):
    X, y = make_blobs([20_000, 20_000, size], centers=[[0, 0], [8, 0], [0, 30]], random_state=1)
    if size < 100:
        # An island, which keeps its cluster only since the others clearly are two.
        X[y == 1] += [8, 0]
    assert adjusted_rand_score(y, make("spectral").fit_predict(X)) > 0.99


@pytest.mark.parametrize(("n", "d"), [(600, 4), (9000, 8)])
def test_a_group_that_lacks_columns_keeps_its_cluster(n, d):
    y, X = np.arange(n) % 3, np.random.default_rng(0).normal(size=(n, d))
    X[:, :3] += 10 * np.eye(3)[y]
    X[y == 0, -(d // 4) :] = np.nan
    assert adjusted_rand_score(y, make("spectral", missing="ignore").fit_predict(X)) > 0.99


def test_too_many_landmarks_are_refused_unless_the_rows_are_fewer():
    model = make("spectral", n_landmarks=100_000)
    with pytest.raises(ValueError, match="n_landmarks must be at most 20000"):
        model.fit(np.zeros((30_000, 2)))
    assert model.fit(rings()[0]).converged_


def test_hundreds_of_clusters():
    X, y, _ = blobs(3000, 8, 200, gap=12)
    assert adjusted_rand_score(y, make("spectral", 200).fit_predict(X)) > 0.98


def test_distances_give_what_their_rows_give(tmp_path):
    X, new = np.split(blobs(350, gap=4)[0], [300])
    by_rows, model = make("spectral").fit(X), make("spectral", metric="precomputed")
    model.fit(cdist(X, X)).save(tmp_path / "model")
    for each in (model, sm.load(tmp_path / "model")):
        assert_close(each.predict_memberships(cdist(new, X)), by_rows.predict_proba(new), 1e-4)
        assert_close(each.outlier_scores(cdist(new, X)), by_rows.outlier_scores(new), 1e-6)
    with pytest.raises(ValueError, match="expecting 300 features"):
        model.predict(cdist(new, new))
    with pytest.raises(ValueError, match="Negative"):
        model.predict(-cdist(new, X))
    assert len(cross_val_predict(model, cdist(X, X))) == 300


def test_more_distances_than_landmarks():
    X, y = rings(1500)
    labels = make("spectral", metric="precomputed").fit_predict(cdist(X, X, "cityblock"))
    assert adjusted_rand_score(y, labels) == 1


D = cdist(*[blobs(90)[0]] * 2)


@pytest.mark.parametrize(
    ("X", "parameters", "message"),
    [
        (D[:, :50], {}, "square"),
        (D - 1, {}, "Negative"),
        (np.exp(-D), {}, "similarities: its diagonal"),
        (np.corrcoef(blobs(90)[0]), {}, "similarities: its diagonal"),
        ((D > 0) & (D < 2), {}, "similarities: most of its entries"),
        (scipy.sparse.csr_array(D), {}, "sparse"),
        (np.where(D > 12, np.nan, D), {"missing": "ignore"}, "every distance"),
        (D, {"scale": True}, "scale must be off"),
    ],
)
def test_what_is_no_matrix_of_distances_is_refused(X, parameters, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make("spectral", metric="precomputed", **parameters).fit(X)


@pytest.mark.parametrize(
    ("X", "advice", "mend"),
    [
        (np.triu(D), "X \\+ X.T", lambda X: X + X.T),
        (np.tril(D), "X \\+ X.T", lambda X: X + X.T),
        (D + np.triu(D), "their mean", lambda X: (X + X.T) / 2),
        (D[:, ::-1], "order of its rows", lambda X: X[:, ::-1]),
    ],
)
def test_distances_that_are_not_symmetric_get_a_remedy_that_works(X, advice, mend):
    model = make("spectral", metric="precomputed")
    with pytest.raises(ValueError, match=advice):
        model.fit(X)
    assert adjusted_rand_score(blobs(90)[1], model.fit_predict(mend(X))) == 1


@every_estimator
def test_distances_taken_as_features_warn(name):
    with pytest.warns(sm.ClusteringWarning) as caught:
        make(name, max_iter=3).fit(D[:40, :40])
    assert any('metric="precomputed"' in str(each.message) for each in caught)


def test_a_square_table_does_not_warn():
    assert not make("fcm").fit(D[:45, 45:]).result_.warnings


def test_the_summary_and_the_plots_show_exemplars():
    frame = pd.DataFrame(rings()[0], [f"row {i}" for i in range(900)], ["x", "y"])
    model = make("spectral").fit(frame)
    exemplars = frame.iloc[model.result_.exemplars]
    assert all(name in model.result_.summary() for name in exemplars.index)
    drawn = [text.get_position() for text in sm.plot.scatter(model, frame).texts]
    assert_close(np.array(drawn), exemplars.to_numpy())
    assert_close(sm.plot.profiles(model, frame, 1).lines[0].get_ydata(), exemplars.to_numpy()[1])
    plt.close("all")


@pytest.mark.parametrize(
    ("key", "value"), [("n_neighbors", 0), ("n_neighbors", 2.5), ("n_landmarks", 2), ("m", 1)]
)
def test_a_bad_parameter_is_named(key, value):
    with pytest.raises(ValueError, match=f"{key} must be .* got {value}"):
        make("spectral", **{key: value}).fit(blobs()[0])


def test_a_weight_is_a_repetition_under_the_cosine_with_gaps():
    rows = with_gaps(np.abs(blobs(180, 6, gap=4)[0]), 0.1)
    weights = 1 + np.arange(180) % 3
    model = make("spectral", metric="cosine", missing="ignore")
    weighted = model.fit(rows, sample_weight=weights).objective_
    assert model.fit(np.repeat(rows, weights, axis=0)).objective_ == pytest.approx(weighted)
