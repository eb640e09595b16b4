import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

from reference import possibilistic as reference
from reference.fuzzy import squared_distances
from shapes import unequal_blobs
from softmeans import APCM, SAPCM, ClusteringWarning, PossibilisticCMeans, SequentialPCM
from softmeans.datasets import make_sapcm_experiment
from support import assert_close, assert_never_rises, blobs, doubts_allowed, textbook

X = make_sapcm_experiment(2, random_state=0).X
INIT = np.array([[3.0, 6.0], [2.0, 1.0], [4.0, 3.0], [3.5, 0.5], [4.5, 4.2]])


@pytest.mark.parametrize("d", [2, 50])
def test_pcm_equals_the_reference(d):
    X, _, centers = blobs(301, d, 2, gap=30)
    model = PossibilisticCMeans(**textbook(centers, 5)).fit(X)
    V, U, widths, history = reference.pcm(X, centers, 2.0, 5)
    assert_close(model.cluster_centers_, V)
    assert_close(model.memberships_, U)
    assert_close(model.widths_, widths)
    assert_close(model.objective_, history[-1])
    assert_never_rises(model.objective_history_)


@doubts_allowed
@pytest.mark.parametrize("padding", [0, 60])
@pytest.mark.parametrize(
    ("model", "arguments"),
    [
        (APCM(width_rule="scale-free", alpha=1.3), {"paper": False, "amount": 0, "alpha": 1.3}),
        (APCM(width_rule="paper", beta=0.3), {"paper": True, "amount": 0, "beta": 0.3}),
        (SAPCM(width_rule="scale-free"), {"paper": False, "amount": 0.5}),
        (
            SAPCM(width_rule="scale-free", sparsity=0.2, p=0.8, root_solver="bisection"),
            {"paper": False, "amount": 0.2, "p": 0.8},
        ),
        (SAPCM(width_rule="paper", penalty=0.1, p=0.3), {"paper": True, "amount": 0.1, "p": 0.3}),
    ],
    ids=["apcm", "apcm-paper", "sapcm", "sapcm-bisection", "sapcm-paper"],
)
def test_adaptive_methods_equal_the_reference(model, arguments, padding):
    def padded(points):
        return np.pad(points, ((0, 0), (0, padding)))

    model.set_params(**textbook(padded(INIT), 40)).fit(padded(X))
    V, U, widths, history = reference.sapcm(X, INIT, 40, **arguments)
    assert model.n_clusters_ == len(V)
    assert_close(model.cluster_centers_, padded(V))
    assert_close(model.memberships_, U)
    assert_close(model.widths_, widths)
    assert_close(model.objective_, history[-1])
    assert_array_equal(model.outliers_, ~U.any(axis=1))
    fallback = (squared_distances(X, V) / widths).argmin(axis=1)
    assert_array_equal(model.labels_, np.where(U.any(axis=1), U.argmax(axis=1), fallback))


@pytest.mark.parametrize("d", [2, 7, 60])
@pytest.mark.parametrize(
    ("model", "arguments"),
    [(APCM(alpha=1.3), (0, 0.5, 1.3)), (SAPCM(sparsity=0.3, p=0.7), (0.3, 0.7, 1))],
    ids=["apcm", "sapcm"],
)
def test_the_local_rule_equals_the_reference(model, arguments, d):
    X, y, centers = blobs(400, d, 3, gap=11)
    X = centers[y] + (X - centers[y]) * np.array([1, 0.3, 0.6])[y, None]
    model.set_params(**textbook(centers, 5)).fit(X)
    V, U, objective, widths, shells = reference.local_sapcm(X, y, 5, *arguments)
    assert_close(model.cluster_centers_, V)
    assert_close(model.memberships_, U)
    assert_close(model.objective_, objective)
    assert_close([model.widths_, model.shells_], [widths, shells])


@pytest.mark.parametrize("d", [2, 60])
def test_automatic_radii_equal_the_reference(d):
    X, y, centers = blobs(400, d, 3, gap=11)
    X = centers[y] + (X - centers[y]) * np.array([1, 0.3, 0.6])[y, None]
    model = SequentialPCM(q=1.8, init=centers, max_iter=4, tol=0).fit(X)
    V, U, radii = reference.balls(X, y, 1.8, 4)
    assert_close(model.cluster_centers_, V, 1e-5)
    assert_close(model.memberships_, U, 1e-4)
    assert_close(model.radii_, radii, 1e-4)
    assert model.radius_ == np.median(model.radii_)


@doubts_allowed
@pytest.mark.parametrize("solver", ["newton", "bisection"])
@pytest.mark.parametrize("p", [0.02, 0.3, 0.5, 0.9])
def test_roots_match_the_lambert_form_up_to_the_cut_off(solver, p):
    line = np.linspace(-1, 1, 101)[:, None]
    model = SAPCM(1, width_rule="paper", penalty=0.05, p=p, root_solver=solver).fit(line)
    g, center = model.widths_[0], model.cluster_centers_[0]
    edge = g * (-np.log(0.05 * p * (1 - p) / g) - 1) / (1 - p)

    def at(shares):
        points = center + np.sqrt(edge * np.asarray(shares))[:, None]
        return model.predict_memberships(points), squared_distances(points, center[None])

    U, D = at(np.r_[np.linspace(0, 0.999, 3000), 1 - np.logspace(-3, -9, 50)])
    assert U.min() > 0
    assert_allclose(U, reference.typicalities(D, g, 0.05, p), rtol=1e-9, atol=0)
    assert_allclose(U, reference.typicalities(D, g, 0.05, p), rtol=0, atol=1e-10)
    # The root is double at the cut-off, so only half of the digits are determined there.
    U, _ = at([1 - 1e-14, 1 + 1e-14, 2, 1e9])
    assert U[0] == pytest.approx((0.05 * p * (1 - p) / g) ** (1 / (1 - p)), rel=1e-4)
    assert not U[1:].any()


def outcomes(model, experiment, scale=1.0):
    """How many of 20 draws end with three clusters, and those draws' mean centre error."""
    errors = []
    for seed in range(20):
        data = make_sapcm_experiment(experiment, random_state=seed)
        found = model.set_params(random_state=seed).fit(data.X * scale).cluster_centers_ / scale
        if len(found) == 3:
            errors.append(cdist(found, data.centers).min(axis=1).mean())
    return len(errors), np.mean(errors or np.nan)


@doubts_allowed
@pytest.mark.parametrize(("start", "scale"), [(5, 1), (10, 1e-5), (10, 1e5)])
@pytest.mark.parametrize("experiment", [1, 2, 3])
def test_defaults_find_the_three_clusters(experiment, start, scale):
    count, error = outcomes(SAPCM(start), experiment, scale)
    assert count >= 18
    assert error <= 0.11 or experiment != 2


@doubts_allowed
def test_the_papers_three_findings():
    plain = APCM(5, width_rule="paper")
    assert outcomes(plain, 1)[0] >= 18
    assert outcomes(SAPCM(5, width_rule="paper", penalty=0.05), 1)[0] >= 18
    assert outcomes(SAPCM(5, width_rule="paper", penalty=0.1), 2)[1] < 0.85 * outcomes(plain, 2)[1]
    assert outcomes(plain, 3)[0] <= 5
    assert outcomes(SAPCM(5, width_rule="paper", penalty=0.3), 3)[0] >= 18


@pytest.mark.parametrize("q", [1.5, 2.0, 4.0])
def test_sequential_extraction_equals_the_reference(q):
    X = blobs(400, 3, 4)[0]
    model = SequentialPCM(radius=2.5, q=q, init=X[:20], max_iter=5, tol=0).fit(X)
    V, U, objective = reference.sequential(X, X[:20], 2.5, q, 0.05, 5)
    assert model.n_clusters_ == len(V) == 4
    assert_close(model.cluster_centers_, V)
    assert_close(model.memberships_, U)
    assert_close(model.objective_, objective)
    assert_never_rises(model.objective_history_[:5])


@doubts_allowed
@pytest.mark.parametrize("d", [1, 2, 8, 100])
@pytest.mark.parametrize("c", [1, 3, 7])
def test_the_automatic_radius_counts_separated_blobs(c, d):
    X = blobs(200 * c, d, c, gap=10 + np.sqrt(d))[0]
    assert SequentialPCM(random_state=0).fit(X).n_clusters_ == c


COUNTING = pytest.mark.parametrize("model", [APCM(12), SAPCM(12), SequentialPCM()], ids=repr)


@COUNTING
@pytest.mark.parametrize("d", [2, 5, 20, 100])
def test_clusters_of_unequal_spread_and_size_are_kept(model, d):
    for seed in range(100, 104):
        X, y = unequal_blobs(d, seed)
        model.set_params(random_state=seed).fit(X)
        assert model.n_clusters_ == 5
        assert adjusted_rand_score(y, model.labels_) > 0.97
        assert_array_equal(model.predict(model.cluster_centers_), range(5))


@COUNTING
def test_the_parts_of_a_long_or_flat_cluster_are_joined(model):
    rng = np.random.default_rng(0)
    X = np.vstack([rng.normal(0, [3, 1], (800, 2)), rng.uniform([-4, 12], [4, 18], (800, 2))])
    labels = model.set_params(random_state=0).fit_predict(X)
    assert adjusted_rand_score(np.arange(1600) // 800, labels) > 0.98


@COUNTING
def test_ending_with_one_cluster_warns(model):
    with pytest.warns(ClusteringWarning, match="only one cluster is left.*no valley"):
        model.set_params(random_state=0).fit(blobs(500, 3, 1)[0])
    assert model.result_.warning_kinds == ("one_cluster",)


@pytest.mark.parametrize(
    ("model", "remedy"),
    [(SAPCM(3, sparsity=1.3), "lower sparsity=1.3"), (SequentialPCM(radius=1.5), "raise radius")],
)
def test_leaving_most_rows_unclaimed_warns(model, remedy):
    with pytest.warns(ClusteringWarning, match=f"of the rows belong to no cluster; {remedy}"):
        model.set_params(random_state=0).fit(blobs(900, 4)[0])
    assert model.result_.warning_kinds == ("mostly_unclaimed",)


def test_more_clusters_than_the_first_pieces_and_the_least_share():
    X = blobs(2400, 6, 24, gap=12)[0]
    assert SequentialPCM(random_state=0).fit(X).n_clusters_ == 24
    X = np.vstack([blobs(900, 2, gap=12)[0], blobs(30, 2, 1)[0] + 99])
    assert SequentialPCM(random_state=0).fit(X).n_clusters_ == 4
    assert SequentialPCM(min_share=0.05, random_state=0).fit(X).n_clusters_ == 3


@COUNTING
def test_repeating_or_weighting_every_row_changes_nothing(model):
    X = blobs(400, 16)[0]
    plain = model.set_params(random_state=0).fit_predict(X)
    assert model.n_clusters_ == 3
    assert adjusted_rand_score(plain, model.fit_predict(np.tile(X, (9, 1)))[:400]) == 1
    assert_array_equal(model.fit_predict(X, sample_weight=np.full(400, 9)), plain)
