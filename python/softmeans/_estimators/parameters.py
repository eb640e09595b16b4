"""An estimator's parameters, as the core takes them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._columns.blocks import blocks_of
from .._columns.encoding import Encoding
from .._columns.recoding import as_indicators, encode
from .._columns.weights import column_weights_of
from .._plan import plan_of
from .._read.inputs import read_doubles, read_table
from .._read.matching import matched
from .._read.table import Table
from .._runtime import seed_of
from .intake import Intake


def core_parameters(
    model: Any, intake: Intake | None, seed: int | None = None, goes_on: bool = False
) -> dict[str, Any]:
    """Those for a fit to the ``intake``, or to no rows. A ``seed`` replaces the model's own.

    A fit that ``goes_on`` from the model's centres has no use for those of ``init``.
    """
    encoding = intake.encoding if intake else None
    parameters = {
        **vars(model),
        "missing": intake.missing if intake else model.missing,
        "scale": _given_scale(model.scale),
        "schema": encoding and encoding._schema,
        **by_stored_column(model, intake.labels if intake else None, encoding),
        "left_out": plan_of(model.plan)._left_out(),
        "seed": seed_of(model.random_state if seed is None else seed),
    }
    if isinstance(model.init, str):
        return parameters
    if goes_on:
        parameters["init"] = model._predictor.centers
    else:
        parameters["init"] = first_centers(model.init, intake.columns if intake else None, encoding)
    return parameters


def by_stored_column(
    model: Any, labels: Sequence[Any] | None, encoding: Encoding | None
) -> dict[str, list[Any] | None]:
    """The weights and blocks of the columns that the core gets, of those with the ``labels``."""

    def stored(read: Callable[[Any, Sequence[Any]], list[Any]], given: Any) -> list[Any] | None:
        if given is None or labels is None:
            return None
        each = read(given, labels)
        return [each[position] for position in encoding.stored] if encoding else each

    return {
        "stored_column_weights": stored(column_weights_of, model.column_weights),
        "stored_blocks": stored(blocks_of, model.feature_blocks),
    }


def first_centers(
    init: Any, columns: Any, encoding: Encoding | None, allows_gaps: bool = False
) -> NDArray[np.float64]:
    """``init`` in the user's columns, or with an encoding also as ``cluster_centers_`` has them."""
    table = read_table(init, "init")
    if encoding is None:
        return read_doubles(table, "init", columns=columns)
    if table.shape[1] == len(encoding.stored):
        columns = columns and [columns[position] for position in encoding.stored]
        encoding = encoding.without_empty()
    if not _is_in_users_columns(table, encoding):
        return read_doubles(replace(table, columns=None), "init")
    table = matched(table, columns, "init", "X", axis=1)
    stored = encode(encoding, table, allows_gaps, name="init", counted=False)
    centers = as_indicators(stored).astype(np.float64)
    # Gaps have been refused, so these are levels that X lacks: equally far from all it has.
    for position in encoding.categories:
        own = centers[:, encoding.spans[position]]
        if encoding.is_nominal(position):
            np.nan_to_num(own, copy=False)
        elif np.isnan(own).any() and not allows_gaps:
            raise ValueError(
                f"init has a level in column {encoding.name(position)!r} that is not among those "
                f"of X, {encoding.levels[position]}, so it has no rank"
            )
    return centers


def _is_in_users_columns(table: Table, encoding: Encoding) -> bool:
    """Numbers that fit both the columns and the features of categories are taken as features."""
    width = table.shape[1]
    may_be_features = (
        width == encoding.n_features and bool(encoding.categories) and not table.levels
    )
    return width == len(encoding.levels) and not may_be_features


def _given_scale(scale: Any) -> bool | None:
    """``None`` leaves it to the schema."""
    if isinstance(scale, bool | np.bool_):
        return bool(scale)
    if isinstance(scale, str) and scale == "auto":
        return None
    raise ValueError(f'scale must be True, False or "auto", got {scale!r}')
