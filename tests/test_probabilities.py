"""cluster_probabilities, and the confidence of the fitted rows."""

import re
from pathlib import Path

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal
from sklearn.datasets import load_digits

import softmeans as sm
from reference.calibration import calibration_error, in_main_class
from reference.probabilities import probabilities, temperatures, temperatures_in_graph
from shapes import overlapping
from support import OWN_MEMBERSHIPS, ROOT, blobs, doubts_allowed, every_estimator, make

X = blobs(600, 4, 3, gap=4)[0]


def doubtful(model: sm.FuzzyCMeans) -> int:
    [count] = re.findall(r"([\d,]+) rows are doubtful", model.result_.summary())
    return int(count.replace(",", ""))


@pytest.mark.parametrize("name", ["fcm", "refcmfs", "rsfkm"])
@pytest.mark.parametrize("shape", ["round", "flat", "near and far"])
def test_they_equal_the_reference(name: str, shape: str) -> None:
    rows = {
        "round": blobs(600, 4, 5, gap=4)[0],
        "flat": np.pad(blobs(600, 2, 5, gap=4)[0], ((0, 0), (0, 60))),
        "near and far": np.vstack([X[:200], *(X / 9 + 90 * np.eye(4)[k] for k in (0, 1))]),
    }[shape]
    model = make(name, 5).fit(rows)
    e = cdist(rows, model.cluster_centers_)
    each = temperatures(e, np.median(e.min(axis=1)) / rows.shape[1])
    new = 0.7 * rows
    expected = probabilities(cdist(new, model.cluster_centers_), each)
    assert_allclose(model.cluster_probabilities(new), expected, atol=1e-8)


def test_those_of_gath_geva_come_from_its_densities() -> None:
    model = make("gg").fit(X)
    parts = zip(model.cluster_centers_, model.covariances_, model.priors_, strict=True)
    e = -np.transpose([multivariate_normal(v, S).logpdf(X) + np.log(p) for v, S, p in parts])
    expected = probabilities(e, temperatures(e, 1, gaussian=2.5))
    assert_allclose(model.cluster_probabilities(X), expected, atol=1e-8)


@doubts_allowed
@pytest.mark.parametrize("seed", range(3))
def test_those_of_a_graph_come_from_its_margins_and_show_overlap(seed: int) -> None:
    rows, y = overlapping(1500, 2, 3, 3, seed=seed)
    model = make("spectral").fit(rows)
    e = model.transform(rows)
    expected = probabilities(e, temperatures_in_graph(e))
    assert_allclose(model.cluster_probabilities(rows), expected, atol=1e-8)
    right = in_main_class(model.labels_, y).mean()
    assert model.result_.confidence.mean() == pytest.approx(right, abs=0.05)


@pytest.mark.parametrize("name", ["fcm", "refcmfs", "gg", "balanced"])
@pytest.mark.parametrize("far", [8, 40])
def test_far_groups_do_not_make_a_touching_pair_look_doubtful(name: str, far: int) -> None:
    y = np.arange(2500) % 5
    centers = np.array([[0, 0], [3, 0], [-far, 0], [0, far], [0, -2 * far]])
    rows = centers[y] + np.random.default_rng(far).normal(size=(len(y), 2))
    posterior = 1 / (1 + np.exp(-3 * np.abs(rows[y < 2, 0] - 1.5)))
    claimed = make(name, 5).fit(rows).result_.confidence[y < 2]
    assert claimed.mean() == pytest.approx(posterior.mean(), abs=0.05)


@doubts_allowed
@every_estimator
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_they_sum_to_one_and_peak_at_the_label(name: str, dtype: str) -> None:
    rows = X.astype(dtype)
    model = make(name, store_memberships=False).fit(rows)
    new = np.vstack([rows, 30 * rows, model.cluster_centers_.mean(axis=0, keepdims=True)])
    found = model.cluster_probabilities(new)
    assert found.dtype == model.result_.confidence.dtype == model.transform(new).dtype
    assert (found >= 0).all()
    assert_allclose(found.sum(axis=1), 1, rtol=1e-6)
    assert_array_equal(found.argmax(axis=1), model.predict(new))
    own = found[np.arange(len(rows)), model.labels_]
    assert_array_equal(model.result_.confidence, own)
    if name not in OWN_MEMBERSHIPS:
        assert own.min() >= 1 / found.shape[1]


@doubts_allowed
@every_estimator
def test_every_method_is_about_as_sure_as_it_is_right(name: str) -> None:
    rows, y = overlapping(1500, 4, 3, 4.5, seed=1)
    model = make(name).fit(rows)
    assert calibration_error(model.result_.confidence, in_main_class(model.labels_, y)) < 0.08


@pytest.mark.parametrize("name", ["fcm", "refcmfs"])
@pytest.mark.parametrize("d", [2, 20, 384])
def test_they_are_calibrated_in_any_number_of_dimensions(name: str, d: int) -> None:
    rows, y = overlapping(4000, d, 4, 4, seed=0)
    model = make(name, 4).fit(rows)
    assert calibration_error(model.result_.confidence, in_main_class(model.labels_, y)) < 0.05


def test_they_are_calibrated_on_the_digits() -> None:
    rows, y = load_digits(return_X_y=True)
    model = make("fcm", 10).fit(rows)
    assert calibration_error(model.result_.confidence, in_main_class(model.labels_, y)) < 0.06


def test_units_threads_and_repeats_change_nothing() -> None:
    options = {"init": X[:3], "m": 1.5, "tol": 1e-10}
    expected = make("fcm", **options).fit(X).result_.confidence
    assert_array_equal(make("fcm", **options, n_threads=1).fit(X).result_.confidence, expected)
    for factor in (1e-6, 1e6):
        model = make("fcm", **options | {"init": factor * X[:3]}).fit(factor * X)
        assert_allclose(model.result_.confidence, expected, atol=1e-6)
    counts = np.arange(len(X)) % 3
    weighted = make("fcm", **options).fit(X, sample_weight=counts)
    repeated = make("fcm", **options).fit(np.repeat(X, counts, axis=0))
    assert_allclose(
        weighted.result_.confidence, repeated.cluster_probabilities(X).max(1), atol=1e-6
    )


@doubts_allowed
def test_where_nothing_tells_the_clusters_apart_the_odds_are_even() -> None:
    assert (make("fcm", 1).fit(X).cluster_probabilities(X) == 1).all()
    merged = make("fcm", m=3).fit(blobs(300, 60, 1)[0])
    assert "merged_centers" in merged.result_.warning_kinds
    assert merged.result_.confidence.max() < 0.4
    model = make("fcm", missing="ignore").fit(np.vstack([X, np.full(4, np.nan)]))
    assert model.result_.confidence[-1] == 1 / 3
    assert (model.cluster_probabilities(np.full((1, 4), np.nan)) == 1 / 3).all()
    assert doubtful(model) == (model.result_.confidence[:-1] < 0.8).sum()


def test_rows_that_lie_on_their_centres_are_sure() -> None:
    model = make("fcm").fit(np.repeat(np.eye(3), 20, axis=0))
    assert (model.result_.confidence == 1).all()


def test_every_kind_of_input(tmp_path: Path) -> None:
    model = make("fcm").fit(X)
    expected = model.cluster_probabilities(X)
    for given in (X.tolist(), pd.DataFrame(X), scipy.sparse.csr_array(X)):
        assert_allclose(model.cluster_probabilities(given), expected, atol=1e-9)
    mapped = np.memmap(tmp_path / "rows", ">f8", "w+", shape=(530_000, 4))
    mapped[:] = np.resize(X, mapped.shape)
    assert_array_equal(model.cluster_probabilities(mapped)[:600], expected)
    model.fit(mapped)
    assert_array_equal(model.result_.confidence, model.cluster_probabilities(mapped).max(axis=1))


def test_dask_gives_them_lazily() -> None:
    lazy = da.from_array(X, ((250, 0, 350), 4))
    model, local = make("fcm").fit(lazy), make("fcm").fit(X)
    assert_allclose(model.cluster_probabilities(lazy).compute(), local.cluster_probabilities(X))
    assert_allclose(model.result_.confidence.compute(), local.result_.confidence)
    assert doubtful(model) == doubtful(local) > 0


def test_they_follow_renumbering_and_saving(tmp_path: Path) -> None:
    rows = np.vstack([X[:200], *(X / 9 + 90 * np.eye(4)[k] for k in (0, 1))])
    model = make("fcm", 5).fit(rows)
    order = [3, 1, 4, 0, 2]
    model.reorder(order).save(tmp_path / "model")
    found = sm.load(tmp_path / "model").cluster_probabilities(rows)
    assert_allclose(found, model.cluster_probabilities(rows)[:, order], atol=1e-12)


@pytest.mark.parametrize("name", ["fcm", "refcmfs"])
@pytest.mark.parametrize("fitted", [0, 3000, 5990])
def test_a_stream_is_as_sure_as_a_fit(name: str, fitted: int) -> None:
    rows = np.pad(overlapping(6000, 3, 4, 4, seed=0)[0], ((0, 0), (0, 20)))
    whole = make(name, 4).fit(rows)
    model = make(name, 4).fit(rows[:fitted]) if fitted else make(name, 4)
    for batch in np.array_split(rows[fitted:], 10):
        model.partial_fit(batch)
    assert_array_equal(model.result_.confidence, model.cluster_probabilities(batch).max(axis=1))
    gaps = model.cluster_probabilities(rows).max(axis=1) - whole.result_.confidence
    assert np.abs(gaps).mean() < 0.02
    assert doubtful(model) == pytest.approx(doubtful(whole), rel=0.2)


def test_a_model_without_them_says_to_fit_again() -> None:
    old = sm.load(ROOT / "tests" / "fixtures" / "format4" / "fcm-gaps.softmeans")
    frame = pd.DataFrame(X, columns=list("abcd"))
    for model in (old, sm.FuzzyCMeans.from_centers(frame[:3])):
        assert model.result_.confidence is None
        assert "doubtful" not in model.result_.summary()
        with pytest.raises(ValueError, match=r"no cluster probabilities.*fit it again"):
            model.cluster_probabilities(frame)
        model.set_params(init=model.cluster_centers_).fit(frame)
        assert_array_equal(model.cluster_probabilities(frame).argmax(axis=1), model.labels_)
