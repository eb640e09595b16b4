"""What holds for every estimator as a guest in a process: signals, threads, forks and memory."""

import multiprocessing
import signal
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.model_selection import GridSearchCV

from processes import run_python
from softmeans._threads import thread_count
from support import (
    ESTIMATORS,
    ROOT,
    blobs,
    doubts_allowed,
    every_class,
    every_estimator,
    make,
)

WITH_MORE_STATE = ("admm", "wlfc", "spectral", "balanced")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses fork, /proc or rlimits")


@every_estimator
@pytest.mark.usefixtures("ctrl_c_is_heard")
def test_ctrl_c_stops_an_endless_fit_and_keeps_the_earlier_one(name):
    """The timer's thread could not even run if the fit held the GIL."""
    model = make(name).fit(blobs()[0])
    earlier = model.result_
    timer = threading.Timer(0.15, signal.raise_signal, [signal.SIGINT])
    X = blobs(20_000)[0]
    model.set_params(tol=0, max_iter=10**9)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        model.fit(X)
    assert model.result_ is earlier


def fitted_centers(name):
    return make(name, n_threads=2).fit(blobs(3000)[0]).cluster_centers_


@linux_only
@every_class
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_can_fit(name):
    expected = fitted_centers(name)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(fitted_centers, [name]).get(timeout=60), expected)


@every_class
def test_fits_from_several_threads_at_once(name):
    with ThreadPoolExecutor(4) as pool:
        for centers in pool.map(fitted_centers, [name] * 4):
            assert_array_equal(centers, fitted_centers(name))


@doubts_allowed
@every_class
def test_grid_search_with_two_jobs(name):
    X = blobs()[0]
    one, two = (
        GridSearchCV(make(name), {"max_iter": [1, 20]}, cv=2, n_jobs=jobs, error_score="raise").fit(
            X
        )
        for jobs in (1, 2)
    )
    assert_array_equal(one.cv_results_["mean_test_score"], two.cv_results_["mean_test_score"])


@linux_only
@pytest.mark.parametrize(("limit", "n_threads", "expected"), [("1", None, 1), ("1", 3, 3)])
def test_only_the_allowed_threads_are_started(limit, n_threads, expected):
    code = f"""
        from pathlib import Path
        from support import blobs, make
        make("fcm", n_threads={n_threads}).fit(blobs(50_000)[0])
        names = [path.read_text() for path in Path("/proc/self/task").glob("*/comm")]
        print(sum(name.startswith("softmeans") for name in names))
    """
    assert run_python(code, OMP_NUM_THREADS=limit) == str(expected)


@linux_only
def test_threadpoolctl_sees_and_limits_us():
    code = """
        from pathlib import Path
        from threadpoolctl import threadpool_info, threadpool_limits
        from softmeans._threads import thread_count
        from support import blobs, make
        before = thread_count(None)
        with threadpool_limits(1):
            for n_threads in (None, 3):
                make("fcm", n_threads=n_threads).fit(blobs(50_000)[0])
            pools = [pool for pool in threadpool_info() if pool["user_api"] == "softmeans"]
            print([pool["num_threads"] for pool in pools])
        names = [path.read_text() for path in Path("/proc/self/task").glob("*/comm")]
        print(sum(name.startswith("softmeans") for name in names))
        print(thread_count(None) == before, thread_count(3))
    """
    assert run_python(code).split() == ["[1]", "1", "True", "3"]


@linux_only
def test_a_limit_that_equals_the_default_holds_and_ends():
    code = """
        from threadpoolctl import threadpool_limits
        from softmeans._threads import thread_count
        with threadpool_limits(1):
            with threadpool_limits(2):
                print(thread_count(3))
            print(thread_count(3))
        print(thread_count(3))
    """
    assert run_python(code, OMP_NUM_THREADS="1").split() == ["2", "1", "3"]


def test_joblib_limits_its_workers():
    with joblib.parallel_config(backend="loky", inner_max_num_threads=1):
        assert joblib.Parallel(2)(joblib.delayed(thread_count)(None) for _ in range(2)) == [1, 1]


@every_estimator
def test_a_result_that_cannot_fit_is_a_memory_error_with_the_size(name):
    X = np.broadcast_to(np.zeros(2), (10**13, 2))
    with pytest.raises(MemoryError, match=r"needs \d{14,} bytes"):
        make(name).fit(X)


@linux_only
def test_the_peak_of_memory_that_tests_read_is_their_own():
    code = """
        import numpy as np
        from processes import peak_memory
        before = peak_memory()
        size = np.ones(5_000_000).nbytes
        print((peak_memory() - before) / size)
    """
    assert float(run_python(code)) == pytest.approx(1, abs=0.2)


@linux_only
@pytest.mark.parametrize(
    ("names", "most"),
    [
        ([name for name in ESTIMATORS if not name.startswith(WITH_MORE_STATE)], 0.33),
        (["spectral"], 0.4),
        (["balanced"], 0.75),
    ],
    ids=["centres", "a graph", "a plan"],
)
def test_a_fit_needs_little_memory_beyond_its_input_and_labels(names, most):
    code = f"""
        import numpy as np
        from processes import peak_memory
        from support import blobs, make
        X = np.tile(blobs(1000, 16)[0], (600, 1))
        before = peak_memory()
        for name in {names}:
            make(name, store_memberships=False, max_iter=2, tol=0, n_threads=2).fit(X)
        print((peak_memory() - before) / X.nbytes)
    """
    assert float(run_python(code)) < most


@pytest.mark.parametrize(
    ("setting", "names"), [("baseline", {"sse2", "neon", "fallback"}), ("wide", {"wide"})]
)
def test_other_lane_counts_match_the_references(setting, names):
    # Those that reach the kernels. Collecting the others would take as long as running these.
    parts = "ellipsoidal fcm gaps gath_geva image metrics possibilistic robust sparse spectral"
    parts += " subspace"
    files = [str(ROOT / "tests" / f"test_{part}.py") for part in parts.split()]
    code = f"""
        import pytest, softmeans
        print(softmeans.instruction_set())
        raise SystemExit(pytest.main(["-q", "-k", "the_reference or lambert", *{files!r}]))
    """
    printed = run_python(code, SOFTMEANS_SIMD=setting)
    assert printed.split()[0] in names, "this needs the build of `make test`"
    assert " passed" in printed


def test_nothing_depends_on_a_docstring(tmp_path):
    # Without docstrings, asserts are gone too.
    code = f"""
        import softmeans
        from support import ESTIMATORS, blobs, make
        for name in ESTIMATORS:
            make(name).fit(blobs()[0]).save({str(tmp_path / "model")!r})
            print(softmeans.load({str(tmp_path / "model")!r}).result_.method)
    """
    command = [sys.executable, "-OO", "-c", textwrap.dedent(code)]
    methods = subprocess.check_output(command, cwd=ROOT / "tests", text=True, timeout=240).split()
    assert methods == [type(model).__name__ for model in ESTIMATORS.values()]
