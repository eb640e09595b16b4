//! The memberships that an index is given, dense or sparse, and what it requires of them.

use crate::rows::row::Row;
use crate::{Error, Result, Samples};
use ndarray::ArrayView2;

/// What rounding can add to a membership,
const EXCESS: f64 = 1e-6;
/// and to their sum, if they were printed with a few digits.
const SLACK: f64 = 1e-3;

/// An n x c table of memberships, such as [`SparseMemberships::as_samples`](crate::SparseMemberships::as_samples).
/// Each index of memberships is also a method of it.
#[derive(Clone, Copy)]
pub struct Memberships<'a>(Samples<'a>);

impl<'a> Memberships<'a> {
    /// Those in a table of either float type, dense or sparse.
    pub fn new(mut table: Samples<'a>) -> Self {
        table.weights = None;
        Self(table)
    }

    /// The same, for indices in which each row counts as often as it does among these `rows`.
    pub(crate) fn weighted_like(mut self, rows: Samples<'a>) -> Self {
        self.0.weights = rows.weights;
        self
    }

    pub(crate) fn table(self) -> Samples<'a> {
        self.0
    }

    pub(super) fn dense(u: ArrayView2<'a, f64>) -> Self {
        Self(Samples::new(u))
    }

    pub(super) fn n_clusters(&self) -> usize {
        self.0.dim().1
    }

    pub(super) fn read_row(&self, i: usize, out: &mut Row<f64>) {
        self.0.read_row(i, out);
    }

    pub(super) fn map_rows<R>(self, look: impl FnMut(&Row<f64>) -> R) -> impl Iterator<Item = R> {
        self.0.map_rows(look)
    }

    /// The weighted sum of a term over the memberships that are not 0.
    pub(super) fn sum_of(self, term: impl Fn(f64) -> f64) -> f64 {
        let of_row =
            |row: &Row<f64>| row.values.iter().filter(|&&u| u > 0.0).map(|&u| term(u)).sum::<f64>();
        self.map_rows(of_row).enumerate().map(|(i, sum)| sum * self.0.weight(i)).sum()
    }

    /// The rows with the weights of the memberships, if there is one for each row here.
    pub(super) fn matching(&self, mut x: Samples<'a>) -> Result<Samples<'a>> {
        x.weights = self.0.weights;
        match (x.dim().0, self.0.dim().0) {
            (n, given) if n == given => Ok(x),
            (n, given) => Err(Error::Input(format!("memberships has {given} rows, but X has {n}"))),
        }
    }

    /// The number of clusters, which must be more than one.
    pub(super) fn several(&self) -> Result<usize> {
        match self.n_clusters() {
            c @ ..2 => Err(Error::Input(format!("this index needs at least 2 clusters, got {c}"))),
            c => Ok(c),
        }
    }

    pub(super) fn check_range(self) -> Result<()> {
        if self.0.dim().0 == 0 || self.n_clusters() == 0 {
            return Err(Error::Input("memberships is empty".into()));
        }
        let bad =
            self.map_rows(|row| row.entries().find(|(_, u)| !(0.0..=1.0 + EXCESS).contains(u)));
        match bad.enumerate().find_map(|(i, entry)| Some((i, entry?))) {
            Some((i, (j, u))) => Err(Error::parameter(
                "memberships",
                format!("{u} at row {i}, column {j}"),
                "from 0 to 1",
            )),
            None => Ok(()),
        }
    }

    /// Returns the weight of the rows that have memberships. Those of an empty row are all 0.
    pub(super) fn check_simplex(self) -> Result<f64> {
        self.check_range()?;
        let mut count = 0.0;
        for (i, sum) in self.map_rows(|row| row.values.iter().sum::<f64>()).enumerate() {
            if (sum - 1.0).abs() > SLACK && sum != 0.0 {
                return Err(Error::Input(format!(
                    "this index needs memberships that sum to 1 in each row, one row a sample, but row {i} \
                     sums to {sum:.4}; for possibilistic memberships use fuzzy_silhouette"
                )));
            }
            count += f64::from(sum > 0.0) * self.0.weight(i);
        }
        if count > 0.0 { Ok(count) } else { Err(Error::Input("memberships is all 0".into())) }
    }
}
