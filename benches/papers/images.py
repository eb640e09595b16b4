"""Segmenting simulated brain scans, whose tissues are known."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from softmeans.image import segment

from ..common import table
from ..public import PublicData

SETTINGS = [{"smoothing": 0}, {}, {"bias_field": True}]


def _row(name: str, scans: list[tuple[NDArray[Any], NDArray[Any]]]) -> list[str]:
    """The labels are 0 outside, and then rise with the brightness."""
    shares, used = [], []
    for options in SETTINGS:
        found = [(segment(x, 3, mask=y > 0, random_state=0, **options), y) for x, y in scans]
        shares.append(np.mean([(each.labels == y - 1)[y > 0].mean() for each, y in found]))
        used = [each.smoothing for each, _ in found]
    return [name, *(f"{share:.3f}" for share in shares), f"{np.mean(used):.2f}"]


def _rows(public: PublicData) -> Iterator[list[str]]:
    if slices := public.image("brainweb_slices"):
        rng, (X, Y) = np.random.default_rng(0), slices
        slope = 1 + 0.14 * np.add.outer(*(np.linspace(-1, 1, n) for n in X.shape[1:]))
        for name, share, gain in [
            ("clean", 0, 1),
            ("5 % noise", 0.05, 1),
            ("9 % noise", 0.09, 1),
            ("5 % noise, and a gain from 0.72 to 1.28", 0.05, slope),
        ]:
            # Rician: the length of a complex number with noise in both parts.
            real, imaginary = rng.normal(0, share * np.median(X[Y == 3]), (2, *X.shape))
            scans = list(zip(np.hypot(X * gain + real, imaginary), Y, strict=True))
            yield _row(f"brainweb_slices, {name}", scans)
    if volume := public.image("brain_t1"):
        yield _row("brain_t1", [volume])


def run(public: PublicData) -> None:
    header = ["data", "smoothing=0", "defaults", "bias_field=True", "the automatic smoothing"]
    table("Share of pixels right", header, _rows(public))
