import sys

import numpy as np
import pytest

from processes import run_python
from reference.validity import indices, valley_depth
from softmeans import FuzzyCMeans, metrics
from support import blobs


def computed(X, U, V, m, alpha):
    return {
        "partition_coefficient": metrics.partition_coefficient(U),
        "modified_partition_coefficient": metrics.modified_partition_coefficient(U),
        "partition_entropy": metrics.partition_entropy(U),
        "xie_beni": metrics.xie_beni(X, U, V, m=m),
        "fukuyama_sugeno": metrics.fukuyama_sugeno(X, U, V, m=m),
        "fuzzy_silhouette": metrics.fuzzy_silhouette(X, U, alpha=alpha),
    }


@pytest.mark.parametrize("shape", [(777, 3, 5), (203, 61, 3)])
@pytest.mark.parametrize(("m", "alpha"), [(2.0, 1.0), (1.4, 0.0), (1.0, 2.5)])
def test_indices_equal_the_reference(shape, m, alpha):
    X = blobs(*shape, gap=5)[0] + 5
    model = FuzzyCMeans(shape[2], random_state=0).fit(X)
    arguments = X, model.memberships_, model.cluster_centers_, m, alpha
    assert computed(*arguments) == pytest.approx(indices(*arguments), rel=1e-9)


def test_a_tiny_case_by_formula():
    X, V = [[0], [2], [10]], [[1], [9]]
    U = [[1, 0], [0.75, 0.25], [0, 1]]
    error = 1 + (0.5625 + 0.0625 * 49) + 1
    assert computed(X, U, V, 2.0, 1.0) == pytest.approx(
        {
            "partition_coefficient": 2.625 / 3,
            "modified_partition_coefficient": 0.75,
            "partition_entropy": -(0.75 * np.log(0.75) + 0.25 * np.log(0.25)) / 3,
            "xie_beni": error / 3 / 64,
            "fukuyama_sugeno": error - 1.5625 * 9 - 1.0625 * 25,
            "fuzzy_silhouette": (1 * 0.8 + 0.5 * 0.75 + 1 * 0) / 2.5,
        }
    )


def test_the_silhouette_leaves_out_rows_without_membership_and_can_sample():
    X, y, _ = blobs(3000)
    U = 0.8 * np.eye(3)[y]
    whole = metrics.fuzzy_silhouette(X, U)
    assert metrics.fuzzy_silhouette([*X, X[0] + 1e3], [*U, [0, 0, 0]]) == pytest.approx(whole)
    sampled = metrics.fuzzy_silhouette(X, U, sample_size=500, random_state=0)
    assert 0 < abs(sampled - whole) < 0.02
    assert sampled == metrics.fuzzy_silhouette(X, U, sample_size=500, random_state=0)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory in Linux's units")
def test_the_silhouette_builds_no_square_matrix():
    code = """
        import numpy as np
        from processes import peak_memory
        from softmeans.metrics import fuzzy_silhouette
        from support import blobs
        X, y, _ = blobs(8000, 20)
        before = peak_memory()
        assert fuzzy_silhouette(X, np.eye(3)[y]) > 0.3
        print((peak_memory() - before) // 1024)
    """
    assert int(run_python(code)) < 30_000


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: metrics.partition_coefficient([[0.5, 0.1]]), "row 0 sums to 0.6"),
        (lambda: metrics.partition_entropy([[np.nan, 1]]), "NaN at row 0, column 0"),
        (lambda: metrics.modified_partition_coefficient([[1.0]]), "at least 2 clusters"),
        (lambda: metrics.xie_beni([[0], [1]], [[1, 0]], [[0], [1]]), "1 rows, but X has 2"),
        (lambda: metrics.xie_beni([[0], [1]], np.eye(2), [[0]]), "centers must be of shape"),
        (lambda: metrics.fuzzy_silhouette([[0], [1]], [[1, 0], [1, 0]]), "2 clusters that have"),
        (lambda: metrics.clustering_accuracy([1], [1, 2]), "equally long"),
    ],
)
def test_unsuitable_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_coinciding_centres_have_an_infinite_xie_beni_index():
    assert metrics.xie_beni([[0], [1]], np.full((2, 2), 0.5), [[0.5], [0.5]]) == np.inf


def test_accuracy_matches_one_to_one():
    # Taking the largest count first would give 3 of 7.
    assert metrics.clustering_accuracy([0, 0, 0, 0, 0, 1, 1], [5, 5, 5, 9, 9, 5, 5]) == 4 / 7
    assert metrics.clustering_accuracy([0, 0, 1, 1], [0, 1, 2, 3]) == 0.5


@pytest.mark.parametrize(("shape", "gap"), [((777, 3, 5), 5), ((901, 1, 3), 3), ((403, 61, 3), 2)])
def test_the_valley_depth_equals_the_reference(shape, gap):
    X, y, _ = blobs(*shape, gap=gap)
    names = np.array(list("edcba"))[y]
    assert metrics.valley_depth(X, names) == pytest.approx(valley_depth(X, y), rel=1e-9)
    assert metrics.valley_depth(X * 1e6 + 1e9, y) == pytest.approx(valley_depth(X, y), rel=1e-9)


@pytest.mark.parametrize("d", [1, 3, 300])
def test_noise_that_was_cut_in_two_has_no_valley(d):
    X = np.random.default_rng(0).normal(size=(400, d))
    assert metrics.valley_depth(X, FuzzyCMeans(2, m=1.001, random_state=0).fit_predict(X)) < 1


@pytest.mark.parametrize(
    ("labels", "message"),
    [([0] * 9, "at least 2 clusters"), ([0, 1], "2 entries, but X has 9"), (np.eye(9), "1-D")],
)
def test_bad_labels_are_explained(labels, message):
    with pytest.raises(ValueError, match=message):
        metrics.valley_depth(np.eye(9), labels)
