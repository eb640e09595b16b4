"""How well a claimed probability of being right is kept."""

import numpy as np


def in_main_class(labels: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Whether each row is of the class that is most common in its cluster."""
    codes = np.unique(classes, return_inverse=True)[1]
    counts = np.zeros((labels.max() + 1, codes.max() + 1))
    np.add.at(counts, (labels, codes), 1)
    return counts.argmax(axis=1)[labels] == codes


def calibration_error(claimed: np.ndarray, is_right: np.ndarray) -> float:
    """The mean gap between claim and share of right rows, over ten bins of equally many rows."""
    bins = np.array_split(np.argsort(claimed, kind="stable"), 10)
    return float(np.mean([abs(claimed[rows].mean() - is_right[rows].mean()) for rows in bins]))
