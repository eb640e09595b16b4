"""Fuzzy c-means and its ellipsoidal relatives."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from ._base import ProbabilisticClusterer


@dataclass(eq=False, repr=False)
class FuzzyCMeans(ProbabilisticClusterer):
    """Fuzzy c-means (Bezdek, 1981).

    Minimises the sum of ``u**m * |x - v|**2`` over the centres v and the memberships u, which sum
    to 1 in each row.

    Parameters
    ----------
    n_clusters : int, default=8
    m : float above 1 or "auto", default="auto"
        The fuzzifier: near 1 the clusters are hard. "auto" takes 2, or less where the data have so
        many dimensions that 2 would merge the centres.
    accelerate : bool, default=True
        Whether to extrapolate the centres by Anderson's method. The objective still never rises.
    {shared parameters}

    Attributes
    ----------
    m_ : float
        The fuzzifier that was used.
    {shared attributes}

    Examples
    --------
    >>> model = FuzzyCMeans(2, random_state=0).fit([[0.0], [0.2], [10.0], [10.2]])
    >>> model.predict_memberships([[5.1]]).round(3)
    array([[0.5, 0.5]])
    """

    n_clusters: int = 8
    _: KW_ONLY
    m: float | Literal["auto"] = "auto"
    accelerate: bool = True

    m_: float = field(init=False)
    _own_fields = ("m",)
