"""Seeds and progress bars: how a call runs, as opposed to what it computes."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from sklearn.utils import check_random_state

RandomState: TypeAlias = int | np.random.RandomState | np.random.Generator | None


def is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def seed_of(random_state: Any) -> int:
    """The core's seed. A generator gives one draw; ``None`` draws from NumPy's global one."""
    if is_integer(random_state):
        if not 0 <= random_state < 2**64:
            raise ValueError(f"random_state must be from 0 to 2**64 - 1, got {random_state!r}")
        return int(random_state)
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**63))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**63, dtype=np.uint64))
    raise TypeError(
        f"random_state must be an integer, a NumPy generator or None, got {random_state!r}"
    )


def check_flag(name: str, value: object) -> bool:
    if not isinstance(value, Integral | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def _is_watched() -> bool:
    """Whether errors go to a terminal or a notebook."""
    is_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
    return is_terminal or type(sys.stderr).__module__.startswith("ipykernel")


@contextmanager
def progress_bar(title: str, verbose: object) -> Iterator[Callable[[str, int, int], None] | None]:
    """The core's progress callback, which draws a bar; ``None`` unless ``verbose``."""
    is_auto = isinstance(verbose, str) and verbose == "auto"
    if not (_is_watched() if is_auto else check_flag("verbose", verbose)):
        yield None
        return
    from tqdm.auto import tqdm

    with tqdm(desc=title) as bar:

        def show(stage: str, step: int, limit: int) -> None:
            if step <= bar.n or limit != bar.total:
                bar.set_description(f"{title}: {stage}", refresh=False)
                bar.reset(total=limit)
            bar.update(step - bar.n)

        yield show
        # A fit that converged early is finished, not stuck part of the way.
        bar.total = bar.n
