//! The crate's messages, with their advice in Python.

use pyo3::prelude::*;

/// What the crate says in words or by its own names, and what a Python user would write.
const PHRASES: [(&str, &str); 8] = [
    ("call `", "pass `"),
    ("the sample weight", "sample_weight"),
    ("Refcmfs", "REFCMFS"),
    ("Pfscm", "PFSCM"),
    ("by its transpose", "by numpy.fmin(X, X.T)"),
    ("by adding its transpose", "as by X + X.T"),
    ("the mean of X and its transpose", "their mean, as by (X + X.T) / 2"),
    ("by taking them from their maximum", "as by X.max() - X"),
];

/// The same for what it has between backticks.
const CODE: [(&str, &str); 11] = [
    ("missing(Missing::Ignore)", "missing=\"ignore\""),
    ("precomputed(true)", "metric=\"precomputed\""),
    ("scale(true)", "scale=True"),
    ("trim(Trim::Auto)", "trim=\"auto\""),
    ("automatic_m()", "m=\"auto\""),
    ("Output::Labels", "store_memberships=False"),
    ("Index::ValleyDepth", "'valley_depth'"),
    ("Index::FuzzySilhouette", "'fuzzy_silhouette'"),
    ("f32", "float32"),
    ("f64", "float64"),
    ("true", "True"),
];

#[pyfunction]
pub fn in_python(message: &str) -> String {
    let replace = |text: String, (rust, python): &(&str, &str)| text.replace(rust, python);
    let text = PHRASES.iter().fold(with_range(message).unwrap_or_else(|| message.into()), replace);
    CODE.iter().fold(text, |text, (rust, python)| text.replace(&format!("`{rust}`"), python))
}

/// The message with its candidates as a `range`, if it names any.
fn with_range(message: &str) -> Option<String> {
    let (before, rest) = message.split_once("`ClusterCount::new(")?;
    let (range, after) = rest.split_once(")`")?;
    Some(format!("{before}candidates=range({}){after}", range.replace("..", ", ")))
}
