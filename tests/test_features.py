"""The features behind a cluster: the sparse methods' starts and lists, and markers for any fit."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from sklearn.metrics import adjusted_rand_score, roc_auc_score

from reference.validity import effect, listed
from shapes import correlated_noise, planted, with_gaps
from softmeans import Plan, plot
from softmeans.selection import markers
from support import doubts_allowed, every_class, make

both_methods = pytest.mark.parametrize("name", ["skm", "sskm"])
X, Y, OWN = planted(correlated_noise(120, 30, 0), 4, 6, 0)


def markers_of(model, rows, **options):
    return markers(model, rows, **{"n_resamples": 4, "random_state": 0, **options})


@both_methods
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("each", "shift"), [(8, 3), (20, 2)])
def test_groups_in_few_columns_are_found_beside_correlated_noise(name, each, shift, seed):
    rows, y, columns = planted(correlated_noise(120, 1500, seed), each, shift, seed)
    assert adjusted_rand_score(y, make("fcm").fit_predict(rows)) < 0.2
    model = make(name).fit(rows)
    assert adjusted_rand_score(y, model.labels_) > 0.95
    found = model.relevant_features_.any(axis=0)
    assert found[columns].all()
    assert found.sum() <= 1.3 * columns.size

    given = make(name, max_features=columns.size).fit(rows)
    true = [rows[y == k].mean(axis=0) for k in range(3)]
    assert (
        given.objective_
        <= 0.99 * make(name, max_features=columns.size, init=true).fit(rows).objective_
    )


@doubts_allowed
def test_the_plan_turns_that_start_off():
    for plan, has_run in [("auto", True), (Plan(refine=False), False), ("published", False)]:
        stages = make("skm", plan=plan).fit(X).result_.stages
        assert ("few columns" in [stage.name for stage in stages]) == has_run


def test_the_list_equals_the_reference():
    rng = np.random.default_rng(0)
    rows = (
        rng.normal(size=(120, 400))
        + np.linspace(2, 0, 400) ** 4 / 8 * np.eye(3)[Y][:, np.arange(400) % 3]
    )
    model = make("skm").fit(rows)
    expected = listed(rows, model.labels_)
    assert 80 < expected.sum() < 250
    # Its F distribution is an approximation.
    assert (model.relevant_features_ != expected).sum(axis=1).max() <= 2


@pytest.mark.parametrize("name", ["sskm", "gg-diag"])
@doubts_allowed
def test_a_cluster_lists_the_columns_that_it_is_tight_in(name):
    rng = np.random.default_rng(1)
    y = np.arange(900) % 6
    tight = rng.permuted(np.tile(np.arange(30) < 8, (6, 1)), axis=1)
    rows = np.where(
        tight[y], rng.normal(rng.uniform(50, 950, (6, 30))[y], 10), rng.uniform(0, 1000, (900, 30))
    )
    model = make(name, 6, init=[rows[y == k].mean(axis=0) for k in range(6)]).fit(rows)
    assert model.relevant_features_[tight].mean() > 0.9
    assert model.relevant_features_[~tight].mean() < 0.1


@pytest.mark.parametrize("kind", ["dense", "gaps", "sparse"])
def test_markers_equal_the_reference(kind):
    rows = {"dense": X + 1e6, "gaps": with_gaps(X, 0.1), "sparse": X.round() * (X > 0)}[kind]
    given = scipy.sparse.csr_array(rows) if kind == "sparse" else rows
    model = make("fcm", missing="ignore").fit(given)
    found = markers_of(model, given)
    assert list(found) == ["cluster", "feature", "effect", "auc", "stability"]
    assert (np.diff(found["effect"].abs()) <= 1e-6).all()
    assert len(found) >= OWN.size
    for j, p, difference, area, _ in found.itertuples(index=False):
        is_own, seen = model.labels_ == j, ~np.isnan(rows[:, p])
        assert difference == pytest.approx(effect(rows[:, p], is_own))
        assert area == pytest.approx(roc_auc_score(is_own[seen], rows[seen, p]))


@doubts_allowed
@every_class
def test_every_method_has_its_planted_markers(name):
    rows = X[:, np.sort(OWN.ravel())[::2]] * 1.0
    frame = (
        pd.DataFrame(rows).add_prefix("g").assign(noise=np.random.default_rng(0).normal(size=120))
    )
    model = make(name).fit(frame)
    found = markers_of(model, frame)
    strong = found[found["effect"] > 3]
    assert set(strong["feature"]) == set(frame.columns) - {"noise"}
    assert strong["stability"].mean() >= 0.75
    assert "noise" not in set(found["feature"])


@doubts_allowed
def test_the_markers_of_pure_noise_do_not_come_back():
    rows = np.random.default_rng(0).normal(size=(100, 300))
    found = markers_of(make("skm"), rows, n_resamples=10)
    assert len(found) > 0
    assert found["stability"].mean() < 0.3


def test_weights_are_repetitions_and_threads_change_nothing():
    weights = np.arange(120) % 4
    model = make("fcm").fit(X)
    weighted = markers_of(model, X, sample_weight=weights)
    repeated = markers_of(model, X.repeat(weights, axis=0))
    assert_frame_equal(weighted.iloc[:, :4], repeated.iloc[:, :4])
    assert_frame_equal(
        weighted, markers_of(model.set_params(n_threads=1), X, sample_weight=weights)
    )


def test_a_level_is_a_marker_and_one_cluster_has_none():
    frame = pd.DataFrame({"x": X[:, OWN[0, 0]], "kind": np.take(["a", "b", "c"], Y)})
    found = markers_of(make("fcm"), frame)
    assert {"kind=a", "kind=b", "kind=c", "x"} == set(found["feature"])
    assert np.isfinite(found["effect"]).all()
    none = markers_of(make("fcm", 1), frame)
    assert none.empty
    assert plot.markers(none, ax=Figure().subplots()).get_title() == "no markers"


def test_the_heat_map_has_each_clusters_leading_markers():
    model = make("fcm").fit(X)
    found = markers_of(model, X)
    ax = plot.markers(found, ax=Figure().subplots(), n_features=4)
    shown = np.array([int(label.get_text()) for label in ax.get_xticklabels()]).reshape(3, 4)
    groups = [Y[model.labels_ == j][0] for j in range(3)]
    assert_array_equal(np.sort(shown), np.sort(OWN[groups]))
    assert_allclose(ax.images[0].get_array()[0, 0], found[found["cluster"] == 0]["effect"].iloc[0])
