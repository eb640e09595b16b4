"""What a fitted model cannot do, and images."""

import dask.array as da
import numpy as np
from matplotlib.figure import Figure

import softmeans as sm
from softmeans import plot
from softmeans.image import segment
from softmeans.selection import select_n_clusters, stability
from support import ROOT, make

from .remedy import CENTERS, FRAME, Remedy, X, Y, as_told, fit, spoiled

LAZY = da.from_array(X, 100)
COMPUTED = as_told(r"X.compute\(\)")
_RNG = np.random.default_rng(0)
STRIPES = np.tile(np.arange(30) // 10, (20, 1))
IMAGE = _RNG.normal(100 + 50 * STRIPES, 5)
COLOURED = _RNG.normal(np.eye(3)[STRIPES], 0.1)
WITH_WORDS = FRAME.assign(kind=np.array(["free", "pro", "team"])[Y])
MANY_BANDS = _RNG.normal(STRIPES[..., None] == np.arange(30) % 3, 2)


def batch(X):
    make("fcm").partial_fit(X)


def select(X):
    select_n_clusters(make("fcm"), X, range(2, 5), verbose=False)


def resample(X):
    stability(make("fcm"), X, n_resamples=2, verbose=False)


def scatter(X):
    plot.scatter(fit(X), X, ax=Figure().subplots())


def core_rows(**arguments):
    fit(**arguments).result_.core()


def predict_by(change):
    change(fit()).predict(X)


def export(**arguments):
    sm.to_onnx(fit(**arguments))


def reversed_in_place(model):
    model.cluster_centers_[:] = model.cluster_centers_[::-1].copy()
    return model


def scores_of(model):
    model().outlier_scores(X)


def anomalies_of(model):
    model().anomaly_scores(X)


def probabilities_of(model):
    model().cluster_probabilities(X)


def summary_of_release_0_1(fits_again):
    model = sm.load(ROOT / "tests" / "fixtures" / "format1" / "fcm.softmeans")
    summary = (model.fit(X) if fits_again else model).result_.summary()
    if "without outlier scores" in summary:
        raise ValueError(summary)


def segmented(image=IMAGE, n_clusters=3, **options):
    segment(image, n_clusters, random_state=0, **options)


REMEDIES = [
    Remedy("for partial_fit", batch, X=LAZY).by(COMPUTED),
    Remedy("for select_n_clusters", select, X=LAZY).by(COMPUTED),
    Remedy("for stability", resample, X=LAZY).by(COMPUTED),
    Remedy("plots need", scatter, X=LAZY).by(COMPUTED),
    Remedy("a lazy Dask array", core_rows, X=LAZY).by(X=X),
    Remedy("no memberships", core_rows, store_memberships=False).by(store_memberships=True),
    Remedy("has been changed", predict_by, change=reversed_in_place)
    .by(change=lambda model: model.reorder([2, 1, 0]))
    .by(change=lambda model: model.from_centers(reversed_in_place(model).cluster_centers_))
    .by(change=lambda model: fit(init=reversed_in_place(model).cluster_centers_)),
    Remedy("no outlier scores", scores_of, model=lambda: sm.FuzzyCMeans.from_centers(CENTERS)).by(
        model=lambda: fit(init=CENTERS)
    ),
    Remedy(
        "no anomaly scores", anomalies_of, model=lambda: sm.FuzzyCMeans.from_centers(CENTERS)
    ).by(model=lambda: fit(init=CENTERS)),
    Remedy(
        "no cluster probabilities",
        probabilities_of,
        model=lambda: sm.FuzzyCMeans.from_centers(CENTERS),
    ).by(model=lambda: fit(init=CENTERS)),
    Remedy("mostly 0: .*REFCMFS, RSFKM, SAPCM", fit, store_memberships="sparse")
    .by(store_memberships=True)
    .by(store_memberships=False)
    .by(name="refcmfs")
    .by(name="rsfkm")
    .by(name="sapcm"),
    Remedy("fit again", summary_of_release_0_1, fits_again=False).by(fits_again=True),
    # Images.
    Remedy("looks like colours", segmented, image=COLOURED)
    .by(as_told(r"channel_axis=(-?\d)", "channel_axis"))
    .by(as_told(r"image\[.*?\]", "image"), channel_axis=-1, n_clusters=2),
    Remedy("one more axis", segmented, image=np.stack([COLOURED] * 5)).by(channel_axis=-1),
    Remedy("for each pixel", segmented, mask=IMAGE.T > 0).by(mask=IMAGE > 0),
    Remedy("mask is empty", segmented, mask=IMAGE < 0).by(mask=IMAGE > 0).by(mask=None),
    Remedy(
        "no pixel is left", segmented, image=spoiled(np.nan, IMAGE), mask=IMAGE[7, 2] == IMAGE
    ).by(mask=IMAGE > 0),
    Remedy("leave it out by mask", segmented, image=spoiled(np.inf, IMAGE))
    .by(image=spoiled(np.nan, IMAGE))
    .by(mask=IMAGE[7, 2] != IMAGE),
    Remedy("0 is black", segmented, image=IMAGE - 190, bias_field=True)
    .by(image=IMAGE)
    .by(bias_field=False),
    Remedy("try m=", segmented, image=MANY_BANDS, channel_axis=-1, smoothing=0, m=1.6).by(
        as_told("try m=(.*)", "m")
    ),
    Remedy("an ONNX graph takes one matrix", export, X=WITH_WORDS).by(
        X=WITH_WORDS.assign(kind=WITH_WORDS["kind"].factorize()[0]), categorical_features=["kind"]
    ),
]
