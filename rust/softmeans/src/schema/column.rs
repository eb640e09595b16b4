//! One column of a table.

use super::level::{Level, Value};
use std::collections::{HashMap, HashSet};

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

/// The levels of a column, in the order of their codes.
#[derive(Clone, Debug, PartialEq)]
pub struct Category {
    pub(crate) levels: Vec<Level>,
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

    /// One, or one for each level of a category without order; none if the fit saw only gaps.
    pub fn n_features(&self) -> usize {
        match &self.kind {
            Kind::Category(category) => category.levels.len(),
            Kind::Empty => 0,
            _ => 1,
        }
    }
}

impl Category {
    /// That of these levels.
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

    /// The code of the same level, or else of one that means the same.
    pub fn code_of_level(&self, level: &Level) -> Option<usize> {
        self.codes.get(level).or_else(|| self.codes.get(&level.meaning())).copied()
    }

    /// Its levels and the new ones among some `others`, as their places in the two lists put together.
    ///
    /// Their order is the same in whatever order they came. If they `are_codes`, text that spells a number
    /// stands with the numbers.
    pub fn joined(&self, others: &[Level], are_codes: bool) -> Vec<usize> {
        let known = self.levels.len();
        let all = [self.levels.as_slice(), others].concat();
        let mut new = Vec::from_iter(known..all.len());
        new.sort_by(|&a, &b| all[a].order(&all[b]));
        let mut meanings = HashSet::new();
        new.retain(|&k| self.code_of_level(&all[k]).is_none() && meanings.insert(all[k].meaning()));
        let mut places = Vec::from_iter((0..known).chain(new));
        if places.len() > known {
            let keys = if are_codes { all.iter().map(Level::meaning).collect() } else { all };
            places.sort_by(|&a, &b| keys[a].order(&keys[b]));
        }
        places
    }

    /// `None` for a gap, and for a level that it does not have.
    pub(super) fn code_of(&self, value: Value) -> Option<usize> {
        let known = self.code_of_level(&Level::of(value)?);
        // Where all levels are numbers, the file's reader took "1.50" for 1.5.
        let is_spelt = matches!(value, Value::Text(_)) && !self.has_text;
        let as_number = || self.codes.get(&Level::of_number(value.number().filter(|_| is_spelt)?));
        known.or_else(|| as_number().copied())
    }
}
