"""Segmenting a volume the size of a brain scan."""

from typing import Any

import numpy as np
import skfuzzy
from numpy.typing import NDArray

from softmeans.image import segment

from ..common import table
from .memory import in_new_process, measured

SHAPE = (181, 217, 181)


def _volume() -> NDArray[Any]:
    """Three folded tissues of about the contrast of a T1 scan, with 5 % noise."""
    z, y, x = (np.sin(axis / 9) for axis in np.ogrid[tuple(slice(n) for n in SHAPE)])
    tissues = np.array([45.0, 105, 140])[np.digitize(z + y + x, [-1.2, 0.3])]
    return tissues + np.random.default_rng(0).normal(0, 7, SHAPE)


def _ours(options: dict[str, Any]) -> tuple[float, float, float]:
    volume = _volume()
    seconds, peak, found = measured(lambda: segment(volume, 3, random_state=0, **options))
    return seconds, peak, sum(getattr(part, "nbytes", 0) for part in vars(found).values()) / 1e6


def _peer() -> tuple[float, float, float]:
    pixels = _volume().reshape(1, -1)
    return *measured(lambda: skfuzzy.cmeans(pixels, 3, 2, 0.005, 1000, seed=0))[:2], 0


def volume() -> None:
    found = {
        "scikit-fuzzy, without smoothing": in_new_process(_peer),
        "segment, defaults": in_new_process(_ours, {}),
        "segment, smoothing=0": in_new_process(_ours, {"smoothing": 0}),
        "segment, bias_field=True": in_new_process(_ours, {"bias_field": True}),
    }
    peer = next(iter(found.values()))[0]
    rows = (
        [
            name,
            f"{seconds:.1f}",
            f"{peer / seconds:.0f}",
            f"{peak:,.0f}",
            f"{peak / size:.2f}" if size else "",
        ]
        for name, (seconds, peak, size) in found.items()
    )
    header = ["what", "seconds", "times as fast", "peak MB", "times the result's"]
    table("A volume of 181 x 217 x 181, c = 3", header, rows)
