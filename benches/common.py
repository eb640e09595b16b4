"""What both kinds of measurement share: choosing parts, and printing Markdown tables."""

import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def run_parts(parts: Mapping[str, Callable[[], None]], names: Sequence[str]) -> None:
    if unknown := set(names) - set(parts):
        sys.exit(f"unknown parts {sorted(unknown)}; there are {list(parts)}")
    # Fits are cut short on purpose, and baselines have warnings of their own.
    warnings.simplefilter("ignore")
    for name in names or parts:
        parts[name]()
