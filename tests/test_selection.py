import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import load_digits

import softmeans as sm
from softmeans import plot
from softmeans.datasets import make_sskm_experiment
from softmeans.selection import schwaemmle_jensen_m, select_n_clusters, select_sparsity
from support import blobs, doubts_allowed, make


@pytest.mark.parametrize("name", ["fcm", "refcmfs", "pfscm", "pcm", "ewkm"])
def test_the_default_index_finds_the_number_of_blobs(name, capsys):
    X, estimator = blobs(600, 3, 6)[0], make(name)
    found = select_n_clusters(estimator, X, verbose=True)
    assert found.best_n_clusters == found.best_estimator.n_clusters == 6
    assert_array_equal(found.best_estimator.labels_, make(name, 6).fit_predict(X))
    assert not hasattr(estimator, "labels_")
    assert list(pd.DataFrame(found.table)["n_clusters"]) == list(range(2, 11))
    assert "9/9" in capsys.readouterr().err


def test_a_subclass_fits_each_candidate_in_its_own_way():
    counts = []

    class Logged(sm.FuzzyCMeans):
        def fit(self, X, y=None, sample_weight=None):
            counts.append((self.n_clusters, type(X)))
            return super().fit(X, sample_weight=sample_weight)

    X = pd.DataFrame(blobs(600, 3, 4)[0])
    found, expected = (
        select_n_clusters(kind(random_state=0), X, range(2, 8)) for kind in (Logged, sm.FuzzyCMeans)
    )
    assert set(counts) == {(c, pd.DataFrame) for c in range(2, 8)}
    assert_allclose(pd.DataFrame(found.table), pd.DataFrame(expected.table))
    assert type(found.best_estimator) is Logged


@pytest.mark.parametrize("is_terminal", [False, True])
def test_by_default_a_bar_is_drawn_only_in_a_terminal(is_terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    select_n_clusters(make("fcm"), blobs()[0], range(2, 6))
    assert ("4/4" in capsys.readouterr().err) == is_terminal


@pytest.mark.parametrize("least", [4, 7])
def test_it_says_when_there_may_be_fewer_groups_than_any_candidate(least):
    X = blobs(600, 12, 3, gap=30)[0]
    with pytest.warns(sm.ClusteringWarning, match=rf"may be fewer.*range\(2, {least + 8}\)"):
        select_n_clusters(make("fcm"), X, range(least, least + 8))
    assert select_n_clusters(make("fcm"), X, range(3, 9)).best_n_clusters == 3


@pytest.mark.parametrize(("name", "c"), [("gg", 6), ("gg", 4), ("gk", 5), ("gg-diag", 5)])
def test_long_clusters_are_judged_in_their_own_shape(name, c):
    rng, y = np.random.default_rng(c), np.arange(170 * c) % c
    X = np.c_[rng.normal(rng.uniform(-6, 6, c)[y], 5), rng.normal(3.0 * y, 0.3)]
    X = X if "diag" in name else X @ [[0.8, 0.6], [-0.6, 0.8]]
    assert select_n_clusters(make(name), X, range(2, 11), sample_size=100).best_n_clusters == c


@pytest.mark.parametrize("name", ["skm", "sskm"])
def test_sparse_clusters_are_judged_in_their_own_features(name):
    rng, y = np.random.default_rng(1), np.arange(90) % 3
    X = rng.normal(size=(90, 1000))
    X[:, :20] += 1.2 * rng.choice([-1, 1], size=(3, 20))[y]
    assert select_n_clusters(make(name, max_features=20), X, range(2, 9)).best_n_clusters == 3


@doubts_allowed
def test_a_weight_counts_in_every_index_as_repetitions_do():
    X = blobs(300, 3, 4)[0]
    weights = np.random.default_rng(0).integers(4, size=len(X))
    model = make("fcm", m=2, tol=1e-12)
    found = select_n_clusters(model, X, [3, 4, 5], sample_weight=weights)
    expected = select_n_clusters(model, X.repeat(weights, axis=0), [3, 4, 5])
    assert found.best_n_clusters == expected.best_n_clusters == 4
    assert found.best_estimator.objective_ == pytest.approx(expected.best_estimator.objective_)
    # A valley's depth is evidence, which grows with rows and not with weights.
    for name in found.table.keys() - {"valley_depth", "bend"}:
        assert found.table[name][1] == pytest.approx(expected.table[name][1]), name


@pytest.mark.filterwarnings("ignore:the choice")
@pytest.mark.parametrize("levels", [(2, 3, 4), (5, 8), (3, 3, 3, 3)])
@pytest.mark.parametrize("n", [300, 2000])
def test_unrelated_categories_have_no_separate_groups(levels, n):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        answers = pd.DataFrame(
            {p: rng.choice(list("stuvwxyz")[:k], n) for p, k in enumerate(levels)}
        )
        with pytest.warns(sm.ClusteringWarning, match="no separate groups"):
            select_n_clusters(make("fcm"), answers, sample_size=20)


def test_an_index_for_which_lower_is_better():
    X = blobs(600, 2, 4)[0]
    found = select_n_clusters(make("fcm", store_memberships=False), X, [5, 3, 4], index="xie_beni")
    assert found.best_n_clusters == 4 == found.table["n_clusters"][found.table["xie_beni"].argmin()]


def test_a_fit_with_merged_centres_is_not_chosen():
    X = np.repeat(np.eye(3), 10, axis=0)
    for index in ("valley_depth", "fuzzy_silhouette"):
        assert select_n_clusters(make("fcm"), X, [3, 5], index=index).best_n_clusters == 3
    found = select_n_clusters(make("fcm"), X, [2, 5], index="fuzzy_silhouette")
    assert found.best_n_clusters == 2


def test_valleys_see_near_clusters_that_the_silhouette_joins():
    X = np.vstack([blobs(300, 2, 3, gap=7)[0], blobs(300, 2, 2, gap=7)[0] + 200])
    found = select_n_clusters(make("fcm"), X, verbose=False)
    assert (found.best_n_clusters, found.index) == (5, "valley_depth")
    assert select_n_clusters(make("fcm"), X, index="fuzzy_silhouette").best_n_clusters == 2


@pytest.mark.filterwarnings("ignore:the choice")
@pytest.mark.parametrize("d", [2, 10, 100])
@pytest.mark.parametrize("shape", ["normal", "uniform", "exponential"])
def test_one_lump_has_no_separate_groups(d, shape):
    X = getattr(np.random.default_rng(d), shape)(size=(800, d))
    with pytest.warns(sm.ClusteringWarning, match="no separate groups.*the elbow chose"):
        select_n_clusters(make("fcm"), X, verbose=False, sample_size=100)


def test_the_bend_equals_the_reference():
    X, counts = blobs(400, 3, 4)[0], np.array([1, 2, 3, 4, 6, 7, 10])
    found = select_n_clusters(make("fcm"), X, counts[1:], verbose=False)
    fits = (make("fcm", c).fit_predict(X) for c in counts)
    squares = [sum(X[y == j].var(0).sum() * (y == j).sum() for j in set(y)) for y in fits]
    gains = -np.diff(np.log(squares)) / np.diff(np.log(counts))
    expected = [gains[k] / max(gains[k + 1 : k + 4].mean(), gains.mean() / 10) for k in range(4)]
    assert_allclose(found.table["bend"], [*expected, np.nan, np.nan])
    assert list(found.table["separate_groups"][:3]) == [2, 3, 4]


@pytest.mark.parametrize("d", [2, 10, 100])
def test_one_touching_pair_among_many_groups_does_not_decide_the_count(d):
    X, y, centers = blobs(1600, d, 8, seed=d, gap=12)
    step = centers[1] - centers[0]
    X[y == 1] -= step * (1 - 2.5 / np.linalg.norm(step))
    assert select_n_clusters(make("fcm"), X, range(2, 13), verbose=False).best_n_clusters in (7, 8)


def test_the_digits_are_a_close_choice_and_plain_groups_are_not():
    close = select_n_clusters(make("fcm"), load_digits().data, range(2, 16), sample_size=100)
    assert 8 <= close.best_n_clusters <= 12
    assert close.runners_up
    assert close.best_n_clusters not in close.runners_up
    assert f"runners_up={close.runners_up}): a close choice" in repr(close)
    legend = plot.selection(close, ax=Figure().subplots()).get_legend().get_texts()
    assert f"close: {close.runners_up[0]}" in " ".join(text.get_text() for text in legend)

    clear = select_n_clusters(make("fcm"), blobs(600, 3, 5)[0])
    assert (clear.best_n_clusters, clear.runners_up) == (5, [])
    assert "close" not in repr(clear)


@doubts_allowed
def test_without_a_seed_the_chosen_fit_is_the_one_that_was_judged():
    found = select_n_clusters(sm.FuzzyCMeans(init="random"), blobs(300, 8, 1)[0], verbose=False)
    assert found.best_estimator.objective_ == found.table["objective"][found.best_n_clusters - 2]


@doubts_allowed
@pytest.mark.parametrize("index", ["partition_coefficient", "xie_beni"])
def test_an_index_that_moves_with_m_judges_all_fits_at_one(index):
    X = blobs(400, 2, 5, gap=5)[0]
    m, *_, most = sorted(make("fcm", c).fit(X).m_ for c in range(2, 11))
    assert m < most
    found, expected = (
        select_n_clusters(make("fcm", m=each), X, index=index) for each in ("auto", m)
    )
    assert_array_equal(found.table[index], expected.table[index])
    assert found.best_estimator.m_ == m


@pytest.mark.filterwarnings("ignore:the choice")
def test_without_valleys_the_silhouette_chooses_and_warns():
    with pytest.warns(sm.ClusteringWarning, match="no separate groups"):
        found = select_n_clusters(
            make("fcm"), blobs(600, 1, 1)[0], [2, 3, 40], index="valley_depth"
        )
    assert found.index == "fuzzy_silhouette"
    assert (
        found.best_n_clusters == found.table["n_clusters"][found.table["fuzzy_silhouette"].argmax()]
    )


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("fcm", {"candidates": [1, 2]}, "at least 2"),
        ("fcm", {"index": "best"}, "index must be 'auto' or"),
        ("sapcm", {"index": "xie_beni"}, "sum to 1"),
        ("skm", {"index": "partition_coefficient"}, "cannot judge SparseKMeans"),
        ("ewkm", {"index": "partition_entropy"}, "all 0 or 1"),
        ("sequential", {}, "takes n_clusters"),
    ],
)
def test_bad_requests_are_refused(name, arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        select_n_clusters(make(name), blobs()[0], **arguments)


@doubts_allowed
@pytest.mark.parametrize("name", ["skm", "sskm"])
def test_the_gap_curve_is_what_auto_uses(name, capsys):
    X = make_sskm_experiment(random_state=0).X
    found = select_sparsity(make(name, 4), X, verbose=True)
    assert "10/10" in capsys.readouterr().err
    assert found.best_s == make(name, 4).fit(X).s_
    assert found.candidates == pytest.approx(np.geomspace(1.2, 0.9 * np.sqrt(60), 10))
    first = select_sparsity(make(name, 4), X, rule="first-peak")
    peak = list(found.candidates).index(first.best_s)
    assert (np.diff(found.gaps[peak:]) <= 1e-7).all()
    assert found.gaps[peak] > found.gaps[peak - 1]
    assert (found.deviations > 0).all()
    highest = select_sparsity(make(name, 4, n_threads=1), X, rule="argmax")
    assert_array_equal(highest.gaps, found.gaps)
    assert highest.best_s == pytest.approx(found.candidates[found.gaps.argmax()])


def test_the_gap_equals_the_reference_from_shuffled_fits():
    X, model = make_sskm_experiment(random_state=0).X, sm.SparseKMeans(4, s=5.0, random_state=0)
    rng = np.random.default_rng(0)

    def score(rows):
        """The curve has only the start from all columns."""
        start = sm.FuzzyCMeans(4, m=1.001, random_state=0).fit(rows).cluster_centers_
        return np.log(-sm.SparseKMeans(4, s=5.0, init=start).fit(rows).objective_)

    null = [score(rng.permuted(X, axis=0)) for _ in range(40)]
    found = select_sparsity(model, X, [5.0], n_permutations=40, verbose=False)
    assert found.gaps[0] == pytest.approx(score(X) - np.mean(null), abs=np.std(null))
    assert found.deviations[0] == pytest.approx(np.std(null), rel=0.5)


@doubts_allowed
@pytest.mark.parametrize(("n", "d", "relevant"), [(50, 70, 25), (30, 500, 70)])
@pytest.mark.parametrize("name", ["skm", "sskm"])
def test_only_noise_is_said_to_have_no_sparse_clusters(name, n, d, relevant):
    def is_warned(X):
        return "no_sparse_clusters" in make(name, 2).fit(X).result_.warning_kinds

    shift = np.outer(np.arange(n) % 2, np.arange(d) < relevant)
    draws = [np.random.default_rng(seed).normal(size=(n, d)) for seed in range(100, 110)]
    assert sum(is_warned(noise + shift) for noise in draws) == 0
    assert sum(is_warned(noise) for noise in draws) >= 9


def test_schwaemmle_jensen():
    assert schwaemmle_jensen_m(1, 1) == pytest.approx(1 + 1418 + 22.05 + 12.33 + 0.243)
    assert schwaemmle_jensen_m(1000, 10) == pytest.approx(
        1.23468 + 0.25533 * 10**-0.393855, abs=1e-6
    )


def test_frame_and_core():
    frame = pd.DataFrame(blobs(gap=3)[0], index=[f"gene{i}" for i in range(300)])
    model = make("sapcm").fit(frame)
    table, U = model.result_.to_frame(), model.memberships_
    assert table.index.equals(frame.index)
    assert list(table)[:4] == ["label", "top_membership", "outlier", "membership_0"]
    assert_array_equal(table, np.column_stack([model.labels_, U.max(axis=1), model.outliers_, U]))

    model = make("fcm").fit(frame)
    for j, rows in enumerate(model.result_.core(0.7)):
        assert_array_equal(rows, np.flatnonzero(model.memberships_[:, j] >= 0.7))
    with pytest.raises(ValueError, match="threshold"):
        model.result_.core(70)
    with pytest.raises(ValueError, match="store_memberships=True"):
        make("fcm", store_memberships=False).fit(frame).result_.to_frame()
