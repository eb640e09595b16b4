"""What a user can vary, and which of those things do not go together.

A new feature joins by a line in its axis. An axis's first value is the plain one.
"""

from dataclasses import dataclass

from sklearn.base import clone

from softmeans import Plan
from support import ESTIMATORS, WHOLE_ROWS

from . import containers, questions, ways
from .rows import BOOLEAN, CODES, CONSTANT, ORDERED, TEXT, UNORDERED


@dataclass(frozen=True)
class Forced(Plan):
    """Takes the short cuts of large data on small ones too."""

    def _left_out(self):
        return ["thrift", *super()._left_out()]


#: For each axis its values, each with what the other files need to bring it about.
AXES = {
    "estimator": ESTIMATORS,
    "metric": {
        "its own": {},
        "cosine": {"metric": "cosine"},
        "correlation": {"metric": "correlation"},
        "precomputed": {"metric": "precomputed"},
    },
    "scale": {"auto": {}, "scaled": {"scale": True}, "unscaled": {"scale": False}},
    "memberships": {
        "stored": {},
        "not stored": {"store_memberships": False},
        "sparse memberships": {"store_memberships": "sparse"},
    },
    "plan": {
        "the usual plan": {},
        "published": {"plan": "published"},
        "fast": {"plan": "fast"},
        "not diagnosed": {"plan": Plan(diagnose=False)},
        "forced short cuts": {"plan": Forced()},
    },
    "trim": {"untrimmed": {}, "trimmed": {"trim": "auto"}, "a share trimmed": {"trim": 0.05}},
    "clusters": {"three": 3, "many": 48},
    "container": {
        "array": containers.array,
        "list": containers.nested_list,
        "masked": containers.masked,
        "sparse": containers.sparse,
        "xarray": containers.labelled_array,
        "pandas": containers.pandas_frame,
        "polars": containers.polars_frame,
        "arrow": containers.arrow_table,
    },
    "labels": {"text": "c{}".format, "integers": lambda k: 1000 + 7 * k, "dates": containers.day},
    "numbers": {"float64": "f8", "float32": "f4", "integers": "i4"},
    "columns": {
        "only numbers": [],
        "constant": [CONSTANT],
        "boolean": [BOOLEAN],
        "ordered": [ORDERED],
        "ordered and boolean": [ORDERED, BOOLEAN],
        "unordered": [UNORDERED],
        "codes": [CODES],
        "text and boolean": [TEXT, BOOLEAN],
    },
    "gaps": dict.fromkeys(["no gaps", "cells", "empty rows", "empty column"]),
    "row_weights": {"unweighted": None, "1 to 3": [1, 2, 3], "0 to 2": [0, 1, 1, 2]},
    "column_weights": dict.fromkeys(["even columns", "by position", "by label", "in blocks"]),
    "way": {
        "memory": ways.Way(),
        "memory map": ways.Way(place=ways.mapped),
        "dask": ways.Way(place=ways.in_dask),
        "batches": ways.Way(first="partial_fit", n_batches=3),
        "fit and batches": ways.Way(n_batches=3),
    },
    "copy": {
        "original": ways.Copy(),
        "cloned": ways.Copy(before=clone),
        "pickled": ways.Copy(midway=ways.pickled),
        "saved": ways.Copy(midway=ways.saved),
        "saved without rows": ways.Copy(midway=ways.saved_without_rows),
    },
    "question": {
        "predict": questions.of_new_rows("predict"),
        "predict_memberships": questions.of_new_rows("predict_memberships"),
        "memberships_": questions.of_fitted_rows("memberships"),
        "cluster_probabilities": questions.of_new_rows("cluster_probabilities"),
        "confidence": questions.of_fitted_rows("confidence"),
        "transform": questions.of_new_rows("transform"),
        "score": questions.score,
        "outlier_scores": questions.of_new_rows("outlier_scores"),
        "anomaly_scores": questions.of_new_rows("anomaly_scores"),
        "impute": questions.imputed,
        "reorder": questions.reordered,
        "summary": questions.summary,
        "selection": questions.selection,
        "stability": questions.stability,
        "markers": questions.markers,
        "plots": questions.plots,
    },
}

#: The axes whose values are parameters of the estimator.
PARAMETERS = ["metric", "scale", "memberships", "plan", "trim"]
#: These take long, so a case has them only where they cover something new.
SLOW = {
    ("way", "dask"),
    ("question", "selection"),
    ("question", "stability"),
    ("question", "markers"),
    ("clusters", "many"),
}


class Clash:
    """Values that do not go together: one of those that are listed for each axis."""

    def __init__(self, *words, **values):
        #: Patterns that the refusal must all match: one for each thing that it has to name.
        self.words = words
        self.values = {
            axis: {given} if isinstance(given, str) else set(given)
            for axis, given in values.items()
        }
        assert all(listed <= AXES[axis].keys() for axis, listed in self.values.items()), values

    def holds_in(self, chosen):
        return all(chosen.get(axis) in listed for axis, listed in self.values.items())


def but(axis, *values):
    return [value for value in AXES[axis] if value not in values]


DIRECTIONS = ["cosine", "correlation"]
FRAMES = ["pandas", "polars", "arrow"]
STREAMS = ["batches", "fit and batches"]
WITH_GAPS = but("gaps", "no gaps")
WITH_COLUMN_WEIGHTS = but("column_weights", "even columns")
RANKED = ["ordered", "ordered and boolean"]
OF_FRAMES = [*RANKED, "unordered", "text and boolean"]
NOMINAL = ["unordered", "codes", "text and boolean"]
WITH_BATCHES = ["fcm", "refcmfs", "refcmfs-squared"]
ADMM = ["admm", "admm-paper", "admm-euclidean"]
MOSTLY_ZERO = [
    "refcmfs",
    "refcmfs-squared",
    "rsfkm",
    "sapcm",
    "sapcm-scale-free",
    "skm",
    "sskm",
    "ewkm",
]
FLAT_ALONG_LEVELS = [
    "gk",
    "gk-diag",
    "gg",
    "gg-diag",
    "gg-tied",
    "admm",
    "admm-paper",
    "keller-klawonn",
]

#: No such input can be written down.
IMPOSSIBLE = [
    Clash(container=but("container", *FRAMES), columns=OF_FRAMES),
    Clash(container="polars", columns=RANKED),
    Clash(container=but("container", "pandas", "xarray"), labels=but("labels", "text")),
    Clash(container=but("container", "array"), way="memory map"),
    Clash(way="memory map", labels=but("labels", "text")),
    Clash(way="memory map", columns=OF_FRAMES),
    Clash(container=["list", "sparse", "polars", "arrow"], way="dask"),
    Clash(container=["array", "sparse", "xarray"], numbers="integers", gaps=WITH_GAPS),
    Clash(metric="precomputed", columns=but("columns", "only numbers")),
    # Many clusters are there for the short cuts. Their own distances would be a million.
    Clash(clusters="many", plan=but("plan", "forced short cuts")),
    Clash(clusters="many", metric="precomputed"),
    # Sparse rows take another path, as the manual says, and rows at the fences then differ.
    Clash(clusters="many", container="sparse", trim=but("trim", "untrimmed")),
    # Less a gap or a mean, four columns do not show so many directions.
    Clash(clusters="many", metric="cosine", gaps="cells"),
    Clash(clusters="many", metric="correlation"),
    # Without its rows of an odd level a cluster is flat, and rounding decides, as the manual says.
    Clash(
        estimator=["gk", "gk-diag", "admm", "admm-paper", "keller-klawonn"],
        columns=["boolean", *RANKED],
        trim=but("trim", "untrimmed"),
    ),
    # The paper's widths need units near 1, as the manual says, and these rows have no such units.
    Clash(estimator=["apcm", "sapcm"], plan="published"),
]

THE_METHOD = "this method|this {method}|{method}"

#: The library refuses these. `{method}` stands for the estimator's class.
REFUSED = [
    Clash("{method}", "partial_fit", estimator=but("estimator", *WITH_BATCHES), way=STREAMS),
    Clash("trim", "batches", trim=but("trim", "untrimmed"), way=STREAMS),
    Clash(THE_METHOD, "Dask|blocks", estimator=["wlfc", "balanced", *ADMM], way="dask"),
    Clash(THE_METHOD, "sparse|dense", estimator=WHOLE_ROWS, container="sparse"),
    Clash(THE_METHOD, "gap|NaN|complete", estimator=WHOLE_ROWS, gaps="cells"),
    Clash(THE_METHOD, "category", estimator=FLAT_ALONG_LEVELS, columns=NOMINAL),
    Clash(
        "metric",
        "{method}|mahalanobis",
        estimator=but("estimator", *WITH_BATCHES, "spectral"),
        metric=DIRECTIONS,
    ),
    Clash(
        "metric", "{method}|euclidean", estimator=but("estimator", "spectral"), metric="precomputed"
    ),
    Clash(
        "{method}",
        "sparse",
        estimator=but("estimator", *MOSTLY_ZERO),
        memberships="sparse memberships",
    ),
    Clash("cosine or the correlation", "category", metric=DIRECTIONS, columns=NOMINAL),
    Clash("cosine, the correlation", "scal", metric=DIRECTIONS, scale="scaled"),
    Clash(
        "cosine, the correlation",
        "column_weights|feature_blocks",
        metric=DIRECTIONS,
        column_weights=WITH_COLUMN_WEIGHTS,
    ),
    Clash("precomputed", "scal", metric="precomputed", scale="scaled"),
    Clash(
        "precomputed",
        "column_weights|feature_blocks",
        metric="precomputed",
        column_weights=WITH_COLUMN_WEIGHTS,
    ),
    Clash("precomputed", "sparse|dense", metric="precomputed", container="sparse"),
    Clash("precomputed", "gap|NaN|masked", metric="precomputed", gaps=["cells", "empty column"]),
    Clash("precomputed", "partial_fit|square", metric="precomputed", way=STREAMS),
    Clash("sparse", "categor", container="sparse", columns="codes"),
    Clash("sparse", "imput", container="sparse", question="impute"),
    Clash("Dask", "select_n_clusters", way="dask", question="selection"),
    Clash("Dask", "stability", way="dask", question="stability"),
    Clash("Dask", "markers", way="dask", question="markers"),
    Clash("Dask", "plot", way="dask", question="plots"),
    Clash("SpectralCMeans", "indices", estimator="spectral", question="selection"),
    Clash("SequentialPCM", "n_clusters", estimator="sequential", question="selection"),
]

#: The manual says that this links rows one by one, so that a weight is not quite a repetition.
ROW_BY_ROW = ["wlfc"]
#: For these, a column's weight is so many copies of it, and no stretch.
COUNTING_COPIES = ["keller-klawonn", "pfscm", "pfscm-l0", "wlfc", "ewkm"]
#: It says that these cannot split a weighted row as they can its copies, which shifts a border.
WHOLE_WEIGHTS = ["balanced"]
