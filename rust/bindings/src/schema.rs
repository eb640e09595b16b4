//! A table's columns and their levels.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyString};
use softmeans::Column;
use softmeans::columns::{Category, Level, Listing};

/// A `str`, `bool`, `int` or `float`.
pub struct Key(Level);

impl<'py> FromPyObject<'_, 'py> for Key {
    type Error = PyErr;

    fn extract(key: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Ok(text) = key.cast::<PyString>() {
            return text_of(&text).map(Level::Text).map(Self);
        }
        if let Ok(flag) = key.cast::<PyBool>() {
            return Ok(Self(Level::Boolean(flag.is_true())));
        }
        if let Ok(whole) = key.extract() {
            return Ok(Self(Level::Whole(whole)));
        }
        Ok(Self(match key.extract::<f64>() {
            Ok(number) if key.eq(number)? || number.is_nan() => Level::of_number(number),
            // An integer that is too long for either type.
            _ => Level::Text(text_of(&key.str()?)?),
        }))
    }
}

/// Python's text may have halves of characters, which are written out.
fn text_of(text: &Bound<PyString>) -> PyResult<String> {
    text.extract().or_else(|_| {
        text.call_method1("encode", ("utf-8", "backslashreplace"))?
            .call_method0("decode")?
            .extract()
    })
}

fn levels(keys: Vec<Key>) -> Vec<Level> {
    keys.into_iter().map(|key| key.0).collect()
}

/// The number that a key spells, or else the key.
#[pyfunction]
pub fn meaning_of<'py>(key: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    if !key.is_instance_of::<PyString>() {
        return Ok(key);
    }
    match key.extract::<Key>()?.0.meaning() {
        Level::Whole(whole) => whole.into_bound_py_any(key.py()),
        Level::Fraction(bits) => f64::from_bits(bits).into_bound_py_any(key.py()),
        Level::Boolean(_) | Level::Text(_) => Ok(key),
    }
}

/// For each key, the place of the known one that is the same level.
#[pyfunction]
pub fn codes_among(known: Vec<Key>, keys: Vec<Key>) -> Vec<Option<usize>> {
    let category = Category::new(levels(known));
    keys.iter().map(|key| category.code_of_level(&key.0)).collect()
}

#[pyfunction]
pub fn joined_places(known: Vec<Key>, keys: Vec<Key>, are_codes: bool) -> Vec<usize> {
    Category::new(levels(known)).joined(&levels(keys), are_codes)
}

#[pyclass(frozen, module = "softmeans._core")]
pub struct Schema(pub softmeans::Schema);

#[pymethods]
impl Schema {
    #[new]
    fn new(
        keys: Vec<Option<Vec<Key>>>,
        names: Option<Vec<Key>>,
        ranked: Vec<usize>,
        flags: Vec<usize>,
        empty: Vec<usize>,
    ) -> Self {
        let listing = Listing {
            levels: keys.into_iter().map(|own| levels(own.unwrap_or_default())).collect(),
            names: names.map(|names| names.iter().map(|name| name.0.to_string()).collect()),
            ranked: ranked.into_iter().collect(),
            flags: flags.into_iter().collect(),
            empty: empty.into_iter().collect(),
        };
        Self(listing.into_schema())
    }

    fn n_levels(&self) -> Vec<usize> {
        self.0.levels().to_vec()
    }

    /// Each column's number of features.
    fn widths(&self) -> Vec<usize> {
        self.0.columns().iter().map(Column::n_features).collect()
    }

    fn feature_names(&self) -> Vec<String> {
        self.0.feature_names()
    }
}
