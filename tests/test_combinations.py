"""Every pair of things that a user can vary is right, or is refused by name."""

import dask
import pytest

from combinations.cases import covering
from combinations.laws import check
from support import doubts_allowed

CASES = list(covering(2))


@doubts_allowed
@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_laws_hold(case, tmp_path):
    with dask.config.set(scheduler="sync"):
        check(case, tmp_path)
