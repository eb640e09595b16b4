//! A saved model as a Rust program uses it.

use super::archive;
use super::contents::Contents;
use super::json::{self, items};
use crate::{Assignment, Details, Missing, Output, Predictor, Result, Schema};
use ndarray::{Array, Dimension};
use std::ops::Deref;
use std::path::Path;

/// Reads a model that either language has saved, in any format so far.
///
/// ```no_run
/// let model = softmeans::load("customers.softmeans")?;
/// let row = model.schema().encode(&[("age", 31.0.into()), ("plan", "pro".into())])?;
/// println!("cluster {}", model.assign_encoded(&row, softmeans::Output::Labels)?.labels[0]);
/// # Ok::<(), softmeans::Error>(())
/// ```
///
/// # Errors
/// [`Error::File`](crate::Error::File), if the file cannot be read, is damaged, is in a newer format, or would
/// take more memory than is free.
pub fn load(path: impl AsRef<Path>) -> Result<SavedModel> {
    load_within(path, u64::MAX)
}

/// The same for a file that you do not trust. It takes at most so many bytes of memory.
///
/// # Errors
/// As [`load`].
pub fn load_within(path: impl AsRef<Path>, limit: u64) -> Result<SavedModel> {
    SavedModel::from_bytes(&archive::read(path.as_ref(), limit)?, limit)
}

/// What a file holds about the clusters. It dereferences to its [`Predictor`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SavedModel {
    /// The name of the estimator's class in Python.
    pub method: String,
    /// The method's objective. Lower is better.
    pub objective: f64,
    /// The texts of the doubts that the fit raised.
    pub warnings: Vec<String>,
    /// What only some methods find.
    pub details: Details,
    schema: Schema,
    predictor: Predictor,
}

impl SavedModel {
    /// As [`load_within`], from a file's content.
    ///
    /// # Errors
    /// As [`load`].
    pub fn from_bytes(bytes: &[u8], limit: u64) -> Result<Self> {
        let contents = Contents::parse(bytes, limit)?;
        let text = |value: &serde_json::Value| value.as_str().unwrap_or_default().to_owned();
        let mut schema = contents.schema.clone();
        schema.allows_gaps = contents.header["parameters"]["missing"] == "ignore";
        // A level that the fit did not see is a gap in any case.
        let takes_gaps = schema.allows_gaps || schema.has_categories();
        let missing = if takes_gaps { Missing::Ignore } else { Missing::Error };
        Ok(Self {
            method: text(contents.field("method")),
            objective: json::float(contents.field("objective")).unwrap_or(f64::NAN),
            warnings: items(contents.field("warnings")).iter().map(text).collect(),
            details: details(&contents),
            predictor: contents.predictor.with_missing(missing).into_owned(),
            schema,
        })
    }

    /// The columns that it was fitted to.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Labels and one matrix for rows that its schema has encoded, one after another.
    ///
    /// # Errors
    /// As [`Predictor::assign`].
    pub fn assign_encoded(&self, rows: &[f64], output: Output) -> Result<Assignment> {
        self.assign_new(self.schema.samples(rows)?, output.into(), &())
    }
}

impl Deref for SavedModel {
    type Target = Predictor;

    fn deref(&self) -> &Predictor {
        &self.predictor
    }
}

fn details(contents: &Contents) -> Details {
    fn array<D: Dimension>(contents: &Contents, name: &str) -> Option<Array<f64, D>> {
        contents.array(name)?.into_dimensionality().ok()
    }
    let number = |name: &str| json::float(contents.field(name));
    let list = |name: &str| Some(Vec::from_iter(contents.array(name)?));
    Details {
        m: number("m"),
        gamma: number("gamma"),
        widths: array(contents, "widths"),
        shells: array(contents, "shells"),
        radius: number("radius"),
        radii: array(contents, "radii"),
        feature_weights: array(contents, "feature_weights"),
        block_names: contents.field("block_names")["objects"].as_array().map(|names| {
            names.iter().map(|name| name.as_str().unwrap_or_default().into()).collect()
        }),
        blocks: contents
            .array("blocks")
            .map(|each| each.iter().map(|&block| block as usize).collect()),
        block_weights: array(contents, "block_weights"),
        relevant_features: array(contents, "relevant_features")
            .map(|all| all.mapv(|flag| flag > 0.0)),
        s: number("s"),
        covariances: array(contents, "covariances"),
        variances: array(contents, "covariances"),
        priors: array(contents, "priors"),
        prices: array(contents, "prices"),
        sizes: array(contents, "sizes"),
        n_neighbors: number("n_neighbors").map(|count| count as usize),
        penalty: number("penalty"),
        primal_residuals: list("primal_residuals"),
        dual_residuals: list("dual_residuals"),
    }
}
