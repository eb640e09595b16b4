"""Choosing few cases in which every pair, or triple, of the table's values occurs.

A refused case shows nothing about its other values, so it covers only what clashes in it.
"""

import itertools
import random
from functools import cache

from .table import AXES, IMPOSSIBLE, REFUSED, SLOW


class Case(dict):
    """A value for each axis."""

    def __str__(self):
        return ", ".join(self[axis] for axis in AXES)

    def setting(self, axis):
        return AXES[axis][self[axis]]

    def changed(self, **values):
        return Case(self, **values)

    @property
    def refusals(self):
        return [clash for clash in REFUSED if clash.holds_in(self)]


def all_groups(size):
    """Each choice of values for so many axes, as a tuple of (axis, value)."""
    for axes in itertools.combinations(AXES, size):
        for values in itertools.product(*(AXES[axis] for axis in axes)):
            yield tuple(zip(axes, values, strict=True))


def groups_in(chosen, size):
    return itertools.combinations([(axis, chosen[axis]) for axis in AXES if axis in chosen], size)


def covering(size, seed=0):
    """Greedily: each case begins with a group that is still open, and takes in all that it can."""
    rng = random.Random(seed)
    groups = list(all_groups(size))
    rng.shuffle(groups)
    wanted = set(groups)
    # Those of the longest axes first, since the others then fit in beside them.
    groups.sort(key=lambda group: -sum(len(AXES[axis]) for axis, _ in group))
    # Each refusal is met, also one that takes more values than a group has.
    clashes = [tuple((axis, min(v)) for axis, v in clash.values.items()) for clash in REFUSED]
    wanted.update(clashes)
    for group in groups + clashes:
        chosen = dict(group)
        if group not in wanted or any(clash.holds_in(chosen) for clash in IMPOSSIBLE):
            continue
        case = _Search(size, wanted, rng, avoided=IMPOSSIBLE + REFUSED).completed(chosen)
        case = case or _Search(size, wanted, rng, avoided=IMPOSSIBLE).completed(chosen)
        if case:
            wanted.difference_update([group] if case.refusals else groups_in(case, size))
            yield case


class _Search:
    """For the rest of a case, such that none of the `avoided` clashes is added to it."""

    def __init__(self, size, wanted, rng, avoided):
        self.size = size
        self.wanted = wanted
        self.rng = rng
        self.avoided = tuple(avoided)

    def completed(self, chosen, open_values=None):
        open_values = {
            axis: [value for value in values if self._allows(chosen, axis, value)]
            for axis, values in (open_values or AXES).items()
            if axis not in chosen
        }
        if not open_values:
            return Case(chosen)
        # A dead end shows soonest in the axis that has lost the most.
        axis = min(open_values, key=lambda axis: len(open_values[axis]) / len(AXES[axis]))
        for value in sorted(open_values[axis], key=lambda value: self._rank(chosen, axis, value)):
            if case := self.completed({**chosen, axis: value}, open_values):
                return case
        return None

    def _allows(self, chosen, axis, value):
        clashes = _clashes_with(self.avoided, axis, value)
        return not any(clash.holds_in({**chosen, axis: value}) for clash in clashes)

    def _rank(self, chosen, axis, value):
        gain = sum(group in self.wanted for group in groups_in({**chosen, axis: value}, self.size))
        return -gain, (axis, value) in SLOW, self.rng.random()


@cache
def _clashes_with(clashes, axis, value):
    return [clash for clash in clashes if value in clash.values.get(axis, ())]
