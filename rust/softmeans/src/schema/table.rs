//! The columns of a table together.

use super::column::{Column, Kind};
use super::level::Value;
use crate::{Error, Result, Samples};

/// As text, yes and no differ in two indicators with the factor sqrt(2): a distance of 2.
const BOOLEAN_FACTOR: f64 = 2.0;

/// The names, kinds and levels of a table's columns. It turns records into the rows that a model takes.
///
/// ```
/// use softmeans::{Column, Estimator, FuzzyCMeans, Schema};
///
/// let schema = Schema::new(vec![Column::numbers("age"), Column::category("plan", ["free", "pro"])])?;
/// let mut table = Vec::new();
/// for (age, plan) in [(21, "free"), (23, "free"), (60, "pro"), (64, "pro")] {
///     table.extend(schema.encode(&[("age", age.into()), ("plan", plan.into())])?);
/// }
/// let model = FuzzyCMeans::new(2).schema(&schema).fit_source(&schema.samples(&table)?, &())?;
/// assert_eq!(schema.feature_names(), ["age", "plan=free", "plan=pro"]);
/// assert_eq!(model.centers().ncols(), 3);
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Schema {
    columns: Vec<Column>,
    /// For each column that is stored, the number of its codes, or 0.
    levels: Vec<usize>,
    /// Whether the columns' names are the user's own.
    pub(crate) has_names: bool,
    pub(crate) allows_gaps: bool,
    /// Whether long codes are rounded to an `f64`, as release 0.3 did.
    pub(crate) rounds_codes: bool,
}

impl Schema {
    /// That of these columns, in the order in which they are to be stored.
    ///
    /// # Errors
    /// If there is no column, or a category has no level, or one twice.
    pub fn new(columns: Vec<Column>) -> Result<Self> {
        let is_unsound = |column: &&Column| column.category_of().is_some_and(|own| !own.is_sound());
        if let Some(column) = columns.iter().find(is_unsound) {
            let given = format!("others in the column {:?}", column.name);
            return Err(Error::parameter("levels", given, "at least one, and all different"));
        }
        if columns.is_empty() {
            return Err(Error::parameter("columns", "none", "at least one"));
        }
        Ok(Self::unchecked(columns))
    }

    pub(super) fn unchecked(columns: Vec<Column>) -> Self {
        let codes = |column: &Column| match &column.kind {
            Kind::Empty => None,
            Kind::Category(category) => Some(category.levels.len()),
            _ => Some(0),
        };
        let levels = columns.iter().filter_map(codes).collect();
        Self { columns, levels, has_names: true, allows_gaps: true, rounds_codes: false }
    }

    /// The columns, in their order.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// For each column that is stored, the number of its codes, or 0.
    #[doc(hidden)]
    pub fn levels(&self) -> &[usize] {
        &self.levels
    }

    /// Whether the fit knew the columns by their names, and not only by their order.
    pub fn has_names(&self) -> bool {
        self.has_names
    }

    /// What each value of a centre stands for. A level's feature is called `column=level`.
    pub fn feature_names(&self) -> Vec<String> {
        let names = |Column { name, kind }: &Column| match kind {
            Kind::Empty => Vec::new(),
            Kind::Category(own) => {
                own.levels.iter().map(|level| format!("{name}={level}")).collect()
            }
            _ => vec![name.clone()],
        };
        self.columns.iter().flat_map(names).collect()
    }

    /// A record as a row. Its cells may come in any order, and those of other columns are passed over. A level
    /// that the schema lacks becomes a gap.
    ///
    /// # Errors
    /// If a column has no cell, if one of numbers has other text, or if a saved model refuses a gap.
    pub fn encode(&self, record: &[(&str, Value)]) -> Result<Vec<f64>> {
        let stored = self.columns.iter().filter(|column| column.kind != Kind::Empty);
        let encode = |column: &Column| match record.iter().find(|(name, _)| *name == column.name) {
            Some(&(_, value)) => self.number(column, value),
            None => Err(Error::AbsentColumn { column: column.name.clone() }),
        };
        stored.map(encode).collect()
    }

    /// The same for a value for each column, in their order.
    ///
    /// # Errors
    /// As [`Self::encode`].
    pub fn encode_in_order(&self, values: &[Value]) -> Result<Vec<f64>> {
        let count = self.columns.len();
        if values.len() != count {
            return Err(Error::parameter(
                "values",
                values.len(),
                format!("{count}, one for each column"),
            ));
        }
        let stored =
            self.columns.iter().zip(values).filter(|(column, _)| column.kind != Kind::Empty);
        stored.map(|(column, &value)| self.number(column, value)).collect()
    }

    /// Encoded rows that follow each other, to fit or to assign.
    ///
    /// # Errors
    /// Unless the values come to whole rows.
    pub fn samples<'a>(&'a self, rows: &'a [f64]) -> Result<Samples<'a>> {
        Samples::from_slice(rows, self.levels.len())?.categorical(&self.levels)
    }

    fn number(&self, column: &Column, value: Value) -> Result<f64> {
        let name = || column.name.clone();
        let is_gap = value == Value::Gap || matches!(value, Value::Number(x) if x.is_nan());
        let number = match (column.category_of(), value) {
            (Some(category), _) if !is_gap => {
                let code = category.code_of(value).or_else(|| {
                    category.code_of(Value::Number(value.number().filter(|_| self.rounds_codes)?))
                });
                return Ok(code.map_or(f64::NAN, |code| code as f64));
            }
            (None, Value::Text(text)) => value
                .number()
                .ok_or_else(|| Error::NotANumber { column: name(), text: text.into() })?,
            _ => value.number().unwrap_or(f64::NAN),
        };
        if number.is_nan() && !self.allows_gaps {
            Err(Error::Gap { column: name() })
        } else {
            Ok(number)
        }
    }

    /// Beside categories, numbers are scaled unless the user says otherwise.
    pub(crate) fn has_categories(&self) -> bool {
        self.columns.iter().any(|column| column.category_of().is_some())
    }

    /// For each column that is stored, whether it is a category, or a boolean beside some.
    pub(crate) fn are_choices(&self) -> Vec<bool> {
        let has_categories = self.has_categories();
        let stored = self.columns.iter().filter(|column| column.kind != Kind::Empty);
        stored.map(|column| has_categories && column.kind != Kind::Numbers).collect()
    }

    /// The features that have a factor of their own, in place of one that their spread would give.
    pub(crate) fn fixed_factors(&self) -> Vec<(usize, f64)> {
        let has_categories = self.has_categories();
        let mut factors = Vec::new();
        let mut feature = 0;
        for column in &self.columns {
            if has_categories && column.kind == Kind::Booleans {
                factors.push((feature, BOOLEAN_FACTOR));
            }
            feature += column.n_features();
        }
        factors
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn code(levels: &[Value], value: Value) -> Option<f64> {
        let schema = Schema::new(vec![Column::category("k", levels.iter().copied())]).unwrap();
        Some(schema.encode_in_order(&[value]).unwrap()[0]).filter(|code| !code.is_nan())
    }

    #[test]
    fn a_level_is_found_by_what_it_means_unless_another_is_spelt_the_same() {
        let mixed = ["007".into(), 7.into(), "1.5".into(), "True".into()];
        assert_eq!(code(&mixed, "007".into()), Some(0.0));
        assert_eq!(code(&mixed, "7".into()), Some(1.0));
        assert_eq!(code(&mixed, 7.0.into()), Some(1.0));
        assert_eq!(code(&mixed, 1.5.into()), Some(2.0));
        assert_eq!(code(&mixed, true.into()), Some(3.0));
        assert_eq!(code(&mixed, "1.50".into()), None);
        assert_eq!(code(&[1.into(), 1.5.into()], "1.50".into()), Some(1.0));
    }

    #[test]
    fn long_codes_keep_all_their_digits() {
        let codes = [(u64::MAX - 1).into(), u64::MAX.into()];
        assert_eq!(code(&codes, "18446744073709551615".into()), Some(1.0));
    }

    #[test]
    fn a_record_is_matched_by_its_names_and_its_faults_are_named() {
        let columns = vec![Column::booleans("new"), Column::ordered("size", ["S", "M", "L"])];
        let schema = Schema::new(columns).unwrap();
        let record = [("id", "x".into()), ("size", "L".into()), ("new", "TRUE".into())];
        assert_eq!(schema.encode(&record).unwrap(), [1.0, 2.0]);
        assert_eq!(schema.fixed_factors(), [(0, 2.0)]);
        let lacking = schema.encode(&record[..2]);
        assert!(matches!(lacking, Err(Error::AbsentColumn { column }) if column == "new"));
        let wordy = schema.encode_in_order(&["yes".into(), Value::Gap]);
        assert!(matches!(wordy, Err(Error::NotANumber { text, .. }) if text == "yes"));
        assert!(Schema::new(vec![Column::category("k", ["a", "a"])]).is_err());
    }
}
