"""Every pair of things that a user can vary is right, or is refused by name."""

import pytest

from combinations.cases import all_groups, covering, groups_in
from combinations.laws import check
from combinations.manual import said_of, taken_by
from combinations.table import IMPOSSIBLE
from support import doubts_allowed, every_estimator

CASES = list(covering(2))


@doubts_allowed
@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_laws_hold(case, tmp_path):
    check(case, tmp_path)


def test_the_cases_have_every_pair_that_can_be_written_down():
    met = {pair for case in CASES for pair in groups_in(case, 2)}
    left = [dict(pair) for pair in all_groups(2) if pair not in met]
    assert [pair for pair in left if not any(clash.holds_in(pair) for clash in IMPOSSIBLE)] == []


@every_estimator
def test_the_manual_says_what_each_method_takes(name):
    assert said_of(name) == taken_by(name)
