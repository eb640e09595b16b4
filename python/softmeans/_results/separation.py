"""How well a labelling parts the rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.cluster.hierarchy import DisjointSet

from .. import _core
from .._columns.names import naming_columns
from .._read.inputs import read_labels, rows_of
from .._read.table import Table
from .._threads import thread_count

#: The depth of a valley from which two clusters are separate groups,
APART = 2
#: and one that chance hardly digs even among many pairs.
DEEP = 3


class Separation(NamedTuple):
    #: The valley's depth for each two neighbours. Clusters that have rows count from 0.
    depths: dict[tuple[int, int], float]
    #: The share of the sum of squares that lies within the clusters.
    unexplained: float

    def least_depth(self) -> float:
        return min(self.depths.values(), default=np.inf)

    def n_groups(self, depth: float) -> int:
        """How many are left once all neighbours without so deep a valley are joined."""
        groups = DisjointSet({cluster for pair in self.depths for cluster in pair})
        for pair, own in self.depths.items():
            if own < depth:
                groups.merge(*pair)
        return int(groups.n_subsets)


def separation_of(table: Table, labels: ArrayLike) -> Separation:
    """Rows whose label is -1, masked or null are left out."""
    given = read_labels(labels, "labels", table.row_labels)
    known = ~given.gaps & (given.values != -1 if given.values.dtype.kind in "if" else True)
    codes = np.full(len(known), np.iinfo(np.uint32).max, np.uint32)
    codes[known] = np.unique(given.values[known], return_inverse=True)[1]
    with naming_columns(table.features):
        return Separation(*_core.separation(rows_of(table), codes, thread_count(None)))
