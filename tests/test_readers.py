"""Inputs that are easily misread: masks, labels, pictures, and tables' lookalikes."""

import collections

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
import xarray
from numpy.testing import assert_array_equal
from PIL import Image
from sklearn.utils import Bunch

import softmeans as sm
from softmeans import metrics
from softmeans._results.index import index_from_parts
from softmeans.image import segment
from support import assert_close, blobs, doubts_allowed, make

X, Y, CENTERS = blobs(120, 3)
FRAME = pd.DataFrame(X, columns=list("abc"))
HIDDEN = np.arange(120) % 10 == 3
REGIONS = np.add.outer(np.arange(20) // 12, np.arange(20) // 5 % 2)
COLOURS = np.array([[10, 20, 30], [90, 150, 60], [250, 240, 200]], "u1")


def with_nulls(values):
    """The values with the hidden ones missing, in every way that there is."""
    items = np.where(HIDDEN, None, values).tolist()
    masked = np.ma.array(np.where(HIDDEN, values[0], values), mask=HIDDEN)
    return [masked, list(masked), items, pd.array(items), pl.Series(items), pa.array(items)]


def test_a_missing_weight_is_refused_with_its_row():
    masked = with_nulls(Y + 1)[0]
    for rows, weights in [
        *((X, each) for each in with_nulls(Y + 1)),
        (da.from_array(X, 2), masked),
        (da.from_array(X, 2), da.from_array(masked, 60)),
    ]:
        with pytest.raises(ValueError, match=r"sample_weight .* at row \d*3\b"):
            make("fcm").fit(rows, sample_weight=weights)


@pytest.mark.parametrize("labels", [Y, np.array(list("xyz"))[Y]], ids=["numbers", "text"])
def test_rows_with_a_missing_label_are_left_out(labels):
    depth = metrics.valley_depth(X, np.where(HIDDEN, -1, Y))
    for each in with_nulls(labels):
        assert metrics.valley_depth(X, each) == depth
        assert metrics.clustering_accuracy(each, Y) == metrics.clustering_accuracy(Y, each) == 1


def test_the_indices_match_labelled_rows_and_columns():
    rows, model = FRAME.set_axis(np.arange(120) * 2), make("fcm").fit(X)
    u = pd.DataFrame(model.memberships_, rows.index)[::-1]
    centers = pd.DataFrame(model.cluster_centers_, columns=rows.columns)[list("cab")]
    expected = metrics.xie_beni(X, model.memberships_, model.cluster_centers_)
    assert metrics.xie_beni(rows, u, centers) == expected
    labels = pd.Series(Y, rows.index)
    assert metrics.valley_depth(rows, labels[::-1]) == metrics.valley_depth(X, Y)
    assert metrics.clustering_accuracy(labels, labels[::-1]) == 1


def test_an_index_that_only_counts_is_taken_by_position_with_a_warning():
    with pytest.warns(sm.ClusteringWarning, match="sample_weight has the labels of X in another"):
        model = make("fcm").fit(FRAME[::-1], sample_weight=pd.Series(Y + 1))
    assert model.objective_ == make("fcm").fit(X[::-1], sample_weight=Y + 1).objective_


@pytest.mark.parametrize("dtype", [complex, "M8[s]", "m8[ns]"])
def test_neither_a_mask_nor_objects_let_other_values_through(dtype):
    values = (X * 10).astype(int).astype(dtype)
    items = np.array([list(row) for row in values], object)
    items[:, 0] = values[0, 0], *[1.0] * 119
    for bad in (np.ma.array(values, mask=X > 9), list(np.ma.array(values, mask=X > 9))):
        for call in (make("fcm").fit, make("fcm", init=bad[:3]).fit, sm.FuzzyCMeans.from_centers):
            with pytest.raises((TypeError, ValueError), match=r"Complex|must hold numbers"):
                call(bad)
    with pytest.raises(ValueError, match="column 0 of X is not numeric: row 0 holds"):
        make("fcm").fit(items)


def test_an_array_keeps_the_mask_that_another_object_hands_over():
    class Variable:
        def __array__(self, dtype=None, copy=None):
            return np.ma.array(X, mask=X[5, 1] == X)

    with pytest.raises(ValueError, match="masked at row 5, column 1"):
        make("fcm").fit(Variable())


@pytest.mark.parametrize("null", [pd.DataFrame, pl.DataFrame, pa.Table.from_pylist])
def test_a_record_may_lack_a_field(null):
    model = make("fcm", missing="ignore").fit(FRAME)
    filled = model.impute(null([{"a": CENTERS[0, 0], "b": None, "c": CENTERS[0, 2]}]))
    assert abs(np.asarray(filled["b"])[0] - CENTERS[0, 1]) < 1


def test_column_names_are_only_names(tmp_path):
    odd = FRAME.set_axis(list(np.array(["_mask", "shape", "values"])), axis=1)
    model = make("fcm", init=[odd.iloc[i] for i in (0, 1, 2)]).fit(odd)
    assert model.objective_ == make("fcm", init=X[:3]).fit(X).objective_
    model.save(tmp_path / "model")
    with pytest.raises(ValueError, match="same order"):
        sm.load(tmp_path / "model").predict(odd[odd.columns[::-1]])


@pytest.mark.parametrize("key", ["labels", "memberships", 0, 1])
def test_the_keys_of_a_dask_graph_are_only_keys(key):
    graph = {key: (np.array, X), ("rows", 0, 0): (np.array, key)}
    model = make("fcm").fit(da.Array(graph, "rows", ((120,), (3,)), float))
    assert_close(model.memberships_.compute(), make("fcm").fit(X).memberships_)


def test_partitions_are_read_by_name():
    def lazy(*parts):
        return dd.from_map(parts.__getitem__, [0, 1], meta=FRAME[:0], enforce_metadata=False)

    model = make("fcm").fit(lazy(FRAME[:60], FRAME[60:][list("cab")]))
    assert_close(model.cluster_centers_, make("fcm").fit(X).cluster_centers_)
    with pytest.raises(ValueError, match=r"only some partitions of X have the columns \['c'\]"):
        model.fit(lazy(FRAME[:60], FRAME[60:][list("ab")]))


def test_repeated_booleans_are_true_once():
    flags = X > 0
    parts = np.repeat(np.nonzero(flags)[1], 2), np.r_[0, np.cumsum(2 * flags.sum(axis=1))]
    matrix = scipy.sparse.csr_array((np.ones(len(parts[0]), bool), *parts), shape=flags.shape)
    model = make("fcm").fit(flags)
    assert_close(model.transform(matrix), model.transform(flags), 1e-7)
    assert matrix.nnz == 2 * flags.sum()


@doubts_allowed
@pytest.mark.parametrize("kinds", [["f2"], ["f2", "f4"], ["i1", "u8", "?"], ["g"]], ids=str)
def test_a_sparse_frame_is_the_same_at_any_size(kinds):
    values = np.random.default_rng(0).random((33_000, 32)) < 0.05
    columns = zip(values.T, kinds * 32, strict=False)
    arrays = (
        pd.arrays.SparseArray(x.astype(kind), fill_value=x.astype(kind).min())
        for x, kind in columns
    )
    large = pd.DataFrame(dict(enumerate(arrays)))
    small, whole = (make("fcm", max_iter=2).fit(rows) for rows in (large[:500], large))
    assert whole.memberships_.dtype == small.memberships_.dtype
    assert_close(small.transform(large)[:500], small.transform(large[:500]), 1e-5)
    assert len(make("gk", max_iter=1).fit(large).labels_) == len(large)


def lookalike(module, name):
    """An object whose every item is another like it, so that NumPy would dig for ever."""

    def item(self, key):
        raise AssertionError("it was read item by item")

    return type(name, (), {"__module__": module, "__len__": lambda _: 9, "__getitem__": item})()


@pytest.mark.parametrize(
    ("thing", "advice"),
    [
        (lookalike("anndata._core.anndata", "AnnData"), r"AnnData; pass \S+\.X"),
        (lookalike("nibabel.dataobj_images", "DataobjImage"), r"pass \S+\.get_fdata\(\)"),
        (lookalike("any", "Cells"), "got a Cells; pass its values as a NumPy array"),
        ([lookalike("any", "Cells")], "got a Cells"),
        (Bunch(data=X), r"pass \S+\.data"),
        (collections.OrderedDict(a=[1]), "pandas.DataFrame"),
        (iter(X), "got a iterator"),
        (pl.LazyFrame(X), r"collect\(\)"),
    ],
    ids=range(8),
)
def test_what_no_reader_knows_is_refused_at_once(thing, advice):
    for call in (
        lambda: make("fcm").fit(thing),
        lambda: make("fcm", init=thing).fit(X),
        lambda: make("fcm").fit(X, sample_weight=thing),
        lambda: metrics.valley_depth(X, thing),
        lambda: segment(thing, 2),
        lambda: segment(REGIONS, 2, mask=thing),
    ):
        with pytest.raises(TypeError, match=advice):
            call()


def test_three_axes_may_be_series_or_pixels():
    with pytest.raises(ValueError, match=r"series.*reshape\(9, -1\).*pixels.*reshape\(-1, 2\)"):
        make("fcm").fit(np.zeros((9, 50, 2)))


def test_a_picture_is_read_by_its_colours():
    picture = Image.fromarray(np.array([2, 0, 1], "u1")[REGIONS])
    picture.putpalette(COLOURS[[1, 2, 0]].ravel().tolist())
    for each in (picture, picture.convert("RGB"), picture.convert("L")):
        assert_array_equal(segment(each, 3).labels, REGIONS)


def test_bands_come_first_only_if_told_and_keep_their_masks():
    bands = np.ma.array(np.moveaxis(COLOURS[REGIONS], -1, 0))
    bands[1, :2] = np.ma.masked
    with pytest.raises(ValueError, match=r"first axis looks like colours.*channel_axis=0"):
        segment(bands, 3)
    with pytest.raises(ValueError, match=r"axis 'band' looks like colours.*channel_axis=0"):
        segment(xarray.DataArray(np.tile(bands.data, (2, 1, 1)), dims=["band", "y", "x"]), 3)
    for each in (bands, list(bands)):
        labels = segment(each, 3, channel_axis=0).labels
        assert_array_equal(labels, np.where(bands.mask[1], -1, REGIONS))


def test_an_xarray_mask_follows_its_names_and_coordinates():
    image = xarray.DataArray(REGIONS, {"y": np.arange(20) / 2, "x": np.arange(20) / 4})
    inside = (image.y > 1) & (image.x < 4.5)
    for mask in (inside, inside.T, inside[::-1].T):
        assert_array_equal(segment(image, 3, mask=mask).labels, np.where(inside, REGIONS, -1))
    with pytest.raises(ValueError, match="mask must have the image's axes"):
        segment(image, 3, mask=inside.T.rename(x="z"))


@pytest.mark.parametrize(
    ("old", "new"),
    [("H", "h"), ("6H", "6h"), ("A-DEC", "Y"), ("A-JUN", "Y-JUN"), ("15T", "15min"), ("L", "ms")],
)
def test_periods_that_pandas_2_saved_come_back_as_periods(old, new):
    index = pd.period_range("2020", periods=3, freq=new)
    parts = {"name": None, "labels": list(map(str, index)), "dtype": f"period[{old}]"}
    pd.testing.assert_index_equal(index_from_parts(parts), index)


def _groups(n=120):
    rng = np.random.default_rng(0)
    group = rng.integers(3, size=n)
    return group, 5 * group + rng.normal(size=n)


@pytest.mark.parametrize("levels", [["2020_01", "2020_02", "1_0"], ["1_0", "10", "2_5.0"]])
def test_text_that_only_python_would_read_as_numbers_is_a_category_in_dask_too(levels):
    group, x = _groups()
    frame = pd.DataFrame({"x": x, "wave": np.take(levels, group)})
    here, lazy = (make("fcm").fit(X).result_ for X in (frame, dd.from_pandas(frame, 3)))
    assert list(here.feature_names) == list(lazy.feature_names)


def _chunks(*orders):
    parts = [
        pa.DictionaryArray.from_arrays(np.arange(60) % len(o), o, ordered=True) for o in orders
    ]
    return pa.table({"x": _groups()[1], "c": pa.chunked_array(parts)})


def test_ordered_chunks_take_the_fullest_order_or_are_refused():
    full = ["low", "mid", "high"]
    for orders in ((["low", "high"], full), (full, ["mid"])):
        assert make("fcm").fit(_chunks(*orders)).result_.encoding.levels[1] == full
    for other in (["high", "low"], ["low", "top"]):
        with pytest.raises(ValueError, match=r"'c'.*its chunks have different levels"):
            make("fcm").fit(_chunks(full, other))


def test_a_nan_in_a_dictionary_is_a_gap():
    group, x = _groups()
    codes = pa.array(np.where(group == 1, np.nan, group)).dictionary_encode()
    model = make("fcm", missing="ignore").fit(pa.table({"x": x, "c": codes}))
    assert list(model.result_.feature_names) == ["x", "c=0", "c=2"]


def test_a_polars_column_of_objects_is_imputed():
    group, x = _groups()
    words = pl.Series(
        [None if i % 9 == 0 else "abc"[k] for i, k in enumerate(group)], dtype=pl.Object
    )
    frame = pl.DataFrame({"x": x, "c": words})
    filled = make("fcm", missing="ignore").fit(frame).impute(frame)["c"]
    assert filled.dtype == pl.Object
    assert filled.to_list() == ["abc"[k] for k in group]


def test_first_centres_may_have_a_level_that_is_gone_unless_it_is_ordered():
    group, x = _groups()
    old = pd.DataFrame({"x": x, "plan": np.take(["free", "plus", "pro"], group)})
    before = make("fcm").fit(old)
    after = make("fcm", init=before.result_.centers_frame())
    new = old.replace({"plan": {"pro": "premium"}})
    assert_array_equal(after.fit(new).labels_, before.labels_)
    ranked = new.assign(plan=pd.Categorical(new.plan, ordered=True))
    with pytest.raises(ValueError, match=r"column 'plan'.*no rank"):
        after.fit(ranked)
