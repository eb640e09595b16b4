"""What differs on Windows and on Apple silicon, by standing in for those systems."""

import errno
import os
import stat
from pathlib import Path, PureWindowsPath

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
from dateutil import tz
from numpy.testing import assert_array_equal

import softmeans as sm
from softmeans._sources.lazy.blocks import Blocks
from softmeans._sources.lazy.tasks import Order
from softmeans._sources.lazy.weights import WeightedRows
from support import blobs, make

X = blobs(60, 2)[0]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.softmeans"


@pytest.mark.parametrize("home", [r"C:\Users\ann", r"C:\Users\O'Neill", r"\\server\share"])
@pytest.mark.parametrize("name", ["Europe/Paris", "America/Argentina/Buenos_Aires"])
def test_a_time_zone_is_kept_though_its_path_has_backslashes(home, name, path):
    zone = tz.gettz.nocache(name)
    zone._filename = str(PureWindowsPath(home, "tzdata", "zoneinfo", name))
    days = pd.date_range("2024-03-01", periods=len(X), tz=zone)
    make("fcm").fit(pd.DataFrame(X, days)).save(path)
    found = sm.load(path).result_.index
    assert list(map(str, found)) == list(map(str, days))


def test_a_read_only_file_that_cannot_be_replaced_leaves_nothing_behind(path, monkeypatch):
    def sparing_read_only_files(act):
        def guarded(*paths, **options):
            if not os.stat(paths[-1]).st_mode & stat.S_IWRITE:
                raise PermissionError(errno.EACCES, "Access is denied")
            act(*paths, **options)

        return guarded

    path.write_bytes(b"earlier")
    path.chmod(stat.S_IREAD)
    with monkeypatch.context() as windows:
        windows.setattr(Path, "replace", sparing_read_only_files(Path.replace))
        windows.setattr(Path, "unlink", sparing_read_only_files(Path.unlink))
        with pytest.raises(PermissionError, match=r"model\.softmeans"):
            make("fcm").fit(X).save(path)
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == b"earlier"


def test_a_device_is_written_though_its_real_path_has_no_name(monkeypatch):
    """Windows resolves `nul` to a drive of its own, and so to a path like the root's."""
    model = make("fcm").fit(X)
    written = []
    with monkeypatch.context() as windows:
        windows.setattr(os.path, "realpath", lambda path: os.sep)
        windows.setattr(Path, "write_bytes", lambda path, content: written.append(path))
        model.save(os.devnull)
    assert written == [Path(os.devnull)]


@pytest.fixture
def short_integers(monkeypatch):
    """On Windows, NumPy 1 adds up Python's integers in 32 bits, if each of them fits."""
    cumsum = np.cumsum

    def short_cumsum(numbers, axis=None, dtype=None):
        is_untyped = dtype is None and isinstance(numbers, list | tuple)
        return cumsum(numbers, axis, np.int32 if is_untyped else dtype)

    monkeypatch.setattr(np, "cumsum", short_cumsum)


@pytest.mark.usefixtures("short_integers")
def test_dask_counts_rows_past_two_billion():
    before = 3 * 2**30
    never_computed = da.zeros((before, 2), chunks=(2**30, 2))
    rows = da.concatenate([never_computed, da.from_array(np.array([[1, 2], [3, np.nan]]))])
    with pytest.raises(ValueError, match=f"NaN at row {before + 1},"):
        make("fcm").fit(X).predict(rows).blocks[-1].compute()
    order = Order(sm.__version__, threads=1, levels=())
    blocks = Blocks(WeightedRows(rows, None, is_ordered=True), dask.get, order)
    assert_array_equal(blocks.rows([before]).values, [[1, 2]])


@pytest.mark.parametrize("form", [np.asarray, np.ma.array, list])
def test_no_long_double_is_saved(form, path):
    """Where a long double is a double, NumPy has no type for 16 bytes."""
    init = X[:3].astype(np.longdouble)
    weights = np.array([1, 2], np.longdouble)
    make("fcm", init=form(init), column_weights=weights).fit(X.astype(np.longdouble)).save(path)
    with np.load(path) as members:
        assert max(members[name].itemsize for name in members) == 8
    assert_array_equal(sm.load(path).init, X[:3])
