//! The one parallel loop over the rows.
//!
//! Rows are cut into tiles, and tiles into chunks, by the problem's shape alone. The chunks'
//! results are added in a fixed binary tree, so the number of threads cannot change a bit.

use super::frame::Frame;
use super::monitor::Monitor;
use super::samples::Samples;
use crate::kernels::load::{Affine, load, prefetch};
use crate::kernels::{PAD, Plane, Real, WIDEST};
use crate::{Error, Result, memory};
use ndarray::{Array1, ArrayViewMut, Axis, RemoveAxis};
use std::ops::Range;
use std::sync::Mutex;

/// From this many features on, the kernels that are shaped as matrix products win.
pub(crate) const WIDE: usize = 48;

/// Some consecutive rows in the frame's units, padded to the width B with rows of weight zero.
pub(crate) struct Tile<T> {
    /// The rows that it holds.
    pub range: Range<usize>,
    /// d x B.
    pub columns: Plane<T>,
    /// B x d from [`WIDE`] features on, and without rows below that.
    pub rows: Plane<T>,
    /// 1 x B.
    pub weights: Plane<T>,
    converted: Vec<T>,
}

impl<T: Real> Tile<T> {
    fn new(d: usize, width: usize) -> Self {
        Self {
            range: 0..0,
            columns: Plane::new(d, width),
            rows: Plane::new(if d >= WIDE { width } else { 0 }, d),
            weights: Plane::new(1, width),
            converted: Vec::new(),
        }
    }

    pub fn is_wide(&self) -> bool {
        self.rows.height() > 0
    }

    fn load(&mut self, tiling: &Tiling<T>, range: Range<usize>) {
        let (samples, d) = (&tiling.samples, self.columns.height());
        let needed = tiling.width * d + PAD;
        let in_place = samples.as_slice().and_then(|all| all[range.start * d..].get(..needed));
        let raw = match in_place {
            Some(raw) => raw,
            None => {
                self.converted.resize(needed, T::default());
                samples.copy_rows(range.clone(), &mut self.converted);
                for padding in range.len()..tiling.width {
                    self.converted.copy_within(..d, padding * d);
                }
                &self.converted
            }
        };
        load(raw, &tiling.affine, &mut self.columns, &mut self.rows);
        if let Some(all) = samples.as_slice::<T>().filter(|_| !self.is_wide()) {
            let next = &all[range.end * d..];
            prefetch(&next[..needed.min(next.len())]);
        }

        let (weights, padding) = self.weights.row_mut(0).split_at_mut(range.len());
        padding.fill(T::default());
        match samples.weights {
            None => weights.fill(T::of(tiling.weight_scale)),
            Some(given) => {
                for (weight, row) in weights.iter_mut().zip(range.clone()) {
                    // A positive weight stays positive, however small.
                    let floor = if given[row] > 0.0 { T::TINY } else { 0.0 };
                    *weight = T::of((given[row] * tiling.weight_scale).max(floor));
                }
            }
        }
        self.range = range;
    }
}

/// Results of separate rows that combine into the result of them all.
pub(crate) trait Merge: Send {
    /// Adds the result of the rows that follow.
    fn merge(&mut self, later: Self);
}

impl Merge for () {
    fn merge(&mut self, (): Self) {}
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

/// How some rows are cut into tiles and chunks.
pub(crate) struct Tiling<'a, T> {
    samples: Samples<'a>,
    monitor: &'a dyn Monitor,
    affine: Affine<T>,
    weight_scale: f64,
    /// The rows in a tile.
    pub width: usize,
    tiles_per_chunk: usize,
}

impl<'a, T: Real> Tiling<'a, T> {
    /// Cuts the rows for work that compares each with `c` others.
    pub fn new(
        samples: Samples<'a>,
        frame: &Frame,
        c: usize,
        monitor: &'a dyn Monitor,
    ) -> Result<Self> {
        let (n, d) = samples.dim();
        let (cache, least) = match d {
            ..WIDE => (28 << 10, 1024 / size_of::<T>()),
            _ => (192 << 10, if d <= 1024 { 2 * PAD } else { PAD }),
        };
        let most = (cache / ((d + 2 * c) * size_of::<T>())).clamp(least, WIDEST) / PAD * PAD;
        let n_tiles = n.div_ceil(most).max(1);
        let width = n.div_ceil(n_tiles).max(1).next_multiple_of(PAD);
        let entries = (3 * d + 4 * c) as f64 * (width + PAD) as f64 + 4.0 * c as f64 * d as f64;
        let bytes = entries * 8.0 * rayon::current_num_threads().min(n_tiles) as f64;
        memory::reserve(bytes, "the working space", "use fewer features, clusters or threads")?;

        // A chunk is worth handing to another thread, and small enough to keep all of them busy.
        let work = width.saturating_mul(c + 2).saturating_mul(d + 8);
        let tiles_per_chunk = ((1 << 18) / work).max((n_tiles / 64).min(16)).max(1);
        let (affine, weight_scale) = (frame.affine(), frame.weight_scale);
        Ok(Self { samples, monitor, affine, weight_scale, width, tiles_per_chunk })
    }

    /// Narrows the tiles, for work that keeps many planes in the cache at once.
    pub fn at_most(self, width: usize) -> Self {
        let tiles_per_chunk = self.tiles_per_chunk * self.width.div_ceil(width);
        Self { width: self.width.min(width), tiles_per_chunk, ..self }
    }

    /// Lets values through as they are, however large, and NaN too.
    pub fn unclamped(mut self) -> Self {
        self.affine.limit = None;
        self
    }

    /// Calls `visit` on every tile, with a thread's `scratch`, the tile's part of `out`, and a
    /// total that starts as `zero`. Returns the merged totals.
    pub fn fold<W: Send, O: Split, A: Merge>(
        &self,
        out: O,
        scratch: impl Fn() -> W + Sync,
        zero: impl Fn() -> A + Sync,
        visit: impl Fn(&Tile<T>, &mut W, O, &mut A) + Sync,
    ) -> Result<A> {
        let (n, d) = self.samples.dim();
        let idle = Mutex::new(Vec::new());
        let chunk = |rows: Range<usize>, mut out: O| {
            let reused = idle.lock().expect("no thread panics with the lock").pop();
            let (mut tile, mut work) =
                reused.unwrap_or_else(|| (Tile::new(d, self.width), scratch()));
            let mut total = zero();
            for start in rows.clone().step_by(self.width) {
                if self.monitor.cancelled() {
                    return Err(Error::Cancelled);
                }
                tile.load(self, start..rows.end.min(start + self.width));
                let part;
                (part, out) = out.split(tile.range.len());
                visit(&tile, &mut work, part, &mut total);
            }
            idle.lock().expect("no thread panics with the lock").push((tile, work));
            Ok(total)
        };
        self.halve(0..n, out, &chunk)
    }

    fn halve<O: Split, A: Merge>(
        &self,
        rows: Range<usize>,
        out: O,
        chunk: &(dyn Fn(Range<usize>, O) -> Result<A> + Sync),
    ) -> Result<A> {
        let n_tiles = rows.len().div_ceil(self.width);
        if n_tiles <= self.tiles_per_chunk {
            return chunk(rows, out);
        }
        if self.monitor.cancelled() {
            return Err(Error::Cancelled);
        }
        let half = n_tiles / 2 * self.width;
        let (middle, (early, late)) = (rows.start + half, out.split(half));
        let (early, late) = rayon::join(
            || self.halve(rows.start..middle, early, chunk),
            || self.halve(middle..rows.end, late, chunk),
        );
        let mut total = early?;
        total.merge(late?);
        Ok(total)
    }
}
