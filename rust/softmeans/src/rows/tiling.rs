//! The one parallel loop over the rows.
//!
//! Rows are cut into tiles, and tiles into chunks, by the problem's shape alone. The chunks'
//! results are added in a fixed binary tree, so the number of threads cannot change a bit.

use super::categories::Slots;
use super::dense::WIDE;
use super::frame::Frame;
use super::parts::{Merge, Split};
use super::reading::Gaps;
use super::samples::Samples;
use super::tile::{Loader, Tile};
use crate::kernels::{PAD, Real, WIDEST};
use crate::parallel;
use crate::{Error, Monitor, Result, memory};
use std::ops::Range;
use std::sync::Arc;
use std::sync::Mutex;

/// How some rows are cut into tiles and chunks.
pub(crate) struct Tiling<'a, T> {
    loader: Loader<'a, T>,
    monitor: &'a dyn Monitor,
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
        let slots = samples
            .levels
            .has_categories()
            .then(|| Slots::new(samples.levels, &frame.shift.to_vec(), &frame.factors().to_vec()));
        Self::with_slots(samples, frame, slots, c, monitor)
    }

    /// The same for work that reads [`Tile::columns`], in which each tile writes out its indicators.
    pub fn of_features(
        samples: Samples<'a>,
        frame: &Frame,
        c: usize,
        monitor: &'a dyn Monitor,
    ) -> Result<Self> {
        Self::with_slots(samples, frame, None, c, monitor)
    }

    fn with_slots(
        samples: Samples<'a>,
        frame: &Frame,
        slots: Option<Slots>,
        c: usize,
        monitor: &'a dyn Monitor,
    ) -> Result<Self> {
        let (n, features) = samples.dim();
        let sparse = samples.stays_sparse(frame.reading);
        // What a tile holds of a row, and what it works on for each centre.
        let columns = if slots.is_some() { samples.n_columns() } else { features };
        let row_size = if sparse { samples.row_size() } else { columns };
        if sparse && frame.shift.iter().any(|&shift| shift != 0.0) {
            return Err(Error::mismatch());
        }
        // A mask is as large as the values.
        let d = if sparse { 0 } else { columns << u8::from(frame.reading.gaps == Gaps::Anywhere) };
        let (cache, least) = match if sparse { 0 } else { columns } {
            ..WIDE => (28 << 10, 1024 / size_of::<T>()),
            _ => (192 << 10, if d <= 1024 { 2 * PAD } else { PAD }),
        };
        let most = (cache / ((d + 2 * c) * size_of::<T>())).clamp(least, WIDEST) / PAD * PAD;
        let n_tiles = n.div_ceil(most).max(1);
        let width = n.div_ceil(n_tiles).max(1).next_multiple_of(PAD);
        let entries =
            (3 * d + 4 * c) as f64 * (width + PAD) as f64 + 4.0 * c as f64 * features as f64;
        // One tile must start no thread.
        let threads = if n_tiles == 1 { 1 } else { parallel::threads().min(n_tiles) };
        let bytes = entries * 8.0 * threads as f64;
        memory::reserve(bytes, "the working space", "use fewer features, clusters or threads")?;

        // A chunk is worth handing to another thread, and small enough to keep all of them busy.
        let work = width.saturating_mul(c + 2).saturating_mul(row_size + 8);
        let tiles_per_chunk = ((1 << 18) / work).max((n_tiles / 64).min(16));
        // Each chunk has sums of its own, which are dear where they are as large as a tile.
        let tiles_per_chunk = tiles_per_chunk.max((n_tiles / 8).min(8 * c / width)).max(1);
        // Those of sparse and coded rows are far larger, so a chunk must have several values for each feature.
        let chunks = (n * row_size / (8 * features).max(1)).clamp(2, 8);
        let tiles_per_chunk = match sparse {
            true => tiles_per_chunk.max(n_tiles.div_ceil(1 << chunks.ilog2())),
            false => tiles_per_chunk.max(8 * features / (width * row_size).max(1)),
        };
        let loader = Loader {
            samples,
            affine: Arc::new(frame.affine()),
            weight_scale: frame.weight_scale,
            reading: frame.reading,
            slots: slots.map(Arc::new),
        };
        Ok(Self { loader, monitor, width, tiles_per_chunk })
    }

    /// Narrows the tiles, for work that keeps many planes in the cache at once.
    pub fn at_most(self, width: usize) -> Self {
        let tiles_per_chunk = self.tiles_per_chunk * self.width.div_ceil(width);
        Self { width: self.width.min(width), tiles_per_chunk, ..self }
    }

    /// Lets values through as they are, however large, and NaN too.
    pub fn unclamped(mut self) -> Self {
        Arc::get_mut(&mut self.loader.affine).expect("no tile has been made").limit = None;
        self
    }

    /// Calls `visit` on every tile, with a thread's `scratch`, the tile's part of `out`, and a
    /// total that starts as `zero`. Returns the merged totals.
    pub fn fold<W: Send, O: Split, A: Merge>(
        &self,
        out: O,
        scratch: impl Fn() -> W + Sync,
        zero: impl Fn() -> A + Sync,
        visit: impl Fn(&mut Tile<T>, &mut W, O, &mut A) + Sync,
    ) -> Result<A> {
        let n = self.loader.samples.dim().0;
        let idle = Mutex::new(Vec::new());
        let chunk = |rows: Range<usize>, mut out: O| {
            let reused = idle.lock().expect("no thread panics with the lock").pop();
            let (mut tile, mut work) =
                reused.unwrap_or_else(|| (Tile::new(&self.loader, self.width), scratch()));
            let mut total = zero();
            for start in rows.clone().step_by(self.width) {
                if self.monitor.cancelled() {
                    return Err(Error::Cancelled);
                }
                tile.load(&self.loader, start..rows.end.min(start + self.width));
                let part;
                (part, out) = out.split(tile.range.len());
                visit(&mut tile, &mut work, part, &mut total);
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
        let (early, late) = parallel::join(
            || self.halve(rows.start..middle, early, chunk),
            || self.halve(middle..rows.end, late, chunk),
        );
        let mut total = early?;
        total.merge(late?);
        Ok(total)
    }
}
