//! An archive's header, checked against its arrays and brought up to the present format.

use super::archive::{Archive, reserve};
use super::json::{self, items};
use super::{FORMAT, encoding, migration};
use crate::{FileError, Predictor, Result, Schema};
use ndarray::ArrayD;
use serde_json::Value;

/// One value of JSON, such as a level or an empty object, may take so many once it is parsed and looked up.
const BYTES_PER_VALUE: f64 = 640.0;
/// The predictor's numbers are in a text, whose copies take so many bytes for each of its own.
const BYTES_PER_HEADER_BYTE: f64 = 16.0;

/// The shapes that each array of a result may have, in rows, clusters, features, blocks and iterations.
pub const SHAPES: [(&str, &[&str]); 24] = [
    ("cluster_centers", &["cd"]),
    ("labels", &["n"]),
    ("memberships", &["nc"]),
    ("outliers", &["n"]),
    ("noise", &["n"]),
    ("confidence", &["n"]),
    ("objective_history", &["t"]),
    ("primal_residuals", &["t"]),
    ("dual_residuals", &["t"]),
    ("feature_names", &["d"]),
    ("widths", &["c"]),
    ("shells", &["c"]),
    ("radii", &["c"]),
    ("priors", &["c"]),
    ("prices", &["c"]),
    ("sizes", &["c"]),
    ("exemplars", &["c"]),
    ("scale_factors", &["d"]),
    ("feature_weights", &["cd"]),
    ("relevant_features", &["cd"]),
    ("block_names", &["b"]),
    ("blocks", &["d"]),
    ("block_weights", &["cb"]),
    ("covariances", &["cdd", "cd"]),
];

/// A file that has been found sound.
pub struct Contents<'a> {
    /// As it was written.
    pub archive: Archive<'a>,
    pub(super) header: Value,
    /// The fields of the result that an older format lacked.
    pub amendments: Value,
    /// With what an older format lacked.
    pub predictor: Predictor,
    pub(super) schema: Schema,
}

impl<'a> Contents<'a> {
    /// It takes no more memory than the `limit`, with the `bytes` themselves.
    pub fn parse(bytes: &'a [u8], limit: u64) -> Result<Self> {
        let archive = Archive::parse(bytes)?;
        // An array of booleans is read as doubles.
        let needed = (1.0 + 8.0) * bytes.len() as f64;
        let needed = needed + BYTES_PER_HEADER_BYTE * archive.header.len() as f64;
        reserve(needed + BYTES_PER_VALUE * json::count_values(archive.header) as f64, limit)?;

        let header = json::parse(archive.header)?;
        let format = header["softmeans_format"].as_u64().filter(|&format| format > 0);
        let format = format.ok_or_else(|| FileError::damaged("it names no format"))?;
        if format > FORMAT {
            let written_by = header["written_by"].as_str().unwrap_or_default().into();
            return Err(FileError::Newer { format, written_by, newest_known: FORMAT }.into());
        }
        let predictor: Predictor =
            serde_json::from_str(header["predictor"].as_str().unwrap_or_default())
                .map_err(FileError::damaged)?;
        let schema = encoding::read(&header["result"], predictor.partition.centers.ncols())?;
        let amendments = migration::amendments(format, &header["result"], &predictor).into();
        let mut contents = Self { archive, header, amendments, predictor, schema };
        contents.check_shapes()?;
        if contents.predictor.totals.is_none() && contents.header["stream"].is_null() {
            let totals =
                migration::totals(&contents.predictor, &contents.header["result"], |name| {
                    contents.array(name)
                });
            contents.predictor.totals = totals;
        }
        if contents.predictor.sizes.is_none()
            && let Some(labels) = contents.array("labels")
        {
            contents.predictor.counts =
                migration::counts(&labels, contents.predictor.partition.len());
        }
        Ok(contents)
    }

    /// A field of the result.
    pub(super) fn field(&self, name: &str) -> &Value {
        self.amendments.get(name).unwrap_or(&self.header["result"][name])
    }

    /// The same as numbers, if it is a dense array.
    pub(super) fn array(&self, name: &str) -> Option<ArrayD<f64>> {
        let field = self.field(name);
        match field["array"].as_str() {
            Some(member) => self.archive.arrays.get(member)?.numbers(),
            None => {
                let numbers = field["numbers"].as_array()?.iter().map(json::float);
                Some(ndarray::Array1::from(numbers.collect::<Option<Vec<_>>>()?).into_dyn())
            }
        }
    }

    fn shape(&self, name: &str) -> Option<Vec<usize>> {
        let (kind, content) =
            self.field(name).as_object().filter(|own| own.len() == 1)?.iter().next()?;
        match kind.as_str() {
            "array" => Some(self.archive.arrays.get(content.as_str()?)?.shape.clone()),
            "objects" | "numbers" => Some(vec![content.as_array()?.len()]),
            "csr" => {
                items(&content[3]).iter().map(|length| length.as_u64()?.try_into().ok()).collect()
            }
            _ => None,
        }
    }

    fn check_shapes(&self) -> Result<(), FileError> {
        let (c, d) = self.predictor.partition.centers.dim();
        let n = self.shape("labels").and_then(|shape| shape.first().copied());
        let n = n.ok_or_else(|| FileError::damaged("it has no labels"))?;
        let steps = self.field("n_iter").as_u64().and_then(|steps| steps.try_into().ok());
        let length = |axis: char| match axis {
            'n' => Some(n),
            'c' => Some(c),
            'd' => Some(d),
            'b' => self.shape("block_names")?.first().copied(),
            _ => steps,
        };
        for (name, forms) in SHAPES.into_iter().filter(|(name, _)| !self.field(name).is_null()) {
            let shape = self.shape(name);
            if shape.is_none()
                || !forms.iter().any(|form| shape == form.chars().map(length).collect())
            {
                let shape = shape.unwrap_or_default();
                return Err(FileError::damaged(format!(
                    "{name} has shape {shape:?} for {c} clusters of {n} x {d}"
                )));
            }
        }
        Ok(())
    }
}
