"""Clusters handwritten digits and the pixels of a photograph, both from scikit-learn."""

from time import perf_counter

import joblib
from sklearn.datasets import load_digits, load_sample_image
from sklearn.metrics import adjusted_rand_score

import softmeans

print(
    f"softmeans {softmeans.__version__}: {softmeans.instruction_set()}, {joblib.cpu_count()} cores"
)

digits, truth = load_digits(return_X_y=True)
pixels = load_sample_image("china.jpg").reshape(-1, 3)

for title, X, n_clusters in [("Digits", digits, 10), ("Pixels of a photograph", pixels, 6)]:
    began = perf_counter()
    model = softmeans.FuzzyCMeans(n_clusters, random_state=0).fit(X)
    print(f"\n{title}, fitted in {1000 * (perf_counter() - began):.0f} ms")
    print(model.result_.summary())
    if X is digits:
        print(
            f"Adjusted Rand index with the digits: {adjusted_rand_score(truth, model.labels_):.2f}"
        )
