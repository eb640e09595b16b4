"""A column means the same in every container, and in every way of fitting."""

import dask.dataframe as dd
import narwhals
import narwhals.stable.v2
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest
from numpy.testing import assert_array_equal

from support import blobs, make

X, Y, _ = blobs(120, 2, gap=10)
NUMBERS = pd.DataFrame(X, columns=["x", "y"])
TOWNS = np.array(["Bonn", "Kiel", "Ulm"])[Y]
TABLE = NUMBERS.assign(town=TOWNS)


@pytest.mark.parametrize("version", [narwhals, narwhals.stable.v2])
@pytest.mark.parametrize("library", [pd.DataFrame, pl.from_pandas, pa.table])
def test_a_narwhals_frame_is_the_frame_inside_it(version, library):
    wrapped = version.from_native(library(TABLE))
    model = make("fcm").fit(wrapped)
    assert_array_equal(model.memberships_, make("fcm").fit(TABLE).memberships_)
    assert type(model.impute(wrapped)) is type(wrapped)
    with pytest.raises(ValueError, match="same order"):
        model.predict(wrapped.select("y", "x", "town"))


@pytest.mark.parametrize("read", [pl.read_parquet, pyarrow.parquet.read_table])
def test_the_index_that_dask_stores_is_no_feature(read, tmp_path):
    dd.from_pandas(TABLE, 1).to_parquet(tmp_path)
    model = make("fcm").fit(read(tmp_path / "part.0.parquet"))
    assert list(model.feature_names_in_) == list(TABLE)
