"""Work that needs more memory than there is. It runs in a process of its own, which has little."""

import re
from pathlib import Path

import numpy as np

from softmeans.image import segment
from softmeans.metrics import fuzzy_silhouette
from support import blobs

from .remedy import Remedy, fit

#: The bytes that the process may take beyond what it has. The guard passes up to 32 MB unseen.
ALLOWANCE = 60_000_000
LONG = blobs(60_000, 2)[0]
WIDE = blobs(60, 1500, gap=60)[0]
COLUMN = np.resize(LONG[:, :1], (1_200_000, 1))
SIDES = np.hstack([COLUMN > 0, COLUMN <= 0]).astype("f8")


def brief(**arguments):
    fit(max_iter=1, tol=0, **arguments)


def silhouette(sample_size=None):
    fuzzy_silhouette(COLUMN, SIDES, sample_size=sample_size)


def segmented(side):
    stripes = (np.arange(side) * 3 // side).astype("u1")
    segment(np.tile(stripes, (side, 1)), 3, n_threads=1)


REMEDIES = [
    Remedy("result for every row", brief, X=LONG, n_clusters=200, init=LONG[:200]).by(
        store_memberships=False
    ),
    Remedy("full covariance", brief, X=WIDE, name="gk").by(name="gk-diag").by(X=WIDE[:, :3]),
    Remedy("ADMM's state", brief, X=np.tile(LONG, (10, 1)), name="admm").by(name="gk"),
    Remedy("WLFC's graph", brief, X=LONG[:3000], name="wlfc", n_neighbors=1000).by(n_neighbors=6),
    Remedy("the model's state", brief, X=np.tile(WIDE, 5), n_clusters=60)
    .by(n_clusters=3)
    .by(X=WIDE[:, :3]),
    Remedy("the links", brief, X=LONG[:9000], name="spectral", n_neighbors=900).by(n_neighbors=8),
    Remedy(
        "the landmarks", brief, X=blobs(900, 1500, gap=60)[0], name="spectral", n_landmarks=900
    ).by(n_landmarks=60),
    Remedy("the segmentation", segmented, side=2000).by(side=300),
    Remedy("the silhouette", silhouette).by(sample_size=500),
]


def follow_all():
    """Prints each message."""
    import resource

    status = Path("/proc/self/status").read_text()
    used = 1024 * int(re.search(r"VmData:\s*(\d+)", status)[1])
    resource.setrlimit(resource.RLIMIT_DATA, (used + ALLOWANCE,) * 2)
    for remedy in REMEDIES:
        remedy.follow()
        print(remedy.message)
