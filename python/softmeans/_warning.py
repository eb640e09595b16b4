"""The library's one class of warning."""

from sklearn.exceptions import ConvergenceWarning


class ClusteringWarning(ConvergenceWarning):
    """A fit finished, but its result is in doubt. The message names the cause and the remedy."""
