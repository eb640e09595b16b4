"""Clusters handwritten digits and the pixels of a photograph, both from scikit-learn.

Each is fitted with the defaults, and then as the textbook has it.
"""

import warnings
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

# The summary lists them.
warnings.simplefilter("ignore", softmeans.ClusteringWarning)

for title, X, n_clusters in [("Digits", digits, 10), ("Pixels of a photograph", pixels, 6)]:
    for plan in ("auto", "published"):
        began = perf_counter()
        model = softmeans.FuzzyCMeans(n_clusters, random_state=0, plan=plan).fit(X)
        print(f"\n{title}, plan={plan!r}, fitted in {1000 * (perf_counter() - began):.0f} ms")
        print(model.result_.summary())
        if X is digits:
            agreement = adjusted_rand_score(truth, model.labels_)
            print(f"Adjusted Rand index with the digits: {agreement:.2f}")
        else:
            print(f"\n{model.result_.stages}")
