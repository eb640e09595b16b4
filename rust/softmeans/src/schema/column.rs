//! One column of a table.

use super::level::{Level, Value};
use std::collections::HashMap;

/// A column's name and kind, for a [`Schema`](crate::Schema).
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub(crate) name: String,
    pub(crate) kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Numbers,
    Booleans,
    /// A feature for each level.
    Category(Category),
    /// One feature, of ranks.
    Ordered(Category),
    /// The fit saw only gaps, so it has no feature.
    Empty,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Category {
    pub levels: Vec<Level>,
    /// The code of each level, and of what each means.
    codes: HashMap<Level, usize>,
    has_text: bool,
}

impl Column {
    /// Measurements.
    pub fn numbers(name: &str) -> Self {
        Self { name: name.into(), kind: Kind::Numbers }
    }

    /// True or false. Beside categories, it counts as one of two levels does.
    pub fn booleans(name: &str) -> Self {
        Self { name: name.into(), kind: Kind::Booleans }
    }

    /// A category whose levels have no order. It has a feature for each.
    pub fn category<'a>(name: &str, levels: impl IntoIterator<Item: Into<Value<'a>>>) -> Self {
        Self { name: name.into(), kind: Kind::Category(Category::of_values(levels)) }
    }

    /// A category with its levels in rising order. It counts as their ranks.
    pub fn ordered<'a>(name: &str, levels: impl IntoIterator<Item: Into<Value<'a>>>) -> Self {
        Self { name: name.into(), kind: Kind::Ordered(Category::of_values(levels)) }
    }

    /// `x0`, `x1` and so on, if the fit had no names.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn category_of(&self) -> Option<&Category> {
        match &self.kind {
            Kind::Category(category) | Kind::Ordered(category) => Some(category),
            _ => None,
        }
    }

    pub(crate) fn n_features(&self) -> usize {
        match &self.kind {
            Kind::Category(category) => category.levels.len(),
            Kind::Empty => 0,
            _ => 1,
        }
    }
}

impl Category {
    pub fn new(levels: Vec<Level>) -> Self {
        let meanings = levels.iter().map(Level::meaning).zip(0..);
        // A level itself goes before another that only means the same.
        let codes = meanings.chain(levels.iter().cloned().zip(0..)).collect();
        let has_text = levels.iter().any(|level| matches!(level, Level::Text(_)));
        Self { levels, codes, has_text }
    }

    fn of_values<'a>(values: impl IntoIterator<Item: Into<Value<'a>>>) -> Self {
        Self::new(values.into_iter().filter_map(|value| Level::of(value.into())).collect())
    }

    /// Whether it has levels, and none of them twice.
    pub(super) fn is_sound(&self) -> bool {
        let is_own = |(code, level)| self.codes[level] == code;
        !self.levels.is_empty() && self.levels.iter().enumerate().all(is_own)
    }

    /// `None` for a gap, and for a level that it does not have.
    pub(super) fn code_of(&self, value: Value) -> Option<usize> {
        let level = Level::of(value)?;
        let known = self.codes.get(&level).or_else(|| self.codes.get(&level.meaning()));
        // Where all levels are numbers, the file's reader took "1.50" for 1.5.
        let is_spelt = matches!(value, Value::Text(_)) && !self.has_text;
        let as_number = || self.codes.get(&Level::of_number(value.number().filter(|_| is_spelt)?));
        known.or_else(as_number).copied()
    }
}
