//! Which stored columns hold codes, and the features that they stand for.
//!
//! A category of L levels is L features, its indicators: 1 at the row's level, and 0 at the others.
//! A gap is a gap in all of them. Nothing past the tile knows that they were stored as one code.

use std::ops::Range;

/// For each stored column its number of levels, or 0 for numbers. Empty if none is a category.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Levels<'a>(pub &'a [usize]);

/// One stored column.
#[derive(Clone)]
pub(crate) struct Stored {
    pub column: usize,
    pub features: Range<usize>,
    pub is_category: bool,
}

impl Levels<'_> {
    pub fn has_categories(self) -> bool {
        !self.0.is_empty()
    }

    /// The number of stored columns, in a table of `d` features.
    pub fn n_columns(self, d: usize) -> usize {
        if self.has_categories() { self.0.len() } else { d }
    }

    /// Each stored column of a table of `d` features.
    pub fn columns(self, d: usize) -> impl Iterator<Item = Stored> {
        let mut end = 0;
        (0..self.n_columns(d)).map(move |column| {
            let levels = self.0.get(column).copied().unwrap_or(0);
            let start = end;
            end += levels.max(1);
            Stored { column, features: start..end, is_category: levels > 0 }
        })
    }
}

impl Stored {
    /// The level that a value is the code of, if it is one.
    pub fn level(&self, code: f64) -> Option<usize> {
        let level = code as usize;
        (level as f64 == code && level < self.features.len()).then_some(level)
    }

    /// What to store for a row that has these features: the number, or the code of the largest indicator.
    pub fn stored_value(&self, features: &[f64]) -> f64 {
        let own = &features[self.features.clone()];
        if !self.is_category || own[0].is_nan() {
            return own[0];
        }
        (0..own.len()).fold(0, |best, level| if own[level] > own[best] { level } else { best })
            as f64
    }
}

/// A table with categories as a tile reads it, in a frame.
///
/// Each category has a slot for each level, and then one for a gap. A row is one slot for each category.
#[derive(Debug)]
pub(super) struct Slots {
    /// The stored columns of numbers, and the feature that each is.
    pub number_columns: Vec<usize>,
    pub number_features: Vec<usize>,
    pub categories: Vec<Category>,
    /// For each feature, what the frame makes of 0 and of 1.
    pub off: Vec<f64>,
    pub on: Vec<f64>,
}

#[derive(Debug)]
pub(super) struct Category {
    pub column: usize,
    pub features: Range<usize>,
    pub first_slot: usize,
}

impl Category {
    /// The slots of its levels. The one for a gap follows them.
    pub fn slots(&self) -> Range<usize> {
        self.first_slot..self.first_slot + self.features.len()
    }
}

impl Slots {
    /// For features that the frame shifts and then multiplies by these factors.
    pub fn new(levels: Levels, shift: &[f64], factors: &[f64]) -> Self {
        let entered = |x: f64| {
            shift.iter().zip(factors).map(|(shift, factor)| (x - shift) * factor).collect()
        };
        let mut slots = Self {
            number_columns: Vec::new(),
            number_features: Vec::new(),
            categories: Vec::new(),
            off: entered(0.0),
            on: entered(1.0),
        };
        for Stored { column, features, is_category } in levels.columns(shift.len()) {
            if is_category {
                slots.categories.push(Category { column, features, first_slot: slots.len() });
            } else {
                slots.number_columns.push(column);
                slots.number_features.push(features.start);
            }
        }
        slots
    }

    pub fn len(&self) -> usize {
        self.categories.last().map_or(0, |last| last.slots().end + 1)
    }

    /// Writes for each slot the sum of `term(feature, z)` over its category's indicators z; 0 for a gap.
    ///
    /// The terms before a level and those after it are summed apart. Taking one from their total
    /// would cancel for a row that lies on a centre.
    pub fn fill_table(&self, term: impl Fn(usize, f64) -> f64, out: &mut [f64]) {
        for category in &self.categories {
            let own = &mut out[category.slots()];
            let mut before = 0.0;
            for (sum, p) in own.iter_mut().zip(category.features.clone()) {
                *sum = before + term(p, self.on[p]);
                before += term(p, self.off[p]);
            }
            let mut after = 0.0;
            for (sum, p) in own.iter_mut().zip(category.features.clone()).rev() {
                *sum += after;
                after += term(p, self.off[p]);
            }
        }
    }
}
