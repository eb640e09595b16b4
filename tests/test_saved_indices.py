"""Whatever the index of the fitted frame, the saved model opens."""

import numpy as np
import pandas as pd
import pytest

import softmeans as sm
from indices import AS_TEXT, EXACT, NAMED_OFFSETS
from support import ROOT, make

RELEASED = ROOT / "tests" / "fixtures" / "indices"
ALL = EXACT | NAMED_OFFSETS | AS_TEXT


@pytest.mark.parametrize("released", [False, True], ids=["now", "0.1"])
@pytest.mark.parametrize("name", ALL)
def test_the_index_is_kept(name, released, tmp_path):
    index, path = ALL[name], (RELEASED if released else tmp_path) / f"{name}.softmeans"
    if not released:
        make("fcm", 2).fit(pd.DataFrame(np.arange(6.0), index)).save(path)
    found = sm.load(path).result_.to_frame().index
    assert found.names == index.names
    if name in AS_TEXT:
        assert list(found) == [str(label) for label in index]
    elif name in NAMED_OFFSETS and released:
        assert (found == index).all()
    else:
        assert found.equals(index)
        assert found.dtype == index.dtype
        assert list(map(str, found)) == list(map(str, index))
