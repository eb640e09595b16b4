//! Rows in memory, of any numeric type and layout.

use super::categories::Levels;
use super::element::{Element, Values, View};
use super::pattern::{Pattern, SparseIndex};
use super::reading::Reading;
use crate::{Error, Result};
use ndarray::{Array1, ArrayView1, ArrayView2, Axis, Ix1, Ix2};

/// Codes, and counts of features, pass through `f32` lanes, which count exactly up to here.
const MOST_LEVELS: usize = 1 << 24;

/// A borrowed n x d table, one sample a row, with optional weights. Nothing is copied.
#[derive(Clone, Copy, Debug)]
pub struct Samples<'a> {
    /// The stored columns; or for a sparse table, its stored values as one column.
    pub(super) values: Values<'a>,
    pub(super) pattern: Option<Pattern<'a>>,
    pub(crate) levels: Levels<'a>,
    /// The features beyond one for each stored column, that those make.
    more_features: usize,
    pub(super) mask: Option<View<'a, bool, Ix2>>,
    pub(crate) weights: Option<View<'a, f64, Ix1>>,
    pub(crate) first_row: usize,
    /// What the indices multiply each feature by.
    pub(crate) factors: Option<&'a [f64]>,
}

/// The rows that follow each other in a slice.
pub(crate) fn rows_of<E>(values: &[E], n_columns: usize) -> Result<ArrayView2<'_, E>> {
    let count = values.len();
    if n_columns == 0 || !count.is_multiple_of(n_columns) {
        return Err(Error::parameter(
            "n_columns",
            n_columns,
            format!("a divisor of the {count} values"),
        ));
    }
    Ok(ArrayView2::from_shape((count / n_columns, n_columns), values).expect("the sizes agree"))
}

impl<'a> Samples<'a> {
    /// Rows that all have the weight 1.
    pub fn new<E: Element>(x: ArrayView2<'a, E>) -> Self {
        Self {
            values: E::wrap(x),
            pattern: None,
            levels: Levels::default(),
            more_features: 0,
            mask: None,
            weights: None,
            first_row: 0,
            factors: None,
        }
    }

    /// Rows of so many columns that follow each other in a slice. They are not copied.
    ///
    /// # Errors
    /// Unless the values come to whole rows.
    pub fn from_slice<E: Element>(values: &'a [E], n_columns: usize) -> Result<Self> {
        Ok(Self::new(rows_of(values, n_columns)?))
    }

    /// A sparse table in compressed rows (CSR), as SciPy, sprs and faer hold it.
    ///
    /// Row i has the values from `row_starts[i]` up to `row_starts[i + 1]`, in the given `columns`.
    /// Those may come in any order, and values in the same place add up.
    ///
    /// ```
    /// use softmeans::{Estimator, FuzzyCMeans, Output, Samples};
    ///
    /// let rows = Samples::sparse(&[5.0, 6.0, 7.0, 8.0], &[0, 0, 999, 999], &[0, 1, 2, 3, 4], 1000)?;
    /// let labels = FuzzyCMeans::new(2).fit_samples(rows, Output::Labels, &())?.1.labels;
    /// assert!(labels[0] == labels[1] && labels[1] != labels[2]);
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the lengths disagree, or an index is out of bounds.
    pub fn sparse<E: Element, I: SparseIndex, J: SparseIndex>(
        values: &'a [E],
        columns: &'a [I],
        row_starts: &'a [J],
        n_columns: usize,
    ) -> Result<Self> {
        let pattern = Pattern::new(values.len(), I::wrap(columns), J::wrap(row_starts), n_columns)?;
        Ok(Self {
            pattern: Some(pattern),
            ..Self::new(ArrayView1::from(values).insert_axis(Axis(1)))
        })
    }

    /// Marks columns of a dense table as categories: `levels` has each column's number of levels, or 0
    /// for numbers. A category holds the codes from 0 up to below that number, and NaN for a gap.
    ///
    /// It counts as one feature for each level, which is 1 or 0, times sqrt(L / (L - 1)) for L levels. Those
    /// indicators are never written out. Centres and other results have them in the column's place, and
    /// a centre's value there is the level's share. The numbers beside them usually want
    /// [scaling](crate::Estimator::scale).
    ///
    /// ```
    /// use ndarray::array;
    /// use softmeans::{Estimator, FuzzyCMeans, Output, Samples};
    ///
    /// // An age, and one of three plans.
    /// let x = array![[21.0, 0.0], [23.0, 0.0], [60.0, 2.0], [64.0, 2.0], [62.0, 1.0]];
    /// let rows = Samples::new(x.view()).categorical(&[0, 3])?;
    /// let (model, found) = FuzzyCMeans::new(2).scale(true).fit_samples(rows, Output::Labels, &())?;
    /// let young = model.centers().row(found.labels[0] as usize).to_vec();
    /// assert!(young.len() == 4 && young[0] < 25.0 && young[1] > 0.9);
    /// # Ok::<(), softmeans::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the table is sparse, there is not one number for each column, or they come to over 2^24.
    pub fn categorical(self, levels: &'a [usize]) -> Result<Self> {
        let given = levels.len();
        if given != self.n_columns() || self.is_sparse() {
            return Err(Error::Input(format!(
                "{given} numbers of levels need a dense X of {given} columns"
            )));
        }
        let total = levels.iter().fold(0, |sum: usize, &count| sum.saturating_add(count));
        if total > MOST_LEVELS {
            return Err(Error::parameter(
                "levels",
                format!("{total} in all"),
                format!("at most {MOST_LEVELS}"),
            ));
        }
        Ok(self.with_levels(Levels(if total > 0 { levels } else { &[] })))
    }

    pub(super) fn with_levels(self, levels: Levels<'a>) -> Self {
        let more_features = levels.0.iter().map(|count| count.saturating_sub(1)).sum();
        Self { levels, more_features, ..self }
    }

    /// The same with codes taken for numbers.
    pub(crate) fn as_stored(self) -> Self {
        self.with_levels(Levels::default())
    }

    /// Marks the entries of a dense table that are [missing](crate::Missing), as NaN does.
    ///
    /// # Errors
    /// If the table is sparse, or the mask has another shape.
    pub fn masked(self, mask: ArrayView2<'a, bool>) -> Result<Self> {
        if mask.dim() != self.as_stored().dim() || self.is_sparse() {
            return Err(Error::Input(format!(
                "a mask of shape {:?} needs a dense X of that shape",
                mask.dim()
            )));
        }
        Ok(Self { mask: Some(mask), ..self })
    }

    /// Gives each row a weight. A weight of 2 counts as the row twice.
    ///
    /// # Errors
    /// If there is not one weight for each row.
    pub fn weighted(self, weights: ArrayView1<'a, f64>) -> Result<Self> {
        let (n, given) = (self.dim().0, weights.len());
        if given != n {
            return Err(Error::Input(format!(
                "the sample weight has {given} entries for {n} rows"
            )));
        }
        Ok(Self { weights: Some(weights), ..self })
    }

    /// Has the [indices](crate::validity) measure these rows as a model does that has these
    /// [factors](crate::Predictor::scale_factors). A fit does not look at them.
    ///
    /// # Errors
    /// Unless there is a positive and finite one for each feature.
    pub fn measured_by(self, factors: &'a [f64]) -> Result<Self> {
        let d = self.dim().1;
        if factors.len() != d || !factors.iter().all(|&factor| factor > 0.0 && factor.is_finite()) {
            return Err(Error::Input(format!("X needs {d} factors that are positive and finite")));
        }
        Ok(Self { factors: Some(factors), ..self })
    }

    /// Marks these rows as a block that starts at `row` of a larger table, which errors then name.
    #[must_use]
    pub fn starting_at(self, row: usize) -> Self {
        Self { first_row: row, ..self }
    }

    /// The numbers of rows and of features: one for each column, or for each level of a category.
    pub fn dim(&self) -> (usize, usize) {
        let (n, columns) = match self.pattern {
            Some(pattern) => pattern.dim,
            None => with_view!(&self.values, |view| view.dim()),
        };
        (n, columns + self.more_features)
    }

    /// The number of stored columns.
    pub(crate) fn n_columns(&self) -> usize {
        self.dim().1 - self.more_features
    }

    /// Whether every feature of every row is stored.
    pub(crate) fn is_plain(&self) -> bool {
        !(self.is_sparse() || self.levels.has_categories())
    }

    pub(crate) fn is_sparse(&self) -> bool {
        self.pattern.is_some()
    }

    /// Whether they are sparse in a tile too.
    pub(crate) fn stays_sparse(&self, reading: Reading) -> bool {
        self.is_sparse() && !reading.centers_rows()
    }

    pub(crate) fn is_masked(&self, row: usize, column: usize) -> bool {
        self.mask.is_some_and(|mask| mask[[row, column]])
    }

    /// How many values a row stores, on average and rounded up. A category counts as its indicators, so
    /// that a fit makes the same choices as it would on those.
    pub(crate) fn row_size(&self) -> usize {
        let (n, d) = self.dim();
        self.pattern.map_or(d, |pattern| pattern.places(0..n).len().div_ceil(n.max(1)).max(1))
    }

    /// The given values in the given pattern, which has been checked.
    pub(super) fn in_pattern<E: Element>(
        values: ArrayView2<'a, E>,
        pattern: Option<Pattern<'a>>,
    ) -> Self {
        Self { pattern, ..Self::new(values) }
    }

    /// The same rows with other weights, of which there is one for each.
    pub(crate) fn with_weights(self, weights: &'a Array1<f64>) -> Self {
        Self { weights: Some(weights.view()), ..self }
    }

    pub(crate) fn is_single(&self) -> bool {
        matches!(self.values, Values::F32(_))
    }

    pub(crate) fn weight(&self, row: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[row])
    }
}
