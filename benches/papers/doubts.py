"""How often each estimator's defaults warn on the public sets."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from sklearn.preprocessing import scale

import softmeans as sm

from ..common import table
from ..public import Labelled, PublicData

MEASUREMENTS = ["wine", "seeds", "wdbc", "segmentation"]
OTHERS = ["iris", "s3", "dim032", "digits", "landsat", "pbmc_pca", "office", "yale", "lymphoma"]
#: These keep a d x d matrix for each cluster, or numbers for each row, and get the smaller sets.
MOST_VALUES = {
    sm.GustafsonKessel: 250_000,
    sm.GathGeva: 250_000,
    sm.WLFC: 60_000,
    sm.FuzzyCMeansADMM: 3000,
}


def _sets(public: PublicData) -> list[Labelled]:
    scaled = [data._replace(X=scale(data.X)) for data in public.each(*MEASUREMENTS).values()]
    return [*scaled, *public.each(*OTHERS).values(), *public.battery().values()]


def _cell(method: Any, sets: list[Labelled], times: int) -> str:
    def fitted(data: Labelled) -> Any:
        count = {} if method is sm.SequentialPCM else {"n_clusters": times * data.c}
        return method(**count, random_state=0).fit(data.X)

    kinds = Counter(kind for data in sets for kind in set(fitted(data).result_.warning_kinds))
    return ", ".join(f"{kind} {count}" for kind, count in kinds.most_common()) or "none"


def _rows(sets: list[Labelled]) -> Iterator[list[object]]:
    for method in (getattr(sm, name) for name in sm.__all__):
        if hasattr(method, "fit"):
            most = MOST_VALUES.get(method)
            own = [
                each for each in sets if not most or (each.X.size <= most and each.X.shape[1] <= 64)
            ]
            yield [method.__name__, len(own), _cell(method, own, 1), _cell(method, own, 3)]


def run(public: PublicData) -> None:
    header = ["estimator", "sets", "at the number of classes", "at three times that"]
    table("Sets on which the defaults warn", header, _rows(_sets(public)))
