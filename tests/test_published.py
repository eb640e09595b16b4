"""Under `plan="published"`, a fit is its paper's iteration and nothing else."""

from functools import cache

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.datasets import load_digits
from sklearn.preprocessing import minmax_scale

import softmeans as sm
from reference import balanced, ellipsoidal, fuzzy, gaussian, possibilistic, robust, subspace
from softmeans.datasets import make_sapcm_experiment, make_sskm_experiment
from softmeans.selection import select_sparsity
from support import assert_close, blobs, doubts_allowed, every_estimator, make

pytestmark = doubts_allowed

STEPS = 10
#: No step is this short, so the tolerance is given and yet ends nothing.
UNREACHED = 1e-300


def centers_and_history(reference, *arguments, at=2, **options):
    """A reference as a function of the rows, the start and the steps. Its history is item `at`."""

    def run(X, init, k):
        found = reference(X, init, *arguments, n_iter=k, **options)
        return found[0], found[at]

    return run


def admm(X, init, k):
    centers, _, history = ellipsoidal.published_admm(X, init, 8 * X.size, k, True, False)
    return centers, history


#: Each estimator, with what it leaves at "auto" written out in its reference.
METHODS = {
    "fcm": (sm.FuzzyCMeans(), centers_and_history(fuzzy.fcm, 2.0)),
    "refcmfs": (sm.REFCMFS(), centers_and_history(robust.refcmfs, 1.1, 3, False)),
    "simrefcmfs": (sm.REFCMFS(loss="squared"), centers_and_history(robust.refcmfs, 1.1, 3, True)),
    "rsfkm": (sm.RSFKM(gamma=0.1), centers_and_history(robust.rsfkm, 0.1, np.inf)),
    "pcm": (
        sm.PossibilisticCMeans(),
        centers_and_history(possibilistic.pcm, 2.0, at=3, fcm_steps=80),
    ),
    "apcm": (sm.APCM(), centers_and_history(possibilistic.sapcm, at=3, paper=True, amount=0)),
    "sapcm": (
        sm.SAPCM(penalty=0.002),
        centers_and_history(possibilistic.sapcm, at=3, paper=True, amount=0.002),
    ),
    "keller-klawonn": (sm.KellerKlawonn(), centers_and_history(subspace.keller_klawonn, 2.0)),
    "pfscm": (sm.PFSCM(ridge=0), centers_and_history(subspace.keller_klawonn, 2.0, gamma=1e9)),
    "wlfc": (sm.WLFC(gamma=0.01, ridge=0), centers_and_history(subspace.wlfc, 0.01, 6, 0.0)),
    "skm": (sm.SparseKMeans(s=1.3), centers_and_history(subspace.sparse_kmeans, 1.3)),
    "sskm": (sm.SparseSubspaceKMeans(s=1.3), centers_and_history(subspace.sskm, 1.3)),
    "ewkm": (sm.EntropyWeightedKMeans(gamma=900), centers_and_history(subspace.ewkm, 900)),
    "gk": (sm.GustafsonKessel(), centers_and_history(ellipsoidal.gustafson_kessel, 2.0)),
    "gg": (sm.GathGeva(), centers_and_history(gaussian.gath_geva, 2.0, diagonal=False)),
    "admm": (sm.FuzzyCMeansADMM(), admm),
    "balanced": (sm.BalancedCMeans(m=2), centers_and_history(balanced.two_halves)),
}
#: These run an inner loop to the tolerance, so they match closely only under a strict one.
INNER_LOOPS = {"pcm", "pfscm"}


@cache
def rows(n):
    return minmax_scale(blobs(n, 2, 2, gap=3)[0], (-1, 1))


def fitted(name, X, init, k, tol):
    model = clone(METHODS[name][0])
    return model.set_params(n_clusters=2, init=init, max_iter=k, tol=tol, plan="published").fit(X)


@pytest.mark.parametrize("n", [150, 200_000])
@pytest.mark.parametrize("name", METHODS)
def test_max_iter_gives_the_papers_iterate(name, n):
    X, init, reference = rows(n), np.array([[-0.3, 0.1], [0.2, -0.1]]), METHODS[name][1]
    last, history = reference(X, init, STEPS)
    for k in range(1, STEPS + 1):
        model = fitted(name, X, init, k, UNREACHED)
        # Hard labels may come to rest sooner, and their iterates then stay the same.
        assert_close(model.objective_history_, history[: model.n_iter_], 1e-8)
        assert_close(model.objective_, history[k - 1], 1e-8)
        if n == 150:
            assert_close(model.cluster_centers_, reference(X, init, k)[0], 1e-8)
    assert_close(model.cluster_centers_, last, 1e-8)


@pytest.mark.parametrize("name", sorted(METHODS.keys() - INNER_LOOPS))
def test_the_automatic_tolerance_takes_the_same_steps_on_large_data(name):
    X, init = rows(40_000), np.array([[-0.3, 0.1], [0.2, -0.1]])
    model = fitted(name, X, init, STEPS, "auto")
    exact = fitted(name, X, init, model.n_iter_, 0)
    assert_array_equal(model.cluster_centers_, exact.cluster_centers_)


@every_estimator
def test_no_stage_runs_on_fewer_rows_or_takes_a_short_cut(name):
    X = blobs(20_000, 3, 4, gap=6)[0]
    stages = make(name, 4, plan="published", max_iter=3).fit(X).result_.stages
    assert {stage.rows for stage in stages} == {len(X)}
    assert {"seeding", "fit", "review"} <= {stage.name for stage in stages}
    repairs = {"local search", "trimming", "far rows", "rival starts", "check for merging"}
    short_cuts = {"warm start", "acceleration", "early stop", "pruning"}
    assert not (repairs | short_cuts) & {stage.name for stage in stages}


def test_every_row_meets_every_one_of_many_centres():
    X = np.random.default_rng(0).uniform(size=(40_000, 3))
    model = sm.FuzzyCMeans(160, m=1.3, init=X[:160] + 0.01, max_iter=3)
    assert "pruning" in [stage.name for stage in model.fit(X).result_.stages]
    model.set_params(plan="published").fit(X)
    assert_close(model.cluster_centers_, fuzzy.fcm(X, X[:160] + 0.01, 1.3, 3)[0])


@pytest.mark.parametrize("name", ["fcm", "pcm", "sapcm", "gk"])
def test_dask_takes_the_same_steps(name):
    X, init = rows(40_000), np.array([[-0.3, 0.1], [0.2, -0.1]])
    lazy = fitted(name, da.from_array(X, (15_000, 2)), init, 3, "auto")
    assert_close(lazy.cluster_centers_, fitted(name, X, init, 3, "auto").cluster_centers_)


@pytest.mark.parametrize(
    ("name", "m"), [("fcm", 2), ("gk-diag", 2), ("pfscm", 2), ("keller-klawonn", 2)]
)
def test_the_automatic_m_is_the_papers_even_where_it_fails(name, m):
    X = load_digits().data[:600]
    assert make(name, 10, plan="published").fit(X).m_ == m
    assert make(name, 10).fit(X).m_ < m


def test_refcmfs_keeps_the_papers_m_on_wide_rows():
    X = blobs(200, 3000, 4, gap=14)[0]
    assert make("refcmfs", 4, plan="published").fit(X).m_ == 1.1 > make("refcmfs", 4).fit(X).m_


@pytest.mark.parametrize(
    ("name", "written_out"),
    [
        ("fcm", {"init": "k-means++", "m": 2}),
        ("sapcm", {"init": "max-min", "width_rule": "paper"}),
        ("apcm", {"init": "max-min", "width_rule": "paper"}),
        ("admm", {"init": "random", "penalty": "paper"}),
        ("pfscm", {"init": "random", "m": 2}),
    ],
)
def test_automatic_parameters_take_the_papers_rule(name, written_out):
    X = make_sapcm_experiment(1, random_state=0).X
    automatic, explicit = (make(name, plan="published", **own).fit(X) for own in ({}, written_out))
    assert_array_equal(automatic.memberships_, explicit.memberships_)


@pytest.mark.parametrize("name", ["skm", "sskm"])
def test_the_automatic_bound_has_the_largest_gap(name):
    X, model = make_sskm_experiment(random_state=0).X, make(name, 4, plan="published")
    chosen = select_sparsity(model, X, rule="argmax", verbose=False)
    assert model.fit(X).s_ == chosen.best_s


def test_a_value_that_is_given_holds_under_it():
    X = blobs(gap=12)[0]
    assert make("fcm", plan="published", m=1.3).fit(X).m_ == 1.3
    assert make("sapcm", plan="published", width_rule="local").fit(X).result_.shells is not None
