"""Pictures of a clustering. They need matplotlib: the ``plot`` extra.

Each function draws into the axes that it is given, or a new figure, and returns the axes. ``model``
is a fitted estimator or its ``result_``.
"""

try:
    import matplotlib as _matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError("softmeans.plot needs matplotlib: pip install matplotlib") from error

from ._fits import convergence, feature_weights, selection, stability
from ._images import segmentation
from ._markers import markers
from ._profiles import profile_grid, profiles
from ._scatter import scatter

__all__ = [
    "convergence",
    "feature_weights",
    "markers",
    "profile_grid",
    "profiles",
    "scatter",
    "segmentation",
    "selection",
    "stability",
]
