"""Cluster probabilities, from the distances e of the fitted rows, not squared."""

import numpy as np
from scipy.special import softmax


def _unevenness(margins: np.ndarray) -> float:
    low, median = np.quantile(margins, [0.16, 0.5], method="averaged_inverted_cdf")
    return max((median - low) ** 2 / median, 1e-3 * median)


def temperatures(e: np.ndarray, of_round: float, gaussian: float = 1.5) -> np.ndarray:
    margins = np.diff(np.sort(e, axis=1)[:, :2])[:, 0]
    overall = _unevenness(margins)
    each = [margins[e.argmin(axis=1) == j] for j in range(e.shape[1])]
    own = np.array([_unevenness(rows) if len(rows) >= 10 else overall for rows in each])
    most = of_round + 4 * (own - gaussian * of_round)
    return np.maximum(np.minimum(overall - of_round, most), of_round)


def temperatures_in_graph(e: np.ndarray) -> np.ndarray:
    margins = np.diff(np.sort(e, axis=1)[:, :2])[:, 0]
    each = [margins[e.argmin(axis=1) == j] for j in range(e.shape[1])]
    shortfalls = [np.maximum(np.median(own) - own, 0).mean() for own in each]
    return np.maximum(2 * np.array(shortfalls), [1e-3 * np.median(own) for own in each])


def probabilities(e: np.ndarray, temperatures: np.ndarray) -> np.ndarray:
    return softmax(-e / temperatures[e.argmin(axis=1), None], axis=1)
