"""``cmeans`` and ``cmeans_predict`` with the arguments and results of scikit-fuzzy 0.5.

Replace ``import skfuzzy as fuzz`` by ``from softmeans.compat import skfuzzy as fuzz``. As there,
data are features x samples, and memberships are clusters x samples.
"""

from . import cluster
from .cluster import cmeans, cmeans_predict

__all__ = ["cluster", "cmeans", "cmeans_predict"]
