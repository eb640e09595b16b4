"""The data that stages are weighed on."""

import numpy as np
from sklearn.datasets import load_sample_image
from sklearn.feature_extraction.image import extract_patches_2d
from sklearn.preprocessing import scale
from tests import shapes

from ..papers.features import TUMOURS, planted_sets
from ..public import Labelled, PublicData
from ..speed.crowded import embeddings, patches

Cases = dict[str, Labelled]


def _labelled(X: object, y: object, *_: object) -> Labelled:
    labels = np.asarray(y)
    return Labelled(X, labels, len(np.unique(labels[labels >= 0])))


def _unlabelled(X: object, c: int) -> Labelled:
    return Labelled(X, np.zeros(0), c)


def small(public: PublicData) -> Cases:
    """The real sets and the battery, at the number of their classes."""
    return public.real() | public.battery() | public.each("a1", "a3", "s1", "s3")


def wide(public: PublicData) -> Cases:
    """Fewer rows than features."""
    return public.each("orl", "yale", "lymphoma", "leukemia38", "glioma") | public.documents()


def tripled(cases: Cases) -> Cases:
    """The same with more clusters than they have, where centres tend to merge."""
    return {f"{name}, tripled": data._replace(c=3 * data.c) for name, data in cases.items()}


def crowded() -> Cases:
    """Many clusters on rows in which one direction dominates."""
    photograph = load_sample_image("flower.jpg")
    rows = extract_patches_2d(photograph, (4, 4), max_patches=1500, random_state=0)
    return {f"small patches, {c}": _unlabelled(rows.reshape(1500, -1), c) for c in (12, 40)}


def large(public: PublicData) -> Cases:
    pixels = load_sample_image("china.jpg").reshape(-1, 3)
    found = {
        "pixels, 6": _unlabelled(pixels, 6),
        "pixels, 32": _unlabelled(pixels, 32),
        "pixels, 128": _unlabelled(pixels, 128),
        "patches, 32": _unlabelled(patches(), 32),
        "touching": _labelled(*shapes.overlapping(300_000, 16, 10, 4, 0)),
        "a rare far cluster": _labelled(*shapes.with_a_rare_far_cluster(0)),
    }
    for name, data in public.each("usps", "drybean", "yaleb").items():
        found[f"all of {name}"] = data._replace(X=scale(data.X) if name == "drybean" else data.X)
    return found


def many(public: PublicData) -> Cases:
    """A hundred clusters or more."""
    found = {
        "patches, 256": _unlabelled(patches()[:100_000], 256),
        "embeddings, 100": _unlabelled(embeddings(100)[:60_000], 100),
        "patches, 1024": _unlabelled(patches()[:100_000], 1024),
        "even, 160": _unlabelled(np.random.default_rng(0).uniform(size=(40_000, 3)), 160),
        "faint, 200": _labelled(*shapes.faint_blobs(200, 60, 0.62)),
        "faint, 100": _labelled(*shapes.faint_blobs(100, 200, 0.45)),
    }
    for d, c in [(2, 400), (10, 300), (128, 150), (32, 1000)]:
        X, y, _ = shapes.blobs(80 * c, d, c, seed=d, gap=9 + d**0.5 / 2)
        found[f"{c} blobs in {d} features"] = _labelled(X.astype("f4"), y)
    for d in (4, 64):
        found[f"200 unequal blobs in {d} features"] = _labelled(*shapes.many_unequal_blobs(d))
    for name, data in public.each("usps").items():
        found[f"{name}, 200"] = data._replace(X=data.X.astype("f4"), c=200)
    return found


def noisy() -> Cases:
    """Blobs amid a tenth of noise, which has the label -1, and two that a shallow valley parts."""
    found = {"beside a higher hill": _labelled(*shapes.beside_a_higher_hill())}
    for d in (2, 5, 20, 100):
        for seed, axis in enumerate([None, 0, None, 0]):
            X, y = shapes.unequal_blobs(d, seed)
            X = shapes.with_uniform_noise(X, seed, axis)
            labels = np.pad(y, (0, len(X) - len(y)), constant_values=-1)
            found[f"noise in {d} features, {seed}"] = _labelled(X, labels)
    return found


def ellipsoids() -> Cases:
    """Gaussians that k-means cuts across."""
    side_by_side = shapes.gaussians(0, (500, [0, 0], [20, 0.5]), (500, [0, 4], [20, 0.5]))
    return {
        "side by side": _labelled(*side_by_side),
        "nested": _labelled(*shapes.gaussians(0, (400, [0, 0, 0], 0.3), (400, [0, 0, 0], 4))),
        "2 tight beside a wide one": _labelled(*shapes.tight_beside_wide(0, 2, 2)),
        "4 tight beside a wide one": _labelled(*shapes.tight_beside_wide(3, 4, 3)),
    }


def genes(public: PublicData) -> Cases:
    """Tumour studies, and groups that are planted in their noise."""
    found = {f"planted, {k}": _labelled(*own) for k, own in enumerate(planted_sets(public))}
    return found | public.each(*(f"tumours/{name}" for name in TUMOURS.split()))


def subspaces(public: PublicData) -> Cases:
    """Clusters that are tight in columns of their own, without their noise."""
    found = public.each(*(f"subspace/{name}" for name in ("D10", "D20", "D50")))
    return {name: _labelled(X[y >= 0], y[y >= 0]) for name, (X, y, _) in found.items()}


def narrow(cases: Cases, most: int = 32) -> Cases:
    """Those with at most so many features."""
    return {name: data for name, data in cases.items() if data.X.shape[1] <= most}
