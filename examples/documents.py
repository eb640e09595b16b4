"""Finds the topics of some documents, and names each by its leading terms.

    python documents.py [FILE N_TOPICS]

The file has one document a line. Without it the documents are generated.
"""

import sys
from pathlib import Path

import numpy as np
from sklearn.feature_extraction.text import TfidfVectorizer

from softmeans import FuzzyCMeans

TOPICS = [
    "orbit comet planet telescope galaxy moon launch gravity star eclipse",
    "flour oven butter simmer garlic dough roast pepper sauce recipe",
    "goal league striker referee season coach match penalty stadium score",
]
COMMON = "the a of and new first time people year good day long world report week"


def generated() -> list[str]:
    """Each has eight words of one topic, two of another, and twenty common ones."""
    rng = np.random.default_rng(0)

    def words(text: str, count: int) -> str:
        return " ".join(rng.choice(text.split(), count))

    pairs = (rng.permutation(TOPICS)[:2] for _ in range(300))
    return [f"{words(main, 8)} {words(side, 2)} {words(COMMON, 20)}" for main, side in pairs]


given = len(sys.argv) > 2
texts = Path(sys.argv[1]).read_text(encoding="utf-8").splitlines() if given else generated()

vectorizer = TfidfVectorizer(stop_words="english")
X = vectorizer.fit_transform(texts)  # sparse, and it stays so
model = FuzzyCMeans(int(sys.argv[2]) if given else 3, metric="cosine", random_state=0).fit(X)
print(model.result_.summary(feature_names=vectorizer.get_feature_names_out()))
