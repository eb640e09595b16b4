//! Reading an estimator's parameters. Types are checked here, and bounds by the crate.

use crate::schema::Schema;
use numpy::PyReadonlyArray2;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyString;
use softmeans::{Estimator, Init, Missing, Plan, Trim};

/// A mapping from names to values.
pub struct Parameters<'a, 'py>(pub &'a Bound<'py, PyAny>);

impl Parameters<'_, '_> {
    /// The value by `read`, or an error that says what was `expected`.
    fn get<R>(
        &self,
        name: &str,
        expected: &str,
        read: impl FnOnce(&Bound<PyAny>) -> Option<R>,
    ) -> PyResult<R> {
        let value = self.0.get_item(name)?;
        if let Some(read) = read(&value) {
            return Ok(read);
        }
        let message = format!("{name} must be {expected}, got {}", value.repr()?);
        let is_word = value.is_instance_of::<PyString>() && expected.contains('\'');
        if is_word || number(&value).is_some() {
            Err(PyValueError::new_err(message))
        } else {
            Err(PyTypeError::new_err(message))
        }
    }

    pub fn real(&self, name: &str) -> PyResult<f64> {
        self.get(name, "a number", number)
    }

    pub fn count(&self, name: &str) -> PyResult<usize> {
        self.get(name, "a positive integer", |value| number(value).and(value.extract().ok()))
    }

    pub fn optional_count(&self, name: &str) -> PyResult<Option<usize>> {
        if self.0.get_item(name)?.is_none() { Ok(None) } else { self.count(name).map(Some) }
    }

    pub fn automatic_count(&self, name: &str) -> PyResult<Option<usize>> {
        self.get(name, "a positive integer or 'auto'", |value| {
            word(value, &[("auto", None)])
                .or_else(|| number(value).and(value.extract().ok()).map(Some))
        })
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        self.get(name, "True or False", |value| value.extract().ok())
    }

    /// A number, or `None` for `"auto"`.
    pub fn automatic(&self, name: &str) -> PyResult<Option<f64>> {
        self.word_or_number(name, &[("auto", None)], Some)
    }

    pub fn optional(&self, name: &str) -> PyResult<Option<f64>> {
        self.get(name, "a number or None", |value| {
            if value.is_none() { Some(None) } else { number(value).map(Some) }
        })
    }

    /// One number for all clusters, a sequence with one for each, or `None`.
    pub fn for_each_cluster(&self, name: &str) -> PyResult<Option<Vec<f64>>> {
        let expected = "a number, one for each cluster, or None";
        let value = self.0.get_item(name)?;
        if value.is_none() {
            return Ok(None);
        }
        if value.try_iter().is_err() {
            return Ok(Some(vec![self.get(name, expected, number)?]));
        }
        let each: Vec<f64> = self.get(name, expected, |value| {
            value.try_iter().ok()?.map(|item| number(&item.ok()?)).collect()
        })?;
        let c = self.count("n_clusters")?;
        if each.len() != c {
            return Err(PyValueError::new_err(format!(
                "{name} must be one number, or one for each of the {c} clusters, got {} numbers",
                each.len()
            )));
        }
        Ok(Some(each))
    }

    pub fn choice<R: Clone>(&self, name: &str, words: &[(&str, R)]) -> PyResult<R> {
        self.get(name, &list(words), |value| word(value, words))
    }

    pub fn word_or_number<R: Clone>(
        &self,
        name: &str,
        words: &[(&str, R)],
        wrap: fn(f64) -> R,
    ) -> PyResult<R> {
        let expected = format!("a number or {}", list(words));
        self.get(name, &expected, |value| word(value, words).or_else(|| number(value).map(wrap)))
    }

    /// Sets the parameters that all methods share.
    pub fn share<E: Estimator>(&self, method: E) -> PyResult<E> {
        let method = method
            .init(self.init()?)
            .n_init(self.count("n_init")?)
            .max_iter(self.count("max_iter")?)
            .seed(self.0.get_item("seed")?.extract()?)
            .plan(self.plan()?)
            .missing(self.missing()?);
        let schema: Option<PyRef<Schema>> = self.0.get_item("schema")?.extract()?;
        let method = schema.iter().fold(method, |method, schema| method.schema(&schema.0));
        let scale: Option<bool> = self.0.get_item("scale")?.extract()?;
        let method = scale.into_iter().fold(method, E::scale);
        let method = self.automatic("tol")?.into_iter().fold(method, E::tol);
        let method = self.trim()?.into_iter().fold(method, E::trim);
        let blocks: Option<Vec<String>> = self.0.get_item("stored_blocks")?.extract()?;
        let method = blocks.into_iter().fold(method, E::feature_blocks);
        let weights: Option<Vec<f64>> = self.0.get_item("stored_column_weights")?.extract()?;
        Ok(weights.into_iter().fold(method, E::column_weights))
    }

    fn init(&self) -> PyResult<Init> {
        let starts = [
            ("auto", Init::Auto),
            ("k-means++", Init::KMeansPlusPlus),
            ("random", Init::Random),
            ("max-min", Init::MaxMin),
        ];
        self.get("init", &format!("a 2-D array of centres or {}", list(&starts)), |value| {
            let centers = value.extract::<PyReadonlyArray2<f64>>().ok();
            word(value, &starts).or_else(|| Some(Init::Centers(centers?.as_array().to_owned())))
        })
    }

    fn trim(&self) -> PyResult<Option<Trim>> {
        self.get("trim", "None, 'auto' or a share of the rows", |value| {
            let given =
                word(value, &[("auto", Trim::Auto)]).or_else(|| number(value).map(Trim::Share));
            (value.is_none() || given.is_some()).then_some(given)
        })
    }

    fn plan(&self) -> PyResult<Plan> {
        let left_out: Vec<String> = self.0.get_item("left_out")?.extract()?;
        let plan = left_out.iter().try_fold(Plan::auto(), |plan, name| plan.without(name));
        plan.map_err(|error| PyValueError::new_err(error.to_string()))
    }

    pub fn missing(&self) -> PyResult<Missing> {
        self.choice("missing", &[("error", Missing::Error), ("ignore", Missing::Ignore)])
    }
}

/// A Python or NumPy number, but not a boolean.
fn number(value: &Bound<PyAny>) -> Option<f64> {
    value.extract().ok().filter(|_| value.extract::<bool>().is_err())
}

fn word<R: Clone>(value: &Bound<PyAny>, words: &[(&str, R)]) -> Option<R> {
    let given: String = value.extract().ok()?;
    words.iter().find(|(word, _)| *word == given).map(|(_, meaning)| meaning.clone())
}

fn list<R>(words: &[(&str, R)]) -> String {
    words.iter().map(|(word, _)| format!("'{word}'")).collect::<Vec<_>>().join(" or ")
}
