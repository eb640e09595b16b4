import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from softmeans import image, plot
from softmeans.selection import select_n_clusters, select_sparsity
from support import assert_close, blobs, doubts_allowed, every_class, make

plt.switch_backend("agg")


@pytest.fixture
def ax():
    yield plt.subplots()[1]
    plt.close("all")


@doubts_allowed
@every_class
def test_every_estimator_draws_all_of_its_rows_and_centres(name, ax):
    X = blobs()[0]
    model = make(name).fit(X)
    assert plot.scatter(model, X, ax=ax) is ax
    assert sum(len(points.get_offsets()) for points in ax.collections) == 300
    assert [text.get_text() for text in ax.texts] == ["0", "1", "2"]
    assert len(ax.patches) == (0 if name == "spectral" else 3)
    assert_array_equal(
        plot.convergence(model.result_).lines[0].get_ydata(), model.objective_history_
    )
    ax.figure.canvas.draw()


def test_the_scatter_shows_covariances_outliers_and_doubt(ax):
    X = blobs(d=2, gap=4)[0]
    model = make("gk").fit(X)
    plot.scatter(model, X, ax=ax)
    ellipse = ax.patches[0]
    assert_close(ellipse.center, model.cluster_centers_[0])
    assert_close(
        [ellipse.height, ellipse.width], 4 * np.sqrt(np.linalg.eigvalsh(model.covariances_[0]))
    )
    brightness = ax.collections[-1].get_facecolors()[:, :3].mean(axis=1)
    assert brightness[:20].mean() > brightness[-20:].mean() + 0.2

    X[:5] *= 9
    model = make("sapcm").fit(X)
    crosses = plot.scatter(model, X).collections[0].get_offsets()
    assert_array_equal(crosses, X[model.outlier_scores(X) > 3])


@pytest.mark.parametrize("d", [1, 3])
def test_large_data_are_sampled(d, ax):
    X = blobs(100_000, d)[0]
    model = make("fcm").fit(X)
    assert (
        sum(len(each.get_offsets()) for each in plot.scatter(model, X, ax=ax).collections) == 20_000
    )
    assert len(plot.profiles(model, X).collections[0].get_segments()) == 300


def test_weights_and_profiles_carry_the_column_names(ax):
    frame = pd.DataFrame(blobs()[0], columns=list("abcd"))
    model = make("pfscm").fit(frame)
    assert plot.feature_weights(model, ax=ax) is ax
    assert_array_equal(ax.images[0].get_array(), model.feature_weights_)
    assert [label.get_text() for label in ax.get_xticklabels()] == list("abcd")
    assert plot.feature_weights(model, max_features=2).images[0].get_array().shape == (3, 2)

    one = plot.profiles(model, frame, 1)
    assert_array_equal(
        one.collections[0].get_array(), np.sort(model.memberships_[model.labels_ == 1, 1])
    )
    assert_array_equal(one.lines[0].get_ydata(), model.cluster_centers_[1])


def test_selection_curves(ax):
    X = blobs()[0]
    counts = select_n_clusters(make("fcm"), X, [2, 3, 4], verbose=False)
    curve, choice = plot.selection(counts, ax=ax, index="xie_beni").lines
    assert_array_equal(curve.get_ydata(), counts.table["xie_beni"])
    assert choice.get_xdata()[0] == 3
    bounds = select_sparsity(make("skm"), X, verbose=False)
    assert_array_equal(plot.selection(bounds).lines[0].get_ydata(), bounds.gaps)


def test_misuse_is_explained(ax):
    X = blobs()[0]
    model = make("fcm").fit(X)
    with pytest.raises(ValueError, match="no feature weights"):
        plot.feature_weights(model)
    with pytest.raises(ValueError, match="fitted to"):
        plot.scatter(model, X[:10])
    with pytest.raises(ValueError, match="cluster must be from 0 to 2"):
        plot.profiles(model, X, 3)


@pytest.mark.parametrize(
    ("shape", "channel_axis"), [((9, 8), None), ((3, 9, 8), 0), ((5, 9, 8), None)]
)
@pytest.mark.usefixtures("ax")
def test_a_segmentation_shows_the_image_the_labels_and_the_doubt(shape, channel_axis):
    picture = np.random.default_rng(0).normal(np.arange(8) // 4, 0.1, shape)
    picture[..., 0, 0] = np.nan
    found = image.segment(picture, 2, channel_axis=channel_axis)
    panels = plot.segmentation(found, picture, index=1)
    shown, labels, doubt = (ax.images[0].get_array() for ax in panels)
    part = 1 if found.labels.ndim == 3 else ...
    assert shown.shape == ((9, 8, 3) if channel_axis == 0 else (9, 8))
    assert shown[1:, 4:].min() > shown[1:, :4].max()
    assert_array_equal(labels.filled(-1), found.labels[part])
    assert_close(doubt.filled(1), 1 - found.memberships[part].max(axis=-1))
    panels[0].figure.canvas.draw()
    with pytest.raises(ValueError, match="image must be the one that was segmented"):
        plot.segmentation(found, picture[..., 1:])
