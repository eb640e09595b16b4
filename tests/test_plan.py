"""A plan's switches, and the stages that a fit reports."""

import dataclasses
import pickle
import re
from time import perf_counter

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import load_digits

import softmeans as sm
from softmeans.selection import select_n_clusters
from support import ROOT, blobs, doubts_allowed, every_estimator, make

TOUCHING = blobs(40_000, 3, 4, gap=3)[0]
MANY = blobs(70_000, 12, 160, gap=4)[0]


def names(model):
    return [stage.name for stage in model.result_.stages]


def test_a_small_fit_reports_its_stages_in_order():
    model = make("fcm").fit(blobs()[0])
    start = ["survey", "bound on m", "seeding", "k-means", "local search", "choice of m"]
    assert names(model)[:7] == [*start, "fit"]
    assert names(model)[-3:] == ["calibration", "review", "assignment"]
    assert {stage.rows for stage in model.result_.stages} == {300}
    assert model.result_.stages[6].sweeps == model.n_iter_ + 1


def test_they_print_as_a_table():
    stages = make("fcm", 4).fit(TOUCHING).result_.stages
    assert isinstance(stages, list)
    header, *lines = str(stages).splitlines()
    assert header.split() == ["stage", "rows", "sweeps", "seconds"]
    assert lines[0].split()[:3] == ["survey", "40,000", "1"]
    assert [len(line) for line in lines] == [len(header)] * len(stages)


@doubts_allowed
@every_estimator
def test_they_are_the_same_for_any_threads_and_all_in_the_manual(name):
    began = perf_counter()
    stages = make(name, 4, n_threads=1).fit(TOUCHING[:20_000]).result_.stages
    assert 0 < sum(stage.seconds for stage in stages) <= perf_counter() - began
    assert stages == make(name, 4, n_threads=3).fit(TOUCHING[:20_000]).result_.stages
    manual = (ROOT / "docs" / "plans.md").read_text(encoding="utf-8")
    assert {stage.name for stage in stages} <= set(re.findall(r"`([\w -]+)`", manual))


def test_the_sweeps_over_all_rows_are_the_passes_that_dask_makes():
    reads = []

    def counted(block):
        reads.append(len(block))
        return block

    lazy = da.from_array(TOUCHING, (10_000, 3)).map_blocks(counted, meta=TOUCHING[:0])
    for max_iter in (3, 8):
        reads.clear()
        model = make("fcm", 4, init=TOUCHING[:4], tol=0, max_iter=max_iter)
        stages = model.fit(lazy).result_.stages
        sweeps = sum(stage.sweeps for stage in stages if stage.rows == len(TOUCHING))
        # Fetching the rows of the sample, and those for the columns' medians, are no sweeps.
        assert sweeps + 2 == sum(reads) / len(TOUCHING) == max_iter + 4
        assert stages == model.fit(TOUCHING).result_.stages[:-1]


@doubts_allowed
@pytest.mark.parametrize(
    ("switch", "stages"),
    [
        ("sample", {"sample", "coreset", "warm start"}),
        ("refine", {"far rows", "coreset", "bisecting", "local search"}),
        ("accelerate", {"acceleration"}),
        ("prune", {"trial of pruning", "pruning"}),
        ("stop_early", {"early stop"}),
        ("diagnose", {"review"}),
    ],
)
def test_a_switch_turns_off_its_own_stages(switch, stages):
    model = make("fcm", 160, m=1.1, max_iter=30, store_memberships=False)
    usual = set(names(model.fit(MANY)))
    left = set(names(model.set_params(plan=sm.Plan(**{switch: False})).fit(MANY)))
    assert stages <= usual
    # Rows are far only from a sample.
    assert usual - left == stages | ({"far rows"} if switch == "sample" else set())


@doubts_allowed
@every_estimator
@pytest.mark.parametrize("switch", [field.name for field in dataclasses.fields(sm.Plan)])
def test_any_switch_leaves_plain_clusters_as_they_are(name, switch):
    X = blobs(600, gap=12)[0]
    usual, model = (make(name, plan=plan).fit(X) for plan in ("auto", sm.Plan(**{switch: False})))
    assert len(set(zip(usual.labels_, model.labels_, strict=True))) == len(set(usual.labels_))


def test_the_switch_covers_the_trial_fits_and_the_parameter_does_not():
    X = load_digits().data

    def trial_sweeps(**options):
        stages = make("fcm", 10, **options).fit(X).result_.stages
        return next(stage.sweeps for stage in stages if stage.name == "choice of m")

    assert trial_sweeps() == trial_sweeps(accelerate=False)
    assert trial_sweeps() < trial_sweeps(plan=sm.Plan(accelerate=False))


@every_estimator
def test_without_the_review_a_fit_is_silent_and_otherwise_the_same(name):
    X = np.vstack([blobs(gap=2)[0] * [1, 1, 1, 1000], np.full((1, 4), 1e7)])
    options = {"init": "random", "max_iter": 1, "tol": 1e-300}
    with pytest.warns(sm.ClusteringWarning):
        reviewed = make(name, 4, **options).fit(X)
    model = make(name, 4, plan=sm.Plan(diagnose=False), **options).fit(X)
    assert model.result_.warnings == ()
    assert not [stage for stage in names(model) if stage.startswith("review")]
    for method in ("predict_memberships", "outlier_scores", "cluster_probabilities"):
        assert_array_equal(getattr(model, method)(X), getattr(reviewed, method)(X))


def test_a_stream_without_the_review_is_the_same_too():
    models = [make("fcm", 4, plan=plan) for plan in ("auto", sm.Plan(diagnose=False))]
    for batch in np.array_split(TOUCHING[np.argsort(TOUCHING[:, 0])], 8):
        centers = [model.partial_fit(batch).cluster_centers_ for model in models]
        assert_array_equal(*centers)
    assert "fit" in names(models[0])


def test_the_count_is_chosen_alike_without_the_review():
    X = np.vstack([blobs()[0], np.full((2, 4), 900)])
    model = make("fcm", plan=sm.Plan(diagnose=False))
    with pytest.warns(sm.ClusteringWarning, match="stray rows"):
        chosen = select_n_clusters(model, X, range(2, 7), verbose=False)
    assert chosen.best_n_clusters == 3
    assert chosen.best_estimator.plan == model.plan


@pytest.mark.parametrize("plan", ["published", sm.Plan(refine=False, diagnose=False)])
def test_a_plan_and_the_stages_are_saved_without_their_seconds(plan, tmp_path):
    model = make("fcm", plan=plan).fit(blobs()[0])
    model.save(tmp_path / "model")
    loaded = sm.load(tmp_path / "model")
    assert loaded.plan == plan
    assert loaded.result_.stages == model.result_.stages
    assert {stage.seconds for stage in loaded.result_.stages} == {None}
    assert "seeding" in str(loaded.result_.stages)


def test_a_model_of_an_earlier_release_has_the_usual_plan_and_no_stages():
    model = sm.load(ROOT / "tests" / "fixtures" / "format5" / "balanced.softmeans")
    assert (model.plan, model.result_.stages) == ("auto", [])
    del vars(model.result_)["stages"]
    assert pickle.loads(pickle.dumps(model)).reorder([2, 1, 0]).result_.stages == []


def test_the_first_format_with_a_plan_still_has_it():
    model = sm.load(ROOT / "tests" / "fixtures" / "format6" / "fcm-plan.softmeans")
    assert model.plan == sm.Plan(refine=False, prune=False)
    assert names(model)[:2] == ["survey", "bound on m"]


def test_named_plans_are_values_of_the_class():
    X = blobs()[0]
    for name, plan in [("auto", sm.Plan()), ("published", sm.Plan(*[False] * 5))]:
        named, explicit = (make("sapcm", plan=each).fit(X) for each in (name, plan))
        assert_array_equal(named.memberships_, explicit.memberships_)
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.sample = True


def test_a_bad_plan_is_refused():
    with pytest.raises(ValueError, match=r"plan must be 'auto', .* got 'paper'"):
        make("fcm", plan="paper").fit(TOUCHING)
    with pytest.raises(TypeError, match=r"plan must be .* got None"):
        make("fcm", plan=None).fit(TOUCHING)
    with pytest.raises(TypeError, match="prune must be True or False, got 'no'"):
        sm.Plan(prune="no")
