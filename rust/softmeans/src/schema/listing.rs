//! A schema as lists, which is how the Python package and a saved file hold it.

use super::column::{Category, Column, Kind};
use super::level::Level;
use super::table::Schema;
use std::collections::HashSet;

/// The columns of a table.
#[derive(Clone, Debug)]
pub struct Listing {
    /// Each one's levels, if it has any.
    pub levels: Vec<Vec<Level>>,
    /// Their names, if the user gave any.
    pub names: Option<Vec<String>>,
    /// The positions of the ordered categories.
    pub ranked: HashSet<usize>,
    /// Those of the booleans.
    pub flags: HashSet<usize>,
    /// Those of the columns in which nothing was observed.
    pub empty: HashSet<usize>,
}

impl Listing {
    /// Nothing is checked, since older releases may have saved two levels that are now one.
    pub fn into_schema(self) -> Schema {
        let Self { levels, names, ranked, flags, empty } = self;
        let column = |(position, levels): (usize, Vec<Level>)| {
            let kind = match levels.is_empty() {
                _ if empty.contains(&position) => Kind::Empty,
                true if flags.contains(&position) => Kind::Booleans,
                true => Kind::Numbers,
                false if ranked.contains(&position) => Kind::Ordered(Category::new(levels)),
                false => Kind::Category(Category::new(levels)),
            };
            let given = names.as_ref().and_then(|names| names.get(position)).cloned();
            Column { name: given.unwrap_or_else(|| format!("x{position}")), kind }
        };
        let mut schema = Schema::unchecked(levels.into_iter().enumerate().map(column).collect());
        schema.has_names = names.is_some();
        schema
    }
}
