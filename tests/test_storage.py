"""Saved models. The files in fixtures/ were written by released code, and are never rewritten."""

import dataclasses
import io
import json
import os
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal, assert_equal
from sklearn.exceptions import NotFittedError

import softmeans as sm
from processes import run_python
from support import (
    ESTIMATORS,
    OWN_MEMBERSHIPS,
    ROOT,
    assert_close,
    blobs,
    doubts_allowed,
    every_estimator,
    make,
)

FIXTURES = ROOT / "tests" / "fixtures" / "format1"
FRAME = pd.DataFrame(blobs(60)[0], columns=list("abcd"), index=np.arange(60) + 100)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.softmeans"


def reloaded(model, path):
    model.save(path)
    return sm.load(path)


@doubts_allowed
@every_estimator
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_loaded_model_is_whole_and_predicts_the_same_bits(name, dtype, path):
    model = make(name).fit(FRAME.astype(dtype))
    loaded = reloaded(model, path)
    assert type(loaded) is type(model)
    assert loaded.get_params() == model.get_params()
    assert vars(loaded).keys() == vars(model).keys()
    for field in dataclasses.fields(model.result_):
        assert_array_equal(
            getattr(loaded.result_, field.name), getattr(model.result_, field.name), strict=True
        )
    new = (FRAME * 1.1).astype(dtype)
    for method in ("predict", "predict_memberships", "transform", "score", "outlier_scores"):
        assert_array_equal(getattr(loaded, method)(new), getattr(model, method)(new), strict=True)


@pytest.mark.parametrize("file", sorted(FIXTURES.glob("*.softmeans")), ids=lambda file: file.stem)
def test_format_1_still_opens(file):
    model = sm.load(file)
    with np.load(FIXTURES / "expected.npz") as expected:
        X = pd.DataFrame(expected["X"], columns=list("abcd"))
        assert_close(model.predict_memberships(X), expected[f"{file.stem}.memberships"], 1e-12)
        assert_close(model.transform(X), expected[f"{file.stem}.distances"], 1e-12)
    if file.stem not in OWN_MEMBERSHIPS:
        assert_close(model.memberships_, model.predict_memberships(X), 1e-12)
    assert list(model.result_.to_frame().index) == list(range(100, 160))
    assert model.result_.summary().count("33.3%") == 3


@pytest.mark.parametrize(
    "file", sorted(FIXTURES.parent.glob("format[2-9]*/*.softmeans")), ids=lambda file: file.stem
)
def test_later_formats_still_open(file):
    model = sm.load(file)
    with np.load(file.with_name("expected.npz")) as expected:
        X = pd.DataFrame(expected[f"{file.stem}.X"], columns=list("abcd"))
        methods = ["predict_memberships", "transform", "outlier_scores", "impute"]
        methods += ["cluster_probabilities"] * (f"{file.stem}.cluster_probabilities" in expected)
        for method in methods:
            found = getattr(model, method)(X)
            found = found.toarray() if hasattr(found, "toarray") else np.asarray(found)
            if method == "transform" and type(model) is sm.GathGeva and "3" in file.parent.name:
                # Release 0.2 multiplied these by a power of two.
                ratios = expected[f"{file.stem}.transform"] / found
                found = found * 2 ** np.log2(np.nanmean(ratios)).round()
            np.testing.assert_allclose(found, expected[f"{file.stem}.{method}"], 1e-9, 1e-12)
        assert model.result_.warning_kinds == tuple(expected[f"{file.stem}.kinds"])
    assert_array_equal(model.result_.noise, model.outlier_scores(X) > 3)
    assert model.result_.cosine == ("cosine" in file.stem)


def test_format_1_warnings_get_their_kinds(path):
    kinds = {
        "the fit did not converge in max_iter=1 iterations; raise max_iter or tol": "not_converged",
        "ADMM diverged with penalty=1, and ended far above": "diverged",
        "X has only 2 distinct rows, fewer than n_clusters=3": "few_distinct_rows",
        "the centres merged: only 1 of 3 are distinct; lower n_clusters": "merged_centers",
        "the memberships are flat: a row's largest is 0.340": "flat_memberships",
        "clusters [2] are empty: no row belongs to them most": "empty_clusters",
        "the covariances of clusters [0] are singular": "singular_covariances",
    }
    result = sm.load(edited(path, lambda h: h["result"].update(warnings=list(kinds)))).result_
    assert dict(zip(result.warnings, result.warning_kinds, strict=True)) == kinds


def test_every_class_has_a_fixture():
    saved = {type(sm.load(file)) for file in FIXTURES.parent.glob("format*/*.softmeans")}
    assert saved == {type(estimator) for estimator in ESTIMATORS.values()}


@pytest.mark.parametrize("generator", [np.random.default_rng(1), np.random.RandomState(1)])
def test_unusual_parameters_are_kept(generator, path):
    init = FRAME.to_numpy()[:3]
    model = sm.PFSCM(np.int64(3), init=init, random_state=generator, store_memberships=False)
    loaded = reloaded(model.set_output(transform="pandas").fit(FRAME), path)
    assert_equal((loaded.init, loaded.gamma, loaded.memberships_), (init, np.inf, None))
    assert loaded.random_state.random() == generator.random()
    assert isinstance(loaded.transform(FRAME), pd.DataFrame)


def test_a_failed_save_leaves_the_earlier_file(path, monkeypatch):
    with pytest.raises(NotFittedError):
        make("fcm").save(path)
    make("fcm").fit(FRAME).save(path)
    before = path.read_bytes()

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*model\.softmeans"):
        make("gk").fit(FRAME).save(path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes and pipes")
def test_saving_over_a_file_keeps_what_it_is(path):
    model = make("fcm").fit(FRAME)
    model.save(path)
    (plain := path.with_name("plain")).touch()
    assert path.stat().st_mode == plain.stat().st_mode
    (link := path.with_name("link")).symlink_to(path)
    for mode in (0o600, 0o664, 0o440):
        path.chmod(mode)
        model.save(link)
        assert (path.stat().st_mode & 0o777, link.is_symlink()) == (mode, True)

    os.mkfifo(pipe := path.with_name("pipe"))
    with ThreadPoolExecutor(1) as pool:
        received = pool.submit(pipe.read_bytes)
        model.save(pipe)
        plain.write_bytes(received.result())
    assert pipe.is_fifo()
    assert_array_equal(sm.load(plain).labels_, model.labels_)


def test_any_kind_of_number_or_array_is_a_parameter(path):
    init = np.ma.array(FRAME.to_numpy()[:3])
    model = sm.FuzzyCMeans(3, m=Decimal("1.5"), tol=np.longdouble(0.5), init=init).fit(FRAME)
    loaded = reloaded(model, path)
    assert_equal((loaded.m, loaded.tol, loaded.init), (1.5, 0.5, init.data))


def test_cut_damaged_and_foreign_files_are_refused(path):
    whole, foreign = (FIXTURES / "fcm.softmeans").read_bytes(), io.BytesIO()
    np.savez(foreign, header=np.array([{}], dtype=object))
    flipped = whole[:200] + bytes([whole[200] ^ 1]) + whole[201:]
    cut = [whole[:length] for length in range(0, len(whole), 211)]
    for content in [*cut, flipped, foreign.getvalue(), b"a,b\n1,2\n"]:
        path.write_bytes(content)
        with pytest.raises(ValueError, match="not a softmeans model, or is damaged or cut short"):
            sm.load(path)


def edited(path, edit):
    with np.load(FIXTURES / "gk.softmeans") as file:
        arrays = dict(file)
    header = json.loads(arrays["header"].tobytes())
    edit(header)
    with path.open("wb") as file:
        np.savez(file, **{**arrays, "header": np.frombuffer(json.dumps(header).encode(), "u1")})
    return path


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda h: h.update(softmeans_format=99), "in format 99.*upgrade softmeans"),
        (lambda h: h["result"].update(method="load"), "no estimator is called"),
        (lambda h: h["result"].update(n_iter=10**15), "objective_history has shape"),
        (
            lambda h: h.update(predictor=h["predictor"].replace("[3,4,4]", "[4,3,4]")),
            "fit together",
        ),
        (lambda h: h.update(predictor=h["predictor"].replace("[3,4]", f"[{10**12},4]")), "damaged"),
    ],
)
def test_newer_and_inconsistent_files_are_refused(edit, message, path):
    with pytest.raises(ValueError, match=message):
        sm.load(edited(path, edit))


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
def test_absurd_sizes_are_refused_under_a_memory_cap(path):
    with zipfile.ZipFile(path, "w") as archive, archive.open("header.npy", "w") as member:
        header = {"descr": "|u1", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(member, header)
    code = f"""
        import resource, numpy as np, pytest, softmeans as sm
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**29, used + 2**29))
        with pytest.raises(ValueError, match="more than the file holds"):
            sm.load({str(path)!r})
        for model, shape in [
            (sm.FuzzyCMeans(100), (10**6, 2)),
            (sm.FuzzyCMeans(2), (4, 10**8)),
            (sm.GustafsonKessel(2), (50, 3000)),
            (sm.FuzzyCMeansADMM(4), (10**5, 40)),
            (sm.WLFC(2, n_neighbors=1000), (10**5, 2)),
        ]:
            with pytest.raises(MemoryError, match="bytes"):
                model.set_params(n_threads=2).fit(np.broadcast_to(np.zeros(1), shape))
        print("refused")
    """
    assert run_python(code) == "refused"


def test_no_flipped_bit_loads_as_another_model(tmp_path):
    rows = blobs(12, 2, 2)[0]
    model = make("fcm", 2).fit(rows)
    model.save(tmp_path / "model")
    whole = (tmp_path / "model").read_bytes()
    for place in range(len(whole)):
        damaged = bytearray(whole)
        damaged[place] ^= 1 << place % 8
        (tmp_path / "damaged").write_bytes(damaged)
        try:
            loaded = sm.load(tmp_path / "damaged")
        except ValueError:
            continue
        loaded.save(tmp_path / "again")
        assert (tmp_path / "again").read_bytes() == whole, place
