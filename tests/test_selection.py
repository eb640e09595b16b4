import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import softmeans as sm
from softmeans.datasets import make_sskm_experiment
from softmeans.selection import schwaemmle_jensen_m, select_n_clusters, select_sparsity
from support import blobs, doubts_allowed, make


@pytest.mark.parametrize("name", ["fcm", "refcmfs", "pfscm", "pcm", "ewkm"])
def test_the_default_index_finds_the_number_of_blobs(name, capsys):
    X, estimator = blobs(600, 3, 6)[0], make(name)
    found = select_n_clusters(estimator, X)
    assert found.best_n_clusters == found.best_estimator.n_clusters == 6
    assert_array_equal(found.best_estimator.labels_, make(name, 6).fit_predict(X))
    assert not hasattr(estimator, "labels_")
    assert list(pd.DataFrame(found.table)["n_clusters"]) == list(range(2, 11))
    assert "9/9" in capsys.readouterr().err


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
def test_without_valleys_the_silhouette_chooses_and_warns():
    with pytest.warns(sm.ClusteringWarning, match="no separate groups"):
        found = select_n_clusters(make("fcm"), blobs(600, 1, 1)[0], [2, 3, 40])
    assert found.index == "fuzzy_silhouette"
    assert (
        found.best_n_clusters == found.table["n_clusters"][found.table["fuzzy_silhouette"].argmax()]
    )


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("fcm", {"candidates": [1, 2]}, "at least 2"),
        ("fcm", {"index": "best"}, "index must be one of"),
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
    found = select_sparsity(make(name, 4), X)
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
    null = [np.log(-model.fit(rng.permuted(X, axis=0)).objective_) for _ in range(40)]
    found = select_sparsity(model, X, [5.0], n_permutations=40, verbose=False)
    assert found.gaps[0] == pytest.approx(
        np.log(-model.fit(X).objective_) - np.mean(null), abs=np.std(null)
    )
    assert found.deviations[0] == pytest.approx(np.std(null), rel=0.5)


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
