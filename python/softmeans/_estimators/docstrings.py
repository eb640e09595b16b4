"""The parts of a docstring that all estimators share."""

import inspect

_PARAMETERS = """\
init : {"auto", "k-means++", "random", "max-min"} or array of centres, default="auto"
    The start. "auto" is k-means++, then k-means, then swaps of whole centres.
n_init : int, default=1
    How many starts to try; the lowest objective is kept.
max_iter : int, default=300
    The most iterations from one start.
tol : float or "auto", default="auto"
    The fit ends when no centre moves by more than this share of the data's spread.
    With 0 it runs exactly ``max_iter`` iterations. "auto" is 1e-4, and on large data also ends
    once the centres move by less than another sample of the data would move them.
random_state : int, NumPy generator or None, default=None
    The same integer gives the same bits, for any number of threads.
n_threads : int or None, default=None
    ``None`` uses all cores, up to ``OMP_NUM_THREADS``; -1 uses all cores. A limit set with
    threadpoolctl holds in every case.
verbose : bool, default=False
    Whether to draw a progress bar.
store_memberships : bool or "sparse", default=True
    Whether to build ``memberships_``. With "sparse", it and ``predict_memberships`` are a SciPy
    ``csr_array``; only the methods whose memberships are mostly 0 take that.
missing : {"error", "ignore"}, default="error"
    With "ignore", NaN, nulls and masked entries are gaps, and a row is judged by the features
    that it has. A row with none gets the label -1 and memberships of 0.
scale : bool or "auto", default="auto"
    Whether to divide each column of numbers by its standard deviation, so that all have the same
    say. Results stay in the units of ``X``. "auto" scales only a table that has categories.
categorical_features : "from_dtype" or list, default="from_dtype"
    Text, categorical and enum columns are categories. A list of names or positions, or a mask,
    adds columns of codes.
column_weights : sequence, mapping or None, default=None
    A positive number for each column of ``X``, or for some of them by name. A weight of 2 counts a
    column twice, after any scaling. Results stay in the units of ``X``.
feature_blocks : sequence, mapping or None, default=None
    A name for each column of ``X``, or a mapping from a block's name to its columns. After any
    scaling, each block gets the same variance in all, whatever its width and units.
plan : {"auto", "fast", "published"} or Plan, default="auto"
    The stages that may run around the method. "published" runs it as its paper has it: on all rows,
    from a plain seeding, with the paper's rule for parameters that are left at "auto". "fast" fits
    a sample alone, and reads all rows once, for the quality of a hard k-means.
trim : "auto", float or None, default=None
    Leaves noise out: such rows move no centre, and get the label -1 and memberships of 0, from
    ``predict`` too. "auto" finds them. A number is the share of the rows' weight to trim."""

_ATTRIBUTES = """\
cluster_centers_ : ndarray of shape (n_clusters, n_features)
labels_ : ndarray of shape (n_samples,)
memberships_ : ndarray or csr_array of shape (n_samples, n_clusters), or None if not stored
objective_ : float
    Lower is better.
objective_history_ : ndarray of shape (n_iter,)
    The objective after each iteration.
n_iter_ : int
converged_ : bool
result_ : ClusteringResult
    The same arrays in one frozen object, with ``summary()``."""


def completed(docstring: str) -> str:
    text = inspect.cleandoc(docstring).replace("{shared parameters}", _PARAMETERS)
    return text.replace("{shared attributes}", _ATTRIBUTES)
