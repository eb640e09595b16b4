"""Takes a CSV file with text and gaps to named clusters."""

import io

import numpy as np
import pandas as pd

from softmeans import FuzzyCMeans, selection

# Three made-up kinds of customer, in a file with a tenth of its entries blank.
rng = np.random.default_rng(0)
kind = rng.integers(3, size=600)
usual = np.where(rng.random((2, 600)) < 0.9, kind, rng.integers(3, size=(2, 600)))
columns = {
    "age": rng.normal(np.array([23, 41, 68])[kind], 4).round(),
    "spending": rng.normal(np.array([900, 5200, 2400])[kind], 400).round(2),
    "channel": np.array(["app", "web", "shop"])[usual[0]],
    "plan": np.array(["free", "family", "single"])[usual[1]],
}
file = io.StringIO(pd.DataFrame(columns).mask(rng.random((600, 4)) < 0.1).to_csv())

table = pd.read_csv(file, index_col=0)
method = FuzzyCMeans(missing="ignore", random_state=0)
model = selection.select_n_clusters(method, table, range(2, 7), verbose=False).best_estimator
model = model.reorder(model.result_.centers_frame().age.argsort())
print(model.result_.summary())

centres = model.result_.centers_frame()
names = centres.plan + " plan, by " + centres.channel
print(table.iloc[model.result_.exemplars].set_axis(names))  # a typical customer of each
print(model.impute(table).assign(cluster=names.reindex(model.labels_).to_numpy()).head())
