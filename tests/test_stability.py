"""selection.stability and align."""

import tracemalloc

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal
from sklearn.datasets import make_circles
from sklearn.exceptions import NotFittedError

import softmeans as sm
from softmeans import plot
from softmeans.selection import stability
from support import blobs, doubts_allowed, every_estimator, make

X, Y, CENTERS = blobs()
QUIET = {"random_state": 0, "verbose": False}


@every_estimator
def test_true_clusters_are_firm_for_any_number_of_threads(name):
    found, other = (stability(make(name, n_threads=k), X, n_resamples=6, **QUIET) for k in (1, 3))
    assert found.verdicts == ["firm"] * 3
    assert found.rows.mean() > 0.9
    assert_array_equal(found.rows, other.rows)
    assert_array_equal(found.clusters, other.clusters)


def test_it_agrees_with_a_bootstrap_by_hand():
    rows = blobs(150, 2, gap=2.5)[0]
    model, rng, jaccards, stays = make("fcm").fit(rows), np.random.default_rng(0), [], []
    for seed in range(300):
        counts = rng.multinomial(150, [1 / 150] * 150)
        new = make("fcm", random_state=seed).fit(rows, sample_weight=counts).align(model).labels_
        old, now = (np.eye(3, dtype=bool)[labels] for labels in (model.labels_, new))
        jaccards.append((old & now).sum(axis=0) / (old | now).sum(axis=0))
        stays.append(new == model.labels_)
    found = stability(model, rows, n_resamples=300, **QUIET)
    assert found.clusters.min() < 0.92
    assert np.abs(found.clusters - np.mean(jaccards, axis=0)).max() < 0.02
    assert np.abs(found.rows - np.mean(stays, axis=0)).max() < 0.15


def test_a_needless_cluster_is_not_firm_and_the_text_says_so(capsys):
    found = stability(make("fcm", 4).fit(X), X, random_state=0, verbose=True)
    assert "stability: resampling: 100%" in capsys.readouterr().err
    firm = [str(j) for j in np.flatnonzero(found.clusters >= 0.75)]
    assert 1 <= len(firm) <= 2
    assert f"{len(firm)} of 4 clusters are firm: {', '.join(firm)}\n" in str(found)
    assert "dissolves" in str(found)
    bars = plot.stability(found).patches
    assert_array_equal([bar.get_height() for bar in bars], found.clusters)
    plt.close("all")


def test_kinds_of_rows():
    gappy = np.c_[X, np.where(np.arange(300) == 7, 1, np.nan)]
    gappy[0] = np.nan
    found = stability(make("fcm", missing="ignore"), gappy, **QUIET)
    assert np.isnan(found.rows).nonzero()[0].tolist() == [0]
    frame = pd.DataFrame(X, columns=list("abcd")).assign(kind=np.take(list("xyz"), Y))
    for rows in (frame, scipy.sparse.csr_array(X)):
        assert stability(make("fcm"), rows, **QUIET).clusters.min() > 0.98
    strays = np.r_[X, [[999] * 4]]
    weights = np.r_[np.ones(300), 0]
    assert stability(make("fcm"), strays, sample_weight=weights, **QUIET).clusters.min() > 0.98


def test_the_rows_are_not_copied():
    rows = blobs(5000, 40)[0]
    model = make("fcm").fit(rows)
    tracemalloc.start()
    stability(model, rows, n_resamples=2, **QUIET)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < rows.nbytes / 4


@pytest.mark.parametrize("count", [0, 2.5])
def test_a_bad_count_is_named(count):
    with pytest.raises(ValueError, match=f"n_resamples must be .* got {count}"):
        stability(make("fcm"), X, n_resamples=count, **QUIET)


@every_estimator
def test_align_numbers_like_any_other_model(name):
    model, other = make(name).fit(X), make("fcm").fit(X)
    for order in ([1, 2, 0], [2, 1, 0]):
        assert_array_equal(model.align(other.reorder(order)).labels_, other.reorder(order).labels_)
        assert_array_equal(other.align(model.reorder(order)).labels_, model.reorder(order).labels_)


def test_align_with_other_counts():
    given = sm.FuzzyCMeans.from_centers
    few, many = given([[10], [0], [99]]), given([[-50], [0.5], [11], [50], [98]])
    assert many.align(few).cluster_centers_.ravel().tolist() == [11, 0.5, 98, -50, 50]
    assert few.align(many).cluster_centers_.ravel().tolist() == [99, 0, 10]


def test_align_tells_rings_with_one_centre_apart():
    first, second = (make_circles(400, noise=0.04, factor=0.5, random_state=k)[0] for k in (0, 1))
    model, other = make("spectral", 2).fit(first), make("spectral", 2).fit(second)
    for each in (other, other.reorder([1, 0])):
        assert_array_equal(model.align(each).labels_, each.predict(first))


@doubts_allowed
def test_align_follows_names_and_levels():
    frame = pd.DataFrame(X, columns=list("abcd")).assign(kind=np.take(list("xyz"), Y))
    model = make("fcm").fit(frame)
    other = make("refcmfs").fit(frame.replace({"x": "w"}).iloc[:, ::-1]).reorder([1, 2, 0])
    assert_array_equal(model.align(other).labels_, other.labels_)
    with pytest.raises(ValueError, match="only one has 'a'"):
        model.align(make("fcm").fit(frame.drop(columns="a")))
    with pytest.raises(ValueError, match="7 features, but other has 4"):
        model.align(make("fcm").fit(X))
    with pytest.raises(NotFittedError):
        model.align(make("fcm"))


def test_the_grid_has_a_panel_for_each_cluster_and_one_colour_bar():
    model = make("fcm").fit(X)
    panels = plot.profile_grid(model, X, stability=stability(model, X, n_resamples=2, **QUIET))
    assert [ax.get_title() for ax in panels] == [f"{j}: 100 rows, firm (1.00)" for j in range(3)]
    assert len(panels[0].figure.axes) == 4
    assert_array_equal(panels[2].lines[0].get_ydata(), model.cluster_centers_[2])
    plt.close("all")
