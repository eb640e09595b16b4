import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

import softmeans as sm
from processes import run_python
from reference import subspace as reference
from softmeans.datasets import make_pfscm_experiment, make_sskm_experiment
from support import (
    assert_close,
    assert_fit_equals,
    assert_never_rises,
    blobs,
    doubts_allowed,
    make,
    textbook,
)

SUBSPACE = ["keller-klawonn", "pfscm", "pfscm-l0", "wlfc", "skm", "sskm", "ewkm"]
shapes = pytest.mark.parametrize("shape", [(203, 5, 3), (317, 19, 5), (150, 53, 4)])


def uneven(shape):
    X, _, centers = blobs(*shape, gap=4)
    scales = np.linspace(0.4, 2, shape[1])
    return X * scales, centers * scales


def check(model, X, expected):
    assert_fit_equals(model, *expected[:3])
    assert_close(model.feature_weights_, expected[3])
    assert_never_rises(model.objective_history_)


@doubts_allowed
@shapes
@pytest.mark.parametrize(("m", "v", "ridge"), [(2.0, 2.0, 0.0), (1.3, 3.5, 0.2)])
def test_keller_klawonn_equals_the_reference(shape, m, v, ridge):
    X, init = uneven(shape)
    model = sm.KellerKlawonn(m=m, v=v, ridge=ridge, **textbook(init, 5)).fit(X)
    expected = reference.keller_klawonn(X, init, m, 5, v, ridge)
    check(model, X, expected)
    factors = reference.ridged(expected[3] ** v, ridge)
    assert_close(model.transform(X) ** 2, reference.distances(X, expected[0], factors))


@doubts_allowed
@shapes
@pytest.mark.parametrize("ridge", [0.0, 0.1])
@pytest.mark.parametrize("gamma", [1e-3, 0.5, 1e4, np.inf])
def test_pfscm_descends_to_the_reference_closed_form(shape, gamma, ridge):
    X, init = uneven(shape)
    model = sm.PFSCM(m=1.4, gamma=gamma, ridge=ridge, **textbook(init, 4)).fit(X)
    check(model, X, reference.keller_klawonn(X, init, 1.4, 4, 2, ridge, min(gamma, 1e9)))
    if gamma != 0.5:
        assert np.allclose(model.feature_weights_.sum(axis=1), 1) == (gamma > 1)


@doubts_allowed
@shapes
@pytest.mark.parametrize(("gamma", "k"), [(0.0, 6), (0.05, 6), (2.0, 3)])
def test_wlfc_equals_the_reference(shape, gamma, k):
    X, init = uneven(shape)
    model = sm.WLFC(gamma=gamma, n_neighbors=k, **textbook(init, 5)).fit(X)
    check(model, X, reference.wlfc(X, init, gamma, k, 0.1, 5))


@shapes
@pytest.mark.parametrize(
    ("method", "oracle", "name", "value"),
    [
        (sm.SparseKMeans, reference.sparse_kmeans, "s", 1.6),
        (sm.SparseKMeans, reference.sparse_kmeans, "s", 2.2),
        (sm.SparseSubspaceKMeans, reference.sskm_by_shares, "s", 1.9),
        (sm.SparseSubspaceKMeans, reference.sskm_by_shares, "s", 2.2),
        (sm.EntropyWeightedKMeans, reference.ewkm, "gamma", 90.0),
    ],
)
def test_hard_methods_equal_the_reference(shape, method, oracle, name, value):
    X, init = uneven(shape)
    model = method(**{name: value}, **textbook(init, 5)).fit(X)
    check(model, X, oracle(X, init, value, 5))


@shapes
def test_sskm_has_its_published_update_under_that_plan_and_on_standardised_columns(shape):
    X, init = uneven(shape)
    model = sm.SparseSubspaceKMeans(s=1.9, plan="published", **textbook(init, 5)).fit(X)
    check(model, X, reference.sskm(X, init, 1.9, 5))
    X, init = X / X.std(axis=0), init / X.std(axis=0)
    check(model.set_params(plan="auto", init=init).fit(X), X, reference.sskm(X, init, 1.9, 5))


@pytest.mark.parametrize("d", [5, 7, 9, 11, 13])
@doubts_allowed
def test_pfscm_finds_the_papers_subspaces(d):
    errors, ideal, exact = [], [], []
    for seed in range(100):
        data = make_pfscm_experiment(d, random_state=seed)
        model = sm.PFSCM(4, random_state=seed).fit(data.X)
        gaps = cdist(data.centers, model.cluster_centers_)
        true, found = linear_sum_assignment(gaps)
        errors.append(gaps[true, found].sum())
        ideal.append(
            np.linalg.norm(data.X.reshape(4, 100, d).mean(axis=1) - data.centers, axis=1).sum()
        )
        exact.append((model.relevant_features_[found] == data.relevant_features).all(axis=1))
    assert np.mean(exact) >= 0.9
    assert np.mean(errors) <= 1.15 * np.mean(ideal)


def test_the_l0_penalty_zeroes_the_irrelevant_features_and_cut_thresholds():
    rng = np.random.default_rng(0)
    tight = np.array([[1, 1, 0, 0, 0, 0], [0, 0, 0, 1, 1, 1]], bool)
    X = np.vstack([rng.normal(6 * j, np.where(tight[j], 0.1, 1), (200, 6)) for j in range(2)])
    init = [np.zeros(6), np.full(6, 6)]
    sparse = sm.PFSCM(2, init=init, l0_penalty=0.5, tol=0, max_iter=8).fit(X)
    assert_array_equal(sparse.feature_weights_ > 0, tight)
    assert_close(sparse.feature_weights_.sum(axis=1), [1, 1])
    assert_never_rises(sparse.objective_history_)
    dense = sm.PFSCM(2, init=init, cut=0.35).fit(X)
    assert dense.feature_weights_.min() > 0
    assert_array_equal(dense.relevant_features_, tight & [[True], [False]])


@pytest.mark.parametrize("seed", range(5))
def test_sskm_finds_each_clusters_own_features(seed):
    data = make_sskm_experiment(random_state=seed)
    X = (data.X - data.X.mean(axis=0)) / data.X.std(axis=0)
    model = sm.SparseSubspaceKMeans(4, random_state=seed).fit(X)
    assert adjusted_rand_score(data.y, model.labels_) >= 0.95
    for true, own in enumerate(data.relevant_features):
        weights = model.feature_weights_[np.bincount(model.labels_[data.y == true]).argmax()]
        assert own[np.argsort(-weights)[:12]].all()


@doubts_allowed
@pytest.mark.parametrize("method", [sm.SparseKMeans, sm.SparseSubspaceKMeans])
@pytest.mark.parametrize("s", [1.1, 2.0, 2.4, 3.0])
def test_tied_scores_keep_the_constraints(method, s):
    X = np.tile(blobs(d=2)[0], 5)
    W = method(3, s=s, random_state=0).fit(X).feature_weights_
    assert W.sum(axis=1).max() <= s + 1e-12
    assert np.linalg.norm(W, axis=1).max() <= 1 + 1e-12
    assert W.sum(axis=1).min() >= min(s, np.sqrt(5)) - 1e-12
    assert_close(W, np.tile(W[:, :2], 5))


@doubts_allowed
@pytest.mark.parametrize("name", [*SUBSPACE, "gk", "gk-diag", "admm", "admm-paper"])
def test_a_constant_column_changes_nothing(name):
    X = blobs(gap=4)[0]
    plain, padded = make(name).fit(X), make(name).fit(np.insert(X, [0, 2], [0.1, -7e8], axis=1))
    assert_array_equal(padded.labels_, plain.labels_)
    assert_close(padded.memberships_, plain.memberships_, 1e-6)
    assert padded.result_.warnings == plain.result_.warnings
    if name in SUBSPACE:
        assert not padded.relevant_features_[:, [0, 3]].any()
        assert not padded.feature_weights_[:, [0, 3]].any()


@pytest.mark.parametrize("name", SUBSPACE)
def test_duplicate_columns_get_equal_weights(name):
    X, y, _ = blobs()
    model = make(name).fit(X[:, [0, 1, 2, 3, 1]])
    assert adjusted_rand_score(y, model.labels_) == 1
    assert_close(model.feature_weights_[:, 1] + 1, model.feature_weights_[:, 4] + 1)


@pytest.mark.parametrize("name", ["skm", "sskm", "ewkm"])
def test_an_emptied_cluster_warns_and_keeps_valid_weights(name):
    X, y, centers = blobs()
    with pytest.warns(sm.ClusteringWarning, match=r"clusters \[3\] are empty"):
        model = make(name, 4, init=[*centers, centers[0] + 1e3]).fit(X)
    assert_array_equal(model.labels_, y)
    assert (model.feature_weights_.sum(axis=1) >= 1 - 1e-12).all()


@pytest.mark.parametrize("name", SUBSPACE)
def test_far_more_features_than_rows(name):
    y = np.arange(60) % 3
    X = np.random.default_rng(0).normal(size=(60, 20_000))
    X[:, :3000] = 0.3 * X[:, :3000] + 12 * np.eye(3)[y].repeat(1000, axis=1)
    model = make(name, **({"s": 30.0} if "skm" in name else {})).fit(X)
    assert adjusted_rand_score(y, model.labels_) == 1
    assert model.feature_weights_[:, :3000].mean() > 1.5 * model.feature_weights_[:, 3000:].mean()


def test_the_summary_names_the_leading_features():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(200, 3)) * [1, 0.15, 1], columns=["age", "dose", "mass"])
    summary = sm.PFSCM(1).fit(frame).result_.summary()
    assert "dose (0." in summary
    assert "age" not in summary
    assert "x1 (0." in sm.PFSCM(1).fit(frame.to_numpy()).result_.summary()


def correlated_genes(seed):
    """Three classes that each shift 300 of 1,500 genes."""
    rng, y = np.random.default_rng(seed), np.arange(60) % 3
    shifts = rng.normal(size=(3, 1500)) * (rng.random((3, 1500)) < 0.2)
    return rng.normal(size=(60, 1500)) + 1.5 * shifts[y], y


@pytest.mark.parametrize("name", ["skm", "sskm"])
def test_few_features_are_kept_where_few_suffice(name):
    for seed in range(2):
        X, y = correlated_genes(seed)
        model = make(name).fit(X)
        assert model.relevant_features_.mean() < 0.4
        assert adjusted_rand_score(y, model.labels_) > 0.94


@pytest.mark.parametrize("name", ["skm", "sskm"])
@doubts_allowed
def test_a_flat_gap_curve_keeps_the_features_that_all_matter_or_warns(name):
    for seed in range(3):
        y = np.arange(600) % 2
        X = np.random.default_rng(seed).normal(size=(600, 80)) + 0.35 * y[:, None]
        result = make(name, 2).fit(X).result_
        assert adjusted_rand_score(y, result.labels) > 0.65 or result.warnings


@pytest.mark.parametrize("name", ["skm", "sskm"])
def test_noise_gives_no_evidence_for_a_bound_but_one_feature_does(name):
    X, y = np.random.default_rng(0).normal(size=(400, 30)), np.arange(400) % 2
    with pytest.warns(sm.ClusteringWarning, match="no evidence for any bound"):
        make(name, 2).fit(X)
    X[:, 7] += 9 * y
    assert adjusted_rand_score(y, make(name, 2).fit_predict(X)) == 1


@pytest.mark.parametrize("name", ["skm", "sskm"])
@pytest.mark.parametrize("count", [1, 25, 10**6])
def test_max_features_keeps_the_best_scores(name, count):
    X = correlated_genes(0)[0]
    model = make(name, max_features=count, plan="published").fit(X)
    within = np.array(
        [
            X[model.labels_ == j].var(axis=0) * size
            for j, size in enumerate(np.bincount(model.labels_))
        ]
    )
    scores = 60 * X.var(axis=0) - (within if name == "sskm" else within.sum(axis=0)) * np.ones(
        (3, 1)
    )
    scores[scores < np.sort(scores)[:, [-min(count, 1500)]]] = 0
    assert_close(model.feature_weights_, scores / np.linalg.norm(scores, axis=1, keepdims=True))
    assert model.relevant_features_.sum(axis=1).max() == min(count, 1500)
    assert model.s_ == pytest.approx(model.feature_weights_.sum(axis=1).max())
    with pytest.raises(ValueError, match="s must be automatic if max_features"):
        model.set_params(s=2).fit(X)


def with_a_mostly_zero_column():
    rng, y = np.random.default_rng(0), np.arange(900) % 3
    frame = pd.DataFrame(rng.normal(5 * np.eye(3)[y]), columns=list("abc"))
    return frame.assign(rare=rng.poisson(3, 900) * (rng.random(900) < 0.05)), y


@pytest.mark.parametrize(
    ("model", "remedy"),
    [
        (sm.KellerKlawonn(3), {"ridge": 1.0}),
        (sm.GustafsonKessel(3), {"shrinkage": 0.2}),
        (sm.GustafsonKessel(3, covariance_type="diag"), {"shrinkage": 0.2}),
    ],
    ids=["weights", "full", "diag"],
)
@doubts_allowed
def test_a_column_that_captures_a_cluster_is_named(model, remedy):
    frame, y = with_a_mostly_zero_column()
    result = model.set_params(random_state=0).fit(frame).result_
    assert "column 3 ('rare')" in result.warnings[result.warning_kinds.index("capturing_column")]
    result = model.set_params(**remedy).fit(frame).result_
    assert not result.warnings
    assert adjusted_rand_score(y, result.labels) > 0.95


def test_a_zero_that_is_one_clusters_own_is_not_called_a_capture():
    y = np.repeat([0, 1], [400, 200])
    X = np.random.default_rng(0).normal(8 * y[:, None], size=(600, 3))
    X[y == 0, 1] = 0
    assert adjusted_rand_score(y, sm.KellerKlawonn(2, random_state=0).fit_predict(X)) == 1


def test_wlfc_takes_ordered_rows_on_a_small_stack():
    """A tree that had become a chain would overflow it."""
    code = """
        import numpy as np, softmeans
        X = np.arange(60_000.0)[:, None]
        print(len(softmeans.WLFC(3, max_iter=1, tol=0, random_state=0).fit(X).labels_))
    """
    assert run_python(code, RUST_MIN_STACK="200000") == "60000"
