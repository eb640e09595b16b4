//! Cutting an output into the tiles' parts, and putting their results together.

use ndarray::{Array1, ArrayViewMut, Axis, RemoveAxis};

/// Results of separate rows that combine into the result of them all.
pub(crate) trait Merge: Send {
    /// Adds the result of the rows that follow.
    fn merge(&mut self, later: Self);
}

impl Merge for () {
    fn merge(&mut self, (): Self) {}
}

impl Merge for f64 {
    fn merge(&mut self, later: Self) {
        *self += later;
    }
}

impl Merge for Array1<f64> {
    fn merge(&mut self, later: Self) {
        *self += &later;
    }
}

/// Something written row by row, of which each tile gets its own part.
pub(crate) trait Split: Send + Sized {
    /// The first `rows` rows, a whole number of tiles, and the rest.
    fn split(self, rows: usize) -> (Self, Self);
}

impl Split for () {
    fn split(self, _: usize) -> (Self, Self) {
        ((), ())
    }
}

impl<A: Send, D: RemoveAxis> Split for ArrayViewMut<'_, A, D> {
    fn split(self, rows: usize) -> (Self, Self) {
        self.split_at(Axis(0), rows)
    }
}

impl<A: Split> Split for Option<A> {
    fn split(self, rows: usize) -> (Self, Self) {
        self.map(|whole| whole.split(rows)).unzip()
    }
}

impl<A: Split, B: Split> Split for (A, B) {
    fn split(self, rows: usize) -> (Self, Self) {
        let (a, b) = (self.0.split(rows), self.1.split(rows));
        ((a.0, b.0), (a.1, b.1))
    }
}

/// One item for each tile.
pub(crate) struct PerTile<'a, A> {
    items: &'a mut [A],
    width: usize,
}

impl<'a, A> PerTile<'a, A> {
    pub fn new(items: &'a mut [A], width: usize) -> Self {
        Self { items, width }
    }

    /// The item of the tile that is being visited.
    pub fn one(self) -> &'a mut A {
        &mut self.items[0]
    }
}

impl<A: Send> Split for PerTile<'_, A> {
    fn split(self, rows: usize) -> (Self, Self) {
        let (early, late) = self.items.split_at_mut(rows.div_ceil(self.width));
        (Self::new(early, self.width), Self::new(late, self.width))
    }
}
