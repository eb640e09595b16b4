"""BalancedCMeans."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import adjusted_rand_score

import softmeans as sm
from reference import balanced as reference
from shapes import with_gaps
from softmeans.selection import stability
from support import assert_close, assert_never_rises, blobs, doubts_allowed, make, textbook

RNG = np.random.default_rng(0)
#: Four groups of 120, 50, 20 and 13 rows.
GROUPS = np.repeat(np.arange(4), [120, 50, 20, 13])
X = RNG.normal(9 * np.eye(4)[GROUPS])
LIMITS = {
    "equal": {},
    "both": {"size_min": 30, "size_max": 70},
    "most": {"size_max": 60},
    "least": {"size_min": 40},
    "each": {"size_min": [10, 0, 80, 30], "size_max": [25, 60, 90, 203]},
}


def bounds_of(limits, n, c):
    if not limits:
        return n // c, -(-n // c)
    return np.array(limits.get("size_min", 0)), np.array(limits.get("size_max", n))


def assert_keeps(model, limits, weights=None):
    c = model.n_clusters
    sizes = np.bincount(model.labels_, weights, c)
    least, most = bounds_of(limits, sizes.sum(), c)
    assert ((least <= sizes) & (sizes <= most)).all(), sizes
    assert_close(model.sizes_, sizes)
    if weights is None:
        assert (model.prices_[sizes < most] <= 0).all()
        assert (model.prices_[sizes > least] >= 0).all()
    own = model.memberships_[np.arange(len(model.labels_)), model.labels_]
    assert_allclose(own, model.memberships_.max(axis=1), atol=1e-3)


@pytest.mark.parametrize("limits", LIMITS.values(), ids=LIMITS)
@pytest.mark.parametrize("kind", ["plain", "gaps", "sparse"])
def test_it_equals_the_reference(limits, kind):
    rows = with_gaps(X, 0.1) if kind == "gaps" else X
    init = X[[0, 1, 130, 200]]
    model = sm.BalancedCMeans(m=1.5, missing="ignore", **limits, **textbook(init, 3))
    model.fit(scipy.sparse.csr_array(rows) if kind == "sparse" else rows)
    centers, shares, history = reference.balanced(rows, init, *bounds_of(limits, len(X), 4), 3)
    assert_close(model.cluster_centers_, centers)
    assert_close(model.objective_history_, history)
    assert_array_equal(model.labels_, shares.argmax(axis=1))
    costs = reference.squared_distances(rows, centers)
    assert_close(
        model.memberships_, reference.memberships(costs, model.cluster_centers_, model.prices_, 1.5)
    )
    assert_array_equal(model.predict(rows), (costs + model.prices_).argmin(axis=1))
    assert_array_equal(model.predict(rows), model.labels_)
    assert_keeps(model, limits)


@doubts_allowed
@pytest.mark.parametrize("seed", range(12))
def test_with_any_weights_the_centres_equal_the_reference(seed):
    rng = np.random.default_rng(seed)
    c = rng.integers(2, 9)
    rows, weights = rng.normal(size=(90, 2)) ** 3, rng.lognormal(size=90)
    even = weights.sum() / c
    least, most = even * rng.uniform(0.3, 1, c), even * rng.uniform(1, 1.3, c)
    model = sm.BalancedCMeans(size_min=least, size_max=most, **textbook(rows[:c], 3))
    model.fit(rows, sample_weight=weights)
    centers, _, history = reference.balanced(rows, rows[:c], least, most, 3, weights)
    assert_close(model.cluster_centers_, centers, 1e-7)
    assert_close(model.objective_history_, history, 1e-7)
    miss = np.maximum(least - model.sizes_, model.sizes_ - most).max()
    assert miss < weights.max()
    assert (miss > 0) == ("outside_limits" in model.result_.warning_kinds)


@doubts_allowed
@pytest.mark.parametrize("limits", LIMITS.values(), ids=LIMITS)
@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("kind", ["distinct", "grid", "mostly one", "all one"])
def test_the_limits_hold_exactly(limits, dtype, kind):
    rows = {
        "distinct": X,
        "grid": np.round(X / 6),
        "mostly one": X * (GROUPS > 0)[:, None],
        "all one": 0 * X + 5,
    }[kind]
    model = make("balanced", 4, **limits).fit(rows.astype(dtype))
    assert_keeps(model, limits)


@pytest.mark.parametrize("d", [5, 50])
def test_rows_that_are_too_many_to_keep_their_costs_get_the_cheapest_plan(d):
    rows, _, centers = blobs(110_011, d, 40, gap=2)
    model = make("balanced", 40, init=centers, max_iter=1, tol=0, m=1.1).fit(rows)
    assert_keeps(model, {})
    # Prices under which every row is in its cheapest cluster prove that no plan is cheaper.
    costs = model.transform(rows) ** 2 + model.prices_
    assert_close(costs[np.arange(len(rows)), model.labels_], costs.min(axis=1))


def test_equal_rows_that_fill_several_clusters_are_no_fault():
    rows = np.vstack([X, np.full((406, 4), 40)])
    assert_keeps(make("balanced").fit(rows), {})


def test_the_objective_never_rises():
    model = make("balanced", 7, init="random").fit(RNG.uniform(size=(500, 2)))
    assert_never_rises(model.objective_history_)


@pytest.mark.parametrize("seed", range(3))
def test_far_groups_get_as_many_centres_as_they_need(seed):
    rng = np.random.default_rng(seed)
    groups = np.repeat(np.arange(7), [600, 400, 40, 40, 40, 40, 40])
    centers = np.array([[0, 0], [0, 30], [300, 0], [300, 40], [340, 0], [340, 40], [320, 80]])
    rows = rng.normal(centers[groups])
    labels = make("balanced", 6, random_state=seed).fit_predict(rows)
    assert [len(set(labels[own])) for own in (groups == 0, groups == 1, groups > 1)] == [3, 2, 1]


def test_each_limit_finds_the_group_of_its_size():
    sizes = [20, 120, 13, 50]
    model = make("balanced", 4, size_min=sizes, size_max=sizes).fit(X)
    assert adjusted_rand_score(GROUPS, model.labels_) == 1
    assert_array_equal(model.prices_, 0)


@pytest.mark.parametrize("limits", [{"size_max": 150}, {"size_min": 5, "size_max": np.inf}])
def test_limits_that_bind_nowhere_give_the_ordinary_clustering(limits):
    model = make("balanced", 4, **limits).fit(X)
    assert adjusted_rand_score(make("fcm", 4).fit_predict(X), model.labels_) == 1
    assert_array_equal(model.prices_, 0)
    plain = sm.FuzzyCMeans.from_centers(model.cluster_centers_, m=model.m_)
    assert_close(model.memberships_, plain.predict_memberships(X))
    assert "size_m" not in model.result_.summary()


def test_a_price_that_is_no_longer_needed_falls_back_to_zero():
    rows, _, centers = blobs(300, 2, 3, gap=12)
    model = make("balanced", init=[centers[0], centers[0] + 1, centers[2]]).fit(rows)
    assert_array_equal(model.prices_, 0)


def test_the_summary_says_which_limits_bind():
    model = make("balanced", 4, size_min=25, size_max=130).fit(X)
    lines = model.result_.summary().splitlines()[-4:]
    assert any("size_min" in line for line in lines)
    for line, price, size in zip(lines, model.prices_, model.sizes_, strict=True):
        assert ("size_min" in line) == (price < 0) == (size == 25)
        assert ("size_max" in line) == (price > 0)


@pytest.mark.parametrize("seed", range(5))
def test_populations_stay_within_limits_that_leave_room_for_one(seed):
    rng = np.random.default_rng(seed)
    towns, people = rng.normal(size=(400, 2)), rng.lognormal(8, 0.8, 400).round()
    even = people.sum() / 6
    limits = {"size_min": even - people.max(), "size_max": even + people.max()}
    model = make("balanced", 6, **limits).fit(towns, sample_weight=people)
    assert_keeps(model, limits, people)
    assert "weight" in model.result_.summary()
    equal = make("balanced", 6).fit(towns, sample_weight=people)
    assert np.abs(equal.sizes_ - even).max() < people.max()
    assert stability(
        model, towns, sample_weight=people, n_resamples=2, verbose=False
    ).clusters.all()


def test_rows_without_weight_or_values_take_no_place():
    rows = np.vstack([X, np.full((30, 4), np.nan), X[:50]])
    weights = np.arange(len(rows)) < 233
    model = make("balanced", 4, size_max=51, missing="ignore").fit(rows, sample_weight=weights)
    assert sorted(np.bincount(model.labels_[:203])) == sorted(model.sizes_) == [50, 51, 51, 51]
    assert (model.labels_[203:233] == -1).all()
    assert_array_equal(model.labels_[233:], model.predict(X[:50]))


@pytest.mark.parametrize(
    ("limits", "weight", "message"),
    [
        ({"size_max": 100}, 1, "8 clusters of at most 100 hold 800 rows, and X has 1,001"),
        ({"size_max": 125.9}, 1, "8 clusters of at most 125 hold 1,000 rows"),
        ({"size_min": 126}, 1, "8 clusters of at least 126 need 1,008 rows, and X has 1,001"),
        ({"size_max": range(8)}, 1, "the 8 clusters of size_max hold 28 rows"),
        ({"size_max": 200}, 2.5, "hold a weight of 1,600, and X has 2,502.5"),
        ({"size_min": 9, "size_max": 8}, 1, "size_min must be at most size_max=8, got 9"),
        ({"size_min": 125.2, "size_max": 125.8}, 1, "no whole size lies between"),
        ({"size_min": [1]}, 1, "size_min must be one number, or one for each of the 8"),
        ({"size_min": -1}, 1, "size_min must be 0 or more, got -1"),
        ({"size_max": np.nan}, 1, "size_max must be 0 or more, got NaN"),
        ({"size_max": "auto"}, 1, "size_max must be a number"),
        ({"size_max": True}, 1, "size_max must be a number"),
    ],
)
def test_limits_that_cannot_be_met_are_refused(limits, weight, message):
    with pytest.raises((ValueError, TypeError), match=message):
        sm.BalancedCMeans(8, **limits).fit(blobs(1001)[0], sample_weight=np.full(1001, weight))


@pytest.mark.parametrize("container", [list, tuple, np.array, pd.Series])
def test_limits_and_prices_are_saved_and_follow_their_clusters(container, tmp_path):
    model = make("balanced", 4, size_max=container([25, 60, 90, 203])).fit(X)
    order = [2, 0, 3, 1]
    model.reorder(order).save(tmp_path / "model")
    loaded = sm.load(tmp_path / "model")
    assert list(loaded.size_max) == [90, 25, 203, 60]
    assert_array_equal(loaded.prices_, model.prices_[order])
    assert_array_equal(np.bincount(loaded.predict(X)), model.sizes_[order])


@doubts_allowed
@pytest.mark.parametrize("weighted", [False, True])
def test_mostly_equal_rows_are_shared_out_at_the_least_cost(weighted):
    rng = np.random.default_rng(0)
    rows = np.where(rng.random((300, 1)) < 0.7, 0, rng.normal(size=(300, 3)))
    weights = rng.integers(1, 4, 300) if weighted else np.ones(300)
    model = make("balanced", 6, init=rng.normal(size=(6, 3)), max_iter=2, tol=0)
    model.fit(rows, sample_weight=weights)
    costs = reference.squared_distances(rows, model.cluster_centers_)
    even = weights.sum() / 6
    best = reference.cheapest_shares(costs, np.floor(even), np.ceil(even), weights)
    assert model.objective_ == pytest.approx((best * costs).sum())
    assert_array_equal(model.sizes_, np.bincount(model.labels_, weights))
    assert np.abs(model.sizes_ - even).max() <= (weights.max() + 1 if weighted else 0)
    assert (model.result_.exemplars >= 0).all()


def test_a_stray_row_is_named_and_leaves_the_other_memberships_clear():
    rows = blobs(600, 3, 6)[0]
    with pytest.warns(sm.ClusteringWarning, match=r"rows \[600\] have dragged"):
        model = make("balanced", 6).fit(np.r_[rows, [[1e6, 0, 0]]])
    assert np.median(model.memberships_.max(axis=1)) > 0.5
    assert np.median(model.result_.confidence) > 0.8


@pytest.mark.parametrize("shares", [[0.3], [0.3, 0.25], [0.95]])
def test_a_row_that_would_fill_several_clusters_has_one_to_itself(shares):
    rng, k = np.random.default_rng(1), len(shares)
    people = rng.uniform(1, 5, 200)
    people[:k] = np.multiply(shares, people[k:].sum() / (1 - sum(shares)))
    model = make("balanced", 10).fit(rng.random((200, 2)), sample_weight=people)
    others = np.delete(model.sizes_, model.labels_[:k])
    assert np.abs(others - people[k:].sum() / (10 - k)).max() <= 5


def test_clusters_that_a_heavy_row_leaves_empty_under_given_limits_are_named():
    people = np.r_[100.0, np.ones(100)]
    with pytest.warns(sm.ClusteringWarning):
        model = make("balanced", 10, size_max=20).fit(blobs(101)[0], sample_weight=people)
    assert model.result_.warning_kinds == ("outside_limits", "empty_clusters")


@doubts_allowed
@pytest.mark.parametrize("seed", range(40))
def test_a_capacity_that_a_greedy_packing_keeps_is_kept(seed):
    rng = np.random.default_rng(seed)
    n, c = rng.choice([15, 40, 200, 1500]), rng.integers(2, 9)
    demand = rng.integers(5, 31, n)
    loads = np.zeros(c)
    for each in np.sort(demand)[::-1]:
        loads[loads.argmin()] += each
    model = make("balanced", c, size_max=loads.max()).fit(rng.random((n, 2)), sample_weight=demand)
    assert np.bincount(model.labels_, demand).max() <= loads.max()


@doubts_allowed
@pytest.mark.parametrize("seed", range(440, 480))
def test_limits_with_room_for_the_heaviest_row_are_kept(seed):
    rng = np.random.default_rng(seed)
    n, c = rng.integers(40, 300), rng.integers(2, 14)
    rows, weights = rng.normal(size=(n, 2)) ** 3, rng.integers(1, 9, n)
    even, room = weights.sum() / c, weights.max() + 0.01
    model = make("balanced", c, size_min=max(even - room, 0), size_max=even + room)
    assert np.abs(model.fit(rows, sample_weight=weights).sizes_ - even).max() <= room


def test_the_start_is_made_once_whether_or_not_m_is_given():
    def sweeps(m):
        stages = make("balanced", m=m).fit(blobs()[0]).result_.stages
        return next(stage.sweeps for stage in stages if stage.name == "seeding")

    assert sweeps("auto") == sweeps(2)
