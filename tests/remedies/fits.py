"""Doubts about a finished fit, and about the number of its clusters."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits, load_iris, load_wine

from shapes import amid_noise
from softmeans.selection import select_n_clusters, stability
from support import blobs, make

from .remedy import CENTERS, FRAME, Remedy, X, Y, as_told, fit

_RNG = np.random.default_rng(0)
IRIS = load_iris().data / load_iris().data.std(axis=0)
WINES = load_wine().data
DIGITS = load_digits().data[:500]
WIDE = blobs(600, 30, 6, gap=6)[0]
LUMP = blobs(300, 3, 1)[0]
COUNTS = _RNG.poisson(np.outer(1 + 3 * Y, [3, 3, 4, 9000]))
STRAYED = np.vstack([blobs(600, 2)[0], [[9999, 9999]]])
AMID_NOISE = amid_noise(6, 30, noise=150)[0]
COLLINEAR = np.column_stack([X, X[:, 0] - 2 * X[:, 1]])
NEARLY_COLLINEAR = COLLINEAR + 1e-4 * _RNG.normal(size=COLLINEAR.shape)
MOSTLY_ZERO = np.column_stack(
    [
        _RNG.normal(5 * np.eye(3)[np.arange(900) % 3]),
        _RNG.poisson(3, 900) * (_RNG.random(900) < 0.05),
    ]
)
ISLANDS = _RNG.normal(size=(100, 2)) + np.repeat([0, 20, 200, 220, 240], 20)[:, None]
OVERLAPPING = _RNG.normal(size=(2000, 300)) + 3.9 * np.eye(10, 300)[np.arange(2000) % 10]
#: Only the small column has groups.
DROWNED = np.column_stack([_RNG.normal(size=300) * 1000, _RNG.normal(np.arange(300) % 2 * 12)])
UNEVEN = np.vstack([X, X[Y == 0] + 0.01, X[Y == 0] - 0.01])
LOADS = np.random.default_rng(1).uniform(1, 3, len(X))
EXACT_THIRDS = {"size_min": LOADS.sum() / 3, "size_max": LOADS.sum() / 3}
TOO_FAR = [*CENTERS, CENTERS[0] + 1e3]
FAINT = np.random.default_rng(0).normal(size=(len(Y), 40)) + 0.8 * np.eye(3).repeat(14, 1)[Y, :40]
#: A twentieth of the rows are in the last town.
TOWNS = pd.DataFrame(
    {"x": X[:, 0], "town": np.take(list("aaaaaaaaaabbbbbbcccd"), np.arange(len(Y)) % 20)}
)


def select(X=X, name="fcm", candidates=range(2, 6), index="auto", **parameters):
    select_n_clusters(make(name, **parameters), X, candidates, index=index, verbose=False)


def count_shapes(how):
    model = make("spectral")
    if how == "indices":
        select_n_clusters(model, X, verbose=False)
    else:
        stability(model, X, n_resamples=2, verbose=False)


REMEDIES = [
    Remedy("raise max_iter or tol", fit, init="random", max_iter=2).by(max_iter=300).by(tol=10),
    Remedy("distinct rows.*lower n_clusters", fit, X=np.tile(X[:2], (20, 1))).by(n_clusters=2),
    Remedy(r"\[3\] are empty", fit, n_clusters=4, m=1.001, init=TOO_FAR)
    .by(n_clusters=3, init=CENTERS)
    .by(init="auto"),
    Remedy("merged.*try m=", fit, X=DIGITS, n_clusters=10, m=2).by(as_told(r"try m=(.*)", "m")),
    Remedy("flat.*try m=", fit, m=200, init=CENTERS).by(as_told(r"try m=(.*)", "m")),
    Remedy("flat.*try m=", fit, X=OVERLAPPING, name="refcmfs", n_clusters=10, m=1.1).by(
        as_told(r"try m=(.*)", "m")
    ),
    Remedy('try m="auto", or lower', fit, X=WIDE, name="gk-diag", n_clusters=6, m=2)
    .by(m="auto")
    .by(n_clusters=1),
    Remedy("lower m to 2 or less", fit, X=LUMP[:, :1], name="gg", n_clusters=6, m=6).by(m=2),
    Remedy("merged.*lower n_clusters", fit, name="pcm", n_clusters=6).by(n_clusters=3),
    Remedy("less fuzzy", fit, name="rsfkm", gamma=1e4).by(gamma="auto"),
    Remedy("stray rows", fit, X=STRAYED).by(X=STRAYED[:-1]).by(name="refcmfs"),
    Remedy("have dragged", fit, X=STRAYED, name="balanced").by(X=STRAYED[:-1]).by(trim="auto"),
    Remedy("diffuse noise", fit, X=AMID_NOISE, n_clusters=7).by(trim="auto"),
    Remedy("as one column", fit, X=pd.get_dummies(TOWNS), scale=True).by(X=TOWNS),
    Remedy("use FuzzyCMeans, which chooses", fit, X=FAINT, name="admm-euclidean").by(name="fcm"),
    Remedy("pass scale=True", fit, X=WINES).by(scale=True),
    Remedy("take their logarithms", fit, X=COUNTS).by(scale=True).by(X=np.log1p(COUNTS)),
    Remedy("column_weights have no effect", fit, name="gg", column_weights=[1, 2, 1, 1])
    .by(column_weights=None)
    .by(name="fcm"),
    Remedy("are singular", fit, X=COLLINEAR, name="gk").by(X=X).by(shrinkage=0.2),
    Remedy("pass float64", fit, X=NEARLY_COLLINEAR.astype("f4"), name="gk").by(X=NEARLY_COLLINEAR),
    Remedy("has captured", fit, X=MOSTLY_ZERO, name="keller-klawonn")
    .by(X=MOSTLY_ZERO[:, :3])
    .by(ridge=1.0),
    Remedy("has captured", fit, X=MOSTLY_ZERO, name="gk").by(shrinkage=0.2),
    Remedy("ended far above", fit, X=IRIS, name="admm", penalty=1.0, max_iter=200)
    .by(penalty=50.0, max_iter=5000)
    .by(penalty="auto"),
    Remedy(r"penalty=\S+; raise the penalty", fit, name="admm", penalty=1e-300).by(penalty="auto"),
    Remedy("no evidence for any bound", fit, X=_RNG.normal(size=(200, 30)), name="skm").by(
        name="fcm"
    ),
    Remedy("matrix of distances", fit, X=cdist(X, X)).by(name="spectral", metric="precomputed"),
    Remedy("falls into 5 parts", fit, X=ISLANDS, name="spectral", n_clusters=2)
    .by(as_told(r"use n_clusters=(\d+)", "n_clusters"))
    .by(n_neighbors=30),
    Remedy("no thin place", fit, X=OVERLAPPING, name="spectral", n_clusters=10).by(name="fcm"),
    Remedy("hold 120 rows", fit, name="balanced", size_max=40).by(size_max=50).by(n_clusters=4),
    Remedy("need 180 rows", fit, name="balanced", size_min=60).by(size_min=50).by(n_clusters=2),
    Remedy("outside their limits", fit, name="balanced", sample_weight=LOADS, **EXACT_THIRDS).by(
        size_min=LOADS.sum() / 3 - LOADS.max(), size_max=LOADS.sum() / 3 + LOADS.max()
    ),
    # Methods that find the number of clusters.
    Remedy("shows no valley", fit, X=LUMP, name="sapcm").by(name="fcm"),
    Remedy("shows no valley", fit, X=DROWNED, name="sapcm").by(scale=True),
    Remedy("widths joined them all", fit, name="sapcm-scale-free", alpha=0.01).by(
        width_rule="local"
    ),
    Remedy("lower sparsity=1.15 or alpha", fit, name="sapcm", sparsity=1.15)
    .by(sparsity=0.5)
    .by(alpha=0.3),
    Remedy("eliminated.*or use the local", fit, name="sapcm-scale-free", sparsity=50).by(
        sparsity=0.5
    ),
    Remedy("eliminated.*lower penalty", fit, name="sapcm", width_rule="paper", penalty=50)
    .by(penalty=0.1)
    .by(width_rule="local"),
    Remedy("lower alpha", fit, name="apcm", alpha=1e6).by(alpha=1.0),
    Remedy("local widths, or rescale X", fit, X=X * 1e6, name="apcm", width_rule="paper")
    .by(width_rule="local")
    .by(X=X),
    Remedy("raise radius", fit, name="sequential", radius=1.2).by(radius=4.0),
    Remedy("lower radius or min_share", fit, name="sequential", radius=100.0).by(radius=4.0),
    Remedy("left: lower min_share", fit, X=UNEVEN, name="sequential", min_share=0.4).by(
        min_share=0.1
    ),
    # Choosing that number.
    Remedy(r"largest candidate.*range\(2, 7\)", select, candidates=[2, 3]).by(
        as_told(r"range\(.*\)", "candidates")
    ),
    Remedy("may be fewer", select, candidates=range(4, 10)).by(
        as_told(r"range\(.*\)", "candidates")
    ),
    Remedy("no separate groups", select, X=DROWNED).by(scale=True),
    Remedy("no separate groups", select, candidates=[8, 9, 30], index="valley_depth").by(
        candidates=range(2, 6)
    ),
    Remedy("had the weight 0", select, X=STRAYED).by(X=STRAYED[:-1]).by(name="refcmfs"),
    Remedy("sum to 1; use", select, X=FRAME, name="sapcm", index="xie_beni")
    .by(as_told(r"use ('\w+')", "index"))
    .by(as_told(r"or ('\w+')", "index")),
    Remedy("all 0 or 1", select, name="ewkm", index="partition_entropy")
    .by(as_told(r"use ('\w+')", "index"))
    .by(as_told(r"or ('\w+')$", "index")),
    Remedy("straight lines", count_shapes, how="indices").by(how="stability"),
]
