import signal
import sys
import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.ndimage import gaussian_filter

import softmeans as sm
from processes import run_python
from reference import image as reference
from softmeans.image import segment
from support import assert_close


def phantom(shape, noise, seed=0, size=4):
    """Patches with the values 100, 200 and 300, under Gaussian noise, and their labels."""
    rng = np.random.default_rng(seed)
    field = gaussian_filter(rng.normal(size=shape), size)
    y = np.digitize(field, np.quantile(field, [0.3, 0.6]))
    return 100.0 * (y + 1) + rng.normal(0, noise, shape), y


def right(found, y):
    return (found.labels == y).mean()


IMAGE, LABELS = phantom((60, 70), 20)


@pytest.mark.parametrize("shape", [(41, 37), (12, 9, 35), (20, 1, 17), (1, 90), (25, 20, 2)])
@pytest.mark.parametrize(("channels", "m", "smoothing"), [(1, 2.0, 1.0), (3, 1.5, 3.5)])
@pytest.mark.parametrize("share", [1, 0.6])
def test_equals_the_reference(shape, channels, m, smoothing, share):
    rng = np.random.default_rng(1)
    # No two neighbours differ by more than this noise can explain.
    image = phantom(shape, 0, size=2)[0][..., None] / 5 + rng.uniform(-40, 40, (*shape, channels))
    mask = rng.random(shape) < share
    found = segment(
        image, 3, mask=mask, channel_axis=-1, smoothing=smoothing, m=m, tol=1e-11, random_state=0
    )
    centers, memberships, labels = reference.segment(image, mask, found.centers, m, smoothing, 40)
    assert_close(found.centers, centers, 1e-7)
    assert_close(found.memberships[mask], memberships, 1e-6)
    assert_array_equal(found.labels[mask], labels)
    assert (found.labels[~mask] == -1).all()
    assert not found.memberships[~mask].any()
    assert (np.diff(found.centers.mean(axis=1)) > 0).all()
    assert found.bias_field is None


@pytest.mark.parametrize("dtype", ["f4", "f8", "u2"])
def test_without_smoothing_it_is_fuzzy_c_means(dtype):
    image, mask = phantom((200, 190), 20)[0].astype(dtype), np.tri(200, 190, 30, dtype=bool)
    found = segment(image, 3, mask=mask, smoothing=0, random_state=5)
    model = sm.FuzzyCMeans(3, random_state=5).fit(image[mask][:, None])
    model = model.reorder(model.cluster_centers_[:, 0].argsort())
    assert_array_equal(found.centers, model.cluster_centers_, strict=True)
    assert_array_equal(found.labels[mask], model.labels_, strict=True)
    assert_close(found.memberships[mask], model.memberships_, 1e-6)


@pytest.mark.parametrize("shape", [(120, 130), (30, 34, 32)])
def test_smoothing_follows_the_noise_and_is_about_the_best(shape):
    used = []
    for noise in (0, 15, 30, 50):
        image, y = phantom(shape, noise)
        found = segment(image, 3, random_state=0)
        fixed = [right(segment(image, 3, smoothing=s, random_state=0), y) for s in (0, 0.5, 2, 8)]
        assert right(found, y) > max(fixed) - 0.01
        used.append(found.smoothing)
    assert used[0] < 0.05
    assert used == sorted(used)
    assert right(found, y) > fixed[0] + 0.15


def test_heavy_noise_in_many_channels_merges_no_centres_and_smoothing_lessens_doubt():
    y, rng = phantom((90, 100), 0, size=6)[1], np.random.default_rng(0)
    image = rng.normal(np.array([0, 60, 400])[y, None], 50, (*y.shape, 6))
    plain, found = (
        segment(image, 3, channel_axis=-1, smoothing=s, random_state=0) for s in (0, "auto")
    )
    assert right(found, y) > 0.93
    assert found.centers.mean(axis=1) == pytest.approx([0, 60, 400], abs=15)
    assert found.memberships.max(axis=-1).mean() > plain.memberships.max(axis=-1).mean() + 0.1


def test_a_flat_background_and_hot_pixels_do_not_hide_the_noise():
    plain, framed = segment(IMAGE, 3).smoothing, np.pad(IMAGE, 40)
    assert segment(framed, 4).smoothing > 0.2 * plain
    hot = IMAGE.copy()
    hot[30, 30] = 1e5
    assert segment(hot, 4).smoothing > 0.7 * plain


@pytest.mark.parametrize("shape", [(150, 140), (40, 44, 42)])
@pytest.mark.parametrize("light", ["even", "slope", "vignette"])
def test_the_bias_field_is_found(shape, light):
    (image, y), grid = (
        phantom(shape, 0),
        np.meshgrid(*(np.linspace(-1, 1, n) for n in shape), indexing="ij"),
    )
    gain = {
        "even": np.ones(shape),
        "slope": 1 + 0.3 * grid[0] - 0.15 * grid[-1],
        "vignette": np.exp(-0.3 * sum(np.square(grid))),
    }[light]
    mask = sum(np.square(grid)) < 1.7
    gain /= gain[mask].mean()
    image = image * gain + np.random.default_rng(1).normal(0, 10, shape)
    found = segment(image, 3, mask=mask, bias_field=True, random_state=0)
    assert (found.labels == y)[mask].mean() > 0.99
    assert np.abs(found.bias_field / gain - 1)[mask].mean() < 0.015
    assert found.bias_field[mask].mean() == pytest.approx(1)
    assert (found.bias_field[~mask] == 1).all()
    assert found.centers[:, 0] == pytest.approx([100, 200, 300], rel=0.05)
    assert ((segment(image, 3, mask=mask).labels == y)[mask].mean() > 0.97) == (light == "even")


def test_a_step_across_the_image_is_not_taken_for_the_gain():
    y, x = np.mgrid[-1:1:100j, -1:1:90j]
    image = (100 + 60 * (x > 0)) * (1.3 - 0.35 * (x**2 + y**2))
    noisy = image + np.random.default_rng(0).normal(0, 10, x.shape)
    assert right(segment(noisy, 2, bias_field=True, random_state=0), x > 0) > 0.99


def test_every_way_to_be_outside_gives_the_same_bits():
    mask = np.random.default_rng(0).random(IMAGE.shape) < 0.8
    colour = np.stack([IMAGE, IMAGE[::-1] / 9])
    expected = segment(colour, 3, mask=mask, channel_axis=0, random_state=0)
    holed = colour.copy()
    holed[1, ~mask] = np.nan
    for image, given in [
        (holed, None),
        (np.ma.masked_invalid(holed), None),
        (np.where(mask, colour, np.inf), mask * np.uint8(255)),
        (np.asfortranarray(colour), np.asfortranarray((mask * np.uint8(255)).view(bool))),
    ]:
        found = segment(image, 3, mask=given, channel_axis=0, random_state=0)
        assert_array_equal(found.memberships, expected.memberships)


@pytest.mark.parametrize("dtype", ["u2", ">i2", "i8", "f2", "f4", "g"])
def test_any_type_of_number(dtype):
    whole = np.round(IMAGE)
    found = segment(whole.astype(dtype), 3, random_state=0)
    assert found.memberships.dtype == ("f4" if dtype in ("f2", "f4") else "f8")
    assert_close(found.memberships, segment(whole, 3, random_state=0).memberships, 1e-3)


def test_specks_leave_a_one_bit_image():
    y = phantom((80, 80), 0, size=8)[1] > 0
    specked = y ^ (np.random.default_rng(0).random(y.shape) < 0.08)
    assert right(segment((specked * np.uint8(255)).view(bool), 2), y) > 0.98


@pytest.mark.parametrize("bias_field", [False, True])
def test_units_and_threads_change_nothing(bias_field):
    image = phantom((30, 50, 60), 30)[0]
    first, other = (
        segment(image, 3, bias_field=bias_field, random_state=0, n_threads=k) for k in (1, 3)
    )
    assert_array_equal(first.memberships, other.memberships)
    for changed in [image * 1e-150, image * 1e150] + [image + 1e9] * (not bias_field):
        found = segment(changed, 3, bias_field=bias_field, random_state=0)
        assert (found.labels == first.labels).mean() > 0.9999


@pytest.mark.parametrize("bias_field", [False, True])
@pytest.mark.parametrize("smoothing", ["auto", 1e300])
@pytest.mark.parametrize("image", [np.zeros((5, 6)), np.full((2, 2, 2), 7), [[1, 2]]], ids=str)
def test_featureless_images_warn_and_stay_finite(image, smoothing, bias_field):
    c = min(3, np.size(image) - 1)
    with pytest.warns(sm.ClusteringWarning) if c > 1 else np.errstate():
        found = segment(image, c, smoothing=smoothing, bias_field=bias_field)
    assert np.isfinite(found.centers).all()
    assert_close(found.memberships.sum(axis=-1), np.ones(np.shape(image)))


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (IMAGE, {"mask": LABELS.T > 0}, r"mask must have shape \(60, 70\).*got shape \(70, 60\)"),
        (IMAGE, {"mask": LABELS > 5}, "mask is empty; pass one that is True"),
        (IMAGE * np.nan, {}, "no pixel is left"),
        (np.ones((9, 9, 3)), {}, "pass channel_axis=-1"),
        (np.ones((9, 9, 4)), {}, r"image\[..., None\]"),
        (np.ones((9, 9, 9, 2)), {}, "Pass channel_axis"),
        (IMAGE, {"channel_axis": -1}, "2 or 3 axes"),
        (IMAGE, {"channel_axis": 2}, "channel_axis must be an axis"),
        (IMAGE[:0], {}, "none of them empty"),
        (IMAGE[:1, :2], {}, "n_clusters must be at most the 2 pixels"),
        (np.pad([[np.inf]], [(2, 5), (6, 0)]), {}, r"inf at pixel \[2, 6\]; make it NaN"),
        (IMAGE + 1j, {}, "Complex"),
        ("scan.nii", {}, "not a file name"),
        (IMAGE, {"smoothing": -1}, "smoothing must .* got -1"),
        (IMAGE, {"smoothing": "much"}, "smoothing must .* got 'much'"),
        (IMAGE, {"bias_field": 2}, "bias_field must be True or False"),
        (IMAGE, {"m": 1}, "m must"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_explained(image, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        segment(image, 3, **options)


@pytest.mark.parametrize("bias_field", [False, True])
@pytest.mark.usefixtures("ctrl_c_is_heard")
def test_ctrl_c_stops_it(bias_field):
    threading.Timer(0.15, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        segment(IMAGE, 3, bias_field=bias_field, tol=0, max_iter=10**9)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak of resident memory")
def test_memory_is_within_twice_the_result():
    code = """
        import numpy as np, softmeans as sm
        from processes import peak_memory
        image = np.random.default_rng(0).integers(0, 255, (120, 150, 150), dtype="u1")
        before = peak_memory()
        found = sm.image.segment(image, 3, mask=image > 9, smoothing=1, max_iter=2, tol=0)
        peak = peak_memory() - before
        print(peak / (found.labels.nbytes + found.memberships.nbytes))
    """
    assert float(run_python(code)) < 2


@pytest.mark.parametrize("shape", [(120, 130), (30, 34, 32)])
@pytest.mark.parametrize("smoothing", ["auto", 2])
def test_air_padding_and_an_implant_cost_one_cluster_each(shape, smoothing):
    image, y = phantom(shape, 25)
    image[:8], image[8:14], image[20:26, 10:30] = -9000, image[8:14] % 25 - 3000, 20_000
    y[:8], y[8:14], y[20:26, 10:30] = -2, -1, 3
    found = segment(image, 6, smoothing=smoothing, random_state=0)
    assert right(found, y + 2) > 0.93
    assert found.centers[2:5, 0] == pytest.approx([100, 200, 300], abs=20)


def test_a_neighbour_across_an_edge_counts_as_the_pixel_itself():
    upper = np.repeat([True, False], 10)[:, None] & np.ones(30, bool)
    image = np.random.default_rng(0).uniform(0, 80, upper.shape) + 9000 * upper
    found = segment(image, 2, smoothing=3, m=2, tol=1e-11)
    blends = np.empty(upper.shape)
    for side in (upper, ~upper):
        # The far side is flat at 0, so the pixel's own value must make up for its share.
        near, far = (
            reference.with_neighbours(part[..., None], upper | ~upper, 3)[:, 0].reshape(side.shape)
            for part in (image * side, 1.0 * ~side)
        )
        blends[side] = ((near + far * image) / 4)[side]
    expected = reference.memberships((blends.reshape(-1, 1) - found.centers.T) ** 2, 2)
    assert_close(np.log(found.memberships.reshape(-1, 2)), np.log(expected), 1e-7)


@pytest.mark.parametrize("noise", [0, 20])
@pytest.mark.parametrize("channels", [1, 3])
def test_hot_pixels_cost_no_cluster(noise, channels):
    image, y = phantom((90, 100), noise)
    image = np.repeat(image[..., None], channels, axis=-1)
    image[::13, ::17, 0], image[41, 50:52] = 65535, -5000
    assert right(segment(image, 3, channel_axis=-1, random_state=0), y) > 0.95


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_second_image_is_labelled_by_the_first_ones_centres(dtype):
    first = segment(IMAGE.astype(dtype), 3, random_state=0)
    again = segment(IMAGE.astype(dtype), centers=first.centers)
    assert again.m == first.m
    assert_close(again.memberships, first.memberships, 1e-5)

    image, y = phantom((50, 40), 20, seed=1)
    lacking = segment(image.astype(dtype), 3, mask=y > 0, centers=first.centers[::-1])
    assert_array_equal(lacking.centers, first.centers[::-1], strict=True)
    assert (lacking.labels == 2 - y)[y > 0].mean() > 0.95
    lit = image * np.linspace(0.8, 1.35, 40)
    assert right(segment(lit, centers=first.centers, bias_field=True), y) > 0.93
    with pytest.raises(ValueError, match=r"centers must be of shape \(4, 1\), got shape \(3, 1\)"):
        segment(image, 4, centers=first.centers)
